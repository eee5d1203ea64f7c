//! The laws of standardised shocks. Each has mean zero and variance one.

pub mod density;
mod distribution;
mod shocks;

pub use distribution::Law;
pub use shocks::{Shocks, Stream};

use crate::Result;
use crate::error::require;
use crate::optimize::Space;

/// The most parameters that a law has.
pub const MOST_SHAPES: usize = 2;

/// A property of a law, with its derivatives by the law's parameters.
pub type Moment = (f64, [f64; MOST_SHAPES]);

/// A law before its parameters are known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LawKind {
    Normal,
    StudentT,
}

impl LawKind {
    pub const NAMES: [(&str, Self); 2] = [("normal", Self::Normal), ("t", Self::StudentT)];

    pub fn parameter_names(self) -> &'static [&'static str] {
        match self {
            Self::Normal => &[],
            Self::StudentT => &["nu"],
        }
    }

    pub fn with(self, shapes: &[f64]) -> Law {
        match self {
            Self::Normal => Law::Normal,
            Self::StudentT => Law::StudentT { nu: shapes[0] },
        }
    }

    /// Values typical of financial returns.
    pub fn start(self) -> &'static [f64] {
        match self {
            Self::Normal => &[],
            Self::StudentT => &[7.0],
        }
    }

    /// Adds the law's parameters, of which the first has index `first`.
    pub fn add_axes(self, space: &mut Space, first: usize) {
        match self {
            Self::Normal => {}
            // Through 1/nu the normal law is a near end of the range, not a far plateau.
            Self::StudentT => space.reciprocal(first, 2.01, 10_000.0),
        }
    }

    pub fn check_held(self, held: &[Option<f64>]) -> Result<()> {
        if let (Self::StudentT, [Some(nu)]) = (self, held) {
            require!(*nu > 2.0, "nu is held at {nu}, but a variance exists only for nu above 2");
        }
        Ok(())
    }
}
