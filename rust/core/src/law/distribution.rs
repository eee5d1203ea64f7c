//! Distribution functions, quantiles and moments of the laws.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, PI, SQRT_2};

use statrs::function::{beta::beta_reg, erf::erfc_inv};

use super::Moment;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Law {
    Normal,
    StudentT { nu: f64 },
}

impl Law {
    pub fn pdf(self, z: f64) -> f64 {
        match self {
            Self::Normal => (-0.5 * z * z).exp() / (2.0 * PI).sqrt(),
            Self::StudentT { nu } => {
                (t_log_constant(nu).0 - 0.5 * (nu + 1.0) * (z * z / (nu - 2.0)).ln_1p()).exp()
            }
        }
    }

    pub fn cdf(self, z: f64) -> f64 {
        match self {
            _ if z.is_nan() => z,
            Self::Normal => 0.5 * libm::erfc(-z / SQRT_2),
            Self::StudentT { .. } if z > 0.0 => 1.0 - self.cdf(-z),
            Self::StudentT { nu } => t_lower_tail(nu, z * z / (nu - 2.0)),
        }
    }

    /// For `probability` strictly between 0 and 1.
    pub fn quantile(self, probability: f64) -> f64 {
        match self {
            _ if probability == 0.5 => 0.0,
            _ if probability > 0.5 => -self.quantile(1.0 - probability),
            Self::Normal => -SQRT_2 * erfc_inv(2.0 * probability),
            Self::StudentT { .. } => {
                // Newton's method with both axes logarithmic, where a power tail is a straight line.
                let mut z = Self::Normal.quantile(probability);
                for _ in 0..100 {
                    let tail = self.cdf(z);
                    let change = (tail / probability).ln() * tail / (self.pdf(z) * -z);
                    z *= change.clamp(-2.0, 20.0).exp();
                    if change.abs() < 1e-10 {
                        break;
                    }
                }
                z
            }
        }
    }

    /// The partial moment `E[Z; Z < z]`.
    pub fn lower_mean(self, z: f64) -> f64 {
        match self {
            Self::Normal => -self.pdf(z),
            Self::StudentT { nu } => -self.pdf(z) * (nu - 2.0 + z * z) / (nu - 1.0),
        }
    }

    /// `E|Z|`.
    pub fn mean_size(self) -> Moment {
        match self {
            Self::Normal => (FRAC_2_PI.sqrt(), [0.0; 2]),
            Self::StudentT { nu } => {
                let (log_constant, slope) = t_log_constant(nu);
                let size = 2.0 * log_constant.exp() * (nu - 2.0) / (nu - 1.0);
                (size, [size * (slope + ((nu - 2.0) * (nu - 1.0)).recip()), 0.0])
            }
        }
    }

    /// `E[Z^2; Z < 0]`.
    pub fn downside_variance(self) -> Moment {
        (0.5, [0.0; 2])
    }

    /// `E exp(size |Z| + sign Z)`, which is infinite if a power tail meets a growing exponential.
    pub fn exponential_moment(self, size: f64, sign: f64) -> f64 {
        let half = |rate: f64, side: f64| match self {
            Self::Normal => (0.5 * rate * rate).exp() * self.cdf(rate),
            Self::StudentT { .. } if rate > 0.0 => f64::INFINITY,
            _ => integral_to_infinity(|z| (rate * z).exp() * self.pdf(side * z)),
        };
        half(size + sign, 1.0) + half(size - sign, -1.0)
    }
}

/// The logarithm of the unit-variance t density at zero, and its derivative by `nu`.
///
/// A difference of two log-gammas would lose the digits that the derivative by `1/nu` needs, so
/// the ratio of gammas comes from its asymptotic series, shifted up to where that is exact.
pub(super) fn t_log_constant(nu: f64) -> (f64, f64) {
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
fn t_lower_tail(nu: f64, ratio: f64) -> f64 {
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

/// The integral over the positive half-line, by the double-exponential rule.
fn integral_to_infinity(function: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 1.0 / 32.0;
    let terms = (-128..=128).map(|k| {
        let t = f64::from(k) * STEP;
        let z = (FRAC_PI_2 * t.sinh()).exp();
        function(z) * z * FRAC_PI_2 * t.cosh()
    });
    // Far out, an overflowing factor meets a density of zero.
    STEP * terms.filter(|term| !term.is_nan()).sum::<f64>()
}
