//! Forecasts from each of many origins, using only what was known there.

use std::ops::Range;

use super::Workers;
use crate::forecast::{Forecast, Horizon, Method};
use crate::model::{Fit, Recipe, Series};
use crate::{Error, Result, limits};

/// Estimates in a chain start from the one before. Chains have this fixed length, so that results
/// do not depend on the number of threads, and each begins with a full search.
const CHAIN: usize = 32;

#[derive(Clone, Copy)]
pub struct Design {
    /// The number of values behind the first origin.
    pub start: usize,
    pub steps: usize,
    pub window: Option<usize>,
    pub refit: usize,
    pub method: Method,
    pub paths: usize,
    pub seed: u64,
}

/// A fit without its data, and the values that it was estimated on.
pub struct Origin {
    pub fit: Fit,
    pub sample: Range<usize>,
}

pub struct Backtest {
    series: Series,
    design: Design,
    pub origins: Vec<Result<Origin>>,
}

impl Backtest {
    pub fn run(
        recipe: &Recipe,
        series: Series,
        design: Design,
        workers: &mut Workers,
    ) -> Result<Self> {
        let count = series.values.len().saturating_sub(design.start);
        limits::HORIZON.check(design.steps)?;
        limits::FORECAST_ROWS.check(count.saturating_mul(design.steps.min(count)))?;
        let mut backtest = Self { series, design, origins: Vec::new() };
        let span = CHAIN.saturating_mul(design.refit);
        let own = |chain: usize| chain * span..count.min((chain + 1).saturating_mul(span));
        let chains =
            workers.map(count.div_ceil(span), |chain| backtest.chain(recipe, own(chain)))?;
        for (chain, outcome) in chains.into_iter().enumerate() {
            backtest.origins.extend(
                outcome.unwrap_or_else(|error| own(chain).map(|_| Err(error.clone())).collect()),
            );
        }
        Ok(backtest)
    }

    fn chain(&self, recipe: &Recipe, numbers: Range<usize>) -> Result<Vec<Result<Origin>>> {
        let mut origins: Vec<Result<Origin>> = Vec::with_capacity(numbers.len());
        for number in numbers {
            crate::interrupt::check()?;
            let known = self.design.start + number;
            let last = origins.last().and_then(|last| last.as_ref().ok());
            let updated = last.filter(|_| number % self.design.refit != 0).and_then(
                |Origin { fit, sample }| {
                    Some(Origin {
                        fit: self.advanced(fit, known - 1..known).ok()?,
                        sample: sample.clone(),
                    })
                },
            );
            // After a failure, or an update that is refused, it estimates whatever the schedule.
            let origin = updated
                .map_or_else(|| self.estimated(recipe, known, last.map(|last| &last.fit)), Ok);
            origins.push(origin);
        }
        crate::interrupt::check().map(|()| origins)
    }

    fn advanced(&self, fit: &Fit, rows: Range<usize>) -> Result<Fit> {
        fit.update(self.series.slice(rows.clone())).map_err(|error| error.shifted(rows.start))
    }

    fn estimated(&self, recipe: &Recipe, known: usize, previous: Option<&Fit>) -> Result<Origin> {
        let window = self.design.window.map_or(0, |window| known.saturating_sub(window))..known;
        let observed = || window.clone().filter(|&t| !self.series.values[t].is_nan());
        let (first, last) = observed()
            .next()
            .zip(observed().next_back())
            .ok_or_else(|| Error::Input("the window has no observations".into()))?;
        let sample = first..last + 1;
        let fit = recipe
            .fit(self.series.slice(sample.clone()), previous)
            .map_err(|error| error.shifted(first))?
            .without_data()?;
        Ok(Origin {
            fit: if sample.end < known { self.advanced(&fit, sample.end..known)? } else { fit },
            sample,
        })
    }

    /// The steps that the series has after an origin, up to the horizon.
    fn targets(&self, number: usize) -> Range<usize> {
        let known = self.design.start + number;
        known..self.series.values.len().min(known + self.design.steps)
    }

    /// Applies `measure` to each origin's forecast and outcomes. It gives `width` numbers for each
    /// step; they come back step by step, NaN where there is no forecast.
    pub fn measure(
        &self,
        width: usize,
        workers: &mut Workers,
        measure: impl Fn(&Forecast, &[f64]) -> Result<Vec<f64>> + Sync,
    ) -> Result<Vec<f64>> {
        let Design { method, paths, seed, .. } = self.design;
        let measured = workers.map(self.origins.len(), |number| {
            let targets = self.targets(number);
            let Series { values, regressors, .. } = self.series.slice(targets.clone());
            let Ok(Origin { fit, sample }) = &self.origins[number] else {
                return Ok(vec![f64::NAN; width * values.len()]);
            };
            let horizon = Horizon { steps: values.len(), regressors };
            if method != Method::Bootstrap {
                return measure(&fit.forecast(horizon, method, paths, seed)?, &values);
            }
            let later =
                (sample.end < targets.start).then(|| self.series.slice(sample.end..targets.start));
            let fit = fit.without_data()?.with_data(self.series.slice(sample.clone()), later);
            measure(&fit.forecast(horizon, method, paths, seed)?, &values)
        })?;
        Ok(measured.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }
}
