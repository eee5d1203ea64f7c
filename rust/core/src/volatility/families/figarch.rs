//! FIGARCH: `h = omega / (1 - beta) + (1 - (1 - alpha B)(1 - B)^d / (1 - beta B)) e^2`, with the
//! weights of the squared shocks cut off after [`LAGS`] lags.
//!
//! Summing a thousand lags at each step would be slow. The weights of `1 - (1 - B)^d` are an
//! integral of geometric sequences, `sin(pi d) / pi * int exp((d - k) x) (1 - exp(-x))^d dx`, so a
//! quadrature rule turns their sum into a few dozen first-order recursions, to eleven digits.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::Result;
use crate::error::require;
use crate::model::Parameters;
use crate::numeric::{Arithmetic, Dual, Heap, Real, Storage};
use crate::optimize::{Space, Spread};
use crate::volatility::family::{
    Before, Family, Guess, Row, Scale, Variance, refuse_negative, sum,
};
use crate::volatility::layout::{Layout, Shape};
use crate::volatility::spec::Presample;

const LAGS: usize = 1000;
const NODES: usize = 40;

/// One geometric sequence `ratio^k`, with `ratio = exp(-rate)`.
struct Node {
    rate: f64,
    ratio: f64,
    /// The weight of the quadrature rule.
    width: f64,
    /// `ratio^(LAGS - 1)`, and the sum of `ratio^k` for `k` from 2 to `LAGS - 1`.
    last: f64,
    total: f64,
}

/// The trapezoidal rule after a substitution that makes both ends fall off double-exponentially.
static RULE: LazyLock<[Node; NODES]> = LazyLock::new(|| {
    const STEP: f64 = 0.35;
    std::array::from_fn(|j| {
        let s = STEP * j as f64 - 3.2;
        let rate = (s - (-s).exp()).exp() / LAGS as f64;
        let power = |k: usize| (-rate * k as f64).exp();
        let total = power(2) * (-rate * (LAGS - 2) as f64).exp_m1() / (-rate).exp_m1();
        let last = if power(LAGS - 1) < 1e-100 { 0.0 } else { power(LAGS - 1) };
        Node { rate, ratio: power(1), width: STEP * rate * (1.0 + (-s).exp()), last, total }
    })
});

pub struct Figarch;

/// `alpha`, `d` and `beta`; an absent one is zero.
fn trio(layout: &Layout, parameters: &[f64]) -> [f64; 3] {
    [&layout.alphas, &layout.extra, &layout.betas].map(|range| sum(parameters, range))
}

/// Baillie, Bollerslev and Mikkelsen's conditions: if none is negative, then no weight is.
fn conditions([alpha, d, beta]: [f64; 3]) -> [f64; 3] {
    let first = alpha - beta + d;
    [first, (2.0 - d) / 3.0 - alpha, beta * first - d * (alpha - 0.5 * (1.0 - d))]
}

/// The last weight of `1 - (1 - B)^d`, and the last and the sum of the squared shocks' weights.
#[inline(always)]
fn weights<N: Arithmetic>([alpha, d, beta]: [N; 3]) -> [N; 3] {
    let (mut fraction, mut weight) = (d, alpha - beta + d);
    let mut total = weight;
    for k in 2..=LAGS {
        let next = fraction * ((d.constant(k as f64 - 1.0) - d) * d.constant(1.0 / k as f64));
        (fraction, weight) = (next, beta.mul_add(weight, next - alpha * fraction));
        total = total + weight;
    }
    [fraction, weight, total]
}

impl Family for Figarch {
    type Variance<T: Real, Sh: Shape> = Recursion<T, Sh>;
    const ASYMMETRIC: bool = false;
    const EXTRA: &[&str] = &["d"];
    const MOMENTS: usize = 0;
    const KINKED: bool = false;
    const SPECIALISED: bool = false;

    fn moments(_: &Layout, _: &[f64]) -> [f64; 2] {
        [0.0; 2]
    }

    fn check(layout: &mut Layout, parameters: &mut Parameters) -> Result<()> {
        require!(
            layout.alphas.len().max(layout.betas.len()) <= 1,
            "FIGARCH takes p and q of 0 or 1"
        );
        for i in layout.betas.clone().chain(layout.extra.clone()) {
            let value = parameters.held[i].unwrap_or(0.0);
            let valid = (0.0..1.0).contains(&value) || value == 1.0 && i == layout.extra.start;
            require!(
                valid,
                "{} is held at {value}; it must lie between 0 and 1",
                parameters.names[i]
            );
        }
        refuse_negative(parameters, &[&layout.intercepts])
    }

