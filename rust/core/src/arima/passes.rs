//! The passes over the data that make up one evaluation of the Gaussian likelihood.

use super::adjoint::{Centred, Tape};
use super::filter::{Gains, Observer, State, seeded};
use super::general::Tally;
use super::likelihood::Likelihood;
use crate::Result;
use crate::law::LawKind;
use crate::numeric::{Arithmetic, Dual, Kernel, Lanes, LogProduct, Pack, Real, Simd};

pub struct Sums {
    /// Of each squared innovation over its relative variance.
    pub squares: Pack,
    pub log_determinant: Pack,
}

/// `K` derivatives at a time are carried into the initial gains, which a sweep back then weighs.
pub struct Backwards<'a, const K: usize> {
    pub likelihood: &'a Likelihood<'a>,
    pub parameters: &'a [Pack],
    pub gradient: &'a mut [Pack],
}

impl<const K: usize> Kernel for Backwards<'_, K> {
    type Output = Result<Sums>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Sums> {
        let Self { likelihood, parameters, gradient } = self;
        let first = &likelihood.free[..K.min(likelihood.free.len())];
        let mut initial = likelihood.gains::<S, K>(simd, parameters, first)?;
        let (gains, tape) = Tape::record(initial.values(), likelihood.centred(simd, parameters))?;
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

pub struct Forwards<'a, const K: usize> {
    pub likelihood: &'a Likelihood<'a>,
    pub parameters: &'a [Pack],
    pub directions: &'a [usize],
    pub gradient: &'a mut [Pack],
}

struct Summing<'a, S: Simd, const K: usize> {
    series: Centred<'a, S>,
    state: State<Lanes<S>, K>,
    squares: Dual<Lanes<S>, K>,
    logs: LogProduct<Lanes<S>>,
    log_slopes: [Lanes<S>; K],
}

impl<S: Simd, const K: usize> Observer<Lanes<S>, K> for Summing<'_, S, K> {
    #[inline(always)]
    fn observe<const STEADY: bool>(&mut self, t: usize, gains: &Gains<Lanes<S>, K>) {
        let value = self.series.at(t);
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

impl<const K: usize> Kernel for Forwards<'_, K> {
    type Output = Result<Sums>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Sums> {
        let gains = self.likelihood.gains::<S, K>(simd, self.parameters, self.directions)?;
        let (series, zero) =
            (self.likelihood.centred(simd, self.parameters), Lanes::splat(simd, 0.0));
        let summing = Summing {
            series,

            state: State::new(&gains),
            squares: Dual::plain(zero),
            logs: LogProduct::new(zero),
            log_slopes: [zero; K],
        };
        let (_, summing) = gains.drive(self.likelihood.terms, summing)?;
        let Summing { squares, logs, log_slopes, .. } = summing;
        let precision = self.likelihood.precision(squares.value);
        for (k, &parameter) in self.directions.iter().enumerate() {
            self.gradient[parameter] =
                (squares.slopes[k].mul_add(precision, log_slopes[k]) * 0.5).pack();
        }
        Ok(Sums { squares: squares.value.pack(), log_determinant: logs.total().pack() })
    }
}

pub struct LevelPass<'a>(pub &'a Likelihood<'a>, pub &'a [Pack]);

/// Filters the series and a column of ones side by side.
struct Regressing<'a, T: Real> {
    series: &'a [f64],
    states: [State<T, 0>; 2],
    cross: T,
    information: T,
}

impl<T: Real> Observer<T, 0> for Regressing<'_, T> {
    #[inline(always)]
    fn observe<const STEADY: bool>(&mut self, t: usize, gains: &Gains<T, 0>) {
        let (innovation, _) =
            self.states[0].update::<STEADY>(self.cross.constant(self.series[t]), gains);
        let (one, weighted) = self.states[1].update::<STEADY>(self.cross.constant(1.0), gains);
        self.cross = innovation.value.mul_add(weighted.value, self.cross);
        self.information = one.value.mul_add(weighted.value, self.information);
    }
}

impl Kernel for LevelPass<'_> {
    type Output = Result<Vec<Pack>>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let gains = self.0.gains::<S, 0>(simd, self.1, &[])?;
        let (series, zero) = (self.0.data.values, Lanes::splat(simd, 0.0));
        let states = [State::new(&gains), State::new(&gains)];
        let sums = Regressing { series, states, cross: zero, information: zero };
        let (_, sums) = gains.drive(series.len(), sums)?;
        let unit = self.0.data.columns[0][0];
        Ok(vec![(sums.information * (unit * unit)).pack(), zero.pack(), (sums.cross * unit).pack()])
    }
}

pub struct GramPass<'a>(pub &'a Likelihood<'a>, pub &'a [Pack]);

impl Kernel for GramPass<'_> {
    type Output = Result<Vec<Pack>>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let gram = self.0.data.gram(self.0.gains::<S, 0>(simd, self.1, &[])?)?;
        Ok(gram.into_iter().map(Lanes::pack).collect())
    }
}

pub struct AcrossGaps<'a> {
    pub likelihood: &'a Likelihood<'a>,
    pub parameters: &'a [Pack],
    pub directions: &'a [usize],
    pub gradient: &'a mut [Pack],
}

impl Kernel for AcrossGaps<'_> {
    type Output = Result<Sums>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Sums> {
        let duals = seeded::<S, 3>(simd, self.parameters, self.directions);
        let mut tally = Tally::new(LawKind::Normal, &[], Lanes::splat(simd, 1.0));
        self.likelihood.data.terms(
            Gains::exact(self.likelihood.orders, &duals)?,
            &duals,
            #[inline(always)]
            |innovation, variance, precision| tally.include(innovation, variance, precision),
        )?;
        let precision = self.likelihood.precision(tally.spreads);
        for (k, &parameter) in self.directions.iter().enumerate() {
            self.gradient[parameter] =
                tally.density_slopes[k].mul_add(precision, tally.log_slopes[k] * 0.5).pack();
        }
        Ok(Sums { squares: tally.spreads.pack(), log_determinant: tally.logs.total().pack() })
    }
}
