//! A model, a series and the estimate: everything else is derived from these when asked for.

use std::sync::{Arc, OnceLock};

use super::{Choice, CovarianceKind, Estimate, Model, Predictions, Series, Standardised, Status};
use crate::error::require;
use crate::forecast::{Forecast, Horizon, Method, Paths, Process, Sampling, cached};
use crate::law::Shocks;
use crate::numeric::linalg::Matrix;
use crate::numeric::sums::{mean, mean_square};
use crate::{Error, Result};

pub struct Fit {
    pub model: Arc<dyn Model>,
    pub estimate: Arc<Estimate>,
    /// How the model was chosen, if the data chose it.
    pub choice: Option<Arc<Choice>>,
    /// Those of the estimate, with the terms of any updates added.
    pub loglik: f64,
    pub nobs: usize,
    data: Option<Arc<Stretch>>,
    process: OnceLock<Arc<dyn Process>>,
    in_sample: OnceLock<Predictions>,
}

/// The estimation sample, or one update, linked to what came before so that updating copies nothing.
struct Stretch {
    series: Series,
    earlier: Option<Arc<Stretch>>,
}

impl Drop for Stretch {
    /// A loop, since recursion would overflow the stack after many updates.
    fn drop(&mut self) {
        let mut earlier = self.earlier.take();
        while let Some(mut stretch) = earlier.and_then(Arc::into_inner) {
            earlier = stretch.earlier.take();
        }
    }
}

impl Fit {
    pub fn estimate(model: Arc<dyn Model>, series: Series, near: Option<&[f64]>) -> Result<Self> {
        let estimate = Estimate::of(&*model, &series, near)?;
        Ok(Self::new(model, estimate, None).with_data(series, None))
    }

    /// A fit that has neither data nor state until it is given some.
    pub fn new(model: Arc<dyn Model>, estimate: Estimate, choice: Option<Choice>) -> Self {
        Self {
            model,
            loglik: estimate.loglik,
            nobs: estimate.nobs,
            estimate: Arc::new(estimate),
            choice: choice.map(Arc::new),
            data: None,
            process: OnceLock::new(),
            in_sample: OnceLock::new(),
        }
    }

    /// With the estimation sample, and whatever came after it.
    pub fn with_data(self, sample: Series, later: Option<Series>) -> Self {
        let first = Arc::new(Stretch { series: sample, earlier: None });
        let data = later
            .into_iter()
            .fold(first, |earlier, series| Arc::new(Stretch { series, earlier: Some(earlier) }));
        Self { data: Some(data), ..self }
    }

    pub fn with_process(self, process: Box<dyn Process>) -> Self {
        Self { process: OnceLock::from(Arc::from(process)), ..self }
    }

    /// A fit that still forecasts and updates.
    pub fn without_data(&self) -> Result<Self> {
        Ok(Self {
            model: self.model.clone(),
            estimate: self.estimate.clone(),
            choice: self.choice.clone(),
            data: None,
            process: OnceLock::from(self.process()?.clone()),
            in_sample: OnceLock::new(),
            ..*self
        })
    }

    /// Takes in later values without estimating again.
    pub fn update(&self, series: Series) -> Result<Self> {
        series.require_summable()?;
        let process = self.process()?;
        let filtered = process.advance(&series)?;
        let Predictions { mean, volatility, .. } = &filtered.predictions;
        if self.estimate.status == Status::Degenerate {
            self.check_still_perfect(&series.values, mean)?;
        }
        let loglik: f64 = filtered.predictions.log_densities(process.law()).sum();
        Ok(Self {
            loglik: self.loglik + (loglik + filtered.loglik_adjustment),
            nobs: self.nobs
                + series
                    .values
                    .iter()
                    .zip(volatility)
                    .filter(|(y, sd)| !(*y + *sd).is_nan())
                    .count(),
            data: self
                .data
                .clone()
                .map(|earlier| Arc::new(Stretch { series, earlier: Some(earlier) })),
            process: OnceLock::from(Arc::from(filtered.process)),
            ..self.without_data()?
        })
    }

    /// A perfect fit has no variance to explain a surprise with, and would go on reporting no risk.
    fn check_still_perfect(&self, values: &[f64], predictions: &[f64]) -> Result<()> {
        let size = self.estimate.sample_facts.first().copied().unwrap_or(0.0);
        let surprises =
            |(y, predicted): (&f64, &f64)| (y - predicted).abs() > 1e-8 * size.max(y.abs());
        match values.iter().zip(predictions).position(surprises) {
            Some(t) => Err(Error::Value(t, "the fit has zero variance, and the value at {place} contradicts it; fit the model again".into())),
            None => Ok(()),
        }
    }

