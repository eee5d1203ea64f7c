//! Unit roots and stationarity.

mod differences;
mod kpss;

pub use differences::{differences_needed, seasonal_differences_needed, seasonal_strength};
