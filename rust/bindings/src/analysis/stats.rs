use finseries_core::analysis::base::Centred;
use finseries_core::analysis::stats::{correlation, moments};
use pyo3::prelude::*;

use super::convert::{Columns, array_from, each_column};
use crate::call::{Array, Input, named, values};

type Arrays<'py> = PyResult<Vec<Array<'py>>>;

#[pyfunction]
pub fn correlogram<'py>(py: Python<'py>, columns: Columns, kind: &str, lags: usize) -> Arrays<'py> {
    let function = named(kind, &correlation::CORRELOGRAMS)?;
    each_column(py, columns, |series| function(series, lags))
}

/// Each column has a partner of its own length.
#[pyfunction]
pub fn ccf<'py>(
    py: Python<'py>,
    columns: Columns,
    partners: Vec<Input>,
    lags: usize,
) -> Arrays<'py> {
    let mut partners: Vec<Vec<f64>> = partners.iter().rev().map(values).collect();
    each_column(py, columns, |x| correlation::ccf(x, partners.pop().unwrap_or_default(), lags))
}

#[pyfunction]
pub fn acf_margins(series: Input, lags: usize, level: f64, bartlett: bool) -> PyResult<Array> {
    array_from(&series, |series| correlation::margins(series, lags, level, bartlett))
}

#[pyfunction]
pub fn mean<'py>(
    py: Python<'py>,
    columns: Columns,
    lags: Option<usize>,
    level: f64,
) -> Arrays<'py> {
    each_column(py, columns, |series| moments::mean(series, lags, level))
}

#[pyfunction]
pub fn shape<'py>(py: Python<'py>, columns: Columns) -> Arrays<'py> {
    each_column(py, columns, |series| Ok(moments::shape(&Centred::varying(series)?).to_vec()))
}

#[pyfunction]
pub fn realised_volatility<'py>(
    py: Python<'py>,
    columns: Columns,
    window: usize,
    demean: bool,
    periods: f64,
) -> Arrays<'py> {
    each_column(py, columns, |returns| {
        moments::realised_volatility(&returns, window, demean, periods)
    })
}
