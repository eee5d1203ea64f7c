//! What every model provides, and the fit that is built on it.

mod covariance;
mod estimate;
mod fit;
mod parameters;
mod recipe;
mod regression;
mod selection;
mod series;
mod standardise;

pub use covariance::{CovarianceKind, Information};
pub use estimate::{Estimate, Status};
pub use fit::{Fit, simulate};
pub use parameters::{Fixed, Parameters, numbered};
pub use recipe::Recipe;
pub use regression::{Column, Regression};
pub use selection::{Candidate, Choice, Criterion, Selection, Selector};
pub use series::Series;
pub use standardise::Standardised;

use crate::Result;
use crate::forecast::{Process, StateReader};
use crate::law::Law;
use crate::numeric::linalg::Matrix;

/// A specification without data. All values cross this interface in the caller's units.
pub trait Model: Send + Sync {
    fn parameters(&self) -> &Parameters;

    /// The least number of observed values that can be fitted.
    fn shortest_series(&self) -> usize;

    /// `near` is an estimate from much the same problem. With it the search may be local.
    fn estimate(&self, series: &Series, near: Option<&[f64]>) -> Result<Estimate>;

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered>;

    /// The derivatives of each term of the log-likelihood: one row for each free or held
    /// parameter, one column for each term. Without them, those of [`Self::terms`] are differenced.
    fn scores(&self, _parameters: &[f64], _series: &Series) -> Option<Result<Matrix>> {
        None
    }

    /// Each term of the log-likelihood.
    fn terms(&self, parameters: &[f64], series: &Series) -> Result<Vec<f64>> {
        let Filtered { predictions, process, .. } = self.filter(parameters, series)?;
        Ok(predictions.log_densities(process.law()).collect())
    }

    /// The process before any data, from which the model itself is simulated.
    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>>;

    /// The process that wrote this state with [`Process::write_state`].
    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>>;

    /// Numbers that an estimate implies, by name, if the model has such a property.
    fn property(
        &self,
        _name: &str,
        _estimate: &Estimate,
        _arguments: &[f64],
    ) -> Option<Result<Vec<f64>>> {
        None
    }

    /// Columns with a value for each step of the fit, by name, if the model has such a table.
    /// `"shocks"` takes the place of the standardised residuals in a bootstrap.
    fn table(&self, _name: &str, _fit: &Fit) -> Option<Result<Vec<Vec<f64>>>> {
        None
    }

    /// The best estimate of each missing value and its variance, if the model has such estimates.
    fn interpolate(
        &self,
        _parameters: &[f64],
        _series: &Series,
    ) -> Option<Result<Vec<(f64, f64)>>> {
        None
    }
}

/// One-step predictions through a series, and the process as it stands after it.
pub struct Filtered {
    pub predictions: Predictions,
    /// What the log-likelihood has beyond the log densities of the standardised shocks over their
    /// volatilities.
    pub loglik_adjustment: f64,
    pub process: Box<dyn Process>,
}

impl Filtered {
    /// For a process whose terms of the log-likelihood sum to `loglik`, whatever its law.
    pub fn with_loglik(predictions: Predictions, loglik: f64, process: Box<dyn Process>) -> Self {
        let loglik_adjustment = loglik - predictions.log_densities(process.law()).sum::<f64>();
        Self { predictions, loglik_adjustment, process }
    }
}

/// One value for each step of a series, NaN where there is none.
pub struct Predictions {
    pub mean: Vec<f64>,
    pub volatility: Vec<f64>,
    pub standardised: Vec<f64>,
}

impl Predictions {
    pub fn unknown(len: usize) -> Self {
        let blank = vec![f64::NAN; len];
        Self { mean: blank.clone(), volatility: blank.clone(), standardised: blank }
    }

    /// Those of the steps that have a shock, if the standardised shocks follow `law`.
    pub fn log_densities(&self, law: Law) -> impl Iterator<Item = f64> {
        let log_density = law.log_density();
        let terms = self.standardised.iter().zip(&self.volatility).filter(|(z, _)| !z.is_nan());
        terms.map(move |(&z, deviation)| log_density(z) - deviation.ln())
    }

    #[inline]
    pub fn set(&mut self, t: usize, mean: f64, volatility: f64, shock: f64) {
        (self.mean[t], self.volatility[t]) = (mean, volatility);
        self.standardised[t] = if volatility > 0.0 { shock / volatility } else { f64::NAN };
    }
}
