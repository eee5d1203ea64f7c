//! Estimates of the spectral density.
//!
//! Frequencies are in cycles per step, and a density integrates to the variance from -1/2 to 1/2.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use realfft::RealFftPlanner;

use super::base::probability::{chi_squared_point, normal_margin};
use super::base::{Centred, Order, Trend, require_length, rolling};
use super::estimators::YuleWalker;
use super::roots::Complex;
use super::theory::transfer;
use crate::error::require;
use crate::numeric::sums::largest_distance;
use crate::{Result, interrupt};

/// The frequency, the density, and the ends of its confidence interval.
pub type Row = [f64; 4];

fn detrended(series: Vec<f64>, trend: Trend) -> Result<Centred> {
    require_length(series.len(), 4, "a spectrum")?;
    let mut centred = Centred::varying(series)?;
    centred.detrend(trend);
    require!(
        largest_distance(&centred.values, 0.0) > 4.0 * centred.rounding(),
        "the series is an exact line, so nothing is left of it once the trend is removed"
    );
    Ok(centred)
}

/// The squared size of the transform, at frequencies from zero to a half.
pub(crate) fn power(mut values: Vec<f64>) -> Vec<f64> {
    let transform = RealFftPlanner::new().plan_fft_forward(values.len());
    let mut spectrum = transform.make_output_vec();
    transform.process(&mut values, &mut spectrum).expect("planned sizes");
    spectrum.iter().map(Complex::norm_sqr).collect()
}

/// Applies a cosine bell to `share` of the values at each end. Returns the sum of the squared
/// weights, and the factor by which the taper raises the variance of an average of ordinates.
fn taper(values: &mut [f64], share: f64) -> (f64, f64) {
    let n = values.len();
    let tapered = (share * n as f64) as usize;
    let [mut squares, mut fourths] = [(n - 2 * tapered) as f64; 2];
    for t in 0..tapered {
        let weight = 0.5 * (1.0 - (PI * (t as f64 + 0.5) / tapered as f64).cos());
        values[t] *= weight;
        values[n - 1 - t] *= weight;
        squares += 2.0 * weight.powi(2);
        fourths += 2.0 * weight.powi(4);
    }
    (squares, n as f64 * fourths / (squares * squares))
}

/// The periodogram at the positive Fourier frequencies, averaged over `span` of them, an odd
/// number. Near the ends the average is over those that there are.
pub fn smoothed(
    series: Vec<f64>,
    span: usize,
    trend: Trend,
    tapered: f64,
    level: f64,
) -> Result<Vec<Row>> {
    let (n, half) = (series.len(), span / 2);
    let mut values = detrended(series, trend)?.values;
    require_length(n, span.saturating_mul(2), &format!("a span of {span} frequencies"))?;
    let (energy, inflation) = taper(&mut values, tapered);
    let (mut ordinates, count) = (power(values).split_off(1), n / 2);
    // The transform at a half is real, so it has one degree of freedom where the others have two.
    let ends_real = n % 2 == 0;
    if ends_real {
        ordinates[count - 1] *= 0.5;
    }
    let padding = vec![0.0; half];
    let means = rolling::means(&[&padding[..], &ordinates, &padding].concat(), span);
    let (mut factors, tail) = (HashMap::new(), 0.5 * (1.0 - level));
    let row = |(k, mean): (usize, f64)| {
        let (first, last) = (k.saturating_sub(half), (k + half).min(count - 1));
        let parts = 2 * (last - first + 1) - usize::from(ends_real && last == count - 1);
        let density = 2.0 * mean.max(0.0) * span as f64 / (parts as f64 * energy);
        if k < half || k + half >= count {
            interrupt::check()?;
        }
        let [low, high] = *factors.entry(parts).or_insert_with(|| {
            let df = (parts as f64 / inflation).max(parts.min(2) as f64);
            [tail, 1.0 - tail].map(|tail| df / chi_squared_point(tail, df))
        });
        Ok([(k + 1) as f64 / n as f64, density, low * density, high * density])
    };
    means.into_iter().enumerate().map(row).collect()
}

/// The density of the Yule-Walker autoregression, with intervals from the delta method on its
/// logarithm.
pub fn autoregressive(
    series: Vec<f64>,
    order: Order,
    trend: Trend,
    frequencies: &[f64],
    level: f64,
) -> Result<Vec<Row>> {
    let (fit, z) = (YuleWalker::new(&detrended(series, trend)?, order)?, normal_margin(level));
    let row = |&frequency: &f64| {
        interrupt::check()?;
        let response = transfer(&fit.ar, frequency);
        let slope = |lag: usize| 2.0 * (Complex::cis(-TAU * frequency * lag as f64) / response).re;
        let gradient: Vec<f64> = (1..=fit.ar.len()).map(slope).collect();
        let margin = (z * (fit.variance_along(&gradient) + 2.0 / fit.nobs as f64).sqrt()).exp();
        let density = fit.variance / response.norm_sqr();
        Ok([frequency, density, density / margin, density * margin])
    };
    frequencies.iter().map(row).collect()
}

/// The period of the highest peak of the periodogram, among cycles that the series holds twice.
pub fn dominant_period(series: Vec<f64>, trend: Trend) -> Result<f64> {
    let n = series.len();
    let mut values = detrended(series, trend)?.values;
    // Padding finds a peak between the Fourier frequencies, and a parabola refines it.
    let size = (4 * n).next_power_of_two();
    values.resize(size, 0.0);
    let mut heights = power(values);
    heights.push(heights[size / 2 - 1]);
    let is_peak = |&k: &usize| heights[k] > heights[k - 1] && heights[k] >= heights[k + 1];
    // The leak from a cycle's mirror image can move its peak by a fraction of a cycle.
    let peaks = (7 * size / (4 * n)..=size / 2).filter(is_peak);
    let top = |k: usize| {
        let [before, at, after] = [k - 1, k, k + 1].map(|k| heights[k].sqrt());
        let shift = 0.5 * (after - before) / (2.0 * at - before - after).max(f64::MIN_POSITIVE);
        // A cycle of two steps is its own mirror image, which doubles its height.
        let share = if k == size / 2 { 0.5f64.sqrt() } else { 1.0 };
        (share * (at + 0.25 * (after - before) * shift), k as f64 + shift)
    };
    let highest = peaks.map(top).max_by(|a, b| a.0.total_cmp(&b.0));
    require!(highest.is_some(), "the periodogram has no peak, so there is no dominant period");
    Ok(highest.map_or(f64::NAN, |peak| size as f64 / peak.1))
}
