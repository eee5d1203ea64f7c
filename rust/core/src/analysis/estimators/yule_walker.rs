//! The autoregression whose first autocovariances are those of the sample.

use super::{Estimate, usual_most};
use crate::Result;
use crate::analysis::base::{Centred, Order, require_length};
use crate::linear::estimators::levinson;
use crate::numeric::sums::dot;

pub struct YuleWalker {
    pub mean: f64,
    pub ar: Vec<f64>,
    pub variance: f64,
    pub nobs: usize,
    criteria: Vec<f64>,
}

impl YuleWalker {
    pub fn new(centred: &Centred, order: Order) -> Result<Self> {
        let nobs = centred.observed;
        let most = order.most(usual_most(nobs))?;
        require_length(nobs, most + 2, &format!("an autoregression of order {most}"))?;
        let covariances = centred.covariances(centred, most)?;
        let variances = levinson(&covariances).variances;
        let (criteria, order) = order.choose(&variances, 1, nobs);
        let ar = levinson(&covariances[..=order]).coefficients;
        Ok(Self { mean: centred.mean, ar, variance: variances[order], nobs, criteria })
    }

    /// The large-sample variance of `x' ar`.
    ///
    /// By the formula of Gohberg and Semencul, the inverse of the autocovariance matrix is a
    /// difference of products of triangles made of the coefficients alone.
    pub fn variance_along(&self, x: &[f64]) -> f64 {
        let backwards: Vec<f64> = self.ar.iter().rev().copied().collect();
        let term = |k: usize| {
            (x[k] - dot(&self.ar, &x[k + 1..])).powi(2) - dot(&backwards, &x[k..]).powi(2)
        };
        (0..x.len()).map(term).sum::<f64>().max(0.0) / self.nobs as f64
    }
}

pub fn yule_walker(series: Vec<f64>, order: Order) -> Result<Estimate> {
    let fit = YuleWalker::new(&Centred::varying(series)?, order)?;
    let (n, order) = (fit.nobs as f64, fit.ar.len());
    let mut std_errors = vec![(fit.variance / n).sqrt() / (1.0 - fit.ar.iter().sum::<f64>())];
    for i in 0..order {
        let direction: Vec<f64> = (0..order).map(|j| f64::from(i == j)).collect();
        std_errors.push(fit.variance_along(&direction).sqrt());
    }
    std_errors.push(fit.variance * (2.0 / n).sqrt());
    let params = [&[fit.mean], &fit.ar[..], &[fit.variance]].concat();
    Ok(Estimate { params, std_errors, nobs: fit.nobs, criteria: fit.criteria })
}
