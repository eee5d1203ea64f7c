//! The random-walk test of Lo and MacKinlay, with overlapping changes.

use crate::Result;
use crate::analysis::base::{Trend, require_length};
use crate::analysis::diagnostics::{Outcome, testable};
use crate::error::require;
use crate::linear::autocovariance::lagged_products;

/// Compares the variance of changes over `span` steps with `span` times that over one. The walk
/// has a drift unless `trend` is none, and changing variance if `robust`.
pub fn variance_ratio(levels: &[f64], span: usize, trend: Trend, robust: bool) -> Result<Outcome> {
    let purpose = format!("a variance ratio over {span} steps");
    require_length(levels.len(), span.saturating_mul(2).max(6) + 1, &purpose)?;
    let (steps, unit) = (levels.len() - 1, testable(levels)?.reach);
    let (n, q) = (steps as f64, span as f64);
    let drift = if trend == Trend::None { 0.0 } else { (levels[steps] - levels[0]) / n };
    let squares = |span: usize| {
        let changes = levels.iter().zip(&levels[span..]).map(|(before, after)| after - before);
        changes.map(move |change| ((change - span as f64 * drift) / unit).powi(2))
    };
    // Unbiased, allowing for what an estimated drift takes out.
    let variance_per_step = |span: usize| {
        let kept = if trend == Trend::None { 1.0 } else { 1.0 - span as f64 / n };
        squares(span).sum::<f64>() / ((span * (steps - span + 1)) as f64 * kept)
    };
    let variance = if robust {
        let single: Vec<f64> = squares(1).collect();
        let products = lagged_products(&single, &single, span - 1);
        let weighted = |lag: usize| (2.0 * (1.0 - lag as f64 / q)).powi(2) * products[lag];
        (1..span).map(weighted).sum::<f64>() / single.iter().sum::<f64>().powi(2)
    } else {
        2.0 * (2.0 * q - 1.0) * (q - 1.0) / (3.0 * q * n)
    };
    require!(
        variance * n > 1e-12,
        "the series changes too seldom for the robust variance ratio; use robust=False"
    );
    let ratio = variance_per_step(span) / variance_per_step(1);
    Ok(Outcome::normal(ratio, 1.0, variance, steps).at_lags(span))
}
