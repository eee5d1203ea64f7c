//! Sample statistics.

pub mod correlation;
pub mod moments;
