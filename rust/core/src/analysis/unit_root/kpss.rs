//! The stationarity test of Kwiatkowski, Phillips, Schmidt and Shin.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::OnceLock;

use crate::Result;
use crate::analysis::base::{Trend, require_length};
use crate::analysis::diagnostics::{Outcome, testable};
use crate::analysis::stats::moments::long_run;
use crate::numeric::calculus::root;
use crate::numeric::sums::{accumulate, dot};

/// The null is stationarity around a line if `trend` has one, else around a level.
pub fn kpss(series: &[f64], trend: Trend, lags: Option<usize>) -> Result<Outcome> {
    require_length(series.len(), 7, "the KPSS test")?;
    let mut centred = testable(series)?;
    centred.detrend(trend);
    let (variance, lags) = long_run(&centred.values, lags)?;
    let statistic = statistic(centred.values, variance);
    Ok(Outcome {
        statistic,
        pvalue: tail(statistic, trend),
        nobs: series.len(),
        lags: Some(lags),
        critical_values: Some(critical_values(trend)),
        ..Outcome::default()
    })
}

pub(super) fn statistic(mut residuals: Vec<f64>, long_run_variance: f64) -> f64 {
    accumulate(&mut residuals);
    dot(&residuals, &residuals) / (residuals.len() as f64).powi(2) / long_run_variance
}

fn critical_values(trend: Trend) -> [f64; 3] {
    static KNOWN: [OnceLock<[f64; 3]>; 3] = [const { OnceLock::new() }; 3];
    let solve = |size: f64| root(|x| size - tail(x, trend), 0.05, 1.0);
    *KNOWN[trend as usize].get_or_init(|| Outcome::SIZES.map(solve))
}

/// The limiting probability of exceeding `x`, exact to rounding in both tails.
///
/// The limit is a weighted sum of chi-squared variables with a known Fredholm determinant.
/// Smirnov's formula gives its tail as an alternating sum of integrals between pairs of zeros.
fn tail(x: f64, trend: Trend) -> f64 {
    const NODES: usize = 128;
    if x < 0.002 {
        return 1.0;
    }
    let determinant = |u: f64| match trend {
        Trend::Line => 12.0 * (2.0 - u * u.sin() - 2.0 * u.cos()) / u.powi(4),
        _ => u.sin() / u,
    };
    let mut total: f64 = 0.0;
    for k in 1..200 {
        let turn = PI * f64::from(k);
        let (low, high) = match trend {
            // Twice the solution of tan v = v just after the turn.
            Trend::Line => {
                (2.0 * turn, 2.0 * (0..20).fold(turn + FRAC_PI_2, |v, _| turn + v.atan()))
            }
            _ => (2.0 * turn - PI, TAU * f64::from(k)),
        };
        // Chebyshev's nodes absorb the inverse square roots at both ends.
        let node = |i: usize| {
            let (sine, cosine) = (PI * (i as f64 + 0.5) / NODES as f64).sin_cos();
            let u = 0.5 * (low + high - (high - low) * cosine);
            (high - low) * sine * (-0.5 * x * u * u).exp() / (u * determinant(u).abs().sqrt())
        };
        let term = (0..NODES).map(node).sum::<f64>() / NODES as f64;
        total += if k % 2 == 1 { term } else { -term };
        if term <= f64::EPSILON * total {
            break;
        }
    }
    total.clamp(0.0, 1.0)
}
