//! The description of a volatility model.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Volatility;
use super::families::{Aparch, Egarch, Figarch, Garch};
use super::family::Family;
use super::layout::Layout;
use crate::arima::ArimaSpec;
use crate::error::require;
use crate::law::LawKind;
use crate::model::{Fixed, Model};
use crate::{Result, limits};

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum FamilyName {
    Arch,
    #[default]
    Garch,
    Igarch,
    Gjr,
    Egarch,
    Aparch,
    Figarch,
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Presample {
    /// The mean squared residual.
    #[default]
    Sample,
    /// An exponentially weighted mean of the first squared residuals.
    Backcast,
    /// The variance of the residuals, with shocks of zero, and no terms until all lags are observed.
    Conditional,
}

/// What the premium of a GARCH-in-mean model multiplies.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum InMean {
    Std,
    Variance,
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MeanName {
    #[default]
    Constant,
    Zero,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum MeanSpec {
    Named(MeanName),
    Arima(ArimaSpec),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct VolatilitySpec {
    pub model: FamilyName,
    pub p: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub q: Option<usize>,
    pub mean: MeanSpec,
    pub dist: LawKind,
    pub presample: Presample,
    pub in_mean: Option<InMean>,
    /// The regressors that enter the variance; the others enter the mean.
    pub variance_regressors: Option<Vec<String>>,
    pub fixed: Option<Fixed>,
}

impl VolatilitySpec {
    pub fn build(&self, regressors: &[String]) -> Result<Arc<dyn Model>> {
        match self.model {
            FamilyName::Arch | FamilyName::Garch | FamilyName::Igarch => {
                self.of::<Garch<false>>(regressors)
            }
            FamilyName::Gjr => self.of::<Garch<true>>(regressors),
            FamilyName::Egarch => self.of::<Egarch>(regressors),
            FamilyName::Aparch => self.of::<Aparch>(regressors),
            FamilyName::Figarch => self.of::<Figarch>(regressors),
        }
    }

    fn of<F: Family>(&self, regressors: &[String]) -> Result<Arc<dyn Model>> {
        limits::ORDER.check(self.p.max(self.q.unwrap_or(0)))?;
        require!(
            self.p >= 1 || self.model == FamilyName::Figarch,
            "p must be at least 1: it counts the lags of the shock"
        );
        let in_variance = self.variance_regressors.clone().unwrap_or_default();
        for name in &in_variance {
            require!(
                regressors.contains(name),
                "variance_regressors names '{name}', but exog has no such column"
            );
        }
        let mean = match &self.mean {
            MeanSpec::Named(name) => {
                ArimaSpec { constant: Some(*name == MeanName::Constant), ..ArimaSpec::default() }
            }
            MeanSpec::Arima(spec) => spec.clone(),
        };
        let of_mean: Vec<String> =
            regressors.iter().filter(|name| !in_variance.contains(name)).cloned().collect();
        let mut fixed = mean.fixed.clone().unwrap_or_default();
        fixed.extend(self.fixed.clone().unwrap_or_default());
        let layout = Layout::new::<F>(self, mean.orders(&of_mean)?, regressors, in_variance);
        Ok(Arc::new(Volatility::<F>::new(layout, &fixed)?))
    }
}
