//! Student's t with unit variance, and Hansen's skewed form of it.

use std::f64::consts::PI;

use statrs::function::beta::beta_reg;

use super::Law;

/// The logarithm of the unit-variance t density at zero, and its derivative by `nu`.
///
/// A difference of two log-gammas would lose the digits that the derivative by `1/nu` needs, so
/// the ratio of gammas comes from its asymptotic series, shifted up to where that is exact.
pub fn log_constant(nu: f64) -> (f64, f64) {
    let (mut x, mut ratio, mut slope) = (0.5 * nu, 1.0, 0.0);
    while x < 16.0 {
        ratio *= x / (x + 0.5);
        slope += 0.5 / (x * (x + 0.5));
        x += 1.0;
    }
    const SERIES: [f64; 5] =
        [-1.0 / 8.0, 1.0 / 192.0, -1.0 / 640.0, 17.0 / 14336.0, -31.0 / 18432.0];
    let (mut value, mut power) = (0.0, x.recip());
    for (k, coefficient) in SERIES.iter().enumerate() {
        value += coefficient * power;
        slope -= (2 * k + 1) as f64 * coefficient * power / x;
        power /= x * x;
    }
    let value = value + 0.5 * (ratio * ratio * x / (PI * (nu - 2.0))).ln();
    (value, 0.5 * slope + (nu - 2.0 - 2.0 * x) / (4.0 * x * (nu - 2.0)))
}

/// `P(T < -t)` for Student's t, given `ratio = t^2 / nu`.
fn lower_tail(nu: f64, ratio: f64) -> f64 {
    if nu > 1e5 {
        // The continued fraction converges slowly here, while this transformation is exact to 1e-11.
        return Law::Normal.cdf(-((nu - 0.5) * ratio.ln_1p()).sqrt());
    }
    if ratio * nu < 1.0 {
        0.5 - 0.5 * beta_reg(0.5, 0.5 * nu, ratio / (1.0 + ratio))
    } else {
        0.5 * beta_reg(0.5 * nu, 0.5, (1.0 + ratio).recip())
    }
}

pub fn log_kernel(nu: f64, z: f64) -> f64 {
    -0.5 * (nu + 1.0) * (z * z / (nu - 2.0)).ln_1p()
}

/// `E[Z^k; Z < z]` for `k` of 0, 1 or 2, and `z` at most zero.
pub fn lower_moment(nu: f64, k: u8, z: f64) -> f64 {
    let ratio = z * z / (nu - 2.0);
    match k {
        0 => lower_tail(nu, ratio),
        1 => {
            -(log_constant(nu).0 - 0.5 * (nu - 1.0) * ratio.ln_1p()).exp() * (nu - 2.0) / (nu - 1.0)
        }
        _ => z * lower_moment(nu, 1, z) + lower_tail(nu - 2.0, ratio),
    }
}

/// For `probability` at most one half.
pub fn quantile(nu: f64, probability: f64) -> f64 {
    // Newton's method with both axes logarithmic, where a power tail is a straight line.
    let mut z = Law::Normal.quantile(probability);
    for _ in 0..if z == 0.0 { 0 } else { 100 } {
        let tail = lower_moment(nu, 0, z);
        let change = (tail / probability).ln() * tail / (Law::StudentT { nu }.pdf(z) * -z);
        z *= change.clamp(-2.0, 20.0).exp();
        if change.abs() < 1e-10 {
            break;
        }
    }
    z
}

/// A skewed `Z` is `(X - shift) / stretch`, where `X` is a t variable whose negative side is scaled
/// by `1 - skew` and whose positive side by `1 + skew`.
pub struct Skewed {
    pub shift: f64,
    pub stretch: f64,
    /// The derivatives of those two by `nu` and by `skew`.
    pub shift_slopes: [f64; 2],
    pub stretch_slopes: [f64; 2],
}

impl Skewed {
    pub fn new(nu: f64, skew: f64) -> Self {
        let (log_constant, slope) = log_constant(nu);
        let by_skew = 4.0 * log_constant.exp() * (nu - 2.0) / (nu - 1.0);
        let shift = skew * by_skew;
        let by_nu = shift * (slope + ((nu - 2.0) * (nu - 1.0)).recip());
        let stretch = (1.0 + 3.0 * skew * skew - shift * shift).sqrt();
        let stretch_slopes = [-shift * by_nu / stretch, (3.0 * skew - shift * by_skew) / stretch];
        Self { shift, stretch, shift_slopes: [by_nu, by_skew], stretch_slopes }
    }

    pub fn mode(&self) -> f64 {
        -self.shift / self.stretch
    }
}

/// `E[Z^k; Z < z]` of the skewed law, for `z` at most its mode.
pub fn skewed_lower_moment(nu: f64, skew: f64, k: u8, z: f64) -> f64 {
    let Skewed { shift, stretch, .. } = Skewed::new(nu, skew);
    let side = 1.0 - skew;
    let of_x = |k: u8| {
        side.powi(i32::from(k) + 1) * lower_moment(nu, k, (stretch * z + shift).min(0.0) / side)
    };
    match k {
        0 => of_x(0),
        1 => (of_x(1) - shift * of_x(0)) / stretch,
        _ => (of_x(2) - 2.0 * shift * of_x(1) + shift * shift * of_x(0)) / (stretch * stretch),
    }
}
