//! What an analyst does before choosing a model.

pub mod roots;
pub mod trend;
pub mod unit_root;
