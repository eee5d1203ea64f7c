//! The exact filter for a series in levels, with values missing anywhere.
//!
//! The state covariance is that of complete data, which [`Gains`] keeps, plus `U W U'`. Each column
//! of `U` is the effect of one unknown value on later predictions, and `W` is the covariance of
//! the unknowns. A column is dropped once its effect has died away, so away from gaps a step costs
//! no more than with complete data, and it never costs more than in a dense Kalman filter.

use super::filter::Gains;
use super::gaps::Step;
use crate::linear::differencing::Differencing;
use crate::numeric::{Arithmetic, Dual, Heap, Real, Storage};
use crate::{Result, interrupt};

/// What the past of one series contributes to its next differences, then to its next levels.
pub type Track<T, const K: usize> = Vec<Dual<T, K>>;

const TIDY_EVERY: usize = 8;
const NEGLIGIBLE: f64 = 1e-12;

/// Each step is [`Self::begin`], [`Self::take`] for each track, then [`Self::finish`].
#[derive(Clone)]
pub struct Kalman<T: Real, const K: usize> {
    pub gains: Gains<T, K>,
    differences: Vec<(usize, f64)>,
    lost: usize,
    pub time: usize,
    /// Until this step the unknowns keep their places, which [`Step::Absorbed`] refers to.
    pub settled: usize,
    pub unknowns: Vec<Track<T, K>>,
    pub covariance: Vec<Vec<Dual<T, K>>>,
    /// The covariances of other quantities with the unknowns, to be kept in step with them.
    pub followers: Vec<Vec<Dual<T, K>>>,
    /// The effect of each unknown on this step's innovation, and its covariance with it.
    pub loadings: Vec<Dual<T, K>>,
    pub spread: Vec<Dual<T, K>>,
    /// The share of the innovation that is put down to each unknown, and the effect of that.
    pub shares: Vec<Dual<T, K>>,
    correction: Track<T, K>,
    /// The relative variance of this step's innovation, and its reciprocal.
    pub variance: Dual<T, K>,
    pub precision: Dual<T, K>,
}

#[inline(always)]
pub fn inner<N: Arithmetic>(a: &[N], b: &[N], mut sum: N) -> N {
    for (a, b) in a.iter().zip(b) {
        sum = a.mul_add(*b, sum);
    }
    sum
}

#[inline(always)]
pub fn add_multiple<N: Arithmetic>(target: &mut [N], factor: N, other: &[N]) {
    for (value, other) in target.iter_mut().zip(other) {
        *value = factor.mul_add(*other, *value);
    }
}

impl<T: Real, const K: usize> Kalman<T, K> {
    #[inline(always)]
    pub fn new(gains: Gains<T, K>, differencing: Differencing, settled: usize) -> Self {
        Self {
            differences: differencing.terms(),
            lost: differencing.lost(),
            time: 0,
            settled,
            unknowns: Vec::new(),
            covariance: Vec::new(),
            followers: Vec::new(),
            loadings: Vec::new(),
            spread: Vec::new(),
            shares: Vec::new(),
            correction: Vec::new(),
            variance: gains.variance,
            precision: gains.precision,
            gains,
        }
    }

    #[inline(always)]
    fn zero(&self) -> Dual<T, K> {
        self.variance.constant(0.0)
    }

    /// The track of a series that has not begun.
    #[inline(always)]
    pub fn track(&self) -> Track<T, K> {
        Heap::filled(self.zero(), self.gains.weights.len() + self.lost)
    }

    /// Whether there are enough values behind this step to take its difference.
    #[inline(always)]
    pub fn has_started(&self) -> bool {
        self.time >= self.lost
    }

    #[inline(always)]
    pub fn prediction(&self, track: &[Dual<T, K>]) -> Dual<T, K> {
        if self.lost == 0 { track[0] } else { track[0] + track[self.gains.weights.len()] }
    }

    /// Moves a track past `value` as if no value were unknown.
    #[inline(always)]
    pub fn advance(&self, track: &mut [Dual<T, K>], value: Dual<T, K>) {
        let (weights, zero) = (&self.gains.weights, self.zero());
        let (ahead, levels) = track.split_at_mut(weights.len());
        let mut difference = value;
        if let Some(&carried) = levels.first() {
            difference = value - carried;
            levels.copy_within(1.., 0);
            levels[self.lost - 1] = zero;
            for &(lag, c) in &self.differences {
                levels[lag - 1] = value.scale_add(value.value.constant(c), levels[lag - 1]);
            }
        }
        if self.has_started() {
            let (weighted, last) =
                ((difference - ahead[0]) * self.gains.precision, weights.len() - 1);
            for i in 0..last {
                ahead[i] = weights[i].mul_add(weighted, ahead[i + 1]);
            }
            ahead[last] = weights[last] * weighted;
            for &(lag, c) in &self.gains.ar {
                ahead[lag - 1] = c.mul_add(difference, ahead[lag - 1]);
            }
        }
    }

