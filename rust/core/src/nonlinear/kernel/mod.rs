//! The autoregression whose mean is a kernel regression on the last values.
//!
//! In the sample, each value is predicted from the other rows alone. Otherwise a narrow kernel would
//! seem to fit perfectly, and the variance of forecasts would be too small.

mod surface;

use std::f64::consts::TAU;
use std::sync::Arc;

use serde::Deserialize;

use super::design::{Design, Equation};
use super::recursive::Recursive;
use crate::analysis::kernel::{DIMENSIONS, Kernel, Method, Rule, fewest_plug_in_rows};
use crate::error::require;
use crate::forecast::{Process, StateReader};
use crate::model::{
    Estimate, Filtered, Fit, Fixed, Model, Parameters, Predictions, Recipe, Series, Standardised,
    numbered,
};
use crate::numeric::sums::mean_square;
use crate::{Error, Result};
use surface::Surface;

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Form {
    Joint,
    Additive,
}

#[derive(Deserialize)]
pub struct KernelSpec {
    order: usize,
    form: Form,
    method: Method,
    kernel: Kernel,
    bandwidth: Rule,
    fixed: Option<Fixed>,
}

impl KernelSpec {
    pub fn recipe(self) -> Result<Recipe> {
        let Self { order, form, method, kernel, bandwidth: rule, fixed } = self;
        require!(
            (1..=DIMENSIONS.most).contains(&order),
            "the order is {order}; KernelAR's limits are 1 and {}",
            DIMENSIONS.most
        );
        let names = numbered("bandwidth", order).chain(["sigma2".into()]).collect();
        let parameters = Parameters::new(names, &fixed.unwrap_or_default())?;
        parameters.check_held(0..=order, |value| value > 0.0, "positive")?;
        let is_additive = form == Form::Additive && order > 1;
        Ok(Recipe::Model(Arc::new(KernelAr {
            order,
            is_additive,
            method,
            kernel,
            rule,
            parameters,
        })))
    }
}

/// The parameters are a bandwidth for each lag, and the variance.
struct KernelAr {
    order: usize,
    is_additive: bool,
    method: Method,
    kernel: Kernel,
    rule: Rule,
    parameters: Parameters,
}

impl Model for KernelAr {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        let plugs_in =
            self.rule == Rule::PlugIn && self.parameters.all_held(0..self.order).is_none();
        let regressors = if self.is_additive { 1 } else { self.order };
        let rows = if plugs_in { fewest_plug_in_rows(regressors) } else { 0 };
        self.order + rows.max(2 * self.order + 5)
    }

    fn estimate(&self, series: &Series, _: Option<&[f64]>) -> Result<Estimate> {
        series.require_varying()?;
        let (order, values) = (self.order, &series.values);
        // Refuses lags that are collinear, in the words that the other autoregressions use.
        let (linear, steps): (Vec<_>, Vec<_>) =
            ((0..=order).collect(), (order..values.len()).collect());
        Design::new(
            values,
            &[Equation { parameters: &linear, steps: &steps }],
            &Parameters::new(self.parameters.names.clone(), &Fixed::new())?,
        )?;
        let mut parameters = surface::chosen_bandwidths(self, values)?;
        parameters.push(1.0);
        let square = mean_square(&Surface::fitted(self, &parameters, values)?.1, 0.0);
        let held = self.parameters.held[order];
        require!(
            held.is_some() || square.sqrt() > Standardised::rounding(values, 0),
            "each value follows exactly from the last ones, which leaves this model nothing to explain"
        );
        let variance = held.unwrap_or(square);
        parameters[order] = variance;
        let loglik = -0.5 * steps.len() as f64 * ((TAU * variance).ln() + square / variance);
        let mut estimate = Estimate {
            conditioned_on: order,
            ..Estimate::closed_form(parameters, loglik, steps.len())
        };
        if held.is_none() {
            estimate.add_profiled_variance(order, steps.len());
        }
        Ok(estimate)
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        let (surface, errors) = Surface::fitted(self, parameters, &series.values)?;
        let mut predictions = Predictions::unknown(series.values.len());
        for (t, error) in (self.order..).zip(errors) {
            predictions.set(t, series.values[t] - error, parameters[self.order].sqrt(), error);
        }
        Ok(Filtered {
            predictions,
            loglik_adjustment: 0.0,
            process: Box::new(Recursive::after(surface, &series.values)),
        })
    }

    fn unconditional(&self, _: &[f64]) -> Result<Box<dyn Process>> {
        Err(Error::Input("KernelAR takes its curve from data; fit it and simulate the fit".into()))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        Recursive::resume(Surface::read(self, parameters, state)?, state)
    }

    fn table(&self, name: &str, fit: &Fit) -> Option<Result<Vec<Vec<f64>>>> {
        let effects = || {
            require!(
                self.is_additive || self.order == 1,
                "in the joint form the lags have no effects of their own; use form=\"additive\""
            );
            Surface::fitted(self, &fit.estimate.parameters, &fit.data()?.0.values)?
                .0
                .effects(&fit.series()?.values)
        };
        (name == "effects").then(effects)
    }
}
