//! Probability mass functions, kept where they are not negligible.

use statrs::function::gamma::ln_gamma;

use crate::{Result, interrupt};

/// Relative to the mode.
const NEGLIGIBLE: f64 = 1e-30;
/// A tail that falls by less than this factor at each count can take gigabytes to become negligible.
const SLOW_DECAY: f64 = 0.99;

/// A law with `p(k + 1) / p(k) = (a + b k) / (k + 1)`: binomial, Poisson or negative binomial.
#[derive(Clone, Copy)]
pub struct Katz {
    a: f64,
    b: f64,
    most: usize,
}

impl Katz {
    pub fn binomial(trials: usize, chance: f64) -> Self {
        let odds = chance / (1.0 - chance);
        Self { a: trials as f64 * odds, b: -odds, most: trials }
    }

    /// With the variance `mean + dispersion mean^2`.
    pub fn arrivals(mean: f64, dispersion: f64) -> Self {
        let a = mean / (1.0 + mean * dispersion);
        Self { a, b: a * dispersion, most: usize::MAX }
    }

    pub fn mean(self) -> f64 {
        if self.b < 1.0 { self.a / (1.0 - self.b) } else { f64::MAX }
    }

    /// The law with masses in proportion to `p(k) factor^k`.
    pub fn tilted(self, factor: f64) -> Self {
        Self { a: self.a * factor, b: self.b * factor, ..self }
    }

    /// The logarithm of the sum of `p(k) factor^k`.
    pub fn log_generating(self, factor: f64) -> f64 {
        match self.b {
            0.0 => self.a * (factor - 1.0),
            b => self.a / b * ((-b).ln_1p() - (-b * factor).ln_1p()),
        }
    }

    fn negative_binomial_mass(self, count: usize) -> f64 {
        let (size, k) = (self.a / self.b, count as f64);
        let ways = ln_gamma(size + k) - ln_gamma(size) - ln_gamma(k + 1.0);
        (ways + size * (-self.b).ln_1p() + k * self.b.ln()).exp()
    }

    /// Worked outwards from the mode, so that nothing underflows. Counts above `reach` may be
    /// left out.
    pub fn mass(self, reach: usize) -> Mass {
        let ratio = |k: usize| (self.a + self.b * k as f64) / (k + 1) as f64;
        let mode = (((self.a - 1.0) / (1.0 - self.b)).ceil() as usize).min(self.most);
        let (mut values, mut first) = (Vec::with_capacity(64), mode);
        values.push(1.0);
        while first > 0 && values[values.len() - 1] > NEGLIGIBLE {
            first -= 1;
            values.push(values[values.len() - 1] / ratio(first));
        }
        values.reverse();
        let (mut k, mut value) = (mode, 1.0);
        let last = if self.b > SLOW_DECAY { reach } else { self.most };
        while k < last && value > NEGLIGIBLE {
            (value, k) = (value * ratio(k), k + 1);
            values.push(value);
        }
        let is_cut_short = k < self.most && value > NEGLIGIBLE;
        let factor = if is_cut_short {
            self.negative_binomial_mass(mode)
        } else {
            values.iter().sum::<f64>().recip()
        };
        values.iter_mut().for_each(|value| *value *= factor);
        Mass { first, values }
    }
}

#[derive(Clone)]
pub struct Mass {
    pub first: usize,
    pub values: Vec<f64>,
}

impl Mass {
    pub fn of_zero() -> Self {
        Self { first: 0, values: vec![1.0] }
    }

    /// Of the sum of two independent counts, up to `most`.
    pub fn plus(&self, other: &Self, most: usize) -> Result<Self> {
        let first = self.first + other.first;
        let length = (self.values.len() + other.values.len())
            .saturating_sub(1)
            .min((most + 1).saturating_sub(first));
        let mut values = vec![0.0; length];
        for (i, own) in self.values.iter().enumerate().take(length) {
            // Only wide laws get this far, and theirs is the slow convolution.
            interrupt::check_every(256, i)?;
            values[i..].iter_mut().zip(&other.values).for_each(|(sum, other)| *sum += own * other);
        }
        Ok(Self { first, values })
    }

    /// Each count with the probability that it occurs and that `other` makes up the `total`.
    pub fn joint<'a>(
        &'a self,
        other: &'a Self,
        total: usize,
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let least = self.first.max((total + 1).saturating_sub(other.first + other.values.len()));
        let end = (self.first + self.values.len()).min((total + 1).saturating_sub(other.first));
        (least..end)
            .map(move |k| (k, self.values[k - self.first] * other.values[total - k - other.first]))
    }
}
