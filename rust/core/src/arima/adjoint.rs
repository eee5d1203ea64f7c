//! The gradient of the likelihood by one sweep back through the filter.
//!
//! Carrying derivatives forwards costs more with every parameter. Going backwards costs the same
//! for any number of them, and needs no record of the long state, because each rotation can be
//! undone. What comes out is the gradient by the filter's initial values.

use super::filter::{Gains, Observer, State};
use crate::numeric::{Arithmetic, Dual, Heap, Lanes, LogProduct, Pack, Real, Simd, Storage};
use crate::{Result, interrupt};

/// A complete series less a regression that differs between lanes.
#[derive(Clone, Copy)]
pub struct Centred<'a, S: Simd> {
    pub simd: S,
    pub values: &'a [f64],
    pub level: Lanes<S>,
    pub columns: &'a [Vec<f64>],
    /// The place in `parameters` of each column's coefficient.
    pub coefficients: &'a [usize],
    pub parameters: &'a [Pack],
}

impl<S: Simd> Centred<'_, S> {
    #[inline(always)]
    pub fn at(&self, t: usize) -> Lanes<S> {
        let mut value = self.level.constant(self.values[t]) - self.level;
        for (column, &coefficient) in self.columns.iter().zip(self.coefficients) {
            value = value - Lanes::load(self.simd, &self.parameters[coefficient]) * column[t];
        }
        value
    }
}

/// The record of a pass forwards.
pub struct Tape<'a, S: Simd> {
    series: Centred<'a, S>,
    state: State<Lanes<S>, 0>,
    innovations: Vec<Lanes<S>>,
    /// The first residue and the precision at each step before the gains settled.
    rotations: Vec<(Lanes<S>, Lanes<S>)>,
    /// The sum of each squared innovation over its relative variance.
    pub squares: Lanes<S>,
    pub logs: LogProduct<Lanes<S>>,
}

impl<S: Simd> Observer<Lanes<S>, 0> for Tape<'_, S> {
    #[inline(always)]
    fn observe<const STEADY: bool>(&mut self, t: usize, gains: &Gains<Lanes<S>, 0>) {
        let value = self.series.at(t);
        let (innovation, weighted) = self.state.update::<STEADY>(value, gains);
        self.squares = innovation.value.mul_add(weighted.value, self.squares);
        self.innovations.push(innovation.value);
        if !STEADY {
            self.logs.include(gains.variance.value, t);
            self.rotations.push((gains.residue[0].value, gains.precision.value));
        }
    }
}

/// Derivatives by the fields of the same names in the initial [`Gains`].
pub struct Adjoint<T> {
    ar: Vec<T>,
    ma: Vec<T>,
    weights: Vec<T>,
    residue: Vec<T>,
    variance: T,
}

impl<'a, S: Simd> Tape<'a, S> {
    /// Filters the series. Returns the gains as they end, with the record.
    #[inline(always)]
    pub fn record(
        gains: Gains<Lanes<S>, 0>,
        series: Centred<'a, S>,
    ) -> Result<(Gains<Lanes<S>, 0>, Self)> {
        let (level, len) = (series.level, series.values.len());
        let tape = Self {
            series,
            state: State::new(&gains),
            innovations: Vec::with_capacity(len + gains.weights.len()),
            rotations: Vec::with_capacity(if gains.steady { 0 } else { len }),
            squares: level.constant(0.0),
            logs: LogProduct::new(level),
        };
        gains.drive(len, tape)
    }

    /// The derivatives of `weight * squares + logs`.
    #[inline(always)]
    pub fn sweep_back(
        mut self,
        mut gains: Gains<Lanes<S>, 0>,
        weight: Lanes<S>,
    ) -> Result<Adjoint<Lanes<S>>> {
        let (zero, size) = (weight.constant(0.0), gains.weights.len());
        let mut adjoint = Adjoint {
            ar: Heap::filled(zero, gains.ar.len()),
            ma: Heap::filled(zero, gains.ma.len()),
            weights: Heap::filled(zero, size),
            residue: Heap::filled(zero, size),
            variance: zero,
        };
        self.innovations.extend(std::iter::repeat_n(zero, size));
        let mut end = self.series.values.len();
        while end > 0 {
            let start = end.saturating_sub(gains.stride());
            zero.isolated(
                #[inline(always)]
                || {
                    for t in (start..end).rev() {
                        self.undo(t, &mut gains, weight, &mut adjoint);
                    }
                },
            );
            end = start;
            interrupt::check()?;
        }
        Ok(adjoint)
    }

