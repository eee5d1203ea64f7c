//! The distributions of future steps, as far as they are known in closed form.

use crate::law::Law;
use crate::numeric::calculus::unit_interval_rule;

/// One value for each of the first steps; the rest must be simulated. A moment that does not
/// exist is infinite.
#[derive(Clone, Default)]
pub struct Moments {
    pub mean: Vec<f64>,
    pub variance: Vec<f64>,
    pub shock_variance: Vec<f64>,
}

impl Moments {
    /// A variance that overflowed on the way can come out as NaN, though the mean is known.
    pub fn overflows_as_infinite(mut self) -> Self {
        for variances in [&mut self.variance, &mut self.shock_variance] {
            let lost = variances
                .iter_mut()
                .zip(&self.mean)
                .filter(|(own, mean)| own.is_nan() && !mean.is_nan());
            lost.for_each(|(own, _)| *own = f64::INFINITY);
        }
        self
    }

    pub fn all_mut(&mut self) -> [&mut Vec<f64>; 3] {
        [&mut self.mean, &mut self.variance, &mut self.shock_variance]
    }
}

pub trait Marginals: Send + Sync {
    fn moments(&self) -> &Moments;

    /// For how many steps the whole distribution is known. The methods below cover those alone.
    fn exact_steps(&self) -> usize;

    fn quantiles(&self, probability: f64) -> Vec<f64>;

    fn cdf(&self, step: usize, bound: f64) -> f64;

    /// `E max(bound - Y, 0)`.
    fn shortfall(&self, step: usize, bound: f64) -> f64;

    /// The continuous ranked probability score of each step's outcome.
    fn crps(&self, outcomes: &[f64]) -> Vec<f64> {
        // The score is `2 E max(outcome - Y, 0) - outcome + 2 int (1 - p) quantile(p) dp`.
        let mut scores: Vec<f64> = (0..self.exact_steps())
            .map(|step| 2.0 * self.shortfall(step, outcomes[step]))
            .collect();
        for (probability, weight) in unit_interval_rule() {
            let quantiles = self.quantiles(probability).into_iter().zip(outcomes);
            for (score, (quantile, outcome)) in scores.iter_mut().zip(quantiles) {
                *score += 2.0 * weight * (1.0 - probability) * (quantile - outcome);
            }
        }
        scores
    }

    /// For each step, the probability of each regime or count, if the process has those.
    fn probabilities(&self) -> &[Vec<f64>] {
        &[]
    }

    /// From this step on, the lower tail has no mean.
    fn first_unbounded_step(&self) -> Option<usize> {
        None
    }
}

/// Steps that follow one law up to location and scale.
pub struct LocationScale {
    pub law: Law,
    pub moments: Moments,
    pub exact_steps: usize,
}

impl LocationScale {
    /// A normal first step, and nothing known beyond it.
    pub fn normal_step(mean: f64, variance: f64) -> Self {
        let moments =
            Moments { mean: vec![mean], variance: vec![variance], shock_variance: vec![variance] };
        Self { law: Law::Normal, moments, exact_steps: 1 }
    }

    /// The mean and the standard deviation.
    pub fn at(&self, step: usize) -> (f64, f64) {
        (self.moments.mean[step], self.moments.variance[step].sqrt())
    }
}

impl Marginals for LocationScale {
    fn moments(&self) -> &Moments {
        &self.moments
    }

    fn exact_steps(&self) -> usize {
        self.exact_steps
    }

    fn quantiles(&self, probability: f64) -> Vec<f64> {
        let z = self.law.quantile(probability);
        (0..self.exact_steps)
            .map(|step| self.at(step))
            .map(|(mean, deviation)| mean + deviation * z)
            .collect()
    }

    fn cdf(&self, step: usize, bound: f64) -> f64 {
        match self.at(step) {
            (mean, 0.0) => super::empirical::cdf(&[mean], bound),
            (mean, deviation) => self.law.cdf((bound - mean) / deviation),
        }
    }

    fn shortfall(&self, step: usize, bound: f64) -> f64 {
        match self.at(step) {
            (mean, 0.0) => (bound - mean).max(0.0),
            (mean, deviation) => {
                let z = (bound - mean) / deviation;
                deviation * (z * self.law.cdf(z) - self.law.lower_moment(1, z))
            }
        }
    }

    fn first_unbounded_step(&self) -> Option<usize> {
        self.moments.variance.iter().position(|variance| variance.is_infinite())
    }
}
