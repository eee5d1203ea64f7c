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

/// Whole parameter vectors, in which only the coefficients are set. The first is the regression
/// estimate. There are more than two only if the likelihood may have several optima.
pub fn candidates(orders: &Orders, centred: &[f64], held: &[Option<f64>]) -> Vec<Vec<f64>> {
    let centred = &centred[..centred.len().min(ENOUGH.max(4 * orders.reach()))];
    let free = |range: &Range<usize>| held[range.clone()].iter().any(Option::is_none);
    let regression = |fewer: usize| regression(orders, centred, held, fewer);
    let base = regression(0);
    let mut starts = vec![base.clone(), vec![0.0; held.len()]];
    if !free(&orders.ma) && !free(&orders.seasonal_ma) {
        return starts;
    }
    let (p, q) = (orders.ar.len(), orders.ma.len());
    let ordinary = (&orders.ar, &orders.ma);
    let seasonal = (&orders.seasonal_ar, &orders.seasonal_ma);
    if q > 0 {
        let smaller = regression(1);
        let pairs: &[_] = match p {
            0 => &[(0.0, 0.95), (0.0, -0.95)],
            _ => {
                &[(0.8, 0.97), (0.97, 0.8), (-0.8, -0.97), (-0.97, -0.8), (0.4, 0.5), (-0.4, -0.5)]
            }
        };
        starts.extend(pairs.iter().map(|&(ar, ma)| planted(&smaller, ordinary, &[ar], &[ma])));
    }
    if q > 1 {
        let smaller = regression(2);
        let frequencies = if p > 1 { 12 } else { 3 };
        for k in 0..frequencies {
            let cosine = (PI * (k as f64 + 0.5) / frequencies as f64).cos();
            let pair = |modulus: f64| [2.0 * modulus * cosine, -modulus * modulus];
            starts.push(planted(&smaller, ordinary, &pair(0.88), &pair(0.96)));
        }
    }
    if !orders.seasonal_ma.is_empty() {
        let pairs: &[_] = match orders.seasonal_ar.len() {
            0 => &[(0.0, 0.9)],
            _ => &[(0.3, 0.9), (0.95, 0.8), (-0.9, -0.8)],
        };
        let mut plain = base.clone();
        plain[orders.seasonal_ar.start..orders.count()].fill(0.0);
        starts.extend(pairs.iter().map(|&(ar, ma)| planted(&plain, seasonal, &[ar], &[ma])));
    }
    starts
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
