//! The exact likelihood and its derivatives, with the mean and the variance profiled out.

use std::f64::consts::PI;
use std::marker::PhantomData;

use super::Orders;
use super::adjoint::Tape;
use super::filter::{Gains, Observer, State};
use crate::Result;
use crate::numeric::{
    Arithmetic, Dual, Heap, Inline, Kernel, LANES, Lanes, LogProduct, Pack, Real, Simd, Storage,
    dispatch,
};
use crate::optimize::{Objective, Spread};

/// A tape takes up to 192 bytes for each observation; longer series carry derivatives forwards.
const LONGEST_TAPE: usize = 50_000;

pub struct Likelihood<'a> {
    orders: &'a Orders,
    /// Differenced and standardised. A held mean has been taken out.
    series: &'a [f64],
    /// The coefficients to differentiate by.
    free: Vec<usize>,
    profile_mean: bool,
    held_variance: Option<f64>,
    /// Whether to take everything before the first observation as zero: cheaper, but inexact.
    pub conditional: bool,
    /// The information about the level, times the variance, in the first lane of the last pass.
    pub level_information: f64,
    passes: usize,
}

impl<'a> Likelihood<'a> {
    pub fn new(orders: &'a Orders, series: &'a [f64], held: &[Option<f64>]) -> Self {
        Self {
            orders,
            series,
            free: orders.coefficients().filter(|&i| held[i].is_none()).collect(),
            profile_mean: orders.constant && held[0].is_none(),
            held_variance: held[orders.count()],
            conditional: false,
            level_information: 0.0,
            passes: 0,
        }
    }

    pub fn terms(&self) -> usize {
        self.series.len()
    }

    /// Whether the conditional likelihood is far cheaper, and has nearly the same optima because the
    /// start of the series counts for little.
    pub fn has_cheap_proxy(&self) -> bool {
        let reach = self.orders.reach();
        reach >= 12 && self.terms() >= 1000.max(20 * reach)
    }

    /// The length of the state if it is short and dense enough to live in registers.
    fn short_state(&self) -> Option<usize> {
        let Orders { seasonal_ar, seasonal_ma, .. } = self.orders;
        (seasonal_ar.is_empty() && seasonal_ma.is_empty()).then(|| self.orders.reach().max(1))
    }

    #[inline(always)]
    fn gains<S: Simd, const K: usize, St: Storage>(
        &self,
        simd: S,
        parameters: &[Pack],
        directions: &[usize],
    ) -> Result<Gains<Lanes<S>, K, St>> {
        let mut duals = Vec::with_capacity(parameters.len());
        for pack in parameters {
            duals.push(Dual::<_, K>::plain(Lanes::load(simd, pack)));
        }
        for (k, &parameter) in directions.iter().enumerate() {
            duals[parameter].slopes[k] = Lanes::splat(simd, 1.0);
        }
        match self.conditional {
            true => Ok(Gains::conditional(self.orders, &duals)),
            false => Gains::exact(self.orders, &duals),
        }
    }

    /// The generalised least-squares level, and the information about it.
    fn level(&self, parameters: &[Pack]) -> Result<(Pack, Pack)> {
        match self.short_state() {
            Some(1) => dispatch(LevelPass::<Inline<1>>(self, parameters, PhantomData)),
            Some(2) => dispatch(LevelPass::<Inline<2>>(self, parameters, PhantomData)),
            _ => dispatch(LevelPass::<Heap>(self, parameters, PhantomData)),
        }
    }

    /// `K` derivatives at a time, carried forwards.
    fn forwards<const K: usize, St: Storage>(
        &self,
        parameters: &[Pack],
        level: Pack,
        gradient: &mut [Pack],
    ) -> Result<Sums> {
        let mut batches = self.free.chunks(K);
        let mut pass = |directions| {
            dispatch(Forwards::<K, St> {
                likelihood: self,
                parameters,
                level,
                directions,
                gradient,
                storage: PhantomData,
            })
        };
        let first = pass(batches.next().unwrap_or_default())?;
        batches.try_fold(first, |_, directions| pass(directions))
    }

