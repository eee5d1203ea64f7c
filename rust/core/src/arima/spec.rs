//! The descriptions of ARIMA and of the naive models.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::transform::BoxCox;
use super::{Arima, Orders};
use crate::Result;
use crate::error::require;
use crate::law::LawKind;
use crate::model::{Choice, Estimate, Fixed, Recipe, Selection, Selector, Series};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Transform {
    Power(f64),
    Named(TransformName),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TransformName {
    Log,
    Auto,
}

impl Transform {
    const AUTO: Self = Self::Named(TransformName::Auto);

    /// The transform itself, or the one that `"auto"` chooses for this series.
    pub(super) fn settled(transform: Option<Self>, series: &Series, period: usize) -> Option<Self> {
        if transform != Some(Self::AUTO) {
            return transform;
        }
        let power = BoxCox::stabilising(&series.values, period)?.0;
        Some(if power == 0.0 { Self::Named(TransformName::Log) } else { Self::Power(power) })
    }

    pub(super) fn box_cox(self) -> BoxCox {
        BoxCox(if let Self::Power(power) = self { power } else { 0.0 })
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "model", rename = "ARIMA", default)]
pub struct ArimaSpec {
    pub order: [usize; 3],
    pub seasonal_order: Option<[usize; 4]>,
    pub constant: Option<bool>,
    pub dist: LawKind,
    pub transform: Option<Transform>,
    pub fixed: Option<Fixed>,
}

impl ArimaSpec {
    pub fn orders(&self, regressors: &[String]) -> Result<Orders> {
        Orders::new(self.order, self.seasonal_order.unwrap_or_default(), self.constant, regressors)
    }

    pub fn build(&self, regressors: &[String]) -> Result<Arima> {
        let transform = self.transform.map(Transform::box_cox);
        let power = transform.map_or(0.0, |transform| transform.0);
        require!(power.abs() <= 5.0, "the Box-Cox power is {power}; give one from -5 to 5");
        Arima::new(
            self.orders(regressors)?,
            self.dist,
            transform,
            self.fixed.as_ref().unwrap_or(&Fixed::new()),
        )
    }

    pub fn recipe(self, regressors: &[String]) -> Result<Recipe> {
        let model = self.build(regressors)?;
        Ok(match self.transform {
            Some(Transform::AUTO) => {
                Recipe::Selector(Arc::new(AutoTransform(self, regressors.to_vec())))
            }
            _ => Recipe::Model(Arc::new(model)),
        })
    }

    pub fn description(&self) -> String {
        serde_json::to_string(self).expect("a description has only text keys")
    }
}

/// A model, and its regressors, whose transform the data choose.
struct AutoTransform(ArimaSpec, Vec<String>);

impl Selector for AutoTransform {
    fn select(&self, series: &Series) -> Result<Selection> {
        let period = self.0.seasonal_order.map_or(series.period, |seasonal| seasonal[3]);
        let spec = ArimaSpec {
            transform: Transform::settled(self.0.transform, series, period),
            ..self.0.clone()
        };
        let model = Arc::new(spec.build(&self.1)?);
        let choice = Choice { description: spec.description(), candidates: Vec::new() };
        Ok(Selection { estimate: Estimate::of(&*model, series, None)?, model, choice })
    }
}

/// The last value, or the last of the same season: a random walk.
#[derive(Deserialize)]
pub struct NaiveSpec {
    period: usize,
    drift: bool,
}

impl NaiveSpec {
    pub fn recipe(self) -> Result<Recipe> {
        let seasonal = usize::from(self.period > 1);
        let spec = ArimaSpec {
            order: [0, 1 - seasonal, 0],
            seasonal_order: Some([0, seasonal, 0, self.period]),
            constant: Some(self.drift),
            ..ArimaSpec::default()
        };
        spec.recipe(&[])
    }
}
