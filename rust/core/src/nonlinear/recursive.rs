//! The process of any model whose next value is normal, given its latest values and shocks.

use std::sync::Arc;

use crate::forecast::{Extent, Horizon, LocationScale, Marginals, Paths, Process, StateReader};
use crate::law::{Law, Shocks};
use crate::linear::remember;
use crate::model::{Filtered, Predictions, Series};
use crate::{Result, interrupt};

/// Steps that bring a simulation from an arbitrary start to the stationary law.
pub const BURN_IN: usize = 500;

pub trait Dynamics: Send + Sync + 'static {
    /// The predictions between two looks for an interrupt.
    const STRIDE: usize = interrupt::STRIDE;

    fn check_at(step: usize) -> Result<()> {
        interrupt::check_every(Self::STRIDE, step)
    }

    /// How many past values and past shocks it looks at.
    fn memory(&self) -> (usize, usize);

    /// The mean and the standard deviation of the next value. The latest come first.
    fn predict(&self, values: &[f64], shocks: &[f64]) -> (f64, f64);

    /// Appends whatever the parameters do not determine.
    fn write_state(&self, _state: &mut Vec<f64>) {}
}

pub struct Recursive<D> {
    dynamics: Arc<D>,
    values: Vec<f64>,
    shocks: Vec<f64>,
    range: Extent,
    burn_in: usize,
}

impl<D: Dynamics> Recursive<D> {
    /// As it stands after `first`, which has a value for each lag and no shocks.
    pub fn after(dynamics: D, first: &[f64]) -> Self {
        Self {
            values: first.iter().rev().take(dynamics.memory().0).copied().collect(),
            shocks: vec![0.0; dynamics.memory().1],
            range: Extent::EMPTY.including(first),
            dynamics: Arc::new(dynamics),
            burn_in: 0,
        }
    }

    pub fn stationary(dynamics: D, start: f64) -> Box<dyn Process> {
        let first = vec![start; dynamics.memory().0];
        Box::new(Self { burn_in: BURN_IN, ..Self::after(dynamics, &first) })
    }

    pub fn filter(dynamics: D, series: &Series) -> Result<Filtered> {
        let first = dynamics.memory().0.min(series.values.len());
        Self::after(dynamics, &series.values[..first]).through(series, first)
    }

    /// The inverse of [`Process::write_state`], once the dynamics have read their part.
    pub fn resume(dynamics: D, state: &mut StateReader) -> Result<Box<dyn Process>> {
        let (values, shocks) = dynamics.memory();
        Ok(Box::new(Self {
            values: state.finite(values)?,
            shocks: state.finite(shocks)?,
            range: Extent::read(state)?,
            dynamics: Arc::new(dynamics),
            burn_in: 0,
        }))
    }

    fn through(mut self, series: &Series, first: usize) -> Result<Filtered> {
        series.require_complete()?;
        let mut predictions = Predictions::unknown(series.values.len());
        for (t, &value) in series.values.iter().enumerate().skip(first) {
            D::check_at(t)?;
            let (mean, deviation) = self.dynamics.predict(&self.values, &self.shocks);
            if !(value - mean).abs().le(&1e150) {
                let advice = "the shocks of this model overflow at {place}, since it is not \
                              invertible on these values; fit it again, or choose another model";
                return Err(crate::Error::Value(t, advice.into()));
            }
            predictions.set(t, mean, deviation, value - mean);
            remember(&mut self.values, value);
            remember(&mut self.shocks, value - mean);
        }
        self.range = self.range.including(&series.values);
        Ok(Filtered { predictions, loglik_adjustment: 0.0, process: Box::new(self) })
    }
}

impl<D: Dynamics> Process for Recursive<D> {
    fn law(&self) -> Law {
        Law::Normal
    }

    fn marginals(&self, _: &Horizon, _: bool) -> Result<Box<dyn Marginals>> {
        let (mean, deviation) = self.dynamics.predict(&self.values, &self.shocks);
        Ok(Box::new(LocationScale::normal_step(mean, deviation * deviation)))
    }

    fn simulate(&self, _: &Horizon, source: &Shocks, paths: &mut Paths) -> Result<()> {
        let (first, start) = (
            self.dynamics.predict(&self.values, &self.shocks),
            [&self.values[..], &self.shocks].concat(),
        );
        paths.fill_each(source, &start, self.burn_in, |state, stream, t| {
            let (values, shocks) = state.split_at_mut(self.values.len());
            let (mean, deviation) =
                if t == 0 { first } else { self.dynamics.predict(values, shocks) };
            let shock = deviation * source.draw(stream);
            remember(values, mean + shock);
            remember(shocks, shock);
            (mean + shock, deviation * deviation)
        })
    }

    fn advance(&self, series: &Series) -> Result<Filtered> {
        let (dynamics, values, shocks) =
            (self.dynamics.clone(), self.values.clone(), self.shocks.clone());
        Self { dynamics, values, shocks, ..*self }.through(series, 0)
    }

    fn range(&self) -> Option<Extent> {
        Some(self.range)
    }

    fn write_state(&self, state: &mut Vec<f64>) {
        self.dynamics.write_state(state);
        state.extend(self.values.iter().chain(&self.shocks));
        self.range.write(state);
    }
}