    /// Steps back over observation `t`, and replaces its innovation by the derivative by its
    /// prediction. Later innovations have been replaced already.
    #[inline(always)]
    fn undo(
        &mut self,
        t: usize,
        gains: &mut Gains<Lanes<S>, 0>,
        weight: Lanes<S>,
        adjoint: &mut Adjoint<Lanes<S>>,
    ) {
        let (innovation, size) = (self.innovations[t], gains.weights.len());
        let later = &self.innovations[t + 1..][..size];
        let value = self.series.at(t);
        for (i, by_ar) in adjoint.ar.iter_mut().enumerate() {
            *by_ar = later[gains.ar[i].0 - 1].mul_add(value, *by_ar);
        }
        let mut by_weighted = (weight + weight) * innovation;
        let Some(&(first, precision)) = self.rotations.get(t) else {
            for (i, by_ma) in adjoint.ma.iter_mut().enumerate().rev() {
                let (lag, c) = gains.ma[i];
                *by_ma = later[lag - 1].mul_add(innovation, *by_ma);
                by_weighted = later[lag - 1].mul_add(c.value, by_weighted);
            }
            self.innovations[t] = -by_weighted;
            return;
        };

        let (turn, weighted, one) =
            (-(first * precision), innovation * precision, first.constant(1.0));
        let stretch = ((one - turn) * (one + turn)).recip();
        let (weights, residue) = (&mut gains.weights[..size], &mut gains.residue[..size]);
        let (by_weights, by_residue) = (&mut adjoint.weights[..size], &mut adjoint.residue[..size]);
        let mut by_turn = [adjoint.variance * first, first.constant(0.0)];
        // The residue and its adjoint move up by one place, so each is stored a round later.
        let (mut carried, mut by_carried) = (first, first);
        for i in 0..size {
            let old_weight = (-turn).mul_add(residue[i].value, weights[i].value) * stretch;
            let old_next = (-turn).mul_add(old_weight, residue[i].value);
            by_turn = [
                by_weights[i].mul_add(old_next, by_turn[0]),
                by_residue[i].mul_add(old_weight, by_turn[1]),
            ];
            by_weighted = later[i].mul_add(old_weight, by_weighted);
            let by_next = turn.mul_add(by_weights[i], by_residue[i]);
            by_weights[i] = later[i].mul_add(weighted, turn.mul_add(by_residue[i], by_weights[i]));
            (weights[i].value, residue[i].value, by_residue[i]) = (old_weight, carried, by_carried);
            (carried, by_carried) = (old_next, by_next);
        }
        let by_turn = by_turn[0] + by_turn[1];
        by_residue[0] = adjoint.variance * turn - by_turn * precision;
        let by_precision = (by_weighted - weight * innovation) * innovation - by_turn * first;
        adjoint.variance = adjoint.variance + precision * (one - by_precision * precision);
        self.innovations[t] = -(by_weighted * precision);
    }
}

impl<T: Real> Adjoint<T> {
    /// The chain rule through the derivatives that `initial` carries.
    #[inline(always)]
    pub fn chain<const K: usize>(&self, initial: &Gains<T, K>) -> [T; K] {
        let mut sum: Dual<T, K> =
            initial.variance.scale_add(self.variance, initial.variance.constant(0.0));
        for (terms, adjoints) in [(&initial.ar, &self.ar), (&initial.ma, &self.ma)] {
            for (i, &adjoint) in adjoints.iter().enumerate() {
                sum = terms[i].1.scale_add(adjoint, sum);
            }
        }
        for i in 0..self.weights.len() {
            sum = initial.weights[i].scale_add(self.weights[i], sum);
            sum = initial.residue[i].scale_add(self.residue[i], sum);
        }
        sum.slopes
    }
}
