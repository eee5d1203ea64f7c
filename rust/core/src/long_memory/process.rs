//! Filtering and forecasting with the best linear predictor from the past that is kept.

use std::sync::Arc;

use super::{Fractional, paths};
use crate::forecast::{Horizon, LocationScale, Marginals, Moments, Paths, Process, StateReader};
use crate::law::{Law, Shocks};
use crate::linear::autocovariance::lagged_products;
use crate::linear::polynomial::step_up;
use crate::model::{Filtered, Predictions, Series};
use crate::numeric::sums::{accumulate, dot};
use crate::{Result, interrupt, limits};

/// The values that are kept. All earlier ones would lower the variance of a prediction by a share
/// of about `d^2` over this.
const MEMORY: usize = 5000;
/// From an empty past, more steps than this are simulated by Fourier transforms.
const LONGEST_RECURSIVE: usize = 1000;

/// The paths that advance together. Each step sweeps all their values, which should fit the cache;
/// the generator of each takes more room than a short path; and each batch repeats the recursion.
fn batch_size(steps: usize) -> usize {
    ((1 << 19) / steps.max(1)).clamp(256, 1 << 16)
}

/// The Durbin-Levinson recursion, one value at a time.
#[derive(Clone)]
struct Predictor {
    /// The autocovariances, from the longest lag down to zero.
    reversed: Arc<Vec<f64>>,
    coefficients: Vec<f64>,
    variance: f64,
    /// The last value first.
    latest: Vec<f64>,
}

impl Predictor {
    fn prediction(&self) -> f64 {
        dot(&self.coefficients, &self.latest)
    }

    fn take(&mut self, value: f64) -> Result<()> {
        let (order, longest) = (self.coefficients.len(), self.reversed.len() - 1);
        self.latest.insert(0, value);
        self.latest.truncate(longest);
        if order < longest {
            let explained = dot(&self.coefficients, &self.reversed[longest - order..]);
            let reflection = (self.reversed[longest - order - 1] - explained) / self.variance;
            self.coefficients.push(reflection);
            step_up(&mut self.coefficients, order);
            self.variance *= (1.0 - reflection) * (1.0 + reflection);
        }
        interrupt::check_at(order)
    }
}

#[derive(Clone)]
pub struct ArfimaProcess {
    process: Fractional,
    mean: f64,
    variance: f64,
    predictor: Predictor,
}

impl ArfimaProcess {
    pub fn new(process: Fractional, mean: f64, variance: f64) -> Result<Self> {
        let reversed: Vec<f64> = process.covariances(MEMORY)?.into_iter().rev().collect();
        let predictor = Predictor {
            variance: reversed[MEMORY],
            reversed: reversed.into(),
            coefficients: Vec::new(),
            latest: Vec::new(),
        };
        Ok(Self { process, mean, variance, predictor })
    }

    /// The inverse of [`Process::write_state`].
    pub fn with_state(mut self, state: &mut StateReader) -> Result<Self> {
        let count = state.count(MEMORY)?;
        state.finite(count)?.into_iter().try_for_each(|value| self.predictor.take(value))?;
        Ok(self)
    }

    /// Returns the mean of each step. Shows `visit` each step, with the effects
    /// of its standardised innovation on that step and the later ones, from Schur's recursion.
    fn ahead(
        &self,
        steps: usize,
        mut visit: impl FnMut(usize, &[f64]) -> Result<()>,
    ) -> Result<Vec<f64>> {
        limits::HORIZON.check(steps)?;
        let order = self.predictor.coefficients.len();
        let covariances = self.process.covariances(order + steps)?;
        // The covariances of later values with the errors of the predictor, forwards and backwards.
        let mut errors: Vec<f64> =
            [1.0].into_iter().chain(self.predictor.coefficients.iter().map(|c| -c)).collect();
        let mut forward = lagged_products(&errors, &covariances, steps - 1);
        errors.reverse();
        let mut backward = lagged_products(&errors, &covariances[1..], steps - 1);
        let mut predictor = Predictor {
            reversed: Arc::new(covariances.into_iter().rev().collect()),
            ..self.predictor.clone()
        };
        let (mut means, mut effects) = (Vec::with_capacity(steps), Vec::new());
        for step in 0..steps {
            let (prediction, unit) = (predictor.prediction(), (self.variance / forward[0]).sqrt());
            means.push(self.mean + prediction);
            predictor.take(prediction)?;
            effects.clear();
            effects.extend(forward[..steps - step].iter().map(|covariance| covariance * unit));
            visit(step, &effects)?;
            let reflection = backward[0] / forward[0];
            for lag in 0..steps - step - 1 {
                (forward[lag], backward[lag]) = (
                    forward[lag] - reflection * backward[lag],
                    backward[lag + 1] - reflection * forward[lag + 1],
                );
            }
        }
        Ok(means)
    }
}