    fn add_axes<'a>(layout: &'a Layout, space: &mut Space<'a>) {
        layout.alphas.clone().for_each(|alpha| space.bounded(alpha, -1.0, 1.0));
        layout.betas.clone().for_each(|beta| space.bounded(beta, 0.0, 0.9999));
        space.bounded(layout.extra.start, 0.0, 1.0);
        // Without an alpha, the other two conditions follow from the first.
        for k in 0..if layout.alphas.is_empty() { 1 } else { 3 } {
            space.require(layout.dynamics(), move |values| conditions(trio(layout, values))[k]);
        }
    }

    /// At either end of `d` it is a GARCH model, whose optimum can hide a better one in between.
    fn is_suspect(layout: &Layout, parameters: &[f64]) -> bool {
        !(0.1..0.8).contains(&parameters[layout.extra.start])
    }

    fn start(layout: &Layout, guess: Guess, parameters: &mut [f64]) {
        let d = if layout.betas.is_empty() {
            2.0 * guess.reaction
        } else {
            0.75 * guess.persistence.powi(16) + 0.3 * guess.reaction
        };
        let alpha = if layout.alphas.is_empty() || layout.betas.is_empty() {
            0.0
        } else {
            0.4 * (1.0 - d) * guess.persistence
        };
        parameters[layout.alphas.clone()].fill(alpha);
        parameters[layout.betas.clone()].fill((alpha + d - guess.reaction).max(0.0));
        parameters[layout.extra.start] = d.min(0.9);
    }

    fn omega_for(layout: &Layout, parameters: &[f64], variance: f64) -> f64 {
        let trio = trio(layout, parameters);
        variance * (1.0 - trio[2]) * (1.0 - weights(trio)[2]).max(1e-2)
    }

    fn persistence(layout: &Layout, parameters: &[f64]) -> f64 {
        let [alpha, d, _] = trio(layout, parameters);
        if d > 0.0 { 1.0 } else { alpha }
    }

    fn typical_variance(layout: &Layout, parameters: &[f64]) -> f64 {
        let trio = trio(layout, parameters);
        parameters[layout.omega] / (1.0 - trio[2]) / (1.0 - weights(trio)[2]).max(1e-3)
    }

    fn unconditional_variance(layout: &Layout, parameters: &[f64]) -> Option<f64> {
        Some(parameters[layout.omega] / (1.0 - Self::persistence(layout, parameters)))
            .filter(|variance| *variance >= 0.0)
            .or(Some(f64::INFINITY))
    }

    fn kurtosis(layout: &Layout, parameters: &[f64]) -> f64 {
        if Self::persistence(layout, parameters) >= 1.0 { f64::INFINITY } else { f64::NAN }
    }
}

/// A number with its derivatives by `alpha`, `d` and `beta`.
type Tracked<T> = Dual<T, 3>;

/// The weights applied to one input: the squared shocks, or one of their derivatives.
#[derive(Clone)]
struct Channel<T: Real> {
    /// A ring of the last `LAGS + 1` inputs.
    inputs: Vec<T>,
    /// Each node's sum over the lags from 2 to `LAGS - 1`.
    sums: [T; NODES],
    /// The previous step's sum of fractional weights, without the last lag, and its output.
    fractional: Tracked<T>,
    output: Tracked<T>,
}

pub struct Recursion<T: Real, Sh: Shape> {
    shape: Sh,
    coefficients: Vec<T>,
    trio: [Tracked<T>; 3],
    /// Each node's weight and its derivative by `d`.
    nodes: Vec<[T; 2]>,
    last_fraction: Tracked<T>,
    last_weight: Tracked<T>,
    /// The squared shocks first.
    channels: Vec<Channel<T>>,
    newest: usize,
    variance: T,
    slopes: Vec<T>,
}

impl<T: Real, Sh: Shape> Recursion<T, Sh> {
    #[inline(always)]
    fn position(&self, lag: usize) -> usize {
        (self.newest + lag - 1) % (LAGS + 1)
    }

    /// The sum of fractional weights over the lags from 1 to `LAGS - 1`.
    #[inline(always)]
    fn fractional(&self, channel: &Channel<T>) -> Tracked<T> {
        let mut sum =
            self.trio[1].scale_add(channel.inputs[self.newest], self.trio[1].constant(0.0));
        let mut other = [sum.value.constant(0.0); 2];
        for (weights, sums) in self.nodes.chunks_exact(2).zip(channel.sums.chunks_exact(2)) {
            (sum.value, sum.slopes[1]) = (
                weights[0][0].mul_add(sums[0], sum.value),
                weights[0][1].mul_add(sums[0], sum.slopes[1]),
            );
            other = [
                weights[1][0].mul_add(sums[1], other[0]),
                weights[1][1].mul_add(sums[1], other[1]),
            ];
        }
        (sum.value, sum.slopes[1]) = (sum.value + other[0], sum.slopes[1] + other[1]);
        sum
    }

    /// Takes in the next squared shock, whose derivatives are `factor` times `slopes`.
    #[inline(always)]
    fn record(&mut self, square: T, factor: T, slopes: Option<&[T]>) {
        let (latest, leaving, next) =
            (self.newest, self.position(LAGS - 1), self.position(LAGS + 1));
        for (k, channel) in self.channels.iter_mut().enumerate() {
            let (entering, leaving) = (channel.inputs[latest], channel.inputs[leaving]);
            for (sum, node) in channel.sums.iter_mut().zip(&*RULE) {
                *sum = leaving.mul_add(
                    sum.constant(-node.last),
                    entering.mul_add(sum.constant(node.ratio), *sum),
                ) * node.ratio;
            }
            channel.inputs[next] =
                if k == 0 { square } else { factor * slopes.unwrap_or(&self.slopes)[k - 1] };
        }
        self.newest = next;
    }
}

