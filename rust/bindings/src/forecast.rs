use finseries_core::forecast;
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::call::{Array, Input, Table, run, table, values};

#[pyclass(frozen, module = "finseries._core")]
pub struct Forecast(pub forecast::Forecast);

#[pymethods]
impl Forecast {
    #[getter]
    fn is_cumulative(&self) -> bool {
        self.0.cumulative
    }

    #[getter]
    fn exploded(&self) -> f64 {
        self.0.exploded()
    }

    /// A row for each step.
    fn probabilities<'py>(&self, py: Python<'py>) -> PyResult<Table<'py>> {
        let rows = run(py, || self.0.probabilities())?;
        table(py, rows.concat(), rows.len())
    }

    fn cumulative(&self) -> Self {
        Self(self.0.cumulative())
    }

    fn mean<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_slice(py, &run(py, || self.0.moments())?.mean))
    }

    fn variance<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_slice(py, &run(py, || self.0.moments())?.variance))
    }

    fn shock_variance<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_slice(py, &run(py, || self.0.moments())?.shock_variance))
    }

    fn quantile<'py>(&self, py: Python<'py>, probability: f64) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_vec(py, run(py, || self.0.quantile(probability))?))
    }

    fn cdf<'py>(&self, py: Python<'py>, bounds: Input) -> PyResult<Array<'py>> {
        let bounds = values(&bounds);
        Ok(PyArray1::from_vec(py, run(py, || self.0.cdf(&bounds))?))
    }

    fn crps<'py>(&self, py: Python<'py>, outcomes: Input) -> PyResult<Array<'py>> {
        let outcomes = values(&outcomes);
        Ok(PyArray1::from_vec(py, run(py, || self.0.crps(&outcomes))?))
    }

    fn lower_tail_mean<'py>(&self, py: Python<'py>, probability: f64) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_vec(py, run(py, || self.0.lower_tail_mean(probability))?))
    }
}
