//! Where things sit: parameters in the caller's vector, and coefficients in the loop's.
//!
//! The loop differentiates by *slots*: the regression, the multiplied-out ARMA terms and the
//! premium, then the variance parameters, then any moments of the law that the family uses. The
//! chain rule back to the parameters is applied once, outside the loop.

use std::ops::Range;

use super::family::Family;
use super::spec::{FamilyName, InMean, Presample, VolatilitySpec};
use crate::arima::Orders;
use crate::law::{Law, LawKind};
use crate::model::numbered;
use crate::numeric::{Heap, Inline, Storage};

#[derive(Debug, Clone)]
pub struct Layout {
    pub mean: Orders,
    /// If present, the premium is the parameter before `omega`.
    pub in_mean: Option<InMean>,
    pub omega: usize,
    /// `omega` and the coefficients of the variance's regressors.
    pub intercepts: Range<usize>,
    pub alphas: Range<usize>,
    pub gammas: Range<usize>,
    pub betas: Range<usize>,
    /// The family's own parameter, if it has one.
    pub extra: Range<usize>,
    pub law: LawKind,
    /// The parameters of the law.
    pub shapes: Range<usize>,
    pub presample: Presample,
    /// Whether the persistence is one, and the parameter that makes it so unless all are held.
    pub integrated: bool,
    pub completing: Option<usize>,
    /// The places among a series' regressors of those in the mean, and of those in the variance.
    pub mean_columns: Vec<usize>,
    pub variance_columns: Vec<usize>,
    pub variance_regressors: Vec<String>,
    pub sizes: Sizes,
    pub ar_lags: Vec<usize>,
    pub ma_lags: Vec<usize>,
}

/// The numbers of slots and lags.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sizes {
    pub level: usize,
    pub regressors: usize,
    pub ar: usize,
    pub ma: usize,
    pub premium: usize,
    pub mean_depth: usize,
    pub variance_regressors: usize,
    pub shock_lags: usize,
    pub variance_lags: usize,
    /// Whether values are missing, so that expectations stand in for some shocks.
    pub gaps: bool,
}

impl Sizes {
    #[inline(always)]
    pub const fn first_order(level: usize, arma: usize) -> Self {
        Self {
            level,
            regressors: 0,
            ar: arma,
            ma: arma,
            premium: 0,
            mean_depth: arma,
            variance_regressors: 0,
            shock_lags: 1,
            variance_lags: 1,
            gaps: false,
        }
    }
}

/// The first slot of each kind, and how many derivatives the loop carries.
#[derive(Clone, Copy)]
pub struct Places {
    pub ar: usize,
    pub ma: usize,
    pub premium: usize,
    pub omega: usize,
    pub alpha: usize,
    pub gamma: usize,
    pub beta: usize,
    pub extra: usize,
    pub moment: usize,
    pub shapes: usize,
    /// A variance depends on this many leading slots; so do a shock and a deviation from the regression.
    pub of_variance: usize,
    pub of_shock: usize,
    pub of_deviation: usize,
}

/// Sizes, known to the compiler for the common models so that their state stays in registers.
pub trait Shape: Copy {
    type Storage: Storage;
    /// Whether the loop carries derivatives.
    const SLOPES: bool;
    fn sizes(self) -> Sizes;

    #[inline(always)]
    fn places<F: Family>(self) -> Places {
        let sizes = self.sizes();
        let ar = sizes.level + sizes.regressors;
        let (ma, premium) = (ar + sizes.ar, ar + sizes.ar + sizes.ma);
        let omega = premium + sizes.premium;
        let alpha = omega + 1 + sizes.variance_regressors;
        let gamma = alpha + sizes.shock_lags;
        let beta = gamma + if F::ASYMMETRIC { sizes.shock_lags } else { 0 };
        let extra = beta + sizes.variance_lags;
        let moment = extra + F::EXTRA.len();
        let shapes = moment + F::MOMENTS;
        let all = if F::ALWAYS_USES_MOMENTS || sizes.gaps { shapes } else { moment };
        let entangled = sizes.gaps || sizes.premium > 0;
        let (of_variance, of_shock, of_deviation) = match (Self::SLOPES, entangled) {
            (false, _) => (0, 0, 0),
            (true, false) => (all, omega, ar),
            (true, true) => (all, all, all),
        };
        Places {
            ar,
            ma,
            premium,
            omega,
            alpha,
            gamma,
            beta,
            extra,
            moment,
            shapes,
            of_variance,
            of_shock,
            of_deviation,
        }
    }
}

