//! EGARCH: `ln h = omega + sum (alpha (|z| - E|z|) + gamma z) + sum beta ln h`.

use std::ops::Range;

use crate::Result;
use crate::linear::polynomial::{divide, stability_margin};
use crate::model::{Estimate, Parameters};
use crate::numeric::{Real, Storage};
use crate::optimize::{Polynomial, Space, Spread};
use crate::volatility::family::{Before, Family, Guess, Row, Scale, Variance, spread_over, sum};
use crate::volatility::history::History;
use crate::volatility::layout::{Layout, Shape};

pub struct Egarch;

/// The factor that each of the last `count` shocks contributes to `E h^power`, latest first. A log
/// variance is linear in the independent shocks before it. Factors that equal one are left off.
fn shock_factors(
    layout: &Layout,
    parameters: &[f64],
    power: f64,
    count: usize,
) -> impl Iterator<Item = f64> {
    let response = |weights: &Range<usize>| {
        let mut response: Vec<f64> =
            parameters[weights.clone()].iter().map(|weight| power * weight).collect();
        response.resize(count.max(weights.len()), 0.0);
        divide(&mut response, (1..).zip(parameters[layout.betas.clone()].iter().copied()));
        response
    };
    let law = layout.law(parameters);
    let mean_size = law.mean_size();
    response(&layout.alphas).into_iter().zip(response(&layout.gammas)).map(move |(size, sign)| {
        let negligible = size.abs() + sign.abs() < 1e-9
            && (law.tail_index().is_infinite() || size + sign.abs() <= 0.0);
        if negligible {
            1.0
        } else {
            law.exponential_moment(size, sign) * (-size * mean_size).exp()
        }
    })
}

/// `E h^power` over `exp(power E ln h)` under the stationary law.
fn long_run_factor(layout: &Layout, parameters: &[f64], power: f64) -> f64 {
    let margin = stability_margin(&parameters[layout.betas.clone()], 1.0);
    if margin < 1e-5 {
        return f64::INFINITY;
    }
    let count = ((25.0 / margin) as usize * layout.betas.len()).min(3_000_000);
    let mut factors = shock_factors(layout, parameters, power, count);
    factors
        .try_fold(1.0, |product, factor| factor.is_finite().then_some(product * factor))
        .unwrap_or(f64::INFINITY)
}

impl Family for Egarch {
    type Variance<T: Real, Sh: Shape> = Recursion<T, Sh>;
    const ASYMMETRIC: bool = true;
    const MOMENTS: usize = 1;
    const ALWAYS_USES_MOMENTS: bool = true;
    const KINKED: bool = true;
    const SPECIALISED: bool = true;
    const POSITIVE: bool = false;

    fn moments(layout: &Layout, parameters: &[f64]) -> [f64; 2] {
        [layout.law(parameters).mean_size(), 0.0]
    }

    fn check(_: &mut Layout, _: &mut Parameters) -> Result<()> {
        Ok(())
    }

