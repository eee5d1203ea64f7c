//! Tests that the first autocorrelations are all zero. NaN marks a missing value.

use super::heteroskedasticity::squares;
use super::{Outcome, testable};
use crate::Result;
use crate::analysis::base::{Centred, require_length};
use crate::error::require;

pub fn box_pierce(series: &[f64], lags: usize, fitted: usize) -> Result<Outcome> {
    portmanteau(&testable(series)?, lags, fitted, |_, _, divisor| divisor)
}

pub fn ljung_box(series: &[f64], lags: usize, fitted: usize) -> Result<Outcome> {
    portmanteau(&testable(series)?, lags, fitted, exact_precision)
}

pub fn mcleod_li(series: &[f64], lags: usize, fitted: usize, demean: bool) -> Result<Outcome> {
    portmanteau(&squares(series, demean)?, lags, fitted, exact_precision)
}

/// Without gaps this is Ljung and Box's `n (n + 2) / (n - lag)`.
fn exact_precision(n: f64, pairs: f64, divisor: f64) -> f64 {
    (n + 2.0) / n * divisor * divisor / pairs
}

/// `precision(observations, pairs, divisor)` is one over the variance of an autocorrelation.
fn portmanteau(
    centred: &Centred,
    lags: usize,
    fitted: usize,
    precision: fn(f64, f64, f64) -> f64,
) -> Result<Outcome> {
    require_length(centred.observed, lags.saturating_add(1), &format!("{lags} lags"))?;
    let (covariances, pairs) = (centred.covariances(centred, lags)?, centred.pairs(centred, lags));
    let (mut statistic, mut used) = (0.0, 0);
    for lag in (1..=lags).filter(|&lag| pairs[lag] > 0.0) {
        let weight = precision(centred.observed as f64, pairs[lag], pairs[lag] + lag as f64);
        statistic += weight * (covariances[lag] / covariances[0]).powi(2);
        used += 1;
    }
    Ok(Outcome::chi_squared(statistic, degrees(used, fitted)?, centred.observed).at_lags(lags))
}

pub(super) fn degrees(lags: usize, fitted: usize) -> Result<usize> {
    require!(
        lags > fitted,
        "{lags} usable lags leave no degrees of freedom after {fitted} fitted parameters; \
         use more lags"
    );
    Ok(lags - fitted)
}
