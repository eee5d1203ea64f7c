//! The description of a threshold model, and the choice of its delay.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Threshold;
use crate::error::require;
use crate::model::{
    Candidate, Choice, Estimate, Fixed, Parameters, Recipe, Selection, Selector, Series, numbered,
};
use crate::{Error, Result, limits};

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Orders {
    Same(usize),
    Each(Vec<usize>),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "model", rename = "SETAR")]
pub struct ThresholdSpec {
    pub order: Orders,
    pub regimes: usize,
    pub delay: Option<usize>,
    pub min_share: f64,
    pub fixed: Option<Fixed>,
}

impl ThresholdSpec {
    pub(super) fn highest_order(&self) -> usize {
        match &self.order {
            Orders::Same(order) => *order,
            Orders::Each(orders) => orders.iter().copied().max().unwrap_or(0),
        }
    }

    /// None is above the highest order, so that all explain the same steps.
    pub(super) fn delays(&self) -> RangeInclusive<usize> {
        self.delay.map_or(1..=self.highest_order().max(1), |delay| delay..=delay)
    }

    pub(super) fn build(&self, delay: usize) -> Result<Threshold> {
        let Self { regimes, min_share, .. } = *self;
        limits::REGIMES.check(regimes)?;
        limits::ORDER.check(self.highest_order().max(delay))?;
        require!(
            regimes >= 2 && delay >= 1,
            "SETAR needs at least two regimes, and a delay of at least 1"
        );
        require!(
            min_share > 0.0 && min_share * regimes as f64 <= 0.99,
            "min_share is {min_share}; with {regimes} regimes it must be above 0 and at most {:.3}",
            0.99 / regimes as f64
        );
        let orders = match &self.order {
            Orders::Same(order) => vec![*order; regimes],
            Orders::Each(orders) => orders.clone(),
        };
        require!(
            orders.len() == regimes,
            "there are {} orders for {regimes} regimes; give one for all, or set regimes={0}",
            orders.len()
        );
        let mut names: Vec<String> = numbered("threshold", regimes - 1).collect();
        for (j, &order) in orders.iter().enumerate() {
            let stems =
                ["const".into()].into_iter().chain(numbered("ar", order)).chain(["sigma2".into()]);
            names.extend(stems.map(|stem| format!("{stem}[{j}]")));
        }
        limits::PARAMETERS.check(names.len())?;
        let parameters = Parameters::new(names, self.fixed.as_ref().unwrap_or(&Fixed::new()))?;
        let model = Threshold { orders, delay, least_share: min_share, parameters };
        let variances = (0..regimes).map(|j| model.linear(j).end);
        model.parameters.check_held(variances, |variance| variance > 0.0, "positive")?;
        require!(
            model.parameters.held[model.thresholds()].iter().flatten().is_sorted_by(|a, b| a < b),
            "the held thresholds must increase"
        );
        Ok(model)
    }

    pub fn recipe(self) -> Result<Recipe> {
        let (delays, model) = (self.delays(), self.build(*self.delays().start())?);
        Ok(if delays.count() == 1 {
            Recipe::Model(Arc::new(model))
        } else {
            Recipe::Selector(Arc::new(self))
        })
    }
}

impl Selector for ThresholdSpec {
    /// The delay with the least residual sum of squares.
    fn select(&self, series: &Series) -> Result<Selection> {
        let (mut fits, mut failure) = (Vec::new(), None);
        for delay in self.delays() {
            let model = self.build(delay)?;
            match Estimate::of(&model, series, None) {
                Ok(estimate) => fits.push((model, estimate)),
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        fits.sort_by(|a, b| a.1.sample_facts[0].total_cmp(&b.1.sample_facts[0]));
        let candidate = |(rank, (model, estimate)): (usize, &(Threshold, Estimate))| Candidate {
            description: serde_json::to_string(&Self { delay: Some(model.delay), ..self.clone() })
                .expect("a description has only text keys"),
            criterion: estimate.sample_facts[0],
            loglik: estimate.loglik,
            free: model.parameters.free_count(),
            status: estimate.status.name().into(),
            weight: f64::from(rank == 0),
        };
        let candidates: Vec<Candidate> = fits.iter().enumerate().map(candidate).collect();
        let (model, estimate) =
            fits.into_iter().next().ok_or_else(|| failure.expect("there is a delay"))?;
        let choice = Choice { description: candidates[0].description.clone(), candidates };
        Ok(Selection { model: Arc::new(model), estimate, choice })
    }
}