    pub fn has_data(&self) -> bool {
        self.data.is_some()
    }

    /// The estimation sample, and all updates joined if there are any.
    pub fn data(&self) -> Result<(&Series, Option<Series>)> {
        require!(
            self.has_data(),
            "this needs the series, and the fit was saved with data=False; save it with its data"
        );
        let mut stretches: Vec<&Stretch> =
            std::iter::successors(self.data.as_deref(), |s| s.earlier.as_deref()).collect();
        let sample = &stretches.pop().expect("checked above").series;
        let later = stretches.iter().rev().fold(None, |joined: Option<Series>, stretch| {
            let mut joined = joined.unwrap_or_default();
            joined.append(&stretch.series);
            Some(joined)
        });
        Ok((sample, later))
    }

    /// Everything that the fit has seen.
    pub fn series(&self) -> Result<Series> {
        let (sample, later) = self.data()?;
        let mut series = sample.clone();
        later.iter().for_each(|later| series.append(later));
        Ok(series)
    }

    pub fn process(&self) -> Result<&Arc<dyn Process>> {
        if self.process.get().is_none() {
            self.in_sample()?;
        }
        Ok(self.process.get().expect("filtering sets the process"))
    }

    pub fn in_sample(&self) -> Result<&Predictions> {
        cached(&self.in_sample, || {
            let (sample, later) = self.data()?;
            let mut filtered = self.model.filter(&self.estimate.parameters, sample)?;
            if let Some(later) = later {
                let more = filtered.process.advance(&later)?;
                filtered.predictions.mean.extend(more.predictions.mean);
                filtered.predictions.volatility.extend(more.predictions.volatility);
                filtered.predictions.standardised.extend(more.predictions.standardised);
                filtered.process = more.process;
            }
            self.process.get_or_init(|| filtered.process.into());
            Ok(filtered.predictions)
        })
    }

    pub fn criteria(&self) -> [f64; 3] {
        self.estimate.criteria_at(self.loglik, self.nobs, self.model.parameters().free_count())
    }

    pub fn covariance(&self, kind: CovarianceKind) -> Result<Matrix> {
        let Estimate { information, parameters, .. } = &*self.estimate;
        let scores = || {
            let sample = self.data()?.0;
            match self.model.scores(parameters, sample) {
                Some(by_parameter) => Ok(information.jacobian.tr_mul(&by_parameter?)),
                None => {
                    information.differenced_scores(parameters, |at| self.model.terms(at, sample))
                }
            }
        };
        Ok(match kind {
            _ if information.hessian.is_empty() => information.inverse_hessian(),
            CovarianceKind::Hessian => information.inverse_hessian(),
            CovarianceKind::OuterProduct => information.inverse_outer_product(&scores()?),
            CovarianceKind::Robust => information.sandwich(&scores()?),
        })
    }

    /// The estimate of each missing value, and its variance.
    pub fn interpolate(&self) -> Result<Vec<(f64, f64)>> {
        let estimates = self.model.interpolate(&self.estimate.parameters, &self.series()?);
        estimates.unwrap_or_else(|| {
            Err(Error::Input("this model does not interpolate; fit an ARIMA for that".into()))
        })
    }

    pub fn forecast(
        &self,
        horizon: Horizon,
        method: Method,
        paths: usize,
        seed: u64,
    ) -> Result<Forecast> {
        let process = self.process()?.clone();
        let shocks = match method {
            Method::Bootstrap => Shocks::resampled(self.shock_pool()?, seed),
            _ => Shocks::of_law(process.law(), seed),
        };
        Forecast::new(process, horizon, method, Sampling { paths, shocks })
    }

    /// Paths that continue the series.
    pub fn simulate(&self, horizon: &Horizon, paths: usize, seed: u64) -> Result<Paths> {
        Paths::of_law(&**self.process()?, horizon, paths, seed)
    }

    /// The standardised residuals, moved to mean zero and variance one: any other mean would add
    /// a drift to the model, and any other variance would change its persistence.
    fn shock_pool(&self) -> Result<Vec<f64>> {
        if self.estimate.status == Status::Degenerate {
            return Ok(vec![0.0]);
        }
        let mut pool = match self.model.table("shocks", self) {
            Some(own) => own?.concat(),
            None => self.in_sample()?.standardised.clone(),
        };
        pool.retain(|z| z.is_finite());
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
    Paths::of_law(&*model.unconditional(&values)?, &Horizon::plain(steps), paths, seed)
}
