//! Tells the paths of a nonlinear model that explode from those that are merely extreme.

use super::{Paths, StateReader};
use crate::Result;

/// The least and the greatest value seen.
#[derive(Clone, Copy)]
pub struct Extent(f64, f64);

impl Extent {
    pub const EMPTY: Self = Self(f64::INFINITY, f64::NEG_INFINITY);

    pub fn including(self, values: &[f64]) -> Self {
        values.iter().fold(self, |Self(low, high), &value| Self(low.min(value), high.max(value)))
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.0 + self.1)
    }

    /// How far from the middle a path may be at a step. The allowance grows in a line, so that
    /// random walks and trends stay inside, and only geometric growth leaves.
    pub fn allowance(self, step: usize) -> f64 {
        if self.1 > self.0 { (self.1 - self.0) * (10.0 + step as f64) } else { f64::MAX }
    }

    /// Removes each path that exceeds its allowance at any step. If all do, one of NaN is left.
    pub(super) fn remove_explosive(self, paths: &mut Paths) {
        let (count, mut kept) = (paths.count, vec![true; paths.count]);
        for (step, row) in paths.values.chunks(count).enumerate() {
            let (middle, allowance) = (self.middle(), self.allowance(step));
            kept.iter_mut().zip(row).for_each(|(kept, y)| *kept &= (y - middle).abs() <= allowance);
        }
        paths.count = kept.iter().filter(|&&kept| kept).count();
        paths.exploded = (count - paths.count) as f64 / count as f64;
        if paths.count == 0 {
            (paths.count, paths.values) = (1, vec![f64::NAN; paths.shock_variance.len()]);
        } else if paths.count < count {
            let mut verdicts = kept.iter().cycle();
            paths.values.retain(|_| verdicts.next() == Some(&true));
        }
    }

    pub fn write(self, state: &mut Vec<f64>) {
        state.extend([self.0, self.1]);
    }

    pub fn read(state: &mut StateReader) -> Result<Self> {
        Ok(Self::EMPTY.including(&state.finite(2)?))
    }
}
