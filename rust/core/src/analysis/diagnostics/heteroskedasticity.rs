//! Tests that the size of a shock cannot be predicted.

use super::portmanteau::degrees;
use super::{Outcome, testable};
use crate::Result;
use crate::analysis::base::{Centred, REGRESSORS, Regression, lagged, require_length};
use crate::error::require;

/// The squares of a series, or of its distances from the mean, in units of the largest distance.
pub(super) fn squares(series: &[f64], demean: bool) -> Result<Centred> {
    let Centred { mean, reach, .. } = testable(series)?;
    let origin = if demean { mean } else { 0.0 };
    let squares = Centred::new(series.iter().map(|y| ((y - origin) / reach).powi(2)).collect())?;
    require!(
        squares.reach > squares.rounding(),
        "every value has the same size, so there is no change in variance to test"
    );
    Ok(squares)
}

/// Engle's test, from the regression of the squares on their own past.
pub fn arch_lm(series: &[f64], lags: usize, fitted: usize, demean: bool) -> Result<Outcome> {
    REGRESSORS.check(lags)?;
    let n = series.len();
    require_length(n, 2 * lags + 2, &format!("a regression on {lags} lags"))?;
    let squares = squares(series, demean)?;
    let past = lagged(&squares.values, 1..=lags, lags, n);
    Ok(multiplier_test(past, &squares, lags, degrees(lags, fitted)?)?.at_lags(lags))
}

/// Engle and Ng's joint test, from the regression of the squares on the sign of the shock before,
/// and on its size for each sign.
pub fn sign_bias(shocks: &[f64]) -> Result<Outcome> {
    require_length(shocks.len(), 6, "the sign-bias test")?;
    let squares = squares(shocks, false)?;
    require!(
        shocks.iter().any(|&z| z < 0.0) && shocks.iter().any(|&z| z > 0.0),
        "the sign-bias test needs values of both signs; give it standardised residuals"
    );
    let terms: [fn(f64) -> f64; 3] = [|z| f64::from(z < 0.0), |z| z.min(0.0), |z| z.max(0.0)];
    let columns = terms.map(|term| shocks.iter().map(|&z| term(z)).collect::<Vec<_>>());
    multiplier_test(columns.iter().map(Vec::as_slice), &squares, 1, terms.len())
}

/// The rows times the R-squared of the squares from `first` on, regressed with a constant.
fn multiplier_test<'a>(
    columns: impl Iterator<Item = &'a [f64]>,
    squares: &Centred,
    first: usize,
    df: usize,
) -> Result<Outcome> {
    let target = &squares.values[first..];
    let (rows, ones) = (target.len(), vec![1.0; target.len()]);
    let mut regressors = vec![&ones[..]];
    columns.for_each(|column| regressors.push(column));
    let regression = Regression::new(regressors, target)?;
    regression.require_independent()?;
    let total = regression.squares_with(1);
    require!(
        (total / rows as f64).sqrt() > squares.rounding(),
        "after the first {first}, every value has the same size, so there is nothing to test"
    );
    Ok(Outcome::chi_squared(rows as f64 * (1.0 - regression.squares() / total), df, rows))
}
