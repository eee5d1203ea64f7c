//! What a variance family provides.

use std::ops::Range;

use super::layout::{Layout, Places, Shape, Sizes};
use super::spec::Presample;
use crate::Result;
use crate::error::require;
use crate::model::{Estimate, Parameters};
use crate::numeric::Real;
use crate::optimize::{Space, Spread};

/// The size of the next shock.
#[derive(Clone, Copy)]
pub struct Scale<T> {
    /// The reciprocal of the variance.
    pub precision: T,
    /// What turns [`Variance::slopes`] into derivatives of the log variance.
    pub elasticity: T,
}

/// The regressors at one step.
#[derive(Clone, Copy, Default)]
pub struct Row<'a>(pub &'a [Vec<f64>], pub usize);

impl Row<'_> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn get(self, k: usize) -> f64 {
        self.0[k][self.1]
    }

    /// `omega` plus the variance's regression. Writes its derivatives, unless `slopes` is empty.
    #[inline(always)]
    pub fn intercept<T: Real>(
        self,
        sizes: Sizes,
        places: Places,
        coefficients: &[T],
        slopes: &mut [T],
    ) -> T {
        let mut intercept = coefficients[places.omega];
        if places.of_variance > 0 {
            slopes[places.omega] = intercept.constant(1.0);
        }
        for k in 0..sizes.variance_regressors.min(self.len()) {
            intercept = intercept + coefficients[places.omega + 1 + k] * self.get(k);
            if places.of_variance > 0 {
                slopes[places.omega + 1 + k] = intercept.constant(self.get(k));
            }
        }
        intercept
    }
}

/// What stands in for the time before the sample.
#[derive(Clone, Copy)]
pub struct Before<'a, T> {
    pub variance: T,
    /// One for each slot that a shock depends on.
    pub slopes: &'a [T],
    /// Without a rule, earlier shock terms equal their expectations under the law.
    pub rule: Option<Presample>,
}

/// The one-step contract. Each step is [`Self::predict`], then [`Self::observe`] or [`Self::skip`].
pub trait Variance<T: Real, Sh: Shape> {
    fn new(shape: Sh, coefficients: &[T], before: Before<T>) -> Self;
    fn predict(&mut self, regressors: Row) -> Scale<T>;
    /// The standard deviation of the last prediction.
    fn deviation(&self) -> T;
    /// The derivatives of the last prediction by every slot, up to [`Scale::elasticity`].
    fn slopes(&self) -> &[T];
    fn observe(&mut self, shock: T, shock_slopes: &[T], spread: Spread);
    /// Goes on without a shock, with each of its terms at its expectation.
    fn skip(&mut self);
    /// The first lane of the state, which must carry no derivatives.
    fn snapshot(&self) -> Vec<f64>;
    fn restore(&mut self, snapshot: &[f64]);
}

/// A start in terms that every family can translate.
#[derive(Clone, Copy)]
pub struct Guess {
    /// The weight of the latest shock.
    pub reaction: f64,
    pub persistence: f64,
}

pub trait Family: Send + Sync + Sized + 'static {
    type Variance<T: Real, Sh: Shape>: Variance<T, Sh>;
    /// Whether each `alpha` has a `gamma`.
    const ASYMMETRIC: bool;
    /// The name of the family's own parameter, if it has one.
    const EXTRA: &[&str] = &[];
    /// How many of [`Self::moments`] there are, and whether they matter even without gaps.
    const MOMENTS: usize;
    const ALWAYS_USES_MOMENTS: bool = false;
    /// Whether the recursion can have a corner where a shock is zero.
    const KINKED: bool;
    /// Whether order (1, 1) gets loops of its own.
    const SPECIALISED: bool;
    /// The value of the first extra parameter at which the family turns into a simpler one.
    const NESTED_AT: Option<f64> = None;

    /// Whether the intercepts and their regressors must not be negative.
    const POSITIVE: bool = true;

    /// The properties of the law that the recursion needs.
    fn moments(layout: &Layout, parameters: &[f64]) -> [f64; 2];

    /// Refuses orders and held values that make no sense, and settles what they imply.
    fn check(layout: &mut Layout, parameters: &mut Parameters) -> Result<()>;

    /// Adds the variance parameters other than the intercepts, and their constraints.
    fn add_axes<'a>(layout: &'a Layout, space: &mut Space<'a>);

    /// Adds constraints that are needed only if the likelihood has no optimum without them.
    /// Each round adds more; returns false once there are none left.
    fn add_safeguards<'a>(_layout: &'a Layout, _round: usize, _space: &mut Space<'a>) -> bool {
        false
    }

    /// Sets the variance parameters other than the intercepts.
    /// Whether an optimum here may have a better rival however strong the evidence is.
    fn is_suspect(_: &Layout, _: &[f64]) -> bool {
        false
    }

    fn start(layout: &Layout, guess: Guess, parameters: &mut [f64]);

    /// The `omega` at which the long-run variance is about `variance`.
    fn omega_for(layout: &Layout, parameters: &[f64], variance: f64) -> f64;

    /// Converts an estimate to that for the series multiplied by `factor`.
    fn rescale(layout: &Layout, factor: f64, estimate: &mut Estimate) {
        layout.intercepts.clone().for_each(|i| estimate.convert(i, factor * factor, 0.0));
    }

    /// Turns the variances that follow from skipping every future shock into expected variances,
    /// and cuts off those that have no closed form.
    fn correct_expectations(_layout: &Layout, _parameters: &[f64], _variances: &mut Vec<f64>) {}

    /// The share of a departure from the long run that is left after a step.
    fn persistence(layout: &Layout, parameters: &[f64]) -> f64;

    /// A variance from which the process soon reaches its stationary law, if it has one.
    fn typical_variance(layout: &Layout, parameters: &[f64]) -> f64;

    /// Of the shock; `None` if it is finite but has no closed form.
    fn unconditional_variance(layout: &Layout, parameters: &[f64]) -> Option<f64>;

    /// Of the shock; NaN if it has no closed form.
    fn kurtosis(layout: &Layout, parameters: &[f64]) -> f64;

    /// The AR and MA coefficients of the squared shocks, if those follow an ARMA model.
    fn squares_form(_layout: &Layout, _parameters: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
        None
    }
}

pub fn sum(parameters: &[f64], range: &Range<usize>) -> f64 {
    parameters[range.clone()].iter().sum()
}

/// Shares out `total` over the lags, most of it on the first.
pub fn spread_over(lags: &mut [f64], total: f64) {
    let rest = if lags.len() > 1 { 0.2 * total } else { 0.0 };
    lags.fill(rest / (lags.len().max(2) - 1) as f64);
    if let Some(first) = lags.first_mut() {
        *first = total - rest;
    }
}

/// Refuses a held intercept, `alpha` or `beta` that is negative.
pub fn refuse_negative(parameters: &Parameters, ranges: &[&Range<usize>]) -> Result<()> {
    for i in ranges.iter().flat_map(|&range| range.clone()) {
        let value = parameters.held[i].unwrap_or(0.0);
        require!(
            value >= 0.0,
            "{} is held at {value}; below zero the variance could be negative",
            parameters.names[i]
        );
    }
    Ok(())
}

/// The long-run level of a recursion with this intercept and persistence. Without one, the floor
/// that calm shocks lead to.
pub fn resting_level(layout: &Layout, parameters: &[f64], persistence: f64) -> f64 {
    let shortfall = if persistence < 1.0 - 1e-6 {
        1.0 - persistence
    } else {
        1.0 - sum(parameters, &layout.betas)
    };
    parameters[layout.omega] / shortfall.max(1e-6)
}
