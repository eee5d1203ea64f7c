//! F tests of terms added to an autoregression.

use super::{Outcome, testable};
use crate::Result;
use crate::analysis::base::{Centred, Order, REGRESSORS, Regression, lagged, require_length};
use crate::analysis::estimators::Residuals;
use crate::error::require;
use crate::limits::Limit;

const POWER: Limit = Limit { what: "the highest power", most: 10 };
/// Rows of the added terms that are held at once.
const BLOCK: usize = 1024;

/// Ramsey's test, which adds powers of the fitted values. Keenan's adds the square alone.
pub fn reset(series: &[f64], order: usize, powers: &[usize]) -> Result<Outcome> {
    powers.iter().try_for_each(|&power| POWER.check(power))?;
    let (centred, residuals) = autoregression(series, order, powers.len())?;
    let fitted = centred.values[order..].iter().zip(&residuals).map(|(y, residual)| y - residual);
    // Centred, so that the level does not matter whichever powers are chosen.
    let fitted = Centred::new(fitted.collect())?;
    require!(
        fitted.reach > 1e-9 * centred.reach,
        "the fitted values are constant, so their powers add nothing; use another order, or tsay"
    );
    let term =
        |i: usize, t: usize| (fitted.values[t - order] / fitted.reach).powi(powers[i] as i32);
    added_terms(&centred, order, powers.len(), term)
}

/// Tsay's test, which adds every square and product of the lags.
pub fn tsay(series: &[f64], order: usize) -> Result<Outcome> {
    const ORDER: Limit = Limit { what: "the order of Tsay's test", most: 40 };
    ORDER.check(order)?;
    let pairs: Vec<_> = (1..=order).flat_map(|i| (1..=i).map(move |j| (i, j))).collect();
    let (centred, _) = autoregression(series, order, pairs.len())?;
    let y = |t: usize| centred.values[t] / centred.reach;
    added_terms(&centred, order, pairs.len(), |i, t| y(t - pairs[i].0) * y(t - pairs[i].1))
}

/// The centred series and its residuals, once it is known to be long enough for `added` terms.
fn autoregression(series: &[f64], order: usize, added: usize) -> Result<(Centred, Vec<f64>)> {
    require!(order > 0 && added > 0, "the test needs at least one lag and one term to add");
    REGRESSORS.check(order)?;
    require_length(series.len(), 2 * order + added + 2, &format!("this test of order {order}"))?;
    let centred = testable(series)?;
    let residuals = Residuals::new(&centred, Order::Given(order))?;
    Ok((centred, residuals.values))
}

/// Tests the `added` terms, where `term(i, t)` is the value of one at a time.
fn added_terms(
    centred: &Centred,
    order: usize,
    added: usize,
    term: impl Fn(usize, usize) -> f64,
) -> Result<Outcome> {
    let (y, ones) = (&centred.values, [1.0; BLOCK]);
    let mut regression = Regression::empty(1 + order + added);
    for first in (order..y.len()).step_by(BLOCK) {
        let end = y.len().min(first + BLOCK);
        let column = |i: usize| (first..end).map(|t| term(i, t)).collect();
        let terms: Vec<Vec<f64>> = (0..added).map(column).collect();
        let linear = [&ones[..]].into_iter().chain(lagged(y, 1..=order, first, end));
        regression.add_rows(linear.chain(terms.iter().map(Vec::as_slice)), &y[first..end])?;
    }
    regression.require_independent()?;
    let gain = (regression.squares_with(1 + order) - regression.squares()) / added as f64;
    // The added terms may fit exactly, as they do a quadratic map.
    let statistic = gain / regression.variance().max(centred.rounding().powi(2));
    let left = regression.rows - regression.regressors();
    Ok(Outcome::f(statistic, added, left, regression.rows).at_lags(order))
}
