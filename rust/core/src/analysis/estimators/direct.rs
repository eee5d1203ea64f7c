//! Forecasts from a regression of its own for each step ahead.

use super::least_squares::autoregression;
use crate::analysis::base::{Centred, Order};
use crate::numeric::sums::short_dot;
use crate::{Result, limits};

/// The forecast at each step, and the standard deviation of its regression's errors.
pub fn direct_forecast(series: Vec<f64>, steps: usize, order: Order) -> Result<[Vec<f64>; 2]> {
    limits::HORIZON.check(steps)?;
    let centred = Centred::varying(series)?;
    let latest: Vec<f64> = centred.values.iter().rev().copied().collect();
    let (mut means, mut stds) = (vec![0.0; steps], vec![0.0; steps]);
    // The farthest needs the most data, so it is the one to complain.
    for step in (0..steps).rev() {
        let regression = autoregression(&centred, order, step + 1)?.0;
        let coefficients = regression.coefficients()?;
        means[step] = centred.mean + coefficients[0] + short_dot(&coefficients[1..], &latest);
        stds[step] = regression.variance().sqrt();
    }
    Ok([means, stds])
}
