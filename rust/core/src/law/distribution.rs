//! Distribution functions, quantiles and moments of the laws.

use std::f64::consts::{PI, SQRT_2};

use libm::lgamma;
use statrs::function::erf::erfc_inv;

use super::student::Skewed;
use super::{ged, student};
use crate::numeric::calculus::{integral, integral_to_infinity, root};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Law {
    Normal,
    StudentT { nu: f64 },
    SkewT { nu: f64, skew: f64 },
    Ged { nu: f64 },
}

impl Law {
    /// The law of `-Z`.
    pub fn mirrored(self) -> Self {
        match self {
            Self::SkewT { nu, skew } => Self::SkewT { nu, skew: -skew },
            symmetric => symmetric,
        }
    }

    fn mode(self) -> f64 {
        if let Self::SkewT { nu, skew } = self { Skewed::new(nu, skew).mode() } else { 0.0 }
    }

    /// Moments of this order and above do not exist.
    pub fn tail_index(self) -> f64 {
        match self {
            Self::StudentT { nu } | Self::SkewT { nu, .. } => nu,
            Self::Normal | Self::Ged { .. } => f64::INFINITY,
        }
    }

    /// The log density, with its constants worked out once.
    pub fn log_density(self) -> impl Fn(f64) -> f64 {
        let (constant, shift, stretch) = match self {
            Self::Normal => (-0.5 * (2.0 * PI).ln(), 0.0, 1.0),
            Self::StudentT { nu } => (student::log_constant(nu).0, 0.0, 1.0),
            Self::SkewT { nu, skew } => {
                let Skewed { shift, stretch, .. } = Skewed::new(nu, skew);
                (student::log_constant(nu).0 + stretch.ln(), shift, stretch)
            }
            Self::Ged { nu } => (ged::log_constant(nu).0, 0.0, (-ged::log_scale(nu).0).exp()),
        };
        move |z| {
            let x = stretch * z + shift;
            constant
                + match self {
                    Self::Normal => -0.5 * x * x,
                    Self::StudentT { nu } => student::log_kernel(nu, x),
                    Self::SkewT { nu, skew } => {
                        student::log_kernel(nu, x / (1.0 + skew * x.signum()))
                    }
                    Self::Ged { nu } => -x.abs().powf(nu),
                }
        }
    }

    pub fn pdf(self, z: f64) -> f64 {
        self.log_density()(z).exp()
    }

    /// The partial moment `E[Z^k; Z < z]`, for `k` of 0, 1 or 2.
    pub fn lower_moment(self, k: u8, z: f64) -> f64 {
        match self {
            _ if z.is_nan() => z,
            _ if z > self.mode() => {
                let above = self.mirrored().lower_moment(k, (-z).min(self.mirrored().mode()));
                if k == 1 { above } else { 1.0 - above }
            }
            _ if z < -1e150 => 0.0,
            Self::Normal => match k {
                0 => 0.5 * libm::erfc(-z / SQRT_2),
                1 => -self.pdf(z),
                _ => self.cdf(z) - z * self.pdf(z),
            },
            Self::StudentT { nu } => student::lower_moment(nu, k, z),
            Self::SkewT { nu, skew } => student::skewed_lower_moment(nu, skew, k, z),
            Self::Ged { nu } => ged::lower_size(nu, k.into(), z) * if k == 1 { -1.0 } else { 1.0 },
        }
    }

    pub fn cdf(self, z: f64) -> f64 {
        self.lower_moment(0, z)
    }

    /// For `probability` strictly between 0 and 1.
    pub fn quantile(self, probability: f64) -> f64 {
        let below_mode = if let Self::SkewT { skew, .. } = self { 0.5 - 0.5 * skew } else { 0.5 };
        if probability > below_mode {
            -self.mirrored().lower_quantile(1.0 - probability)
        } else {
            self.lower_quantile(probability)
        }
    }

    fn lower_quantile(self, probability: f64) -> f64 {
        match self {
            Self::SkewT { nu, skew } => {
                let (Skewed { shift, stretch, .. }, side) = (Skewed::new(nu, skew), 1.0 - skew);
                (side * student::quantile(nu, (probability / side).min(0.5)) - shift) / stretch
            }
            _ if probability == 0.5 => 0.0,
            Self::Normal => -SQRT_2 * erfc_inv(2.0 * probability),
            Self::StudentT { nu } => student::quantile(nu, probability),
            Self::Ged { .. } => {
                let excess = |log_size: f64| (probability / self.cdf(-log_size.exp())).ln();
                -root(excess, -60.0, 30.0).exp()
            }
        }
    }

    /// `E[|Z|^power; Z < 0]`, which may be infinite.
    pub fn downside(self, power: f64) -> f64 {
        let gammas = lgamma(0.5 * (power + 1.0)) - 0.5 * PI.ln();
        match self {
            _ if power >= self.tail_index() => f64::INFINITY,
            Self::SkewT { .. } if power == 1.0 => -self.lower_moment(1, 0.0),
            Self::SkewT { .. } if power == 2.0 => self.lower_moment(2, 0.0),
            Self::SkewT { .. } => self.lower_expectation(0.0, |z| (-z).powf(power)),
            _ if power == 2.0 => 0.5,
            _ if power == 1.0 => -self.lower_moment(1, 0.0),
            Self::Normal => 0.5 * (gammas + 0.5 * power * 2f64.ln()).exp(),
            Self::StudentT { nu } => {
                0.5 * (gammas + 0.5 * power * (nu - 2.0).ln() + lgamma(0.5 * (nu - power))
                    - lgamma(0.5 * nu))
                .exp()
            }
            Self::Ged { nu } => ged::lower_size(nu, power, 0.0),
        }
    }

    /// `E[|Z|^power; Z > 0]`.
    pub fn upside(self, power: f64) -> f64 {
        self.mirrored().downside(power)
    }

    /// `E|Z|`.
    pub fn mean_size(self) -> f64 {
        2.0 * self.downside(1.0)
    }

    /// `E[function(Z); Z < bound]` by quadrature, split at the mode, where densities have corners.
    pub fn lower_expectation(self, bound: f64, function: impl Fn(f64) -> f64) -> f64 {
        let log_density = self.log_density();
        let weighted = |z: f64| function(z) * log_density(z).exp();
        let split = self.mode().min(bound);
        let beyond = if bound > split { integral(weighted, split, bound) } else { 0.0 };
        integral_to_infinity(|distance| weighted(split - distance)) + beyond
    }

    /// `E exp(size |Z| + sign Z)`, which is infinite if a heavy tail meets a growing exponential.
    pub fn exponential_moment(self, size: f64, sign: f64) -> f64 {
        let lower_half = |law: Self, rate: f64| match law {
            Self::Normal => (0.5 * rate * rate).exp() * law.cdf(rate),
            Self::Ged { nu } if rate > 0.0 && (nu < 1.0 || nu == 1.0 && rate >= SQRT_2) => {
                f64::INFINITY
            }
            _ if rate > 0.0 && law.tail_index().is_finite() => f64::INFINITY,
            _ => law.lower_expectation(0.0, |z| (-rate * z).exp()),
        };
        lower_half(self, size - sign) + lower_half(self.mirrored(), size + sign)
    }
}
