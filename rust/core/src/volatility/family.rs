//! What a variance family provides.

use super::history::History;
use super::layout::{Layout, Shape, Sizes};
use crate::Result;
use crate::law::{Law, Moment};
use crate::model::{Estimate, Parameters};
use crate::numeric::Real;
use crate::optimize::{Space, Spread};

/// The size of the next shock.
#[derive(Clone, Copy)]
pub struct Scale<T> {
    /// The reciprocal of the variance.
    pub precision: T,
    /// The derivative of the log variance by whatever the family's recursion is about.
    pub elasticity: T,
}

/// The one-step contract. Each step is [`Self::predict`], then [`Self::observe`] or [`Self::skip`].
pub trait Variance<T: Real, Sh: Shape>: Clone {
    /// `coefficients` start at `omega`. `presample` stands in for earlier variances.
    fn new(shape: Sh, coefficients: &[T], presample: T, presample_slopes: &[T]) -> Self;
    fn predict(&mut self) -> Scale<T>;
    /// The standard deviation of the last prediction.
    fn deviation(&self) -> T;
    /// The derivatives of the recursion's last prediction, by every slot.
    fn slopes(&self) -> &[T];
    fn observe(&mut self, shock: T, shock_slopes: &[T], spread: Spread);
    /// Goes on without a shock, with each of its terms at its expectation.
    fn skip(&mut self);
    fn history(&mut self) -> &mut History<T, Sh::Storage>;
}

/// A start in terms that every family can translate.
#[derive(Clone, Copy)]
pub struct Guess {
    /// The weight of the latest shock.
    pub reaction: f64,
    pub persistence: f64,
}

pub trait Family: Send + Sync + 'static {
    type Variance<T: Real, Sh: Shape>: Variance<T, Sh>;
    /// Whether each `alpha` has a `gamma`.
    const ASYMMETRIC: bool;
    /// Whether the likelihood depends on [`Self::law_moment`].
    const USES_MOMENT: bool;
    /// Whether the recursion has a corner where a shock is zero.
    const KINKED: bool;

    /// The slots of the variance parameters.
    #[inline(always)]
    fn own_slots(sizes: Sizes) -> usize {
        1 + sizes.shock_lags * (1 + usize::from(Self::ASYMMETRIC)) + sizes.variance_lags
    }

    /// All the slots that the loop differentiates by.
    #[inline(always)]
    fn slots(sizes: Sizes) -> usize {
        sizes.mean_slots() + Self::own_slots(sizes) + usize::from(Self::USES_MOMENT)
    }

    /// The one property of the law that the recursion needs.
    fn law_moment(law: Law) -> Moment;

    fn check_held(layout: &Layout, parameters: &Parameters) -> Result<()>;

    /// Adds the variance parameters and their constraints, for a series with this variance.
    fn add_axes<'a>(layout: &'a Layout, variance: f64, space: &mut Space<'a>);

    /// Adds constraints that are needed only if the likelihood has no optimum without them.
    /// Each round adds more; returns false once there are none left.
    fn add_safeguards<'a>(_layout: &'a Layout, _round: usize, _space: &mut Space<'a>) -> bool {
        false
    }

    /// Sets `omega` for the other parameters, so that the long-run variance is about `variance`.
    fn target_variance(layout: &Layout, variance: f64, parameters: &mut [f64]);

    /// Sets the variance parameters other than `omega`.
    fn start(layout: &Layout, guess: Guess, parameters: &mut [f64]);

    /// A variance from which the process soon reaches its stationary law, if it has one.
    fn typical_variance(layout: &Layout, parameters: &[f64]) -> f64;

    /// Converts an estimate to that for the series multiplied by `factor`.
    fn rescale(layout: &Layout, factor: f64, estimate: &mut Estimate);

    /// Turns the variances that follow from skipping every future shock into expected variances.
    fn correct_expectations(_layout: &Layout, _parameters: &[f64], _variances: &mut [f64]) {}
}

/// Shares out `total` over the lags, most of it on the first.
pub fn spread_over(lags: &mut [f64], total: f64) {
    let rest = if lags.len() > 1 { 0.2 * total } else { 0.0 };
    lags.fill(rest / (lags.len().max(2) - 1) as f64);
    if let Some(first) = lags.first_mut() {
        *first = total - rest;
    }
}
