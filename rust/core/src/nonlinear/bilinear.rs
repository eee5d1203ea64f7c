//! The bilinear model, by its likelihood given the first values and zero shocks before them.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;

use super::design::{Design, Equation, linear_prediction};
use super::recursive::{Dynamics, Recursive};
use crate::arima::starts::curvature_guess;
use crate::error::require;
use crate::forecast::{Process, StateReader};
use crate::linear::remember;
use crate::model::{
    Estimate, Filtered, Fixed, Model, Parameters, Regression, Series, Status, numbered,
};
use crate::numeric::sums::{dot, mean, mean_square, short_dot};
use crate::optimize::{OneByOne, Problem, Space, best_optimum, explore, refine};
use crate::recipe::Recipe;
use crate::{Result, limits};

/// How far below zero the [`growth`] of an estimate on the edge stays.
const MARGIN: f64 = 1e-9;

#[derive(Deserialize)]
pub struct BilinearSpec {
    order: [usize; 4],
    fixed: Option<Fixed>,
}

impl BilinearSpec {
    pub fn recipe(self) -> Result<Recipe> {
        let [p, q, m, s] = self.order;
        limits::ORDER.check(p.max(q).max(m).max(s))?;
        require!(
            m.min(s) >= 1,
            "m and s in order must be at least 1; without products the model is an ARIMA"
        );
        limits::PARAMETERS.check(2 + p + q + m * s)?;
        let products = (1..=m).flat_map(|i| (1..=s).map(move |j| format!("beta[{i},{j}]")));
        let names = ["const".into()].into_iter().chain(numbered("ar", p)).chain(numbered("ma", q));
        let names = names.chain(products).chain(["sigma2".into()]).collect();
        let parameters = Parameters::new(names, &self.fixed.unwrap_or_default())?;
        let shape = Shape { p, q, m, s };
        parameters.check_held([shape.variance()], |variance| variance > 0.0, "positive")?;
        Ok(Recipe::Model(Arc::new(Bilinear { shape, parameters })))
    }
}

#[derive(Clone, Copy)]
struct Shape {
    p: usize,
    q: usize,
    m: usize,
    s: usize,
}

impl Shape {
    fn ma(self) -> Range<usize> {
        self.p + 1..self.p + 1 + self.q
    }

    /// The parameter of the value `i + 1` steps back times the shock `j + 1` steps back.
    fn product(self, i: usize, j: usize) -> usize {
        self.ma().end + i * self.s + j
    }

    fn variance(self) -> usize {
        self.product(self.m, 0)
    }

    fn memory(self) -> (usize, usize) {
        (self.p.max(self.m), self.q.max(self.s))
    }
}

struct Bilinear {
    shape: Shape,
    parameters: Parameters,
}

impl Bilinear {
    fn dynamics(&self, parameters: &[f64]) -> Coefficients {
        Coefficients(self.shape, parameters.to_vec())
    }

    /// For each shock lag, the origin and the unit of the values that multiply it. A free MA
    /// coefficient absorbs the level of the series.
    fn frames(&self, values: &[f64]) -> Vec<(f64, f64)> {
        let is_free =
            |j: usize| self.shape.ma().nth(j).is_some_and(|i| self.parameters.held[i].is_none());
        let centres = (0..self.shape.s).map(|j| if is_free(j) { mean(values) } else { 0.0 });
        centres.map(|centre| (centre, mean_square(values, centre).sqrt())).collect()
    }
}

