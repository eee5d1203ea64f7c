//! Hypothesis tests of noise and residuals. Those of unit roots are in `unit_root`.

pub mod bds;
pub mod bispectral;
pub mod heteroskedasticity;
pub mod nonlinearity;
pub mod normality;
mod outcome;
pub mod portmanteau;
pub mod randomness;
mod resampling;
mod testable;

pub use outcome::Outcome;
pub use resampling::Resampling;
pub use testable::testable;
