//! The distribution of each future step, for any process.

use std::sync::{Arc, OnceLock};

use super::{Horizon, Marginals, Moments, Paths, Process, cached, empirical};
use crate::error::require;
use crate::law::Shocks;
use crate::{Result, interrupt, limits};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    /// Closed forms where they are exact, and the fitted law's paths elsewhere.
    Auto,
    Simulate,
    Bootstrap,
}

pub struct Sampling {
    pub paths: usize,
    pub shocks: Shocks,
}

/// What a forecast shares with the forecast of its running sum.
struct Future {
    process: Arc<dyn Process>,
    horizon: Horizon,
    method: Method,
    sampling: Sampling,
    paths: OnceLock<Paths>,
}

pub struct Forecast {
    future: Arc<Future>,
    pub cumulative: bool,
    marginals: OnceLock<Box<dyn Marginals>>,
    moments: OnceLock<Moments>,
}

impl Forecast {
    pub fn new(
        process: Arc<dyn Process>,
        horizon: Horizon,
        method: Method,
        sampling: Sampling,
    ) -> Result<Self> {
        limits::HORIZON.check(horizon.steps)?;
        if method != Method::Auto {
            Paths::check_size(horizon.steps, sampling.paths)?;
        }
        Ok(Self::of(
            Arc::new(Future { process, horizon, method, sampling, paths: OnceLock::new() }),
            false,
        ))
    }

    fn of(future: Arc<Future>, cumulative: bool) -> Self {
        Self { future, cumulative, marginals: OnceLock::new(), moments: OnceLock::new() }
    }

    /// The forecast of the running sum, on the same paths.
    pub fn cumulative(&self) -> Self {
        Self::of(self.future.clone(), true)
    }

    pub fn steps(&self) -> usize {
        self.future.horizon.steps
    }

    /// The share of any paths drawn so far that exploded, and are left out of every summary.
    pub fn exploded(&self) -> f64 {
        self.future.paths.get().map_or(0.0, |paths| paths.exploded)
    }

    /// For each step, the probability of each regime or count.
    pub fn probabilities(&self) -> Result<Vec<Vec<f64>>> {
        let known = self.marginals()?.probabilities();
        require!(
            known.len() == self.steps(),
            "the exact probabilities are too many to hold beyond step {}; forecast fewer steps",
            known.len()
        );
        Ok(known.to_vec())
    }

    fn marginals(&self) -> Result<&dyn Marginals> {
        let Future { process, horizon, .. } = &*self.future;
        Ok(&**cached(&self.marginals, || process.marginals(horizon, self.cumulative))?)
    }

    pub fn moments(&self) -> Result<&Moments> {
        let method = self.future.method;
        cached(&self.moments, || {
            let mut exact = match method {
                Method::Bootstrap => Moments::default(),
                _ => self.marginals()?.moments().clone(),
            };
            if method == Method::Auto
                && exact.all_mut().iter().all(|known| known.len() == self.steps())
            {
                return Ok(exact.overflows_as_infinite());
            }
            let (mean, variance) = self
                .simulated(0, |_, values| empirical::mean_and_variance(values))?
                .into_iter()
                .unzip();
            let mut moments =
                Moments { mean, variance, shock_variance: self.paths()?.shock_variance.clone() };
            for (sampled, known) in moments.all_mut().into_iter().zip(exact.all_mut()) {
                // A sample moment is finite even where the law's is not.
                let kept = sampled
                    .iter_mut()
                    .zip(known)
                    .filter(|(_, known)| method == Method::Auto || known.is_infinite());
                kept.for_each(|(sampled, known)| *sampled = *known);
            }
            Ok(moments.overflows_as_infinite())
        })
    }

    pub fn quantile(&self, probability: f64) -> Result<Vec<f64>> {
        self.by_step(
            |exact| exact.quantiles(probability),
            |_, values| empirical::quantile(values, probability),
        )
    }

    /// The probability of each step being at most its own bound.
    pub fn cdf(&self, bounds: &[f64]) -> Result<Vec<f64>> {
        self.by_step(
            |exact| (0..exact.exact_steps()).map(|step| exact.cdf(step, bounds[step])).collect(),
            |step, values| empirical::cdf(values, bounds[step]),
        )
    }

    /// The mean below the quantile; minus infinity where there is none.
    pub fn lower_tail_mean(&self, probability: f64) -> Result<Vec<f64>> {
        let closed = |exact: &dyn Marginals| {
            let quantiles = exact.quantiles(probability).into_iter().enumerate();
            quantiles
                .map(|(step, quantile)| quantile - exact.shortfall(step, quantile) / probability)
                .collect()
        };
        let mut means =
            self.by_step(closed, |_, values| empirical::lower_tail_mean(values, probability))?;
        if self.future.method != Method::Bootstrap
            && let Some(step) = self.marginals()?.first_unbounded_step()
        {
            means[step..].fill(f64::NEG_INFINITY);
        }
        Ok(means)
    }

    /// The continuous ranked probability score, `E|Y - outcome| - E|Y - Y'| / 2`, of each step.
    pub fn crps(&self, outcomes: &[f64]) -> Result<Vec<f64>> {
        self.by_step(
            |exact| exact.crps(outcomes),
            |step, values| empirical::crps(values, outcomes[step]),
        )
    }

    /// Takes the steps that are known in closed form from `exact`, and applies `sampled` to the
    /// simulated values of the others.
    fn by_step(
        &self,
        exact: impl Fn(&dyn Marginals) -> Vec<f64>,
        sampled: impl Fn(usize, &mut [f64]) -> f64,
    ) -> Result<Vec<f64>> {
        let mut results =
            if self.future.method == Method::Auto { exact(self.marginals()?) } else { Vec::new() };
        if results.len() < self.steps() {
            // Where every path exploded, one of NaN stands for them.
            let or_nan = |step, values: &mut [f64]| {
                if values[0].is_nan() { f64::NAN } else { sampled(step, values) }
            };
            results.extend(self.simulated(results.len(), or_nan)?);
        }
        Ok(results)
    }

    /// Summarises the simulated values of each step from `first` on.
    fn simulated<T>(
        &self,
        first: usize,
        summary: impl Fn(usize, &mut [f64]) -> T,
    ) -> Result<Vec<T>> {
        let paths = self.paths()?;
        let mut current = vec![0.0; paths.count];
        let (mut scratch, mut results) = (Vec::new(), Vec::new());
        for (step, row) in paths.values.chunks(paths.count).enumerate() {
            interrupt::check()?;
            match self.cumulative {
                true => current.iter_mut().zip(row).for_each(|(sum, value)| *sum += value),
                false => current.copy_from_slice(row),
            }
            if step >= first {
                scratch.clone_from(&current);
                results.push(summary(step, &mut scratch));
            }
        }
        Ok(results)
    }

    fn paths(&self) -> Result<&Paths> {
        let Future { process, horizon, sampling, paths, .. } = &*self.future;
        cached(paths, || {
            let mut paths = Paths::draw(&**process, horizon, sampling.paths, &sampling.shocks)?;
            process.range().inspect(|range| range.remove_explosive(&mut paths));
            Ok(paths)
        })
    }
}