    /// Writes the gradient by the free coefficients. Profiled parameters are at their optimum, so
    /// they add nothing to it.
    fn sums(&self, parameters: &[Pack], level: Pack, gradient: &mut [Pack]) -> Result<Sums> {
        match (self.short_state(), self.free.len()) {
            (Some(1), _) => self.forwards::<2, Inline<1>>(parameters, level, gradient),
            (Some(2), ..=2) => self.forwards::<2, Inline<2>>(parameters, level, gradient),
            (Some(2), 3) => self.forwards::<3, Inline<2>>(parameters, level, gradient),
            (Some(2), _) => self.forwards::<4, Inline<2>>(parameters, level, gradient),
            _ if self.terms() > LONGEST_TAPE => {
                self.forwards::<3, Heap>(parameters, level, gradient)
            }
            (_, ..=3) => dispatch(Backwards::<3> { likelihood: self, parameters, level, gradient }),
            _ => dispatch(Backwards::<5> { likelihood: self, parameters, level, gradient }),
        }
    }

    /// The reciprocal of the shock variance, given the sum of squares.
    #[inline(always)]
    fn precision<T: Real>(&self, squares: T) -> T {
        match self.held_variance {
            Some(variance) => squares.constant(variance.recip()),
            None => squares.recip() * self.terms() as f64,
        }
    }
}

impl Objective for Likelihood<'_> {
    fn passes(&self) -> usize {
        self.passes
    }

    fn evaluate(
        &mut self,
        parameters: &mut [Pack],
        _: Spread,
        gradient: &mut [Pack],
    ) -> Result<Pack> {
        self.passes += 1;
        let mut level = [0.0; LANES];
        if self.profile_mean {
            let information;
            (level, information) = self.level(parameters)?;
            self.level_information = information[0];
            parameters[0] = level.map(|level| level / self.orders.level_per_constant());
        }
        let n = self.terms() as f64;
        let Sums { squares, log_determinant } = self.sums(parameters, level, gradient)?;
        let variances = squares.map(|squares| self.held_variance.unwrap_or(squares / n));
        parameters[self.orders.count()] = variances;
        Ok(std::array::from_fn(|lane| {
            let variance = variances[lane];
            0.5 * (n * (2.0 * PI * variance).ln()
                + log_determinant[lane]
                + squares[lane] / variance)
        }))
    }
}

struct Sums {
    /// Of each squared innovation over its relative variance.
    squares: Pack,
    log_determinant: Pack,
}

/// `K` derivatives at a time are carried into the initial gains, which a sweep back then weighs.
struct Backwards<'a, const K: usize> {
    likelihood: &'a Likelihood<'a>,
    parameters: &'a [Pack],
    level: Pack,
    gradient: &'a mut [Pack],
}

impl<const K: usize> Kernel for Backwards<'_, K> {
    type Output = Result<Sums>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Sums> {
        let Self { likelihood, parameters, level, gradient } = self;
        let first = &likelihood.free[..K.min(likelihood.free.len())];
        let mut initial = likelihood.gains::<S, K, Heap>(simd, parameters, first)?;
        let (gains, tape) =
            Tape::record(initial.values(), likelihood.series, Lanes::load(simd, &level))?;
        let sums = Sums { squares: tape.squares.pack(), log_determinant: tape.logs.total().pack() };
        let precision = likelihood.precision(tape.squares);
        let adjoint = tape.sweep_back(gains, precision)?;
        for (batch, directions) in likelihood.free.chunks(K).enumerate() {
            if batch > 0 {
                initial = likelihood.gains(simd, parameters, directions)?;
            }
            for (&parameter, slope) in directions.iter().zip(adjoint.chain(&initial)) {
                gradient[parameter] = (slope * 0.5).pack();
            }
        }
        Ok(sums)
    }
}

