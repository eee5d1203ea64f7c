//! APARCH: `s = omega + sum alpha (|e| - gamma e)^delta + sum beta s`, where `s = h^(delta / 2)`.

use std::cell::RefCell;

use crate::Result;
use crate::error::require;
use crate::model::{Estimate, Parameters};
use crate::numeric::{Heap, Real, Storage};
use crate::optimize::{Space, Spread};
use crate::volatility::family::{
    Before, Family, Guess, Row, Scale, Variance, refuse_negative, resting_level, spread_over, sum,
};
use crate::volatility::history::History;
use crate::volatility::layout::{Layout, Shape};
use crate::volatility::spec::Presample;

/// At one, a `gamma` would have no derivative.
const LARGEST_GAMMA: f64 = 1.0 - 1e-6;

pub struct Aparch;

fn delta(layout: &Layout, parameters: &[f64]) -> f64 {
    parameters[layout.extra.start]
}

fn persistence(layout: &Layout, parameters: &[f64], [up, down]: [f64; 2]) -> f64 {
    let power = |base: f64| base.max(0.0).powf(delta(layout, parameters));
    let lags = parameters[layout.alphas.clone()].iter().zip(&parameters[layout.gammas.clone()]);
    let shocks =
        lags.map(|(alpha, gamma)| alpha * (up * power(1.0 - gamma) + down * power(1.0 + gamma)));
    shocks.sum::<f64>() + sum(parameters, &layout.betas)
}

impl Family for Aparch {
    type Variance<T: Real, Sh: Shape> = Recursion<T, Sh>;
    const ASYMMETRIC: bool = true;
    const EXTRA: &[&str] = &["delta"];
    const MOMENTS: usize = 2;
    const KINKED: bool = true;
    const SPECIALISED: bool = false;
    const NESTED_AT: Option<f64> = Some(2.0);

    fn moments(layout: &Layout, parameters: &[f64]) -> [f64; 2] {
        let (law, delta) = (layout.law(parameters), delta(layout, parameters));
        [law.upside(delta), law.downside(delta)]
    }

    fn check(layout: &mut Layout, parameters: &mut Parameters) -> Result<()> {
        for gamma in layout.gammas.clone() {
            let value = parameters.held[gamma].unwrap_or(0.0);
            require!(
                value.abs() <= 1.0,
                "{} is held at {value}; it must lie from -1 to 1",
                parameters.names[gamma]
            );
        }
        let delta = parameters.held[layout.extra.start].unwrap_or(2.0);
        require!(
            (0.05..=8.0).contains(&delta),
            "delta is held at {delta}; it must lie from 0.05 to 8"
        );
        refuse_negative(parameters, &[&layout.intercepts, &layout.alphas, &layout.betas])
    }

    fn add_axes<'a>(layout: &'a Layout, space: &mut Space<'a>) {
        layout.alphas.clone().for_each(|alpha| space.bounded(alpha, 0.0, f64::INFINITY));
        layout.gammas.clone().for_each(|gamma| space.bounded(gamma, -LARGEST_GAMMA, LARGEST_GAMMA));
        layout.betas.clone().for_each(|beta| space.bounded(beta, 0.0, f64::INFINITY));
        space.bounded(layout.extra.start, 0.3, 4.0);
        // A skewed law's moments take quadrature, and most moves leave them as they are.
        let known = RefCell::new((Vec::new(), [0.0; 2]));
        space.require(layout.dynamics(), move |values| {
            let (shapes, moments) = &mut *known.borrow_mut();
            if shapes[..] != values[layout.extra.start..] {
                (*shapes, *moments) =
                    (values[layout.extra.start..].to_vec(), Self::moments(layout, values));
            }
            1.0 - persistence(layout, values, *moments)
        });
    }

    /// Below a power of one, every shock near zero is a spike in the likelihood of the mean.
    fn add_safeguards<'a>(layout: &'a Layout, round: usize, space: &mut Space<'a>) -> bool {
        let Some(&least) = [1.0, 2.0].get(round) else { return false };
        space.require(layout.extra.clone(), move |values| delta(layout, values) - least);
        true
    }

    fn start(layout: &Layout, guess: Guess, parameters: &mut [f64]) {
        let reaction = if layout.betas.is_empty() {
            (3.0 * guess.reaction).min(guess.persistence)
        } else {
            guess.reaction
        };
        spread_over(&mut parameters[layout.alphas.clone()], reaction);
        parameters[layout.gammas.clone()].fill(0.2);
        spread_over(&mut parameters[layout.betas.clone()], guess.persistence - reaction);
        parameters[layout.extra.start] = 1.6;
    }

    fn omega_for(layout: &Layout, parameters: &[f64], variance: f64) -> f64 {
        variance.powf(0.5 * delta(layout, parameters))
            * (1.0 - Self::persistence(layout, parameters)).max(1e-3)
    }

    fn rescale(layout: &Layout, factor: f64, estimate: &mut Estimate) {
        for i in layout.intercepts.clone() {
            estimate.convert(i, factor.powf(delta(layout, &estimate.parameters)), 0.0);
            estimate.information.couple(
                i,
                layout.extra.start,
                estimate.parameters[i] * factor.ln(),
            );
        }
    }

    fn correct_expectations(layout: &Layout, parameters: &[f64], variances: &mut Vec<f64>) {
        if delta(layout, parameters) != 2.0 {
            variances.truncate(1);
        }
    }

    fn persistence(layout: &Layout, parameters: &[f64]) -> f64 {
        persistence(layout, parameters, Self::moments(layout, parameters))
    }

    fn typical_variance(layout: &Layout, parameters: &[f64]) -> f64 {
        resting_level(layout, parameters, Self::persistence(layout, parameters))
            .powf(2.0 / delta(layout, parameters))
    }

    fn unconditional_variance(layout: &Layout, parameters: &[f64]) -> Option<f64> {
        match Self::persistence(layout, parameters) < 1.0 - 1e-6 {
            true => (delta(layout, parameters) == 2.0)
                .then(|| Self::typical_variance(layout, parameters)),
            false => Some(f64::INFINITY),
        }
    }

    fn kurtosis(_: &Layout, _: &[f64]) -> f64 {
        f64::NAN
    }
}

