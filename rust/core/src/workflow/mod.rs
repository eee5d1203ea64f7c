//! Work on many series or many origins, written once for every model.

pub mod backtest;
pub mod evaluation;
pub mod panel;
mod parallel;

pub use parallel::Workers;
