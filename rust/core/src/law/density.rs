//! The laws as parts of a likelihood loop.

use std::f64::consts::PI;

use super::student::{Skewed, log_constant};
use super::{LawKind, MOST_SHAPES, ged};
use crate::numeric::{LogProduct, Real};

/// The derivatives of `-ln f(shock / sqrt(variance))`.
#[derive(Clone, Copy)]
pub struct Sensitivity<T> {
    pub shock: T,
    /// By the logarithm of the variance, multiplied by -2.
    pub spread: T,
}

/// A running sum of `-ln f(z)`.
pub trait Density<T: Real>: Copy {
    fn new(law: LawKind, shapes: &[T], like: T) -> Self;
    /// Adds the term of one shock, given the reciprocal of its variance. `step` counts the calls.
    fn observe(&mut self, shock: T, precision: T, step: usize) -> Sensitivity<T>;
    /// The sum of the `count` terms so far, and its derivatives by the law's parameters.
    fn total(self, count: f64) -> (T, [T; MOST_SHAPES]);
}

/// A density for any kind of number.
pub trait DensityKind {
    type Of<T: Real>: Density<T>;
}

impl DensityKind for Any<()> {
    type Of<T: Real> = Any<T>;
}

impl DensityKind for Normal<()> {
    type Of<T: Real> = Normal<T>;
}

impl DensityKind for StudentT<()> {
    type Of<T: Real> = StudentT<T>;
}

#[derive(Clone, Copy)]
pub struct Normal<T> {
    squares: T,
}

impl<T: Real> Density<T> for Normal<T> {
    #[inline(always)]
    fn new(_: LawKind, _: &[T], like: T) -> Self {
        Self { squares: like.constant(0.0) }
    }

    #[inline(always)]
    fn observe(&mut self, shock: T, precision: T, _: usize) -> Sensitivity<T> {
        let pull = shock * precision;
        let square = shock * pull;
        self.squares = self.squares + square;
        Sensitivity { shock: pull, spread: square }
    }

    #[inline(always)]
    fn total(self, count: f64) -> (T, [T; MOST_SHAPES]) {
        ((self.squares + count * (2.0 * PI).ln()) * 0.5, [self.squares.constant(0.0); MOST_SHAPES])
    }
}

#[derive(Clone, Copy)]
pub struct StudentT<T> {
    nu: T,
    /// `1 / (nu - 2)`.
    squeeze: T,
    kernels: LogProduct<T>,
    spreads: T,
}

impl<T: Real> Density<T> for StudentT<T> {
    #[inline(always)]
    fn new(_: LawKind, shapes: &[T], like: T) -> Self {
        let nu = shapes[0];
        let spreads = like.constant(0.0);
        Self { nu, squeeze: (nu - 2.0).recip(), kernels: LogProduct::new(like), spreads }
    }

    #[inline(always)]
    fn observe(&mut self, shock: T, precision: T, step: usize) -> Sensitivity<T> {
        let scaled = shock * precision * self.squeeze;
        let kernel = scaled.mul_add(shock, shock.constant(1.0));
        self.kernels.include(kernel, step);
        let pull = scaled * (self.nu + 1.0) * kernel.recip();
        let spread = pull * shock;
        self.spreads = self.spreads + spread;
        Sensitivity { shock: pull, spread }
    }

    #[inline(always)]
    fn total(self, count: f64) -> (T, [T; MOST_SHAPES]) {
        let logs = self.kernels.total();
        let value = logs * (self.nu + 1.0) * 0.5 - self.nu.map(|nu| log_constant(nu).0) * count;
        let by_nu = (logs - self.spreads * self.squeeze) * 0.5
            - self.nu.map(|nu| log_constant(nu).1) * count;
        (value, [by_nu, value.constant(0.0)])
    }
}

/// A t density of `x = stretch z + shift`, scaled differently on each side of zero.
#[derive(Clone, Copy)]
pub struct SkewT<T> {
    symmetric: StudentT<T>,
    skew: T,
    shift: T,
    stretch: T,
    /// The reciprocals of the scales of the negative and the positive side.
    sides: [T; 2],
    /// The derivatives so far by the shift, the stretch and the skew where it scales a side.
    slopes: [T; 3],
}

impl<T: Real> SkewT<T> {
    #[inline(always)]
    fn property(nu: T, skew: T, property: impl Fn(Skewed) -> f64) -> T {
        nu.map_with(skew, |nu, skew| property(Skewed::new(nu, skew)))
    }
}

impl<T: Real> Density<T> for SkewT<T> {
    #[inline(always)]
    fn new(law: LawKind, shapes: &[T], like: T) -> Self {
        let (nu, skew) = (shapes[0], shapes[1]);
        Self {
            symmetric: StudentT::new(law, shapes, like),
            skew,
            shift: Self::property(nu, skew, |law| law.shift),
            stretch: Self::property(nu, skew, |law| law.stretch),
            sides: [(-skew + 1.0).recip(), (skew + 1.0).recip()],
            slopes: [like.constant(0.0); 3],
        }
    }

