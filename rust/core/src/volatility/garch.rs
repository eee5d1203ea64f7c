//! ARCH, GARCH and GJR: `h = omega + sum (alpha + gamma [e < 0]) e^2 + sum beta h`.

use super::family::{Family, Guess, Scale, Variance, spread_over};
use super::history::History;
use super::layout::{Layout, Shape};
use crate::Result;
use crate::error::require;
use crate::law::{Law, Moment};
use crate::model::{Estimate, Parameters};
use crate::numeric::{Real, Storage};
use crate::optimize::{Space, Spread};

/// The least `omega`, relative to the variance of the series.
const LEAST_OMEGA: f64 = 1e-10;

pub struct Garch<const LEVERAGE: bool>;

fn persistence(layout: &Layout, parameters: &[f64]) -> f64 {
    let sum = |range: &std::ops::Range<usize>| parameters[range.clone()].iter().sum::<f64>();
    let downside = layout.law(parameters).downside_variance().0;
    sum(&layout.alphas) + downside * sum(&layout.gammas) + sum(&layout.betas)
}

impl<const LEVERAGE: bool> Family for Garch<LEVERAGE> {
    type Variance<T: Real, Sh: Shape> = Recursion<T, Sh, LEVERAGE>;
    const ASYMMETRIC: bool = LEVERAGE;
    const USES_MOMENT: bool = false;
    const KINKED: bool = false;

    fn law_moment(law: Law) -> Moment {
        law.downside_variance()
    }

    fn check_held(layout: &Layout, parameters: &Parameters) -> Result<()> {
        let Parameters { names, held } = parameters;
        for i in [layout.omega].into_iter().chain(layout.alphas.clone()).chain(layout.betas.clone())
        {
            let value = held[i].unwrap_or(0.0);
            require!(
                value >= 0.0,
                "{} is held at {value}; below zero the variance could be negative",
                names[i]
            );
        }
        for (alpha, gamma) in layout.alphas.clone().zip(layout.gammas.clone()) {
            let sum = held[alpha].zip(held[gamma]).map_or(0.0, |(alpha, gamma)| alpha + gamma);
            require!(
                sum >= 0.0,
                "{} + {} is held at {sum}; below zero the variance could be negative",
                names[alpha],
                names[gamma]
            );
        }
        Ok(())
    }

    fn add_axes<'a>(layout: &'a Layout, variance: f64, space: &mut Space<'a>) {
        space.bounded(layout.omega, LEAST_OMEGA * variance, f64::INFINITY);
        layout.alphas.clone().for_each(|alpha| space.bounded(alpha, 0.0, f64::INFINITY));
        for (alpha, gamma) in layout.alphas.clone().zip(layout.gammas.clone()) {
            space.unbounded(gamma, 1.0);
            space.require([alpha, gamma], move |values| values[alpha] + values[gamma]);
        }
        layout.betas.clone().for_each(|beta| space.bounded(beta, 0.0, f64::INFINITY));
        space.require(layout.omega + 1..layout.shapes.start, |values| {
            1.0 - persistence(layout, values)
        });
    }

    fn target_variance(layout: &Layout, variance: f64, parameters: &mut [f64]) {
        parameters[layout.omega] = variance * (1.0 - persistence(layout, parameters)).max(1e-3);
    }

    fn start(layout: &Layout, guess: Guess, parameters: &mut [f64]) {
        if layout.betas.is_empty() {
            // Shocks alone carry the persistence, over all their lags.
            let each = (3.0 * guess.reaction).min(guess.persistence / layout.alphas.len() as f64);
            parameters[layout.alphas.clone()].fill(each);
            return;
        }
        let symmetric = if LEVERAGE { 0.6 } else { 1.0 };
        spread_over(&mut parameters[layout.alphas.clone()], symmetric * guess.reaction);
        spread_over(
            &mut parameters[layout.gammas.clone()],
            2.0 * (1.0 - symmetric) * guess.reaction,
        );
        spread_over(&mut parameters[layout.betas.clone()], guess.persistence - guess.reaction);
    }

    fn typical_variance(layout: &Layout, parameters: &[f64]) -> f64 {
        let shortfall = 1.0 - persistence(layout, parameters);
        let memory: f64 = parameters[layout.betas.clone()].iter().sum();
        // Without a long-run variance, start from the floor that calm shocks lead to.
        parameters[layout.omega]
            / if shortfall > 1e-6 { shortfall } else { (1.0 - memory).max(1e-6) }
    }

    fn rescale(layout: &Layout, factor: f64, estimate: &mut Estimate) {
        estimate.convert(layout.omega, factor * factor, 0.0);
    }
}

// A row of history: the variance, the squared shock, the share of that which is negative, the
// derivatives of the square by the mean's slots, then those of the variance by all slots.
const VARIANCE: usize = 0;
const SQUARE: usize = 1;
const NEGATIVE: usize = 2;
const SLOPES: usize = 3;