impl Model for Bilinear {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        self.shape.memory().0 + self.shape.memory().1 + self.parameters.free_count() + 1
    }

    fn estimate(&self, series: &Series, _: Option<&[f64]>) -> Result<Estimate> {
        series.require_varying()?;
        let (shape, values, first) = (self.shape, &series.values, self.shape.memory().0);
        let (linear, steps): (Vec<_>, Vec<_>) =
            ((0..=shape.p).collect(), (first..values.len()).collect());
        let equation = Equation { parameters: &linear, steps: &steps };
        let Design { regression, scale } = Design::new(values, &[equation], &self.parameters)?;
        let (frames, variance, terms) = (self.frames(values), shape.variance(), steps.len());
        let products =
            || (0..shape.m).flat_map(|i| (0..shape.s).map(move |j| (shape.product(i, j), j)));
        let mut held = self.parameters.held.clone();
        linear.iter().for_each(|&i| held[i] = held[i].map(|_| 0.0));
        products().for_each(|(i, j)| held[i] = held[i].map(|beta| beta * frames[j].1));
        held[variance] = held[variance].map(|sigma2| sigma2 / (scale * scale));

        let factors = frames
            .iter()
            .map(|(centre, unit)| values.iter().map(|y| (y - centre) / unit).collect());
        let feedback = Feedback { shape, factors: factors.collect() };
        let mut estimate = maximise(&regression, &feedback, &held)?;
        if held[variance].is_none() {
            estimate.add_profiled_variance(variance, terms);
        }
        regression.restore(scale, &mut estimate);
        for (i, j) in products() {
            let (centre, unit) = frames[j];
            estimate.convert(i, unit.recip(), 0.0);
            if let Some(ma) = shape.ma().nth(j) {
                estimate.parameters[ma] -= centre * estimate.parameters[i];
                estimate.information.couple(ma, i, -centre);
            }
        }
        estimate.convert(variance, scale * scale, 0.0);
        estimate.loglik -= terms as f64 * scale.ln();
        estimate.conditioned_on = first;
        Ok(estimate)
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        Recursive::filter(self.dynamics(parameters), series)
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        let persistence: f64 = parameters[1..=self.shape.p].iter().sum();
        let level = if persistence < 1.0 { parameters[0] / (1.0 - persistence) } else { 0.0 };
        Ok(Recursive::stationary(self.dynamics(parameters), level))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        Recursive::resume(self.dynamics(parameters), state)
    }
}

/// The best invertible model, in the units of the regression.
fn maximise(
    regression: &Regression,
    feedback: &Feedback,
    held: &[Option<f64>],
) -> Result<Estimate> {
    let (shape, terms) = (feedback.shape, regression.residual.len());
    let (variance, of_shocks) = (shape.variance(), shape.ma().start..shape.variance());
    let objective = |most_growth: f64| {
        let mut likelihood = Likelihood::new(regression, feedback, held[variance], most_growth);
        OneByOne::new(move |at: &mut [f64], gradient: &mut [f64]| {
            Ok(likelihood.evaluate(at, gradient))
        })
    };
    let unconstrained = || {
        let mut space = Space::new(held.to_vec());
        (0..variance).for_each(|i| space.unbounded(i, 1.0));
        space
    };
    let space = unconstrained();
    let mut starts = vec![vec![0.0; held.len()]];
    for i in of_shocks.clone().filter(|&i| held[i].is_none()).take(7) {
        starts.extend(
            [-0.4, 0.4]
                .map(|value| (0..held.len()).map(|k| if k == i { value } else { 0.0 }).collect()),
        );
    }
    let mut inside = objective(0.0);
    let mut problem = Problem::new(&space, &mut inside);
    let rough = explore(&mut problem, &starts, &curvature_guess(space.dimension(), terms))?;
    let best = refine(&mut problem, &rough)?;
    require!(
        best.is_some(),
        "the held values make the model non-invertible on this series, so that its shocks cannot be recovered"
    );
    let mut estimate = Estimate::at(best, &mut problem, terms)?;
    if estimate.status == Status::NotConverged {
        // The search has run into the edge. As a constraint the edge can be followed, but that
        // costs a pass for each parameter at every step, so it comes second.
        let mut edged = unconstrained();
        edged.require(of_shocks, |parameters| {
            let mut weights = feedback.blank();
            feedback.write(parameters, &mut weights);
            -growth(&weights) - MARGIN
        });
        let mut across = objective(f64::INFINITY);
        let mut problem = Problem::new(&edged, &mut across);
        let start = problem.evaluated(std::slice::from_ref(&estimate.parameters))?;
        let found = best_optimum(&mut problem, &start)?;
        if found.as_ref().is_some_and(|found| -found.value() > estimate.loglik - 1e-4) {
            estimate = Estimate::at(found, &mut problem, terms)?;
        }
    }
    if estimate.status == Status::NotConverged {
        estimate.warning = Some("the likelihood is highest at or near the edge of the invertible models; use lower orders".into());
    }
    Ok(estimate)
}

struct Coefficients(Shape, Vec<f64>);

impl Dynamics for Coefficients {
    fn memory(&self) -> (usize, usize) {
        self.0.memory()
    }

    fn predict(&self, values: &[f64], shocks: &[f64]) -> (f64, f64) {
        let Self(shape, parameters) = self;
        let product =
            |i: usize| values[i] * short_dot(&parameters[shape.product(i, 0)..][..shape.s], shocks);
        let mean = linear_prediction(&parameters[..=shape.p], values)
            + short_dot(&parameters[shape.ma()], shocks)
            + (0..shape.m).map(product).sum::<f64>();
        (mean, parameters[shape.variance()].sqrt())
    }
}

