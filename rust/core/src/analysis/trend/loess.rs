//! The seasonal-trend decomposition by local regression (STL) of Cleveland, Cleveland, McRae
//! and Terpenning, without its robustness weights.

use crate::analysis::base::rolling;

/// The seasons over which the pattern is averaged.
const SEASONAL_WINDOW: usize = 11;
const PASSES: usize = 2;

/// The trend and the slowly changing season of a series of at least two periods.
pub fn trend_and_season(series: &[f64], period: usize) -> (Vec<f64>, Vec<f64>) {
    let n = series.len();
    let trend_window = (1.5 * period as f64 / (1.0 - 1.5 / SEASONAL_WINDOW as f64)).ceil() as usize;
    let (mut trend, mut season) = (vec![0.0; n], vec![0.0; n]);
    for _ in 0..PASSES {
        // A period longer at each end, which the three averages use up.
        let mut cycles = vec![0.0; n + 2 * period];
        for phase in 0..period {
            let same: Vec<f64> = (phase..n).step_by(period).map(|t| series[t] - trend[t]).collect();
            for (k, cycle) in cycles[phase..].iter_mut().step_by(period).enumerate() {
                *cycle = local_fit(&same, k as f64 - 1.0, SEASONAL_WINDOW, false);
            }
        }
        let averaged = rolling::means(&rolling::means(&rolling::means(&cycles, period), period), 3);
        let drift = local_lines(&averaged, period | 1);
        (0..n).for_each(|t| season[t] = cycles[t + period] - drift[t]);
        let adjusted: Vec<f64> = series.iter().zip(&season).map(|(y, s)| y - s).collect();
        trend = local_lines(&adjusted, trend_window | 1);
    }
    (trend, season)
}

/// Fitted ten times to a window and joined by straight lines, so that a wide window costs no more.
fn local_lines(values: &[f64], window: usize) -> Vec<f64> {
    let (last, jump) = (values.len() - 1, window.div_ceil(10));
    let mut smooth = vec![local_fit(values, 0.0, window, true); values.len()];
    for from in (0..last).step_by(jump) {
        let to = last.min(from + jump);
        let slope =
            (local_fit(values, to as f64, window, true) - smooth[from]) / (to - from) as f64;
        (from + 1..=to).for_each(|t| smooth[t] = smooth[from] + slope * (t - from) as f64);
    }
    smooth
}

/// A level, or a line, through the `window` values nearest to `at`, with tricube weights.
fn local_fit(values: &[f64], at: f64, window: usize, sloped: bool) -> f64 {
    let used = window.min(values.len());
    let first = (at as usize).saturating_sub(window / 2).min(values.len() - used);
    let farthest = (at - first as f64).max((first + used - 1) as f64 - at);
    let reach = farthest + ((window - used) / 2) as f64;
    let [mut total, mut x, mut xx, mut y, mut xy] = [0.0; 5];
    for t in first..first + used {
        let offset = (t as f64 - at) / reach;
        let weight = (1.0 - offset.abs().powi(3)).powi(3);
        total += weight;
        x += weight * offset;
        xx += weight * offset * offset;
        y += weight * values[t];
        xy += weight * offset * values[t];
    }
    let spread = total * xx - x * x;
    if sloped && spread > 1e-12 * total * total { (xx * y - x * xy) / spread } else { y / total }
}
