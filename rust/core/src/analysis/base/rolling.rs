//! Means and variances in a moving window.

/// The mean of each run of `window` values.
pub fn means(values: &[f64], window: usize) -> Vec<f64> {
    moments(values, window, |mean, _| mean)
}

/// `summary(mean, variance)` for each run of `window` values.
///
/// Nothing is ever subtracted from a running sum, so an outlier leaves no trace once it has
/// passed: each run is a sum backwards and a sum forwards from a value inside it.
pub fn moments(values: &[f64], window: usize, summary: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let mut summaries = Vec::with_capacity((values.len() + 1).saturating_sub(window));
    let mut backwards = vec![(0.0, 0.0); window];
    for pivot in (window - 1..values.len()).step_by(window) {
        let add = |(sum, squares): (f64, f64), value: f64| {
            let distance = value - values[pivot];
            (sum + distance, squares + distance * distance)
        };
        for back in 1..window {
            backwards[back] = add(backwards[back - 1], values[pivot - back]);
        }
        let mut forwards = (0.0, 0.0);
        for (&value, behind) in values[pivot..].iter().zip(backwards.iter().rev()) {
            forwards = add(forwards, value);
            let shift = (behind.0 + forwards.0) / window as f64;
            let variance = (behind.1 + forwards.1) / window as f64 - shift * shift;
            summaries.push(summary(values[pivot] + shift, variance.clamp(0.0, f64::INFINITY)));
        }
    }
    summaries
}
