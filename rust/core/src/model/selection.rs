//! Choosing a model from the data.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Estimate, Model, Series};
use crate::Result;

pub trait Selector: Send + Sync {
    fn select(&self, series: &Series) -> Result<Selection>;
}

pub struct Selection {
    pub model: Arc<dyn Model>,
    pub estimate: Estimate,
    pub choice: Choice,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Choice {
    /// The chosen model, as [`super::Recipe::parse`] reads it.
    pub description: String,
    /// Best first.
    pub candidates: Vec<Candidate>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Candidate {
    pub description: String,
    pub criterion: f64,
    pub loglik: f64,
    pub free: usize,
    /// The status of its fit, or why it was rejected.
    pub status: String,
    /// Its share of the forecast.
    pub weight: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Criterion {
    Aic,
    Aicc,
    Bic,
    /// Akaike's criterion of 1978, for ARMA orders alone.
    AkaikeBic,
}

impl Criterion {
    /// A gap in a criterion below this is a tie, which the model tried first wins.
    pub const TIE: f64 = 1e-6;

    pub const NAMES: [(&str, Self); 3] =
        [("aic", Self::Aic), ("aicc", Self::Aicc), ("bic", Self::Bic)];

    /// `deviance` is minus twice the log-likelihood. Akaike's 1978 criterion needs more than that;
    /// here Schwarz's stands in for it.
    pub fn at(self, deviance: f64, terms: usize, free: usize) -> f64 {
        let (n, k) = (terms as f64, free as f64);
        match self {
            Self::Aic => deviance + 2.0 * k,
            Self::Aicc if n > k + 1.0 || free == 0 => {
                deviance + 2.0 * k + 2.0 * k * (k + 1.0) / (n - k - 1.0).max(1.0)
            }
            Self::Aicc => f64::INFINITY,
            Self::Bic | Self::AkaikeBic => deviance + k * n.ln(),
        }
    }

    pub fn of(self, estimate: &Estimate, free: usize) -> f64 {
        let [aic, aicc, bic] = estimate.criteria(free);
        match self {
            Self::Aic => aic,
            Self::Aicc => aicc,
            Self::Bic | Self::AkaikeBic => bic,
        }
    }
}
