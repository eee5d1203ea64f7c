//! Forward-mode differentiation: a value with its exact derivatives in `K` directions.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Arithmetic, Real};

#[derive(Clone, Copy)]
pub struct Dual<T, const K: usize> {
    pub value: T,
    pub slopes: [T; K],
}

impl<T: Real, const K: usize> Dual<T, K> {
    /// A value that depends on no parameter.
    #[inline(always)]
    pub fn plain(value: T) -> Self {
        Self { value, slopes: [value.constant(0.0); K] }
    }

    /// The parameter behind this direction, if that is one of the `K` from `first` on.
    pub fn seeded(value: T, direction: usize, first: usize) -> Self {
        Self {
            value,
            slopes: std::array::from_fn(|k| value.constant(f64::from(first + k == direction))),
        }
    }

    /// `self * factor + addend` for a factor that depends on no parameter.
    #[inline(always)]
    pub fn scale_add(self, factor: T, mut addend: Self) -> Self {
        addend.value = self.value.mul_add(factor, addend.value);
        for k in 0..K {
            addend.slopes[k] = self.slopes[k].mul_add(factor, addend.slopes[k]);
        }
        addend
    }

    /// `value - self` for a value that depends on no parameter.
    #[inline(always)]
    pub fn taken_from(self, value: T) -> Self {
        Self { value: value - self.value, ..-self }
    }

    /// Zeroes the parts that are on their way to becoming slow subnormal numbers.
    #[inline(always)]
    pub fn flushed(mut self) -> Self {
        const TINY: f64 = 1e-60;
        let zero = self.value.constant(0.0);
        self.value = self.value.abs().if_below(TINY, zero, self.value);
        for slope in &mut self.slopes {
            *slope = slope.abs().if_below(TINY, zero, *slope);
        }
        self
    }
}

macro_rules! termwise {
    ($operator:ident, $method:ident) => {
        impl<T: Real, const K: usize> $operator for Dual<T, K> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                self.value = self.value.$method(other.value);
                for k in 0..K {
                    self.slopes[k] = self.slopes[k].$method(other.slopes[k]);
                }
                self
            }
        }
    };
}
termwise!(Add, add);
termwise!(Sub, sub);

impl<T: Real, const K: usize> Neg for Dual<T, K> {
    type Output = Self;
    #[inline(always)]
    fn neg(mut self) -> Self {
        self.value = -self.value;
        for slope in &mut self.slopes {
            *slope = -*slope;
        }
        self
    }
}

impl<T: Real, const K: usize> Mul for Dual<T, K> {
    type Output = Self;
    #[inline(always)]
    fn mul(mut self, other: Self) -> Self {
        for k in 0..K {
            self.slopes[k] = self.slopes[k].mul_add(other.value, self.value * other.slopes[k]);
        }
        self.value = self.value * other.value;
        self
    }
}

impl<T: Real, const K: usize> Arithmetic for Dual<T, K> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::plain(self.value.constant(value))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, mut addend: Self) -> Self {
        addend.value = self.value.mul_add(factor.value, addend.value);
        for k in 0..K {
            let partial = self.slopes[k].mul_add(factor.value, addend.slopes[k]);
            addend.slopes[k] = self.value.mul_add(factor.slopes[k], partial);
        }
        addend
    }

    #[inline(always)]
    fn recip(mut self) -> Self {
        self.value = self.value.recip();
        let derivative = -(self.value * self.value);
        for slope in &mut self.slopes {
            *slope = *slope * derivative;
        }
        self
    }
}