// A row of history: `s`, the power `|e|^delta`, the shares of that which count as positive, as
// negative and as neither, one if the shares are expectations, the power's own derivative by
// `delta`, then the derivatives of the power and of `s`.
const LEVEL: usize = 0;
const POWER: usize = 1;
const SHARES: usize = 2;
const SKIPPED: usize = 5;
const BY_DELTA: usize = 6;
const SLOPES: usize = 7;

/// For one lag and each side, `(1 -+ gamma)^delta` with its derivatives by `gamma` and `delta`.
type Tilt<T> = [[T; 3]; 2];

pub struct Recursion<T: Real, Sh: Shape> {
    shape: Sh,
    coefficients: Vec<T>,
    tilts: Vec<Tilt<T>>,
    /// `2 / delta`.
    exponent: T,
    history: History<T, Heap>,
    level: T,
    precision: T,
    level_slopes: Vec<T>,
    /// As `level_slopes`, with the effect of `delta` on the way from `s` to the variance.
    slopes: Vec<T>,
}

impl<T: Real, Sh: Shape> Recursion<T, Sh> {
    /// Starts this step's row with what does not depend on the shock.
    #[inline(always)]
    fn record(&mut self, power: T, shares: [T; 2], skipped: f64) -> &mut [T] {
        let (at, zero) = (self.shape.places::<Aparch>(), power.constant(0.0));
        let row = self.history.push();
        row[..SLOPES].copy_from_slice(&[
            self.level,
            power,
            shares[0],
            shares[1],
            zero,
            zero.constant(skipped),
            zero,
        ]);
        row[SLOPES + at.of_shock..][..at.of_variance].copy_from_slice(&self.level_slopes);
        row
    }
}

impl<T: Real, Sh: Shape> Variance<T, Sh> for Recursion<T, Sh> {
    #[inline(always)]
    fn new(shape: Sh, coefficients: &[T], before: Before<T>) -> Self {
        let (sizes, at, zero) =
            (shape.sizes(), shape.places::<Aparch>(), before.variance.constant(0.0));
        let delta = coefficients[at.extra];
        let mut tilts = Heap::filled([[zero; 3]; 2], sizes.shock_lags);
        for (tilt, &gamma) in tilts.iter_mut().zip(&coefficients[at.gamma..]) {
            for (side, sign) in tilt.iter_mut().zip([-1.0, 1.0]) {
                let base = (gamma * sign + 1.0).map(|base| if base == 0.0 { 1e-200 } else { base });
                let power = base.map_with(delta, f64::powf);
                *side = [power, power * delta * base.recip() * sign, power * base.map(f64::ln)];
            }
        }
        let level = before.variance.map_with(delta * 0.5, f64::powf);
        let by_delta = level * before.variance.map(f64::ln) * 0.5;
        let shares = match before.rule {
            None => [coefficients[at.moment], coefficients[at.moment + 1], zero],
            Some(Presample::Sample) => [zero + 0.5, zero + 0.5, zero],
            Some(Presample::Backcast) => [zero, zero, zero + 1.0],
            Some(Presample::Conditional) => [zero; 3],
        };
        let width = SLOPES + at.of_shock + at.of_variance;
        let mut row = Heap::filled(zero, width);
        (row[LEVEL], row[POWER], row[BY_DELTA]) = (level, level, by_delta);
        row[SHARES..SKIPPED].copy_from_slice(&shares);
        for k in 0..at.of_shock {
            row[SLOPES + k] = before.slopes[k] * level * delta * before.variance.recip() * 0.5;
            row[SLOPES + at.of_shock + k] = row[SLOPES + k];
        }
        if Sh::SLOPES {
            row[SLOPES + at.of_shock + at.extra] = by_delta;
        }
        Self {
            shape,
            coefficients: coefficients.to_vec(),
            tilts,
            exponent: delta.recip() * 2.0,
            history: History::new(&row, width, sizes.shock_lags.max(sizes.variance_lags)),
            level,
            precision: zero,
            level_slopes: Heap::filled(zero, at.of_variance),
            slopes: Heap::filled(zero, at.of_variance),
        }
    }

