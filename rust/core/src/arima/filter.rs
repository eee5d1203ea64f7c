//! Exact one-step prediction of an ARMA process in O(order) work for each observation.
//!
//! This is the Chandrasekhar form of the Kalman filter. From a stationary start the state
//! covariance changes by a matrix of rank one at each step, so two vectors and a hyperbolic
//! rotation replace the Riccati equation. All variances are relative to the shock variance.

use super::{Orders, Term};
use crate::linear::autocovariance;
use crate::numeric::{Arithmetic, Dual, Heap, Lanes, Pack, Real, Simd, Storage};
use crate::{Result, interrupt};

/// Steps between two looks at whether the gains have settled.
const SETTLE_EVERY: usize = 16;
/// The gains are within the square of the residue from their limit.
const SETTLED: f64 = 1e-10;
/// Beyond this variance of the autoregressive part, rounding would show in the likelihood.
pub const LARGEST_VARIANCE: f64 = 1e11;

/// The parameters in lanes, each of `directions` with a unit derivative.
#[inline(always)]
pub fn seeded<S: Simd, const K: usize>(
    simd: S,
    parameters: &[Pack],
    directions: &[usize],
) -> Vec<Dual<Lanes<S>, K>> {
    let mut duals = Vec::with_capacity(parameters.len());
    for pack in parameters {
        duals.push(Dual::<_, K>::plain(Lanes::load(simd, pack)));
    }
    for (k, &parameter) in directions.iter().enumerate() {
        duals[parameter].slopes[k] = Lanes::splat(simd, 1.0);
    }
    duals
}

/// Runs `pass` on batches of the directions to differentiate in, and at least once.
pub fn in_batches<R>(
    directions: &[usize],
    size: usize,
    mut pass: impl FnMut(&[usize]) -> Result<R>,
) -> Result<R> {
    let mut batches = directions.chunks(size);
    let first = pass(batches.next().unwrap_or_default())?;
    batches.try_fold(first, |_, batch| pass(batch))
}

/// The part of the filter that does not depend on the data.
#[derive(Clone)]
pub struct Gains<T: Real, const K: usize> {
    /// Each term's lag and coefficient.
    pub ar: Vec<(usize, Dual<T, K>)>,
    pub ma: Vec<(usize, Dual<T, K>)>,
    /// The weights of an innovation in later predictions, times its variance.
    pub weights: Vec<Dual<T, K>>,
    /// The factor of the next change in the state covariance.
    pub residue: Vec<Dual<T, K>>,
    /// The variance of the next innovation, and its reciprocal.
    pub variance: Dual<T, K>,
    pub precision: Dual<T, K>,
    /// Whether the weights have become the moving-average coefficients and the variance one.
    pub steady: bool,
    pub steps: usize,
    /// Whether variances are relative to that of the shocks. If not, the gains never become steady.
    pub has_shocks: bool,
}

impl<T: Real, const K: usize> Gains<T, K> {
    /// The filter that takes everything before the first observation to be zero.
    #[inline(always)]
    pub fn conditional(orders: &Orders, parameters: &[Dual<T, K>]) -> Self {
        let (zero, one, size) =
            (parameters[0].constant(0.0), parameters[0].constant(1.0), orders.reach().max(1));
        let terms = [
            Term::evaluate(&orders.ar_terms, parameters),
            Term::evaluate(&orders.ma_terms, parameters),
        ];
        let mut weights = Heap::filled(zero, size);
        for &(lag, c) in &terms[1] {
            weights[lag - 1] = weights[lag - 1] + c;
        }
        Self { steady: true, ..Self::new(terms, weights, Heap::filled(zero, size), one) }
    }

    /// The filter from the stationary law. Its variance is NaN if there is none.
    #[inline(always)]
    pub fn exact(orders: &Orders, parameters: &[Dual<T, K>]) -> Result<Self> {
        let (ar, ma) = (
            Term::evaluate(&orders.ar_terms, parameters),
            Term::evaluate(&orders.ma_terms, parameters),
        );
        let (size, like) = (orders.reach().max(1), parameters[0]);
        let (covariances, pure) = autocovariance::arma(&ar, &ma, size, like)?;
        let mut residue = covariances[1..].to_vec();
        for &(lag, c) in &ar {
            for i in lag..size {
                residue[i] = (-c).mul_add(covariances[i + 1 - lag], residue[i]);
            }
        }
        let mut variance = covariances[0];
        let mut weights = covariances;
        weights.clone_from(&residue);
        for &(lag, c) in &ar {
            weights[lag - 1] = (-c).mul_add(variance, weights[lag - 1]);
        }
        let undefined = pure.value.constant(f64::NAN);
        let usable = pure.value.if_below(LARGEST_VARIANCE, variance.value, undefined);
        variance.value = pure.value.if_below(0.5, undefined, usable);
        Ok(Self::new([ar, ma], weights, residue, variance))
    }

    /// The filter of a moving average that is known by its autocovariances alone.
    #[inline(always)]
    pub fn of_covariances(covariances: &[Dual<T, K>]) -> Self {
        let later = covariances[1..].to_vec();
        let gains = Self::new([Vec::new(), Vec::new()], later.clone(), later, covariances[0]);
        Self { has_shocks: false, ..gains }
    }

    #[inline(always)]
    fn new(
        [ar, ma]: [Vec<(usize, Dual<T, K>)>; 2],
        weights: Vec<Dual<T, K>>,
        residue: Vec<Dual<T, K>>,
        variance: Dual<T, K>,
    ) -> Self {
        Self {
            ar,
            ma,
            weights,
            residue,
            variance,
            precision: variance.recip(),
            steady: false,
            steps: 0,
            has_shocks: true,
        }
    }

