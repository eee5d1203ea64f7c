//! Tests of forecasts against outcomes. Inputs have no missing values.

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::analysis::base::probability::chi_squared_tail;

use crate::Result;
use crate::error::require;
use crate::linear::autocovariance;
use crate::numeric::sums::mean;

/// A statistic and its p-value.
pub type Verdict = (f64, f64);

fn chi_squared(statistic: f64, freedom: f64) -> Verdict {
    (statistic.max(0.0), chi_squared_tail(statistic, freedom))
}

/// Pearson's test of independence in a two-by-two table. A constant row or column tells nothing.
pub fn independence([[a, b], [c, d]]: [[f64; 2]; 2]) -> Verdict {
    let margins = (a + b) * (c + d) * (a + c) * (b + d);
    chi_squared(
        if margins > 0.0 { (a + b + c + d) * (a * d - b * c).powi(2) / margins } else { 0.0 },
        1.0,
    )
}

/// The log-likelihood of so many misses and hits, at the given chance or else at the best one.
fn bernoulli([misses, hits]: [f64; 2], chance: Option<f64>) -> f64 {
    let chance = chance.unwrap_or(hits / (misses + hits));
    let term = |count: f64, chance: f64| if count > 0.0 { count * chance.ln() } else { 0.0 };
    term(misses, 1.0 - chance) + term(hits, chance)
}

/// Kupiec's test that breaches have this chance, Christoffersen's that they do not cluster, and
/// his test of both together.
pub fn breach_tests(breaches: &[bool], chance: f64) -> [Verdict; 3] {
    let hits = breaches.iter().filter(|&&breach| breach).count() as f64;
    let counts = [breaches.len() as f64 - hits, hits];
    let rate = 2.0 * (bernoulli(counts, None) - bernoulli(counts, Some(chance)));
    let mut after = [[0.0; 2]; 2];
    breaches.windows(2).for_each(|pair| after[usize::from(pair[0])][usize::from(pair[1])] += 1.0);
    let pooled = [after[0][0] + after[1][0], after[0][1] + after[1][1]];
    let clustering =
        2.0 * (bernoulli(after[0], None) + bernoulli(after[1], None) - bernoulli(pooled, None));
    [chi_squared(rate, 1.0), chi_squared(clustering, 1.0), chi_squared(rate + clustering, 2.0)]
}

/// The Kolmogorov-Smirnov test against the uniform law, with Vrbik's small-sample shift.
pub fn uniformity(mut values: Vec<f64>) -> Verdict {
    values.sort_by(f64::total_cmp);
    let n = values.len() as f64;
    let gaps = values
        .iter()
        .enumerate()
        .map(|(i, value)| (value - i as f64 / n).max((i + 1) as f64 / n - value));
    let distance = gaps.fold(0.0, f64::max);
    let scaled = distance * n.sqrt();
    let scaled = scaled + 1.0 / (6.0 * n.sqrt()) + (scaled - 1.0) / (4.0 * n);
    let terms = (1..=100)
        .map(|k: i32| -2.0 * (-1f64).powi(k) * (-2.0 * (f64::from(k) * scaled).powi(2)).exp());
    (distance, if scaled < 0.2 { 1.0 } else { terms.sum::<f64>().clamp(0.0, 1.0) })
}

/// Diebold and Mariano's test that loss differences `steps` ahead have mean zero, with Harvey,
/// Leybourne and Newbold's correction.
pub fn equal_accuracy(differences: &[f64], steps: usize) -> Result<Verdict> {
    let (n, h, average) = (differences.len() as f64, steps as f64, mean(differences));
    require!(n > 2.0 * h, "the test needs more than {} pairs of losses, and has {n}", 2 * steps);
    let centred: Vec<f64> = differences.iter().map(|difference| difference - average).collect();
    let covariances = autocovariance::sample(&centred, steps - 1);
    let long_run = |weight: &dyn Fn(f64) -> f64| {
        covariances[0]
            + (1..steps).map(|lag| 2.0 * weight(lag as f64) * covariances[lag]).sum::<f64>()
    };
    // Equal weights can give a negative variance; Bartlett's cannot.
    let variance = Some(long_run(&|_| 1.0))
        .filter(|variance| *variance > 0.0)
        .unwrap_or_else(|| long_run(&|lag| 1.0 - lag / h));
    require!(
        variance.is_finite(),
        "the losses are so large that their squares overflow; rescale them"
    );
    if variance <= 0.0 {
        return Ok(if average == 0.0 {
            (0.0, 1.0)
        } else {
            (f64::INFINITY.copysign(average), 0.0)
        });
    }
    let statistic = average * ((n + 1.0 - 2.0 * h + h * (h - 1.0) / n) / variance).sqrt();
    Ok((
        statistic,
        2.0 * StudentsT::new(0.0, 1.0, n - 1.0).expect("n exceeds 2").sf(statistic.abs()),
    ))
}
