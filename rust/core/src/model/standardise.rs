//! Takes the units out of a series, so that estimates do not depend on them.

use crate::Result;
use crate::error::require;
use crate::numeric::sums::{largest_distance, mean_square};

/// `values * scale + centre` is the original series.
pub struct Standardised {
    pub values: Vec<f64>,
    pub centre: f64,
    pub scale: f64,
}

impl Standardised {
    /// Scales to a mean square of one around `centre`, from which some value must differ.
    pub fn new(values: Vec<f64>, centre: f64) -> Result<Self> {
        Self::check_range(largest_distance(&values, centre) + 0.0 * centre)?;
        let scale = mean_square(&values, centre).sqrt();
        Ok(Self::in_units_of(values, centre, scale))
    }

    /// Refuses a series whose largest distance from its centre is `reach`, if that is extreme.
    pub fn check_range(reach: f64) -> Result<()> {
        require!(
            (1e-30..=1e30).contains(&reach),
            "the series varies on a scale of {reach:.0e}, outside the supported 1e-30 to 1e30; \
             express it in other units"
        );
        Ok(())
    }

    pub fn in_units_of(mut values: Vec<f64>, centre: f64, scale: f64) -> Self {
        let factor = scale.recip();
        values.iter_mut().for_each(|value| *value = (*value - centre) * factor);
        Self { values, centre, scale }
    }

    /// The largest difference between values of `series` that rounding alone explains, once it
    /// has been differenced `differences` times.
    pub fn rounding(series: &[f64], differences: usize) -> f64 {
        64.0 * f64::EPSILON * largest_distance(series, 0.0) * f64::from(1 << differences)
    }
}
