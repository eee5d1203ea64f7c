//! ARCH, GARCH, IGARCH and GJR: `h = omega + sum (alpha + gamma [e < 0]) e^2 + sum beta h`.

use crate::Result;
use crate::error::require;
use crate::linear::autocovariance;
use crate::model::Parameters;
use crate::numeric::{Real, Storage};
use crate::optimize::{Space, Spread};
use crate::volatility::family::{
    Before, Family, Guess, Row, Scale, Variance, refuse_negative, resting_level, spread_over, sum,
};
use crate::volatility::history::History;
use crate::volatility::layout::{Layout, Shape};
use crate::volatility::spec::Presample;

pub struct Garch<const LEVERAGE: bool>;

impl<const LEVERAGE: bool> Family for Garch<LEVERAGE> {
    type Variance<T: Real, Sh: Shape> = Recursion<T, Sh, LEVERAGE>;
    const ASYMMETRIC: bool = LEVERAGE;
    const MOMENTS: usize = LEVERAGE as usize;
    const KINKED: bool = false;
    const SPECIALISED: bool = true;

    fn moments(layout: &Layout, parameters: &[f64]) -> [f64; 2] {
        [if LEVERAGE { layout.law(parameters).downside(2.0) } else { 0.0 }, 0.0]
    }

    fn check(layout: &mut Layout, parameters: &mut Parameters) -> Result<()> {
        if layout.integrated {
            integrate(layout, parameters)?;
        }
        refuse_negative(parameters, &[&layout.intercepts, &layout.alphas, &layout.betas])?;
        let Parameters { names, held, .. } = parameters;
        for (alpha, gamma) in layout.alphas.clone().zip(layout.gammas.clone()) {
            let sum = held[alpha].zip(held[gamma]).map_or(0.0, |(alpha, gamma)| alpha + gamma);
            require!(
                sum >= 0.0,
                "{} + {} is held at {sum}; below zero the variance could be negative",
                names[alpha],
                names[gamma]
            );
        }
        Ok(())
    }

    fn add_axes<'a>(layout: &'a Layout, space: &mut Space<'a>) {
        for i in layout.dynamics().filter(|&i| Some(i) != layout.completing) {
            space.bounded(
                i,
                if layout.gammas.contains(&i) { f64::NEG_INFINITY } else { 0.0 },
                f64::INFINITY,
            );
        }
        for (alpha, gamma) in layout.alphas.clone().zip(layout.gammas.clone()) {
            space.require([alpha, gamma], move |values| values[alpha] + values[gamma]);
        }
        match layout.completing {
            Some(parameter) => space.complete_sum(parameter, layout.dynamics()),
            None => {
                if layout.betas.len() == 1 {
                    space.follow_valley(
                        layout.omega,
                        layout.alphas.clone().chain(layout.gammas.clone()),
                        layout.betas.start,
                    );
                }
                space.require(layout.dynamics(), |values| 1.0 - Self::persistence(layout, values))
            }
        }
    }

    fn start(layout: &Layout, guess: Guess, parameters: &mut [f64]) {
        if layout.betas.is_empty() {
            // Shocks alone carry the persistence, over all their lags.
            let each = (3.0 * guess.reaction).min(guess.persistence / layout.alphas.len() as f64);
            parameters[layout.alphas.clone()].fill(each);
            return;
        }
        let symmetric = if LEVERAGE { 0.6 } else { 1.0 };
        let persistence = if layout.integrated { 1.0 } else { guess.persistence };
        spread_over(&mut parameters[layout.alphas.clone()], symmetric * guess.reaction);
        spread_over(
            &mut parameters[layout.gammas.clone()],
            2.0 * (1.0 - symmetric) * guess.reaction,
        );
        spread_over(&mut parameters[layout.betas.clone()], persistence - guess.reaction);
    }

    fn omega_for(layout: &Layout, parameters: &[f64], variance: f64) -> f64 {
        let least = if layout.integrated { 0.05 * sum(parameters, &layout.alphas) } else { 1e-3 };
        variance * (1.0 - Self::persistence(layout, parameters)).max(least)
    }

    fn persistence(layout: &Layout, parameters: &[f64]) -> f64 {
        if layout.integrated {
            return 1.0;
        }
        let leverage = Self::moments(layout, parameters)[0] * sum(parameters, &layout.gammas);
        sum(parameters, &layout.alphas) + leverage + sum(parameters, &layout.betas)
    }

    fn typical_variance(layout: &Layout, parameters: &[f64]) -> f64 {
        resting_level(layout, parameters, Self::persistence(layout, parameters))
    }

    fn unconditional_variance(layout: &Layout, parameters: &[f64]) -> Option<f64> {
        let reverts = Self::persistence(layout, parameters) < 1.0 - 1e-6;
        Some(if reverts { Self::typical_variance(layout, parameters) } else { f64::INFINITY })
    }

    /// The variance is its mean plus filters of two martingale differences, `h (z^2 - 1)` and the
    /// like for negative shocks. That gives a linear equation for the mean of its square.
    fn kurtosis(layout: &Layout, parameters: &[f64]) -> f64 {
        let law = layout.law(parameters);
        let (below, fourth_below) = (law.downside(2.0), law.downside(4.0));
        let fourth = fourth_below + law.upside(4.0);
        if Self::persistence(layout, parameters) >= 1.0 - 1e-6 || fourth.is_infinite() {
            return f64::INFINITY;
        }
        let ar: Vec<(usize, f64)> =
            (1..).zip(Self::squares_form(layout, parameters).unwrap_or_default().0).collect();
        let Ok((covariances, _)) = autocovariance::arma(&ar, &[], layout.alphas.len(), 0.0) else {
            return f64::NAN;
        };
        let (alphas, gammas) =
            (&parameters[layout.alphas.clone()], &parameters[layout.gammas.clone()]);
        let product = |a: &[f64], b: &[f64]| -> f64 {
            let pairs = (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j)));
            pairs.map(|(i, j)| a[i] * b[j] * covariances[i.abs_diff(j)]).sum()
        };
        let share = product(alphas, alphas) * (fourth - 1.0)
            + 2.0 * product(alphas, gammas) * (fourth_below - below)
            + product(gammas, gammas) * (fourth_below - below * below);
        if share < 1.0 { fourth / (1.0 - share) } else { f64::INFINITY }
    }

    /// With leverage, the AR part is exact and the MA part leaves out the noise of the signs.
    fn squares_form(layout: &Layout, parameters: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
        let mut ar = vec![0.0; layout.alphas.len().max(layout.betas.len())];
        for (range, weight) in [
            (&layout.alphas, 1.0),
            (&layout.gammas, Self::moments(layout, parameters)[0]),
            (&layout.betas, 1.0),
        ] {
            ar.iter_mut().zip(&parameters[range.clone()]).for_each(|(ar, own)| *ar += weight * own);
        }
        Some((ar, parameters[layout.betas.clone()].iter().map(|beta| -beta).collect()))
    }
}

