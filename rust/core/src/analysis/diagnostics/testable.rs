//! Refuses a series with nothing random in it, for which any p-value would be meaningless.

use crate::analysis::base::Centred;
use crate::error::require;
use crate::{Result, interrupt};

const LONGEST_PERIOD: usize = 1000;
/// Fewer repeats than this could be chance in a short series of counts or signs.
const FEWEST_REPEATS: usize = 6;

/// Centres a series unless it is constant, a line, or a repeating pattern around a line.
pub fn testable(series: &[f64]) -> Result<Centred> {
    let centred = Centred::varying(series.to_vec())?;
    // A computed sine wave repeats only to a share of its amplitude.
    let tolerance = centred.rounding() + 1e-11 * centred.reach;
    let mut witness = 0;
    for period in 1..=LONGEST_PERIOD.min(series.len() / 2) {
        let change = |t: usize| series[t + period] - series[t];
        let count = series.len() - period;
        let known = || (0..count).filter(|&t| !change(t).is_nan());
        let Some(first) = known().next().map(change) else {
            continue;
        };
        // Where the last period failed, this one most likely does too.
        let order = (witness.max(1) - 1..count).chain(0..witness.min(count));
        if let Some(t) = order.into_iter().find(|&t| (change(t) - first).abs() > tolerance) {
            witness = t;
            interrupt::check()?;
            continue;
        }
        let pattern = match period {
            1 => "is an exact line".to_string(),
            _ => format!("repeats exactly every {period} steps"),
        };
        require!(
            known().count() < FEWEST_REPEATS.max(period),
            "the series {pattern}, so it has no randomness to test"
        );
    }
    Ok(centred)
}
