//! The distribution of each future step, for any process.

use std::sync::{Arc, OnceLock};

use super::{Moments, Paths, Process, cached, empirical};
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
    steps: usize,
    method: Method,
    sampling: Sampling,
    paths: OnceLock<Paths>,
}

pub struct Forecast {
    future: Arc<Future>,
    pub cumulative: bool,
    moments: OnceLock<Moments>,
}

impl Forecast {
    pub fn new(
        process: Arc<dyn Process>,
        steps: usize,
        method: Method,
        sampling: Sampling,
    ) -> Result<Self> {
        limits::HORIZON.check(steps)?;
        if method != Method::Auto {
            Paths::check_size(steps, sampling.paths)?;
        }
        let future = Future { process, steps, method, sampling, paths: OnceLock::new() };
        Ok(Self { future: Arc::new(future), cumulative: false, moments: OnceLock::new() })
    }

    /// The forecast of the running sum, on the same paths.
    pub fn cumulative(&self) -> Self {
        Self { future: self.future.clone(), cumulative: true, moments: OnceLock::new() }
    }

    pub fn moments(&self) -> Result<&Moments> {
        let Future { process, steps, method, .. } = &*self.future;
        cached(&self.moments, || {
            if *method == Method::Auto {
                return process.moments(*steps, self.cumulative);
            }
            let sample = self.simulated(0, |_, values| empirical::mean_and_variance(values))?;
            let (mean, variance) = sample.into_iter().unzip();
            let mut moments =
                Moments { mean, variance, shock_variance: self.paths()?.shock_variance.clone() };
            if *method == Method::Simulate {
                // A sample moment is finite even where the law's is not.
                let exact = process.moments(*steps, self.cumulative)?;
                keep_infinite(&mut moments.variance, &exact.variance, f64::INFINITY);
                keep_infinite(&mut moments.shock_variance, &exact.shock_variance, f64::INFINITY);
            }
            Ok(moments)
        })
    }

    pub fn quantile(&self, probability: f64) -> Result<Vec<f64>> {
        let z = self.future.process.law().quantile(probability);
        self.by_step(
            |_, mean, sd| mean + sd * z,
            |_, values| empirical::quantile(values, probability),
        )
    }

    /// The probability of each step being at most its own bound.
    pub fn cdf(&self, bounds: &[f64]) -> Result<Vec<f64>> {
        let law = self.future.process.law();
        self.by_step(
            |step, mean, sd| match sd > 0.0 {
                true => law.cdf((bounds[step] - mean) / sd),
                false => empirical::cdf(&[mean], bounds[step]),
            },
            |step, values| empirical::cdf(values, bounds[step]),
        )
    }

    /// The mean below the quantile; minus infinity where the step has no moments.
    pub fn lower_tail_mean(&self, probability: f64) -> Result<Vec<f64>> {
        let law = self.future.process.law();
        let z = law.lower_mean(law.quantile(probability)) / probability;
        let mut means = self.by_step(
            |_, mean, sd| mean + sd * z,
            |_, values| empirical::lower_tail_mean(values, probability),
        )?;
        keep_infinite(&mut means, &self.moments()?.variance, f64::NEG_INFINITY);
        Ok(means)
    }

    /// Applies `exact` to each step's mean and standard deviation while that is exact, and
    /// `sampled` to the simulated values after that.
    fn by_step(
        &self,
        exact: impl Fn(usize, f64, f64) -> f64,
        sampled: impl Fn(usize, &mut [f64]) -> f64,
    ) -> Result<Vec<f64>> {
        let Future { process, steps, method, .. } = &*self.future;
        let mut results = Vec::with_capacity(*steps);
        if *method == Method::Auto {
            let Moments { mean, variance, .. } = self.moments()?;
            let closed = 0..process.exact_steps().min(*steps);
            results.extend(closed.map(|step| exact(step, mean[step], variance[step].sqrt())));
        }
        if results.len() < *steps {
            results.extend(self.simulated(results.len(), sampled)?);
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
        let Future { process, steps, sampling, paths, .. } = &*self.future;
        cached(paths, || Paths::draw(&**process, *steps, sampling.paths, &sampling.shocks))
    }
}

fn keep_infinite(values: &mut [f64], variances: &[f64], infinity: f64) {
    for (value, _) in
        values.iter_mut().zip(variances).filter(|(_, variance)| variance.is_infinite())
    {
        *value = infinity;
    }
}
