//! The exact Gaussian likelihood, in quadratic time and linear memory.
//!
//! The Durbin-Levinson recursion gives the determinant and the longest predictor. By the formula of
//! Gohberg and Semencul that predictor holds the whole inverse of the covariance matrix, so the
//! gradient takes only a few convolutions more.

use std::f64::consts::TAU;

use super::Arfima;
use crate::linear::autocovariance::{convolution, lagged_products};
use crate::linear::estimators::levinson;
use crate::numeric::sums::dot;
use crate::{Error, Result};

/// Derivatives of the autocovariances that are worked out together.
const BATCH: usize = 3;

/// The inverse is `(A A' - B B') / variance`, where `A` and `B` are the lower triangular Toeplitz
/// matrices with these first columns.
struct Inverse {
    columns: [Vec<f64>; 2],
    variance: f64,
}

impl Inverse {
    fn times(&self, x: &[f64]) -> Vec<f64> {
        let [a, b] = self
            .columns
            .each_ref()
            .map(|own| convolution(own, &lagged_products(own, x, x.len() - 1)));
        a.iter().zip(b).map(|(a, b)| (a - b) / self.variance).collect()
    }

    /// The sum of each diagonal.
    fn traces(&self) -> Vec<f64> {
        let (a, n) = (&self.columns[0], self.columns[0].len());
        let weighted: Vec<f64> = a.iter().enumerate().map(|(j, a)| j as f64 * a).collect();
        let sums =
            lagged_products(a, a, n - 1).into_iter().zip(lagged_products(&weighted, a, n - 1));
        sums.enumerate()
            .map(|(k, (plain, weighted))| ((n - k) as f64 * plain - 2.0 * weighted) / self.variance)
            .collect()
    }
}

pub struct Exact<'a> {
    pub model: &'a Arfima,
    pub values: &'a [f64],
    pub has_free_mean: bool,
    pub variance: Option<f64>,
    /// About the mean, for a unit variance, at the last point evaluated.
    pub mean_information: f64,
}

impl Exact<'_> {
    /// The negative log-likelihood. Writes the best mean and variance into `parameters`.
    pub fn evaluate(&mut self, parameters: &mut [f64], gradient: &mut [f64]) -> Result<f64> {
        let (model, n) = (self.model, self.values.len());
        let process = model.fractional(parameters);
        let covariances = match process.covariances(n - 1) {
            Err(Error::Input(_)) => return Ok(f64::NAN),
            outcome => outcome?,
        };
        let predictor = levinson(&covariances);
        let errors = || predictor.coefficients.iter().map(|c| -c);
        let columns = [
            [1.0].into_iter().chain(errors()).collect(),
            [0.0].into_iter().chain(errors().rev()).collect(),
        ];
        let inverse = Inverse { columns, variance: predictor.variances[n - 1] };
        let mut solved = inverse.times(self.values);
        if self.has_free_mean {
            let weights = inverse.times(&vec![1.0; n]);
            self.mean_information = weights.iter().sum();
            parameters[0] = solved.iter().sum::<f64>() / self.mean_information;
            solved.iter_mut().zip(weights).for_each(|(own, weight)| *own -= parameters[0] * weight);
        }
        let squares = dot(&solved, self.values);
        let variance = self.variance.unwrap_or(squares / n as f64);
        parameters[model.variance()] = variance;

        let mut by_covariance = inverse.traces();
        by_covariance
            .iter_mut()
            .zip(lagged_products(&solved, &solved, n - 1))
            .for_each(|(own, product)| *own -= product / variance);
        by_covariance[0] *= 0.5;
        for (batch, slopes) in gradient[model.d()..model.variance()].chunks_mut(BATCH).enumerate() {
            for (covariance, weight) in
                process.carrying::<BATCH>(n - 1, batch * BATCH)?.iter().zip(&by_covariance)
            {
                slopes
                    .iter_mut()
                    .zip(covariance.slopes)
                    .for_each(|(sum, slope)| *sum += weight * slope);
            }
        }
        let determinant: f64 = predictor.variances.iter().map(|own| own.ln()).sum();
        Ok(0.5 * (determinant + n as f64 * (TAU * variance).ln() + squares / variance))
    }
}
