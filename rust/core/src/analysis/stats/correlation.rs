//! Sample correlations across time. Except in the regression forms, NaN marks a missing value.

use crate::analysis::base::probability::normal_margin;
use crate::analysis::base::{Centred, REGRESSORS, Regression, lagged, require_length};
use crate::error::require;
use crate::limits::Limit;
use crate::linear::estimators::levinson;
use crate::numeric::sums::{dot, mean, mean_square};
use crate::{Result, interrupt};

pub const PARTIAL_LAGS: Limit = Limit { what: "the number of partial lags", most: 20_000 };

/// The function of a series and its last lag that each name stands for.
pub type Correlogram = fn(Vec<f64>, usize) -> Result<Vec<f64>>;

pub const CORRELOGRAMS: [(&str, Correlogram); 5] = [
    ("acvf", acvf),
    ("acf", acf),
    ("pacf", pacf),
    ("acf by regression", acf_by_regression),
    ("pacf by regression", pacf_by_regression),
];

pub fn acvf(series: Vec<f64>, lags: usize) -> Result<Vec<f64>> {
    let centred = Centred::new(series)?;
    centred.covariances(&centred, lags)
}

pub fn acf(series: Vec<f64>, lags: usize) -> Result<Vec<f64>> {
    autocorrelations(&Centred::varying(series)?, lags)
}

pub fn autocorrelations(centred: &Centred, lags: usize) -> Result<Vec<f64>> {
    let covariances = centred.covariances(centred, lags)?;
    let variance = covariances[0];
    Ok(correlations(covariances, variance))
}

/// With gaps, different pairs enter each sum, and a ratio can pass one.
fn correlations(mut covariances: Vec<f64>, scale: f64) -> Vec<f64> {
    covariances.iter_mut().for_each(|c| *c = (*c / scale).clamp(-1.0, 1.0));
    covariances
}

/// NaN from the lag at which gaps leave autocorrelations that no process could have.
pub fn pacf(series: Vec<f64>, lags: usize) -> Result<Vec<f64>> {
    PARTIAL_LAGS.check(lags)?;
    let recursion = levinson(&acf(series, lags)?);
    let mut partials = vec![1.0];
    partials.extend(recursion.reflections.into_iter().take_while(|r| r.abs() <= 1.0));
    partials.resize(lags + 1, f64::NAN);
    Ok(partials)
}

/// The slope of each value on the one `lag` before it, with a constant.
pub fn acf_by_regression(series: Vec<f64>, lags: usize) -> Result<Vec<f64>> {
    let n = series.len();
    require_length(n, lags.saturating_add(3), &format!("regressions at {lags} lags"))?;
    let centred = Centred::varying(series)?;
    let slope = |lag: usize| {
        interrupt::check()?;
        let (earlier, later) = (&centred.values[..n - lag], &centred.values[lag..]);
        let (centre, rows) = (mean(earlier), earlier.len() as f64);
        let variance = mean_square(earlier, centre);
        require!(
            variance.sqrt() > centred.rounding(),
            "the first {rows} values are constant, so there is no slope at lag {lag}; use fewer lags"
        );
        Ok((dot(earlier, later) / rows - centre * mean(later)) / variance)
    };
    std::iter::once(Ok(1.0)).chain((1..=lags).map(slope)).collect()
}

/// The last coefficient of each least-squares autoregression, on all the rows that it can use.
pub fn pacf_by_regression(series: Vec<f64>, lags: usize) -> Result<Vec<f64>> {
    REGRESSORS.check(lags)?;
    let n = series.len();
    require_length(n, 2 * lags + 2, &format!("regressions on {lags} lags"))?;
    let (values, ones) = (Centred::varying(series)?.values, vec![1.0; n]);
    let (mut regression, mut end) = (Regression::empty(lags + 1), n);
    let mut partials = vec![1.0; lags + 1];
    for order in (1..=lags).rev() {
        regression = regression.leading(order + 1);
        let columns = [&ones[..]].into_iter().chain(lagged(&values, 1..=order, order, end));
        regression.add_rows(columns, &values[order..end])?;
        (partials[order], end) = (regression.coefficients()?[order], order);
    }
    Ok(partials)
}

/// The correlations of `x[t + lag]` with `y[t]`, for lags from `-lags` to `lags`.
pub fn ccf(x: Vec<f64>, y: Vec<f64>, lags: usize) -> Result<Vec<f64>> {
    let (x, y) = (Centred::varying(x)?, Centred::varying(y)?);
    let mut covariances = x.covariances(&y, lags)?;
    covariances.reverse();
    covariances.extend(&y.covariances(&x, lags)?[1..]);
    Ok(correlations(covariances, x.variance().sqrt() * y.variance().sqrt()))
}

/// How far from zero each autocorrelation may lie: under white noise, or by Bartlett's formula
/// under a moving average that ends just before that lag.
pub fn margins(series: Vec<f64>, lags: usize, level: f64, bartlett: bool) -> Result<Vec<f64>> {
    let centred = Centred::varying(series)?;
    let (correlations, pairs) = (autocorrelations(&centred, lags)?, centred.pairs(&centred, lags));
    let (mut margins, mut inflation) = (vec![f64::NAN; lags + 1], 1.0);
    let z = normal_margin(level);
    for lag in (1..=lags).filter(|&lag| pairs[lag] > 0.0) {
        margins[lag] = z * (inflation / (pairs[lag] + lag as f64)).sqrt();
        if bartlett {
            inflation += 2.0 * correlations[lag].powi(2);
        }
    }
    Ok(margins)
}
