//! Estimates of `d` from the lowest frequencies alone, each with its standard error.

use std::f64::consts::PI;

use super::whittle::{Ordinate, ordinates};
use crate::Result;
use crate::analysis::base::require_length;
use crate::analysis::diagnostics::testable;
use crate::error::require;
use crate::numeric::calculus::root;
use crate::numeric::sums::{dot, mean};

fn lowest(series: &[f64], count: usize) -> Result<Vec<Ordinate>> {
    require_length(
        series.len(),
        count.saturating_mul(2).saturating_add(1),
        &format!("{count} frequencies"),
    )?;
    let centred = testable(series)?;
    let ordinates =
        ordinates(centred.values.iter().map(|value| value / centred.reach).collect(), count);
    require!(
        ordinates.iter().all(|own| own.height > 1e-26),
        "the periodogram is zero at a low frequency, so it has no slope there"
    );
    Ok(ordinates)
}

fn centred(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let values: Vec<f64> = values.collect();
    let centre = mean(&values);
    values.into_iter().map(|value| value - centre).collect()
}

/// The regression of Geweke and Porter-Hudak.
pub fn log_periodogram(series: &[f64], count: usize) -> Result<(f64, f64)> {
    let ordinates = lowest(series, count)?;
    let x = centred(ordinates.iter().map(|own| -own.log_gain));
    let y = centred(ordinates.iter().map(|own| own.height.ln()));
    Ok((dot(&x, &y) / dot(&x, &x), PI / (6.0 * dot(&x, &x)).sqrt()))
}

/// Robinson's Gaussian semiparametric estimate, whose objective is convex.
pub fn local_whittle(series: &[f64], count: usize) -> Result<(f64, f64)> {
    const WIDEST: f64 = 3.0;
    let ordinates = lowest(series, count)?;
    let x = centred(ordinates.iter().map(|own| 2.0 * own.frequency.ln()));
    let slope = |d: f64| {
        let weights: Vec<f64> =
            ordinates.iter().zip(&x).map(|(own, x)| own.height * (d * x).exp()).collect();
        dot(&weights, &x) / weights.iter().sum::<f64>()
    };
    Ok((root(slope, -WIDEST, WIDEST), dot(&x, &x).sqrt().recip()))
}
