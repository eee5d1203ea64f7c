//! The stationarity test of Kwiatkowski, Phillips, Schmidt and Shin.

use crate::linear::autocovariance;
use crate::numeric::sums::{accumulate, dot};

/// The statistic, from the residuals around a level or a line.
pub fn statistic(residuals: &[f64], lags: usize) -> f64 {
    let mut sums = residuals.to_vec();
    accumulate(&mut sums);
    let long_run = autocovariance::long_run_variance(&autocovariance::sample(residuals, lags));
    dot(&sums, &sums) / (residuals.len() as f64).powi(2) / long_run
}
