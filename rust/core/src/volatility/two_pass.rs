//! GARCH estimates from an ARMA fit to the squares.

use crate::Result;
use crate::arima::ArimaSpec;
use crate::error::require;
use crate::model::{Estimate, Series, Status};

/// The most persistence that the projection leaves.
const MOST_PERSISTENCE: f64 = 0.999;

/// `omega`, the alphas and the betas of GARCH(p, q) for shocks of mean zero.
///
/// The squares follow ARMA(max(p, q), q) with `ar = alpha + beta` and `ma = -beta`. Estimates are
/// moved into the valid region, and `omega` then matches the mean square.
pub fn two_pass(shocks: &[f64], p: usize, q: usize) -> Result<Vec<f64>> {
    require!(p >= 1, "p must be at least 1: it counts the lags of the shock");
    let size = crate::numeric::sums::largest_distance(shocks, 0.0);
    require!(size > 0.0, "the series is constant, so it has no variance to model");
    let squares = Series::plain(shocks.iter().map(|shock| (shock / size).powi(2)).collect());
    let model = ArimaSpec { order: [p.max(q), 0, q], ..ArimaSpec::default() }.build(&[])?;
    let estimate = Estimate::of(&model, &squares, None)?;
    require!(
        estimate.status != Status::Degenerate,
        "the squares are constant, so there is no variance to model"
    );
    let (ar, ma) = estimate.parameters[1..].split_at(p.max(q));
    let alphas = (0..p).map(|i| ar[i] + if i < q { ma[i] } else { 0.0 });
    let mut weights: Vec<f64> =
        alphas.chain(ma[..q].iter().map(|ma| -ma)).map(|weight| weight.max(0.0)).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight *= (MOST_PERSISTENCE / total).min(1.0));
    let observed = super::sample::observed(shocks);
    weights.insert(
        0,
        crate::numeric::sums::mean_square(&observed, 0.0) * (1.0 - total.min(MOST_PERSISTENCE)),
    );
    Ok(weights)
}
