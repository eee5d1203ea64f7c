//! Inputs that act through rational lags, with ARIMA noise.
//!
//! Given the denominators, the model is a regression with ARIMA errors on lags of the filtered inputs.
//! Before the sample, each input is taken to have stood at its first value.

mod estimation;
mod process;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;

use super::{Arima, ArimaSpec};
use crate::error::require;
use crate::forecast::{Process, StateReader};
use crate::linear::polynomial::{divide, stability_margin};
use crate::model::{Estimate, Filtered, Fixed, Model, Parameters, Recipe, Series};
use crate::{Error, Result, limits};
use process::{Filters, TransferProcess};

/// The degrees of the denominator and of the numerator, and the delay.
#[derive(Deserialize)]
#[serde(untagged)]
enum Lags {
    Same([usize; 3]),
    Each(BTreeMap<String, [usize; 3]>),
}

#[derive(Deserialize)]
pub struct TransferSpec {
    inputs: Lags,
    order: [usize; 3],
    seasonal_order: Option<[usize; 4]>,
    constant: Option<bool>,
    skip: Option<usize>,
    fixed: Option<Fixed>,
}

impl TransferSpec {
    pub fn recipe(self, regressors: &[String]) -> Result<Recipe> {
        let all = match self.inputs {
            Lags::Same(lags) => vec![lags; regressors.len()],
            Lags::Each(mut named) => {
                let own = |name: &String| {
                    let advice = || {
                        format!(
                            "exog has the column '{name}', which is not among the inputs; add it or drop it"
                        )
                    };
                    named.remove(name).ok_or_else(|| Error::Input(advice()))
                };
                let all = regressors.iter().map(own).collect::<Result<_>>()?;
                if let Some(name) = named.keys().next() {
                    return Err(Error::Input(format!(
                        "the input '{name}' is needed as a column of exog"
                    )));
                }
                all
            }
        };
        require!(!all.is_empty(), "a transfer function needs its inputs; give them as exog");
        let (mut omegas, mut deltas, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
        for (name, [r, s, delay]) in regressors.iter().zip(all) {
            limits::ORDER.check(r.max(s))?;
            limits::LONGEST_LAG.check(delay.saturating_add(s))?;
            inputs.push(Input {
                omega: omegas.len()..omegas.len() + s + 1,
                delta: deltas.len()..deltas.len() + r,
                delay,
            });
            omegas.extend((0..=s).map(|lag| format!("omega{lag}[{name}]")));
            deltas.extend((1..=r).map(|lag| format!("delta{lag}[{name}]")));
            limits::PARAMETERS.check(omegas.len() + deltas.len())?;
        }
        let Self { order, seasonal_order, constant, .. } = self;
        let mut noise = ArimaSpec { order, seasonal_order, constant, ..ArimaSpec::default() };
        let bare = noise.build(&omegas)?;
        let (first, end) = (usize::from(bare.orders.constant), bare.orders.linear().end);
        let mut names = bare.parameters.names;
        names.splice(end..end, deltas.clone());
        let mut fixed = self.fixed.unwrap_or_default();
        let parameters = Parameters::new(names, &fixed)?;
        for Input { omega, delta, .. } in &mut inputs {
            (*omega, *delta) =
                (omega.start + first..omega.end + first, delta.start + end..delta.end + end);
            require!(
                parameters
                    .all_held(delta.clone())
                    .is_none_or(|held| stability_margin(&held, 1.0) > 0.0),
                "the held values of {} give a response that never dies away; for a lasting effect, use the running sum of the input",
                parameters.names[delta.clone()].join(", ")
            );
        }
        fixed.retain(|name, _| !deltas.contains(name));
        noise.fixed = Some(fixed);
        let reach = inputs.iter().map(|input| input.delay + input.omega.len() - 1).max();
        let skip = self.skip.or(reach).unwrap_or(0);
        let model = Transfer {
            skip,
            regression: noise.build(&omegas)?,
            inputs,
            deltas: end..end + deltas.len(),
            parameters,
        };
        Ok(Recipe::Model(Arc::new(model)))
    }
}

#[derive(Clone)]
struct Input {
    omega: Range<usize>,
    delta: Range<usize>,
    delay: usize,
}

impl Input {
    /// How many past values of the filtered input are needed.
    fn memory(&self) -> usize {
        self.delta.len().max(self.delay + self.omega.len() - 1)
    }

    /// The denominator at `B = 1`.
    fn leak(&self, parameters: &[f64]) -> f64 {
        1.0 - parameters[self.delta.clone()].iter().sum::<f64>()
    }

    /// The lasting effect of a unit step.
    fn gain(&self, parameters: &[f64]) -> f64 {
        parameters[self.omega.clone()].iter().sum::<f64>() / self.leak(parameters)
    }
}

/// The parameters are those of the regression, with the denominators' after the numerators'.
struct Transfer {
    regression: Arima,
    inputs: Vec<Input>,
    deltas: Range<usize>,
    /// The first values, which enter no likelihood: only their inputs are used.
    skip: usize,
    parameters: Parameters,
}

impl Transfer {
    fn without_deltas<T: Copy>(&self, parameters: &[T]) -> Vec<T> {
        [&parameters[..self.deltas.start], &parameters[self.deltas.end..]].concat()
    }
}

impl Model for Transfer {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        self.regression.shortest_series() + self.deltas.len() + self.skip
    }

    fn estimate(&self, series: &Series, _: Option<&[f64]>) -> Result<Estimate> {
        series.require_complete()?;
        estimation::estimate(self, series)
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        let filters = Filters::at_rest(self, parameters, series);
        TransferProcess::through(filters, series, self.skip, |recast| {
            self.regression.filter(&self.without_deltas(parameters), recast)
        })
    }

    fn unconditional(&self, _: &[f64]) -> Result<Box<dyn Process>> {
        Err(Error::Input(
            "a transfer function needs its inputs; fit it and simulate the fit".into(),
        ))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        let filters = Filters::read(self, parameters, state)?;
        Ok(Box::new(TransferProcess {
            filters,
            noise: self.regression.resume(&self.without_deltas(parameters), state)?,
        }))
    }

    /// The shortest delay; or for one input after another the gain, or the response to a pulse or a step up to a lag.
    fn property(
        &self,
        name: &str,
        estimate: &Estimate,
        arguments: &[f64],
    ) -> Option<Result<Vec<f64>>> {
        let parameters = &estimate.parameters;
        if name == "gain" {
            return Some(Ok(self.inputs.iter().map(|input| input.gain(parameters)).collect()));
        }
        if name == "delay" {
            return Some(Ok(self
                .inputs
                .iter()
                .map(|input| input.delay)
                .min()
                .map(|least| least as f64)
                .into_iter()
                .collect()));
        }
        let lags = *arguments.first()? as usize;
        let response = |input: &Input| {
            let mut weights = vec![0.0; lags + 1];
            weights
                .iter_mut()
                .skip(input.delay)
                .zip(&parameters[input.omega.clone()])
                .for_each(|(to, from)| *to = *from);
            divide(&mut weights, (1..).zip(parameters[input.delta.clone()].iter().copied()));
            if name == "step" {
                crate::numeric::sums::accumulate(&mut weights);
            }
            weights
        };
        Some(limits::HORIZON.check(lags).map(|()| self.inputs.iter().flat_map(response).collect()))
    }
}
