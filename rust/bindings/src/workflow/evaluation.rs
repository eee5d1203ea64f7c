use finseries_core::workflow::evaluation;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::call::{Input, run, values};

#[pyfunction]
pub fn independence(counts: [[f64; 2]; 2]) -> evaluation::Verdict {
    evaluation::independence(counts)
}

#[pyfunction]
pub fn breach_tests(breaches: PyReadonlyArray1<bool>, chance: f64) -> [evaluation::Verdict; 3] {
    evaluation::breach_tests(&breaches.as_array().to_vec(), chance)
}

#[pyfunction]
pub fn uniformity(shares: Input) -> evaluation::Verdict {
    evaluation::uniformity(values(&shares))
}

#[pyfunction]
pub fn equal_accuracy(
    py: Python,
    differences: Input,
    steps: usize,
) -> PyResult<evaluation::Verdict> {
    let differences = values(&differences);
    run(py, || evaluation::equal_accuracy(&differences, steps))
}
