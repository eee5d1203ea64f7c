//! Unit roots and stationarity.

mod dickey_fuller;
mod differences;
mod kpss;
mod law;
mod table;
mod variance_ratio;

pub use dickey_fuller::{adf, phillips_perron};
pub use differences::{
    differences_needed, few_lags, seasonal_differences_needed, seasonal_strength,
};
pub use kpss::kpss;
pub use law::Form;
pub use variance_ratio::variance_ratio;
