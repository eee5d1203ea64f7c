//! The laws of standardised shocks. Each has mean zero and variance one.

pub mod density;
mod distribution;
mod ged;
mod shocks;
mod student;

pub use distribution::Law;
pub use shocks::{Shocks, Stream};

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::error::require;
use crate::optimize::Space;

/// The most parameters that a law has.
pub const MOST_SHAPES: usize = 2;

/// A law before its parameters are known.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LawKind {
    #[default]
    Normal,
    #[serde(rename = "t")]
    StudentT,
    SkewT,
    Ged,
}

impl LawKind {
    pub fn parameter_names(self) -> impl Iterator<Item = String> {
        ["nu", "skew"].into_iter().take(self.start().len()).map(String::from)
    }

    pub fn with(self, shapes: &[f64]) -> Law {
        match self {
            Self::Normal => Law::Normal,
            Self::StudentT => Law::StudentT { nu: shapes[0] },
            Self::SkewT => Law::SkewT { nu: shapes[0], skew: shapes[1] },
            Self::Ged => Law::Ged { nu: shapes[0] },
        }
    }

    /// Values typical of financial returns.
    pub fn start(self) -> &'static [f64] {
        match self {
            Self::Normal => &[],
            Self::StudentT => &[7.0],
            Self::SkewT => &[7.0, 0.0],
            Self::Ged => &[1.5],
        }
    }

    /// Whether the density can have a corner, or as good as one, at zero.
    pub fn is_kinked(self) -> bool {
        self == Self::Ged
    }

    /// Adds the law's parameters, of which the first has index `first`.
    pub fn add_axes(self, space: &mut Space, first: usize) {
        match self {
            Self::Normal => {}
            // Through 1/nu the normal law is a near end of the range, not a far plateau.
            Self::StudentT | Self::SkewT => space.reciprocal(first, 2.01, 10_000.0),
            // Below one, every observation would be a spike in the likelihood of the mean.
            Self::Ged => space.reciprocal(first, 1.01, 50.0),
        }
        if self == Self::SkewT {
            space.bounded(first + 1, -0.99, 0.99);
        }
    }

    pub fn check_held(self, held: &[Option<f64>]) -> Result<()> {
        if let Some(&Some(nu)) = held.first() {
            require!(
                self == Self::Ged || nu > 2.0,
                "nu is held at {nu}, but a variance exists only for nu above 2"
            );
            require!(
                self != Self::Ged || (0.1..=100.0).contains(&nu),
                "nu is held at {nu}; the GED needs it from 0.1 to 100"
            );
        }
        if let Some(&Some(skew)) = held.get(1) {
            require!(skew.abs() < 1.0, "skew is held at {skew}; it must lie between -1 and 1");
        }
        Ok(())
    }
}
