use finseries_core::analysis::roots::Complex;
use finseries_core::analysis::theory::simulation::{self, Noise, Path};
use finseries_core::analysis::theory::{self, prediction, second_order};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::convert::{array_from, differencing, on_series};
use crate::call::{Array, Input, Table, exception, named, run, table, values};

type Roots<'py> = Bound<'py, PyArray1<Complex>>;

#[pyclass(frozen, module = "finseries._core")]
pub struct Arma(theory::Arma);

#[pymethods]
impl Arma {
    #[new]
    fn new(py: Python, ar: Vec<f64>, ma: Vec<f64>, variance: f64) -> PyResult<Self> {
        theory::Arma::new(&ar, &ma, variance).map(Self).map_err(|error| exception(py, error))
    }

    #[staticmethod]
    fn from_acvf(covariances: Input) -> PyResult<Self> {
        on_series(&covariances, |covariances| theory::moving_average_of(&covariances)).map(Self)
    }

    fn seasonal(&self, py: Python, seasonal: &Self, differences: [usize; 3]) -> PyResult<Self> {
        run(py, || self.0.seasonal(&seasonal.0, differencing(differences))).map(Self)
    }

    fn parts(&self) -> (Vec<f64>, Vec<f64>, f64) {
        let (ar, ma) = self.0.coefficients();
        (ar, ma, self.0.variance)
    }

    fn inverse_roots<'py>(&self, py: Python<'py>) -> PyResult<[Roots<'py>; 2]> {
        Ok(run(py, || Ok(self.0.inverse_roots()))?.map(|roots| PyArray1::from_vec(py, roots)))
    }

    /// Whether the process is stationary, causal and invertible.
    fn properties(&self, py: Python) -> PyResult<(bool, bool, bool)> {
        let [ar, ma] = run(py, || Ok(self.0.places()))?;
        Ok((!ar.on_circle, !ar.on_circle && !ar.inside, !ma.on_circle && !ma.inside))
    }

    /// What is left, and the inverse roots that went: an AR one, then its MA partner.
    fn cancelled<'py>(&self, py: Python<'py>, tolerance: f64) -> PyResult<(Self, Roots<'py>)> {
        let (rest, pairs) = run(py, || self.0.cancelled(tolerance))?;
        Ok((Self(rest), PyArray1::from_vec(py, pairs.into_flattened())))
    }

    fn causal_invertible(&self, py: Python) -> PyResult<Self> {
        run(py, || self.0.causal_invertible()).map(Self)
    }

    fn by_lag<'py>(&self, py: Python<'py>, kind: &str, lags: usize) -> PyResult<Array<'py>> {
        type Sequence = fn(&theory::Arma, usize) -> finseries_core::Result<Vec<f64>>;
        let kinds: [(&str, Sequence); 4] = [
            ("acvf", theory::Arma::acvf),
            ("pacf", theory::Arma::pacf),
            ("psi", theory::Arma::psi_weights),
            ("pi", theory::Arma::pi_weights),
        ];
        let sequence = named(kind, &kinds)?;
        Ok(PyArray1::from_vec(py, run(py, || sequence(&self.0, lags))?))
    }

    fn spectral_density<'py>(&self, frequencies: Input<'py>) -> PyResult<Array<'py>> {
        array_from(&frequencies, |frequencies| self.0.spectral_density(&frequencies))
    }
}

/// The coefficients, the partial autocorrelations and the variances.
#[pyfunction]
pub fn durbin_levinson(covariances: Input) -> PyResult<[Array; 3]> {
    let found = on_series(&covariances, |covariances| second_order::durbin_levinson(&covariances))?;
    let parts = [found.coefficients, found.reflections, found.variances];
    Ok(parts.map(|part| PyArray1::from_vec(covariances.py(), part)))
}

#[pyfunction]
pub fn filtered_acvf<'py>(covariances: Input<'py>, weights: Input) -> PyResult<Array<'py>> {
    let weights = values(&weights);
    array_from(&covariances, |covariances| second_order::filtered(&covariances, &weights))
}

/// The weights by variable and by how far back their innovation lies, and the variances.
#[pyfunction]
pub fn innovations<'py>(matrix: PyReadonlyArray2<'py, f64>) -> PyResult<(Table<'py>, Array<'py>)> {
    let (py, size) = (matrix.py(), matrix.as_array().nrows());
    prediction::VARIABLES.check(size).map_err(|error| exception(py, error))?;
    let matrix = matrix.as_array().to_owned();
    let found = run(py, || prediction::innovations(size, |i, j| matrix[(i, j)]))?;
    let by_distance =
        |row: Vec<f64>| row.into_iter().rev().chain(std::iter::repeat(0.0)).take(size - 1);
    let cells = found.weights.into_iter().flat_map(by_distance).collect();
    Ok((table(py, cells, size)?, PyArray1::from_vec(py, found.variances)))
}

#[pyfunction]
pub fn best_predictor(covariances: Input, times: Vec<usize>) -> PyResult<(Vec<f64>, f64)> {
    on_series(&covariances, |covariances| prediction::best_predictor(&covariances, &times))
}

#[pyfunction]
pub fn simulate<'py>(
    py: Python<'py>,
    noise: (f64, f64, Option<f64>),
    path: &str,
    start: f64,
    shape: (usize, usize),
    seed: u64,
) -> PyResult<Table<'py>> {
    let kinds =
        [("steps", Path::Steps), ("sum", Path::Sum(start)), ("growth", Path::Growth(start))];
    let (path, (shift, scale, rise), (steps, paths)) = (named(path, &kinds)?, noise, shape);
    let noise = Noise { shift, scale, rise };
    table(py, run(py, || simulation::simulate(noise, path, steps, paths, seed))?, steps)
}