#[derive(Clone)]
pub struct Recursion<T: Real, Sh: Shape, const LEVERAGE: bool> {
    shape: Sh,
    coefficients: <Sh::Storage as Storage>::Of<T>,
    history: History<T, Sh::Storage>,
    variance: T,
    slopes: <Sh::Storage as Storage>::Of<T>,
}

impl<T: Real, Sh: Shape, const LEVERAGE: bool> Recursion<T, Sh, LEVERAGE> {
    /// The numbers of derivatives of a shock and of a variance.
    #[inline(always)]
    fn widths(shape: Sh) -> (usize, usize) {
        let sizes = shape.sizes();
        (Sh::if_slopes(sizes.mean_slots()), Sh::if_slopes(Garch::<LEVERAGE>::slots(sizes)))
    }

    #[inline(always)]
    fn record(&mut self, square: T, negative: T) -> &mut [T] {
        let (of_shock, of_variance) = Self::widths(self.shape);
        let row = self.history.push();
        (row[VARIANCE], row[SQUARE], row[NEGATIVE]) = (self.variance, square, negative);
        for k in 0..of_variance {
            row[SLOPES + of_shock + k] = self.slopes[k];
        }
        row
    }
}

impl<T: Real, Sh: Shape, const LEVERAGE: bool> Variance<T, Sh> for Recursion<T, Sh, LEVERAGE> {
    #[inline(always)]
    fn new(shape: Sh, coefficients: &[T], presample: T, presample_slopes: &[T]) -> Self {
        let (sizes, zero) = (shape.sizes(), presample.constant(0.0));
        let (of_shock, of_variance) = Self::widths(shape);
        let width = SLOPES + of_shock + of_variance;
        let mut row = Sh::Storage::filled(zero, width);
        (row[VARIANCE], row[SQUARE], row[NEGATIVE]) = (presample, presample, zero.constant(0.5));
        for k in 0..of_shock {
            (row[SLOPES + k], row[SLOPES + of_shock + k]) =
                (presample_slopes[k], presample_slopes[k]);
        }
        Self {
            shape,
            coefficients: Sh::Storage::copied(
                &coefficients[..=Garch::<LEVERAGE>::own_slots(sizes)],
                zero,
            ),
            history: History::new(&row, width, sizes.shock_lags.max(sizes.variance_lags)),
            variance: presample,
            slopes: Sh::Storage::filled(zero, of_variance),
        }
    }

    #[inline(always)]
    fn predict(&mut self) -> Scale<T> {
        let sizes = self.shape.sizes();
        let (of_shock, of_variance) = Self::widths(self.shape);
        let (p, q) = (sizes.shock_lags, sizes.variance_lags);
        let first_beta = Garch::<LEVERAGE>::own_slots(sizes) - q;
        let (c, slopes) = (&*self.coefficients, &mut *self.slopes);
        let mut variance = c[0];
        for i in 1..p + 1 {
            let past = self.history.row(i);
            let weight = if LEVERAGE { c[p + i].mul_add(past[NEGATIVE], c[i]) } else { c[i] };
            variance = weight.mul_add(past[SQUARE], variance);
            for k in 0..of_shock {
                slopes[k] = if i == 1 {
                    weight * past[SLOPES + k]
                } else {
                    weight.mul_add(past[SLOPES + k], slopes[k])
                };
            }
            if Sh::SLOPES {
                slopes[of_shock + i] = past[SQUARE];
                if LEVERAGE {
                    slopes[of_shock + p + i] = past[SQUARE] * past[NEGATIVE];
                }
            }
        }
        if Sh::SLOPES {
            slopes[of_shock] = variance.constant(1.0);
            for j in 0..q {
                slopes[of_shock + first_beta + j] = self.history.row(j + 1)[VARIANCE];
            }
        }
        for j in 0..q {
            let (past, beta) = (self.history.row(j + 1), c[first_beta + j]);
            variance = beta.mul_add(past[VARIANCE], variance);
            for k in 0..of_variance {
                slopes[k] = beta.mul_add(past[SLOPES + of_shock + k], slopes[k]);
            }
        }
        self.variance = variance;
        let precision = variance.recip();
        Scale { precision, elasticity: precision }
    }

    #[inline(always)]
    fn deviation(&self) -> T {
        self.variance.sqrt()
    }

    #[inline(always)]
    fn slopes(&self) -> &[T] {
        &self.slopes
    }

    #[inline(always)]
    fn observe(&mut self, shock: T, shock_slopes: &[T], _: Spread) {
        let of_shock = Self::widths(self.shape).0;
        let row = self
            .record(shock * shock, shock.if_below(0.0, shock.constant(1.0), shock.constant(0.0)));
        for k in 0..of_shock {
            row[SLOPES + k] = (shock + shock) * shock_slopes[k];
        }
    }

    #[inline(always)]
    fn skip(&mut self) {
        let downside = self.coefficients[Garch::<LEVERAGE>::own_slots(self.shape.sizes())];
        self.record(self.variance, downside);
    }

    #[inline(always)]
    fn history(&mut self) -> &mut History<T, Sh::Storage> {
        &mut self.history
    }
}