impl<T: Real, Sh: Shape> Variance<T, Sh> for Recursion<T, Sh> {
    #[inline(always)]
    fn new(shape: Sh, coefficients: &[T], before: Before<T>) -> Self {
        let (at, zero) = (shape.places::<Figarch>(), before.variance.constant(0.0));
        let mut trio = [Tracked::plain(zero); 3];
        for (k, (slot, next)) in [(at.alpha, at.gamma), (at.extra, at.moment), (at.beta, at.extra)]
            .into_iter()
            .enumerate()
        {
            (trio[k].value, trio[k].slopes[k]) =
                (if slot < next { coefficients[slot] } else { zero }, zero.constant(1.0));
        }
        let d = trio[1].value;
        let (sine, cosine) = (d.map(|d| (PI * d).sin() / PI), d.map(|d| (PI * d).cos()));
        let mut nodes = Heap::filled([zero; 2], NODES);
        for (weight, node) in nodes.iter_mut().zip(&*RULE) {
            let growth = node.rate.exp_m1().ln();
            let size = (d * growth).exp() * node.width;
            *weight = [sine * size, (sine * growth + cosine) * size];
        }
        let [last_fraction, last_weight, total] = weights(trio);
        let (coefficients, slopes) = (coefficients.to_vec(), Heap::filled(zero, at.of_variance));
        let mut recursion = Self {
            shape,
            coefficients,
            trio,
            nodes,
            last_fraction,
            last_weight,
            channels: Vec::new(),
            newest: 0,
            variance: zero,
            slopes,
        };
        let shocks = if before.rule == Some(Presample::Conditional) { 0.0 } else { 1.0 };
        for &input in std::iter::once(&before.variance).chain(&before.slopes[..at.of_shock]) {
            let input = input * shocks;
            let output = total.scale_add(input, total.constant(0.0));
            let mut channel = Channel {
                inputs: Heap::filled(input, LAGS + 1),
                sums: [zero; NODES],
                fractional: output,
                output,
            };
            for (sum, node) in channel.sums.iter_mut().zip(&*RULE) {
                *sum = input * node.total;
            }
            channel.fractional = recursion.fractional(&channel);
            recursion.channels.push(channel);
        }
        recursion
    }

    #[inline(always)]
    fn predict(&mut self, regressors: Row) -> Scale<T> {
        let (sizes, at, [alpha, _, beta]) =
            (self.shape.sizes(), self.shape.places::<Figarch>(), self.trio);
        let (last, beyond) = (self.position(LAGS), self.position(LAGS + 1));
        for k in 0..self.channels.len() {
            let fractional = self.fractional(&self.channels[k]);
            let channel = &mut self.channels[k];
            let carried = self.last_weight.scale_add(-channel.inputs[beyond], channel.output);
            let fresh = self
                .last_fraction
                .scale_add(channel.inputs[last], fractional - alpha * channel.fractional);
            channel.output =
                beta.mul_add(carried, (alpha - beta).scale_add(channel.inputs[self.newest], fresh));
            channel.fractional = fractional;
        }
        self.slopes.fill(beta.value.constant(0.0));
        let (gain, output) = ((-beta.value + 1.0).recip(), self.channels[0].output);
        let floor = regressors.intercept(sizes, at, &self.coefficients, &mut self.slopes) * gain;
        if Sh::SLOPES {
            for slope in &mut self.slopes[at.omega..at.alpha] {
                *slope = *slope * gain;
            }
            self.slopes[at.alpha..at.gamma].fill(output.slopes[0]);
            self.slopes[at.beta..at.extra].fill(floor.mul_add(gain, output.slopes[2]));
            self.slopes[at.extra] = output.slopes[1];
            for (slope, channel) in self.slopes.iter_mut().zip(&self.channels[1..]) {
                *slope = *slope + channel.output.value;
            }
        }
        self.variance = floor + output.value;
        let precision = self.variance.recip();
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
        self.record(shock * shock, shock + shock, Some(shock_slopes));
    }

    #[inline(always)]
    fn skip(&mut self) {
        self.record(self.variance, self.variance.constant(1.0), None);
    }

    fn snapshot(&self) -> Vec<f64> {
        let Channel { inputs, sums, fractional, output } = &self.channels[0];
        let (older, newer) = inputs.split_at(self.newest);
        newer
            .iter()
            .chain(older)
            .chain(sums)
            .chain([&fractional.value, &output.value])
            .map(|cell| cell.first())
            .collect()
    }

    #[inline(always)]
    fn restore(&mut self, snapshot: &[f64]) {
        self.newest = 0;
        let Channel { inputs, sums, fractional, output } = &mut self.channels[0];
        for (cell, &value) in inputs
            .iter_mut()
            .chain(sums)
            .chain([&mut fractional.value, &mut output.value])
            .zip(snapshot)
        {
            *cell = cell.constant(value);
        }
    }
}
