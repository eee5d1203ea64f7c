//! The integer autoregression: each past count is thinned independently, and new arrivals are added.

mod estimation;
mod forecast;
mod mass;
mod process;
mod transition;

use std::sync::Arc;

use serde::Deserialize;

use crate::error::require;
use crate::forecast::{Process, StateReader};
use crate::limits::Limit;
use crate::model::{Estimate, Filtered, Fit, Fixed, Model, Parameters, Recipe, Series, numbered};
use crate::{Error, Result};
use process::InarProcess;
use transition::{Counting, Transitions};

const ORDER: Limit = Limit { what: "the order", most: 20 };
const LARGEST_COUNT: f64 = 1e5;
const LARGEST_DISPERSION: f64 = 100.0;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Arrivals {
    Poisson,
    NegativeBinomial,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Method {
    Likelihood,
    YuleWalker,
}

#[derive(Deserialize)]
pub struct InarSpec {
    order: usize,
    arrivals: Arrivals,
    method: Method,
    fixed: Option<Fixed>,
}

impl InarSpec {
    pub fn recipe(self) -> Result<Recipe> {
        let Self { order, arrivals, method, fixed } = self;
        ORDER.check(order)?;
        let dispersion = (arrivals == Arrivals::NegativeBinomial).then(|| "dispersion".into());
        let names = numbered("alpha", order).chain(["rate".into()]).chain(dispersion).collect();
        let parameters = Parameters::new(names, &fixed.unwrap_or_default())?;
        parameters.check_held(
            0..order,
            |alpha| (0.0..1.0).contains(&alpha),
            "at least 0 and below 1",
        )?;
        parameters.check_held(
            [order],
            |rate| rate > 0.0 && rate <= LARGEST_COUNT,
            "positive and at most 100,000",
        )?;
        parameters.check_held(
            order + 1..parameters.count(),
            |own| (0.0..=LARGEST_DISPERSION).contains(&own),
            "from 0 to 100",
        )?;
        require!(
            parameters.held[..order].iter().flatten().sum::<f64>() < 1.0,
            "the held values of alpha add up to 1 or more, so the counts would grow without bound"
        );
        require!(
            method == Method::Likelihood || parameters.free_count() == parameters.count(),
            "Yule-Walker estimates cannot hold parameters; use method=\"likelihood\" with fixed="
        );
        Ok(Recipe::Model(Arc::new(Inar { order, method, parameters })))
    }
}

/// The parameters are the thinning probabilities, the rate of arrivals, and any dispersion.
struct Inar {
    order: usize,
    method: Method,
    parameters: Parameters,
}

impl Inar {
    fn counting(&self, parameters: &[f64]) -> Counting {
        let dispersion = parameters.get(self.order + 1).copied().unwrap_or(0.0);
        Counting {
            alpha: parameters[..self.order].to_vec(),
            rate: parameters[self.order],
            dispersion,
        }
    }

    fn process(&self, parameters: &[f64], latest: Vec<usize>) -> Result<InarProcess> {
        let counting = self.counting(parameters);
        require!(counting.is_valid(), "the parameters are not those of an integer autoregression");
        Ok(InarProcess { counting, latest, burn_in: 0 })
    }
}

fn counts(series: &Series) -> Result<Vec<usize>> {
    series.require_complete()?;
    let count = |(t, &value): (usize, &f64)| {
        let advice = match value {
            ..0.0 => "which is negative; INAR is for counts",
            _ if value.fract() != 0.0 => "which is not a whole number; INAR is for counts",
            _ if value > LARGEST_COUNT => {
                "above INAR's limit of 100,000; counts so large suit ARIMA"
            }
            _ => return Ok(value as usize),
        };
        Err(Error::Value(t, format!("the value at {{place}} is {value:?}, {advice}")))
    };
    series.values.iter().enumerate().map(count).collect()
}

impl Model for Inar {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        self.order + self.parameters.free_count() + 1
    }

    fn estimate(&self, series: &Series, _: Option<&[f64]>) -> Result<Estimate> {
        let counts = counts(series)?;
        if self.parameters.free_count() > 0 {
            series.require_varying()?;
        }
        estimation::estimate(self, &series.values, &Transitions::new(&counts, self.order))
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        self.process(parameters, vec![0; self.order])?.through(series, self.order)
    }

    fn terms(&self, parameters: &[f64], series: &Series) -> Result<Vec<f64>> {
        require!(
            self.method == Method::Likelihood,
            "Yule-Walker estimates have only the default covariance, which is robust"
        );
        let counting = self.process(parameters, Vec::new())?.counting;
        Transitions::new(&counts(series)?, self.order).terms(&counting)
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        Ok(Box::new(self.process(parameters, Vec::new())?.stationary()?))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        let latest =
            (0..self.order).map(|_| state.count(LARGEST_COUNT as usize)).collect::<Result<_>>()?;
        Ok(Box::new(self.process(parameters, latest)?))
    }

    fn table(&self, name: &str, _: &Fit) -> Option<Result<Vec<Vec<f64>>>> {
        let advice = "counts have no shocks to resample; use method=\"auto\", which is exact";
        (name == "shocks").then(|| Err(Error::Input(advice.into())))
    }
}