impl Process for ArfimaProcess {
    fn law(&self) -> Law {
        Law::Normal
    }

    fn marginals(&self, horizon: &Horizon, cumulative: bool) -> Result<Box<dyn Marginals>> {
        let mut variance = vec![0.0; horizon.steps];
        let mut mean = self.ahead(horizon.steps, |step, effects| {
            let mut total = 0.0;
            for (variance, effect) in variance[step..].iter_mut().zip(effects) {
                total = if cumulative { total + effect } else { *effect };
                *variance += total * total;
            }
            interrupt::check()
        })?;
        if cumulative {
            accumulate(&mut mean);
        }
        let moments =
            Moments { mean, variance, shock_variance: vec![self.variance; horizon.steps] };
        Ok(Box::new(LocationScale { law: Law::Normal, moments, exact_steps: horizon.steps }))
    }

    fn simulate(&self, horizon: &Horizon, shocks: &Shocks, paths: &mut Paths) -> Result<()> {
        paths.shock_variance.fill(self.variance);
        if self.predictor.latest.is_empty() && horizon.steps > LONGEST_RECURSIVE {
            return paths::stationary(&self.process, self.mean, self.variance, shocks, paths);
        }
        let (mut means, size) = (Vec::new(), batch_size(horizon.steps));
        for first in (0..paths.count).step_by(size) {
            let batch = first..paths.count.min(first + size);
            let mut streams: Vec<_> = batch.map(|path| shocks.stream(path)).collect();
            means = self.ahead(horizon.steps, |step, effects| {
                let draws: Vec<f64> =
                    streams.iter_mut().map(|stream| shocks.draw(stream)).collect();
                let rows = paths.values.chunks_mut(paths.count).skip(step);
                for (lead, (row, effect)) in rows.zip(effects).enumerate() {
                    interrupt::check_at(lead)?;
                    row[first..]
                        .iter_mut()
                        .zip(&draws)
                        .for_each(|(value, draw)| *value += effect * draw);
                }
                interrupt::check()
            })?;
        }
        for (row, mean) in paths.values.chunks_mut(paths.count).zip(means) {
            row.iter_mut().for_each(|value| *value += mean);
        }
        Ok(())
    }

    fn advance(&self, series: &Series) -> Result<Filtered> {
        series.require_complete()?;
        let (mut later, mut predictions) =
            (self.clone(), Predictions::unknown(series.values.len()));
        let predictor = &mut later.predictor;
        let centred: Vec<f64> = series.values.iter().map(|value| value - self.mean).collect();
        let mut set = |t: usize, prediction: f64, relative: f64| {
            predictions.set(
                t,
                self.mean + prediction,
                (self.variance * relative).sqrt(),
                centred[t] - prediction,
            );
        };
        let growing = centred.len().min(MEMORY - predictor.latest.len());
        for t in 0..growing {
            set(t, predictor.prediction(), predictor.variance);
            predictor.take(centred[t])?;
        }
        // Once the memory is full the predictor stays the same, and is applied as one convolution.
        if growing < centred.len() {
            let past: Vec<f64> =
                predictor.latest.iter().rev().chain(&centred[growing..]).copied().collect();
            let weights: Vec<f64> = predictor.coefficients.iter().rev().copied().collect();
            let sums = lagged_products(&weights, &past, centred.len() - growing - 1);
            (growing..)
                .zip(sums)
                .for_each(|(t, prediction)| set(t, prediction, predictor.variance));
            predictor.latest = past.into_iter().rev().take(MEMORY).collect();
        }
        Ok(Filtered { predictions, loglik_adjustment: 0.0, process: Box::new(later) })
    }

    fn write_state(&self, state: &mut Vec<f64>) {
        state.push(self.predictor.latest.len() as f64);
        state.extend(self.predictor.latest.iter().rev());
    }
}