fn add(target: &mut [f64], weight: f64, other: &[f64]) {
    target.iter_mut().zip(other).for_each(|(value, other)| *value += weight * other);
}

/// The shocks follow `e[t] = u[t] - sum weight[j][t] e[t - j - 1]`, where `u` is what the linear
/// terms leave.
struct Feedback {
    shape: Shape,
    /// The whole series, in the frame of each shock lag.
    factors: Vec<Vec<f64>>,
}

impl Feedback {
    fn blank(&self) -> Vec<Vec<f64>> {
        let (first, lags) = self.shape.memory();
        vec![vec![0.0; self.factors[0].len() - first]; lags]
    }

    fn write(&self, parameters: &[f64], weights: &mut [Vec<f64>]) {
        let (shape, first) = (self.shape, self.shape.memory().0);
        for (j, weights) in weights.iter_mut().enumerate() {
            weights.fill(shape.ma().nth(j).map_or(0.0, |i| parameters[i]));
            for i in (0..shape.m).filter(|_| j < shape.s) {
                add(weights, parameters[shape.product(i, j)], &self.factors[j][first - i - 1..]);
            }
        }
    }
}

/// The logarithm of the factor by which an error in the first shocks grows, for each step. Unless
/// it is negative the residuals are not the shocks, and a high likelihood is an accident.
fn growth(weights: &[Vec<f64>]) -> f64 {
    let (mut errors, mut total, n) = (vec![1.0; weights.len()], 0.0, weights[0].len());
    for t in 0..n {
        let next = -weights.iter().zip(&errors).map(|(own, error)| own[t] * error).sum::<f64>();
        remember(&mut errors, next);
        if t % 16 == 15 || t + 1 == n {
            let size = errors.iter().map(|error| error.abs()).sum::<f64>().max(1e-200);
            errors.iter_mut().for_each(|error| *error /= size);
            total += size.ln();
        }
    }
    total / n as f64
}

/// One sweep back gives the derivative by each `u[t]`, and from those the gradient.
struct Likelihood<'a> {
    regression: &'a Regression,
    feedback: &'a Feedback,
    variance: Option<f64>,
    /// From this [`growth`] on, the likelihood is undefined.
    most_growth: f64,
    weights: Vec<Vec<f64>>,
    shocks: Vec<f64>,
    work: Vec<f64>,
}

impl<'a> Likelihood<'a> {
    fn new(
        regression: &'a Regression,
        feedback: &'a Feedback,
        variance: Option<f64>,
        most_growth: f64,
    ) -> Self {
        let (weights, work) = (feedback.blank(), vec![0.0; regression.residual.len()]);
        Self { regression, feedback, variance, most_growth, weights, shocks: work.clone(), work }
    }

    fn evaluate(&mut self, parameters: &mut [f64], gradient: &mut [f64]) -> f64 {
        let Self { regression, feedback, weights, shocks, work, .. } = self;
        let (shape, factors, n) = (feedback.shape, &feedback.factors, shocks.len());
        let first = shape.memory().0;
        feedback.write(parameters, weights);
        if !growth(weights).lt(&self.most_growth) {
            return f64::NAN;
        }
        shocks.copy_from_slice(&regression.residual);
        for (column, &i) in regression.columns.iter().zip(&regression.parameters) {
            add(shocks, -parameters[i], column);
        }
        for t in 0..n {
            shocks[t] -=
                (0..weights.len().min(t)).map(|j| weights[j][t] * shocks[t - j - 1]).sum::<f64>();
        }
        let square = mean_square(shocks, 0.0);
        let variance = self.variance.unwrap_or(square);
        parameters[shape.variance()] = variance;
        for t in (0..n).rev() {
            let later =
                (0..weights.len().min(n - 1 - t)).map(|j| weights[j][t + j + 1] * work[t + j + 1]);
            work[t] = shocks[t] / variance - later.sum::<f64>();
        }
        for (column, &i) in regression.columns.iter().zip(&regression.parameters) {
            gradient[i] = -dot(column, work);
        }
        for (j, by_weight) in weights.iter_mut().enumerate() {
            (0..n).for_each(|t| {
                by_weight[t] = if t > j { -work[t] * shocks[t - j - 1] } else { 0.0 }
            });
            shape.ma().nth(j).inspect(|&i| gradient[i] = by_weight.iter().sum());
            for i in (0..shape.m).filter(|_| j < shape.s) {
                gradient[shape.product(i, j)] = dot(by_weight, &factors[j][first - i - 1..]);
            }
        }
        0.5 * n as f64 * ((TAU * variance).ln() + square / variance)
    }
}
