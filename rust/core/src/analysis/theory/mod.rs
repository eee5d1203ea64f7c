//! What follows from a process or its autocovariances, without data.

mod arma;
mod factorisation;
pub mod prediction;
pub mod second_order;
pub mod simulation;

pub use arma::{Arma, Place, transfer};
pub use factorisation::moving_average_of;

use crate::limits::Limit;

pub const DEGREE: Limit = Limit { what: "the degree of the polynomial", most: 2000 };
pub const LAGS: Limit = Limit { what: "the number of lags", most: 1_000_000 };
