//! Box-Cox transforms, and forecasts taken back to the original units.

use std::borrow::Cow;

use crate::forecast::{LocationScale, Marginals, Moments};
use crate::law::Law;
use crate::numeric::sums::{accumulate, mean, mean_square};
use crate::{Error, Result};

/// `(y^power - 1) / power`, which is `ln y` at a power of zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BoxCox(pub f64);

impl BoxCox {
    pub fn apply(self, value: f64) -> f64 {
        if self.0 == 0.0 { value.ln() } else { (self.0 * value.ln()).exp_m1() / self.0 }
    }

    /// A value beyond the range of the transform comes back as zero or infinity.
    pub fn invert(self, value: f64) -> f64 {
        match self.0 * value {
            _ if self.0 == 0.0 => value.exp(),
            scaled if scaled <= -1.0 => 0f64.powf(self.0),
            scaled => (scaled.ln_1p() / self.0).exp(),
        }
    }

    /// The logarithm of the derivative of the transform.
    pub fn log_slope(self, value: f64) -> f64 {
        if self.0 == 1.0 { 0.0 } else { (self.0 - 1.0) * value.ln() }
    }

    /// How far the original moves for each unit of the transformed `value`.
    pub fn stretch(self, value: f64) -> f64 {
        (-self.log_slope(self.invert(value))).exp()
    }

    pub fn apply_if_any(transform: Option<Self>, values: &[f64]) -> Result<Cow<'_, [f64]>> {
        let Some(transform) = transform else { return Ok(values.into()) };
        let usable =
            |value: f64| value.is_nan() || value > 0.0 && transform.apply(value).is_finite();
        if let Some(t) = values.iter().position(|&value| !usable(value)) {
            let message = format!(
                "the value at {{place}} is {}, and the transform needs positive values of ordinary \
                 size; correct it or leave out transform=",
                values[t]
            );
            return Err(Error::Value(t, message));
        }
        Ok(values.iter().map(|&value| transform.apply(value)).collect())
    }

    /// Guerrero's choice: the power from 0 to 1 that makes the spread within seasons most even.
    /// `None` if that is no transform at all, or if the series does not allow one.
    pub fn stabilising(values: &[f64], period: usize) -> Option<Self> {
        const STEPS: u32 = 100;
        const ENOUGH_GROUPS: usize = 10_000;
        if values.iter().any(|&value| value <= 0.0) {
            return None;
        }
        let summarise = |group: &[f64]| (mean(group), mean_square(group, mean(group)).sqrt());
        let groups = values.rchunks_exact(period.max(4)).take(ENOUGH_GROUPS).map(summarise);
        let groups: Vec<(f64, f64)> = groups.filter(|group| group.1.is_finite()).collect();
        let unevenness = |power: f64| {
            let ratios: Vec<f64> =
                groups.iter().map(|(level, spread)| spread / level.powf(1.0 - power)).collect();
            mean_square(&ratios, mean(&ratios)) / mean(&ratios).powi(2)
        };
        let mut best = (1.0, unevenness(1.0));
        for power in (0..STEPS).rev().map(|step| f64::from(step) / f64::from(STEPS)) {
            if unevenness(power) < best.1 - 1e-9 {
                best = (power, unevenness(power));
            }
        }
        (groups.len() >= 3 && best.0 < 1.0).then_some(Self(best.0))
    }

    /// The mean and the variance of the inverse of a normal variable.
    pub fn normal_moments(self, mean: f64, variance: f64) -> (f64, f64) {
        if self.0 == 0.0 {
            let level = (mean + 0.5 * variance).exp();
            return (level, level * level * variance.exp_m1());
        }
        // Eight deviations each way: a negative power has a pole, which counts only if it is that near.
        const STEP: f64 = 0.05;
        let median = self.invert(mean);
        let (mut first, mut second) = (0.0, 0.0);
        for z in (-160..=160).map(|k| f64::from(k) * STEP) {
            let (gap, weight) =
                (self.invert(mean + z * variance.sqrt()) - median, STEP * Law::Normal.pdf(z));
            (first, second) = (first + weight * gap, second + weight * gap * gap);
        }
        if second.is_finite() {
            (median + first, second - first * first)
        } else {
            (f64::INFINITY, f64::INFINITY)
        }
    }
}

/// The distributions of the original series, given those of the transformed one.
pub struct Inverted {
    transform: BoxCox,
    inner: LocationScale,
    moments: Moments,
}

impl Inverted {
    pub fn new(transform: BoxCox, mut inner: LocationScale, cumulative: bool) -> Self {
        let Moments { mean, variance, shock_variance } = &inner.moments;
        let mut moments = Moments::default();
        if inner.law == Law::Normal {
            (moments.mean, moments.variance) =
                mean.iter().zip(variance).map(|(&m, &v)| transform.normal_moments(m, v)).unzip();
        } else {
            let tail = inner.law.tail_index();
            for (order, moment) in [(1.0, &mut moments.mean), (2.0, &mut moments.variance)] {
                if transform.0 < 0.0 || tail.is_finite() && transform.0 * tail <= order {
                    moment.resize(mean.len(), f64::INFINITY);
                }
            }
        }
        let stretched =
            mean.iter().zip(shock_variance).map(|(&m, v)| v * transform.stretch(m).powi(2));
        moments.shock_variance = stretched.collect();
        if cumulative {
            accumulate(&mut moments.mean);
            if moments.variance.first().is_some_and(|variance| variance.is_finite()) {
                moments.variance.truncate(1);
            }
            inner.exact_steps = 1;
        }
        Self { transform, inner, moments }
    }
}

impl Marginals for Inverted {
    fn moments(&self) -> &Moments {
        &self.moments
    }

    fn exact_steps(&self) -> usize {
        self.inner.exact_steps
    }

    fn quantiles(&self, probability: f64) -> Vec<f64> {
        self.inner
            .quantiles(probability)
            .into_iter()
            .map(|value| self.transform.invert(value))
            .collect()
    }

    fn cdf(&self, step: usize, bound: f64) -> f64 {
        if bound < 0.0 { 0.0 } else { self.inner.cdf(step, self.transform.apply(bound)) }
    }

    fn shortfall(&self, step: usize, bound: f64) -> f64 {
        let (mean, deviation) = self.inner.at(step);
        let below = |z: f64| (bound - self.transform.invert(mean + deviation * z)).max(0.0);
        if deviation == 0.0 || bound <= 0.0 {
            return below(0.0);
        }
        self.inner
            .law
            .lower_expectation(((self.transform.apply(bound) - mean) / deviation).min(1e3), below)
    }
}
