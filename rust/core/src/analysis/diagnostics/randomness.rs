//! Tests of independence that use only the order of the values.

use super::{Outcome, testable};
use crate::analysis::base::require_length;
use crate::law::{Law, Shocks};
use crate::{Result, interrupt};

/// The length, once the series is known to be fit for these tests.
fn checked_length(series: &[f64]) -> Result<f64> {
    require_length(series.len(), 4, "a test of randomness")?;
    testable(series).map(|_| series.len() as f64)
}

/// Whether each step rises. Equal values are ordered by lot, which keeps the null laws right
/// however many there are; dropping them would not.
fn rises(series: &[f64]) -> Vec<bool> {
    // One seed for all series would bias them all the same way, so the steps' directions set it.
    let seed = series.windows(2).fold(0, |hash: u64, pair| {
        let direction = 1 + u64::from(pair[1] > pair[0]) + u64::from(pair[1] >= pair[0]);
        (hash.rotate_left(5) ^ direction).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    let lots = Shocks::of_law(Law::Normal, seed);
    let lot = |t: usize| lots.draw(&mut lots.stream(t));
    let rise = |t: usize| match series[t] == series[t - 1] {
        true => lot(t) > lot(t - 1),
        false => series[t] > series[t - 1],
    };
    (1..series.len()).map(rise).collect()
}

pub fn turning_point(series: &[f64]) -> Result<Outcome> {
    let n = checked_length(series)?;
    let turns = rises(series).windows(2).filter(|steps| steps[0] != steps[1]).count();
    Ok(Outcome::normal(turns as f64, 2.0 * (n - 2.0) / 3.0, (16.0 * n - 29.0) / 90.0, series.len()))
}

pub fn difference_sign(series: &[f64]) -> Result<Outcome> {
    let n = checked_length(series)?;
    let count = rises(series).into_iter().filter(|&rise| rise).count();
    Ok(Outcome::normal(count as f64, (n - 1.0) / 2.0, (n + 1.0) / 12.0, series.len()))
}

/// Counts the pairs whose later value is the larger. A tie counts half, with Kendall's variance.
pub fn rank(series: &[f64]) -> Result<Outcome> {
    let n = checked_length(series)?;
    let mut sorted = series.to_vec();
    let falling = sort_counting_falls(&mut sorted, &mut Vec::new())?;
    let pairs = |count: f64| count * (count - 1.0) / 2.0;
    let spread = |count: f64| count * (count - 1.0) * (2.0 * count + 5.0) / 72.0;
    let ties = || sorted.chunk_by(|a, b| a == b).map(|equal| equal.len() as f64);
    let rising = pairs(n) - falling - 0.5 * ties().map(pairs).sum::<f64>();
    let variance = spread(n) - ties().map(spread).sum::<f64>();
    Ok(Outcome::normal(rising, pairs(n) / 2.0, variance, series.len()))
}

/// A merge sort that returns the number of pairs that were out of order.
fn sort_counting_falls(values: &mut [f64], left: &mut Vec<f64>) -> Result<f64> {
    let (n, half) = (values.len(), values.len() / 2);
    if n < 2 {
        return Ok(0.0);
    }
    if n > interrupt::STRIDE {
        interrupt::check()?;
    }
    let mut falls = sort_counting_falls(&mut values[..half], left)?;
    falls += sort_counting_falls(&mut values[half..], left)?;
    left.clear();
    left.extend_from_slice(&values[..half]);
    let (mut i, mut j) = (0, half);
    while i < half {
        if j < n && values[j] < left[i] {
            values[i + j - half] = values[j];
            falls += (half - i) as f64;
            j += 1;
        } else {
            values[i + j - half] = left[i];
            i += 1;
        }
    }
    Ok(falls)
}
