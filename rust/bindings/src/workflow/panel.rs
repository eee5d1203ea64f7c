use std::sync::Arc;

use finseries_core::record::Record;
use finseries_core::workflow::panel::{self, Buffers, Request, Stored};
use finseries_core::{Error, limits};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::{Crew, Note, Report, note};
use crate::call::{Input, Table, run, table};
use crate::fit::{Fit, method_named};
use crate::model::Recipe;

/// Arrays that the package made for this call, so they are borrowed rather than copied.
#[derive(FromPyObject)]
pub struct Data<'py> {
    values: Input<'py>,
    regressors: Vec<Input<'py>>,
    starts: PyReadonlyArray1<'py, i64>,
    ends: PyReadonlyArray1<'py, i64>,
    periods: PyReadonlyArray1<'py, i64>,
}

fn slices<'a>(arrays: &'a [Input]) -> PyResult<Vec<&'a [f64]>> {
    arrays.iter().map(|array| Ok(array.as_slice()?)).collect()
}

impl Data<'_> {
    fn buffers(&self) -> PyResult<Buffers<'_>> {
        let spans = self.starts.as_slice()?.iter().zip(self.ends.as_slice()?);
        Ok(Buffers {
            values: self.values.as_slice()?,
            regressors: slices(&self.regressors)?,
            spans: spans.map(|(&start, &end)| start as usize..end as usize).collect(),
            periods: self.periods.as_slice()?.iter().map(|&period| period as usize).collect(),
        })
    }
}

#[derive(FromPyObject)]
pub struct Wanted {
    steps: usize,
    cumulative: bool,
    method: String,
    paths: usize,
    seed: u64,
    quantiles: Vec<f64>,
    tail_means: Vec<f64>,
}

impl Wanted {
    fn request(self) -> PyResult<Request> {
        let Self { steps, cumulative, method, paths, seed, quantiles, tail_means } = self;
        Ok(Request {
            steps,
            cumulative,
            method: method_named(&method)?,
            paths,
            seed,
            quantiles,
            tail_means,
        })
    }
}

/// The forecasts of all series, one column after another; NaN for a series that has none.
struct Cells {
    values: Vec<f64>,
    steps: usize,
    rows: usize,
    next: usize,
}

impl Cells {
    fn new(request: &Request, series: usize) -> finseries_core::Result<Self> {
        limits::HORIZON.check(request.steps)?;
        limits::FORECAST_ROWS.check(series.saturating_mul(request.steps))?;
        let rows = series * request.steps;
        Ok(Self {
            values: vec![f64::NAN; rows * request.columns()],
            steps: request.steps,
            rows,
            next: 0,
        })
    }

    fn push(&mut self, own: Option<Vec<f64>>) {
        for (column, own) in own.unwrap_or_default().chunks(self.steps).enumerate() {
            self.values[column * self.rows + self.next..][..self.steps].copy_from_slice(own);
        }
        self.next += self.steps;
    }
}

type Kept = Option<(Arc<[u8]>, bool)>;

/// A plan, and the record of each series that it has fitted.
#[pyclass(frozen, module = "finseries._core")]
pub struct Panel {
    plan: panel::Plan,
    fits: Vec<Kept>,
}

impl Panel {
    fn stored(&self) -> Vec<Option<Stored<'_>>> {
        self.fits
            .iter()
            .map(|kept| kept.as_ref().map(|(bytes, fell_back)| Stored(bytes, *fell_back)))
            .collect()
    }

    fn with(&self, fits: Vec<Kept>) -> Self {
        Self { plan: self.plan.clone(), fits }
    }
}

#[pymethods]
impl Panel {
    #[new]
    fn new(recipe: &Recipe, regressors: Vec<String>, fallback: Option<&Recipe>) -> Self {
        let plan = panel::Plan {
            recipe: recipe.0.clone(),
            regressors,
            fallback: fallback.map(|recipe| recipe.0.clone()),
        };
        Self { plan, fits: Vec::new() }
    }

    fn fit(&self, py: Python, data: Data, crew: Crew) -> PyResult<(Self, Report)> {
        let buffers = data.buffers()?;
        crew.run(py, |workers| {
            let mut fits = Vec::with_capacity(buffers.spans.len());
            let report = Report::of(self.plan.fit_all(&buffers, workers)?, |kept| fits.push(kept));
            Ok((self.with(fits), report))
        })
    }

