//! Chooses among nested Gaussian regressions.

use std::f64::consts::TAU;

use super::REGRESSORS;
use crate::Result;
use crate::model::Criterion;

/// The criterion for each of `variances`, the mean squared residuals of regressions on `fewest`
/// columns, one more, and so on; and the position of the least.
fn rank(criterion: Criterion, variances: &[f64], fewest: usize, rows: usize) -> (Vec<f64>, usize) {
    let value = |(extra, variance): (usize, &f64)| {
        let deviance = rows as f64 * ((TAU * variance).ln() + 1.0);
        // The variance is a parameter too.
        criterion.at(deviance, rows, fewest + extra + 1)
    };
    let values: Vec<f64> = variances.iter().enumerate().map(value).collect();
    let best = (0..values.len()).min_by(|&a, &b| values[a].total_cmp(&values[b]));
    (values, best.unwrap_or(0))
}

/// The number of lags in a regression.
#[derive(Debug, Clone, Copy)]
pub enum Order {
    Given(usize),
    /// The best up to this number, or up to the usual one.
    Best(Criterion, Option<usize>),
}

impl Order {
    /// The largest to consider.
    pub fn most(self, usual: usize) -> Result<usize> {
        let most = match self {
            Self::Given(order) => order,
            Self::Best(_, most) => most.unwrap_or(usual),
        };
        REGRESSORS.check(most).map(|()| most)
    }

    /// The criteria and the order, from the mean squared residual at each order. Each regression
    /// has `others` columns besides its lags.
    pub fn choose(self, variances: &[f64], others: usize, rows: usize) -> (Vec<f64>, usize) {
        match self {
            Self::Given(order) => (Vec::new(), order),
            Self::Best(criterion, _) => rank(criterion, variances, others, rows),
        }
    }
}
