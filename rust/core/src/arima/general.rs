//! The likelihood in full generality: gaps, regressors and any law.

use super::Arima;
use super::filter::Gains;
use super::gaps::{Gaps, NO_GAPS};
use super::kalman::Kalman;
use crate::Result;
use crate::law::density::{Any, Density};
use crate::law::{LawKind, MOST_SHAPES};
use crate::linear::differencing::Differencing;
use crate::model::Regression;
use crate::numeric::linalg::Matrix;
use crate::numeric::{Arithmetic, Dual, Heap, LogProduct, Real, Storage};

/// A series and the columns of its mean, either both in levels or both differenced.
#[derive(Clone, Copy)]
pub struct Data<'a> {
    pub values: &'a [f64],
    pub columns: &'a [Vec<f64>],
    /// The parameter that multiplies each column.
    pub coefficients: &'a [usize],
    /// What is still to be applied.
    pub differencing: Differencing,
    pub gaps: &'a Gaps,
}

impl<'a> Data<'a> {
    /// With gaps the series stays in levels, since a difference across one is still informative.
    pub fn left_by(regression: &'a Regression, differencing: Differencing, gaps: &'a Gaps) -> Self {
        Self {
            values: &regression.residual,
            columns: &regression.columns,
            coefficients: &regression.parameters,
            differencing: if gaps.count > 0 { differencing } else { Differencing::default() },
            gaps: if gaps.count > 0 { gaps } else { &NO_GAPS },
        }
    }

    /// The covariances of the innovations of the columns and, last, of the series.
    #[inline(always)]
    pub fn gram<T: Real>(self, gains: Gains<T, 0>) -> Result<Vec<T>> {
        let (zero, count) = (gains.variance.value.constant(0.0), self.columns.len() + 1);
        let mut gram = Heap::filled(zero, count * count);
        self.whiten(
            gains,
            #[inline(always)]
            |innovations, precision| {
                for i in 0..count {
                    let weighted = innovations[i] * precision;
                    for j in 0..=i {
                        gram[i * count + j] = weighted.mul_add(innovations[j], gram[i * count + j]);
                    }
                }
            },
        )?;
        Ok(gram)
    }

    /// Shows `visit` each term's innovations of the columns and the series, and their precision.
    #[inline(always)]
    pub fn whiten<T: Real>(self, gains: Gains<T, 0>, mut visit: impl FnMut(&[T], T)) -> Result<()> {
        let zero = gains.variance.constant(0.0);
        let mut kalman = Kalman::new(gains, self.differencing, self.gaps.settled());
        let mut tracks = vec![kalman.track(); self.columns.len() + 1];
        let mut innovations = Heap::filled(zero.value, tracks.len());
        for (t, &value) in self.values.iter().enumerate() {
            let step = self.gaps.step(t, value);
            kalman.begin(step);
            for (i, track) in tracks.iter_mut().enumerate() {
                let own = zero.constant(self.columns.get(i).map_or(value, |column| column[t]));
                innovations[i] = kalman.take(track, (!value.is_nan()).then_some(own)).value;
            }
            if self.gaps.is_term(t, value) {
                visit(&innovations, kalman.precision.value);
            }
            kalman.finish(step)?;
        }
        Ok(())
    }

    /// Shows `visit` each term's innovation with its relative variance and precision.
    #[inline(always)]
    pub fn terms<T: Real, const K: usize>(
        self,
        gains: Gains<T, K>,
        parameters: &[Dual<T, K>],
        visit: impl FnMut(Dual<T, K>, Dual<T, K>, T),
    ) -> Result<()> {
        self.terms_less(
            gains,
            parameters,
            #[inline(always)]
            |_, value| value,
            visit,
        )
    }

    /// As [`Self::terms`], where `less` takes some further effect off the value at each step.
    #[inline(always)]
    pub fn terms_less<T: Real, const K: usize>(
        self,
        gains: Gains<T, K>,
        parameters: &[Dual<T, K>],
        mut less: impl FnMut(usize, Dual<T, K>) -> Dual<T, K>,
        mut visit: impl FnMut(Dual<T, K>, Dual<T, K>, T),
    ) -> Result<()> {
        let mut kalman = Kalman::new(gains, self.differencing, self.gaps.settled());
        let mut track = kalman.track();
        for (t, &value) in self.values.iter().enumerate() {
            let step = self.gaps.step(t, value);
            let mut centred = less(t, parameters[0].constant(value));
            for (column, &coefficient) in self.columns.iter().zip(self.coefficients) {
                centred =
                    parameters[coefficient].scale_add(centred.value.constant(-column[t]), centred);
            }
            kalman.begin(step);
            let innovation = kalman.take(&mut track, (!value.is_nan()).then_some(centred));
            if self.gaps.is_term(t, value) {
                visit(innovation, kalman.variance, kalman.precision.value);
            }
            kalman.finish(step)?;
        }
        Ok(())
    }
}

