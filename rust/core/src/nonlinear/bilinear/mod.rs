//! The bilinear model, by its likelihood given the first values and zero shocks before them.

mod likelihood;
mod search;
mod smoothed;

use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;

use super::design::{Design, Equation, linear_prediction};
use super::recursive::{Dynamics, Recursive};
use crate::error::require;
use crate::forecast::{Process, StateReader};
use crate::model::{Estimate, Filtered, Fixed, Model, Parameters, Recipe, Series, numbered};
use crate::numeric::sums::{mean, mean_square, short_dot};
use crate::{Result, limits};
use likelihood::Feedback;
use search::Search;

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
        let mut estimate =
            Search { regression: &regression, feedback: &feedback, held: &held }.run()?;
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
