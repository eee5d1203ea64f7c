//! EGARCH: `ln h = omega + sum (alpha (|z| - E|z|) + gamma z) + sum beta ln h`.

use std::ops::Range;

use super::family::{Family, Guess, Scale, Variance, spread_over};
use super::history::History;
use super::layout::{Layout, Shape};
use crate::Result;
use crate::law::{Law, Moment};
use crate::linear::polynomial::divide;
use crate::model::{Estimate, Parameters};
use crate::numeric::{Real, Storage};
use crate::optimize::{Polynomial, Space, Spread};

pub struct Egarch;

/// One minus the persistence.
fn reversion(layout: &Layout, parameters: &[f64]) -> f64 {
    1.0 - parameters[layout.betas.clone()].iter().sum::<f64>()
}

impl Family for Egarch {
    type Variance<T: Real, Sh: Shape> = Recursion<T, Sh>;
    const ASYMMETRIC: bool = true;
    const USES_MOMENT: bool = true;
    const KINKED: bool = true;

    fn law_moment(law: Law) -> Moment {
        law.mean_size()
    }

    fn check_held(_: &Layout, _: &Parameters) -> Result<()> {
        Ok(())
    }

    fn add_axes<'a>(layout: &'a Layout, _: f64, space: &mut Space<'a>) {
        (layout.omega..layout.betas.start).for_each(|parameter| space.unbounded(parameter, 1.0));
        space.stable_coefficients(layout.betas.clone(), Polynomial::Autoregressive);
    }

    /// A log variance carries over to later ones through `beta` and, with the opposite sign of
    /// `alpha`, through the `z` that it scales. Where the two add up to more than one, the recursion
    /// never forgets its start and the likelihood is chaotic. The first round bounds that sum on
    /// average; the second rules out the negative coefficients that make it large.
    fn add_safeguards<'a>(layout: &'a Layout, round: usize, space: &mut Space<'a>) -> bool {
        let sum = |values: &[f64], lags: &Range<usize>| values[lags.clone()].iter().sum::<f64>();
        let Layout { alphas, betas, .. } = layout;
        match round {
            0 => space.require(alphas.clone().chain(betas.clone()), move |values| {
                let through_z = 0.5 * sum(values, alphas) * layout.law(values).mean_size().0;
                1.0 - (sum(values, betas) - through_z).abs()
            }),
            1 => {
                space.require(alphas.clone(), move |values| sum(values, alphas));
                space.require(betas.clone(), move |values| sum(values, betas));
            }
            _ => return false,
        }
        true
    }

    fn target_variance(layout: &Layout, variance: f64, parameters: &mut [f64]) {
        parameters[layout.omega] = variance.ln() * reversion(layout, parameters);
    }

    fn start(layout: &Layout, guess: Guess, parameters: &mut [f64]) {
        spread_over(&mut parameters[layout.alphas.clone()], 1.8 * guess.reaction);
        spread_over(&mut parameters[layout.gammas.clone()], -0.3 * guess.reaction);
        spread_over(&mut parameters[layout.betas.clone()], guess.persistence);
    }

    fn typical_variance(layout: &Layout, parameters: &[f64]) -> f64 {
        let reversion = reversion(layout, parameters);
        if reversion > 0.0 { (parameters[layout.omega] / reversion).exp() } else { 1.0 }
    }

    fn rescale(layout: &Layout, factor: f64, estimate: &mut Estimate) {
        let shift = 2.0 * factor.ln();
        estimate.convert(layout.omega, 1.0, shift * reversion(layout, &estimate.parameters));
        let jacobian = &mut estimate.information.jacobian;
        for beta in layout.betas.clone() {
            let row = jacobian.row(layout.omega) - shift * jacobian.row(beta);
            jacobian.set_row(layout.omega, &row);
        }
    }

    /// A future log variance is linear in the independent shocks before it, so its exponential
    /// gains one factor from each.
    fn correct_expectations(layout: &Layout, parameters: &[f64], variances: &mut [f64]) {
        let response = |weights: &Range<usize>| {
            let mut response = parameters[weights.clone()].to_vec();
            response.resize(variances.len(), 0.0);
            divide(&mut response, (1..).zip(parameters[layout.betas.clone()].iter().copied()));
            response
        };
        let responses = response(&layout.alphas).into_iter().zip(response(&layout.gammas));
        let law = layout.law(parameters);
        let (mean_size, mut factor) = (law.mean_size().0, 1.0);
        for (variance, (size, sign)) in variances.iter_mut().skip(1).zip(responses) {
            if factor < f64::INFINITY && size.abs() + sign.abs() > 1e-300 {
                factor *= law.exponential_moment(size, sign) * (-size * mean_size).exp();
            }
            *variance *= factor;
        }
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

#[derive(Clone)]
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
    fn new(shape: Sh, coefficients: &[T], presample: T, presample_slopes: &[T]) -> Self {
        let (sizes, zero) = (shape.sizes(), presample.constant(0.0));
        let slots = Sh::if_slopes(Egarch::slots(sizes));
        let mut row = Sh::Storage::filled(zero, SLOPES + 2 * slots);
        row[LOG_VARIANCE] = presample.map(f64::ln);
        for k in 0..Sh::if_slopes(sizes.mean_slots()) {
            row[SLOPES + slots + k] = presample_slopes[k] * presample.recip();
        }
        Self {
            shape,
            coefficients: Sh::Storage::copied(&coefficients[..=Egarch::own_slots(sizes)], zero),
            history: History::new(
                &row,
                SLOPES + 2 * slots,
                sizes.shock_lags.max(sizes.variance_lags),
            ),
            log_variance: zero,
            inverse_deviation: zero,
            slopes: Sh::Storage::filled(zero, slots),
        }
    }

    #[inline(always)]
    fn predict(&mut self) -> Scale<T> {
        let sizes = self.shape.sizes();
        let (p, q) = (sizes.shock_lags, sizes.variance_lags);
        let (omega, slots) = (sizes.mean_slots(), Sh::if_slopes(Egarch::slots(sizes)));
        let (c, slopes) = (&*self.coefficients, &mut *self.slopes);
        let (zero, one) = (c[0].constant(0.0), c[0].constant(1.0));
        if Sh::SLOPES {
            for k in 0..omega {
                slopes[k] = zero;
            }
            (slopes[omega], slopes[slots - 1]) = (one, zero);
            for i in 1..p + 1 {
                let past = self.history.row(i);
                (slopes[omega + i], slopes[omega + p + i]) = (past[SIZE], past[Z]);
                slopes[slots - 1] = (-c[i]).mul_add(past[OBSERVED], slopes[slots - 1]);
            }
            for j in 1..q + 1 {
                slopes[omega + 2 * p + j] = self.history.row(j)[LOG_VARIANCE];
            }
        }
        let mut log_variance = c[0];
        for j in 1..q + 1 {
            let (past, beta) = (self.history.row(j), c[2 * p + j]);
            log_variance = beta.mul_add(past[LOG_VARIANCE], log_variance);
            for k in 0..slots {
                slopes[k] = beta.mul_add(past[SLOPES + slots + k], slopes[k]);
            }
        }
        for i in 1..p + 1 {
            let past = self.history.row(i);
            log_variance = c[i].mul_add(past[SIZE], c[p + i].mul_add(past[Z], log_variance));
            let weight = c[i].mul_add(past[SIGN], c[p + i]);
            for k in 0..slots {
                slopes[k] = weight.mul_add(past[SLOPES + k], slopes[k]);
            }
        }
        self.log_variance = log_variance;
        self.inverse_deviation = (log_variance * -0.5).exp();
        Scale { precision: self.inverse_deviation * self.inverse_deviation, elasticity: one }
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
        let sizes = self.shape.sizes();
        let slots = Sh::if_slopes(Egarch::slots(sizes));
        let sign = match spread {
            Spread::Apart => shock.sign(),
            Spread::Together => shock.constant(shock.first()).sign(),
        };
        let z = shock * self.inverse_deviation;
        let mean_size = self.coefficients[Egarch::own_slots(sizes)];
        let row = self.history.push();
        (row[LOG_VARIANCE], row[Z], row[SIGN], row[OBSERVED]) =
            (self.log_variance, z, sign, z.constant(1.0));
        row[SIZE] = (shock * sign).mul_add(self.inverse_deviation, -mean_size);
        for k in 0..slots {
            row[SLOPES + k] = z * -0.5 * self.slopes[k];
            row[SLOPES + slots + k] = self.slopes[k];
        }
        for k in 0..Sh::if_slopes(sizes.mean_slots()) {
            row[SLOPES + k] = shock_slopes[k].mul_add(self.inverse_deviation, row[SLOPES + k]);
        }
    }

    #[inline(always)]
    fn skip(&mut self) {
        let slots = Sh::if_slopes(Egarch::slots(self.shape.sizes()));
        let row = self.history.push();
        for k in 0..SLOPES + slots {
            row[k] = self.log_variance.constant(0.0);
        }
        row[LOG_VARIANCE] = self.log_variance;
        for k in 0..slots {
            row[SLOPES + slots + k] = self.slopes[k];
        }
    }

    #[inline(always)]
    fn history(&mut self) -> &mut History<T, Sh::Storage> {
        &mut self.history
    }
}
