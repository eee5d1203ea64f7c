//! The test of a linear autoregression against thresholds.
//!
//! Under the null there are no thresholds to identify, so the F statistic has no standard law.
//! Its law comes from a recursive wild bootstrap, which keeps the size of each residual and so
//! stays valid when the volatility changes.

use rand::RngExt;

use super::search::best_split;
use super::spec::{Orders, ThresholdSpec};
use crate::analysis::base::{Regression, lagged, require_length};
use crate::analysis::diagnostics::{Outcome, Resampling};
use crate::model::Model;
use crate::numeric::sums::mean;
use crate::{Error, Result};

impl ThresholdSpec {
    /// Every regime gets the highest order and nothing is held, so that the linear model is nested.
    pub fn linearity_test(&self, series: &[f64], resampling: Resampling) -> Result<Outcome> {
        let order = self.highest_order();
        let spec = Self { order: Orders::Same(order), fixed: None, ..self.clone() };
        let models: Vec<_> = spec.delays().map(|delay| spec.build(delay)).collect::<Result<_>>()?;
        let (first, n) = (models[0].memory(), series.len());
        require_length(n, models[0].shortest_series(), "this test")?;
        let ones = vec![1.0; n - first];
        let linear = |values: &[f64]| {
            Regression::new(
                [&ones[..]].into_iter().chain(lagged(values, 1..=order, first, n)),
                &values[first..],
            )
        };
        let statistic = |values: &[f64]| -> Result<f64> {
            let splits =
                models.iter().map(|model| best_split(model, values).map(|split| split.squares));
            let least = splits.reduce(|a, b| match (a, b) {
                (Ok(a), Ok(b)) => Ok(a.min(b)),
                (Err(Error::Interrupted), _) | (_, Err(Error::Interrupted)) => {
                    Err(Error::Interrupted)
                }
                (a, b) => a.or(b),
            });
            Ok(ones.len() as f64
                * (linear(values)?.squares() / least.expect("there is a delay")? - 1.0))
        };
        let centre = mean(series);
        let mut values: Vec<f64> = series.iter().map(|y| y - centre).collect();
        let (observed, null) = (statistic(&values)?, linear(&values)?.coefficients()?);
        let predicted = |values: &[f64], t: usize| {
            null[0] + (1..=order).map(|lag| null[lag] * values[t - lag]).sum::<f64>()
        };
        let residuals: Vec<f64> = (first..n).map(|t| values[t] - predicted(&values, t)).collect();
        let [_, pvalue] = resampling.tails(observed, |generator| {
            for (t, residual) in (first..).zip(&residuals) {
                values[t] =
                    predicted(&values, t) + if generator.random() { *residual } else { -residual };
            }
            statistic(&values)
        })?;
        Ok(Outcome {
            statistic: observed,
            pvalue,
            nobs: ones.len(),
            lags: Some(order),
            ..Outcome::default()
        })
    }
}
