//! A series without its mean.

use super::Trend;
use crate::Result;
use crate::error::require;
use crate::linear::autocovariance::lagged_products;
use crate::numeric::sums::{dot, largest_distance, mean};

pub struct Centred {
    /// Zero where a value is missing, so that it drops out of every sum of products.
    pub values: Vec<f64>,
    pub mean: f64,
    pub observed: usize,
    /// The largest distance from the mean.
    pub reach: f64,
    /// One for an observed value and zero for a missing one, if any is missing.
    presence: Option<Vec<f64>>,
}

pub fn require_length(length: usize, needed: usize, purpose: &str) -> Result<()> {
    require!(
        length >= needed,
        "at least {needed} observations are needed for {purpose}, and there are {length}"
    );
    Ok(())
}

impl Centred {
    /// NaN marks a missing value.
    pub fn new(mut values: Vec<f64>) -> Result<Self> {
        let (mut centre, mut observed, mut presence) = (mean(&values), values.len(), None);
        if centre.is_nan() {
            let present: Vec<f64> = values.iter().copied().filter(|v| !v.is_nan()).collect();
            (centre, observed) = (mean(&present), present.len());
            presence = Some(values.iter().map(|v| f64::from(!v.is_nan())).collect());
        }
        require!(observed > 0, "the series has no observations");
        values.iter_mut().for_each(|v| *v = if v.is_nan() { 0.0 } else { *v - centre });
        let reach = largest_distance(&values, 0.0);
        // Wide enough for the squares of any supported series.
        require!(
            centre.is_finite() && (reach == 0.0 || (1e-70..=1e70).contains(&reach)),
            "the series varies on a scale too extreme to work with; express it in other units"
        );
        Ok(Self { values, mean: centre, observed, reach, presence })
    }

    /// [`Centred::new`] for a series that must not be constant.
    pub fn varying(values: Vec<f64>) -> Result<Self> {
        require_length(values.len(), 2, "a variance")?;
        let centred = Self::new(values)?;
        require!(
            centred.reach > centred.rounding(),
            "the series is constant, so it has no variation to analyse"
        );
        Ok(centred)
    }

    /// The most that rounding alone can have moved a value.
    pub fn rounding(&self) -> f64 {
        16.0 * f64::EPSILON * (self.mean.abs() + self.reach)
    }

    pub fn variance(&self) -> f64 {
        dot(&self.values, &self.values) / self.observed as f64
    }

    /// Takes out the least-squares line too if `trend` has one. No value may be missing.
    pub fn detrend(&mut self, trend: Trend) {
        if trend == Trend::Line {
            let times = Trend::times(self.values.len());
            let slope = dot(&times, &self.values) / dot(&times, &times);
            self.values.iter_mut().zip(times).for_each(|(value, time)| *value -= slope * time);
        }
    }

    /// For lags `0..=lags`, how often this series is observed, and `later` that much later.
    pub fn pairs(&self, later: &Self, lags: usize) -> Vec<f64> {
        let n = self.values.len();
        if self.presence.is_none() && later.presence.is_none() {
            return (0..=lags).map(|lag| n.saturating_sub(lag) as f64).collect();
        }
        let complete = vec![1.0; n];
        let [first, second] = [self, later].map(|s| s.presence.as_ref().unwrap_or(&complete));
        lagged_products(first, second, lags).into_iter().map(f64::round).collect()
    }

    /// Covariances with `later` at lags `0..=lags`, NaN where no pair is observed. Each sum is
    /// divided by its pairs plus its lag, which without gaps is the length.
    pub fn covariances(&self, later: &Self, lags: usize) -> Result<Vec<f64>> {
        require_length(self.values.len(), lags.saturating_add(1), &format!("{lags} lags"))?;
        let mut sums = lagged_products(&self.values, &later.values, lags);
        for (lag, pairs) in self.pairs(later, lags).into_iter().enumerate() {
            sums[lag] = if pairs > 0.0 { sums[lag] / (pairs + lag as f64) } else { f64::NAN };
        }
        Ok(sums)
    }
}
