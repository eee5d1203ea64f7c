//! Autocovariances of samples and of ARMA processes.

use realfft::RealFftPlanner;

use super::polynomial::{step_down, step_up};
use crate::numeric::sums::dot;
use crate::numeric::{Arithmetic, Heap, Storage};
use crate::{Result, interrupt};

/// Values that stay in the first-level cache while every lag passes over them.
const BLOCK: usize = 2048;
/// Beyond this many lags Fourier transforms cost less than a sum for each, provided that there are
/// enough products to pay for planning them.
const MOST_DIRECT_LAGS: usize = 64;
const MOST_DIRECT_PRODUCTS: usize = 1 << 20;

/// Autocovariances at lags `0..=lags` of a series that is already centred, divided by its length.
pub fn sample(centred: &[f64], lags: usize) -> Vec<f64> {
    let mut sums = lagged_products(centred, centred, lags);
    sums.iter_mut().for_each(|sum| *sum /= centred.len() as f64);
    sums
}

/// The sums over `t` of `earlier[t] * later[t + lag]`, for lags `0..=lags`.
pub fn lagged_products(earlier: &[f64], later: &[f64], lags: usize) -> Vec<f64> {
    let reach = lags.min(later.len());
    let mut sums = vec![0.0; lags + 1];
    if reach > MOST_DIRECT_LAGS && reach.saturating_mul(earlier.len()) > MOST_DIRECT_PRODUCTS {
        products_by_transform(earlier, later, &mut sums[..=reach]);
        return sums;
    }
    for (start, block) in (0..).step_by(BLOCK).zip(earlier.chunks(BLOCK)) {
        for lag in 0..=reach {
            sums[lag] += dot(block, &later[later.len().min(start + lag)..]);
        }
    }
    sums
}

/// The sums over `j` of `weights[j] * series[t - j]`, for a series that was zero before its start.
pub fn convolution(weights: &[f64], series: &[f64]) -> Vec<f64> {
    let reversed: Vec<f64> = series.iter().rev().copied().collect();
    let mut sums = lagged_products(weights, &reversed, series.len() - 1);
    sums.reverse();
    sums
}

/// Transforms blocks a few times as long as the lags, so the cost is `n log(lags)`.
fn products_by_transform(earlier: &[f64], later: &[f64], sums: &mut [f64]) {
    let lags = sums.len() - 1;
    let padded = (earlier.len() + lags).min(8 * lags);
    let smooth = |factor: usize| factor * padded.div_ceil(factor).next_power_of_two();
    let size = smooth(2).min(smooth(6)).min(smooth(10));
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let (mut values, mut scratch) = (forward.make_input_vec(), forward.make_scratch_vec());
    let mut transform = |block: &[f64], spectrum: &mut [_]| {
        values[..block.len()].copy_from_slice(block);
        values[block.len()..].fill(0.0);
        forward.process_with_scratch(&mut values, spectrum, &mut scratch).expect("planned sizes");
    };
    let [mut first, mut second, mut total] = [(); 3].map(|()| forward.make_output_vec());
    for (start, block) in (0..later.len()).step_by(size - lags).zip(earlier.chunks(size - lags)) {
        let ahead = &later[start..later.len().min(start + block.len() + lags)];
        transform(block, &mut first);
        let is_same = std::ptr::eq(block, ahead);
        if !is_same {
            transform(ahead, &mut second);
        }
        let second = if is_same { &first } else { &second };
        (0..total.len()).for_each(|k| total[k] += first[k].conj() * second[k]);
    }
    // Both are real already, unless the series overflowed.
    (total[0].im, total[size / 2].im) = (0.0, 0.0);
    inverse.process(&mut total, &mut values).expect("planned sizes");
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum = value / size as f64);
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
