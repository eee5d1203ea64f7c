//! What an analyst does before choosing a model.

pub mod base;
pub mod bispectrum;
pub mod diagnostics;
pub mod estimators;
pub mod kernel;
pub mod roots;
pub mod spectral;
pub mod stats;
pub mod theory;
pub mod trend;
pub mod unit_root;