/// Order (1, 1), with or without a level, an ARMA(1, 1) mean and gaps.
#[derive(Clone, Copy)]
pub struct FirstOrder<const LEVEL: usize, const ARMA: usize, const GAPS: bool = false>;

impl<const LEVEL: usize, const ARMA: usize, const GAPS: bool> Shape
    for FirstOrder<LEVEL, ARMA, GAPS>
{
    type Storage = Inline<24>;
    const SLOPES: bool = true;
    #[inline(always)]
    fn sizes(self) -> Sizes {
        Sizes { gaps: GAPS, ..Sizes::first_order(LEVEL, ARMA) }
    }
}

#[derive(Clone, Copy)]
pub struct AnyOrder<const SLOPES: bool>(pub Sizes);

impl<const SLOPES: bool> Shape for AnyOrder<SLOPES> {
    type Storage = Heap;
    const SLOPES: bool = SLOPES;
    #[inline(always)]
    fn sizes(self) -> Sizes {
        self.0
    }
}

/// The derivatives of a family's moments by each parameter that they depend on.
pub type MomentSlopes = Vec<(usize, [f64; 2])>;

impl Layout {
    pub fn new<F: Family>(
        spec: &VolatilitySpec,
        mean: Orders,
        regressors: &[String],
        variance_regressors: Vec<String>,
    ) -> Self {
        let (shock_lags, variance_lags, premium) =
            (spec.p, spec.q.unwrap_or(0), usize::from(spec.in_mean.is_some()));
        let omega = mean.count() + premium;
        let mut next = omega;
        let asymmetric = if F::ASYMMETRIC { shock_lags } else { 0 };
        let counts = [
            1 + variance_regressors.len(),
            shock_lags,
            asymmetric,
            variance_lags,
            F::EXTRA.len(),
            spec.dist.start().len(),
        ];
        let [intercepts, alphas, gammas, betas, extra, shapes] = counts.map(|count| {
            next += count;
            next - count..next
        });
        let mut ar_lags: Vec<usize> = mean.ar_terms.iter().map(|term| term.lag).collect();
        let mut ma_lags: Vec<usize> = mean.ma_terms.iter().map(|term| term.lag).collect();
        let mut level = usize::from(mean.constant);
        // With zeros for the missing terms, every first-order mean shares one specialised loop.
        if mean.reach() == 1 {
            (level, ar_lags, ma_lags) = (1, vec![1], vec![1]);
        }
        let sizes = Sizes {
            level,
            regressors: mean.regressors.len(),
            ar: ar_lags.len(),
            ma: ma_lags.len(),
            premium,
            mean_depth: mean.reach(),
            variance_regressors: variance_regressors.len(),
            shock_lags,
            variance_lags,
            gaps: false,
        };
        let columns = |names: &[String]| {
            names.iter().filter_map(|name| regressors.iter().position(|own| own == name)).collect()
        };
        Self {
            in_mean: spec.in_mean,
            omega,
            intercepts,
            alphas,
            gammas,
            betas,
            extra,
            law: spec.dist,
            shapes,
            presample: spec.presample,
            integrated: spec.model == FamilyName::Igarch,
            completing: None,
            mean_columns: columns(&mean.regressors),
            variance_columns: columns(&variance_regressors),
            variance_regressors,
            mean,
            sizes,
            ar_lags,
            ma_lags,
        }
    }

    pub fn names<F: Family>(&self) -> Vec<String> {
        let mut names = self.mean.names();
        names.extend(self.in_mean.map(|_| "premium".into()));
        names.push("omega".into());
        names.extend(self.variance_regressors.iter().cloned());
        for (stem, range) in
            [("alpha", &self.alphas), ("gamma", &self.gammas), ("beta", &self.betas)]
        {
            names.extend(numbered(stem, range.len()));
        }
        names.extend(F::EXTRA.iter().map(|&name| name.into()).chain(self.law.parameter_names()));
        names
    }

