//! The numerics of finseries. Nothing here knows about Python or about labels.
//!
//! `docs/architecture.md` explains how the parts fit together.

pub mod analysis;
pub mod arima;
pub mod counts;
pub mod error;
pub mod forecast;
pub mod interrupt;
pub mod law;
pub mod limits;
pub mod linear;
pub mod long_memory;
pub mod model;
pub mod nonlinear;
pub mod numeric;
pub mod optimize;
pub mod recipe;
pub mod record;
pub mod returns;
pub mod volatility;
pub mod workflow;

pub use error::{Error, Result};
