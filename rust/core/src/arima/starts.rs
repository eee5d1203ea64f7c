//! Starting values for ARMA coefficients.
//!
//! The likelihood has several optima for two reasons. An AR and an MA root can nearly cancel at
//! any frequency, and each such pair fits some peak or trough of the periodogram. And the exact
//! likelihood often has a second optimum with an MA root on the unit circle. So the starts are a
//! regression estimate, and variations on it with such roots planted.

use std::f64::consts::PI;
use std::ops::Range;

use super::Orders;
use crate::linear::estimators::hannan_rissanen;
use crate::linear::polynomial::{damp, product, stability_margin};

/// More observations than this would not improve a starting value.
const ENOUGH: usize = 20_000;

/// Whole parameter vectors, in which only the coefficients are set. A missing value counts as
/// zero. The first is the regression
/// estimate. There are more than two only if the likelihood may have several optima.
pub fn candidates(orders: &Orders, centred: &[f64], held: &[Option<f64>]) -> Vec<Vec<f64>> {
    let early = centred.iter().take(ENOUGH.max(4 * orders.reach()));
    let centred = &early.map(|&value| if value.is_nan() { 0.0 } else { value }).collect::<Vec<_>>();
    let free = |range: &Range<usize>| held[range.clone()].iter().any(Option::is_none);
    let regression = |fewer: usize| regression(orders, centred, held, fewer);
    let base = regression(0);
    let mut starts = vec![base.clone(), vec![0.0; held.len()]];
    if !free(&orders.ma) && !free(&orders.seasonal_ma) {
        return starts;
    }
    let ordinary = (&orders.ar, &orders.ma);
    let seasonal = (&orders.seasonal_ar, &orders.seasonal_ma);
    for (fewer, factors) in (1..).zip(factors(orders.ar.len(), orders.ma.len(), centred.len())) {
        if !factors.is_empty() {
            let smaller = regression(fewer);
            starts.extend(factors.iter().map(|(ar, ma)| planted(&smaller, ordinary, ar, ma)));
        }
    }
    let mut plain = base;
    plain[orders.seasonal_ar.start..orders.count()].fill(0.0);
    let seasons = centred.len() / orders.differencing.period.max(1);
    let factors = factors(orders.seasonal_ar.len(), orders.seasonal_ma.len(), seasons).concat();
    starts.extend(factors.iter().map(|(ar, ma)| planted(&plain, seasonal, ar, ma)));
    starts
}

/// An AR and an MA factor, each as `1 - c[0] B - ...`.
type Factors = (Vec<f64>, Vec<f64>);

/// The factors of degree one, and those of degree two, to plant in polynomials of orders `p` and
/// `q` that are estimated from `n` values.
fn factors(p: usize, q: usize, n: usize) -> [Vec<Factors>; 2] {
    // The longer the series, the sharper the features of its periodogram.
    let near = 1.0 - (8.0 / n as f64).min(0.4);
    let edge = 1.0 - (0.15 / n as f64).min(0.1);
    let real: &[(f64, f64)] = match (p, q) {
        (_, 0) => &[],
        (0, _) => &[(0.0, 0.95), (0.0, -0.95)],
        _ if n < 20 => &[(0.3, 0.9), (0.95, 0.8), (-0.9, -0.8)],
        _ => {
            &[(near, edge), (0.6, 0.8), (0.97, 0.85), (-near, -edge), (-0.6, -0.7), (-0.97, -0.85)]
        }
    };
    let frequencies = match (p, q) {
        (_, ..2) => 0,
        (..2, _) => 3,
        _ => 8,
    };
    let complex = (0..frequencies).map(|k| {
        let cosine = (PI * (k as f64 + 0.5) / frequencies as f64).cos();
        let pair = |modulus: f64| vec![2.0 * modulus * cosine, -modulus * modulus];
        (pair(0.93), pair(0.98))
    });
    [real.iter().map(|&(ar, ma)| (vec![ar], vec![ma])).collect(), complex.collect()]
}

/// The Hannan-Rissanen estimate with `fewer` ordinary lags on each side, made stable. Seasonal
/// lags enter additively, which is near enough for a start.
fn regression(orders: &Orders, centred: &[f64], held: &[Option<f64>], fewer: usize) -> Vec<f64> {
    let lagged = |ordinary: &Range<usize>, seasonal: &Range<usize>| -> (Vec<usize>, Vec<usize>) {
        let ordinary = (1..).zip(ordinary.clone()).take(ordinary.len().saturating_sub(fewer));
        let seasonal =
            (1..).zip(seasonal.clone()).map(|(k, i)| (k * orders.differencing.period, i));
        ordinary.chain(seasonal).filter(|&(_, i)| held[i].is_none()).unzip()
    };
    let (ar_lags, ar) = lagged(&orders.ar, &orders.seasonal_ar);
    let (ma_lags, ma) = lagged(&orders.ma, &orders.seasonal_ma);
    let n = centred.len();
    let long_order = (orders.reach() + (n as f64).ln() as usize * 2).min(n / 3).max(1);
    let mut start = vec![0.0; held.len()];
    let estimates = hannan_rissanen(centred, &ar_lags, &ma_lags, long_order).unwrap_or_default();
    ar.iter().chain(&ma).zip(estimates).for_each(|(&i, estimate)| start[i] = estimate);
    for (range, kind) in orders.polynomials() {
        while stability_margin(&start[range.clone()], kind.sign()) < 0.01 {
            damp(&mut start[range.clone()], 0.95);
        }
    }
    start
}

/// `start` with its AR and MA polynomials multiplied by factors `1 - c[0] B - ...`, each where
/// it fits. The top coefficients that the factor needs must be zero.
fn planted(
    start: &[f64],
    (ar, ma): (&Range<usize>, &Range<usize>),
    ar_factor: &[f64],
    ma_factor: &[f64],
) -> Vec<f64> {
    let mut start = start.to_vec();
    for (range, factor, sign) in [(ar, ar_factor, 1.0), (ma, ma_factor, -1.0)] {
        if let Some(kept) = range.len().checked_sub(factor.len()) {
            let own: Vec<f64> = start[range.clone()][..kept].iter().map(|c| sign * c).collect();
            start[range.clone()]
                .iter_mut()
                .zip(product(&own, factor))
                .for_each(|(c, new)| *c = sign * new);
        }
    }
    start
}
