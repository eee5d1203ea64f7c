//! Linear time series tools that the models share.

pub mod autocovariance;
pub mod differencing;
pub mod estimators;
pub mod polynomial;
