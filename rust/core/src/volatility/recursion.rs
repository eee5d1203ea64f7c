//! One step of a mean, a variance and a law together.

use super::family::{Before, Family, Row, Scale, Variance};
use super::layout::{Layout, Shape};
use super::mean::Mean;
use super::sample::{BACKCAST_DECAY, BACKCAST_SPAN, Sample};
use super::spec::{InMean, Presample};
use crate::law::density::Density;
use crate::numeric::{LogProduct, Real, Storage};
use crate::optimize::Spread;
use crate::{Result, interrupt};

type Buffer<T, Sh> = <<Sh as Shape>::Storage as Storage>::Of<T>;

pub struct Recursion<'a, T: Real, Sh: Shape, F: Family> {
    shape: Sh,
    in_mean: Option<InMean>,
    pub mean: Mean<'a, T, Sh, F>,
    pub variance: F::Variance<T, Sh>,
}

/// Weighted sums of the residuals and of their squares, with their derivatives.
struct Residuals<T: Real, Sh: Shape> {
    count: usize,
    weight: f64,
    sums: [T; 2],
    slopes: [Buffer<T, Sh>; 2],
}

impl<'a, T: Real, Sh: Shape, F: Family> Recursion<'a, T, Sh, F> {
    #[inline(always)]
    pub fn new(shape: Sh, layout: &'a Layout, coefficients: &[T], before: Before<T>) -> Self {
        let (mean, variance) =
            (Mean::new(shape, layout, coefficients), F::Variance::new(shape, coefficients, before));
        Self { shape, in_mean: layout.in_mean, mean, variance }
    }

    /// Before the sample, by the layout's presample rule. A premium is left out of the residuals
    /// that the rule looks at, since it depends on the variances that the rule is to start.
    #[inline(always)]
    pub fn before(
        shape: Sh,
        layout: &'a Layout,
        coefficients: &[T],
        sample: &Sample,
    ) -> Result<Self> {
        let (sizes, zero, rule) = (shape.sizes(), coefficients[0].constant(0.0), layout.presample);
        let of_shock = shape.places::<F>().of_shock;
        let mut slopes = Sh::Storage::filled(zero, of_shock);
        let variance = match rule {
            Presample::Backcast if sizes.mean_depth == 0 => zero.constant(sample.backcast),
            // With a level alone, the sample's moments say it all.
            _ if sizes.mean_depth + sizes.regressors == 0 => {
                let bias = if sizes.level == 1 {
                    coefficients[0] - sample.mean
                } else {
                    zero - sample.mean
                };
                let bias = if rule == Presample::Conditional { zero } else { bias };
                if Sh::SLOPES && sizes.level == 1 {
                    slopes[0] = bias + bias;
                }
                bias * bias + sample.variance
            }
            _ => {
                let Residuals { weight, sums, slopes: by_slot, .. } =
                    Self::residuals(shape, layout, coefficients, sample)?;
                let centre = sums[0] * weight.recip();
                for k in 0..of_shock {
                    slopes[k] = (by_slot[1][k] - centre * by_slot[0][k]) * (2.0 / weight);
                }
                sums[1] * weight.recip() - centre * centre
            }
        };
        Ok(Self::new(
            shape,
            layout,
            coefficients,
            Before { variance, slopes: &slopes, rule: Some(rule) },
        ))
    }

    #[inline(always)]
    fn residuals(
        shape: Sh,
        layout: &'a Layout,
        coefficients: &[T],
        sample: &Sample,
    ) -> Result<Residuals<T, Sh>> {
        let (zero, rule) = (coefficients[0].constant(0.0), layout.presample);
        let blank = Sh::Storage::filled(zero, shape.places::<F>().of_shock);
        let mut residuals = Residuals::<T, Sh> {
            count: 0,
            weight: 0.0,
            sums: [zero; 2],
            slopes: [blank.clone(), blank],
        };
        let mut mean = Mean::<T, Sh, F>::new(shape, layout, coefficients);
        for start in (0..sample.values.len()).step_by(interrupt::STRIDE) {
            (mean, residuals) = zero.isolated(
                #[inline(always)]
                move || {
                    let (mut mean, mut residuals) = (mean, residuals);
                    // The specialised loops serve the default rule alone.
                    let rule = if Sh::Storage::INLINE { Presample::Sample } else { rule };
                    for (t, &value) in
                        (start..).zip(sample.values[start..].iter().take(interrupt::STRIDE))
                    {
                        mean.locate(Row(&sample.mean_columns, t));
                        if shape.sizes().gaps && value.is_nan() {
                            mean.skip();
                            continue;
                        }
                        let weight = match rule {
                            Presample::Backcast if residuals.count == BACKCAST_SPAN => break,
                            Presample::Backcast => BACKCAST_DECAY.powi(residuals.count as i32),
                            _ => 1.0,
                        };
                        let shock = mean.observe(value);
                        (residuals.count, residuals.weight) =
                            (residuals.count + 1, residuals.weight + weight);
                        residuals.sums[1] = (shock * weight).mul_add(shock, residuals.sums[1]);
                        for k in 0..shape.places::<F>().of_shock {
                            residuals.slopes[1][k] =
                                (shock * weight).mul_add(mean.slopes[k], residuals.slopes[1][k]);
                        }
                        if rule == Presample::Conditional {
                            residuals.sums[0] = residuals.sums[0] + shock;
                            for k in 0..shape.places::<F>().of_shock {
                                residuals.slopes[0][k] = residuals.slopes[0][k] + mean.slopes[k];
                            }
                        }
                    }
                    (mean, residuals)
                },
            );
            interrupt::check()?;
        }
        Ok(residuals)
    }

