//! The laws as parts of a likelihood loop.

use std::f64::consts::PI;

use super::MOST_SHAPES;
use super::distribution::t_log_constant;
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
    fn new(shapes: &[T], like: T) -> Self;
    /// Adds the term of one shock, given the reciprocal of its variance. `step` counts the calls.
    fn observe(&mut self, shock: T, precision: T, step: usize) -> Sensitivity<T>;
    /// The sum of the `count` terms so far, and its derivatives by the law's parameters.
    fn total(self, count: f64) -> (T, [T; MOST_SHAPES]);
}

/// A density for any kind of number.
pub trait DensityKind {
    type Of<T: Real>: Density<T>;
}

/// Evaluates `$body` with the type `$density` standing for the [`DensityKind`] of a law.
macro_rules! with_density {
    ($law:expr, $density:ident => $body:expr) => {
        with_density!($law, $density => $body; Normal StudentT)
    };
    ($law:expr, $density:ident => $body:expr; $($name:ident)+) => {
        match $law {
            $($crate::law::LawKind::$name => {
                type $density = $crate::law::density::$name<()>;
                $body
            })+
        }
    };
}
pub(crate) use with_density;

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
    fn new(_: &[T], like: T) -> Self {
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
    fn new(shapes: &[T], like: T) -> Self {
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
        let value = logs * (self.nu + 1.0) * 0.5 - self.nu.map(|nu| t_log_constant(nu).0) * count;
        let by_nu = (logs - self.spreads * self.squeeze) * 0.5
            - self.nu.map(|nu| t_log_constant(nu).1) * count;
        (value, [by_nu, value.constant(0.0)])
    }
}
