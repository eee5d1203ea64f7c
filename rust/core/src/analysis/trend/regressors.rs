//! Seasonal regressors, as functions of the steps since the first observation.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::analysis::base::REGRESSORS;
use crate::error::require;
use crate::limits::Limit;
use crate::{Result, interrupt};

const CELLS: Limit = Limit { what: "rows * regressors", most: 100_000_000 };

/// The cosine and the sine of each of the first multiples of a frequency.
#[derive(Debug, Clone, Copy)]
pub struct Harmonics {
    pub period: f64,
    pub columns: usize,
}

impl Harmonics {
    pub const NONE: Self = Self { period: 1.0, columns: 0 };

    pub fn new(period: f64, count: usize) -> Result<Self> {
        let most = (period / 2.0).floor();
        require!(
            count as f64 <= most,
            "a period of {period} has at most {most} harmonics, not {count}; faster waves would \
             repeat slower ones"
        );
        REGRESSORS.check(count.saturating_mul(2))?;
        // The sine of a wave of two steps is zero at every step.
        Ok(Self { period, columns: 2 * count - usize::from(2.0 * count as f64 == period) })
    }

    pub fn value(self, column: usize, t: usize) -> f64 {
        // The remainder is exact, so a whole period repeats exactly however far it runs.
        let angle = TAU * ((column / 2 + 1) as f64 * t as f64 % self.period) / self.period;
        if column.is_multiple_of(2) { angle.cos() } else { angle.sin() }
    }

    pub fn table(self, times: Range<usize>) -> Result<Vec<f64>> {
        table(times, self.columns, |column, t| self.value(column, t))
    }
}

/// One column for each season from `first` on.
pub fn dummies(period: usize, first: usize, times: Range<usize>) -> Result<Vec<f64>> {
    REGRESSORS.check(period)?;
    table(times, period - first, |column, t| f64::from(t % period == first + column))
}

/// One row for each time.
fn table(
    times: Range<usize>,
    columns: usize,
    value: impl Fn(usize, usize) -> f64,
) -> Result<Vec<f64>> {
    CELLS.check(times.len().saturating_mul(columns))?;
    let mut cells = Vec::with_capacity(times.len() * columns);
    for t in times {
        interrupt::check_at(t)?;
        cells.extend((0..columns).map(|column| value(column, t)));
    }
    Ok(cells)
}
