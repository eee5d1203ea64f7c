use finseries_core::analysis::kernel::{self, Kernel, Method, Rule};
use finseries_core::{Result, interrupt};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::call::{Array, Input, Table, columns, named, run, table, values};

/// The names of the kernel and the method.
type Form = (String, String);

fn form((kernel, method): Form) -> PyResult<(Kernel, Method)> {
    Ok((named(&kernel, &Kernel::NAMES)?, named(&method, &Method::NAMES)?))
}

/// Runs `work` on copies of the regressors and the target.
fn on_data<T: Send>(
    x: &[Input],
    y: &Input,
    work: impl FnOnce(&[&[f64]], &[f64]) -> Result<T> + Send,
) -> PyResult<T> {
    let (x, target) = (columns(x), values(y));
    run(y.py(), || work(&x.iter().map(Vec::as_slice).collect::<Vec<_>>(), &target))
}

#[pyfunction]
pub fn kernel_bandwidths(
    x: Vec<Input>,
    y: Input,
    names: Form,
    rule: &str,
    weights: Option<Input>,
) -> PyResult<Vec<f64>> {
    let ((kernel, method), rule) = (form(names)?, named(rule, &Rule::NAMES)?);
    let weights = weights.as_ref().map(values);
    on_data(&x, &y, |x, y| kernel::bandwidths(x, y, kernel, method, rule, weights.as_deref()))
}

#[pyfunction]
pub fn require_distinct(x: Vec<Input>, y: Input, names: Vec<String>) -> PyResult<()> {
    on_data(&x, &y, |x, _| kernel::require_distinct(x, &names))
}

#[pyclass(frozen, module = "finseries._core")]
pub struct Smoother(kernel::Smoother);

#[pymethods]
impl Smoother {
    #[new]
    fn new(x: Vec<Input>, y: Input, names: Form, bandwidths: Vec<f64>) -> PyResult<Self> {
        let (kernel, method) = form(names)?;
        on_data(&x, &y, |x, y| kernel::Smoother::new(x, y, kernel, method, &bandwidths).map(Self))
    }

    /// The fitted values, the sum of the leverages and the cross-validation score.
    fn in_sample<'py>(
        &self,
        py: Python<'py>,
        weights: Option<Input>,
    ) -> PyResult<(Array<'py>, f64, f64)> {
        let found = run(py, || self.0.in_sample())?;
        let score = found.score(weights.as_ref().map(values).as_deref());
        Ok((PyArray1::from_vec(py, found.fitted), found.leverages.iter().sum(), score))
    }

    /// A row for each of the points, which come one after another: its estimate or its slopes.
    fn at<'py>(&self, points: Input<'py>, slopes: bool) -> PyResult<Table<'py>> {
        let (cells, d) = (values(&points), self.0.dimensions());
        let (rows, width) = (cells.len() / d, if slopes { d } else { 1 });
        let found = run(points.py(), || {
            let mut found = vec![0.0; rows * width];
            for (point, row) in cells.chunks_exact(d).zip(found.chunks_exact_mut(width)) {
                interrupt::check()?;
                if slopes {
                    self.0.slopes_at(point, row);
                } else {
                    row[0] = self.0.at(point);
                }
            }
            Ok(found)
        })?;
        table(points.py(), found, rows)
    }
}