    #[inline(always)]
    fn predict(&mut self, regressors: Row) -> Scale<T> {
        let (sizes, at) = (self.shape.sizes(), self.shape.places::<Aparch>());
        let (c, slopes) = (&*self.coefficients, &mut *self.level_slopes);
        slopes.fill(c[0].constant(0.0));
        let mut level = regressors.intercept(sizes, at, c, slopes);
        for (i, [up, down]) in self.tilts.iter().enumerate() {
            let (past, alpha) = (self.history.row(i + 1), c[at.alpha + i]);
            let tilt =
                past[SHARES].mul_add(up[0], past[SHARES + 1].mul_add(down[0], past[SHARES + 2]));
            level = (alpha * tilt).mul_add(past[POWER], level);
            if Sh::SLOPES {
                for k in 0..at.of_shock {
                    slopes[k] = (alpha * tilt).mul_add(past[SLOPES + k], slopes[k]);
                }
                let term = alpha * past[POWER];
                slopes[at.alpha + i] = tilt.mul_add(past[POWER], slopes[at.alpha + i]);
                for (slot, k) in [(at.gamma + i, 1), (at.extra, 2)] {
                    slopes[slot] = term.mul_add(
                        past[SHARES].mul_add(up[k], past[SHARES + 1] * down[k]),
                        slopes[slot],
                    );
                }
                slopes[at.extra] = (alpha * tilt).mul_add(past[BY_DELTA], slopes[at.extra]);
                for (slot, side) in (at.moment..at.of_variance).zip([up, down]) {
                    slopes[slot] = (term * past[SKIPPED]).mul_add(side[0], slopes[slot]);
                }
            }
        }
        for j in 0..sizes.variance_lags {
            let (past, beta) = (self.history.row(j + 1), c[at.beta + j]);
            level = beta.mul_add(past[LEVEL], level);
            if Sh::SLOPES {
                slopes[at.beta + j] = slopes[at.beta + j] + past[LEVEL];
            }
            for (slope, &earlier) in slopes.iter_mut().zip(&past[SLOPES + at.of_shock..]) {
                *slope = beta.mul_add(earlier, *slope);
            }
        }
        let log_variance = level.ln() * self.exponent;
        if Sh::SLOPES {
            self.slopes.copy_from_slice(slopes);
            self.slopes[at.extra] = self.slopes[at.extra] - level * log_variance * 0.5;
        }
        (self.level, self.precision) = (level, (-log_variance).exp());
        Scale { precision: self.precision, elasticity: self.exponent * level.recip() }
    }

    #[inline(always)]
    fn deviation(&self) -> T {
        self.precision.sqrt().recip()
    }

    #[inline(always)]
    fn slopes(&self) -> &[T] {
        &self.slopes
    }

    #[inline(always)]
    fn observe(&mut self, shock: T, shock_slopes: &[T], spread: Spread) {
        let (at, delta) =
            (self.shape.places::<Aparch>(), self.coefficients[self.shape.places::<Aparch>().extra]);
        // The tiny addend keeps a shock of exactly zero finite.
        let size = shock.abs() + 1e-280;
        let (log_size, sign) = (size.ln(), spread.sign_of(shock));
        let (power, positive) = ((delta * log_size).exp(), sign * 0.5 + 0.5);
        let row = self.record(power, [positive, -positive + 1.0], 0.0);
        row[BY_DELTA] = power * log_size;
        let by_shock =
            size.if_below(1e-200, size.constant(0.0), delta * power * sign * size.recip());
        for k in 0..at.of_shock {
            row[SLOPES + k] = by_shock * shock_slopes[k];
        }
    }

    #[inline(always)]
    fn skip(&mut self) {
        let at = self.shape.places::<Aparch>();
        let shares = [self.coefficients[at.moment], self.coefficients[at.moment + 1]];
        self.record(self.level, shares, 1.0)
            .copy_within(SLOPES + at.of_shock..SLOPES + 2 * at.of_shock, SLOPES);
    }

    super::state_is_history!();
}
