//! Summaries of one step's simulated values. Each may reorder them.

use crate::numeric::sums::{mean, mean_square};

/// Interpolates linearly between order statistics.
pub fn quantile(values: &mut [f64], probability: f64) -> f64 {
    let position = probability * (values.len() - 1) as f64;
    let (_, &mut below, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let next = above.iter().copied().reduce(f64::min).unwrap_or(below);
    if next == below { below } else { below + position.fract() * (next - below) }
}

/// The mean of the values up to the quantile.
pub fn lower_tail_mean(values: &mut [f64], probability: f64) -> f64 {
    let last = (probability * (values.len() - 1) as f64) as usize;
    values.select_nth_unstable_by(last, f64::total_cmp);
    mean(&values[..=last])
}

pub fn cdf(values: &[f64], bound: f64) -> f64 {
    let share = values.iter().filter(|&&value| value <= bound).count() as f64 / values.len() as f64;
    if bound.is_nan() { bound } else { share }
}

pub fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let mean = mean(values);
    (mean, mean_square(values, mean))
}

pub fn crps(values: &mut [f64], outcome: f64) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let n = values.len() as f64;
    let loss = |(i, value): (usize, &f64)| {
        (value - outcome) * (f64::from(u8::from(*value > outcome)) - (i as f64 + 0.5) / n)
    };
    2.0 * values.iter().enumerate().map(loss).sum::<f64>() / n
}