    /// Sets this step's variance and mean.
    #[inline(always)]
    pub fn predict(&mut self, mean_regressors: Row, variance_regressors: Row) -> Scale<T> {
        let scale = self.variance.predict(variance_regressors);
        self.mean.locate(mean_regressors);
        if self.shape.sizes().premium > 0 {
            let deviation = self.variance.deviation();
            let (risk, power) = if self.in_mean == Some(InMean::Std) {
                (deviation, 0.5)
            } else {
                (deviation * deviation, 1.0)
            };
            self.mean.add_premium(risk, risk * scale.elasticity * power, self.variance.slopes());
        }
        scale
    }

    /// Takes in step `t` of the sample and adds its term, if it has one, to `tally`.
    #[inline(always)]
    pub fn observe<D: Density<T>>(
        &mut self,
        sample: &Sample,
        t: usize,
        value: f64,
        spread: Spread,
        tally: &mut Tally<T, Sh, D>,
    ) {
        let places = self.shape.places::<F>();
        let scale = self.predict(Row(&sample.mean_columns, t), Row(&sample.variance_columns, t));
        if self.shape.sizes().gaps && value.is_nan() {
            self.mean.skip();
            return self.variance.skip();
        }
        let shock = self.mean.observe(value);
        let sensitivity = tally.density.observe(shock, scale.precision, tally.count);
        tally.precisions.include(scale.precision, tally.count);
        tally.count += 1;
        let by_variance = (-sensitivity.spread).mul_add(scale.elasticity, scale.elasticity);
        let slopes = self.variance.slopes();
        for k in 0..places.of_variance {
            tally.through_variance[k] = by_variance.mul_add(slopes[k], tally.through_variance[k]);
        }
        for k in 0..places.of_shock {
            tally.through_shock[k] =
                sensitivity.shock.mul_add(self.mean.slopes[k], tally.through_shock[k]);
        }
        self.variance.observe(shock, &self.mean.slopes, spread);
    }

    /// Moves on with the standardised shock `z`. Returns the value and the shock's deviation.
    #[inline(always)]
    pub fn generate(&mut self, variance_regressors: Row, z: T) -> (T, T) {
        self.predict(Row::default(), variance_regressors);
        let deviation = self.variance.deviation();
        let shock = deviation * z;
        self.variance.observe(shock, &[], Spread::Apart);
        (self.mean.generate(shock), deviation)
    }
}

/// The running negative log-likelihood and its derivatives.
#[derive(Clone)]
pub struct Tally<T: Real, Sh: Shape, D> {
    shape: Sh,
    density: D,
    pub count: usize,
    precisions: LogProduct<T>,
    /// Twice the part of the gradient that acts through the variances.
    through_variance: Buffer<T, Sh>,
    through_shock: Buffer<T, Sh>,
}

impl<T: Real, Sh: Shape, D: Density<T>> Tally<T, Sh, D> {
    #[inline(always)]
    pub fn new<F: Family>(shape: Sh, layout: &Layout, coefficients: &[T]) -> Self {
        let (places, zero) = (shape.places::<F>(), coefficients[0].constant(0.0));
        Self {
            shape,
            density: D::new(layout.law, &coefficients[places.shapes..], zero),
            count: 0,
            precisions: LogProduct::new(zero),
            through_variance: Sh::Storage::filled(zero, places.of_variance),
            through_shock: Sh::Storage::filled(zero, places.of_shock),
        }
    }

    /// The sum of the terms. Writes its gradient by the coefficients.
    #[inline(always)]
    pub fn total<F: Family>(&self, gradient: &mut [T]) -> T {
        let places = self.shape.places::<F>();
        let (value, by_shape) = self.density.total(self.count as f64);
        gradient.fill(value.constant(0.0));
        for k in 0..places.of_variance {
            gradient[k] = self.through_variance[k] * 0.5;
        }
        for k in 0..places.of_shock {
            gradient[k] = gradient[k] + self.through_shock[k];
        }
        for (slope, by_shape) in gradient[places.shapes..].iter_mut().zip(by_shape) {
            *slope = by_shape;
        }
        value - self.precisions.total() * 0.5
    }
}
