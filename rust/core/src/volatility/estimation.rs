//! Estimation in the caller's units.

use super::family::Family;
use super::layout::Layout;
use super::recursion::Sample;
use super::search::maximise;
use crate::Result;
use crate::error::require;
use crate::model::{Estimate, Parameters, Standardised};
use crate::numeric::sums::{dot, largest_distance, mean};

pub fn estimate<F: Family>(
    layout: &Layout,
    parameters: &Parameters,
    series: &[f64],
) -> Result<Estimate> {
    let orders = &layout.mean;
    let differences = orders.differencing.apply(series);
    let average = mean(&differences);
    require!(
        largest_distance(&differences, average)
            > Standardised::rounding(series, orders.differencing.count()),
        "the series is constant{}, so it has no variance to model",
        if orders.differencing.count() > 0 { " after differencing" } else { "" }
    );
    let held_level = orders.held_level(parameters);
    let mut data = Standardised::new(differences, held_level.unwrap_or(average))?;
    let deviation = data.scale;
    if parameters.held[layout.omega].is_some() {
        // In other units a held omega could depend on the free parameters, so the units stay.
        data.values.iter_mut().for_each(|value| *value *= deviation);
        data.scale = 1.0;
    }
    let mut held = parameters.held.clone();
    if orders.constant {
        held[0] = held[0].map(|_| 0.0);
    }
    let sample = Sample::new(&data.values);
    let mut estimate = maximise::<F>(layout, &sample, held, deviation / data.scale)?;

    if held_level.is_none() {
        estimate.convert(0, data.scale, data.centre / orders.level_per_constant());
    }
    F::rescale(layout, data.scale, &mut estimate);
    estimate.loglik -= estimate.nobs as f64 * data.scale.ln();
    if orders.differencing.count() == 0 && looks_like_prices(series, &sample, !orders.ar.is_empty())
    {
        estimate.warning = Some(
            "the series looks like price levels rather than returns; \
             fit the model to log_returns(prices), or give it a mean with differencing"
                .into(),
        );
    }
    Ok(estimate)
}

/// Whether the series wanders as levels do. An autoregressive mean excuses one that changes sign.
fn looks_like_prices(series: &[f64], sample: &Sample, autoregressive: bool) -> bool {
    let (values, n) = (sample.values, sample.values.len());
    let (earlier, later) = (&values[..n - 1], &values[1..]);
    let squared_changes = dot(earlier, earlier) + dot(later, later) - 2.0 * dot(earlier, later);
    let correlation = 1.0 - 0.5 * squared_changes / (n as f64 * sample.variance);
    correlation > 0.8
        && (series.iter().all(|&value| value > 0.0) || correlation > 0.9 && !autoregressive)
}
