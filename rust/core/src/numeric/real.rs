//! What a recursion needs of a number, so that one source serves scalars, lanes and duals.

use std::f64::consts::LN_2;
use std::ops::{Add, Mul, Neg, Sub};

pub trait Arithmetic:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// `value` as a number of this kind. A vector needs `self` as proof of the instruction set.
    fn constant(self, value: f64) -> Self;
    /// `self * factor + addend`, fused only where that is fast.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    fn recip(self) -> Self;
}

pub trait Real:
    Arithmetic + Add<f64, Output = Self> + Sub<f64, Output = Self> + Mul<f64, Output = Self>
{
    fn sqrt(self) -> Self;
    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn abs(self) -> Self;
    /// One with the sign of `self`.
    fn sign(self) -> Self;
    /// `then` where `self < bound`, else `otherwise`.
    fn if_below(self, bound: f64, then: Self, otherwise: Self) -> Self;
    /// Whether no lane is `bound` or more. NaN passes, so a failed lane holds nothing up.
    fn none_reach(self, bound: f64) -> bool;
    /// `(m, e)` with `self = m 2^e` and `m` in [1, 2); `m` is NaN unless `self` is positive and finite.
    fn split_exponent(self) -> (Self, Self);
    /// A scalar function applied lane by lane; for use outside the hot loop.
    fn map_with(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self;
    #[inline(always)]
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        self.map_with(self, |value, _| function(value))
    }
    fn first(self) -> f64;
    /// Runs a hot loop as a function of its own, which should own the loop's state. Any call in
    /// the same function, however rare, makes the compiler keep vectors in memory throughout.
    fn isolated<R>(self, work: impl FnOnce() -> R) -> R;
}

impl Arithmetic for f64 {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }
    #[inline(always)]
    fn recip(self) -> Self {
        1.0 / self
    }
}

impl Real for f64 {
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn exp(self) -> Self {
        f64::exp(self)
    }
    #[inline(always)]
    fn ln(self) -> Self {
        f64::ln(self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn sign(self) -> Self {
        1f64.copysign(self)
    }
    #[inline(always)]
    fn if_below(self, bound: f64, then: Self, otherwise: Self) -> Self {
        if self < bound { then } else { otherwise }
    }
    #[inline(always)]
    fn none_reach(self, bound: f64) -> bool {
        self < bound || self.is_nan()
    }
    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let (fraction, exponent) = libm::frexp(self);
        let valid = self > 0.0 && self.is_finite();
        (if valid { 2.0 * fraction } else { f64::NAN }, f64::from(exponent - 1))
    }
    #[inline(always)]
    fn map_with(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        function(self, other)
    }
    #[inline(always)]
    fn first(self) -> f64 {
        self
    }
    #[inline(always)]
    fn isolated<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// A sum of logarithms kept as a product, so that it costs one logarithm in all.
///
/// Factors must lie within 1e-75 and 1e75; beyond that the result is NaN, never a wrong number.
#[derive(Clone, Copy)]
pub struct LogProduct<T> {
    product: T,
    exponent: T,
}

impl<T: Real> LogProduct<T> {
    #[inline(always)]
    pub fn new(like: T) -> Self {
        Self { product: like.constant(1.0), exponent: like.constant(0.0) }
    }

    /// `step` counts the calls; the caller's loop already has it in a register.
    #[inline(always)]
    pub fn include(&mut self, factor: T, step: usize) {
        self.product = self.product * factor;
        if step % 4 == 3 {
            let (mantissa, exponent) = self.product.split_exponent();
            self.product = mantissa;
            self.exponent = self.exponent + exponent;
        }
    }

    #[inline(always)]
    pub fn total(self) -> T {
        self.product.map(f64::ln) + self.exponent * LN_2
    }
}