/// Chooses the coefficient that brings the persistence to one, or sets it if no other is free.
fn integrate(layout: &mut Layout, parameters: &mut Parameters) -> Result<()> {
    let free: Vec<usize> = layout.dynamics().filter(|&i| parameters.held[i].is_none()).collect();
    let rest = 1.0 - parameters.held[layout.dynamics()].iter().flatten().sum::<f64>();
    require!(
        rest > -1e-9 && (rest < 1e-9 || !free.is_empty()),
        "the alphas and betas of IGARCH sum to 1, and the held ones sum to {}; leave one out of fixed=",
        1.0 - rest
    );
    match free[..] {
        [] => {}
        [only] => parameters.held[only] = Some(rest.max(0.0)),
        [.., last] => (layout.completing, parameters.implied) = (Some(last), 1),
    }
    Ok(())
}

// A row of history: the variance, the squared shock, the share of that which is negative, one if
// those two are expectations, then the derivatives of the square and of the variance.
const VARIANCE: usize = 0;
const SQUARE: usize = 1;
const NEGATIVE: usize = 2;
const SKIPPED: usize = 3;
const SLOPES: usize = 4;

pub struct Recursion<T: Real, Sh: Shape, const LEVERAGE: bool> {
    shape: Sh,
    coefficients: <Sh::Storage as Storage>::Of<T>,
    history: History<T, Sh::Storage>,
    variance: T,
    slopes: <Sh::Storage as Storage>::Of<T>,
}

impl<T: Real, Sh: Shape, const LEVERAGE: bool> Recursion<T, Sh, LEVERAGE> {
    #[inline(always)]
    fn record(&mut self, square: T, negative: T, skipped: f64) -> &mut [T] {
        let places = self.shape.places::<Garch<LEVERAGE>>();
        let row = self.history.push();
        (row[VARIANCE], row[SQUARE], row[NEGATIVE], row[SKIPPED]) =
            (self.variance, square, negative, square.constant(skipped));
        for k in 0..places.of_variance {
            row[SLOPES + places.of_shock + k] = self.slopes[k];
        }
        row
    }
}

