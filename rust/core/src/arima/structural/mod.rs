//! A level, a slope and a season that each move at random, observed with noise.
//!
//! Differencing removes the unknown start exactly, and leaves a moving average whose autocovariances
//! are linear in the variances. So ARIMA's filter gives the likelihood and the forecasts, gaps
//! included, at a cost that is linear in the period. Only the components need the state itself.

mod components;
mod estimation;

use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;

use super::gaps::Gaps;
use super::process::ArimaProcess;
use super::{Arima, ArimaSpec};
use crate::Result;
use crate::error::require;
use crate::forecast::{Process, StateReader};
use crate::limits::Limit;
use crate::linear::autocovariance::lagged_products;
use crate::model::{Estimate, Filtered, Fit, Fixed, Model, Parameters, Recipe, Series};
use crate::numeric::{Arithmetic, Dual, Heap, Real, Storage};

const PERIOD: Limit = Limit { what: "the period", most: 1000 };

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Trend {
    Level,
    Linear,
}

#[derive(Deserialize)]
pub struct StructuralSpec {
    trend: Trend,
    period: Option<usize>,
    fixed: Option<Fixed>,
}

#[derive(Clone, Copy, PartialEq)]
enum Component {
    Irregular,
    Level,
    Slope,
    Seasonal,
}

impl StructuralSpec {
    pub fn recipe(self, regressors: &[String]) -> Result<Recipe> {
        let (period, degree) =
            (self.period.unwrap_or(1).max(1), 1 + usize::from(self.trend == Trend::Linear));
        PERIOD.check(period)?;
        // With each component, the ordinary differences and the seasonal sum that its shocks undergo.
        let all = [
            (Component::Irregular, "irregular", true, degree, period),
            (Component::Level, "level", true, degree - 1, period),
            (Component::Slope, "slope", degree > 1, 0, period),
            (Component::Seasonal, "seasonal", period > 1, degree, 1),
        ];
        let present = || all.iter().filter(|component| component.2);
        let names =
            regressors.iter().cloned().chain(present().map(|own| format!("sigma2_{}", own.1)));
        let mut fixed = self.fixed.unwrap_or_default();
        let parameters = Parameters::new(names.collect(), &fixed)?;
        let variances = regressors.len()..parameters.count();
        parameters.check_held(variances.clone(), |variance| variance >= 0.0, "at least 0")?;
        require!(
            parameters.held[variances].iter().any(|&held| held != Some(0.0)),
            "every variance is held at 0, so nothing is random; free one of them"
        );
        let covariances = |&(_, _, _, differences, sum): &(_, _, _, usize, usize)| {
            let mut weights = vec![1.0; sum];
            weights.resize(sum + differences, 0.0);
            for t in (0..differences).flat_map(|_| (1..sum + differences).rev()) {
                weights[t] -= weights[t - 1];
            }
            lagged_products(&weights, &weights, period + degree - 1)
                .into_iter()
                .map(f64::round)
                .collect()
        };
        let seasonal = usize::from(period > 1);
        let differenced = ArimaSpec {
            order: [0, degree - seasonal, 0],
            seasonal_order: Some([0, seasonal, 0, period]),
            fixed: Some({
                fixed.retain(|name, _| regressors.contains(name));
                fixed
            }),
            ..ArimaSpec::default()
        };
        Ok(Recipe::Model(Arc::new(Structural {
            differenced: differenced.build(regressors)?,
            components: present().map(|own| own.0).collect(),
            covariances: present().map(covariances).collect(),
            period,
            parameters,
        })))
    }
}

/// The parameters are the regressors' and then the variance of each component.
struct Structural {
    /// The same regression and differences, with white noise left.
    differenced: Arima,
    components: Vec<Component>,
    /// What a unit variance of each component adds to the autocovariances of the differences.
    covariances: Vec<Vec<f64>>,
    period: usize,
    parameters: Parameters,
}

impl Structural {
    fn variances(&self) -> Range<usize> {
        self.differenced.variance()..self.parameters.count()
    }

    #[inline(always)]
    fn autocovariances<T: Real, const K: usize>(
        &self,
        parameters: &[Dual<T, K>],
    ) -> Vec<Dual<T, K>> {
        let mut sums = Heap::filled(parameters[0].constant(0.0), self.covariances[0].len());
        for (variance, own) in parameters[self.variances()].iter().zip(&self.covariances) {
            for (sum, &weight) in sums.iter_mut().zip(own) {
                *sum = variance.scale_add(variance.value.constant(weight), *sum);
            }
        }
        sums
    }

    fn process(&self, parameters: &[f64]) -> Result<ArimaProcess> {
        let total: f64 = parameters[self.variances()].iter().sum();
        let white = self
            .differenced
            .process(&[&parameters[..self.variances().start], &[total]].concat())?;
        if total == 0.0 {
            return Ok(white);
        }
        let shares: Vec<_> =
            parameters.iter().map(|variance| Dual::plain(variance / total)).collect();
        Ok(white.with_covariances(&self.autocovariances(&shares)))
    }
}

impl Model for Structural {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        self.differenced.orders.differencing.lost() + self.parameters.free_count() + 1
    }

    fn estimate(&self, series: &Series, _: Option<&[f64]>) -> Result<Estimate> {
        estimation::estimate(self, series)
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        self.process(parameters)?
            .filter(series, &Gaps::new(&series.values, self.differenced.orders.differencing)?)
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        Ok(Box::new(self.process(parameters)?.started_from_zeros()?))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        Ok(Box::new(self.process(parameters)?.with_state(state)?))
    }

    fn interpolate(&self, parameters: &[f64], series: &Series) -> Option<Result<Vec<(f64, f64)>>> {
        Some(self.process(parameters).and_then(|process| process.interpolate(series)))
    }

    fn table(&self, name: &str, fit: &Fit) -> Option<Result<Vec<Vec<f64>>>> {
        let table = || {
            components::table(self, &fit.estimate.parameters, &fit.series()?, name == "smoothed")
        };
        ["filtered", "smoothed"].contains(&name).then(table)
    }
}