    #[inline(always)]
    fn observe(&mut self, shock: T, precision: T, step: usize) -> Sensitivity<T> {
        let inverse_deviation = precision.sqrt();
        let z = shock * inverse_deviation;
        let x = self.stretch.mul_add(z, self.shift);
        let side = x.if_below(0.0, self.sides[0], self.sides[1]);
        let inner = self.symmetric.observe(x * side, x.constant(1.0), step);
        let by_x = inner.shock * side;
        let [by_shift, by_stretch, by_skew] = self.slopes;
        self.slopes = [
            by_shift + by_x,
            by_x.mul_add(z, by_stretch),
            by_skew - inner.spread * side * x.sign(),
        ];
        let by_z = by_x * self.stretch;
        Sensitivity { shock: by_z * inverse_deviation, spread: by_z * z }
    }

    #[inline(always)]
    fn total(self, count: f64) -> (T, [T; MOST_SHAPES]) {
        let (value, mut slopes) = self.symmetric.total(count);
        let [by_shift, by_stretch, by_skew] = self.slopes;
        let by_stretch = by_stretch - self.stretch.recip() * count;
        slopes[1] = by_skew;
        for (k, slope) in slopes.iter_mut().enumerate() {
            let shift = Self::property(self.symmetric.nu, self.skew, |law| law.shift_slopes[k]);
            let stretch = Self::property(self.symmetric.nu, self.skew, |law| law.stretch_slopes[k]);
            *slope = *slope + by_shift * shift + by_stretch * stretch;
        }
        (value - self.stretch.ln() * count, slopes)
    }
}

#[derive(Clone, Copy)]
pub struct Ged<T> {
    nu: T,
    log_scale: T,
    /// The sums of `|z / scale|^nu`, plain and weighted by `ln |z / scale|`.
    kernels: T,
    weighted: T,
}

impl<T: Real> Density<T> for Ged<T> {
    #[inline(always)]
    fn new(_: LawKind, shapes: &[T], like: T) -> Self {
        let (nu, zero) = (shapes[0], like.constant(0.0));
        Self { nu, log_scale: nu.map(|nu| ged::log_scale(nu).0), kernels: zero, weighted: zero }
    }

    #[inline(always)]
    fn observe(&mut self, shock: T, precision: T, _: usize) -> Sensitivity<T> {
        // The tiny addend keeps a shock of exactly zero finite.
        let square = (shock * precision).mul_add(shock, shock.constant(1e-280));
        let log_size = square.ln() * 0.5 - self.log_scale;
        let kernel = (self.nu * log_size).exp();
        self.kernels = self.kernels + kernel;
        self.weighted = kernel.mul_add(log_size, self.weighted);
        let spread = self.nu * kernel;
        Sensitivity { shock: spread * (shock * precision * square.recip()), spread }
    }

    #[inline(always)]
    fn total(self, count: f64) -> (T, [T; MOST_SHAPES]) {
        let by_nu = self.weighted
            - self.kernels * self.nu.map(|nu| nu * ged::log_scale(nu).1)
            - self.nu.map(|nu| ged::log_constant(nu).1) * count;
        (
            self.kernels - self.nu.map(|nu| ged::log_constant(nu).0) * count,
            [by_nu, by_nu.constant(0.0)],
        )
    }
}

/// Any of the laws, for loops that are not worth compiling once for each.
#[derive(Clone, Copy)]
pub enum Any<T> {
    Normal(Normal<T>),
    StudentT(StudentT<T>),
    SkewT(SkewT<T>),
    Ged(Ged<T>),
}

macro_rules! whichever {
    ($any:expr, $density:ident => $body:expr) => {
        match $any {
            Any::Normal($density) => $body,
            Any::StudentT($density) => $body,
            Any::SkewT($density) => $body,
            Any::Ged($density) => $body,
        }
    };
}

impl<T: Real> Density<T> for Any<T> {
    #[inline(always)]
    fn new(law: LawKind, shapes: &[T], like: T) -> Self {
        match law {
            LawKind::Normal => Self::Normal(Normal::new(law, shapes, like)),
            LawKind::StudentT => Self::StudentT(StudentT::new(law, shapes, like)),
            LawKind::SkewT => Self::SkewT(SkewT::new(law, shapes, like)),
            LawKind::Ged => Self::Ged(Ged::new(law, shapes, like)),
        }
    }

    #[inline(always)]
    fn observe(&mut self, shock: T, precision: T, step: usize) -> Sensitivity<T> {
        whichever!(self, density => density.observe(shock, precision, step))
    }

    #[inline(always)]
    fn total(self, count: f64) -> (T, [T; MOST_SHAPES]) {
        whichever!(self, density => density.total(count))
    }
}
