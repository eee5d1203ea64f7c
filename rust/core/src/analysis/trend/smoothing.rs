//! Trends by local averages.

use crate::Result;
use crate::analysis::base::{require_length, rolling};

/// NaN where the window does not fit. An even window is centred by giving half a weight to each
/// end of one more value.
pub fn moving_average(series: &[f64], window: usize, centred: bool) -> Result<Vec<f64>> {
    let straddles = centred && window.is_multiple_of(2);
    let purpose = format!("a window of {window}");
    require_length(series.len(), window + usize::from(straddles), &purpose)?;
    let mut means = rolling::means(series, window);
    if straddles {
        means = means.windows(2).map(|pair| 0.5 * pair[0] + 0.5 * pair[1]).collect();
    }
    let mut averages = vec![f64::NAN; if centred { window / 2 } else { window - 1 }];
    averages.extend(means);
    averages.resize(series.len(), f64::NAN);
    Ok(averages)
}

/// Starts at the first value, and moves `alpha` of the way to each next one.
pub fn exponential(mut series: Vec<f64>, alpha: f64) -> Vec<f64> {
    for t in 1..series.len() {
        let level = alpha * series[t] + (1.0 - alpha) * series[t - 1];
        series[t] = if level.abs() < f64::MIN_POSITIVE { 0.0 } else { level };
    }
    series
}