impl<T: Real, Sh: Shape, const LEVERAGE: bool> Variance<T, Sh> for Recursion<T, Sh, LEVERAGE> {
    #[inline(always)]
    fn new(shape: Sh, coefficients: &[T], before: Before<T>) -> Self {
        let (sizes, places, zero) =
            (shape.sizes(), shape.places::<Garch<LEVERAGE>>(), before.variance.constant(0.0));
        let width = SLOPES + places.of_shock + places.of_variance;
        let shocks = if before.rule == Some(Presample::Conditional) { 0.0 } else { 1.0 };
        let negative = if LEVERAGE && before.rule.is_none() {
            coefficients[places.moment]
        } else {
            zero.constant(0.5)
        };
        let mut row = Sh::Storage::filled(zero, width);
        (row[VARIANCE], row[SQUARE], row[NEGATIVE]) =
            (before.variance, before.variance * shocks, negative);
        for k in 0..places.of_shock {
            (row[SLOPES + k], row[SLOPES + places.of_shock + k]) =
                (before.slopes[k] * shocks, before.slopes[k]);
        }
        Self {
            shape,
            coefficients: Sh::Storage::copied(&coefficients[..places.shapes], zero),
            history: History::new(&row, width, sizes.shock_lags.max(sizes.variance_lags)),
            variance: before.variance,
            slopes: Sh::Storage::filled(zero, places.of_variance),
        }
    }

    #[inline(always)]
    fn predict(&mut self, regressors: Row) -> Scale<T> {
        let (sizes, at) = (self.shape.sizes(), self.shape.places::<Garch<LEVERAGE>>());
        let (c, slopes) = (&*self.coefficients, &mut *self.slopes);
        // Adding to minus zero is free, which adding to zero is not.
        for k in 0..at.of_variance {
            slopes[k] = c[0].constant(-0.0);
        }
        let mut variance = regressors.intercept(sizes, at, c, slopes);
        for i in 0..sizes.shock_lags {
            let past = self.history.row(i + 1);
            let weight = if LEVERAGE {
                c[at.gamma + i].mul_add(past[NEGATIVE], c[at.alpha + i])
            } else {
                c[at.alpha + i]
            };
            variance = weight.mul_add(past[SQUARE], variance);
            for k in 0..at.of_shock {
                slopes[k] = slopes[k] + weight * past[SLOPES + k];
            }
            if Sh::SLOPES {
                slopes[at.alpha + i] = slopes[at.alpha + i] + past[SQUARE];
                if LEVERAGE {
                    slopes[at.gamma + i] = slopes[at.gamma + i] + past[SQUARE] * past[NEGATIVE];
                }
                if LEVERAGE && sizes.gaps {
                    slopes[at.moment] =
                        slopes[at.moment] + c[at.gamma + i] * past[SQUARE] * past[SKIPPED];
                }
            }
        }
        for j in 0..sizes.variance_lags {
            let (past, beta) = (self.history.row(j + 1), c[at.beta + j]);
            variance = beta.mul_add(past[VARIANCE], variance);
            if Sh::SLOPES {
                slopes[at.beta + j] = slopes[at.beta + j] + past[VARIANCE];
            }
            for k in 0..at.of_variance {
                slopes[k] = beta.mul_add(past[SLOPES + at.of_shock + k], slopes[k]);
            }
        }
        self.variance = variance;
        let precision = variance.recip();
        Scale { precision, elasticity: precision }
    }

    #[inline(always)]
    fn deviation(&self) -> T {
        self.variance.sqrt()
    }

    #[inline(always)]
    fn slopes(&self) -> &[T] {
        &self.slopes
    }

    #[inline(always)]
    fn observe(&mut self, shock: T, shock_slopes: &[T], _: Spread) {
        let of_shock = self.shape.places::<Garch<LEVERAGE>>().of_shock;
        let row = self.record(
            shock * shock,
            shock.if_below(0.0, shock.constant(1.0), shock.constant(0.0)),
            0.0,
        );
        for k in 0..of_shock {
            row[SLOPES + k] = (shock + shock) * shock_slopes[k];
        }
    }

    #[inline(always)]
    fn skip(&mut self) {
        let at = self.shape.places::<Garch<LEVERAGE>>();
        let downside =
            if LEVERAGE { self.coefficients[at.moment] } else { self.variance.constant(0.0) };
        let row = self.record(self.variance, downside, 1.0);
        for k in 0..at.of_shock {
            row[SLOPES + k] = row[SLOPES + at.of_shock + k];
        }
    }

    super::state_is_history!();
}
