//! The data that a model sees.

use serde::{Deserialize, Serialize};

use super::Standardised;
use crate::error::require;
use crate::numeric::sums::largest_distance;
use crate::{Error, Result};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Series {
    /// One for each step, NaN where missing.
    pub values: Vec<f64>,
    /// Columns as long as `values`, in the order of the names that the model was built with.
    pub regressors: Vec<Vec<f64>>,
    /// The length of the season that the dates suggest; below two if none.
    pub period: usize,
}

impl Series {
    pub fn plain(values: Vec<f64>) -> Self {
        Self { values, ..Self::default() }
    }

    pub fn missing_count(&self) -> usize {
        self.values.iter().filter(|value| value.is_nan()).count()
    }

    /// For a model that cannot pass over a gap.
    pub fn require_complete(&self) -> Result<()> {
        let advice = "a value is missing at {place}, and this model does not support gaps; fill \
                      them, use a stretch without gaps, or drop the rows of market holidays";
        let gap = self.values.iter().position(|value| value.is_nan());
        gap.map_or(Ok(()), |t| Err(Error::Value(t, advice.into())))
    }

    /// Refuses values whose sums and differences overflow.
    pub fn require_summable(&self) -> Result<()> {
        let advice =
            "the value at {place} is beyond 1e300 in size; correct it, or rescale the series";
        let huge = self.values.iter().position(|value| value.abs() > 1e300);
        huge.map_or(Ok(()), |t| Err(Error::Value(t, advice.into())))
    }

    /// Refuses a series with gaps, a constant one, and one in extreme units.
    pub fn require_varying(&self) -> Result<()> {
        self.require_complete()?;
        let reach = largest_distance(&self.values, self.values[0]);
        require!(
            reach > Standardised::rounding(&self.values, 0),
            "the series is constant, so this model has nothing to explain; ARIMA continues such a series"
        );
        Standardised::check_range(reach)
    }

    pub fn slice(&self, range: std::ops::Range<usize>) -> Self {
        let regressors =
            self.regressors.iter().map(|column| column[range.clone()].to_vec()).collect();
        Self { values: self.values[range].to_vec(), regressors, period: self.period }
    }

    pub fn append(&mut self, later: &Self) {
        self.values.extend(&later.values);
        self.regressors.resize(later.regressors.len(), Vec::new());
        self.regressors.iter_mut().zip(&later.regressors).for_each(|(own, more)| own.extend(more));
    }

    /// The values with straight lines across the gaps, for rough work that needs a complete series.
    pub fn bridged(values: &[f64]) -> Vec<f64> {
        let mut bridged = values.to_vec();
        let observed = (0..values.len()).filter(|&t| !values[t].is_nan());
        for (before, after) in observed.clone().zip(observed.skip(1)) {
            let slope = (values[after] - values[before]) / (after - before) as f64;
            (before + 1..after)
                .for_each(|t| bridged[t] = values[before] + slope * (t - before) as f64);
        }
        bridged
    }
}
