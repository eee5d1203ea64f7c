//! The exact law of each future count.
//!
//! Every unit has descendants independently of the others, so the generating function of a later
//! count, or of their running sum, follows a short recursion. Its values around the unit circle are
//! the Fourier transform of the probabilities.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::transition::Counting;
use crate::forecast::{Marginals, Moments};
use crate::linear::remember;
use crate::numeric::sums::accumulate;
use crate::{Result, interrupt};

/// Steps that would need more probabilities than this in all are left to simulation.
const MOST_CELLS: usize = 1 << 23;
/// The transform cannot tell a smaller probability from its rounding errors.
const RESOLUTION: f64 = 1e-15;

/// The mean of each count, and the variance of its shock.
fn expected(counting: &Counting, latest: &[usize], steps: usize) -> (Vec<f64>, Vec<f64>) {
    let mut latest: Vec<f64> = latest.iter().map(|&count| count as f64).collect();
    let step = |_| {
        let (mean, variance) = counting.moments(latest.iter().copied());
        remember(&mut latest, mean);
        (mean, variance)
    };
    (0..steps).map(step).unzip()
}

fn ln_1p(z: Complex64) -> Complex64 {
    Complex64::new(
        0.5 * (z.re * (2.0 + z.re) + z.im * z.im).max(-1.0).ln_1p().max(-80.0),
        z.im.atan2(1.0 + z.re),
    )
}

/// The probabilities of the counts below `size`, onto which those of larger counts wrap around.
fn wrapped(
    counting: &Counting,
    latest: &[usize],
    steps: usize,
    cumulative: bool,
    size: usize,
) -> Result<Vec<Vec<f64>>> {
    let (Counting { alpha, rate, dispersion }, order) = (counting, latest.len());
    let transform = RealFftPlanner::new().plan_fft_inverse(size);
    let mut spectra = vec![transform.make_input_vec(); steps];
    // By age and by lag: the log generating function of what comes of one chance to survive.
    let mut chances = vec![Complex64::ZERO; steps * order];
    for k in 0..=size / 2 {
        let (z, mut arrivals) = (Complex64::cis(-TAU * k as f64 / size as f64), Complex64::ZERO);
        for age in 0..steps {
            interrupt::check_at(k * steps + age)?;
            let children: Complex64 =
                (0..order.min(age)).map(|i| chances[(age - 1 - i) * order + i]).sum();
            let change =
                children.exp() * if cumulative || age == 0 { z } else { Complex64::ONE } - 1.0;
            (0..order).for_each(|i| chances[age * order + i] = ln_1p(change * alpha[i]));
            arrivals += if *dispersion > 1e-100 {
                -ln_1p(-change * (rate * dispersion)) / dispersion
            } else {
                change * rate
            };
            // The count `back` steps before the origin still has its chances at longer lags.
            let pending =
                (0..order).flat_map(|i| (i.saturating_sub(age)..=i).map(move |back| (i, back)));
            let present: Complex64 = pending
                .map(|(i, back)| chances[(age + back - i) * order + i] * latest[back] as f64)
                .sum();
            spectra[age][k] = (arrivals + present).exp() / size as f64;
        }
    }
    let invert = |mut spectrum: Vec<Complex64>| {
        let mut masses = transform.make_output_vec();
        (spectrum[0].im, spectrum[size / 2].im) = (0.0, 0.0);
        transform.process(&mut spectrum, &mut masses).expect("planned sizes");
        masses.iter_mut().filter(|mass| **mass < RESOLUTION).for_each(|mass| *mass = 0.0);
        masses
    };
    Ok(spectra.into_iter().map(invert).collect())
}

pub struct Counts {
    masses: Vec<Vec<f64>>,
    moments: Moments,
}

impl Counts {
    pub fn new(
        counting: &Counting,
        latest: &[usize],
        steps: usize,
        cumulative: bool,
    ) -> Result<Self> {
        let (mut mean, shock_variance) = expected(counting, latest, steps);
        if cumulative {
            accumulate(&mut mean);
        }
        let mut size = 32;
        let mut masses = loop {
            let steps = steps.min(MOST_CELLS / size);
            if mean[..steps].iter().all(|&mean| mean < 0.6 * size as f64) {
                let masses = wrapped(counting, latest, steps, cumulative, size)?;
                if masses
                    .iter()
                    .all(|own| own[size - size / 8..].iter().all(|&mass| mass < 100.0 * RESOLUTION))
                {
                    break masses;
                }
            }
            size *= 2;
        };
        let last = masses
            .iter()
            .filter_map(|own| own.iter().rposition(|&mass| mass >= 100.0 * RESOLUTION))
            .max();
        masses.iter_mut().for_each(|own| own.truncate(last.unwrap_or(0) + 1));
        let spread = |(own, mean): (&Vec<f64>, &f64)| {
            own.iter().enumerate().map(|(k, mass)| mass * (k as f64 - mean).powi(2)).sum()
        };
        let variance = masses.iter().zip(&mean).map(spread).collect();
        Ok(Self { masses, moments: Moments { mean, variance, shock_variance } })
    }

    fn cumulated(&self, step: usize) -> impl Iterator<Item = (f64, f64)> {
        self.masses[step].iter().enumerate().scan(0.0, |sum, (k, mass)| {
            *sum += mass;
            Some((k as f64, sum.min(1.0)))
        })
    }
}

impl Marginals for Counts {
    fn moments(&self) -> &Moments {
        &self.moments
    }

    fn exact_steps(&self) -> usize {
        self.masses.len()
    }

    fn quantiles(&self, probability: f64) -> Vec<f64> {
        let quantile = |step: usize| {
            let below =
                self.cumulated(step).take_while(|own| own.1 < probability * (1.0 - 1e-12)).count();
            below.min(self.masses[step].len() - 1) as f64
        };
        (0..self.exact_steps()).map(quantile).collect()
    }

    fn cdf(&self, step: usize, bound: f64) -> f64 {
        let reached = self.cumulated(step).take_while(|own| own.0 <= bound).last();
        if bound.is_nan() { bound } else { reached.map_or(0.0, |own| own.1) }
    }

    fn shortfall(&self, step: usize, bound: f64) -> f64 {
        self.masses[step]
            .iter()
            .enumerate()
            .map(|(k, mass)| mass * (bound - k as f64).max(0.0))
            .sum()
    }

    /// The integral of the squared gap between the cdf and the outcome's own step.
    fn crps(&self, outcomes: &[f64]) -> Vec<f64> {
        let score = |(step, &outcome): (usize, &f64)| {
            let within = self.cumulated(step).map(|(k, cdf)| {
                let below = (outcome - k).clamp(0.0, 1.0);
                below * cdf * cdf + (1.0 - below) * (1.0 - cdf).powi(2)
            });
            within.sum::<f64>()
                + (-outcome).max(0.0)
                + (outcome - self.masses[step].len() as f64).max(0.0)
        };
        outcomes.iter().take(self.exact_steps()).enumerate().map(score).collect()
    }

    fn probabilities(&self) -> &[Vec<f64>] {
        &self.masses
    }
}
