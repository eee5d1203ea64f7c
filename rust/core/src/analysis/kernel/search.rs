//! The least value of a costly function of one variable.

use crate::Result;

/// An argument and the value there.
pub type Trial = (f64, f64);

/// Narrows `[low, best, high]`, whose middle has the least value, to within `tolerance`: by
/// parabolas while they close in quickly, and by golden sections otherwise.
pub fn narrow(
    mut function: impl FnMut(f64) -> Result<f64>,
    [mut low, mut best, mut high]: [Trial; 3],
    tolerance: f64,
) -> Result<Trial> {
    const GOLDEN: f64 = 0.381_966_011_250_105;
    // The parabola goes through the three lowest trials.
    let mut others = if low.1 < high.1 { [low, high] } else { [high, low] };
    let mut steps = [f64::INFINITY; 2];
    while (best.0 - low.0).max(high.0 - best.0) > 2.0 * tolerance {
        let [(a, rise_a), (b, rise_b)] = others.map(|other| (other.0 - best.0, other.1 - best.1));
        let vertex = 0.5 * (a * a * rise_b - b * b * rise_a) / (a * rise_b - b * rise_a);
        let longer = if high.0 - best.0 > best.0 - low.0 { high.0 } else { low.0 } - best.0;
        let inside = low.0 + tolerance < best.0 + vertex && best.0 + vertex < high.0 - tolerance;
        let step = match vertex.abs() {
            size if size < tolerance && steps[0] > 0.0 => tolerance.copysign(longer),
            size if inside && size < 0.5 * steps[0] => vertex,
            _ => GOLDEN * longer,
        };
        // Two least steps in a row mean that the parabola misleads.
        steps = [steps[1], if step.abs() > tolerance { step.abs() } else { 0.0 }];
        let mut trial = (best.0 + step, function(best.0 + step)?);
        if trial.1 < best.1 {
            std::mem::swap(&mut trial, &mut best);
        }
        *if trial.0 < best.0 { &mut low } else { &mut high } = trial;
        if trial.1 < others[0].1 {
            others = [trial, others[0]];
        } else if trial.1 < others[1].1 {
            others[1] = trial;
        }
    }
    Ok(best)
}

/// Walks downhill from `start` in growing steps, staying within `limits`, and then narrows.
pub fn descend(
    mut function: impl FnMut(f64) -> Result<f64>,
    start: Trial,
    first_step: f64,
    limits: [f64; 2],
    tolerance: f64,
) -> Result<Trial> {
    let (mut best, mut ends) = (start, [None; 2]);
    for side in [1, 0] {
        let mut step = if side == 1 { first_step } else { -first_step };
        while ends[side].is_none() {
            let next = (best.0 + step).max(limits[0]).min(limits[1]);
            let trial = if next == best.0 { best } else { (next, function(next)?) };
            if trial.1 < best.1 {
                (ends[1 - side], best, step) = (Some(best), trial, 2.0 * step);
            } else {
                ends[side] = Some(trial);
            }
        }
    }
    match ends {
        [Some(low), Some(high)] if low.0 < best.0 && best.0 < high.0 => {
            narrow(function, [low, best, high], tolerance)
        }
        _ => Ok(best),
    }
}
