//! Series that a model predicts without error, where the likelihood has no maximum.

use std::ops::Range;

use super::Arima;
use crate::linear::differencing::Differencing;
use crate::numeric::sums::largest_distance;

/// The ARMA coefficients of a perfect fit, if there is one: the regression leaves no residual
/// beyond `rounding`, or none after further differences that the autoregressive polynomials can
/// take over as unit roots.
pub fn coefficients(
    model: &Arima,
    residual: &[f64],
    rounding: f64,
    has_gaps: bool,
) -> Option<Vec<f64>> {
    let (orders, held) = (&model.orders, &model.parameters.held);
    if held[model.variance()].is_some() {
        return None;
    }
    let available =
        |range: &Range<usize>| match !has_gaps && held[range.clone()].iter().all(Option::is_none) {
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
    let extra = extras.find(|extra| {
        let flat = |values: &[f64]| {
            largest_distance(&extra.apply(values), 0.0) <= rounding * f64::from(1 << extra.count())
        };
        // A few values rule out nearly every series; and chance alone can make a few agree.
        let few = extra.lost() + 3;
        (extra.count() == 0 || residual.len() >= few)
            && flat(&residual[..few.min(residual.len())])
            && flat(residual)
    })?;
    let mut parameters = vec![0.0; held.len()];
    parameters[model.shapes()].copy_from_slice(model.law.start());
    for (start, count) in
        [(orders.ar.start, extra.ordinary), (orders.seasonal_ar.start, extra.seasonal)]
    {
        let unit_roots = Differencing { ordinary: count, ..Differencing::default() }.coefficients();
        parameters[start..start + count].copy_from_slice(&unit_roots);
    }
    Some(parameters)
}
