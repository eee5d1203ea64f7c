//! The one way into the core, and the conversions on either side of it.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::{Duration, Instant};

use finseries_core::{Error, interrupt};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

pyo3::import_exception!(finseries._errors, FinseriesError);
pyo3::import_exception!(finseries._errors, InputError);
pyo3::import_exception!(finseries._errors, PlacedError);

pub type Input<'py> = PyReadonlyArray1<'py, f64>;
pub type Array<'py> = Bound<'py, PyArray1<f64>>;
pub type Table<'py> = Bound<'py, PyArray2<f64>>;

const SIGNAL_POLL: Duration = Duration::from_millis(50);

/// A copy, since the caller may change the array once the GIL is released.
pub fn values(array: &Input) -> Vec<f64> {
    array.as_array().to_vec()
}

pub fn columns(arrays: &[Input]) -> Vec<Vec<f64>> {
    arrays.iter().map(values).collect()
}

/// A table from its rows, one after another.
pub fn table(py: Python<'_>, cells: Vec<f64>, rows: usize) -> PyResult<Table<'_>> {
    let columns = cells.len().checked_div(rows).unwrap_or(0);
    PyArray1::from_vec(py, cells).reshape([rows, columns])
}

/// Runs `work` without the GIL, stopping for Ctrl-C. A panic becomes an ordinary exception.
pub fn run<T: Send>(
    py: Python,
    work: impl FnOnce() -> finseries_core::Result<T> + Send,
) -> PyResult<T> {
    // The first use of NumPy runs Python code, and would panic if a signal were waiting by then.
    numpy::dtype::<f64>(py);
    let (outcome, signal) = py.detach(|| {
        let signal = Rc::new(RefCell::new(None));
        let (raised, mut last) = (signal.clone(), Instant::now());
        let poll = move || {
            if last.elapsed() >= SIGNAL_POLL {
                *raised.borrow_mut() = Python::try_attach(|py| py.check_signals().err()).flatten();
                last = Instant::now();
            }
            raised.borrow().is_some()
        };
        (catch_unwind(AssertUnwindSafe(|| interrupt::watching(poll, work))), signal.take())
    });
    match (outcome, signal) {
        (_, Some(signal)) => Err(signal),
        (Ok(result), None) => result.map_err(|error| exception(py, error)),
        (Err(panic), None) => Err(exception(py, Error::from_panic(&*panic))),
    }
}

pub fn exception(py: Python, error: Error) -> PyErr {
    match error {
        Error::UnknownParameter(name, known) => py
            .import("finseries._errors")
            .and_then(|errors| errors.call_method1("unknown", ("parameter", name, known)))
            .map_or_else(|error| error, PyErr::from_value),
        Error::Input(message) => InputError::new_err(message),
        Error::Value(position, message) => PlacedError::new_err((message, position)),
        Error::Bug(_) => FinseriesError::new_err(error.to_string()),
        Error::Interrupted => pyo3::exceptions::PyKeyboardInterrupt::new_err(()),
    }
}

/// The value paired with `name`. Python has already checked the caller's spelling.
pub fn named<T: Copy>(name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices.iter().find(|choice| choice.0 == name);
    found
        .map(|choice| choice.1)
        .ok_or_else(|| InputError::new_err(format!("unknown option {name}")))
}