    #[inline(always)]
    pub fn begin(&mut self, step: Step) {
        let zero = self.zero();
        (self.variance, self.precision) = (self.gains.variance, self.gains.precision);
        self.loadings.clear();
        self.spread.clear();
        self.shares.clear();
        self.correction.clear();
        if self.unknowns.is_empty() || !self.has_started() {
            return;
        }
        for i in 0..self.unknowns.len() {
            self.loadings.push(-self.prediction(&self.unknowns[i]));
        }
        for row in &self.covariance {
            self.spread.push(inner(row, &self.loadings, zero));
        }
        self.variance = inner(&self.loadings, &self.spread, self.variance);
        self.precision = self.variance.recip();
        if step == Step::Missing {
            return;
        }
        self.correction.resize(self.unknowns[0].len(), zero);
        for i in 0..self.unknowns.len() {
            self.shares.push(match step {
                Step::Absorbed(weights) => zero.constant(weights[i]),
                _ => self.spread[i] * self.precision,
            });
            add_multiple(&mut self.correction, self.shares[i], &self.unknowns[i]);
        }
    }

    /// Takes in this step's value of one series, and returns its innovation. A missing value is
    /// `None`, and is replaced by its prediction.
    #[inline(always)]
    pub fn take(&self, track: &mut [Dual<T, K>], value: Option<Dual<T, K>>) -> Dual<T, K> {
        let prediction = self.prediction(track);
        let value = value.unwrap_or(prediction);
        add_multiple(track, prediction - value, &self.correction);
        self.advance(track, value);
        value - prediction
    }

    #[inline(always)]
    pub fn finish(&mut self, step: Step) -> Result<()> {
        let zero = self.zero();
        for i in 0..self.shares.len() {
            add_multiple(&mut self.covariance[i], -self.shares[i], &self.spread);
            if step != Step::Observed {
                let excess = self.shares[i] * self.variance - self.spread[i];
                add_multiple(&mut self.covariance[i], excess, &self.shares);
            }
        }
        let mut unknowns = std::mem::take(&mut self.unknowns);
        for unknown in &mut unknowns {
            self.advance(unknown, zero);
        }
        if step == Step::Missing {
            self.spread.resize(unknowns.len(), zero);
            let mut row = Vec::with_capacity(unknowns.len() + 1);
            for (earlier, &spread) in self.covariance.iter_mut().zip(&self.spread) {
                earlier.push(-spread);
                row.push(-spread);
            }
            row.push(if self.has_started() { self.variance } else { zero });
            self.covariance.push(row);
            let mut unknown = self.track();
            self.advance(&mut unknown, zero.constant(1.0));
            unknowns.push(unknown);
        }
        self.unknowns = unknowns;
        if self.has_started() && !self.gains.steady {
            self.gains.rotate();
        }
        self.time += 1;
        if self.time >= self.settled && !self.unknowns.is_empty() {
            self.tidy();
        }
        if self.time.is_multiple_of(if self.unknowns.len() > 8 { TIDY_EVERY } else { 512 }) {
            interrupt::check()
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn tidy(&mut self) {
        let size = self.unknowns[0].len();
        if self.unknowns.len() > size + size / 2 {
            self.fold();
        }
        if !self.time.is_multiple_of(TIDY_EVERY) {
            return;
        }
        for i in (0..self.unknowns.len()).rev() {
            let mut effect = self.zero().value;
            for entry in &mut self.unknowns[i] {
                *entry = entry.flushed();
                effect = effect + entry.value.abs();
                for slope in entry.slopes {
                    effect = effect + slope.abs();
                }
            }
            if effect.none_reach(NEGLIGIBLE) {
                self.unknowns.swap_remove(i);
                self.covariance.swap_remove(i);
                for row in self.covariance.iter_mut().chain(&mut self.followers) {
                    row.swap_remove(i);
                }
            }
        }
    }

    /// Takes the errors in the entries of the state as the unknowns, since they are fewer.
    #[inline(always)]
    fn fold(&mut self) {
        let blank = self.track();
        for row in self.covariance.iter_mut().chain(&mut self.followers) {
            let mut folded = blank.clone();
            for (&weight, unknown) in row.iter().zip(&self.unknowns) {
                add_multiple(&mut folded, weight, unknown);
            }
            *row = folded;
        }
        let mut covariance = vec![blank.clone(); blank.len()];
        for (half, unknown) in self.covariance.iter().zip(&self.unknowns) {
            for (row, &weight) in covariance.iter_mut().zip(unknown) {
                add_multiple(row, weight, half);
            }
        }
        self.covariance = covariance;
        self.unknowns = vec![blank.clone(); blank.len()];
        for (i, unknown) in self.unknowns.iter_mut().enumerate() {
            unknown[i] = blank[0].constant(1.0);
        }
    }
}
