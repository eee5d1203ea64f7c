use finseries_core::forecast::{Horizon, Method};
use finseries_core::model::{self, CovarianceKind, Series};
use finseries_core::record::Record;
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::call::{Array, Input, Table, columns, named, run, table, values};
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
    fn names(&self) -> Vec<String> {
        self.0.model.parameters().names.clone()
    }

    /// The description of the model that the data chose, if they chose one.
    #[getter]
    fn chosen(&self) -> Option<&str> {
        self.0.choice.as_ref().map(|choice| choice.description.as_str())
    }

    #[getter]
    fn candidates(&self) -> Vec<(&str, f64, f64, usize, &str, f64)> {
        let rows = self.0.choice.iter().flat_map(|choice| &choice.candidates);
        rows.map(|row| {
            (&*row.description, row.criterion, row.loglik, row.free, &*row.status, row.weight)
        })
        .collect()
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
        self.0.loglik
    }

    #[getter]
    fn nobs(&self) -> usize {
        self.0.nobs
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
        self.0.criteria()
    }

    fn covariance<'py>(&self, py: Python<'py>, kind: &str) -> PyResult<Table<'py>> {
        use CovarianceKind::{Hessian, OuterProduct, Robust};
        let kind = named(kind, &[("hessian", Hessian), ("opg", OuterProduct), ("robust", Robust)])?;
        let covariance = run(py, || self.0.covariance(kind))?;
        table(py, covariance.as_slice().to_vec(), covariance.nrows())
    }

    fn series<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_vec(py, run(py, || self.0.series())?.values))
    }

    fn fitted<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_slice(py, &run(py, || self.0.in_sample())?.mean))
    }

    fn std_residuals<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_slice(py, &run(py, || self.0.in_sample())?.standardised))
    }

    fn volatility<'py>(&self, py: Python<'py>) -> PyResult<Array<'py>> {
        Ok(PyArray1::from_slice(py, &run(py, || self.0.in_sample())?.volatility))
    }

    /// The estimates of the missing values, and their variances.
    fn interpolate<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py>, Array<'py>)> {
        let (means, variances) = run(py, || self.0.interpolate())?.into_iter().unzip();
        Ok((PyArray1::from_vec(py, means), PyArray1::from_vec(py, variances)))
    }

    fn implied<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        arguments: Vec<f64>,
    ) -> PyResult<Option<Array<'py>>> {
        let found =
            run(py, || self.0.model.property(name, &self.0.estimate, &arguments).transpose())?;
        Ok(found.map(|numbers| PyArray1::from_vec(py, numbers)))
    }

    /// A row for each column of the model's table of this name.
    fn table<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Table<'py>> {
        let found = run(py, || self.0.model.table(name, &self.0).transpose())?.unwrap_or_default();
        table(py, found.concat(), found.len())
    }

    #[getter]
    fn has_data(&self) -> bool {
        self.0.has_data()
    }

    fn record<'py>(&self, py: Python<'py>, trimmed: bool) -> PyResult<Bound<'py, PyBytes>> {
        let record = run(py, || Record::of(&self.0))?;
        Ok(PyBytes::new(py, &if trimmed { record.trimmed() } else { record }.to_bytes()))
    }

    /// The values and then each regressor, and how many steps the estimation sample has.
    fn data<'py>(&self, py: Python<'py>) -> PyResult<(Vec<Array<'py>>, usize)> {
        let (series, estimated) =
            run(py, || Ok((self.0.series()?, self.0.data()?.0.values.len())))?;
        let all = std::iter::once(series.values).chain(series.regressors);
        Ok((all.map(|column| PyArray1::from_vec(py, column)).collect(), estimated))
    }

    /// The inverse of `data`.
    fn with_data(&self, py: Python, data: Vec<Input>, estimated: usize) -> PyResult<Self> {
        let mut regressors = columns(&data);
        run(py, || {
            let series = Series { values: regressors.remove(0), regressors, period: 0 };
            let later = (estimated < series.values.len())
                .then(|| series.slice(estimated..series.values.len()));
            Ok(Self(self.0.without_data()?.with_data(series.slice(0..estimated), later)))
        })
    }

    fn update(&self, py: Python, later: Input, regressors: Vec<Input>) -> PyResult<Self> {
        let series = Series { values: values(&later), regressors: columns(&regressors), period: 0 };
        run(py, || self.0.update(series).map(Self))
    }

    fn forecast(
        &self,
        py: Python,
        steps: usize,
        regressors: Vec<Input>,
        method: &str,
        paths: usize,
        seed: u64,
    ) -> PyResult<Forecast> {
        let (horizon, method) =
            (Horizon { steps, regressors: columns(&regressors) }, method_named(method)?);
        run(py, || self.0.forecast(horizon, method, paths, seed).map(Forecast))
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        steps: usize,
        regressors: Vec<Input>,
        paths: usize,
        seed: u64,
    ) -> PyResult<Table<'py>> {
        let horizon = Horizon { steps, regressors: columns(&regressors) };
        table(py, run(py, || self.0.simulate(&horizon, paths, seed))?.values, steps)
    }
}

pub fn method_named(name: &str) -> PyResult<Method> {
    named(
        name,
        &[("auto", Method::Auto), ("simulate", Method::Simulate), ("bootstrap", Method::Bootstrap)],
    )
}
