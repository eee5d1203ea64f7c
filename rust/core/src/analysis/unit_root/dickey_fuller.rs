//! Tests of a unit root, from the regression of each change on the level before it.

use std::ops::Range;

use super::Form;
use super::table::FEWEST_ROWS;
use crate::Result;
use crate::analysis::base::{Order, Regression, Trend, lagged, require_length};
use crate::analysis::diagnostics::{Outcome, testable};
use crate::analysis::stats::moments::long_run;
use crate::error::require;

struct Design {
    terms: Vec<Vec<f64>>,
    levels: Vec<f64>,
    changes: Vec<f64>,
    rounding: f64,
}

impl Design {
    fn new(series: &[f64], trend: Trend, lags: usize) -> Result<Self> {
        let rows = FEWEST_ROWS.max(lags + trend as usize + 2);
        let purpose = format!("a unit-root regression with {lags} lagged changes");
        require_length(series.len(), rows + lags + 1, &purpose)?;
        let centred = testable(series)?;
        Ok(Self {
            terms: trend.columns(series.len() - 1),
            changes: series.windows(2).map(|pair| pair[1] - pair[0]).collect(),
            rounding: centred.rounding(),
            levels: if trend == Trend::None { series.to_vec() } else { centred.values },
        })
    }

    /// The position of the level among the columns, after the deterministic terms.
    fn level(&self) -> usize {
        self.terms.len()
    }

    fn columns(&self, lags: usize, rows: Range<usize>) -> impl Iterator<Item = &[f64]> {
        let current = self.terms.iter().chain([&self.levels]);
        let past = lagged(&self.changes, 1..=lags, rows.start, rows.end);
        current.map(move |column| &column[rows.clone()]).chain(past)
    }

    fn regression(&self, lags: usize) -> Result<Regression> {
        Regression::new(self.columns(lags, lags..self.changes.len()), &self.changes[lags..])
    }

    fn coefficients(&self, regression: &Regression) -> Result<Vec<f64>> {
        require!(
            regression.variance().sqrt() > self.rounding,
            "the series follows an exact recurrence, so it has no randomness to test"
        );
        regression.coefficients()
    }
}

fn schwert_lags(length: usize) -> usize {
    (12.0 * (length as f64 / 100.0).powf(0.25)).ceil() as usize
}

/// The augmented Dickey-Fuller test.
pub fn adf(series: &[f64], trend: Trend, form: Form, order: Order) -> Result<Outcome> {
    let n = series.len();
    // With few rows to a regressor, the criteria would favour the largest model.
    let most = order.most(schwert_lags(n).min(n.saturating_sub(FEWEST_ROWS + 1) / 3))?;
    let design = Design::new(series, trend, most)?;
    let (largest, level) = (design.regression(most)?, design.level());
    let lags = order.choose(&largest.nested_variances(level + 1), level + 1, largest.rows).1;
    // The chosen regression gets back the rows that only longer ones could not use.
    let mut regression = largest.leading(level + 1 + lags);
    regression.add_rows(design.columns(lags, lags..most), &design.changes[lags..most])?;
    let coefficients = design.coefficients(&regression)?;
    let (slope, short_run) = (coefficients[level], coefficients[level + 1..].iter().sum::<f64>());
    let statistic = match form {
        Form::T => slope / regression.std_error(level),
        // The size alone, so that the sign stays that of the slope.
        Form::Coefficient => regression.rows as f64 * slope / (1.0 - short_run).abs(),
    };
    let outcome = form.judge(statistic, trend, regression.rows);
    Ok(Outcome { estimate: Some(1.0 + slope), ..outcome.at_lags(lags) })
}

/// The test without lagged changes, corrected by the long-run variance of its residuals.
pub fn phillips_perron(
    series: &[f64],
    trend: Trend,
    form: Form,
    lags: Option<usize>,
) -> Result<Outcome> {
    let design = Design::new(series, trend, 0)?;
    let regression = design.regression(0)?;
    let (coefficients, rows) = (design.coefficients(&regression)?, regression.rows);
    let mut residuals = design.changes.clone();
    for (column, c) in design.columns(0, 0..rows).zip(&coefficients) {
        residuals.iter_mut().zip(column).for_each(|(residual, x)| *residual -= c * x);
    }
    let lags = lags.unwrap_or(schwert_lags(series.len()).min(rows - 1));
    require_length(series.len(), lags.saturating_add(2), &format!("{lags} lags"))?;
    let (long, short) = (long_run(&residuals, Some(lags))?.0, regression.squares() / rows as f64);
    let (slope, error) = (coefficients[design.level()], regression.std_error(design.level()));
    let spread = rows as f64 * error / regression.variance().sqrt();
    let bias = 0.5 * (long - short) * spread;
    let statistic = match form {
        Form::T => (short.sqrt() * slope / error - bias) / long.sqrt(),
        Form::Coefficient => rows as f64 * slope - bias * spread,
    };
    Ok(Outcome { estimate: Some(1.0 + slope), ..form.judge(statistic, trend, rows).at_lags(lags) })
}