    /// The parameters of the variance equation other than the intercepts.
    pub fn dynamics(&self) -> Range<usize> {
        self.alphas.start..self.shapes.start
    }

    /// How many of the first differences are not terms of the likelihood.
    pub fn conditioned_on(&self) -> usize {
        if self.presample == Presample::Conditional { self.sizes.shock_lags } else { 0 }
    }

    pub fn law(&self, parameters: &[f64]) -> Law {
        self.law.with(&parameters[self.shapes.clone()])
    }

    /// The slots' values, followed by the parameters of the law. Moments can be costly, and are
    /// left at zero unless `with_moments`.
    pub fn coefficients<F: Family>(
        &self,
        parameters: &[f64],
        with_moments: bool,
        out: &mut Vec<f64>,
    ) {
        let places = AnyOrder::<false>(self.sizes).places::<F>();
        out.clear();
        out.resize(self.sizes.level, self.mean.level(parameters));
        out.extend(&parameters[usize::from(self.mean.constant)..self.mean.ar.start]);
        for (terms, end) in
            [(&self.mean.ar_terms, places.ma), (&self.mean.ma_terms, places.premium)]
        {
            out.extend(terms.iter().map(|term| term.coefficient(parameters)));
            out.resize(end, 0.0);
        }
        out.extend(&parameters[self.mean.count()..self.shapes.start]);
        out.extend(
            &if with_moments { F::moments(self, parameters) } else { [0.0; 2] }[..F::MOMENTS],
        );
        out.extend(&parameters[self.shapes.clone()]);
    }

    /// By differences: a skewed law's moments involve the incomplete beta function, which has no
    /// simple derivative by its shape. The five-point rule is exact to about twelve digits.
    pub fn moment_slopes<F: Family>(&self, parameters: &[f64]) -> MomentSlopes {
        let mut moved = parameters.to_vec();
        let slope = |i: usize| {
            let room = match i.checked_sub(self.shapes.start) {
                Some(0) if self.law != LawKind::Ged => parameters[i] - 2.0,
                Some(1) => 1.0 - parameters[i].abs(),
                _ => parameters[i],
            };
            let (step, mut slopes) = (1e-3 * room, [0.0; 2]);
            for (distance, weight) in [(1.0, 8.0), (-1.0, -8.0), (2.0, -1.0), (-2.0, 1.0)] {
                moved[i] = parameters[i] + distance * step;
                let moments = F::moments(self, &moved);
                (0..2).for_each(|k| slopes[k] += weight * moments[k] / (12.0 * step));
            }
            moved[i] = parameters[i];
            (i, slopes)
        };
        (self.extra.start..self.shapes.end).map(slope).collect()
    }

    /// The chain rule from a gradient by [`Self::coefficients`] to one by the parameters.
    pub fn pull_back<F: Family>(
        &self,
        parameters: &[f64],
        moments: &MomentSlopes,
        by_slot: &[f64],
        gradient: &mut [f64],
    ) {
        let places = AnyOrder::<false>(self.sizes).places::<F>();
        gradient.fill(0.0);
        if self.mean.constant {
            gradient[0] = by_slot[0] * self.mean.level_per_constant();
        }
        gradient[usize::from(self.mean.constant)..self.mean.ar.start]
            .copy_from_slice(&by_slot[self.sizes.level..places.ar]);
        for (terms, first) in [(&self.mean.ar_terms, places.ar), (&self.mean.ma_terms, places.ma)] {
            for (term, slope) in terms.iter().zip(&by_slot[first..]) {
                match term.times {
                    None => gradient[term.parameter] += slope,
                    Some((other, sign)) => {
                        gradient[term.parameter] += sign * slope * parameters[other];
                        gradient[other] += sign * slope * parameters[term.parameter];
                    }
                }
            }
        }
        gradient[self.mean.count()..self.shapes.start]
            .copy_from_slice(&by_slot[places.premium..places.moment]);
        gradient[self.shapes.clone()].copy_from_slice(&by_slot[places.shapes..]);
        for (parameter, slopes) in moments {
            gradient[*parameter] +=
                (0..F::MOMENTS).map(|k| by_slot[places.moment + k] * slopes[k]).sum::<f64>();
        }
    }
}
