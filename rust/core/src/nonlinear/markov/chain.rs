//! The hidden chain: its transition matrix and its stationary law.

use crate::numeric::linalg::Matrix;
use crate::{Error, Result};

/// How far below zero a probability of staying may be. Derivatives at an estimate whose regime never
/// lasts are differences across that edge, beyond which the likelihood goes on smoothly.
const OVERSHOOT: f64 = 2e-3;
const ROUNDING: f64 = 1e-12;

/// The changes of regime, in the order of their parameters. Staying has the probability that is left.
pub fn moves(regimes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..regimes)
        .flat_map(move |from| (0..regimes).filter(move |&to| to != from).map(move |to| (from, to)))
}

#[derive(Clone)]
pub struct Chain {
    /// From the regime of a row to that of a column.
    pub transitions: Matrix,
    pub stationary: Vec<f64>,
    /// The inverse of `I - transitions + 1 1'`, whose columns sum to the stationary law.
    pub fundamental: Matrix,
}

impl Chain {
    /// `None` unless the probabilities are valid and the stationary law is unique.
    pub fn new(regimes: usize, probabilities: &[f64]) -> Option<Self> {
        let mut transitions = Matrix::identity(regimes, regimes);
        for ((from, to), &probability) in moves(regimes).zip(probabilities) {
            transitions[(from, to)] = probability;
            transitions[(from, from)] -= probability;
        }
        if transitions.min() < -OVERSHOOT || probabilities.iter().any(|&own| own < -ROUNDING) {
            return None;
        }
        transitions
            .iter_mut()
            .filter(|own| (-ROUNDING..0.0).contains(*own))
            .for_each(|own| *own = 0.0);
        let shifted = (Matrix::identity(regimes, regimes) - &transitions).add_scalar(1.0);
        let fundamental = shifted.lu().try_inverse().filter(|inverse| inverse.amax() < 1e13)?;
        let stationary = fundamental.row_sum().iter().map(|share| share.max(0.0)).collect();
        Some(Self { transitions, stationary, fundamental })
    }

    pub fn checked(regimes: usize, probabilities: &[f64]) -> Result<Self> {
        let advice = "the held probabilities split the regimes into groups that never meet; allow a move between them";
        Self::new(regimes, probabilities).ok_or_else(|| Error::Input(advice.into()))
    }

    /// The probabilities of the regimes one step later.
    pub fn step(&self, now: &[f64], next: &mut [f64]) {
        for (to, next) in next.iter_mut().enumerate() {
            *next =
                now.iter().enumerate().map(|(from, now)| now * self.transitions[(from, to)]).sum();
        }
    }
}
