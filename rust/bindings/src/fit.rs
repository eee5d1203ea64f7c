use finseries_core::forecast::Method;
use finseries_core::model::{self, CovarianceKind};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::call::{Array, Table, named, run, table};
use crate::forecast::Forecast;

#[pyclass(frozen, module = "finseries._core")]
pub struct Fit(pub model::Fit);

#[pymethods]
impl Fit {
    #[getter]
    fn params<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, &self.0.estimate.parameters)
    }

    #[getter]
    fn held(&self) -> Vec<bool> {
        self.0.model.parameters().held.iter().map(Option::is_some).collect()
    }

    #[getter]
    fn constrained(&self) -> Vec<usize> {
        self.0.estimate.constrained.clone()
    }

    #[getter]
    fn loglik(&self) -> f64 {
        self.0.estimate.loglik
    }

    #[getter]
    fn nobs(&self) -> usize {
        self.0.estimate.nobs
    }

    #[getter]
    fn passes(&self) -> usize {
        self.0.estimate.passes
    }

    #[getter]
    fn status(&self) -> &'static str {
        self.0.estimate.status.name()
    }

    #[getter]
    fn warning(&self) -> Option<&str> {
        self.0.estimate.warning.as_deref()
    }

    #[getter]
    fn criteria(&self) -> [f64; 3] {
        self.0.estimate.criteria(self.0.model.parameters().free_count())
    }

    fn covariance<'py>(&self, py: Python<'py>, kind: &str) -> PyResult<Table<'py>> {
        use CovarianceKind::{Hessian, OuterProduct, Robust};
        let kind = named(kind, &[("hessian", Hessian), ("opg", OuterProduct), ("robust", Robust)])?;
        let covariance = run(py, || self.0.covariance(kind))?;
        table(py, covariance.as_slice().to_vec(), covariance.nrows())
    }

    fn series<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, &self.0.series)
    }

    fn residuals<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_slice(py, &run(py, || self.0.in_sample())?.residuals))
    }

    fn std_residuals<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_vec(py, run(py, || self.0.standardised_residuals())?))
    }

    fn volatility<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_slice(py, &run(py, || self.0.in_sample())?.volatility))
    }

    fn forecast(
        &self,
        py: Python,
        steps: usize,
        method: &str,
        paths: usize,
        seed: u64,
    ) -> PyResult<Forecast> {
        use Method::{Auto, Bootstrap, Simulate};
        let method =
            named(method, &[("auto", Auto), ("simulate", Simulate), ("bootstrap", Bootstrap)])?;
        run(py, || self.0.forecast(steps, method, paths, seed).map(Forecast))
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        steps: usize,
        paths: usize,
        seed: u64,
    ) -> PyResult<Table<'py>> {
        table(py, run(py, || self.0.simulate(steps, paths, seed))?.values, steps)
    }
}
