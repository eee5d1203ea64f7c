//! Lag polynomials `1 - c[0] B - c[1] B^2 - ...` and their reflection coefficients.
//!
//! The reflection coefficients are the partial autocorrelations of the autoregression with that
//! polynomial. All roots are outside the unit circle exactly when each is inside (-1, 1).

use crate::numeric::Arithmetic;

/// Turns the predictor of order `k` in `c[..k]` into that of order `k + 1`, whose last
/// coefficient is already in `c[k]`.
#[inline(always)]
pub fn step_up<T: Arithmetic>(c: &mut [T], k: usize) {
    let reflection = -c[k];
    for i in 0..k.div_ceil(2) {
        let (low, high) = (c[i], c[k - 1 - i]);
        c[i] = reflection.mul_add(high, low);
        c[k - 1 - i] = reflection.mul_add(low, high);
    }
}

/// The inverse of [`step_up`]. Returns `1 / (1 - c[k]^2)`.
#[inline(always)]
pub fn step_down<T: Arithmetic>(c: &mut [T], k: usize) -> T {
    let (reflection, one) = (c[k], c[k].constant(1.0));
    let gain = ((one - reflection) * (one + reflection)).recip();
    for i in 0..k.div_ceil(2) {
        let (low, high) = (c[i], c[k - 1 - i]);
        c[i] = reflection.mul_add(high, low) * gain;
        c[k - 1 - i] = reflection.mul_add(low, high) * gain;
    }
    gain
}

pub fn from_reflections(c: &mut [f64]) {
    (1..c.len()).for_each(|k| step_up(c, k));
}

pub fn to_reflections(c: &mut [f64]) {
    for k in (1..c.len()).rev() {
        step_down(c, k);
    }
}

/// Turns a gradient by the coefficients into one by their reflection coefficients.
pub fn gradient_by_reflections(reflections: &[f64], gradient: &mut [f64], work: &mut Vec<f64>) {
    // Row k of the triangle is the predictor of order k + 1.
    let order = reflections.len();
    work.clear();
    for k in 0..order.saturating_sub(1) {
        let start = work.len();
        work.extend_from_within(start - k..);
        work.push(reflections[k]);
        step_up(&mut work[start..], k);
    }
    for k in (1..order).rev() {
        let lower = &work[k * (k - 1) / 2..][..k];
        let through_lower: f64 = (0..k).map(|i| gradient[i] * lower[k - 1 - i]).sum();
        let own = gradient[k] - through_lower;
        gradient[k] = reflections[k];
        step_up(gradient, k);
        gradient[k] = own;
    }
}

/// The least distance of a reflection coefficient from 1 or -1: positive when every root of
/// `1 - sign (c[0] B + ...)` is outside the unit circle.
pub fn stability_margin(c: &[f64], sign: f64) -> f64 {
    let mut c: Vec<f64> = c.iter().map(|c| sign * c).collect();
    let mut margin: f64 = 1.0;
    for k in (0..c.len()).rev() {
        margin = margin.min(1.0 - c[k].abs());
        if margin <= 0.0 {
            break;
        }
        step_down(&mut c, k);
    }
    margin
}

/// Moves every root outwards by the factor `1 / damping`.
pub fn damp(c: &mut [f64], damping: f64) {
    let mut power = 1.0;
    for c in c {
        power *= damping;
        *c *= power;
    }
}

/// The coefficients of the product of two lag polynomials.
pub fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut c = vec![0.0; a.len() + b.len()];
    c[..b.len()].copy_from_slice(b);
    for (i, &a) in a.iter().enumerate().filter(|(_, a)| **a != 0.0) {
        c[i] += a;
        for (j, &b) in b.iter().enumerate() {
            c[i + j + 1] -= a * b;
        }
    }
    c
}

/// Applies `1 / (1 - sum c B^lag)` to a series that was zero before its start.
pub fn divide(series: &mut [f64], terms: impl Iterator<Item = (usize, f64)> + Clone) {
    for t in 0..series.len() {
        let earlier = terms.clone().filter(|&(lag, _)| lag <= t);
        let value = series[t] + earlier.map(|(lag, c)| c * series[t - lag]).sum::<f64>();
        series[t] = if value.abs() < f64::MIN_POSITIVE { 0.0 } else { value };
    }
}
