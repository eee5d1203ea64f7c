//! Several estimated ARIMA models, forecast as a mixture.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Arima, ArimaSpec};
use crate::error::require;
use crate::forecast::{MixtureProcess, Process, StateReader};
use crate::model::{Estimate, Filtered, Model, Parameters, Recipe, Series};
use crate::numeric::linalg::Matrix;
use crate::{Error, Result};

/// The first member is the one that a fit reports.
#[derive(Serialize, Deserialize)]
#[serde(tag = "model", rename = "Averaged")]
pub struct AveragedSpec {
    pub members: Vec<Member<ArimaSpec>>,
}

#[derive(Serialize, Deserialize)]
pub struct Member<M> {
    pub weight: f64,
    pub model: M,
    pub parameters: Vec<f64>,
}

pub struct Averaged(Vec<Member<Arima>>);

impl AveragedSpec {
    pub fn build(&self, regressors: &[String]) -> Result<Averaged> {
        require!(!self.members.is_empty(), "an average needs at least one model");
        let build = |Member { weight, model, parameters }: &Member<ArimaSpec>| {
            let model = model.build(regressors)?;
            require!(
                parameters.len() == model.parameters.count(),
                "a member's parameters do not suit it"
            );
            Ok(Member { weight: *weight, model, parameters: parameters.clone() })
        };
        self.members.iter().map(build).collect::<Result<_>>().map(Averaged)
    }

    pub fn recipe(self, regressors: &[String]) -> Result<Recipe> {
        Ok(Recipe::Model(Arc::new(self.build(regressors)?)))
    }
}

fn already_estimated<T>() -> Result<T> {
    Err(Error::Input(
        "an average of models exists only as the fit of AutoARIMA(average=True)".into(),
    ))
}

impl Model for Averaged {
    fn parameters(&self) -> &Parameters {
        self.0[0].model.parameters()
    }

    fn shortest_series(&self) -> usize {
        0
    }

    fn estimate(&self, _: &Series, _: Option<&[f64]>) -> Result<Estimate> {
        already_estimated()
    }

    fn filter(&self, _: &[f64], series: &Series) -> Result<Filtered> {
        MixtureProcess::of(
            self.0.iter().map(|own| Ok((own.weight, own.model.filter(&own.parameters, series)?))),
        )
    }

    fn scores(&self, parameters: &[f64], series: &Series) -> Option<Result<Matrix>> {
        self.0[0].model.scores(parameters, series)
    }

    fn unconditional(&self, _: &[f64]) -> Result<Box<dyn Process>> {
        already_estimated()
    }

    fn resume(&self, _: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        let members =
            self.0.iter().map(|own| Ok((own.weight, own.model.resume(&own.parameters, state)?)));
        Ok(Box::new(MixtureProcess(members.collect::<Result<_>>()?)))
    }

    fn interpolate(&self, parameters: &[f64], series: &Series) -> Option<Result<Vec<(f64, f64)>>> {
        self.0[0].model.interpolate(parameters, series)
    }
}
