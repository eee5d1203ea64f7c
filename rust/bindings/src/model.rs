use finseries_core::Error;
use finseries_core::model::{self, Series};
use finseries_core::record::Record;
use pyo3::prelude::*;

use crate::call::{Input, Table, columns, exception, run, table, values};
use crate::fit::Fit;

#[pyclass(frozen, module = "finseries._core")]
pub struct Recipe(pub model::Recipe);

#[pymethods]
impl Recipe {
    #[new]
    fn new(py: Python, description: &str, regressors: Vec<String>) -> PyResult<Self> {
        run(py, || model::Recipe::parse(description, &regressors).map(Self))
    }

    /// The names of the parameters; `None` if the data choose the model.
    #[getter]
    fn names(&self) -> Option<Vec<String>> {
        self.0.model().map(|model| model.parameters().names.clone())
    }

    fn fit(
        &self,
        py: Python,
        series: Input,
        regressors: Vec<Input>,
        period: usize,
    ) -> PyResult<Fit> {
        let series = Series { values: values(&series), regressors: columns(&regressors), period };
        run(py, || self.0.fit(series, None).map(Fit))
    }

    /// The fit, without its data, whose record this is.
    fn restore(&self, py: Python, record: &[u8], regressors: Vec<String>) -> PyResult<Fit> {
        run(py, || Record::from_bytes(record)?.into_fit(&self.0, &regressors).map(Fit))
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        steps: usize,
        paths: usize,
        seed: u64,
    ) -> PyResult<Table<'py>> {
        let undecided =
            "a model that the data choose cannot be simulated; fit it and simulate the fit";
        let model = self.0.model().ok_or_else(|| exception(py, Error::Input(undecided.into())))?;
        table(py, run(py, || model::simulate(&**model, steps, paths, seed))?.values, steps)
    }
}
