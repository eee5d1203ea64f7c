//! Many series with one recipe. A series that fails is reported, and the rest finish.

use std::ops::Range;
use std::sync::Arc;

use super::Workers;
use crate::error::require;
use crate::forecast::{Horizon, Method};
use crate::model::{Fit, Recipe, Series, Status};
use crate::record::Record;
use crate::{Error, Result};

/// A result or a failure for each series.
pub type Each<T> = Vec<Result<T>>;

/// All series in one buffer, and each regressor in another like it.
pub struct Buffers<'a> {
    pub values: &'a [f64],
    pub regressors: Vec<&'a [f64]>,
    /// Where each series lies; empty for one that is to be passed over.
    pub spans: Vec<Range<usize>>,
    pub periods: Vec<usize>,
}

impl Buffers<'_> {
    fn series(&self, i: usize, names: &[String]) -> Result<Series> {
        let span = self.spans[i].clone();
        let regressors = self.regressors[..names.len()]
            .iter()
            .map(|column| column[span.clone()].to_vec())
            .collect();
        let series =
            Series { values: self.values[span].to_vec(), regressors, period: self.periods[i] };
        for (t, value) in series.values.iter().enumerate() {
            if value.is_infinite() {
                return Err(Error::Value(
                    t,
                    "the value at {place} is infinite; correct or remove it".into(),
                ));
            }
            let unusable = |column: &Vec<f64>| {
                column[t].is_infinite() || column[t].is_nan() && !value.is_nan()
            };
            if let Some(k) = series.regressors.iter().position(unusable) {
                return Err(Error::Value(
                    t,
                    format!("the regressor '{}' has no finite value at {{place}}", names[k]),
                ));
            }
        }
        Ok(series)
    }
}

/// How to fit each series.
#[derive(Clone)]
pub struct Plan {
    pub recipe: Recipe,
    pub regressors: Vec<String>,
    /// For a series that the recipe fails or does not converge on. It gets no regressors.
    pub fallback: Option<Recipe>,
}

/// What to report of each forecast, after its mean and standard deviation. A last column has the
/// share of its paths that exploded.
#[derive(Clone)]
pub struct Request {
    pub steps: usize,
    pub cumulative: bool,
    pub method: Method,
    pub paths: usize,
    pub seed: u64,
    /// The probabilities of quantiles, and of means below a quantile.
    pub quantiles: Vec<f64>,
    pub tail_means: Vec<f64>,
}

impl Request {
    pub fn columns(&self) -> usize {
        3 + self.quantiles.len() + self.tail_means.len()
    }

    /// One column after another. `future` holds each regressor's steps for one series after another.
    fn answer(&self, fit: &Fit, i: usize, future: &[&[f64]], names: &[String]) -> Result<Vec<f64>> {
        let regressors: Vec<Vec<f64>> =
            future.iter().map(|column| column[i * self.steps..][..self.steps].to_vec()).collect();
        for (name, column) in names.iter().zip(&regressors) {
            let step = column.iter().position(|value| !value.is_finite());
            require!(
                step.is_none(),
                "the regressor '{name}' has no value for step {} of the forecast; add that date to exog, \
                 or give calendar= if it is a holiday",
                step.unwrap_or(0) + 1
            );
        }
        let mut forecast = fit.forecast(
            Horizon { steps: self.steps, regressors },
            self.method,
            self.paths,
            self.seed,
        )?;
        if self.cumulative {
            forecast = forecast.cumulative();
        }
        let moments = forecast.moments()?;
        let mut cells = Vec::with_capacity(self.steps * self.columns());
        cells.extend(
            moments
                .mean
                .iter()
                .copied()
                .chain(moments.variance.iter().map(|variance| variance.sqrt())),
        );
        for &probability in &self.quantiles {
            cells.extend(forecast.quantile(probability)?);
        }
        for &probability in &self.tail_means {
            cells.extend(forecast.lower_tail_mean(probability)?);
        }
        cells.resize(cells.len() + self.steps, forecast.exploded());
        Ok(cells)
    }
}

/// What became of one series. `T` is what is kept of its fit.
pub struct Outcome<T> {
    pub kept: T,
    pub status: Status,
    pub warning: Option<String>,
    /// Why the fallback was used, if it was.
    pub fell_back: Option<Box<Error>>,
}

/// A kept fit: its record, and whether the fallback made it.
#[derive(Clone, Copy)]
pub struct Stored<'a>(pub &'a [u8], pub bool);

impl Plan {
    /// The recipe and the regressors of a fit.
    pub fn made(&self, fell_back: bool) -> (&Recipe, &[String]) {
        match &self.fallback {
            Some(fallback) if fell_back => (fallback, &[]),
            _ => (&self.recipe, &self.regressors),
        }
    }

