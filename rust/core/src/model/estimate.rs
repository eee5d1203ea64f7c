//! The outcome of maximising a likelihood.

use serde::{Deserialize, Serialize};

use super::Criterion;
use super::{Information, Model, Series};
use crate::Result;
use crate::error::require;
use crate::numeric::linalg::Matrix;
use crate::optimize::{Optimum, Problem};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Status {
    Converged,
    /// An optimum on a constraint.
    Boundary,
    /// A perfect fit.
    Degenerate,
    NotConverged,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::Boundary => "boundary",
            Self::Degenerate => "degenerate",
            Self::NotConverged => "not_converged",
        }
    }
}

#[derive(Debug, Clone)]
pub struct Estimate {
    pub parameters: Vec<f64>,
    pub loglik: f64,
    /// The number of terms in the likelihood.
    pub nobs: usize,
    /// How many more terms there would be if the likelihood did not condition on the first values.
    pub conditioned_on: usize,
    pub status: Status,
    /// The parameters that take part in a constraint on which the estimate rests.
    pub constrained: Vec<usize>,
    pub information: Information,
    /// Facts about the sample that the model needs later, in a form of its own.
    pub sample_facts: Vec<f64>,
    /// Something that the caller probably did not intend.
    pub warning: Option<String>,
    /// How often the likelihood was evaluated, at eight points each time.
    pub passes: usize,
}

impl Estimate {
    /// Estimates a model, after checking that the series is long enough.
    pub fn of(model: &dyn Model, series: &Series, near: Option<&[f64]>) -> Result<Self> {
        let (given, needed) =
            (series.values.len() - series.missing_count(), model.shortest_series());
        require!(
            given >= needed,
            "this model needs at least {needed} observations, and the series has {given}; \
             give a longer series or choose a smaller model"
        );
        let mut estimate = model.estimate(series, near)?;
        model.parameters().restore_held(&mut estimate.parameters);
        Ok(estimate)
    }

    /// A perfect fit with these parameters.
    pub fn degenerate(parameters: Vec<f64>, nobs: usize) -> Self {
        Self { status: Status::Degenerate, ..Self::closed_form(parameters, f64::INFINITY, nobs) }
    }

    /// An estimate that took no search, as yet without any information.
    pub fn closed_form(parameters: Vec<f64>, loglik: f64, nobs: usize) -> Self {
        Self {
            information: Information::none(parameters.len()),
            parameters,
            loglik,
            nobs,
            conditioned_on: 0,
            status: Status::Converged,
            constrained: Vec::new(),
            sample_facts: Vec::new(),
            warning: None,
            passes: 0,
        }
    }

    /// The estimate at the best optimum found, in the units of the problem.
    pub fn at(best: Option<Optimum>, problem: &mut Problem, nobs: usize) -> Result<Self> {
        require!(
            best.is_some(),
            "the likelihood is undefined at every starting point; \
             check that the values in fixed= suit each other and the units of the series"
        );
        let optimum = best.expect("checked above");
        let mut local = problem.accurate_curvature(&optimum.x, &optimum.local)?;
        if !local.point.value.is_finite() {
            local = optimum.local;
        }
        let on_boundary: Vec<bool> = (0..optimum.x.len())
            .map(|i| optimum.touching.iter().any(|normal| normal[i].abs() > 1e-6))
            .collect();
        let searched = problem.space.searched().zip(&on_boundary);
        Ok(Self {
            parameters: local.point.parameters,
            loglik: -local.point.value,
            nobs,
            status: match (optimum.optimal, optimum.touching.is_empty()) {
                (false, _) => Status::NotConverged,
                (true, false) => Status::Boundary,
                (true, true) => Status::Converged,
            },
            constrained: searched.filter(|(_, on)| **on).map(|(parameter, _)| parameter).collect(),
            information: Information {
                hessian: local.hessian,
                jacobian: local.jacobian,
                blocked: optimum.touching,
            },
            conditioned_on: 0,
            sample_facts: Vec::new(),
            warning: None,
            passes: problem.objective.passes(),
        })
    }

    /// Adds the information about a normal variance that was profiled out of `terms` terms.
    pub fn add_profiled_variance(&mut self, variance: usize, terms: usize) {
        let curvature = 0.5 * terms as f64 / self.parameters[variance].powi(2);
        self.information.add_profiled(&[variance], &Matrix::from_element(1, 1, curvature));
    }

    /// Multiplies a parameter by `factor` and adds `offset`, as a change of units does.
    pub fn convert(&mut self, parameter: usize, factor: f64, offset: f64) {
        self.parameters[parameter] = self.parameters[parameter] * factor + offset;
        self.information.jacobian.row_mut(parameter).scale_mut(factor);
    }

    /// Akaike's criterion, its small-sample correction and Schwarz's criterion.
    pub fn criteria(&self, free: usize) -> [f64; 3] {
        self.criteria_at(self.loglik, self.nobs, free)
    }

    /// A conditional likelihood is scaled up to the whole sample, so that orders can be compared.
    pub(super) fn criteria_at(&self, loglik: f64, nobs: usize, free: usize) -> [f64; 3] {
        let terms = nobs + self.conditioned_on;
        let deviance = -2.0 * loglik * (terms as f64 / nobs as f64);
        Criterion::NAMES.map(|(_, criterion)| criterion.at(deviance, terms, free))
    }
}
