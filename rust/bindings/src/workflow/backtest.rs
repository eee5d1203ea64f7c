use finseries_core::Error;
use finseries_core::model::Series;
use finseries_core::workflow::backtest;
use finseries_core::workflow::panel::Outcome;
use numpy::PyArray1;
use pyo3::prelude::*;

use super::{Crew, Report};
use crate::call::{Array, Input, columns, values};
use crate::fit::method_named;
use crate::model::Recipe;

#[derive(FromPyObject)]
pub struct Design {
    start: usize,
    steps: usize,
    window: Option<usize>,
    refit: usize,
    method: String,
    paths: usize,
    seed: u64,
}

#[pyclass(frozen, module = "finseries._core")]
pub struct Backtest(backtest::Backtest);

#[pymethods]
impl Backtest {
    #[new]
    fn new(
        py: Python,
        recipe: &Recipe,
        series: Input,
        regressors: Vec<Input>,
        period: usize,
        design: Design,
        crew: Crew,
    ) -> PyResult<Self> {
        let series = Series { values: values(&series), regressors: columns(&regressors), period };
        let Design { start, steps, window, refit, method, paths, seed } = design;
        let design = backtest::Design {
            start,
            steps,
            window,
            refit,
            method: method_named(&method)?,
            paths,
            seed,
        };
        crew.run(py, |workers| {
            backtest::Backtest::run(&recipe.0, series, design, workers).map(Self)
        })
    }

    fn report(&self) -> Report {
        let outcome = |origin: &finseries_core::Result<backtest::Origin>| {
            let estimate = &origin.as_ref().map_err(Error::clone)?.fit.estimate;
            Ok(Outcome {
                kept: (),
                status: estimate.status,
                warning: estimate.warning.clone(),
                fell_back: None,
            })
        };
        Report::of(self.0.origins.iter().map(outcome).collect(), |_| ())
    }

    /// The mean, the variance and the share of explosive paths of each forecast, in turn.
    fn moments<'py>(&self, py: Python<'py>, crew: Crew) -> PyResult<Array<'py>> {
        let moments = crew.run(py, |workers| {
            self.0.measure(3, workers, |forecast, _| {
                let moments = forecast.moments()?;
                let steps = moments.mean.iter().zip(&moments.variance);
                Ok(steps
                    .flat_map(|(&mean, &variance)| [mean, variance, forecast.exploded()])
                    .collect())
            })
        })?;
        Ok(PyArray1::from_vec(py, moments))
    }

    /// `what` is `pit`, `crps` or `quantile`, which alone uses `probability`; or for counts `below`, the
    /// probability of less than the outcome.
    fn measure<'py>(
        &self,
        py: Python<'py>,
        what: &str,
        probability: f64,
        crew: Crew,
    ) -> PyResult<Array<'py>> {
        let measured = crew.run(py, |workers| {
            self.0.measure(1, workers, |forecast, outcomes| match what {
                "pit" => forecast.cdf(outcomes),
                "below" => {
                    forecast.cdf(&outcomes.iter().map(|count| count - 1.0).collect::<Vec<_>>())
                }
                "crps" => forecast.crps(outcomes),
                _ => forecast.quantile(probability),
            })
        })?;
        Ok(PyArray1::from_vec(py, measured))
    }
}
