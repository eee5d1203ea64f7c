//! The best linear estimate of each missing value from all the observed ones.

use super::gaps::{Gaps, Step};
use super::kalman::{Kalman, add_multiple, inner};
use crate::Result;
use crate::numeric::Dual;

/// The mean and the relative variance of each missing value of a centred series.
///
/// Each follows the filter from its own step until later values can tell no more about it.
pub fn interpolate(
    mut kalman: Kalman<f64, 0>,
    centred: &[f64],
    gaps: &Gaps,
) -> Result<Vec<(f64, f64)>> {
    let (mut track, zero) = (kalman.track(), Dual::plain(0.0));
    let (mut estimates, mut followed) = (Vec::<(f64, f64)>::new(), Vec::<usize>::new());
    for (t, &value) in centred.iter().enumerate() {
        let step = gaps.step(t, value);
        kalman.begin(step);
        let prediction = kalman.prediction(&track).value;
        let innovation =
            kalman.take(&mut track, (!value.is_nan()).then_some(Dual::plain(value))).value;
        let variance = if kalman.has_started() { kalman.variance } else { zero };
        for (row, &own) in kalman.followers.iter_mut().zip(&followed) {
            let spread = inner(row, &kalman.loadings, zero);
            let share = match step {
                Step::Missing => {
                    row.push(-spread);
                    continue;
                }
                Step::Observed => spread * kalman.precision,
                Step::Absorbed(weights) => Dual::plain(weights[own]),
            };
            let excess = share * variance - spread;
            estimates[own].0 -= share.value * innovation;
            estimates[own].1 += (share * (excess - spread)).value;
            add_multiple(row, -share, &kalman.spread);
            add_multiple(row, excess, &kalman.shares);
        }
        if step == Step::Missing {
            let mut row: Vec<_> = kalman.spread.iter().map(|&spread| -spread).collect();
            row.resize(kalman.unknowns.len(), zero);
            row.push(variance);
            kalman.followers.push(row);
            followed.push(estimates.len());
            estimates.push((prediction, variance.value));
        }
        kalman.finish(step)?;
        for i in (0..followed.len()).rev() {
            if t >= gaps.settled()
                && kalman.followers[i].iter().all(|entry| entry.value.abs() < 1e-14)
            {
                kalman.followers.swap_remove(i);
                followed.swap_remove(i);
            }
        }
    }
    Ok(estimates)
}
