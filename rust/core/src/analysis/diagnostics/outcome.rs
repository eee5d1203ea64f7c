//! What every hypothesis test returns.

use crate::analysis::base::probability::{chi_squared_tail, f_tail};
use crate::law::Law;

#[derive(Debug, Clone, Default)]
pub struct Outcome {
    pub statistic: f64,
    pub pvalue: f64,
    pub nobs: usize,
    pub df: Option<usize>,
    /// The second degrees of freedom of an F statistic.
    pub df_denominator: Option<usize>,
    pub lags: Option<usize>,
    /// The quantity that the statistic standardises.
    pub estimate: Option<f64>,
    /// At each of [`Outcome::SIZES`], where the law is not a standard one.
    pub critical_values: Option<[f64; 3]>,
}

impl Outcome {
    pub const SIZES: [f64; 3] = [0.01, 0.05, 0.1];

    pub fn chi_squared(statistic: f64, df: usize, nobs: usize) -> Self {
        let pvalue = chi_squared_tail(statistic, df as f64);
        Self { statistic, pvalue, nobs, df: Some(df), ..Self::default() }
    }

    pub fn f(statistic: f64, df: usize, df_denominator: usize, nobs: usize) -> Self {
        let pvalue = f_tail(statistic, df as f64, df_denominator as f64);
        let (df, df_denominator) = (Some(df), Some(df_denominator));
        Self { statistic, pvalue, nobs, df, df_denominator, ..Self::default() }
    }

    /// Two-sided, for an estimate that is normal with this mean and variance.
    pub fn normal(estimate: f64, mean: f64, variance: f64, nobs: usize) -> Self {
        let statistic = (estimate - mean) / variance.sqrt();
        let pvalue = 2.0 * Law::Normal.cdf(-statistic.abs());
        Self { statistic, pvalue, nobs, estimate: Some(estimate), ..Self::default() }
    }

    pub fn at_lags(self, lags: usize) -> Self {
        Self { lags: Some(lags), ..self }
    }
}
