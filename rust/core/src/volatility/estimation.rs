//! Estimation in the caller's units.

use super::family::Family;
use super::layout::Layout;
use super::sample::{Sample, regress};
use super::search::maximise;
use super::spec::InMean;
use crate::error::require;
use crate::model::{Estimate, Parameters, Regression, Series, Standardised};
use crate::numeric::sums::{dot, largest_distance, mean, mean_square};
use crate::{Error, Result};

pub fn check_variance_regressors<F: Family>(
    layout: &Layout,
    regressors: &[Vec<f64>],
) -> Result<()> {
    for (name, &column) in layout.variance_regressors.iter().zip(&layout.variance_columns) {
        if let Some(t) = regressors[column].iter().position(|value| value.is_nan()) {
            let message = format!(
                "the variance regressor '{name}' has no value at {{place}}; it needs one even where the series is missing"
            );
            return Err(Error::Value(t, message));
        }
        if let Some(t) = regressors[column].iter().position(|&value| F::POSITIVE && value < 0.0) {
            let message = format!(
                "the variance regressor '{name}' is negative at {{place}}, which could make the \
                 variance negative; use its square or its size, or use EGARCH"
            );
            return Err(Error::Value(t, message));
        }
    }
    Ok(())
}

/// How the search's units differ from the caller's.
struct Units<'a> {
    layout: &'a Layout,
    regression: Regression,
    scale: f64,
    /// The factor by which each regressor of the variance was divided.
    divisors: Vec<f64>,
}

impl Units<'_> {
    /// Converts all but the regression, to the caller's units if `power` is 1 and back if it is -1.
    fn convert<F: Family>(&self, power: i32, estimate: &mut Estimate) {
        F::rescale(self.layout, self.scale.powi(power), estimate);
        for (i, divisor) in self.layout.intercepts.clone().skip(1).zip(&self.divisors) {
            estimate.convert(i, divisor.powi(-power), 0.0);
        }
        if self.layout.in_mean == Some(InMean::Variance) {
            estimate.convert(self.layout.omega - 1, self.scale.powi(-power), 0.0);
        }
    }

    fn recast<F: Family>(&self, parameters: &[f64]) -> Vec<f64> {
        let mut estimate = Estimate::degenerate(parameters.to_vec(), 0);
        self.convert::<F>(-1, &mut estimate);
        self.regression.recast(self.scale, &mut estimate.parameters);
        estimate.parameters
    }
}

