//! Small dense algebra.

pub type Matrix = nalgebra::DMatrix<f64>;

use super::sums::{dot, short_dot};

/// A Cholesky factor that reuses its memory: the optimiser takes one at every step of every
/// start, where allocating would cost more than factorising.
#[derive(Default, Clone)]
pub struct Cholesky {
    size: usize,
    /// The rows of `L`, with reciprocals on the diagonal.
    rows: Vec<f64>,
}

impl Cholesky {
    /// Factorises the lower triangle `entry(i, j)`. Returns false if a pivot is not above
    /// `tolerance` times its diagonal entry.
    pub fn factorise(
        &mut self,
        size: usize,
        tolerance: f64,
        entry: impl Fn(usize, usize) -> f64,
    ) -> bool {
        self.size = size;
        self.rows.resize(size * size, 0.0);
        for i in 0..size {
            let (above, row) = self.rows.split_at_mut(i * size);
            for j in 0..i {
                let earlier = &above[j * size..=j * size + j];
                row[j] = (entry(i, j) - short_dot(&row[..j], earlier)) * earlier[j];
            }
            let diagonal = entry(i, i);
            let pivot = diagonal - short_dot(&row[..i], &row[..i]);
            if !(pivot > tolerance * diagonal.abs() && pivot.is_finite()) {
                return false;
            }
            row[i] = pivot.sqrt().recip();
        }
        true
    }

    /// Replaces `x` by `L^-1 x`.
    pub fn forward(&self, x: &mut [f64]) {
        for i in 0..self.size {
            let row = &self.rows[i * self.size..];
            x[i] = (x[i] - short_dot(&x[..i], row)) * row[i];
        }
    }

    /// Replaces `x` by `L'^-1 x`.
    pub fn backward(&self, x: &mut [f64]) {
        for i in (0..self.size).rev() {
            let row = &self.rows[i * self.size..];
            x[i] *= row[i];
            for j in 0..i {
                x[j] -= row[j] * x[i];
            }
        }
    }

    pub fn solve(&self, x: &mut [f64]) {
        self.forward(x);
        self.backward(x);
    }
}

/// Least-squares coefficients from the normal equations; `None` if the columns are collinear.
pub fn least_squares(columns: &[&[f64]], target: &[f64]) -> Option<Vec<f64>> {
    let mut gram = Cholesky::default();
    gram.factorise(columns.len(), 1e-12, |i, j| dot(columns[i], columns[j])).then(|| {
        let mut coefficients: Vec<f64> = columns.iter().map(|column| dot(column, target)).collect();
        gram.solve(&mut coefficients);
        coefficients
    })
}

/// The eigen-decomposition of `diag(scales) M diag(scales)`, which has a diagonal near one.
pub struct Spectrum {
    pub scales: Vec<f64>,
    pub values: Vec<f64>,
    /// One eigenvector in each column.
    pub vectors: Matrix,
}

impl Spectrum {
    /// The scales that bring the diagonal to one. Entries below one are left small, since in
    /// standardised coordinates they mean that there is next to no information.
    pub fn scales_of(matrix: &Matrix) -> Vec<f64> {
        (0..matrix.nrows()).map(|i| matrix[(i, i)].abs().max(1.0).sqrt().recip()).collect()
    }

    /// Decomposes the part of `matrix` that is orthogonal to `excluded`, whose own directions
    /// get the eigenvalue `filler`. `None` if the matrix is not finite.
    pub fn new(matrix: &Matrix, excluded: &[&[f64]], filler: f64) -> Option<Self> {
        let size = matrix.nrows();
        let scales = Self::scales_of(matrix);
        let mut scaled = Matrix::from_fn(size, size, |i, j| matrix[(i, j)] * scales[i] * scales[j]);
        if !scaled.iter().all(|entry| entry.is_finite()) {
            return None;
        }
        let mut projection = Matrix::identity(size, size);
        for normal in excluded {
            let normal = Matrix::from_fn(size, 1, |i, _| normal[i] * scales[i]).normalize();
            let new_part = &projection * normal;
            if new_part.norm() > 1e-8 {
                projection -= &new_part * new_part.transpose() / new_part.norm_squared();
            }
        }
        if !excluded.is_empty() {
            let rest = Matrix::identity(size, size) - &projection;
            scaled = &projection * scaled * &projection + rest * filler;
        }
        let eigen = scaled.try_symmetric_eigen(f64::EPSILON, 1000 * size)?;
        Some(Self { scales, values: eigen.eigenvalues.data.into(), vectors: eigen.eigenvectors })
    }

    /// The scaled matrix with `function` applied to its eigenvalues, then multiplied on both
    /// sides by the scales to the given power.
    pub fn rebuilt(&self, scale_power: i32, function: impl Fn(f64) -> f64) -> Matrix {
        let size = self.values.len();
        let values: Vec<f64> = self.values.iter().map(|&value| function(value)).collect();
        Matrix::from_fn(size, size, |i, j| {
            let terms = (0..size).map(|k| self.vectors[(i, k)] * values[k] * self.vectors[(j, k)]);
            terms.sum::<f64>() * (self.scales[i] * self.scales[j]).powi(scale_power)
        })
    }
}
