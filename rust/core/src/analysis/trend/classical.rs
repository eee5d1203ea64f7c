//! The decomposition by moving averages.

use super::Curve;
use super::regressors::Harmonics;
use super::smoothing::moving_average;
use crate::Result;
use crate::analysis::base::require_length;
use crate::numeric::sums::mean;

pub struct Classical {
    /// The average over one period, NaN for half a period at each end.
    pub average: Vec<f64>,
    /// The effect of each season, from that of the first observation on.
    pub pattern: Vec<f64>,
    /// A polynomial through the series without its season.
    pub curve: Curve,
}

/// If `multiplicative`, the series must be positive.
pub fn classical(
    series: &[f64],
    period: usize,
    multiplicative: bool,
    degree: usize,
) -> Result<Classical> {
    require_length(series.len(), period.saturating_mul(2), &format!("two periods of {period}"))?;
    let without = |value: f64, part: f64| if multiplicative { value / part } else { value - part };
    let average = moving_average(series, period, true)?;
    let effect = |season: usize| {
        let times = (season..series.len()).step_by(period).filter(|&t| !average[t].is_nan());
        mean(&times.map(|t| without(series[t], average[t])).collect::<Vec<_>>())
    };
    let mut pattern: Vec<f64> = (0..period).map(effect).collect();
    let overall = mean(&pattern);
    pattern.iter_mut().for_each(|effect| *effect = without(*effect, overall));
    let adjusted = series.iter().zip(pattern.iter().cycle()).map(|(&y, &s)| without(y, s));
    let curve = Curve::fit(adjusted.collect(), degree, Harmonics::NONE)?;
    Ok(Classical { average, pattern, curve })
}
