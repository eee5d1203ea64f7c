//! The inputs' filters, in front of the process of a regression with ARIMA errors.

use super::{Input, Transfer};
use crate::Result;
use crate::forecast::{Horizon, Marginals, Paths, Process, StateReader};
use crate::law::{Law, Shocks};
use crate::model::{Filtered, Series};

/// Each input with its denominator, and its last values after dividing by that, oldest first.
#[derive(Clone)]
pub struct Filters(Vec<(Input, Vec<f64>, Vec<f64>)>);

impl Filters {
    /// As if each input had always stood at its first value.
    pub fn at_rest(model: &Transfer, parameters: &[f64], series: &Series) -> Self {
        let rest = |(input, values): (&Input, &Vec<f64>)| {
            let history = vec![values[0] / input.leak(parameters); input.memory()];
            (input.clone(), parameters[input.delta.clone()].to_vec(), history)
        };
        Self(model.inputs.iter().zip(&series.regressors).map(rest).collect())
    }

    pub fn read(model: &Transfer, parameters: &[f64], state: &mut StateReader) -> Result<Self> {
        let read = |input: &Input| {
            Ok((
                input.clone(),
                parameters[input.delta.clone()].to_vec(),
                state.finite(input.memory())?,
            ))
        };
        model.inputs.iter().map(read).collect::<Result<_>>().map(Self)
    }

    /// Takes in the next values of the inputs, and returns the column behind each numerator term.
    pub fn columns(&mut self, inputs: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut columns = Vec::new();
        for ((input, delta, history), values) in self.0.iter_mut().zip(inputs) {
            for value in values {
                let sum = value
                    + delta.iter().zip(history.iter().rev()).map(|(c, past)| c * past).sum::<f64>();
                history.push(if sum.abs() < f64::MIN_POSITIVE { 0.0 } else { sum });
            }
            let lags = input.delay..input.delay + input.omega.len();
            columns
                .extend(lags.map(|lag| history[input.memory() - lag..][..values.len()].to_vec()));
            *history = history.split_off(values.len());
        }
        columns
    }

    pub fn recast(&mut self, series: &Series) -> Series {
        Series {
            values: series.values.clone(),
            regressors: self.columns(&series.regressors),
            period: 0,
        }
    }
}

pub struct TransferProcess {
    pub filters: Filters,
    pub noise: Box<dyn Process>,
}

impl TransferProcess {
    /// Passes the inputs through the filters, and the regression through `filter`.
    pub fn through(
        mut filters: Filters,
        series: &Series,
        filter: impl FnOnce(&Series) -> Result<Filtered>,
    ) -> Result<Filtered> {
        series.require_complete()?;
        let filtered = filter(&filters.recast(series))?;
        Ok(Filtered { process: Box::new(Self { filters, noise: filtered.process }), ..filtered })
    }

    fn recast(&self, horizon: &Horizon) -> Horizon {
        Horizon {
            steps: horizon.steps,
            regressors: self.filters.clone().columns(&horizon.regressors),
        }
    }
}

impl Process for TransferProcess {
    fn law(&self) -> Law {
        self.noise.law()
    }

    fn marginals(&self, horizon: &Horizon, cumulative: bool) -> Result<Box<dyn Marginals>> {
        self.noise.marginals(&self.recast(horizon), cumulative)
    }

    fn simulate(&self, horizon: &Horizon, shocks: &Shocks, paths: &mut Paths) -> Result<()> {
        self.noise.simulate(&self.recast(horizon), shocks, paths)
    }

    fn advance(&self, series: &Series) -> Result<Filtered> {
        Self::through(self.filters.clone(), series, |recast| self.noise.advance(recast))
    }

    fn write_state(&self, state: &mut Vec<f64>) {
        self.filters.0.iter().for_each(|(_, _, history)| state.extend(history));
        self.noise.write_state(state);
    }
}
