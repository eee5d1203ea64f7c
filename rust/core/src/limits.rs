//! Size limits, checked before allocating because a failed allocation aborts the process.

use crate::Result;
use crate::error::require;

pub struct Limit {
    pub what: &'static str,
    pub most: usize,
}

pub const ORDER: Limit = Limit { what: "the order", most: 100 };
pub const SEASONAL_ORDER: Limit = Limit { what: "the seasonal order", most: 10 };
pub const DIFFERENCES: Limit = Limit { what: "the number of differences", most: 5 };
pub const LONGEST_LAG: Limit = Limit { what: "the longest lag of the model", most: 10_000 };
pub const REGIMES: Limit = Limit { what: "the number of regimes", most: 10 };
pub const PARAMETERS: Limit = Limit { what: "the number of parameters", most: 250 };
pub const REGRESSORS: Limit = Limit { what: "the number of regressors", most: 500 };
pub const THREADS: Limit = Limit { what: "the number of threads", most: 1024 };
pub const FORECAST_ROWS: Limit =
    Limit { what: "the number of rows of forecasts", most: 100_000_000 };
pub const HORIZON: Limit = Limit { what: "the horizon", most: 100_000 };
pub const SIMULATED_VALUES: Limit = Limit { what: "paths * steps", most: 100_000_000 };

impl Limit {
    pub fn check(&self, size: usize) -> Result<()> {
        let Self { what, most } = *self;
        require!(size <= most, "{what} is {size}, above the limit of {most}; use a smaller one");
        Ok(())
    }
}
