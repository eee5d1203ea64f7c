//! The regression of a series on a constant and its own past.

use super::{Estimate, usual_most};
use crate::analysis::base::{Centred, Order, Regression, lagged, require_length};
use crate::error::require;
use crate::{Result, interrupt};

/// Predicts each value from `order` values that end `ahead` steps before it. Orders are compared
/// on the rows that the largest can use; the chosen one then gets all of its own. Also returns
/// the criteria.
pub(super) fn autoregression(
    centred: &Centred,
    order: Order,
    ahead: usize,
) -> Result<(Regression, Vec<f64>)> {
    let (values, n) = (&centred.values, centred.observed);
    let most = order.most(usual_most((n + 1).saturating_sub(ahead)))?;
    let steps = if ahead > 1 { format!(", {ahead} steps ahead") } else { String::new() };
    require_length(n, 2 * most + ahead + 1, &format!("an autoregression of order {most}{steps}"))?;
    let ones = vec![1.0; n];
    let add_rows = |regression: &mut Regression, end: usize| {
        let first = regression.regressors() + ahead - 2;
        let past = lagged(values, ahead..=first, first, end);
        regression.add_rows([&ones[..]].into_iter().chain(past), &values[first..end])
    };
    let mut largest = Regression::empty(most + 1);
    add_rows(&mut largest, n)?;
    let mut variances = largest.nested_variances(1);
    // Rounding must not decide among exact fits.
    variances.iter_mut().for_each(|variance| *variance = variance.max(centred.rounding().powi(2)));
    let (criteria, order) = order.choose(&variances, 1, largest.rows);
    let mut chosen = largest.leading(order + 1);
    add_rows(&mut chosen, most + ahead - 1)?;
    Ok((chosen, criteria))
}

/// What an autoregression with a constant leaves, from the first value that has all its lags.
pub struct Residuals {
    pub values: Vec<f64>,
    pub order: usize,
}

impl Residuals {
    /// Refuses a series that leaves nothing.
    pub fn new(centred: &Centred, order: Order) -> Result<Self> {
        let (regression, _) = autoregression(centred, order, 1)?;
        let (coefficients, series) = (regression.coefficients()?, &centred.values);
        let order = coefficients.len() - 1;
        require!(
            regression.variance().sqrt() > centred.rounding() + 1e-11 * centred.reach,
            "the series follows an exact recurrence, so it has no randomness to test"
        );
        let mut values: Vec<f64> = series[order..].iter().map(|y| y - coefficients[0]).collect();
        for (past, coefficient) in
            lagged(series, 1..=order, order, series.len()).zip(&coefficients[1..])
        {
            values.iter_mut().zip(past).for_each(|(value, y)| *value -= coefficient * y);
        }
        Ok(Self { values, order })
    }
}

pub fn least_squares(series: Vec<f64>, order: Order) -> Result<Estimate> {
    let centred = Centred::varying(series)?;
    let (regression, criteria) = autoregression(&centred, order, 1)?;
    let (mut params, variance) = (regression.coefficients()?, regression.variance());
    let gain = (1.0 - params[1..].iter().sum::<f64>()).recip();
    let shift = params[0] * gain;
    params[0] = centred.mean + shift;
    // The delta method, for the mean as a function of the intercept and the coefficients.
    let leverage = regression.leverage(|i| if i == 0 { gain } else { shift * gain });
    let mut std_errors = vec![(variance * leverage).sqrt()];
    for i in 1..params.len() {
        interrupt::check()?;
        std_errors.push(regression.std_error(i));
    }
    std_errors.push(variance * (2.0 / (regression.rows - params.len()) as f64).sqrt());
    params.push(variance);
    Ok(Estimate { params, std_errors, nobs: regression.rows, criteria })
}
