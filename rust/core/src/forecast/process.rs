//! What a model must know at the forecast origin.

use super::{Extent, Marginals};
use crate::error::require;
use crate::law::{Law, Shocks, Stream};
use crate::model::{Filtered, Series};
use crate::{Result, interrupt, limits};

/// A model with its parameters, and its state after some observations.
pub trait Process: Send + Sync {
    fn law(&self) -> Law;

    /// What is known in closed form of the series, or of its running sum if `cumulative`.
    fn marginals(&self, horizon: &Horizon, cumulative: bool) -> Result<Box<dyn Marginals>>;

    /// Fills `paths`, drawing each from its own stream of `shocks`.
    fn simulate(&self, horizon: &Horizon, shocks: &Shocks, paths: &mut Paths) -> Result<()>;

    /// Goes on through later values, in time proportional to their number.
    fn advance(&self, series: &Series) -> Result<Filtered>;

    /// The range of the values so far, if paths of this kind of process can explode.
    fn range(&self) -> Option<Extent> {
        None
    }

    /// Appends all that the parameters do not determine. This is part of the saved format.
    fn write_state(&self, state: &mut Vec<f64>);
}

/// The steps to forecast.
#[derive(Clone)]
pub struct Horizon {
    pub steps: usize,
    pub regressors: Vec<Vec<f64>>,
}

impl Horizon {
    pub fn plain(steps: usize) -> Self {
        Self { steps, regressors: Vec::new() }
    }
}

/// Reads back what [`Process::write_state`] wrote, which may have been tampered with.
pub struct StateReader<'a>(pub &'a [f64]);

impl<'a> StateReader<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [f64]> {
        require!(count <= self.0.len(), "the saved state is too short for its model");
        let taken;
        (taken, self.0) = self.0.split_at(count);
        Ok(taken)
    }

    pub fn number(&mut self) -> Result<f64> {
        Ok(self.take(1)?[0])
    }

    pub fn finite(&mut self, count: usize) -> Result<Vec<f64>> {
        let taken = self.take(count)?;
        require!(taken.iter().all(|x| x.is_finite()), "the saved state does not suit its model");
        Ok(taken.to_vec())
    }

    /// A whole number of at most `most`.
    pub fn count(&mut self, most: usize) -> Result<usize> {
        let number = self.number()?;
        require!(number >= 0.0 && number <= most as f64, "the saved state does not suit its model");
        Ok(number as usize)
    }
}

pub struct Paths {
    pub count: usize,
    /// The values of all paths at one step, then at the next.
    pub values: Vec<f64>,
    /// The conditional variance of each step's shock, averaged over the paths.
    pub shock_variance: Vec<f64>,
    /// The share of the paths that were drawn which exploded and were removed.
    pub exploded: f64,
}

impl Paths {
    pub fn check_size(steps: usize, count: usize) -> Result<()> {
        limits::SIMULATED_VALUES.check(steps.saturating_mul(count))
    }

    pub fn draw(
        process: &dyn Process,
        horizon: &Horizon,
        count: usize,
        shocks: &Shocks,
    ) -> Result<Self> {
        let steps = horizon.steps;
        Self::check_size(steps, count)?;
        let mut paths = Self {
            count,
            values: vec![0.0; steps * count],
            shock_variance: vec![0.0; steps],
            exploded: 0.0,
        };
        process.simulate(horizon, shocks, &mut paths)?;
        Ok(paths)
    }

    /// Fills one path after another, each from a copy of `start`. `step` is given the state, the
    /// stream and the number of steps so far, and returns a value with the variance of its shock.
    pub fn fill_each<T: Clone>(
        &mut self,
        shocks: &Shocks,
        start: &[T],
        burn_in: usize,
        mut step: impl FnMut(&mut [T], &mut Stream, usize) -> (f64, f64),
    ) -> Result<()> {
        let (mut state, steps) = (start.to_vec(), burn_in + self.shock_variance.len());
        for path in 0..self.count {
            let mut stream = shocks.stream(path);
            state.clone_from_slice(start);
            for t in 0..steps {
                // Often, since one step of a kernel model is slow.
                if (path * steps + t).is_multiple_of(32) {
                    interrupt::check()?;
                }
                let (value, variance) = step(&mut state, &mut stream, t);
                if let Some(kept) = t.checked_sub(burn_in) {
                    self.values[kept * self.count + path] = value;
                    self.shock_variance[kept] += variance / self.count as f64;
                }
            }
        }
        Ok(())
    }

    pub fn of_law(
        process: &dyn Process,
        horizon: &Horizon,
        count: usize,
        seed: u64,
    ) -> Result<Self> {
        let paths = Self::draw(process, horizon, count, &Shocks::of_law(process.law(), seed))?;
        let overflow =
            process.range().and_then(|_| paths.values.iter().position(|y| !y.is_finite()));
        require!(
            overflow.is_none(),
            "the model is explosive: a path overflows at step {}; simulate fewer steps",
            overflow.unwrap_or(0) / count + 1
        );
        Ok(paths)
    }
}
