//! The bispectrum: the Fourier transform of the third moments, under a lag window.
//!
//! Frequencies are in cycles per step, so that of independent values equals their third moment.

use std::f64::consts::TAU;

use super::base::{Centred, require_length};
use super::roots::Complex;
use crate::limits::Limit;
use crate::linear::autocovariance;
use crate::numeric::sums::{dot, mean_square};
use crate::{Result, interrupt};

const LAGS: Limit = Limit { what: "the number of lags of a bispectrum", most: 200 };

pub struct Ordinate {
    /// The two frequencies, in steps of the grid.
    pub steps: [usize; 2],
    /// For the series in units of its standard deviation.
    pub value: Complex,
    /// The squared modulus over the spectral densities at both frequencies and at their sum.
    pub bicoherence: f64,
}

pub struct Estimator {
    /// Parzen's weights from lag zero on, which keep a spectral density positive.
    window: Vec<f64>,
    /// `exp(-2 pi i f)` around the whole grid.
    turns: Vec<Complex>,
}

impl Estimator {
    pub fn new(lags: usize, length: usize) -> Result<Self> {
        LAGS.check(lags)?;
        require_length(length, 4 * lags, &format!("a bispectrum with {lags} lags"))?;
        let parzen = |lag: usize| match lag as f64 / (lags + 1) as f64 {
            x if x <= 0.5 => 1.0 - 6.0 * x * x * (1.0 - x),
            x => 2.0 * (1.0 - x).powi(3),
        };
        let size = 4 * (lags + 1);
        let turn = |step: usize| Complex::cis(-TAU * step as f64 / size as f64);
        Ok(Self { window: (0..=lags).map(parzen).collect(), turns: (0..size).map(turn).collect() })
    }

    /// Whether an ordinate is off the edges of the triangle, where the estimate is noisier.
    pub fn is_inside(&self, &Ordinate { steps: [first, second], .. }: &Ordinate) -> bool {
        0 < second && second < first && 2 * first + second < self.turns.len()
    }

    /// The windowed means of `z[t] z[t + u] z[t + v]`, at `[u + lags][v + lags]`.
    fn moments(&self, z: &[f64]) -> Result<Vec<Vec<f64>>> {
        // Short enough for a block to stay in the cache over all the lags.
        const BLOCK: usize = 2048;
        let (n, lags, window) = (z.len(), self.window.len() - 1, &self.window);
        let mut sums = vec![vec![0.0; lags + 1]; lags + 1];
        let mut products = Vec::with_capacity(BLOCK);
        for start in (0..n).step_by(BLOCK) {
            interrupt::check()?;
            let from = |lag: usize| &z[n.min(start + lag)..n.min(start + lag + BLOCK)];
            for u in 0..=lags {
                products.clear();
                products.extend(from(0).iter().zip(from(u)).map(|(a, b)| a * b));
                (u..=lags).for_each(|v| sums[u][v] += dot(&products, from(v)));
            }
        }
        let moment = |u: usize, v: usize| {
            // Only the gaps between the three times matter.
            let mut times = [lags, u, v];
            times.sort_unstable();
            let (near, far) = (times[1] - times[0], times[2] - times[0]);
            let weight = window.get(far).map(|w| w * window[near] * window[far - near]);
            weight.map_or(0.0, |weight| weight * sums[near][far] / n as f64)
        };
        Ok((0..=2 * lags).map(|u| (0..=2 * lags).map(|v| moment(u, v)).collect()).collect())
    }

    /// `exp(-2 pi i f lag)` at one frequency, for the lags from the most negative on.
    fn wave(&self, step: usize) -> Vec<Complex> {
        let (size, lags) = (self.turns.len(), self.window.len() - 1);
        (size - lags..=size + lags).map(|lag| self.turns[step * lag % size]).collect()
    }

    /// The estimate for a centred series over the triangle `0 <= f2 <= f1`, `2 f1 + f2 <= 1`,
    /// from which the rest follows by symmetry.
    pub fn ordinates(&self, centred: &[f64]) -> Result<Vec<Ordinate>> {
        let (size, lags) = (self.turns.len(), self.window.len() - 1);
        let unit = mean_square(centred, 0.0).sqrt().recip();
        let z: Vec<f64> = centred.iter().map(|value| value * unit).collect();
        let (moments, correlations) = (self.moments(&z)?, autocovariance::sample(&z, lags));
        let waves: Vec<_> = (0..=size / 2).map(|step| self.wave(step)).collect();
        let density = |wave: &Vec<Complex>| {
            let terms = (1..=lags).map(|k| self.window[k] * correlations[k] * wave[lags + k].re);
            (1.0 + 2.0 * terms.sum::<f64>()).max(f64::EPSILON)
        };
        let densities: Vec<f64> = waves.iter().map(density).collect();
        let mut ordinates = Vec::new();
        for first in 0..=size / 2 {
            let along = |row: &Vec<f64>| row.iter().zip(&waves[first]).map(|(c, w)| w * c).sum();
            let halfway: Vec<Complex> = moments.iter().map(along).collect();
            for second in 0..=first.min(size - 2 * first) {
                let value: Complex = halfway.iter().zip(&waves[second]).map(|(h, w)| h * w).sum();
                let third = (first + second).min(size - first - second);
                let power = densities[first] * densities[second] * densities[third];
                let bicoherence = value.norm_sqr() / power;
                ordinates.push(Ordinate { steps: [first, second], value, bicoherence });
            }
        }
        Ok(ordinates)
    }
}

/// Rows of the two frequencies, the real and imaginary parts, and the bicoherence.
pub fn bispectrum(series: Vec<f64>, lags: Option<usize>) -> Result<Vec<[f64; 5]>> {
    let n = series.len();
    let usual = ((2.0 * (n as f64).cbrt()).round() as usize).min(n / 4).clamp(2, 100);
    let estimator = Estimator::new(lags.unwrap_or(usual), n)?;
    let centred = Centred::varying(series)?;
    let cube = centred.variance().powf(1.5);
    let row = |Ordinate { steps, value, bicoherence }| {
        let [first, second] = steps.map(|step| step as f64 / estimator.turns.len() as f64);
        [first, second, cube * value.re, cube * value.im, bicoherence]
    };
    Ok(estimator.ordinates(&centred.values)?.into_iter().map(row).collect())
}
