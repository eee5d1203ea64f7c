//! Where things sit: parameters in the caller's vector, and coefficients in the loop's.
//!
//! The loop differentiates by *slots*: the level and the multiplied-out ARMA terms, then the
//! variance parameters, then a moment of the law if the family uses one. The chain rule back to
//! the parameters is applied once, outside the loop.

use std::ops::Range;

use super::family::Family;
use crate::arima::Orders;
use crate::law::{Law, LawKind};
use crate::model::numbered;
use crate::numeric::{Heap, Inline, Storage};

#[derive(Debug, Clone)]
pub struct Layout {
    pub mean: Orders,
    pub omega: usize,
    pub alphas: Range<usize>,
    pub gammas: Range<usize>,
    pub betas: Range<usize>,
    pub law: LawKind,
    /// The parameters of the law.
    pub shapes: Range<usize>,
    pub sizes: Sizes,
    pub ar_lags: Vec<usize>,
    pub ma_lags: Vec<usize>,
}

/// The numbers of slots and lags.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sizes {
    pub level: usize,
    pub ar: usize,
    pub ma: usize,
    pub mean_depth: usize,
    pub shock_lags: usize,
    pub variance_lags: usize,
}

impl Sizes {
    #[inline(always)]
    pub const fn first_order(level: usize, arma: usize) -> Self {
        Self { level, ar: arma, ma: arma, mean_depth: arma, shock_lags: 1, variance_lags: 1 }
    }

    #[inline(always)]
    pub fn mean_slots(self) -> usize {
        self.level + self.ar + self.ma
    }
}

/// Sizes, known to the compiler for the common models so that their state stays in registers.
pub trait Shape: Copy {
    type Storage: Storage;
    /// Whether the loop carries derivatives.
    const SLOPES: bool;
    fn sizes(self) -> Sizes;

    /// `count` if the loop carries derivatives, else zero.
    #[inline(always)]
    fn if_slopes(count: usize) -> usize {
        if Self::SLOPES { count } else { 0 }
    }
}

/// Order (1, 1), with or without a level and an ARMA(1, 1) mean.
#[derive(Clone, Copy)]
pub struct FirstOrder<const LEVEL: usize, const ARMA: usize>;

impl<const LEVEL: usize, const ARMA: usize> Shape for FirstOrder<LEVEL, ARMA> {
    type Storage = Inline<24>;
    const SLOPES: bool = true;
    #[inline(always)]
    fn sizes(self) -> Sizes {
        Sizes::first_order(LEVEL, ARMA)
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

impl Layout {
    pub fn new<F: Family>(
        mean: Orders,
        shock_lags: usize,
        variance_lags: usize,
        law: LawKind,
    ) -> Self {
        let omega = mean.count();
        let mut next = omega + 1;
        let counts = [
            shock_lags,
            shock_lags * usize::from(F::ASYMMETRIC),
            variance_lags,
            law.parameter_names().len(),
        ];
        let [alphas, gammas, betas, shapes] = counts.map(|count| {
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
            ar: ar_lags.len(),
            ma: ma_lags.len(),
            mean_depth: mean.reach(),
            shock_lags,
            variance_lags,
        };
        Self { mean, omega, alphas, gammas, betas, law, shapes, sizes, ar_lags, ma_lags }
    }

    pub fn names(&self) -> Vec<String> {
        let mut names = self.mean.names();
        names.push("omega".into());
        for (stem, range) in
            [("alpha", &self.alphas), ("gamma", &self.gammas), ("beta", &self.betas)]
        {
            names.extend(numbered(stem, range.len()));
        }
        names.extend(self.law.parameter_names().iter().map(|&name| name.into()));
        names
    }

    /// The parameters of the variance equation.
    pub fn variance(&self) -> Range<usize> {
        self.omega..self.shapes.start
    }

    pub fn law(&self, parameters: &[f64]) -> Law {
        self.law.with(&parameters[self.shapes.clone()])
    }

    /// The slots' values, followed by the parameters of the law.
    pub fn coefficients<F: Family>(&self, parameters: &[f64], out: &mut Vec<f64>) {
        let Sizes { level, ar, ma, .. } = self.sizes;
        out.clear();
        out.resize(level, self.mean.level(parameters));
        for (terms, end) in
            [(&self.mean.ar_terms, level + ar), (&self.mean.ma_terms, level + ar + ma)]
        {
            out.extend(terms.iter().map(|term| term.coefficient(parameters)));
            out.resize(end, 0.0);
        }
        out.extend(&parameters[self.variance()]);
        out.push(F::law_moment(self.law(parameters)).0);
        out.extend(&parameters[self.shapes.clone()]);
    }

    /// The chain rule from a gradient by [`Self::coefficients`] to one by the parameters.
    pub fn pull_back<F: Family>(&self, parameters: &[f64], by_slot: &[f64], gradient: &mut [f64]) {
        let Sizes { level, ar, .. } = self.sizes;
        gradient.fill(0.0);
        if self.mean.constant {
            gradient[0] = by_slot[0] * self.mean.level_per_constant();
        }
        for (terms, first) in [(&self.mean.ar_terms, level), (&self.mean.ma_terms, level + ar)] {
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
        let (by_variance, by_law) =
            by_slot[self.sizes.mean_slots()..].split_at(self.variance().len());
        gradient[self.variance()].copy_from_slice(by_variance);
        let moment_slopes = F::law_moment(self.law(parameters)).1;
        for (k, parameter) in self.shapes.clone().enumerate() {
            gradient[parameter] = by_law[0] * moment_slopes[k] + by_law[1 + k];
        }
    }
}