    fn fit<T>(
        &self,
        data: &Buffers,
        i: usize,
        keep: impl Fn(&Fit, &[String]) -> Result<T>,
    ) -> Result<Outcome<T>> {
        require!(!data.spans[i].is_empty(), "the series has no observations");
        let attempt = |fell_back: Option<Box<Error>>, strict: bool| {
            let (recipe, names) = self.made(fell_back.is_some());
            let fit = recipe.fit(data.series(i, names)?, None)?;
            require!(
                !strict || fit.estimate.status != Status::NotConverged,
                "the fit did not converge"
            );
            Ok(Outcome {
                kept: keep(&fit, names)?,
                status: fit.estimate.status,
                warning: fit.estimate.warning.clone(),
                fell_back,
            })
        };
        match attempt(None, self.fallback.is_some()) {
            Err(error) if self.fallback.is_some() && error != Error::Interrupted => {
                attempt(Some(error.clone().into()), false).map_err(|_| error)
            }
            outcome => outcome,
        }
    }

    pub fn fit_all(
        &self,
        data: &Buffers,
        workers: &mut Workers,
    ) -> Result<Each<Outcome<Arc<[u8]>>>> {
        workers
            .map(data.spans.len(), |i| self.fit(data, i, |fit, _| Ok(Record::of(fit)?.to_bytes())))
    }

    /// Fits and forecasts, and keeps no fit.
    pub fn forecast_all(
        &self,
        data: &Buffers,
        request: &Request,
        future: &[&[f64]],
        workers: &mut Workers,
    ) -> Result<Each<Outcome<Vec<f64>>>> {
        workers.map(data.spans.len(), |i| {
            self.fit(data, i, |fit, names| request.answer(fit, i, &future[..names.len()], names))
        })
    }

    pub fn restore(&self, Stored(bytes, fell_back): Stored) -> Result<Fit> {
        let (recipe, regressors) = self.made(fell_back);
        Record::from_bytes(bytes)?.into_fit(recipe, regressors)
    }

    /// The names of all parameters that occur, and a row of them for each series, NaN where it has none.
    pub fn parameters(&self, fits: &[Option<Stored>]) -> Result<(Vec<String>, Vec<f64>)> {
        let mut names =
            self.recipe.model().map_or_else(Vec::new, |model| model.parameters().names.clone());
        let mut entries = Vec::new();
        for (i, stored) in fits.iter().enumerate().filter_map(|(i, stored)| Some((i, (*stored)?))) {
            crate::interrupt::check_at(i)?;
            let fit = self.restore(stored)?;
            for (name, &value) in fit.model.parameters().names.iter().zip(&fit.estimate.parameters)
            {
                if !names.contains(name) {
                    names.push(name.clone());
                }
                entries.push((
                    i,
                    names.iter().position(|known| known == name).expect("just added"),
                    value,
                ));
            }
        }
        let mut cells = vec![f64::NAN; fits.len() * names.len()];
        entries.into_iter().for_each(|(i, column, value)| cells[i * names.len() + column] = value);
        Ok((names, cells))
    }

    /// `None` for a series that has no fit. `history` is empty, or the samples and then each update.
    pub fn forecast_stored(
        &self,
        fits: &[Option<Stored>],
        history: &[Buffers],
        request: &Request,
        future: &[&[f64]],
        workers: &mut Workers,
    ) -> Result<Each<Option<Vec<f64>>>> {
        let answer = |i: usize, stored: Stored| {
            let names = self.made(stored.1).1;
            let mut fit = self.restore(stored)?;
            if let Some((sample, updates)) = history.split_first() {
                let mut later = Series::default();
                for update in updates.iter().filter(|update| !update.spans[i].is_empty()) {
                    later.append(&update.series(i, names)?);
                }
                fit = fit.with_data(
                    sample.series(i, names)?,
                    Some(later).filter(|later| !later.values.is_empty()),
                );
            }
            request.answer(&fit, i, &future[..names.len()], names)
        };
        workers.map(fits.len(), |i| fits[i].map(|stored| answer(i, stored)).transpose())
    }

    /// The new record of each series that has a fit and later values.
    pub fn update_stored(
        &self,
        fits: &[Option<Stored>],
        later: &Buffers,
        workers: &mut Workers,
    ) -> Result<Each<Option<Arc<[u8]>>>> {
        let update = |i: usize, stored: Stored| {
            let series = later.series(i, self.made(stored.1).1)?;
            Ok(Record::of(&self.restore(stored)?.update(series)?)?.to_bytes())
        };
        workers.map(fits.len(), |i| {
            fits[i]
                .filter(|_| !later.spans[i].is_empty())
                .map(|stored| update(i, stored))
                .transpose()
        })
    }
}
