//! The exact likelihood and its derivatives, with the mean and the variance profiled out.

use std::f64::consts::PI;
use std::marker::PhantomData;

use super::Orders;
use super::filter::{Gains, Observer, State};
use crate::Result;
use crate::numeric::linalg::Matrix;
use crate::numeric::{
    Arithmetic, Dual, Heap, Inline, Kernel, LANES, Lanes, LogProduct, Pack, Real, Simd, Storage,
    dispatch,
};
use crate::optimize::{Objective, Spread};

/// The most derivatives that one pass carries; more would not stay in registers.
const MOST_DIRECTIONS: usize = 5;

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

    fn sums(&self, parameters: &[Pack], level: Pack, directions: &[usize]) -> Result<Sums> {
        macro_rules! pass {
            ($count:literal, $storage:ty) => {
                dispatch(Pass::<$count, $storage> {
                    likelihood: self,
                    parameters,
                    level,
                    directions,
                    storage: PhantomData,
                })
            };
        }
        match (self.short_state(), directions.len()) {
            (Some(1), ..=2) => pass!(2, Inline<1>),
            (Some(2), ..=2) => pass!(2, Inline<2>),
            (Some(2), 3) => pass!(3, Inline<2>),
            (Some(2), 4) => pass!(4, Inline<2>),
            (_, ..=2) => pass!(2, Heap),
            (_, 3) => pass!(3, Heap),
            (_, 4) => pass!(4, Heap),
            _ => pass!(5, Heap),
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
        let n = self.series.len() as f64;
        let mut values = [0.0; LANES];
        let passes = self.free.len().div_ceil(MOST_DIRECTIONS).max(1);
        for pass in 0..passes {
            let directions =
                &self.free[self.free.len() * pass / passes..self.free.len() * (pass + 1) / passes];
            let sums = self.sums(parameters, level, directions)?;
            for lane in 0..LANES {
                let squares = sums.squares[lane];
                let variance = self.held_variance.unwrap_or(squares / n);
                parameters[self.orders.count()][lane] = variance;
                values[lane] = 0.5
                    * (n * (2.0 * PI * variance).ln()
                        + sums.log_determinant[lane]
                        + squares / variance);
                // Profiled parameters are at their optimum, so they add nothing to the gradient.
                for (&parameter, (by_squares, by_logs)) in directions.iter().zip(&sums.slopes) {
                    gradient[parameter][lane] = 0.5 * (by_squares[lane] / variance + by_logs[lane]);
                }
            }
        }
        Ok(values)
    }
}

struct Sums {
    /// Of each squared innovation over its relative variance.
    squares: Pack,
    log_determinant: Pack,
    /// The derivatives of those two.
    slopes: [(Pack, Pack); MOST_DIRECTIONS],
}

struct Pass<'a, const K: usize, St> {
    likelihood: &'a Likelihood<'a>,
    parameters: &'a [Pack],
    level: Pack,
    directions: &'a [usize],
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

impl<const K: usize, St: Storage> Kernel for Pass<'_, K, St> {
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
        let mut slopes = [([0.0; LANES], [0.0; LANES]); MOST_DIRECTIONS];
        for k in 0..K {
            slopes[k] = (summing.squares.slopes[k].pack(), summing.log_slopes[k].pack());
        }
        Ok(Sums {
            squares: summing.squares.value.pack(),
            log_determinant: summing.logs.total().pack(),
            slopes,
        })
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

/// The derivatives of each term of the log-likelihood, one pass for each parameter.
pub fn scores(orders: &Orders, parameters: &[f64], differences: &[f64]) -> Result<Matrix> {
    struct Scoring<'a> {
        centred: &'a [f64],
        state: State<f64, 1, Heap>,
        ones: State<f64, 1, Heap>,
        variance: f64,
        /// The scores of the level, of the coefficient and of the variance.
        terms: Vec<[f64; 3]>,
    }
    impl Observer<f64, 1, Heap> for Scoring<'_> {
        fn observe<const STEADY: bool>(&mut self, t: usize, gains: &Gains<f64, 1, Heap>) {
            let (innovation, weighted) = self.state.update::<STEADY>(self.centred[t], gains);
            let (one, _) = self.ones.update::<STEADY>(1.0, gains);
            let square = innovation * weighted;
            self.terms.push([
                one.value * weighted.value / self.variance,
                -0.5 * (square.slopes[0] / self.variance
                    + gains.variance.slopes[0] * gains.precision.value),
                0.5 * (square.value / self.variance - 1.0) / self.variance,
            ]);
        }
    }
    let level = orders.level(parameters);
    let centred: Vec<f64> = differences.iter().map(|value| value - level).collect();
    let variance = parameters[orders.count()];
    let mut scores = Matrix::zeros(parameters.len(), centred.len());
    for parameter in 0..parameters.len() {
        let mut duals: Vec<_> = parameters.iter().map(|&value| Dual::plain(value)).collect();
        duals[parameter].slopes[0] = 1.0;
        let gains = Gains::exact(orders, &duals)?;
        let (state, ones) = (State::new(&gains), State::new(&gains));
        let scoring = Scoring { centred: &centred, state, ones, variance, terms: Vec::new() };
        let (_, scoring) = gains.drive(centred.len(), scoring)?;
        for (t, [by_level, by_coefficient, by_variance]) in scoring.terms.into_iter().enumerate() {
            scores[(parameter, t)] = match parameter {
                _ if orders.coefficients().contains(&parameter) => by_coefficient,
                _ if parameter == orders.count() => by_variance,
                _ => by_level * orders.level_per_constant(),
            };
        }
    }
    Ok(scores)
}
