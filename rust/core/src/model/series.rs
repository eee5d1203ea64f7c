//! The data that a model sees.

use serde::{Deserialize, Serialize};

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
