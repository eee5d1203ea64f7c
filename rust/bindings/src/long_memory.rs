use finseries_core::analysis::theory::{LAGS, second_order};
use finseries_core::long_memory::{self, semiparametric};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::analysis::convert::{array_from, on_series};
use crate::call::{Array, Input, run};

/// A process and the variance of its shocks.
#[pyclass(frozen, module = "finseries._core")]
pub struct Fractional(long_memory::Fractional, f64);

#[pymethods]
impl Fractional {
    #[new]
    fn new(d: f64, ar: Vec<f64>, ma: Vec<f64>, variance: f64) -> Self {
        Self(long_memory::Fractional { d, ar, ma }, variance)
    }

    /// `kind` is `acvf` or `pacf`.
    fn by_lag<'py>(&self, py: Python<'py>, kind: &str, lags: usize) -> PyResult<Array<'py>> {
        let values = run(py, || {
            LAGS.check(lags)?;
            let covariances = self.0.covariances(lags)?;
            Ok(match kind {
                "pacf" => {
                    [vec![1.0], second_order::durbin_levinson(&covariances)?.reflections].concat()
                }
                _ => covariances.into_iter().map(|own| own * self.1).collect(),
            })
        })?;
        Ok(PyArray1::from_vec(py, values))
    }

    fn spectral_density<'py>(&self, frequencies: Input<'py>) -> PyResult<Array<'py>> {
        array_from(&frequencies, |all| {
            Ok(all.into_iter().map(|own| self.1 * self.0.spectral_density(own)).collect())
        })
    }
}

#[pyfunction]
pub fn fractional_difference<'py>(series: Input<'py>, d: f64) -> PyResult<Array<'py>> {
    array_from(&series, |series| Ok(long_memory::difference(&series, d)))
}

/// The estimate of `d` from the lowest `count` frequencies, and its standard error.
#[pyfunction]
pub fn memory(series: Input, count: usize, by_regression: bool) -> PyResult<(f64, f64)> {
    let estimate =
        if by_regression { semiparametric::log_periodogram } else { semiparametric::local_whittle };
    on_series(&series, |series| estimate(&series, count))
}
