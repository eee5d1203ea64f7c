//! A fit as bytes. `docs/saving.md` describes this form, and version 1 of it never changes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::forecast::StateReader;
use crate::model::{Choice, Estimate, Fit, Information, Recipe, Status};
use crate::numeric::linalg::Matrix;
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub status: Status,
    pub warning: Option<String>,
    pub parameters: Vec<f64>,
    pub choice: Option<Choice>,
    /// As estimated, and after any updates.
    logliks: [f64; 2],
    terms: [usize; 2],
    conditioned_on: usize,
    constrained: Vec<usize>,
    /// Both column by column.
    hessian: Vec<f64>,
    jacobian: Vec<f64>,
    blocked: Vec<Vec<f64>>,
    sample_facts: Vec<f64>,
    state: Vec<f64>,
}

impl Record {
    pub fn of(fit: &Fit) -> Result<Self> {
        let (estimate, mut state) = (&*fit.estimate, Vec::new());
        fit.process()?.write_state(&mut state);
        Ok(Self {
            status: estimate.status,
            warning: estimate.warning.clone(),
            parameters: estimate.parameters.clone(),
            choice: fit.choice.as_deref().cloned(),
            logliks: [estimate.loglik, fit.loglik],
            terms: [estimate.nobs, fit.nobs],
            conditioned_on: estimate.conditioned_on,
            constrained: estimate.constrained.clone(),
            hessian: estimate.information.hessian.as_slice().to_vec(),
            jacobian: estimate.information.jacobian.as_slice().to_vec(),
            blocked: estimate.information.blocked.clone(),
            sample_facts: estimate.sample_facts.clone(),
            state,
        })
    }

    /// Leaves out the candidates that have no part in the forecast.
    pub fn trimmed(mut self) -> Self {
        self.choice
            .iter_mut()
            .for_each(|choice| choice.candidates.retain(|candidate| candidate.weight > 0.0));
        self
    }

    pub fn to_bytes(&self) -> Arc<[u8]> {
        postcard::to_stdvec(self).expect("a vector has room for any record").as_slice().into()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        postcard::from_bytes(bytes)
            .map_err(|error| Error::Input(format!("a saved fit cannot be read: {error}")))
    }

    /// The fit, without its data. `recipe` and `regressors` are those that it was made with.
    pub fn into_fit(self, recipe: &Recipe, regressors: &[String]) -> Result<Fit> {
        let chosen = self
            .choice
            .as_ref()
            .map(|choice| Recipe::parse(&choice.description, regressors))
            .transpose()?;
        let model = chosen.as_ref().unwrap_or(recipe).model();
        let model = model
            .ok_or_else(|| Error::Input("a saved fit does not name its model".into()))?
            .clone();
        let (count, size) = (model.parameters().count(), self.hessian.len().isqrt());
        require!(
            self.parameters.len() == count
                && self.parameters.iter().all(|value| value.is_finite())
                && self.hessian.len() == size * size
                && self.jacobian.len() == count * size
                && self.blocked.iter().all(|normal| normal.len() == size)
                && self.constrained.iter().all(|&parameter| parameter < count),
            "a saved fit does not suit its model"
        );
        let mut state = StateReader(&self.state);
        let process = model.resume(&self.parameters, &mut state)?;
        require!(state.0.is_empty(), "the saved state is too long for its model");
        let estimate = Estimate {
            information: Information {
                hessian: Matrix::from_vec(size, size, self.hessian),
                jacobian: Matrix::from_vec(count, size, self.jacobian),
                blocked: self.blocked,
            },
            parameters: self.parameters,
            loglik: self.logliks[0],
            nobs: self.terms[0],
            conditioned_on: self.conditioned_on,
            status: self.status,
            constrained: self.constrained,
            sample_facts: self.sample_facts,
            warning: self.warning,
            passes: 0,
        };
        let mut fit = Fit::new(model, estimate, self.choice).with_process(process);
        (fit.loglik, fit.nobs) = (self.logliks[1], self.terms[1]);
        Ok(fit)
    }
}
