//! The likelihood and its gradient, and the test of invertibility.

use std::f64::consts::TAU;

use super::Shape;
use crate::linear::remember;
use crate::model::Regression;
use crate::numeric::sums::{dot, mean_square};

fn add(target: &mut [f64], weight: f64, other: &[f64]) {
    target.iter_mut().zip(other).for_each(|(value, other)| *value += weight * other);
}

/// The shocks follow `e[t] = u[t] - sum weight[j][t] e[t - j - 1]`, where `u` is what the linear
/// terms leave.
pub struct Feedback {
    pub shape: Shape,
    /// The whole series, in the frame of each shock lag.
    pub factors: Vec<Vec<f64>>,
}

impl Feedback {
    pub fn blank(&self) -> Vec<Vec<f64>> {
        let (first, lags) = self.shape.memory();
        vec![vec![0.0; self.factors[0].len() - first]; lags]
    }

    pub fn write(&self, parameters: &[f64], weights: &mut [Vec<f64>]) {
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
pub fn growth(weights: &[Vec<f64>]) -> f64 {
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
pub struct Likelihood<'a> {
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
    pub fn new(
        regression: &'a Regression,
        feedback: &'a Feedback,
        variance: Option<f64>,
        most_growth: f64,
    ) -> Self {
        let (weights, work) = (feedback.blank(), vec![0.0; regression.residual.len()]);
        Self { regression, feedback, variance, most_growth, weights, shocks: work.clone(), work }
    }

    pub fn evaluate(&mut self, parameters: &mut [f64], gradient: &mut [f64]) -> f64 {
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
