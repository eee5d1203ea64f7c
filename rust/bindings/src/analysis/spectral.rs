use finseries_core::Result;
use finseries_core::analysis::base::Trend;
use finseries_core::analysis::bispectrum::bispectrum as estimate;
use finseries_core::analysis::spectral::{self, Row};
use pyo3::prelude::*;

use super::convert::{OrderChoice, on_series, order};
use crate::call::{Input, Table, named, table, values};

fn spectrum<'py>(
    series: &Input<'py>,
    trend: &str,
    work: impl FnOnce(Vec<f64>, Trend) -> Result<Vec<Row>> + Send,
) -> PyResult<Table<'py>> {
    let trend = named(trend, &Trend::NAMES)?;
    let rows = on_series(series, |series| work(series, trend))?;
    let count = rows.len();
    table(series.py(), rows.into_flattened(), count)
}

#[pyfunction]
pub fn smoothed_spectrum<'py>(
    series: Input<'py>,
    span: usize,
    trend: &str,
    taper: f64,
    level: f64,
) -> PyResult<Table<'py>> {
    spectrum(&series, trend, |series, trend| spectral::smoothed(series, span, trend, taper, level))
}

#[pyfunction]
pub fn ar_spectrum<'py>(
    series: Input<'py>,
    choice: OrderChoice,
    trend: &str,
    frequencies: Input,
    level: f64,
) -> PyResult<Table<'py>> {
    let (order, frequencies) = (order(choice)?, values(&frequencies));
    spectrum(&series, trend, |series, trend| {
        spectral::autoregressive(series, order, trend, &frequencies, level)
    })
}

#[pyfunction]
pub fn dominant_period(series: Input, trend: &str) -> PyResult<f64> {
    let trend = named(trend, &Trend::NAMES)?;
    on_series(&series, |series| spectral::dominant_period(series, trend))
}

#[pyfunction]
pub fn bispectrum<'py>(series: Input<'py>, lags: Option<usize>) -> PyResult<Table<'py>> {
    let rows = on_series(&series, |series| estimate(series, lags))?;
    table(series.py(), rows.as_flattened().to_vec(), rows.len())
}
