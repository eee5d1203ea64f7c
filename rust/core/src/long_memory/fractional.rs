//! The second-order theory of `ar(B) (1 - B)^d y = ma(B) e`, and the fractional difference.

use std::f64::consts::PI;

use statrs::function::gamma::{digamma, ln_gamma};

use crate::analysis::theory::transfer;
use crate::error::require;
use crate::linear::autocovariance::convolution;
use crate::linear::polynomial::stability_margin;
use crate::numeric::{Arithmetic, Dual};
use crate::{Result, interrupt};

/// The most steps that an autoregressive response may take to die away.
const LONGEST_RESPONSE: usize = 2_000_000;

/// Applies `(1 - B)^d` to a series that was zero before its start.
pub fn difference(series: &[f64], d: f64) -> Vec<f64> {
    let next = |weight: &mut f64, k: usize| {
        Some(std::mem::replace(weight, *weight * (k as f64 - d) / (k + 1) as f64))
    };
    let weights: Vec<f64> =
        (0..series.len()).scan(1.0, next).take_while(|weight| *weight != 0.0).collect();
    convolution(&weights, series)
}

/// A process with shocks of variance one.
#[derive(Clone)]
pub struct Fractional {
    pub d: f64,
    pub ar: Vec<f64>,
    pub ma: Vec<f64>,
}

impl Fractional {
    pub fn spectral_density(&self, frequency: f64) -> f64 {
        let negated: Vec<f64> = self.ma.iter().map(|c| -c).collect();
        let arma =
            transfer(&negated, frequency).norm_sqr() / transfer(&self.ar, frequency).norm_sqr();
        (2.0 * (PI * frequency).sin().abs()).powf(-2.0 * self.d) * arma
    }

    /// At lags `0..=lags`.
    pub fn covariances(&self, lags: usize) -> Result<Vec<f64>> {
        Ok(self.carrying::<0>(lags, 0)?.into_iter().map(|covariance| covariance.value).collect())
    }

    /// The autocovariances with their derivatives by `K` of `d`, `ar` and `ma`, from number `first` on.
    ///
    /// Those of fractional noise have a closed form. Each polynomial is applied to them forwards and
    /// backwards, the autoregressive one from so far out that its start no longer shows.
    pub fn carrying<const K: usize>(&self, lags: usize, first: usize) -> Result<Vec<Dual<f64, K>>> {
        let seeded = |number: usize, value: f64| Dual::seeded(value, number, first);
        let (d, one, margin) = (seeded(0, self.d), Dual::plain(1.0), self.margin()?);
        let variance = (ln_gamma(1.0 - 2.0 * self.d) - 2.0 * ln_gamma(1.0 - self.d)).exp();
        let slope = 2.0 * variance * (digamma(1.0 - self.d) - digamma(1.0 - 2.0 * self.d));
        let mut both = vec![
            Dual { value: variance, slopes: d.slopes.map(|own| own * slope) };
            2 * margin + lags + 1
        ];
        for lag in 0..margin + lags {
            let k = one.constant(lag as f64);
            both[margin + lag + 1] = both[margin + lag] * ((k + d) * (k + one - d).recip());
        }
        (0..margin).for_each(|i| both[i] = both[2 * margin - i]);
        let ar: Vec<_> = (1..).zip(&self.ar).map(|(number, &c)| seeded(number, c)).collect();
        let ma: Vec<_> =
            (1 + ar.len()..).zip(&self.ma).map(|(number, &c)| seeded(number, c)).collect();
        for _ in 0..2 {
            let past = |coefficients: &[Dual<f64, K>], values: &[Dual<f64, K>], t: usize| {
                coefficients
                    .iter()
                    .zip(values[..t].iter().rev())
                    .fold(values[t], |sum, (c, earlier)| c.mul_add(*earlier, sum))
            };
            for t in (0..both.len()).rev() {
                interrupt::check_at(t)?;
                both[t] = past(&ma, &both, t);
            }
            for t in 0..both.len() {
                interrupt::check_at(t)?;
                both[t] = past(&ar, &both, t).flushed();
            }
            both.reverse();
        }
        Ok(both[margin..=margin + lags].to_vec())
    }

    /// The steps after which the response of the ARMA part is lost in rounding.
    fn margin(&self) -> Result<usize> {
        require!(
            self.d.abs() < 0.5 && stability_margin(&self.ar, 1.0) > 0.0,
            "the process is not stationary and causal; d must be between -0.5 and 0.5, and the AR roots outside the unit circle"
        );
        let (mut response, mut last_large) = (vec![1.0], 0);
        while response.len() <= last_large + self.ar.len() {
            let next: f64 =
                self.ar.iter().zip(response.iter().rev()).map(|(c, past)| c * past).sum();
            if next.abs() > 1e-18 {
                last_large = response.len();
            }
            require!(
                last_large < LONGEST_RESPONSE,
                "an AR root is too near the unit circle for a fractional model; difference the series instead"
            );
            response.push(next);
        }
        // Derivatives reach twice as far as the lags, even where the coefficients are zero.
        Ok(response.len() + self.ar.len() + self.ma.len())
    }
}
