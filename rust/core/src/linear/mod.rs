//! Linear time series tools that the models share.

pub mod autocovariance;
pub mod differencing;
pub mod estimators;
pub mod polynomial;

/// Puts `value` in front of the latest values, and drops the oldest.
#[inline]
pub fn remember<T>(latest: &mut [T], mut value: T) {
    latest.iter_mut().for_each(|own| std::mem::swap(own, &mut value));
}