    /// The same gains without their derivatives.
    #[inline(always)]
    pub fn values(&self) -> Gains<T, 0> {
        let plain = |dual: &Dual<T, K>| Dual { value: dual.value, slopes: [] };
        let terms = [&self.ar, &self.ma]
            .map(|terms| terms.iter().map(|(lag, c)| (*lag, plain(c))).collect());
        let [weights, residue] =
            [&self.weights, &self.residue].map(|all| all.iter().map(plain).collect());
        Gains {
            steady: self.steady,
            steps: self.steps,
            has_shocks: self.has_shocks,
            ..Gains::new(terms, weights, residue, plain(&self.variance))
        }
    }

    /// Moves on by one observation; only while not steady.
    #[inline(always)]
    pub fn rotate(&mut self) {
        let (weights, residue) = (&mut *self.weights, &mut *self.residue);
        let last = weights.len() - 1;
        let residue = &mut residue[..=last];
        let turn = -(residue[0] * self.precision);
        self.variance = turn.mul_add(residue[0], self.variance);
        self.precision = self.variance.recip();
        for i in 0..last {
            let (weight, next) = (weights[i], residue[i + 1]);
            weights[i] = turn.mul_add(next, weight);
            residue[i] = turn.mul_add(weight, next);
        }
        residue[last] = turn * weights[last];
        self.steps += 1;
        if self.steps.is_multiple_of(SETTLE_EVERY) {
            self.settle();
        }
    }

    #[inline(always)]
    fn settle(&mut self) {
        let mut size = self.variance.value.constant(0.0);
        for i in 0..self.residue.len() {
            self.residue[i] = self.residue[i].flushed();
            size = size + self.residue[i].value.abs();
        }
        // A moving average that is not invertible settles at a variance above one, and goes on
        // rotating. An undefined lane stays undefined through the sums that it has entered.
        if self.has_shocks && size.none_reach(SETTLED) && self.variance.value.none_reach(1.0 + 1e-6)
        {
            self.steady = true;
            self.variance = self.variance.constant(1.0);
            self.precision = self.variance;
        }
    }

    /// The steps between two checks for an interrupt.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        (interrupt::STRIDE * 64 / self.weights.len().max(16)).max(SETTLE_EVERY)
    }

    /// Takes `observer` through `count` observations.
    #[inline(always)]
    pub fn drive<O: Observer<T, K>>(mut self, count: usize, mut observer: O) -> Result<(Self, O)> {
        let (like, mut t) = (self.variance.value, 0);

        while t < count {
            let end = count.min(t + self.stride());
            (self, observer, t) = match self.steady {
                true => like.isolated(
                    #[inline(always)]
                    move || {
                        let (gains, mut observer) = (self, observer);
                        for t in t..end {
                            observer.observe::<true>(t, &gains);
                        }
                        (gains, observer, end)
                    },
                ),
                false => like.isolated(
                    #[inline(always)]
                    move || {
                        let (mut gains, mut observer, mut t) = (self, observer, t);
                        while t < end && !gains.steady {
                            observer.observe::<false>(t, &gains);
                            gains.rotate();
                            t += 1;
                        }
                        (gains, observer, t)
                    },
                ),
            };
            if t < count {
                interrupt::check()?;
            }
        }
        Ok((self, observer))
    }
}

/// Something that goes through a series alongside the gains.
pub trait Observer<T: Real, const K: usize> {
    fn observe<const STEADY: bool>(&mut self, t: usize, gains: &Gains<T, K>);
}

/// What the past contributes to each of the next predictions of one centred series.
#[derive(Clone)]
pub struct State<T: Real, const K: usize> {
    ahead: Vec<Dual<T, K>>,
    /// Once steady, the state is a ring, and this is where it starts.
    head: usize,
}

impl<T: Real, const K: usize> State<T, K> {
    #[inline(always)]
    pub fn new(gains: &Gains<T, K>) -> Self {
        Self { ahead: Heap::filled(gains.variance.constant(0.0), gains.weights.len()), head: 0 }
    }

    #[inline(always)]
    pub fn prediction(&self) -> Dual<T, K> {
        self.ahead[self.head]
    }

    /// Takes in the next value. Returns its innovation, plain and divided by its variance.
    #[inline(always)]
    pub fn update<const STEADY: bool>(
        &mut self,
        value: T,
        gains: &Gains<T, K>,
    ) -> (Dual<T, K>, Dual<T, K>) {
        let innovation = self.prediction().taken_from(value);
        let zero = innovation.constant(0.0);
        let ahead = &mut *self.ahead;
        let size = ahead.len();
        let mut weighted = innovation;
        if STEADY {
            ahead[self.head] = zero;
            self.head = wrapped(self.head + 1, size);
            for &(lag, c) in &gains.ma {
                let at = wrapped(self.head + lag - 1, size);
                ahead[at] = c.mul_add(innovation, ahead[at]);
            }
        } else {
            weighted = innovation * gains.precision;
            let weights = &gains.weights[..size];
            for i in 0..size - 1 {
                ahead[i] = weights[i].mul_add(weighted, ahead[i + 1]);
            }
            ahead[size - 1] = weights[size - 1] * weighted;
        }
        for &(lag, c) in &gains.ar {
            let at = wrapped(self.head + lag - 1, size);
            ahead[at] = c.scale_add(value, ahead[at]);
        }
        (innovation, weighted)
    }
}

#[inline(always)]
fn wrapped(position: usize, size: usize) -> usize {
    if position >= size { position - size } else { position }
}