/// The running negative log-likelihood at a given shock variance, with its derivatives.
#[derive(Clone, Copy)]
pub struct Tally<T: Real, const K: usize> {
    density: Any<T>,
    shock_precision: T,
    count: usize,
    pub logs: LogProduct<T>,
    /// For the normal law, the sum of squared standardised innovations.
    pub spreads: T,
    /// The derivatives of the log densities, and of `logs`.
    pub density_slopes: [T; K],
    pub log_slopes: [T; K],
}

impl<T: Real, const K: usize> Tally<T, K> {
    #[inline(always)]
    pub fn new(law: LawKind, shapes: &[T], variance: T) -> Self {
        let zero = variance.constant(0.0);
        Self {
            density: Any::new(law, shapes, zero),
            shock_precision: variance.recip(),
            count: 0,
            logs: LogProduct::new(zero),
            spreads: zero,
            density_slopes: [zero; K],
            log_slopes: [zero; K],
        }
    }

    #[inline(always)]
    pub fn include(&mut self, innovation: Dual<T, K>, variance: Dual<T, K>, precision: T) {
        let sensitivity =
            self.density.observe(innovation.value, precision * self.shock_precision, self.count);
        self.logs.include(variance.value, self.count);
        self.spreads = self.spreads + sensitivity.spread;
        self.count += 1;
        for k in 0..K {
            let by_log = variance.slopes[k] * precision;
            self.log_slopes[k] = self.log_slopes[k] + by_log;
            let own = sensitivity.shock * innovation.slopes[k] - sensitivity.spread * by_log * 0.5;
            self.density_slopes[k] = self.density_slopes[k] + own;
        }
    }

    /// The value, and its derivatives in the `K` directions, by the variance and by the law.
    #[inline(always)]
    pub fn total(mut self) -> (T, [T; K], T, [T; MOST_SHAPES]) {
        let count = self.count as f64;
        let (densities, by_shape) = self.density.total(count);
        for k in 0..K {
            self.density_slopes[k] = self.density_slopes[k] + self.log_slopes[k] * 0.5;
        }
        let value = densities + (self.logs.total() - self.shock_precision.ln() * count) * 0.5;
        (value, self.density_slopes, (-self.spreads + count) * self.shock_precision * 0.5, by_shape)
    }
}

/// The derivatives of each term of the log-likelihood, one pass for each coefficient.
pub fn scores(
    model: &Arima,
    parameters: &[f64],
    values: &[f64],
    regressors: &[Vec<f64>],
) -> Result<Matrix> {
    let orders = &model.orders;
    let gaps = Gaps::new(values, orders.differencing)?;
    let coefficients: Vec<usize> = orders.linear().collect();
    let columns: Vec<Vec<f64>> =
        orders.linear().map(|i| orders.column(i, regressors, values.len())).collect();
    let data = Data {
        values,
        columns: &columns,
        coefficients: &coefficients,
        differencing: orders.differencing,
        gaps: &gaps,
    };
    let empty =
        Tally::<f64, 1>::new(model.law, &parameters[model.shapes()], parameters[model.variance()]);
    let mut scores =
        Matrix::zeros(parameters.len(), values.len() - gaps.count - orders.differencing.lost());
    for parameter in 0..=model.variance() {
        let mut duals: Vec<_> = parameters.iter().map(|&value| Dual::plain(value)).collect();
        duals[parameter].slopes[0] = 1.0;
        let mut terms = scores.as_mut_slice().chunks_mut(parameters.len());
        data.terms(Gains::exact(orders, &duals)?, &duals, |innovation, variance, precision| {
            let mut tally = empty;
            tally.include(innovation, variance, precision);
            let (_, [slope], by_variance, by_shape) = tally.total();
            let term = &mut terms.next().expect("a column for each term")[parameter..];
            match parameter < model.variance() {
                true => term[0] = slope,
                false => term
                    .iter_mut()
                    .zip([by_variance].into_iter().chain(by_shape))
                    .for_each(|(to, from)| *to = from),
            }
        })?;
    }
    Ok(-scores)
}
