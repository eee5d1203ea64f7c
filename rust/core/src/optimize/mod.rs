//! Constrained minimisation of a negative log-likelihood, eight points at a time.
//!
//! [`explore`] follows several starts at once with quasi-Newton steps. [`newton`] finishes one
//! of them, and judges it by the optimality conditions.

mod convex;
mod curve;
mod explore;
mod newton;
mod problem;
mod quadratic;
mod space;

pub use explore::{curvature_guess, explore};
pub use newton::{Optimum, best_optimum, better, improve, refine};
pub use problem::{Curvature, Objective, OneByOne, Point, Problem, Spread};
pub use space::{Polynomial, Space};
