//! Differencing and its inverse, with the checks that a caller's sizes need.

use crate::analysis::base::require_length;
use crate::linear::differencing::Differencing;
use crate::{Result, limits};

fn check(operator: Differencing) -> Result<()> {
    limits::DIFFERENCES.check(operator.count())?;
    limits::LONGEST_LAG.check(operator.period)
}

pub fn difference(series: &[f64], operator: Differencing) -> Result<Vec<f64>> {
    check(operator)?;
    require_length(series.len(), operator.lost() + 1, "these differences")?;
    Ok(operator.apply(series))
}

/// The values that follow `history` and have these differences.
///
/// One factor is undone at a time: the multiplied-out operator would lose digits with each step.
pub fn undo(
    mut differences: Vec<f64>,
    history: &[f64],
    operator: Differencing,
) -> Result<Vec<f64>> {
    check(operator)?;
    require_length(history.len(), operator.lost(), "the history of these differences")?;
    let (latest, mut left) = (&history[history.len() - operator.lost()..], operator);
    while left.count() > 0 {
        let seasonal = usize::from(left.seasonal > 0);
        let factor = Differencing { ordinary: 1 - seasonal, seasonal, ..operator };
        (left.ordinary, left.seasonal) =
            (left.ordinary - factor.ordinary, left.seasonal - seasonal);
        factor.integrate(&left.apply(latest), &mut differences, 1);
    }
    Ok(differences)
}
