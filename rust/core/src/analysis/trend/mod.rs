//! Trends and seasons.

mod classical;
mod curve;
pub mod differences;
pub mod loess;
pub mod regressors;
pub mod smoothing;

pub use classical::{Classical, classical};
pub use curve::Curve;
