//! What every model provides, and the fit that is built on it.

mod covariance;
mod estimate;
mod fit;
mod parameters;
mod standardise;

pub use covariance::{CovarianceKind, Information};
pub use estimate::{Estimate, Status};
pub use fit::{Fit, simulate};
pub use parameters::{Parameters, numbered};
pub use standardise::Standardised;

use crate::Result;
use crate::forecast::Process;
use crate::numeric::linalg::Matrix;

/// A specification without data. All values cross this interface in the caller's units.
pub trait Model: Send + Sync {
    fn parameters(&self) -> &Parameters;

    /// The least length of a series that can be fitted.
    fn shortest_series(&self) -> usize;

    fn estimate(&self, series: &[f64]) -> Result<Estimate>;

    fn filter(&self, parameters: &[f64], series: &[f64]) -> Result<Filtered>;

    /// The derivatives of each term of the log-likelihood: one row for each free or held
    /// parameter, one column for each term.
    fn scores(&self, parameters: &[f64], series: &[f64]) -> Result<Matrix>;

    /// The process before any data, from which the model itself is simulated.
    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>>;
}

/// One-step predictions through a series. Both vectors are as long as the series, and NaN where
/// there is no prediction.
pub struct Filtered {
    pub residuals: Vec<f64>,
    pub volatility: Vec<f64>,
    /// The process as it stands after the last observation.
    pub process: Box<dyn Process>,
}
