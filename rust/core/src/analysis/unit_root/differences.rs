//! How many differences a series needs. These rules answer for any finite series.

use super::kpss;
use crate::analysis::trend::loess;
use crate::linear::autocovariance::{self, long_run_variance};
use crate::linear::differencing::Differencing;
use crate::numeric::sums::{largest_distance, mean, mean_square};

/// The 95% point of the limiting law of the KPSS statistic around a level.
const KPSS_FIVE_PERCENT: f64 = 0.461_361;
/// The strength above which Wang, Smith and Hyndman's measure calls for a seasonal difference.
const STRONG_SEASON: f64 = 0.64;
/// What rounding alone can do to values of at most one.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// The lags of KPSS when it chooses differences. More would cost it power on short series.
pub fn few_lags(length: usize) -> usize {
    (3.0 * (length as f64).sqrt() / 13.0) as usize
}

/// The differences, up to `most`, after which KPSS no longer rejects a steady level at 5%.
pub fn differences_needed(series: &[f64], most: usize) -> usize {
    let (mut values, mut rounding) = (within_one(series), ROUNDING);
    for taken in 0..most {
        let centre = mean(&values);
        if values.len() < 3 || largest_distance(&values, centre) <= rounding {
            return taken;
        }
        let centred: Vec<f64> = values.iter().map(|value| value - centre).collect();
        let lags = few_lags(values.len());
        let variance = long_run_variance(&autocovariance::sample(&centred, lags));
        if kpss::statistic(centred, variance) <= KPSS_FIVE_PERCENT {
            return taken;
        }
        values = Differencing { ordinary: 1, ..Default::default() }.apply(&values);
        rounding *= 2.0;
    }
    most
}

/// One if the season is strong, else zero.
pub fn seasonal_differences_needed(series: &[f64], period: usize) -> usize {
    usize::from(seasonal_strength(series, period) > STRONG_SEASON)
}

/// The share of the variance around the trend that a slowly changing season explains. It is zero
/// unless there are more than two periods.
pub fn seasonal_strength(series: &[f64], period: usize) -> f64 {
    if period < 2 || series.len() <= period.saturating_mul(2) {
        return 0.0;
    }
    let mut values = within_one(series);
    // A steep line would leak into the season at the ends. Seasonal differences give its slope
    // whatever the pattern.
    let changes = Differencing { ordinary: 0, seasonal: 1, period }.apply(&values);
    let (first, slope) = (values[0], mean(&changes) / period as f64);
    (0..values.len()).for_each(|t| values[t] = values[t] - first - slope * t as f64);
    if largest_distance(&values, 0.0) <= ROUNDING {
        return 0.0;
    }
    let (trend, season) = loess::trend_and_season(&values, period);
    let variance = |values: &[f64]| mean_square(values, mean(values));
    values.iter_mut().zip(trend).for_each(|(value, trend)| *value -= trend);
    let around_trend = variance(&values);
    values.iter_mut().zip(season).for_each(|(value, season)| *value -= season);
    (1.0 - variance(&values) / around_trend).max(0.0)
}

fn within_one(series: &[f64]) -> Vec<f64> {
    let largest = largest_distance(series, 0.0);
    series.iter().map(|value| if largest > 0.0 { value / largest } else { 0.0 }).collect()
}