struct Forwards<'a, const K: usize, St> {
    likelihood: &'a Likelihood<'a>,
    parameters: &'a [Pack],
    level: Pack,
    directions: &'a [usize],
    gradient: &'a mut [Pack],
    storage: PhantomData<St>,
}

struct Summing<'a, T: Real, const K: usize, St: Storage> {
    series: &'a [f64],
    level: T,
    state: State<T, K, St>,
    squares: Dual<T, K>,
    logs: LogProduct<T>,
    log_slopes: [T; K],
}

impl<T: Real, const K: usize, St: Storage> Observer<T, K, St> for Summing<'_, T, K, St> {
    #[inline(always)]
    fn observe<const STEADY: bool>(&mut self, t: usize, gains: &Gains<T, K, St>) {
        let value = self.level.constant(self.series[t]) - self.level;
        let (innovation, weighted) = self.state.update::<STEADY>(value, gains);
        if STEADY {
            let twice = innovation.value + innovation.value;
            self.squares.value = innovation.value.mul_add(innovation.value, self.squares.value);
            for k in 0..K {
                self.squares.slopes[k] =
                    innovation.slopes[k].mul_add(twice, self.squares.slopes[k]);
            }
        } else {
            self.squares = innovation.mul_add(weighted, self.squares);
            self.logs.include(gains.variance.value, t);
            for k in 0..K {
                self.log_slopes[k] =
                    gains.variance.slopes[k].mul_add(gains.precision.value, self.log_slopes[k]);
            }
        }
    }
}

impl<const K: usize, St: Storage> Kernel for Forwards<'_, K, St> {
    type Output = Result<Sums>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Sums> {
        let gains = self.likelihood.gains::<S, K, St>(simd, self.parameters, self.directions)?;
        let (series, zero) = (self.likelihood.series, Lanes::splat(simd, 0.0));
        let summing = Summing {
            series,
            level: Lanes::load(simd, &self.level),
            state: State::new(&gains),
            squares: Dual::plain(zero),
            logs: LogProduct::new(zero),
            log_slopes: [zero; K],
        };
        let (_, summing) = gains.drive(series.len(), summing)?;
        let Summing { squares, logs, log_slopes, .. } = summing;
        let precision = self.likelihood.precision(squares.value);
        for (k, &parameter) in self.directions.iter().enumerate() {
            self.gradient[parameter] =
                (squares.slopes[k].mul_add(precision, log_slopes[k]) * 0.5).pack();
        }
        Ok(Sums { squares: squares.value.pack(), log_determinant: logs.total().pack() })
    }
}

struct LevelPass<'a, St>(&'a Likelihood<'a>, &'a [Pack], PhantomData<St>);

/// Filters the series and a column of ones side by side.
struct Regressing<'a, T: Real, St: Storage> {
    series: &'a [f64],
    states: [State<T, 0, St>; 2],
    cross: T,
    information: T,
}

impl<T: Real, St: Storage> Observer<T, 0, St> for Regressing<'_, T, St> {
    #[inline(always)]
    fn observe<const STEADY: bool>(&mut self, t: usize, gains: &Gains<T, 0, St>) {
        let (innovation, _) =
            self.states[0].update::<STEADY>(self.cross.constant(self.series[t]), gains);
        let (one, weighted) = self.states[1].update::<STEADY>(self.cross.constant(1.0), gains);
        self.cross = innovation.value.mul_add(weighted.value, self.cross);
        self.information = one.value.mul_add(weighted.value, self.information);
    }
}

impl<St: Storage> Kernel for LevelPass<'_, St> {
    type Output = Result<(Pack, Pack)>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let gains = self.0.gains::<S, 0, St>(simd, self.1, &[])?;
        let (series, zero) = (self.0.series, Lanes::splat(simd, 0.0));
        let states = [State::new(&gains), State::new(&gains)];
        let sums = Regressing { series, states, cross: zero, information: zero };
        let (_, sums) = gains.drive(series.len(), sums)?;
        Ok(((sums.cross * sums.information.recip()).pack(), sums.information.pack()))
    }
}
