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
use crate::optimize::{OneByOne, Problem, Space, explore, refine};
use crate::recipe::Recipe;
use crate::{Result, limits};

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

        let mut space = Space::new(held.clone());
        (0..variance).for_each(|i| space.unbounded(i, 1.0));
        let factors = frames
            .iter()
            .map(|(centre, unit)| values.iter().map(|y| (y - centre) / unit).collect());
        let mut likelihood = Likelihood::new(shape, &regression, factors.collect(), held[variance]);
        let mut objective = OneByOne::new(|at: &mut [f64], gradient: &mut [f64]| {
            Ok(likelihood.evaluate(at, gradient))
        });
        let mut problem = Problem::new(&space, &mut objective);
        let mut starts = vec![vec![0.0; held.len()]];
        for i in (shape.ma().start..variance).filter(|&i| held[i].is_none()).take(7) {
            starts.extend(
                [-0.4, 0.4].map(|value| {
                    (0..held.len()).map(|k| if k == i { value } else { 0.0 }).collect()
                }),
            );
        }
        let rough = explore(&mut problem, &starts, &curvature_guess(space.dimension(), terms))?;
        let best = refine(&mut problem, &rough)?;
        require!(
            best.is_some(),
            "the held values make the model non-invertible on this series, so that its shocks cannot be recovered"
        );
        let mut estimate = Estimate::at(best, &mut problem, terms)?;
        if estimate.status == Status::NotConverged {
            estimate.warning = Some("the likelihood is highest at or near the edge of the invertible models; use lower orders".into());
        }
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

/// The shocks follow `e[t] = u[t] - sum weight[j][t] e[t - j - 1]`, where `u` is what the linear
/// terms leave. One sweep back gives the derivative by each `u[t]`, and from those the gradient.
struct Likelihood<'a> {
    shape: Shape,
    regression: &'a Regression,
    /// The whole series, in the frame of each shock lag.
    factors: Vec<Vec<f64>>,
    variance: Option<f64>,
    weights: Vec<Vec<f64>>,
    shocks: Vec<f64>,
    work: Vec<f64>,
}

impl<'a> Likelihood<'a> {
    fn new(
        shape: Shape,
        regression: &'a Regression,
        factors: Vec<Vec<f64>>,
        variance: Option<f64>,
    ) -> Self {
        let blank = vec![0.0; regression.residual.len()];
        let weights = vec![blank.clone(); shape.memory().1];
        Self { shape, regression, factors, variance, weights, shocks: blank.clone(), work: blank }
    }

    /// Whether an error in the first shocks has died away by the end of the series. Otherwise the
    /// residuals are not the shocks, and a high likelihood is an accident of the sample.
    fn is_invertible(&self) -> bool {
        let (mut errors, mut growth) = (vec![1.0; self.weights.len()], 0.0);
        for t in 0..self.shocks.len() {
            let next =
                -self.weights.iter().zip(&errors).map(|(own, error)| own[t] * error).sum::<f64>();
            remember(&mut errors, next);
            if t % 16 == 15 || t + 1 == self.shocks.len() {
                let size = errors.iter().map(|error| error.abs()).sum::<f64>().max(1e-200);
                errors.iter_mut().for_each(|error| *error /= size);
                growth += size.ln();
            }
        }
        growth < 0.0
    }

    fn evaluate(&mut self, parameters: &mut [f64], gradient: &mut [f64]) -> f64 {
        let (shape, n) = (self.shape, self.shocks.len());
        let first = shape.memory().0;
        let add = |target: &mut [f64], weight: f64, other: &[f64]| {
            target.iter_mut().zip(other).for_each(|(value, other)| *value += weight * other);
        };
        for (j, weights) in self.weights.iter_mut().enumerate() {
            weights.fill(shape.ma().nth(j).map_or(0.0, |i| parameters[i]));
            for i in (0..shape.m).filter(|_| j < shape.s) {
                add(weights, parameters[shape.product(i, j)], &self.factors[j][first - i - 1..]);
            }
        }
        if !self.is_invertible() {
            return f64::NAN;
        }
        let Self { regression, factors, weights, shocks, work, .. } = self;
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
