//! Autocovariances of samples and of ARMA processes.

use super::polynomial::{step_down, step_up};
use crate::numeric::sums::dot;
use crate::numeric::{Arithmetic, Heap, Storage};
use crate::{Result, interrupt};

/// Autocovariances at lags `0..=lags` of a series that is already centred, divided by its length.
pub fn sample(centred: &[f64], lags: usize) -> Vec<f64> {
    let n = centred.len();
    (0..=lags).map(|lag| dot(centred, &centred[lag.min(n)..]) / n as f64).collect()
}

/// The sum of the autocovariances at all lags, under Bartlett's weights, which keep it positive.
pub fn long_run_variance(covariances: &[f64]) -> f64 {
    let weighted = |lag: usize| (1.0 - lag as f64 / covariances.len() as f64) * covariances[lag];
    covariances[0] + 2.0 * (1..covariances.len()).map(weighted).sum::<f64>()
}

/// Autocovariances at lags `0..=lags` of the causal process with unit shock variance and
/// these `(lag, coefficient)` terms, which may share a lag. Also returns the variance of the
/// autoregressive part alone: rounding errors are in proportion to it.
#[inline(always)]
pub fn arma<T: Arithmetic>(
    ar: &[(usize, T)],
    ma: &[(usize, T)],
    lags: usize,
    like: T,
) -> Result<(Vec<T>, T)> {
    let reach = degree(ma);
    let pure = autoregression(ar, lags + reach, like)?;
    // Two passes of the sparse moving average: `half[h]` is the covariance, at lag `h - reach`,
    // of the process with its autoregressive part.
    let mut half = Heap::filled(like, lags + reach + 1);
    for h in 0..half.len() {
        let mut sum = pure[h.abs_diff(reach)];
        for &(lag, c) in ma {
            sum = c.mul_add(pure[(h + lag).abs_diff(reach)], sum);
        }
        half[h] = sum;
    }
    let pure_variance = pure[0];
    let mut covariances = pure;
    covariances.truncate(lags + 1);
    for h in 0..=lags {
        let mut sum = half[h + reach];
        for &(lag, c) in ma {
            sum = c.mul_add(half[h + reach - lag], sum);
        }
        covariances[h] = sum;
    }
    Ok((covariances, pure_variance))
}

#[inline(always)]
pub fn degree<T>(terms: &[(usize, T)]) -> usize {
    terms.iter().map(|term| term.0).max().unwrap_or(0)
}

/// Levinson's recursion run backwards to the reflection coefficients, then forwards again.
#[inline(always)]
fn autoregression<T: Arithmetic>(ar: &[(usize, T)], lags: usize, like: T) -> Result<Vec<T>> {
    let (zero, order) = (like.constant(0.0), degree(ar));
    let mut c = Heap::filled(zero, order);
    for &(lag, coefficient) in ar {
        c[lag - 1] = c[lag - 1] + coefficient;
    }
    let mut covariances = Heap::filled(zero, lags.max(order) + 1);
    covariances[0] = like.constant(1.0);
    for k in (0..order).rev() {
        interrupt::check_at(k)?;
        covariances[0] = covariances[0] * step_down(&mut c, k);
    }
    for k in 0..order {
        interrupt::check_at(k)?;
        step_up(&mut c, k);
        let mut sum = zero;
        for j in 0..=k {
            sum = c[j].mul_add(covariances[k - j], sum);
        }
        covariances[k + 1] = sum;
    }
    for h in order + 1..=lags {
        let mut sum = zero;
        for &(lag, coefficient) in ar {
            sum = coefficient.mul_add(covariances[h - lag], sum);
        }
        covariances[h] = sum;
    }
    Ok(covariances)
}