    fn add_axes<'a>(layout: &'a Layout, space: &mut Space<'a>) {
        (layout.alphas.start..layout.betas.start)
            .for_each(|parameter| space.unbounded(parameter, 1.0));
        space.stable_coefficients(layout.betas.clone(), Polynomial::Autoregressive);
    }

    /// A log variance carries over to later ones through `beta` and, with the opposite sign of
    /// `alpha`, through the `z` that it scales. Where the two add up to more than one, the recursion
    /// never forgets its start and the likelihood is chaotic. The first round bounds that sum on
    /// average; the second rules out the negative coefficients that make it large.
    fn add_safeguards<'a>(layout: &'a Layout, round: usize, space: &mut Space<'a>) -> bool {
        let Layout { alphas, betas, .. } = layout;
        match round {
            0 => space.require(alphas.clone().chain(betas.clone()), move |values| {
                1.0 - (sum(values, betas)
                    - 0.5 * sum(values, alphas) * layout.law(values).mean_size())
                .abs()
            }),
            1 => [alphas, betas]
                .into_iter()
                .for_each(|lags| space.require(lags.clone(), move |values| sum(values, lags))),
            _ => return false,
        }
        true
    }

    fn start(layout: &Layout, guess: Guess, parameters: &mut [f64]) {
        spread_over(&mut parameters[layout.alphas.clone()], 1.8 * guess.reaction);
        spread_over(&mut parameters[layout.gammas.clone()], -0.3 * guess.reaction);
        spread_over(&mut parameters[layout.betas.clone()], guess.persistence);
    }

    fn omega_for(layout: &Layout, parameters: &[f64], variance: f64) -> f64 {
        variance.ln() * (1.0 - Self::persistence(layout, parameters))
    }

    fn rescale(layout: &Layout, factor: f64, estimate: &mut Estimate) {
        let shift = 2.0 * factor.ln();
        estimate.convert(
            layout.omega,
            1.0,
            shift * (1.0 - Self::persistence(layout, &estimate.parameters)),
        );
        layout
            .betas
            .clone()
            .for_each(|beta| estimate.information.couple(layout.omega, beta, -shift));
    }

    fn correct_expectations(layout: &Layout, parameters: &[f64], variances: &mut Vec<f64>) {
        let (mut factors, mut product) =
            (shock_factors(layout, parameters, 1.0, variances.len()), 1.0f64);
        for variance in variances.iter_mut().skip(1) {
            if product.is_finite() {
                product *= factors.next().unwrap_or(1.0);
            }
            *variance *= product;
        }
    }

    fn persistence(layout: &Layout, parameters: &[f64]) -> f64 {
        sum(parameters, &layout.betas)
    }

    fn typical_variance(layout: &Layout, parameters: &[f64]) -> f64 {
        let reversion = 1.0 - Self::persistence(layout, parameters);
        if reversion > 0.0 { (parameters[layout.omega] / reversion).exp() } else { 1.0 }
    }

    fn unconditional_variance(layout: &Layout, parameters: &[f64]) -> Option<f64> {
        let factor = long_run_factor(layout, parameters, 1.0);
        Some(if factor.is_finite() {
            Self::typical_variance(layout, parameters) * factor
        } else {
            factor
        })
    }

    fn kurtosis(layout: &Layout, parameters: &[f64]) -> f64 {
        let (law, second) = (layout.law(parameters), long_run_factor(layout, parameters, 2.0));
        let ratio = if second.is_finite() {
            second / long_run_factor(layout, parameters, 1.0).powi(2)
        } else {
            second
        };
        (law.downside(4.0) + law.upside(4.0)) * ratio
    }
}

// A row of history: the log variance, `|z| - E|z|`, `z`, its sign, one if there was a shock, then
// the derivatives of `z` and of the log variance by all slots.
const LOG_VARIANCE: usize = 0;
const SIZE: usize = 1;
const Z: usize = 2;
const SIGN: usize = 3;
const OBSERVED: usize = 4;
const SLOPES: usize = 5;

pub struct Recursion<T: Real, Sh: Shape> {
    shape: Sh,
    coefficients: <Sh::Storage as Storage>::Of<T>,
    history: History<T, Sh::Storage>,
    log_variance: T,
    inverse_deviation: T,
    slopes: <Sh::Storage as Storage>::Of<T>,
}

impl<T: Real, Sh: Shape> Variance<T, Sh> for Recursion<T, Sh> {
    #[inline(always)]
    fn new(shape: Sh, coefficients: &[T], before: Before<T>) -> Self {
        let (sizes, at, zero) =
            (shape.sizes(), shape.places::<Egarch>(), before.variance.constant(0.0));
        let width = SLOPES + 2 * at.of_variance;
        let mut row = Sh::Storage::filled(zero, width);
        row[LOG_VARIANCE] = before.variance.map(f64::ln);
        for k in 0..at.of_shock {
            row[SLOPES + at.of_variance + k] = before.slopes[k] * before.variance.recip();
        }
        Self {
            shape,
            coefficients: Sh::Storage::copied(&coefficients[..at.shapes], zero),
            history: History::new(&row, width, sizes.shock_lags.max(sizes.variance_lags)),
            log_variance: zero,
            inverse_deviation: zero,
            slopes: Sh::Storage::filled(zero, at.of_variance),
        }
    }

