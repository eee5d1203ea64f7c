//! The autoregression whose intercept, coefficients and variance switch with a hidden Markov chain.

mod chain;
mod estimation;
mod likelihood;
mod process;

use std::sync::Arc;

use serde::Deserialize;

use crate::error::require;
use crate::forecast::{Process, StateReader};
use crate::model::{Estimate, Filtered, Fit, Fixed, Model, Parameters, Recipe, Series, numbered};
use crate::{Result, limits};
use chain::Chain;
use process::MarkovProcess;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Part {
    Const,
    Ar,
    Sigma2,
}

#[derive(Deserialize)]
pub struct MarkovSpec {
    order: usize,
    regimes: usize,
    common: Vec<Part>,
    fixed: Option<Fixed>,
}

impl MarkovSpec {
    pub fn recipe(self) -> Result<Recipe> {
        let Self { order, regimes, common, fixed } = self;
        limits::ORDER.check(order)?;
        limits::REGIMES.check(regimes)?;
        require!(regimes >= 2, "MarkovAR needs at least two regimes");
        let lags = numbered("ar", order).map(|stem| (stem, Part::Ar));
        let stems: Vec<_> = [("const".into(), Part::Const)]
            .into_iter()
            .chain(lags)
            .chain([("sigma2".into(), Part::Sigma2)])
            .collect();
        require!(
            stems.iter().any(|stem| !common.contains(&stem.1)),
            "with all parts in common, nothing is left to switch; that model is an ARIMA"
        );
        let mut names: Vec<String> = Vec::new();
        let mut place = |name: String| {
            names.iter().position(|known| *known == name).unwrap_or_else(|| {
                names.push(name);
                names.len() - 1
            })
        };
        let mut linear = vec![Vec::new(); regimes];
        for (j, own) in linear.iter_mut().enumerate() {
            for (stem, part) in &stems {
                own.push(place(if common.contains(part) {
                    stem.clone()
                } else {
                    format!("{stem}[{j}]")
                }));
            }
        }
        let variances: Vec<usize> = linear.iter_mut().filter_map(Vec::pop).collect();
        let first_move = names.len();
        names.extend(chain::moves(regimes).map(|(from, to)| format!("p[{from},{to}]")));
        limits::PARAMETERS.check(names.len())?;
        let parameters = Parameters::new(names, &fixed.unwrap_or_default())?;
        parameters.check_held(variances.clone(), |variance| variance > 0.0, "positive")?;
        parameters.check_held(
            first_move..parameters.count(),
            |p| (0.0..=1.0).contains(&p),
            "from 0 to 1",
        )?;
        for (from, row) in parameters.held[first_move..].chunks(regimes - 1).enumerate() {
            let leaving: f64 = row.iter().flatten().sum();
            require!(
                leaving <= 1.0 + 1e-12,
                "the held probabilities of leaving regime {from} add up to {leaving}, more than 1"
            );
        }
        let model = Markov { linear, variances, first_move, parameters };
        if let Some(moves) = model.parameters.all_held(first_move..model.parameters.count()) {
            Chain::checked(regimes, &moves)?;
        }
        Ok(Recipe::Model(Arc::new(model)))
    }
}

pub struct Markov {
    /// The parameters of each regime's constant and lags, and of its variance.
    linear: Vec<Vec<usize>>,
    variances: Vec<usize>,
    /// The last parameters are the probabilities of each [`chain::moves`].
    first_move: usize,
    parameters: Parameters,
}

impl Markov {
    fn regimes(&self) -> usize {
        self.linear.len()
    }

    fn order(&self) -> usize {
        self.linear[0].len() - 1
    }
}

impl Model for Markov {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        self.order() + self.parameters.free_count() + 2
    }

    fn estimate(&self, series: &Series, near: Option<&[f64]>) -> Result<Estimate> {
        estimation::estimate(self, series, near)
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        MarkovProcess::new(self, parameters)?.filter(series, |_, _| ())
    }

    fn terms(&self, parameters: &[f64], series: &Series) -> Result<Vec<f64>> {
        let mut terms = Vec::with_capacity(series.values.len());
        MarkovProcess::new(self, parameters)?.filter(series, |term, _| terms.push(term))?;
        Ok(terms)
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        Ok(Box::new(MarkovProcess::new(self, parameters)?.stationary()))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        Ok(Box::new(MarkovProcess::new(self, parameters)?.with_state(state)?))
    }

    fn property(&self, name: &str, estimate: &Estimate, _: &[f64]) -> Option<Result<Vec<f64>>> {
        let chain = || Chain::checked(self.regimes(), &estimate.parameters[self.first_move..]);
        match name {
            "transitions" => Some(chain().map(|chain| chain.transitions.transpose().data.into())),
            "stationary" => Some(chain().map(|chain| chain.stationary)),
            _ => None,
        }
    }

    fn table(&self, name: &str, fit: &Fit) -> Option<Result<Vec<Vec<f64>>>> {
        let table =
            || MarkovProcess::new(self, &fit.estimate.parameters)?.table(name, &fit.series()?);
        ["filtered", "smoothed", "shocks"].contains(&name).then(table)
    }
}
