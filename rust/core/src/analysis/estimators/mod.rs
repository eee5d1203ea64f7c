//! Estimates of linear models that need no search.

mod direct;
mod hannan_rissanen;
mod least_squares;
mod yule_walker;

pub use direct::direct_forecast;
pub use hannan_rissanen::hannan_rissanen;
pub use least_squares::{Residuals, least_squares};
pub use yule_walker::{YuleWalker, yule_walker};

pub struct Estimate {
    /// The mean, the AR and MA coefficients, and the variance of the shocks.
    pub params: Vec<f64>,
    pub std_errors: Vec<f64>,
    pub nobs: usize,
    /// The criterion at orders 0, 1, ..., if the order was chosen.
    pub criteria: Vec<f64>,
}

/// The largest order of an autoregression that is considered unless the caller says.
fn usual_most(length: usize) -> usize {
    ((10.0 * (length as f64).log10()) as usize).min(length / 5)
}
