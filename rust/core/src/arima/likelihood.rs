//! The exact Gaussian likelihood and its derivatives, with the regression and the variance
//! profiled out.

use std::f64::consts::PI;

use super::Orders;
use super::adjoint::Centred;
use super::filter::{Gains, in_batches, seeded};
use super::general::Data;
use super::passes::{AcrossGaps, Backwards, Forwards, GramPass, LevelPass, Sums};
use super::short::Short;
use crate::Result;
use crate::numeric::linalg::{Cholesky, Matrix};
use crate::numeric::{LANES, Lanes, Pack, Real, Simd, dispatch};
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

    /// Whether the constant is the whole regression, and the series complete.
    fn has_level_alone(&self) -> bool {
        self.data.columns.len() == 1 && self.has_level() && self.data.gaps.count == 0
    }

    /// The quick way for low orders, which sees to the regression too. `None` if it does not apply.
    fn short(&mut self, parameters: &mut [Pack], gradient: &mut [Pack]) -> Result<Option<Sums>> {
        let Orders { seasonal_ar, seasonal_ma, .. } = self.orders;
        let (reach, level) = (self.orders.reach(), self.has_level_alone());
        if reach > 2 || seasonal_ar.len() + seasonal_ma.len() + self.data.gaps.count > 0 {
            return Ok(None);
        }
        if !level {
            self.regress(parameters)?;
        }
        let likelihood = &*self;
        let found = match (reach, level) {
            (2, true) => dispatch(Short::<2, true> { likelihood, parameters, gradient }),
            (2, false) => dispatch(Short::<2, false> { likelihood, parameters, gradient }),
            (_, true) => dispatch(Short::<1, true> { likelihood, parameters, gradient }),
            (_, false) => dispatch(Short::<1, false> { likelihood, parameters, gradient }),
        }?;
        found.as_ref().filter(|_| level).inspect(|found| self.regression_information.fill(found.1));
        Ok(found.map(|found| found.0))
    }

    #[inline(always)]
    pub fn gains<S: Simd, const K: usize>(
        &self,
        simd: S,
        parameters: &[Pack],
        directions: &[usize],
    ) -> Result<Gains<Lanes<S>, K>> {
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
        let gram = match count {
            0 => return Ok(()),
            _ if self.has_level_alone() => dispatch(LevelPass(self, parameters)),
            _ => dispatch(GramPass(self, parameters)),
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

    /// Writes the gradient by the free coefficients. Profiled parameters are at their optimum, so
    /// they add nothing to it.
    fn sums(&self, parameters: &[Pack], gradient: &mut [Pack]) -> Result<Sums> {
        match self.free.len() {
            _ if self.data.gaps.count > 0 => in_batches(&self.free, 3, |directions| {
                dispatch(AcrossGaps { likelihood: self, parameters, directions, gradient })
            }),
            _ if self.terms > LONGEST_TAPE => in_batches(&self.free, 3, |directions| {
                dispatch(Forwards::<3> { likelihood: self, parameters, directions, gradient })
            }),
            ..=3 => dispatch(Backwards::<3> { likelihood: self, parameters, gradient }),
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
        let Sums { squares, log_determinant } = match self.short(parameters, gradient)? {
            Some(sums) => sums,
            None => self.regress(parameters).and_then(|()| self.sums(parameters, gradient))?,
        };
        let n = self.terms as f64;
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
