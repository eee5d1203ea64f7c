use finseries_core::analysis::trend::regressors::{self, Harmonics};
use finseries_core::analysis::trend::{self, differences, smoothing};
use numpy::PyArray1;
use pyo3::prelude::*;

use super::convert::{array_from, differencing, on_series};
use crate::call::{Array, Input, Table, run, table, values};

/// The polynomial, the middle time, the period and the amplitudes.
type CurveParts = (Vec<f64>, f64, f64, Vec<f64>);

#[pyclass(frozen, module = "finseries._core")]
pub struct Curve(trend::Curve);

#[pymethods]
impl Curve {
    #[new]
    fn new(parts: CurveParts) -> Self {
        let (polynomial, middle, period, amplitudes) = parts;
        let harmonics = Harmonics { period, columns: amplitudes.len() };
        Self(trend::Curve { polynomial, middle, harmonics, amplitudes })
    }

    /// Plain numbers, which pickle.
    fn parts(&self) -> CurveParts {
        let trend::Curve { polynomial, middle, harmonics, amplitudes } = &self.0;
        (polynomial.clone(), *middle, harmonics.period, amplitudes.clone())
    }

    #[staticmethod]
    fn fit(series: Input, degree: usize, waves: Option<(f64, usize)>) -> PyResult<Self> {
        on_series(&series, |series| {
            let harmonics = waves.map(|(period, count)| Harmonics::new(period, count));
            trend::Curve::fit(series, degree, harmonics.unwrap_or(Ok(Harmonics::NONE))?).map(Self)
        })
    }

    fn coefficients(&self) -> Vec<f64> {
        self.0.coefficients()
    }

    /// A row for the trend and a row for the season.
    fn components<'py>(&self, py: Python<'py>, first: usize, count: usize) -> PyResult<Table<'py>> {
        let times = first..first + count;
        let rows = run(py, || Ok([self.0.trend(times.clone()), self.0.season(times)?]))?;
        table(py, rows.concat(), rows.len())
    }
}

/// The moving average, the seasonal pattern and the curve.
#[pyfunction]
pub fn classical(
    series: Input,
    period: usize,
    multiplicative: bool,
    degree: usize,
) -> PyResult<(Array, Array, Curve)> {
    let found = on_series(&series, |y| trend::classical(&y, period, multiplicative, degree))?;
    let array = |values| PyArray1::from_vec(series.py(), values);
    Ok((array(found.average), array(found.pattern), Curve(found.curve)))
}

#[pyfunction]
pub fn moving_average(series: Input, window: usize, centred: bool) -> PyResult<Array> {
    array_from(&series, |series| smoothing::moving_average(&series, window, centred))
}

#[pyfunction]
pub fn exponential_smoothing(series: Input, alpha: f64) -> PyResult<Array> {
    array_from(&series, |series| Ok(smoothing::exponential(series, alpha)))
}

#[pyfunction]
pub fn difference(series: Input, orders: [usize; 3]) -> PyResult<Array> {
    array_from(&series, |series| differences::difference(&series, differencing(orders)))
}

#[pyfunction]
pub fn undifference<'py>(
    changes: Input<'py>,
    history: Input,
    orders: [usize; 3],
) -> PyResult<Array<'py>> {
    let history = values(&history);
    array_from(&changes, |changes| differences::undo(changes, &history, differencing(orders)))
}

#[pyfunction]
pub fn fourier(
    py: Python,
    period: f64,
    count: usize,
    first: usize,
    rows: usize,
) -> PyResult<Table> {
    table(py, run(py, || Harmonics::new(period, count)?.table(first..first + rows))?, rows)
}

#[pyfunction]
pub fn dummies(
    py: Python,
    period: usize,
    skipped: usize,
    first: usize,
    rows: usize,
) -> PyResult<Table> {
    table(py, run(py, || regressors::dummies(period, skipped, first..first + rows))?, rows)
}
