//! Series that a model predicts without error, where the likelihood has no maximum.

use super::Arima;
use crate::linear::differencing::Differencing;
use crate::model::{Estimate, Information, Standardised, Status};
use crate::numeric::sums::{largest_distance, mean};

/// The perfect fit, if the model has one: its differences are constant, or become so under
/// further differences that its autoregressive polynomials can take over as unit roots.
pub fn fit(model: &Arima, series: &[f64], differences: &[f64]) -> Option<Estimate> {
    let (orders, held) = (&model.orders, &model.parameters.held);
    if held[model.variance()].is_some() {
        return None;
    }
    let available =
        |range: &std::ops::Range<usize>| match held[range.clone()].iter().all(Option::is_none) {
            true => range.len(),
            false => 0,
        };
    let period = orders.differencing.period;
    let seasonal = 0..=available(&orders.seasonal_ar).min(1);
    let mut extras = seasonal.flat_map(|seasonal| {
        (0..=available(&orders.ar).min(2)).map(move |ordinary| Differencing {
            ordinary,
            seasonal,
            period,
        })
    });
    let rounding = Standardised::rounding(series, orders.differencing.count());
    let held_level = orders.held_level(&model.parameters);
    let level = held_level.unwrap_or_else(|| mean(differences));
    let extra = extras.find(|extra| {
        let (centre, rounding) = match extra.count() {
            0 => (level, rounding),
            count => (0.0, rounding * f64::from(1 << count)),
        };
        let flat = |values: &[f64]| largest_distance(&extra.apply(values), centre) <= rounding;
        // A few values rule out nearly every series; and chance alone can make a few agree.
        let few = extra.lost() + 3;
        (extra.count() == 0 || differences.len() >= few)
            && flat(&differences[..few.min(differences.len())])
            && flat(differences)
    })?;

    let mut parameters = vec![0.0; held.len()];
    if orders.constant {
        parameters[0] = level / orders.level_per_constant();
    }
    for (start, count) in
        [(orders.ar.start, extra.ordinary), (orders.seasonal_ar.start, extra.seasonal)]
    {
        let unit_roots = Differencing { ordinary: count, ..Differencing::default() }.coefficients();
        parameters[start..start + count].copy_from_slice(&unit_roots);
    }
    Some(Estimate {
        information: Information::none(parameters.len()),
        parameters,
        loglik: f64::INFINITY,
        nobs: differences.len(),
        status: Status::Degenerate,
        constrained: Vec::new(),
        warning: None,
        passes: 0,
    })
}