    fn fit_and_forecast<'py>(
        &self,
        py: Python<'py>,
        data: Data,
        wanted: Wanted,
        future: Vec<Input>,
        crew: Crew,
    ) -> PyResult<(Table<'py>, Report)> {
        let (buffers, request, future) = (data.buffers()?, wanted.request()?, slices(&future)?);
        let (cells, report) = crew.run(py, |workers| {
            let mut cells = Cells::new(&request, buffers.spans.len())?;
            let report =
                Report::of(self.plan.forecast_all(&buffers, &request, &future, workers)?, |kept| {
                    cells.push(kept.map(|kept| kept.0))
                });
            Ok((cells, report))
        })?;
        Ok((table(py, cells.values, request.columns())?, report))
    }

    fn forecast<'py>(
        &self,
        py: Python<'py>,
        history: Vec<Data>,
        wanted: Wanted,
        future: Vec<Input>,
        crew: Crew,
    ) -> PyResult<(Table<'py>, Vec<Note>)> {
        let history = history.iter().map(Data::buffers).collect::<PyResult<Vec<_>>>()?;
        let (request, future, mut failures) = (wanted.request()?, slices(&future)?, Vec::new());
        let cells = crew.run(py, |workers| {
            let mut cells = Cells::new(&request, self.fits.len())?;
            for (i, outcome) in self
                .plan
                .forecast_stored(&self.stored(), &history, &request, &future, workers)?
                .into_iter()
                .enumerate()
            {
                cells.push(outcome.map_err(|error| failures.push(note(i, error))).ok().flatten());
            }
            Ok(cells)
        })?;
        Ok((table(py, cells.values, request.columns())?, failures))
    }

    /// `data` may have more series than the panel; those have no fit. A series whose update fails
    /// keeps the fit that it had.
    fn update(&self, py: Python, data: Data, crew: Crew) -> PyResult<(Self, Vec<Note>)> {
        let buffers = data.buffers()?;
        crew.run(py, |workers| {
            let (mut fits, mut failures) = (self.fits.clone(), Vec::new());
            for (i, outcome) in
                self.plan.update_stored(&self.stored(), &buffers, workers)?.into_iter().enumerate()
            {
                match (outcome, &mut fits[i]) {
                    (Ok(Some(bytes)), Some(kept)) => kept.0 = bytes,
                    (Err(error), _) => failures.push(note(i, error)),
                    _ => {}
                }
            }
            fits.resize(buffers.spans.len(), None);
            Ok((self.with(fits), failures))
        })
    }

    /// The fit of one series without its data, and whether the fallback made it.
    fn get(&self, py: Python, i: usize) -> PyResult<Option<(Fit, bool)>> {
        let restore = |(bytes, fell_back): &(Arc<[u8]>, bool)| {
            Ok((Fit(self.plan.restore(Stored(bytes, *fell_back))?), *fell_back))
        };
        run(py, || self.fits[i].as_ref().map(restore).transpose())
    }

    /// The names of all parameters that occur, and one row of them for each series.
    fn params<'py>(&self, py: Python<'py>) -> PyResult<(Vec<String>, Table<'py>)> {
        let (names, cells) = run(py, || self.plan.parameters(&self.stored()))?;
        Ok((names, table(py, cells, self.fits.len())?))
    }

    /// For each series a byte that is 0 for no fit, 1 for a fit and 2 for one by the fallback;
    /// then the lengths of the records; then the records.
    fn records<'py>(
        &self,
        py: Python<'py>,
        trimmed: bool,
    ) -> PyResult<(Vec<u8>, Vec<usize>, Bound<'py, PyBytes>)> {
        let (mut lengths, mut joined) = (Vec::new(), Vec::new());
        run(py, || {
            for (bytes, _) in self.fits.iter().flatten() {
                let own = if trimmed {
                    Record::from_bytes(bytes)?.trimmed().to_bytes()
                } else {
                    bytes.clone()
                };
                lengths.push(own.len());
                joined.extend_from_slice(&own);
            }
            Ok(())
        })?;
        let kinds = self
            .fits
            .iter()
            .map(|kept| kept.as_ref().map_or(0, |kept| 1 + u8::from(kept.1)))
            .collect();
        Ok((kinds, lengths, PyBytes::new(py, &joined)))
    }

    /// The inverse of `records`.
    fn with_records(
        &self,
        py: Python,
        kinds: &[u8],
        lengths: Vec<usize>,
        mut joined: &[u8],
    ) -> PyResult<Self> {
        let mut lengths = lengths.into_iter();
        let mut next = |&kind: &u8| {
            if kind == 0 {
                return Ok(None);
            }
            let bytes = lengths.next().and_then(|length| joined.split_off(..length));
            let bytes = bytes.ok_or_else(|| Error::Input("a saved fit is missing".into()))?;
            self.plan.restore(Stored(bytes, kind == 2)).map(|_| Some((bytes.into(), kind == 2)))
        };
        run(py, || Ok(self.with(kinds.iter().map(&mut next).collect::<Result<_, _>>()?)))
    }
}
