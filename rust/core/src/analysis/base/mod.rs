//! What the subjects of analysis share.

mod centred;
mod order;
pub mod probability;
mod regression;
pub mod rolling;

pub use centred::{Centred, require_length};
pub use order::Order;
pub use regression::{REGRESSORS, Regression, Trend, lagged};
