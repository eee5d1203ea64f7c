//! A curved path for Newton's first steps on a variance recursion.
//!
//! The data say much about `omega / (1 - beta)` and `alpha / (1 - beta)`, and little about `beta`, so
//! the valley of the likelihood bends. It is nearly straight in the square root of the first ratio, the
//! second ratio, and the square root of `1 - beta`. Those make poor coordinates at the boundary, so they
//! only shape the steps.

use super::Point;
use crate::numeric::linalg::Matrix;

/// The coordinates of `omega`, of each reaction to a shock, and of `beta`.
pub struct Curve {
    pub intercept: usize,
    pub reactions: Vec<usize>,
    pub decay: usize,
}

impl Curve {
    fn scaled(&self) -> impl Iterator<Item = usize> {
        self.reactions.iter().copied().chain([self.intercept])
    }

    /// The Hessian along the path.
    pub(super) fn hessian(&self, Point { x, gradient, .. }: &Point, plain: &Matrix) -> Matrix {
        let (mut hessian, j) = (plain.clone(), self.decay);
        let rest = 1.0 - x[j];
        hessian[(j, j)] -= 0.5 * gradient[j] / rest;
        for i in self.scaled() {
            let root = if i == self.intercept { 0.5 } else { 0.0 };
            hessian[(i, i)] += if i == self.intercept { root * gradient[i] / x[i] } else { 0.0 };
            hessian[(i, j)] += (root - 1.0) * gradient[i] / rest;
            hessian[(j, i)] = hessian[(i, j)];
            hessian[(j, j)] += (root - 1.5) * gradient[i] * x[i] / (rest * rest);
        }
        hessian
    }

    /// Bends a step from `x` onto the path.
    pub(super) fn bend(&self, x: &[f64], step: &mut [f64]) {
        let rest = 1.0 - x[self.decay];
        let turn = step[self.decay] / rest;
        let factor = (1.0 - 0.5 * turn).powi(2);
        for i in self.scaled() {
            let change = step[i] + turn * x[i];
            let moved = if i == self.intercept {
                x[i] * (1.0 + 0.5 * change / x[i]).powi(2)
            } else {
                x[i] + change
            };
            step[i] = moved * factor - x[i];
        }
        step[self.decay] = rest * (1.0 - factor);
    }
}
