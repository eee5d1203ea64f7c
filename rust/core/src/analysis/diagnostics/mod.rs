//! Hypothesis tests of noise and residuals. Those of unit roots are in `unit_root`.

pub mod heteroskedasticity;
pub mod normality;
mod outcome;
pub mod portmanteau;
pub mod randomness;
mod testable;

pub use outcome::Outcome;
pub use testable::testable;
