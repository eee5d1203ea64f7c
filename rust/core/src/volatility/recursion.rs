//! One step of a mean, a variance and a law together.

use super::family::{Family, Variance};
use super::layout::{Layout, Shape};
use super::mean::Mean;
use crate::law::density::Density;
use crate::numeric::sums::{mean, mean_square};
use crate::numeric::{LogProduct, Real, Storage};
use crate::optimize::Spread;
use crate::{Result, interrupt};

/// A differenced series with its sample moments.
pub struct Sample<'a> {
    pub values: &'a [f64],
    pub mean: f64,
    pub variance: f64,
}

impl<'a> Sample<'a> {
    pub fn new(values: &'a [f64]) -> Self {
        let mean = mean(values);
        Self { values, mean, variance: mean_square(values, mean) }
    }
}

pub struct Recursion<'a, T: Real, Sh: Shape, F: Family> {
    shape: Sh,
    pub mean: Mean<'a, T, Sh>,
    pub variance: F::Variance<T, Sh>,
}

impl<'a, T: Real, Sh: Shape, F: Family> Recursion<'a, T, Sh, F> {
    /// Before any observation, with `presample` in place of earlier variances.
    #[inline(always)]
    pub fn new(
        shape: Sh,
        layout: &'a Layout,
        coefficients: &[T],
        presample: T,
        slopes: &[T],
    ) -> Self {
        let variance =
            F::Variance::new(shape, &coefficients[shape.sizes().mean_slots()..], presample, slopes);
        Self { shape, mean: Mean::new(shape, layout, coefficients), variance }
    }

    /// Before the sample, with its mean squared residual in place of earlier variances.
    #[inline(always)]
    pub fn before(
        shape: Sh,
        layout: &'a Layout,
        coefficients: &[T],
        sample: &Sample,
    ) -> Result<Self> {
        let (sizes, zero) = (shape.sizes(), coefficients[0].constant(0.0));
        let slots = Sh::if_slopes(sizes.mean_slots());
        let mut mean = Mean::new(shape, layout, coefficients);
        let (mut squares, mut slopes) = (zero, Sh::Storage::filled(zero, slots));
        let mut values = sample.values;
        if sizes.mean_depth == 0 {
            // Without ARMA terms the sample's moments say it all: its mean stands in for every value.
            (values, squares) =
                (std::slice::from_ref(&sample.mean), zero.constant(sample.variance));
        }
        for chunk in values.chunks(interrupt::STRIDE) {
            (mean, squares, slopes) = zero.isolated(
                #[inline(always)]
                move || {
                    let (mut mean, mut squares, mut slopes) = (mean, squares, slopes);
                    for &value in chunk {
                        let shock = mean.observe(value);
                        squares = shock.mul_add(shock, squares);
                        for k in 0..Sh::if_slopes(shape.sizes().mean_slots()) {
                            slopes[k] = shock.mul_add(mean.slopes[k], slopes[k]);
                        }
                    }
                    (mean, squares, slopes)
                },
            );
            interrupt::check()?;
        }
        let share = (values.len() as f64).recip();
        for k in 0..slots {
            slopes[k] = slopes[k] * (2.0 * share);
        }
        Ok(Self::new(shape, layout, coefficients, squares * share, &slopes))
    }

    /// Takes in an observation and adds its term to `tally`. `step` counts the calls.
    #[inline(always)]
    pub fn observe<D: Density<T>>(
        &mut self,
        value: f64,
        step: usize,
        spread: Spread,
        tally: &mut Tally<T, Sh, D>,
    ) {
        let sizes = self.shape.sizes();
        let scale = self.variance.predict();
        let shock = self.mean.observe(value);
        let sensitivity = tally.density.observe(shock, scale.precision, step);
        tally.precisions.include(scale.precision, step);
        let by_variance = (-sensitivity.spread).mul_add(scale.elasticity, scale.elasticity);
        let slopes = self.variance.slopes();
        for k in 0..Sh::if_slopes(F::slots(sizes)) {
            tally.through_variance[k] = by_variance.mul_add(slopes[k], tally.through_variance[k]);
        }
        for k in 0..Sh::if_slopes(sizes.mean_slots()) {
            tally.through_shock[k] =
                sensitivity.shock.mul_add(self.mean.slopes[k], tally.through_shock[k]);
        }
        self.variance.observe(shock, &self.mean.slopes, spread);
    }

    /// Moves on with the standardised shock `z`. Returns the value and the shock's deviation.
    #[inline(always)]
    pub fn generate(&mut self, z: T) -> (T, T) {
        self.variance.predict();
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
    precisions: LogProduct<T>,
    /// Twice the part of the gradient that acts through the variances.
    through_variance: <Sh::Storage as Storage>::Of<T>,
    through_shock: <Sh::Storage as Storage>::Of<T>,
}

impl<T: Real, Sh: Shape, D: Density<T>> Tally<T, Sh, D> {
    #[inline(always)]
    pub fn new<F: Family>(shape: Sh, coefficients: &[T]) -> Self {
        let (sizes, zero) = (shape.sizes(), coefficients[0].constant(0.0));
        Self {
            shape,
            density: D::new(&coefficients[sizes.mean_slots() + F::own_slots(sizes) + 1..], zero),
            precisions: LogProduct::new(zero),
            through_variance: Sh::Storage::filled(zero, F::slots(sizes)),
            through_shock: Sh::Storage::filled(zero, sizes.mean_slots()),
        }
    }

    /// The sum of `count` terms. Writes its gradient by the coefficients over zeros.
    #[inline(always)]
    pub fn total<F: Family>(&self, count: usize, gradient: &mut [T]) -> T {
        let sizes = self.shape.sizes();
        for k in 0..F::slots(sizes) {
            gradient[k] = self.through_variance[k] * 0.5;
        }
        for k in 0..sizes.mean_slots() {
            gradient[k] = gradient[k] + self.through_shock[k];
        }
        let (value, by_shape) = self.density.total(count as f64);
        let shapes = &mut gradient[sizes.mean_slots() + F::own_slots(sizes) + 1..];
        for (slope, by_shape) in shapes.iter_mut().zip(by_shape) {
            *slope = by_shape;
        }
        value - self.precisions.total() * 0.5
    }
}
