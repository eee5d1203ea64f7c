use std::sync::Arc;

use finseries_core::arima::{Arima, Orders};
use finseries_core::law::LawKind;
use finseries_core::{model, volatility};
use pyo3::prelude::*;

use crate::call::{Input, Table, named, run, table, values};
use crate::fit::Fit;

/// `(p, d, q)`, `(P, D, Q, s)` and whether there is a constant.
type Mean = ([usize; 3], [usize; 4], Option<bool>);
type Fixed = Vec<(String, f64)>;

#[pyclass(frozen, module = "finseries._core")]
pub struct Model(Arc<dyn model::Model>);

#[pymethods]
impl Model {
    #[staticmethod]
    fn arima(py: Python, mean: Mean, fixed: Fixed) -> PyResult<Self> {
        run(py, || Ok(Self(Arc::new(Arima::new(Orders::new(mean.0, mean.1, mean.2)?, &fixed)?))))
    }

    #[staticmethod]
    fn volatility(
        py: Python,
        family: &str,
        lags: (usize, usize),
        mean: Mean,
        law: &str,
        fixed: Fixed,
    ) -> PyResult<Self> {
        let law = named(law, &LawKind::NAMES)?;
        let (shock_lags, variance_lags) = lags;
        run(py, || {
            let mean = Orders::new(mean.0, mean.1, mean.2)?;
            let specification =
                volatility::Specification { mean, shock_lags, variance_lags, law, fixed: &fixed };
            volatility::model(family, specification).map(Self)
        })
    }

    #[getter]
    fn names(&self) -> Vec<String> {
        self.0.parameters().names.clone()
    }

    fn fit(&self, py: Python, series: Input) -> PyResult<Fit> {
        let series = values(&series);
        run(py, || model::Fit::new(self.0.clone(), series).map(Fit))
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        steps: usize,
        paths: usize,
        seed: u64,
    ) -> PyResult<Table<'py>> {
        table(py, run(py, || model::simulate(&*self.0, steps, paths, seed))?.values, steps)
    }
}
