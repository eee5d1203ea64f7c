//! The exact Gaussian likelihood and its derivatives, with the regression and the variance
//! profiled out.

use std::f64::consts::PI;
use std::marker::PhantomData;

use super::Orders;
use super::adjoint::Centred;
use super::filter::{Gains, in_batches, seeded};
use super::general::Data;
use super::passes::{AcrossGaps, Backwards, Forwards, GramPass, LevelPass, Sums};
use crate::Result;
use crate::numeric::linalg::{Cholesky, Matrix};
use crate::numeric::{Heap, Inline, LANES, Lanes, Pack, Real, Simd, Storage, dispatch};
use crate::optimize::{Objective, Spread};

/// A tape takes up to 192 bytes for each observation; longer series carry derivatives forwards.
const LONGEST_TAPE: usize = 50_000;

pub struct Likelihood<'a> {
    pub orders: &'a Orders,
    /// Standardised, with the held terms of the regression taken out.
    pub data: Data<'a>,
    pub terms: usize,
    /// The coefficients to differentiate by.
    pub free: Vec<usize>,
    held_variance: Option<f64>,
    /// Whether to take everything before the first observation as zero: cheaper, but inexact.
    pub conditional: bool,
    /// The information about the regression, times the variance, in the first lane of the last pass.
    pub regression_information: Matrix,
    passes: usize,
}

impl<'a> Likelihood<'a> {
    pub fn new(orders: &'a Orders, data: Data<'a>, terms: usize, held: &[Option<f64>]) -> Self {
        Self {
            orders,
            data,
            terms,
            free: orders.coefficients().filter(|&i| held[i].is_none()).collect(),
            held_variance: held[orders.count()],
            conditional: false,
            regression_information: Matrix::zeros(data.columns.len(), data.columns.len()),
            passes: 0,
        }
    }

    /// Whether the conditional likelihood is far cheaper, and has nearly the same optima because the
    /// start of the series counts for little.
    pub fn has_cheap_proxy(&self) -> bool {
        let reach = self.orders.reach();
        self.data.gaps.count == 0 && reach >= 12 && self.terms >= 1000.max(20 * reach)
    }

    /// The length of the state if it is short and dense enough to live in registers.
    fn short_state(&self) -> Option<usize> {
        let Orders { seasonal_ar, seasonal_ma, .. } = self.orders;
        (seasonal_ar.is_empty() && seasonal_ma.is_empty()).then(|| self.orders.reach().max(1))
    }

    #[inline(always)]
    pub fn gains<S: Simd, const K: usize, St: Storage>(
        &self,
        simd: S,
        parameters: &[Pack],
        directions: &[usize],
    ) -> Result<Gains<Lanes<S>, K, St>> {
        let duals = seeded(simd, parameters, directions);
        match self.conditional {
            true => Ok(Gains::conditional(self.orders, &duals)),
            false => Gains::exact(self.orders, &duals),
        }
    }

    /// Whether the constant is estimated, as the first column.
    fn has_level(&self) -> bool {
        self.orders.constant && self.data.coefficients.first() == Some(&0)
    }

    /// Writes the generalised least-squares coefficients into `parameters`.
    fn regress(&mut self, parameters: &mut [Pack]) -> Result<()> {
        let count = self.data.columns.len();
        let level_alone = count == 1 && self.has_level() && self.data.gaps.count == 0;
        let gram = match self.short_state() {
            _ if !level_alone => dispatch(GramPass(self, parameters)),
            Some(1) => dispatch(LevelPass::<Inline<1>>(self, parameters, PhantomData)),
            Some(2) => dispatch(LevelPass::<Inline<2>>(self, parameters, PhantomData)),
            _ => dispatch(LevelPass::<Heap>(self, parameters, PhantomData)),
        }?;
        let entry = |lane: usize, i: usize, j: usize| gram[i.max(j) * (count + 1) + i.min(j)][lane];
        self.regression_information = Matrix::from_fn(count, count, |i, j| entry(0, i, j));
        let (mut factor, mut solution) = (Cholesky::default(), vec![0.0; count]);
        for lane in 0..LANES {
            solution.iter_mut().enumerate().for_each(|(j, value)| *value = entry(lane, count, j));
            match factor.factorise(count, 0.0, |i, j| entry(lane, i, j)) {
                true => factor.solve(&mut solution),
                false => solution.fill(f64::NAN),
            }
            self.data
                .coefficients
                .iter()
                .zip(&solution)
                .for_each(|(&i, &value)| parameters[i][lane] = value);
        }
        Ok(())
    }

    /// The complete series less its regression.
    #[inline(always)]
    pub fn centred<S: Simd>(&self, simd: S, parameters: &'a [Pack]) -> Centred<'a, S> {
        let (Data { values, columns, coefficients, .. }, first) =
            (self.data, usize::from(self.has_level()));
        let level =
            Lanes::load(simd, &parameters[0]) * if first == 1 { columns[0][0] } else { 0.0 };
        Centred {
            simd,
            values,
            level,
            columns: &columns[first..],
            coefficients: &coefficients[first..],
            parameters,
        }
    }

    /// `K` derivatives at a time, carried forwards.
    fn forwards<const K: usize, St: Storage>(
        &self,
        parameters: &[Pack],
        gradient: &mut [Pack],
    ) -> Result<Sums> {
        in_batches(&self.free, K, |directions| {
            dispatch(Forwards::<K, St> {
                likelihood: self,
                parameters,
                directions,
                gradient,
                storage: PhantomData,
            })
        })
    }

    /// Writes the gradient by the free coefficients. Profiled parameters are at their optimum, so
    /// they add nothing to it.
    fn sums(&self, parameters: &[Pack], gradient: &mut [Pack]) -> Result<Sums> {
        match (self.short_state(), self.free.len()) {
            _ if self.data.gaps.count > 0 => in_batches(&self.free, 3, |directions| {
                dispatch(AcrossGaps { likelihood: self, parameters, directions, gradient })
            }),
            (Some(1), _) => self.forwards::<2, Inline<1>>(parameters, gradient),
            (Some(2), ..=2) => self.forwards::<2, Inline<2>>(parameters, gradient),
            (Some(2), 3) => self.forwards::<3, Inline<2>>(parameters, gradient),
            (Some(2), _) => self.forwards::<4, Inline<2>>(parameters, gradient),
            _ if self.terms > LONGEST_TAPE => self.forwards::<3, Heap>(parameters, gradient),
            (_, ..=3) => dispatch(Backwards::<3> { likelihood: self, parameters, gradient }),
            _ => dispatch(Backwards::<5> { likelihood: self, parameters, gradient }),
        }
    }

    /// The reciprocal of the shock variance, given the sum of squares.
    #[inline(always)]
    pub fn precision<T: Real>(&self, squares: T) -> T {
        match self.held_variance {
            Some(variance) => squares.constant(variance.recip()),
            None => squares.recip() * self.terms as f64,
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
        if !self.data.columns.is_empty() {
            self.regress(parameters)?;
        }
        let n = self.terms as f64;
        let Sums { squares, log_determinant } = self.sums(parameters, gradient)?;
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
