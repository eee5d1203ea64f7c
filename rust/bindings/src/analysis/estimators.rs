use finseries_core::analysis::estimators::{self, Estimate};
use pyo3::prelude::*;

use super::convert::{OrderChoice, on_series, order};
use crate::call::{Input, Table, table};

/// The parameters, their standard errors, the rows used and the criteria.
type Parts = (Vec<f64>, Vec<f64>, usize, Vec<f64>);

fn parts(Estimate { params, std_errors, nobs, criteria }: Estimate) -> Parts {
    (params, std_errors, nobs, criteria)
}

#[pyfunction]
pub fn autoregression(series: Input, choice: OrderChoice, by_moments: bool) -> PyResult<Parts> {
    let estimator = if by_moments { estimators::yule_walker } else { estimators::least_squares };
    let order = order(choice)?;
    on_series(&series, |series| estimator(series, order)).map(parts)
}

#[pyfunction]
pub fn hannan_rissanen(
    series: Input,
    orders: (usize, usize),
    long_order: Option<usize>,
) -> PyResult<Parts> {
    on_series(&series, |series| estimators::hannan_rissanen(series, orders, long_order)).map(parts)
}

/// A row of means and a row of standard deviations.
#[pyfunction]
pub fn direct_forecast(series: Input, steps: usize, choice: OrderChoice) -> PyResult<Table> {
    let order = order(choice)?;
    let rows = on_series(&series, |series| estimators::direct_forecast(series, steps, order))?;
    table(series.py(), rows.concat(), rows.len())
}
