//! A model, a series and the estimate: everything else is derived from these when asked for.

use std::sync::{Arc, OnceLock};

use super::{CovarianceKind, Estimate, Model, Standardised, Status};
use crate::error::require;
use crate::forecast::{Forecast, Method, Paths, Process, Sampling};
use crate::law::Shocks;
use crate::numeric::linalg::Matrix;
use crate::numeric::sums::{mean, mean_square};
use crate::{Error, Result};

pub struct Fit {
    pub model: Arc<dyn Model>,
    pub series: Vec<f64>,
    pub estimate: Estimate,
    filtered: OnceLock<InSample>,
}

pub struct InSample {
    pub residuals: Vec<f64>,
    pub volatility: Vec<f64>,
    process: Arc<dyn Process>,
}

impl Fit {
    pub fn new(model: Arc<dyn Model>, series: Vec<f64>) -> Result<Self> {
        let (given, needed) = (series.len(), model.shortest_series());
        require!(
            given >= needed,
            "this model needs at least {needed} observations, and the series has {given}; \
             give a longer series or choose a smaller model"
        );
        let mut estimate = model.estimate(&series)?;
        model.parameters().restore_held(&mut estimate.parameters);
        Ok(Self { model, series, estimate, filtered: OnceLock::new() })
    }

    pub fn in_sample(&self) -> Result<&InSample> {
        crate::forecast::cached(&self.filtered, || {
            let filtered = self.model.filter(&self.estimate.parameters, &self.series)?;
            let process = filtered.process.into();
            Ok(InSample { residuals: filtered.residuals, volatility: filtered.volatility, process })
        })
    }

    /// NaN where there is no prediction, or where it is certain.
    pub fn standardised_residuals(&self) -> Result<Vec<f64>> {
        let InSample { residuals, volatility, .. } = self.in_sample()?;
        let ratio = |(e, &sd): (&f64, &f64)| if sd > 0.0 { e / sd } else { f64::NAN };
        Ok(residuals.iter().zip(volatility).map(ratio).collect())
    }

    pub fn covariance(&self, kind: CovarianceKind) -> Result<Matrix> {
        let Estimate { information, parameters, .. } = &self.estimate;
        let scores = || self.model.scores(parameters, &self.series);
        Ok(match kind {
            _ if information.hessian.is_empty() => information.inverse_hessian(),
            CovarianceKind::Hessian => information.inverse_hessian(),
            CovarianceKind::OuterProduct => information.inverse_outer_product(&scores()?),
            CovarianceKind::Robust => information.sandwich(&scores()?),
        })
    }

    pub fn forecast(
        &self,
        steps: usize,
        method: Method,
        paths: usize,
        seed: u64,
    ) -> Result<Forecast> {
        let process = self.in_sample()?.process.clone();
        let shocks = match method {
            Method::Bootstrap => Shocks::resampled(self.shock_pool()?, seed),
            _ => Shocks::of_law(process.law(), seed),
        };
        Forecast::new(process, steps, method, Sampling { paths, shocks })
    }

    /// Paths that continue the series.
    pub fn simulate(&self, steps: usize, paths: usize, seed: u64) -> Result<Paths> {
        Paths::of_law(&*self.in_sample()?.process, steps, paths, seed)
    }

    /// The standardised residuals, moved to mean zero and variance one: any other mean would add
    /// a drift to the model, and any other variance would change its persistence.
    fn shock_pool(&self) -> Result<Vec<f64>> {
        let mut pool = self.standardised_residuals()?;
        pool.retain(|z| z.is_finite());
        if self.estimate.status == Status::Degenerate {
            return Ok(vec![0.0]);
        }
        let centre = mean(&pool);
        require!(
            mean_square(&pool, centre) > 0.0,
            "there are no distinct residuals to resample; use method=\"auto\""
        );
        Ok(Standardised::new(pool, centre)?.values)
    }
}

/// Paths of a model whose parameters are all held.
pub fn simulate(model: &dyn Model, steps: usize, paths: usize, seed: u64) -> Result<Paths> {
    let parameters = model.parameters();
    let values = parameters.all_held(0..parameters.count()).ok_or_else(|| {
        let free = parameters.names.iter().zip(&parameters.held).filter(|(_, held)| held.is_none());
        let free: Vec<&str> = free.map(|(name, _)| name.as_str()).collect();
        Error::Input(format!(
            "a model can be simulated only with every parameter held; add {} to fixed=, \
             or fit the model and simulate the fit",
            free.join(", ")
        ))
    })?;
    Paths::of_law(&*model.unconditional(&values)?, steps, paths, seed)
}
