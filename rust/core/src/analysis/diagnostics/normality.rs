//! Tests of normality.

use super::{Outcome, testable};
use crate::Result;
use crate::analysis::base::require_length;
use crate::analysis::stats::moments::shape;

pub fn jarque_bera(series: &[f64]) -> Result<Outcome> {
    let n = series.len();
    require_length(n, 4, "the Jarque-Bera test")?;
    let [skewness, excess] = shape(&testable(series)?);
    let statistic = n as f64 * (skewness.powi(2) / 6.0 + excess.powi(2) / 24.0);
    Ok(Outcome::chi_squared(statistic, 2, n))
}
