//! Best linear prediction from any covariance matrix.

use crate::error::require;
use crate::limits::Limit;
use crate::numeric::sums::dot;
use crate::{Result, interrupt};

pub const VARIABLES: Limit = Limit { what: "the number of variables", most: 3000 };

/// An innovation with less than this share of its variable's variance is taken for none.
const NEGLIGIBLE: f64 = 1e-13;
/// The share of a variance that rounding may take away.
const ROUNDING: f64 = 1e-8;

/// Each variable as a sum of the errors of predicting those before it.
pub struct Innovations {
    /// `weights[n][k]` is that of innovation `k < n` in the prediction of variable `n`.
    pub weights: Vec<Vec<f64>>,
    /// The mean squared error of each prediction.
    pub variances: Vec<f64>,
}

/// The matrix may be singular: a variable that earlier ones determine brings no innovation.
pub fn innovations(size: usize, covariance: impl Fn(usize, usize) -> f64) -> Result<Innovations> {
    VARIABLES.check(size)?;
    let (mut weights, mut variances) = (Vec::<Vec<f64>>::new(), Vec::<f64>::new());
    for n in 0..size {
        interrupt::check()?;
        let (own, mut is_valid) = (covariance(n, n), true);
        let (mut shared, mut row) = (vec![0.0; n], vec![0.0; n]);
        for k in 0..n {
            let scale = own.abs().sqrt() * covariance(k, k).sqrt();
            require!(
                (covariance(n, k) - covariance(k, n)).abs() <= ROUNDING * scale,
                "the covariance matrix is not symmetric in rows {k} and {n}"
            );
            let with_innovation = covariance(n, k) - dot(&weights[k], &shared);
            if variances[k] > 0.0 {
                (shared[k], row[k]) = (with_innovation, with_innovation / variances[k]);
            } else {
                is_valid &= with_innovation.abs() <= ROUNDING.sqrt() * scale;
            }
        }
        let variance = own - dot(&row, &shared);
        require!(
            is_valid && own >= 0.0 && variance >= -ROUNDING * own,
            "no process has these covariances: the first {} rows are not non-negative definite",
            n + 1
        );
        variances.push(if variance > NEGLIGIBLE * own { variance } else { 0.0 });
        weights.push(row);
    }
    Ok(Innovations { weights, variances })
}

/// The weights of the values at all but the last of `times` in the best linear prediction of the
/// one at the last, and its mean squared error. The autocovariances must span the times.
pub fn best_predictor(covariances: &[f64], times: &[usize]) -> Result<(Vec<f64>, f64)> {
    let covariance = |i: usize, j: usize| covariances[times[i].abs_diff(times[j])];
    let Innovations { weights: mut rows, variances } = innovations(times.len(), covariance)?;
    let mut weights = rows.pop().unwrap_or_default();
    // Each innovation is its value less a sum of earlier innovations.
    for (k, row) in rows.iter().enumerate().rev() {
        let own = weights[k];
        weights.iter_mut().zip(row).for_each(|(weight, theta)| *weight -= own * theta);
    }
    Ok((weights, variances[times.len() - 1]))
}
