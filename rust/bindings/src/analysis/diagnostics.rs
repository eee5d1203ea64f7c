use finseries_core::Result;
use finseries_core::analysis::base::Trend;
use finseries_core::analysis::diagnostics::bispectral::{self as third_order, Null};
use finseries_core::analysis::diagnostics::{
    Outcome, Resampling, bds as closeness, heteroskedasticity, nonlinearity, normality,
    portmanteau as joint, randomness,
};
use finseries_core::analysis::unit_root::{self, Form};
use finseries_core::nonlinear::ThresholdSpec;
use finseries_core::{limits, recipe};
use pyo3::prelude::*;

use super::convert::{OrderChoice, on_series, order};
use crate::call::{Input, named};

/// Becomes a dictionary of the fields of a test's result.
#[derive(IntoPyObject)]
pub struct Fields {
    statistic: f64,
    pvalue: f64,
    nobs: usize,
    df: Option<usize>,
    df_denominator: Option<usize>,
    lags: Option<usize>,
    estimate: Option<f64>,
    critical_values: Option<Vec<(f64, f64)>>,
}

fn test(series: &Input, work: impl FnOnce(&[f64]) -> Result<Outcome> + Send) -> PyResult<Fields> {
    let Outcome { statistic, pvalue, nobs, df, df_denominator, lags, estimate, critical_values } =
        on_series(series, |series| work(&series))?;
    let critical_values = critical_values.map(|at| Outcome::SIZES.into_iter().zip(at).collect());
    Ok(Fields { statistic, pvalue, nobs, df, df_denominator, lags, estimate, critical_values })
}

/// A test without options.
#[pyfunction]
pub fn plain_test(series: Input, name: &str) -> PyResult<Fields> {
    type Test = fn(&[f64]) -> Result<Outcome>;
    let tests: [(&str, Test); 5] = [
        ("turning_point", randomness::turning_point),
        ("difference_sign", randomness::difference_sign),
        ("rank", randomness::rank),
        ("jarque_bera", normality::jarque_bera),
        ("sign_bias", heteroskedasticity::sign_bias),
    ];
    test(&series, named(name, &tests)?)
}

#[pyfunction]
pub fn portmanteau(series: Input, lags: usize, fitted: usize, ljung: bool) -> PyResult<Fields> {
    let function = if ljung { joint::ljung_box } else { joint::box_pierce };
    test(&series, |series| function(series, lags, fitted))
}

#[pyfunction]
pub fn squares_test(
    series: Input,
    lags: usize,
    fitted: usize,
    demean: bool,
    by_regression: bool,
) -> PyResult<Fields> {
    let function = if by_regression { heteroskedasticity::arch_lm } else { joint::mcleod_li };
    test(&series, |series| function(series, lags, fitted, demean))
}

/// RESET with these powers, or else Tsay's test.
#[pyfunction]
pub fn added_terms(series: Input, order: usize, powers: Option<Vec<usize>>) -> PyResult<Fields> {
    test(&series, |series| match powers {
        Some(powers) => nonlinearity::reset(series, order, &powers),
        None => nonlinearity::tsay(series, order),
    })
}

fn resampling((replications, seed): (usize, u64)) -> Resampling {
    Resampling { replications, seed }
}

/// For the SETAR model of this description.
#[pyfunction]
pub fn threshold_test(series: Input, description: &str, draws: (usize, u64)) -> PyResult<Fields> {
    test(&series, |series| {
        recipe::read::<ThresholdSpec>(description)?.linearity_test(series, resampling(draws))
    })
}

#[pyfunction]
pub fn bds(
    series: Input,
    dimension: usize,
    distance: f64,
    draws: (usize, u64),
) -> PyResult<Fields> {
    test(&series, |series| closeness::bds(series, dimension, distance, resampling(draws)))
}

#[pyfunction]
pub fn bispectral(
    series: Input,
    null: &str,
    lags: Option<usize>,
    choice: OrderChoice,
    draws: (usize, u64),
) -> PyResult<Fields> {
    let (null, order) = (named(null, &Null::NAMES)?, order(choice)?);
    test(&series, |series| third_order::bispectral(series, null, lags, order, resampling(draws)))
}

#[pyfunction]
pub fn adf(series: Input, lags: OrderChoice, trend: &str, form: &str) -> PyResult<Fields> {
    let (trend, form) = (named(trend, &Trend::NAMES)?, named(form, &Form::NAMES)?);
    let lags = order(lags)?;
    test(&series, |series| unit_root::adf(series, trend, form, lags))
}

#[pyfunction]
pub fn phillips_perron(
    series: Input,
    lags: Option<usize>,
    trend: &str,
    form: &str,
) -> PyResult<Fields> {
    let (trend, form) = (named(trend, &Trend::NAMES)?, named(form, &Form::NAMES)?);
    test(&series, |series| unit_root::phillips_perron(series, trend, form, lags))
}

#[pyfunction]
pub fn kpss(series: Input, lags: Option<usize>, trend: &str) -> PyResult<Fields> {
    let trend = named(trend, &Trend::NAMES)?;
    test(&series, |series| unit_root::kpss(series, trend, lags))
}

#[pyfunction]
pub fn variance_ratio(series: Input, span: usize, trend: &str, robust: bool) -> PyResult<Fields> {
    let trend = named(trend, &Trend::NAMES)?;
    test(&series, |series| unit_root::variance_ratio(series, span, trend, robust))
}

#[pyfunction]
pub fn differences_needed(series: Input, most: usize) -> PyResult<usize> {
    on_series(&series, |series| {
        limits::DIFFERENCES.check(most).map(|()| unit_root::differences_needed(&series, most))
    })
}

#[pyfunction]
pub fn seasonal_differences_needed(series: Input, period: usize) -> PyResult<usize> {
    on_series(&series, |series| Ok(unit_root::seasonal_differences_needed(&series, period)))
}
