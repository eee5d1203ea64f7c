//! Eight numbers side by side, on the widest instructions that the processor has.
//!
//! A recursion cannot be vectorised along time, so the lanes hold eight parameter vectors
//! (starting points, or the neighbours that give a Hessian) or eight simulated paths.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::OnceLock;

pub use fearless_simd::Simd;
use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x8, u64x8};

use super::{Arithmetic, Real};

pub const LANES: usize = 8;

/// The lanes in memory, outside a kernel.
pub type Pack = [f64; LANES];

/// Code compiled once for each instruction set.
///
/// `run` and all that it calls with lanes must be `#[inline(always)]`, closures included:
/// whatever is not inlined is compiled for the baseline processor.
pub trait Kernel {
    type Output;
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// The best level there is, unless `FINSERIES_SIMD` caps it at `avx2` or `baseline`.
fn level() -> Level {
    static LEVEL: OnceLock<Level> = OnceLock::new();
    *LEVEL.get_or_init(|| match std::env::var("FINSERIES_SIMD").as_deref() {
        Ok("baseline") => Level::baseline(),
        #[cfg(target_arch = "x86_64")]
        Ok("avx2") => Level::new().as_avx2().map_or_else(Level::new, Level::Avx2),
        _ => Level::new(),
    })
}

pub fn instruction_set() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if level().as_avx2().is_some() {
        return if level().as_avx512().is_some() { "avx512" } else { "avx2" };
    }
    "baseline"
}

pub fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    {
        #[inline(always)]
        fn on<S: Simd, K: Kernel>(simd: S, kernel: K) -> K::Output {
            simd.vectorize(
                #[inline(always)]
                || kernel.run(simd),
            )
        }
        // Spelt out to leave out SSE4.2, a fourth copy of every kernel that gains nothing.
        match (level().as_avx512(), level().as_avx2()) {
            (Some(simd), _) => on(simd, kernel),
            (_, Some(simd)) => on(simd, kernel),
            _ => on(level().as_sse2().expect("x86-64 includes SSE2"), kernel),
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    fearless_simd::dispatch!(level(), simd => kernel.run(simd))
}

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(f64x8<S>);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(f64x8::splat(simd, value))
    }

    /// The first [`LANES`] of `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        Self(f64x8::from_slice(simd, &values[..LANES]))
    }

    #[inline(always)]
    pub fn pack(self) -> Pack {
        self.0.to_array()
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        impl<S: Simd> $operator<f64> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    };
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Arithmetic for Lanes<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.0.simd, value)
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0))
    }
    #[inline(always)]
    fn recip(self) -> Self {
        Self(self.constant(1.0).0 / self.0)
    }
}

const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: f64 = 1023.0;
/// A whole number added to this lands in the low bits of the mantissa.
const WHOLE_NUMBERS: f64 = (1u64 << MANTISSA_BITS) as f64;
/// ln 2 in two parts, the first short enough for its whole multiples to be exact.
const LN_2_HEAD: f64 = 0.693_359_375;
const LN_2_TAIL: f64 = -2.121_944_400_546_905_8e-4;

const ATANH_SERIES: [f64; 10] = {
    let mut terms = [1.0; 10];
    let mut k = 1;
    while k < terms.len() {
        terms[k] /= (2 * k + 1) as f64;
        k += 1;
    }
    terms
};

const INVERSE_FACTORIALS: [f64; 14] = {
    let mut terms = [1.0; 14];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

impl<S: Simd> Lanes<S> {
    /// The polynomial with these coefficients, summed as a tree to keep the latency short.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let mut terms = [self; N];
        for k in 0..N {
            terms[k] = self.constant(coefficients[k]);
        }
        let mut power = self;
        for level in 0..N.next_power_of_two().ilog2() {
            let half = 1 << level;
            for k in 0..N {
                if k % (2 * half) == 0 && k + half < N {
                    terms[k] = terms[k + half].mul_add(power, terms[k]);
                }
            }
            power = power * power;
        }
        terms[0]
    }
}

impl<S: Simd> Real for Lanes<S> {
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    /// Accurate to two units in the last place; saturates at `exp(700)` and `exp(-700)`.
    #[inline(always)]
    fn exp(self) -> Self {
        // With the bound first, the processor's min and max pass a NaN on.
        let x = Self(self.constant(700.0).0.min(self.constant(-700.0).0.max(self.0)));
        let offset = WHOLE_NUMBERS + EXPONENT_BIAS;
        let biased = x.mul_add(x.constant(LOG2_E), x.constant(offset));
        let twos = biased - offset;
        let rest = twos.mul_add(x.constant(-LN_2_TAIL), twos.mul_add(x.constant(-LN_2_HEAD), x));
        let power_of_two = (biased.0.bitcast::<u64x8<S>>() << MANTISSA_BITS).bitcast();
        rest.polynomial(&INVERSE_FACTORIALS) * Self(power_of_two)
    }

    /// NaN unless the argument is positive, normal and finite.
    #[inline(always)]
    fn ln(self) -> Self {
        let (mantissa, exponent) = self.split_exponent();
        let twos = mantissa.if_below(SQRT_2, exponent, exponent + 1.0);
        let near_one = mantissa.if_below(SQRT_2, mantissa, mantissa * 0.5);
        let ratio = Self((near_one - 1.0).0 / (near_one + 1.0).0);
        ((ratio * ratio).polynomial(&ATANH_SERIES) * ratio).mul_add(self.constant(2.0), twos * LN_2)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn sign(self) -> Self {
        Self(self.constant(1.0).0.copysign(self.0))
    }
    #[inline(always)]
    fn if_below(self, bound: f64, then: Self, otherwise: Self) -> Self {
        Self(self.0.simd_lt(bound).select(then.0, otherwise.0))
    }
    #[inline(always)]
    fn none_reach(self, bound: f64) -> bool {
        self.0.simd_ge(bound).all_false()
    }

    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let bits: u64x8<S> = self.0.bitcast();
        let mantissa: f64x8<S> = (bits & ((1 << MANTISSA_BITS) - 1) | 1f64.to_bits()).bitcast();
        let exponent = Self((bits >> MANTISSA_BITS | WHOLE_NUMBERS.to_bits()).bitcast());
        let valid = self.0.simd_ge(f64::MIN_POSITIVE) & self.0.simd_lt(f64::INFINITY);
        let mantissa = Self(valid.select(mantissa, self.constant(f64::NAN).0));
        (mantissa, exponent - (WHOLE_NUMBERS + EXPONENT_BIAS))
    }

    #[inline(always)]
    fn map_with(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let (own, other) = (self.pack(), other.pack());
        let results: Pack = std::array::from_fn(|lane| function(own[lane], other[lane]));
        Self::load(self.0.simd, &results)
    }
    #[inline(always)]
    fn first(self) -> f64 {
        self.pack()[0]
    }
    #[inline(never)]
    fn isolated<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.simd.vectorize(
            #[inline(always)]
            || {
                // A vector on the stack makes the compiler align the frame, and with it every spill.
                std::hint::black_box(self);
                work()
            },
        )
    }
}
