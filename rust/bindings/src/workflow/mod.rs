//! Panels, backtests and the tests that evaluate them.

pub mod backtest;
pub mod evaluation;
pub mod panel;

use finseries_core::Error;
use finseries_core::model::Status;
use finseries_core::workflow::Workers;
use finseries_core::workflow::panel::Outcome;
use pyo3::prelude::*;

use crate::call::run;

/// The number of threads, and a function to tell of progress.
#[derive(FromPyObject)]
pub struct Crew(usize, Py<PyAny>);

impl Crew {
    fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Workers) -> finseries_core::Result<T> + Send,
    ) -> PyResult<T> {
        let mut raised = None;
        let progress = &mut |share: f64| {
            raised = Python::attach(|py| self.1.call1(py, (share,)).err());
            if raised.is_some() { Err(Error::Interrupted) } else { Ok(()) }
        };
        let outcome = run(py, || work(&mut Workers { threads: self.0, progress }));
        raised.map_or(outcome, Err)
    }
}

/// An item, a message, and the position that the message calls `{place}`.
type Note = (usize, String, Option<usize>);

fn note(item: usize, error: Error) -> Note {
    match error {
        Error::Value(position, message) => (item, message, Some(position)),
        other => (item, other.to_string(), None),
    }
}

/// The place of a status among `STATUSES`; a failure comes last.
pub const STATUSES: [&str; 5] = ["converged", "boundary", "degenerate", "not_converged", "failed"];
const FAILED: u8 = 4;

fn code(status: Status) -> u8 {
    STATUSES.iter().position(|&name| name == status.name()).expect("every status is listed") as u8
}

#[derive(IntoPyObject, Default)]
pub struct Report {
    statuses: Vec<u8>,
    failures: Vec<Note>,
    fallbacks: Vec<Note>,
    warnings: Vec<Note>,
}

impl Report {
    fn of<T>(
        outcomes: Vec<finseries_core::Result<Outcome<T>>>,
        mut keep: impl FnMut(Option<(T, bool)>),
    ) -> Self {
        let mut report = Self::default();
        for (i, outcome) in outcomes.into_iter().enumerate() {
            report.statuses.push(outcome.as_ref().map_or(FAILED, |outcome| code(outcome.status)));
            match outcome {
                Ok(Outcome { kept, warning, fell_back, .. }) => {
                    keep(Some((kept, fell_back.is_some())));
                    report.warnings.extend(warning.map(|warning| (i, warning, None)));
                    report.fallbacks.extend(fell_back.map(|error| note(i, *error)));
                }
                Err(error) => {
                    keep(None);
                    report.failures.push(note(i, error));
                }
            }
        }
        report
    }
}