    #[inline(always)]
    fn predict(&mut self, regressors: Row) -> Scale<T> {
        let (sizes, at) = (self.shape.sizes(), self.shape.places::<Egarch>());
        let (c, slopes, slots) = (&*self.coefficients, &mut *self.slopes, at.of_variance);
        for k in 0..slots {
            slopes[k] = c[0].constant(-0.0);
        }
        let mut log_variance = regressors.intercept(sizes, at, c, slopes);
        for j in 0..sizes.variance_lags {
            let (past, beta) = (self.history.row(j + 1), c[at.beta + j]);
            log_variance = beta.mul_add(past[LOG_VARIANCE], log_variance);
            if Sh::SLOPES {
                slopes[at.beta + j] = slopes[at.beta + j] + past[LOG_VARIANCE];
            }
            for k in 0..slots {
                slopes[k] = beta.mul_add(past[SLOPES + slots + k], slopes[k]);
            }
        }
        for i in 0..sizes.shock_lags {
            let (past, alpha, gamma) = (self.history.row(i + 1), c[at.alpha + i], c[at.gamma + i]);
            log_variance = alpha.mul_add(past[SIZE], gamma.mul_add(past[Z], log_variance));
            if Sh::SLOPES {
                slopes[at.alpha + i] = slopes[at.alpha + i] + past[SIZE];
                slopes[at.gamma + i] = slopes[at.gamma + i] + past[Z];
                slopes[at.moment] = (-alpha).mul_add(past[OBSERVED], slopes[at.moment]);
            }
            let weight = alpha.mul_add(past[SIGN], gamma);
            for k in 0..slots {
                slopes[k] = weight.mul_add(past[SLOPES + k], slopes[k]);
            }
        }
        self.log_variance = log_variance;
        self.inverse_deviation = (log_variance * -0.5).exp();
        Scale {
            precision: self.inverse_deviation * self.inverse_deviation,
            elasticity: log_variance.constant(1.0),
        }
    }

    #[inline(always)]
    fn deviation(&self) -> T {
        self.inverse_deviation.recip()
    }

    #[inline(always)]
    fn slopes(&self) -> &[T] {
        &self.slopes
    }

    #[inline(always)]
    fn observe(&mut self, shock: T, shock_slopes: &[T], spread: Spread) {
        let at = self.shape.places::<Egarch>();
        let (sign, z) = (spread.sign_of(shock), shock * self.inverse_deviation);
        let row = self.history.push();
        (row[LOG_VARIANCE], row[Z], row[SIGN], row[OBSERVED]) =
            (self.log_variance, z, sign, z.constant(1.0));
        row[SIZE] = (shock * sign).mul_add(self.inverse_deviation, -self.coefficients[at.moment]);
        for k in 0..at.of_variance {
            row[SLOPES + k] = z * -0.5 * self.slopes[k];
            row[SLOPES + at.of_variance + k] = self.slopes[k];
        }
        for k in 0..at.of_shock {
            row[SLOPES + k] = shock_slopes[k].mul_add(self.inverse_deviation, row[SLOPES + k]);
        }
    }

    #[inline(always)]
    fn skip(&mut self) {
        let slots = self.shape.places::<Egarch>().of_variance;
        let row = self.history.push();
        row[..SLOPES + slots].fill(self.log_variance.constant(0.0));
        row[LOG_VARIANCE] = self.log_variance;
        row[SLOPES + slots..][..slots].copy_from_slice(&self.slopes[..slots]);
    }

    super::state_is_history!();
}
