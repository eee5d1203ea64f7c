//! Forecasts as distributions: closed forms where they are exact, simulation elsewhere.

mod distribution;
mod empirical;
mod explosion;
mod marginals;
mod mixture;
mod process;

pub use distribution::{Forecast, Method, Sampling};
pub use explosion::Extent;
pub use marginals::{LocationScale, Marginals, Moments};
pub use mixture::{Mixture, MixtureProcess};
pub use process::{Horizon, Paths, Process, StateReader};

use std::sync::OnceLock;

use crate::Result;

/// The cell's value, computed if need be. A failure, such as an interrupt, is not remembered.
pub(crate) fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => compute().map(|value| cell.get_or_init(|| value)),
    }
}
