//! The generalised error law: a density in proportion to `exp(-|z / scale|^nu)`.

use libm::lgamma;
use statrs::function::gamma::{digamma, gamma_ur};

/// The logarithm of the scale that gives unit variance, and its derivative by `nu`.
pub fn log_scale(nu: f64) -> (f64, f64) {
    let slope = (3.0 * digamma(3.0 / nu) - digamma(1.0 / nu)) / (2.0 * nu * nu);
    (0.5 * (lgamma(1.0 / nu) - lgamma(3.0 / nu)), slope)
}

/// The logarithm of the density at zero, and its derivative by `nu`.
pub fn log_constant(nu: f64) -> (f64, f64) {
    let (scale, scale_slope) = log_scale(nu);
    (
        (0.5 * nu).ln() - scale - lgamma(1.0 / nu),
        nu.recip() - scale_slope + digamma(1.0 / nu) / (nu * nu),
    )
}

fn kernel(nu: f64, z: f64) -> f64 {
    (nu * (z.abs().ln() - log_scale(nu).0)).exp()
}

/// `E[|Z|^power; Z < z]` for `z` at most zero.
pub fn lower_size(nu: f64, power: f64, z: f64) -> f64 {
    let (shape, kernel) = ((power + 1.0) / nu, kernel(nu, z));
    let beyond = match kernel {
        // The leading term of the series; the library takes arguments this small for zero.
        ..1e-14 => {
            1.0 - ((power + 1.0) * (z.abs().ln() - log_scale(nu).0) - lgamma(shape + 1.0)).exp()
        }
        f64::INFINITY => 0.0,
        _ => gamma_ur(shape, kernel),
    };
    0.5 * beyond * (power * log_scale(nu).0 + lgamma(shape) - lgamma(1.0 / nu)).exp()
}
