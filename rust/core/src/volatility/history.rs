//! The last few steps of a recursion, one row of numbers for each.

use crate::numeric::{Real, Storage};

/// A ring of rows. Inline storage holds at most one.
#[derive(Clone)]
pub struct History<T: Copy, St: Storage> {
    cells: St::Of<T>,
    width: usize,
    /// The cell at which the newest row starts.
    newest: usize,
}

impl<T: Real, St: Storage> History<T, St> {
    /// At least one row, each a copy of the first `width` values of `row`.
    #[inline(always)]
    pub fn new(row: &[T], width: usize, depth: usize) -> Self {
        let depth = depth.max(1);
        let mut cells = St::filled(row[0], width * depth);
        for lag in 0..depth {
            for k in 0..width {
                cells[lag * width + k] = row[k];
            }
        }
        Self { cells, width, newest: 0 }
    }

    /// The row of `lag` steps ago, and whatever follows it.
    #[inline(always)]
    pub fn row(&self, lag: usize) -> &[T] {
        if St::INLINE {
            return &self.cells;
        }
        let (at, len) = (self.newest + (lag - 1) * self.width, self.cells.len());
        &self.cells[if at >= len { at - len } else { at }..]
    }

    /// The place for this step's row, which was the oldest.
    #[inline(always)]
    pub fn push(&mut self) -> &mut [T] {
        if St::INLINE {
            return &mut self.cells;
        }
        self.newest = if self.newest == 0 { self.cells.len() } else { self.newest } - self.width;
        &mut self.cells[self.newest..]
    }

    /// The first lane of every cell, newest row first.
    pub fn snapshot(&self) -> Vec<f64> {
        let (older, newer) = self.cells.split_at(self.newest);
        newer.iter().chain(older).map(|cell| cell.first()).collect()
    }

    #[inline(always)]
    pub fn restore(&mut self, snapshot: &[f64]) {
        self.newest = 0;
        for (cell, &value) in self.cells.iter_mut().zip(snapshot) {
            *cell = cell.constant(value);
        }
    }
}