/// `needed` is the least number of differences that must be observed.
pub fn estimate<F: Family>(
    layout: &Layout,
    parameters: &Parameters,
    series: &Series,
    needed: usize,
    near: Option<&[f64]>,
) -> Result<Estimate> {
    let orders = &layout.mean;
    check_variance_regressors::<F>(layout, &series.regressors)?;
    let given = Sample::in_units(layout, series)?;
    require!(
        given.observed >= needed,
        "this model needs at least {needed} differences that involve no missing value, and the series has {}",
        given.observed
    );
    let mut regression = regress(layout, parameters, series, &given.values, given.observed)?;
    let fitted = regression.split_off_fitted(given.observed);
    let residual = fitted.as_deref().unwrap_or(&regression.residual);
    require!(
        largest_distance(residual, residual[0])
            > Standardised::rounding(&series.values, orders.differencing.count()),
        "the series is constant{}, so it has no variance to model",
        if orders.differencing.count() + orders.regressors.len() > 0 {
            " after its differences and regressors"
        } else {
            ""
        }
    );
    Standardised::check_range(largest_distance(residual, 0.0))?;
    let deviation = mean_square(residual, 0.0).sqrt();
    let wanders = orders.differencing.count() == 0
        && looks_like_prices(&series.values, residual, !orders.ar.is_empty());

    // In other units a held intercept could depend on the free parameters, so then the units stay.
    let keeps_units = parameters.held[layout.intercepts.clone()]
        .iter()
        .flatten()
        .any(|&held| held != 0.0 || !F::POSITIVE);
    let scale = if keeps_units { 1.0 } else { deviation };
    let mut residual = std::mem::take(&mut regression.residual);
    residual.iter_mut().for_each(|value| *value *= scale.recip());
    let mut sample = Sample {
        backcast: given.backcast / (scale * scale),
        variance_columns: given.variance_columns,
        ..Sample::new(residual)
    };
    drop(given.values);
    sample.mean_columns = vec![vec![0.0; sample.values.len()]; orders.regressors.len()];
    for (column, &parameter) in
        std::mem::take(&mut regression.columns).into_iter().zip(&regression.parameters)
    {
        if let Some(regressor) = parameter.checked_sub(usize::from(orders.constant)) {
            sample.mean_columns[regressor] = column;
        }
    }
    let mut sample_facts = vec![deviation * deviation];
    sample_facts.extend(sample.variance_columns.iter().map(|column| mean(column)));
    let divisors = standardise_variance_regressors(layout, parameters, &mut sample)?;
    let units = Units { layout, regression, scale, divisors };

    let mut held = parameters.held.clone();
    orders.linear().for_each(|i| held[i] = held[i].map(|_| 0.0));
    if layout.in_mean == Some(InMean::Variance) {
        held[layout.omega - 1] = held[layout.omega - 1].map(|premium| premium * scale);
    }
    let near = near.map(|near| units.recast::<F>(near));
    let mut estimate = maximise::<F>(layout, &sample, held, deviation / scale, near)?;
    units.regression.restore(scale, &mut estimate);
    units.convert::<F>(1, &mut estimate);
    estimate.loglik -= estimate.nobs as f64 * scale.ln();
    estimate.conditioned_on = sample.observed - estimate.nobs;
    estimate.sample_facts = sample_facts;
    estimate.warning = wanders.then(|| {
        "the series looks like price levels rather than returns; \
         fit the model to log_returns(prices), or give it a mean with differencing"
            .into()
    });
    Ok(estimate)
}

/// Brings the free ones to a mean square of one, and returns what each was divided by.
fn standardise_variance_regressors(
    layout: &Layout,
    parameters: &Parameters,
    sample: &mut Sample,
) -> Result<Vec<f64>> {
    let free = |k: &usize| parameters.held[layout.omega + 1 + k].is_none();
    let rows = sample.values.len();
    let column = |parameter: usize, values: Vec<f64>| crate::model::Column {
        parameter,
        name: &parameters.names[parameter],
        rounding: Standardised::rounding(&values, 0),
        values,
        is_constant: parameter == layout.omega,
    };
    let count = sample.variance_columns.len();
    if count > 0 {
        let others = (0..count)
            .filter(free)
            .map(|k| column(layout.omega + 1 + k, sample.variance_columns[k].clone()));
        Regression::new(
            vec![0.0; rows],
            std::iter::once(column(layout.omega, vec![1.0; rows])).chain(others).collect(),
            rows,
        )?;
    }
    let mut divisors = vec![1.0; count];
    for k in (0..count).filter(free) {
        divisors[k] = mean_square(&sample.variance_columns[k], 0.0).sqrt();
        sample.variance_columns[k].iter_mut().for_each(|value| *value /= divisors[k]);
    }
    Ok(divisors)
}

/// Whether the series wanders as levels do. An autoregressive mean excuses one that changes sign.
fn looks_like_prices(series: &[f64], residual: &[f64], autoregressive: bool) -> bool {
    let (earlier, later) = (&residual[..residual.len() - 1], &residual[1..]);
    let squared_changes = dot(earlier, earlier) + dot(later, later) - 2.0 * dot(earlier, later);
    let correlation = 1.0
        - 0.5 * squared_changes / (residual.len() as f64 * mean_square(residual, mean(residual)));
    correlation > 0.8
        && (!series.iter().any(|&value| value <= 0.0) || correlation > 0.9 && !autoregressive)
}
