//! The self-exciting threshold autoregression, by conditional least squares.

mod linearity;
mod search;
mod spec;

pub use spec::ThresholdSpec;

use std::f64::consts::TAU;
use std::ops::Range;

use super::design::{Design, Equation, linear_prediction};
use super::recursive::{Dynamics, Recursive};
use crate::Result;
use crate::error::require;
use crate::forecast::{Process, StateReader};
use crate::model::{Estimate, Filtered, Fit, Model, Parameters, Series, Status};
use crate::numeric::linalg::Matrix;
use crate::numeric::sums::mean_square;

/// The parameters are the thresholds and then, for each regime, its constant, lags and variance.
pub struct Threshold {
    orders: Vec<usize>,
    delay: usize,
    least_share: f64,
    parameters: Parameters,
}

impl Threshold {
    fn thresholds(&self) -> Range<usize> {
        0..self.orders.len() - 1
    }

    /// The constant and the lags of a regime. Its variance comes next.
    fn linear(&self, regime: usize) -> Range<usize> {
        let before: usize = self.orders[..regime].iter().map(|order| order + 2).sum();
        let first = self.thresholds().end + before;
        first..first + self.orders[regime] + 1
    }

    fn memory(&self) -> usize {
        self.orders.iter().copied().fold(self.delay, usize::max)
    }

    /// The fewest steps from which a regime's free parameters can be estimated.
    fn fewest_steps(&self, regime: usize) -> usize {
        let linear = self.linear(regime);
        let free =
            self.parameters.held[linear.start..=linear.end].iter().filter(|held| held.is_none());
        Some(free.count()).filter(|&free| free > 0).map_or(0, |free| free + 1)
    }

    fn dynamics(&self, parameters: &[f64]) -> Regimes {
        let regime = |linear: Range<usize>| {
            (parameters[linear.clone()].to_vec(), parameters[linear.end].sqrt())
        };
        Regimes {
            thresholds: parameters[self.thresholds()].to_vec(),
            equations: (0..self.orders.len()).map(|j| regime(self.linear(j))).collect(),
            delay: self.delay,
            memory: self.memory(),
        }
    }

    /// The regime of each step from the first that is explained.
    fn regimes<'a>(
        &self,
        parameters: &'a [f64],
        values: &'a [f64],
    ) -> impl Iterator<Item = usize> + 'a {
        let (thresholds, delay) = (&parameters[self.thresholds()], self.delay);
        (self.memory()..values.len()).map(move |t| regime_of(thresholds, values[t - delay]))
    }

    /// Adds a regime's least-squares estimates, and returns its residual sum of squares.
    fn estimate_regime(
        &self,
        regime: usize,
        values: &[f64],
        estimate: &mut Estimate,
    ) -> Result<f64> {
        let own = self.regimes(&estimate.parameters, values).zip(self.memory()..);
        let steps: Vec<usize> = own.filter(|step| step.0 == regime).map(|step| step.1).collect();
        require!(
            steps.len() >= self.fewest_steps(regime),
            "the held thresholds leave regime {regime} with {} observations, and it needs {}; move them",
            steps.len(),
            self.fewest_steps(regime)
        );
        if steps.is_empty() {
            return Ok(0.0);
        }
        let (linear, variance, count) =
            (self.linear(regime), self.linear(regime).end, steps.len() as f64);
        let equation = Equation { parameters: &linear.collect::<Vec<_>>(), steps: &steps };
        let Design { regression, scale } = Design::new(values, &[equation], &self.parameters)?;
        let square = scale * scale * mean_square(&regression.residual, 0.0);
        let sigma2 = self.parameters.held[variance].unwrap_or(square);
        estimate.parameters[variance] = sigma2;
        estimate.loglik -= 0.5 * count * ((TAU * sigma2).ln() + square / sigma2);
        let size = regression.parameters.len();
        let curvature = Matrix::from_diagonal_element(size, size, count / sigma2);
        estimate.information.add_profiled(&regression.parameters, &curvature);
        regression.restore(1.0, estimate);
        if self.parameters.held[variance].is_none() {
            estimate.add_profiled_variance(variance, steps.len());
        }
        Ok(count * square)
    }
}

impl Model for Threshold {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        let suffices =
            |&terms: &usize| search::least_sizes(self, terms).iter().sum::<usize>() <= terms;
        // Rounding each share up can make a longer series too short again, though not past this.
        let spare = 1.0 - self.least_share * self.orders.len() as f64;
        let surely = (self.parameters.count() as f64 * 2.0 / spare) as usize;
        self.memory() + (1..=surely).rfind(|terms| !suffices(terms)).unwrap_or(0) + 1
    }

    fn estimate(&self, series: &Series, _: Option<&[f64]>) -> Result<Estimate> {
        series.require_varying()?;
        let values = &series.values;
        let parameters = self.parameters.held.iter().map(|held| held.unwrap_or(0.0)).collect();
        let mut estimate = Estimate::closed_form(parameters, 0.0, values.len() - self.memory());
        estimate.conditioned_on = self.memory();
        if self.parameters.all_held(self.thresholds()).is_none() {
            let split = search::best_split(self, values)?;
            estimate.parameters[self.thresholds()].copy_from_slice(&split.thresholds);
            if !split.constrained.is_empty() {
                (estimate.status, estimate.constrained) = (Status::Boundary, split.constrained);
            }
        }
        let squares =
            (0..self.orders.len()).map(|j| self.estimate_regime(j, values, &mut estimate));
        estimate.sample_facts = vec![squares.sum::<Result<f64>>()?];
        Ok(estimate)
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        Recursive::filter(self.dynamics(parameters), series)
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        Ok(Recursive::stationary(self.dynamics(parameters), parameters[0]))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        Recursive::resume(self.dynamics(parameters), state)
    }

    fn table(&self, name: &str, fit: &Fit) -> Option<Result<Vec<Vec<f64>>>> {
        let regimes = |series: Series| {
            vec![self.regimes(&fit.estimate.parameters, &series.values).map(|j| j as f64).collect()]
        };
        (name == "regimes").then(|| fit.series().map(regimes))
    }
}

fn regime_of(thresholds: &[f64], value: f64) -> usize {
    thresholds.iter().filter(|&&threshold| value >= threshold).count()
}

struct Regimes {
    thresholds: Vec<f64>,
    /// The coefficients of each regime, and its standard deviation.
    equations: Vec<(Vec<f64>, f64)>,
    delay: usize,
    memory: usize,
}

impl Dynamics for Regimes {
    fn memory(&self) -> (usize, usize) {
        (self.memory, 0)
    }

    fn predict(&self, values: &[f64], _: &[f64]) -> (f64, f64) {
        let (coefficients, deviation) =
            &self.equations[regime_of(&self.thresholds, values[self.delay - 1])];
        (linear_prediction(coefficients, values), *deviation)
    }
}
