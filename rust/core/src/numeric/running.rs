//! Least squares that takes in one row at a time, by Givens rotations without square roots.

/// A column is collinear if those before it leave less than this share of its sum of squares.
const COLLINEAR: f64 = 1e-18;

#[derive(Clone)]
pub struct RunningSquares {
    /// The cross products of the regressors and, last, the target are `U' diag(pivots) U`, where
    /// the triangle `U` has a unit diagonal and is stored by row.
    pivots: Vec<f64>,
    triangle: Vec<f64>,
    totals: Vec<f64>,
}

impl RunningSquares {
    pub fn new(regressors: usize) -> Self {
        let size = regressors + 1;
        Self { pivots: vec![0.0; size], triangle: vec![0.0; size * size], totals: vec![0.0; size] }
    }

    /// `row` holds the regressors and then the target, and is used up.
    #[inline]
    pub fn include(&mut self, row: &mut [f64], mut weight: f64) {
        let size = self.pivots.len();
        self.totals.iter_mut().zip(&*row).for_each(|(total, x)| *total += weight * x * x);
        for (i, own) in self.triangle.chunks_exact_mut(size).enumerate() {
            let (x, old) = (row[i], self.pivots[i]);
            let pivot = old + weight * x * x;
            // Rounding left by a collinear column must not count as a direction of its own.
            if pivot <= 1e-10 * COLLINEAR * self.totals[i] {
                continue;
            }
            let inverse = pivot.recip();
            let (kept, gained) = (old * inverse, weight * x * inverse);
            for (entry, later) in own[i + 1..].iter_mut().zip(&mut row[i + 1..]) {
                (*entry, *later) = (kept * *entry + gained * *later, *later - x * *entry);
            }
            (self.pivots[i], weight) = (pivot, weight * kept);
        }
    }

    fn is_new(&self, column: usize) -> bool {
        self.pivots[column] > COLLINEAR * self.totals[column]
    }

    pub fn has_full_rank(&self) -> bool {
        (0..self.pivots.len() - 1).all(|column| self.is_new(column))
    }

    /// The residual sum of squares, unless the regressors are collinear or the fit is exact.
    pub fn squares(&self) -> Option<f64> {
        let target = self.pivots.len() - 1;
        (self.has_full_rank() && self.is_new(target)).then_some(self.pivots[target])
    }

    /// The estimate of a combination of the coefficients, and its variance for errors of variance
    /// one over their weight. The rank must be full.
    pub fn combination(&self, weights: &[f64]) -> (f64, f64) {
        let size = self.pivots.len();
        let (mut left, mut variance) = (weights.to_vec(), 0.0);
        left.push(0.0);
        for (i, own) in self.triangle.chunks_exact(size).take(size - 1).enumerate() {
            let x = left[i];
            variance += x * x / self.pivots[i];
            left[i + 1..]
                .iter_mut()
                .zip(&own[i + 1..])
                .for_each(|(later, entry)| *later -= x * entry);
        }
        (-left[size - 1], variance)
    }
}
