//! The ARMA estimate from two regressions.

use super::Estimate;
use crate::analysis::base::{Centred, REGRESSORS, Regression, require_length};
use crate::error::require;
use crate::linear::estimators::hannan_rissanen_by;
use crate::{Result, limits};

/// It has no standard errors: those of the last regression ignore that the shocks are estimated.
pub fn hannan_rissanen(
    series: Vec<f64>,
    (p, q): (usize, usize),
    long_order: Option<usize>,
) -> Result<Estimate> {
    limits::ORDER.check(p.max(q))?;
    let n = series.len();
    let usual = ((n as f64).ln().powi(2) as usize).max(2 * p.max(q)).min(n / 4);
    let long_order = long_order.unwrap_or(usual.max(p.max(q) + 1));
    REGRESSORS.check(long_order)?;
    require!(long_order > p.max(q), "long_order must exceed both p and q, but is {long_order}");
    let first = if q == 0 { p } else { long_order + q };
    require_length(n, first + p + q + 1, &format!("an ARMA({p}, {q}) estimate"))?;
    let centred = Centred::varying(series)?;
    let lags: Vec<usize> = (1..=p.max(q)).collect();
    let solve =
        |columns: &[&[f64]], target: &[f64]| Some(Regression::new(columns.to_vec(), target));
    let regression = hannan_rissanen_by(&centred.values, &lags[..p], &lags[..q], long_order, solve)
        .expect("the length was checked")?;
    let variance = regression.squares() / regression.rows as f64;
    let params = [&[centred.mean], &regression.coefficients()?[..], &[variance]].concat();
    let std_errors = vec![f64::NAN; params.len()];
    Ok(Estimate { params, std_errors, nobs: regression.rows, criteria: Vec::new() })
}
