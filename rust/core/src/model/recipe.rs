//! A model, or a way to choose one.

use std::sync::Arc;

use super::{Fit, Model, Selector, Series};
use crate::Result;

#[derive(Clone)]
pub enum Recipe {
    Model(Arc<dyn Model>),
    Selector(Arc<dyn Selector>),
}

impl Recipe {
    /// `previous` is this recipe's fit to much the same series, from which a search may start.
    pub fn fit(&self, series: Series, previous: Option<&Fit>) -> Result<Fit> {
        series.require_summable()?;
        match self {
            Self::Model(model) => Fit::estimate(
                model.clone(),
                series,
                previous.map(|fit| &fit.estimate.parameters[..]),
            ),
            Self::Selector(selector) => {
                let selection = selector.select(&series)?;
                Ok(Fit::new(selection.model, selection.estimate, Some(selection.choice))
                    .with_data(series, None))
            }
        }
    }

    pub fn model(&self) -> Option<&Arc<dyn Model>> {
        match self {
            Self::Model(model) => Some(model),
            Self::Selector(_) => None,
        }
    }
}
