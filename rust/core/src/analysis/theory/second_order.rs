//! What a stationary process's autocovariances determine, whatever model they come from.

use super::LAGS;
use crate::analysis::stats::correlation::PARTIAL_LAGS;
use crate::error::require;
use crate::linear::autocovariance::lagged_products;
use crate::linear::estimators::{Levinson, levinson};
use crate::numeric::sums::dot;
use crate::{Result, interrupt};

pub fn require_variance(covariances: &[f64]) -> Result<()> {
    require!(covariances[0] > 0.0, "the variance, at lag 0, must be positive");
    Ok(())
}

pub fn durbin_levinson(covariances: &[f64]) -> Result<Levinson> {
    PARTIAL_LAGS.check(covariances.len() - 1)?;
    require_variance(covariances)?;
    let mut recursion = levinson(covariances);
    let Levinson { coefficients, reflections, variances } = &mut recursion;
    let reversed: Vec<f64> = covariances.iter().rev().copied().collect();
    for lag in 1..covariances.len() {
        // Once prediction is perfect, it fixes every later autocovariance.
        let is_free = variances[lag - 1] > 1e-15 * covariances[0];
        let predicted = || dot(coefficients, &reversed[covariances.len() - lag..]);
        require!(
            variances[lag] >= -1e-10 * covariances[0]
                && (is_free || (covariances[lag] - predicted()).abs() <= 1e-6 * covariances[0]),
            "no process has these autocovariances: up to lag {lag} they are not non-negative \
             definite"
        );
        variances[lag] = variances[lag].max(0.0);
        reflections[lag - 1] = reflections[lag - 1].clamp(-1.0, 1.0);
    }
    Ok(recursion)
}

/// The autocovariances of `sum weights[j] x[t - j]`. They end `weights.len() - 1` lags sooner.
pub fn filtered(covariances: &[f64], weights: &[f64]) -> Result<Vec<f64>> {
    LAGS.check(covariances.len() - 1)?;
    let reach = weights.len() - 1;
    let both_sides =
        |half: &[f64]| [half[1..=reach].iter().rev().copied().collect(), half.to_vec()];
    let kernel = both_sides(&lagged_products(weights, weights, reach)).concat();
    let symmetric = both_sides(covariances).concat();
    symmetric
        .windows(kernel.len())
        .map(|near| interrupt::check().map(|()| dot(&kernel, near)))
        .collect()
}
