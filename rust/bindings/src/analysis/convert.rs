//! The shapes of call that the subjects share.

use finseries_core::analysis::base::Order;
use finseries_core::linear::differencing::Differencing;
use finseries_core::model::Criterion;
use finseries_core::{Error, Result, interrupt};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::call::{Array, Input, named, run, values};

/// Each series, with the words that name it in a message.
pub type Columns<'py> = Vec<(String, Input<'py>)>;

/// The order if it is given, the criterion that otherwise chooses it, and the most it may be.
pub type OrderChoice = (Option<usize>, String, Option<usize>);

pub fn order((given, criterion, most): OrderChoice) -> PyResult<Order> {
    Ok(given.map_or(Order::Best(named(&criterion, &Criterion::NAMES)?, most), Order::Given))
}

pub fn differencing([ordinary, seasonal, period]: [usize; 3]) -> Differencing {
    Differencing { ordinary, seasonal, period }
}

/// Runs `work` on a copy of the series.
pub fn on_series<T: Send>(
    series: &Input,
    work: impl FnOnce(Vec<f64>) -> Result<T> + Send,
) -> PyResult<T> {
    let copy = values(series);
    run(series.py(), || work(copy))
}

/// [`on_series`] for work that gives an array.
pub fn array_from<'py>(
    series: &Input<'py>,
    work: impl FnOnce(Vec<f64>) -> Result<Vec<f64>> + Send,
) -> PyResult<Array<'py>> {
    Ok(PyArray1::from_vec(series.py(), on_series(series, work)?))
}

/// Runs `work` on every column in one call. An error names the column.
pub fn each_column<'py>(
    py: Python<'py>,
    columns: Columns,
    mut work: impl FnMut(Vec<f64>) -> Result<Vec<f64>> + Send,
) -> PyResult<Vec<Array<'py>>> {
    let copies: Vec<_> =
        columns.into_iter().map(|(name, series)| (name, values(&series))).collect();
    let one = |(name, series): (String, Vec<f64>)| {
        interrupt::check()?;
        work(series).map_err(|error| match error {
            Error::Input(message) => Error::Input(name + &message),
            other => other,
        })
    };
    let results: Vec<Vec<f64>> = run(py, || copies.into_iter().map(one).collect())?;
    Ok(results.into_iter().map(|result| PyArray1::from_vec(py, result)).collect())
}
