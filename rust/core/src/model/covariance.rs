//! Covariances of estimates.

use crate::numeric::linalg::{Cholesky, Matrix, Spectrum};
use crate::{Result, interrupt};

/// A scaled eigenvalue below this cannot be told from zero.
const SINGULAR: f64 = 1e-8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CovarianceKind {
    Hessian,
    OuterProduct,
    Robust,
}

/// The observed information, in standardised coordinates where it is well scaled.
#[derive(Debug, Clone)]
pub struct Information {
    pub hessian: Matrix,
    /// The derivatives of the parameters (rows) by the coordinates (columns).
    pub jacobian: Matrix,
    /// The normals of the constraints that the estimate rests on.
    pub blocked: Vec<Vec<f64>>,
}

impl Information {
    /// No information about any of `count` parameters.
    pub fn none(count: usize) -> Self {
        Self {
            hessian: Matrix::zeros(0, 0),
            jacobian: Matrix::zeros(count, 0),
            blocked: Vec::new(),
        }
    }

    /// Adds coordinates for parameters that were profiled out. Measured from their profiled values
    /// they are orthogonal to the other coordinates, so their own `curvature` is all that is new.
    pub fn add_profiled(&mut self, parameters: &[usize], curvature: &Matrix) {
        let (size, count) = (self.hessian.nrows(), parameters.len());
        let unit = |i: usize| curvature[(i, i)].sqrt().recip();
        self.hessian.resize_mut(size + count, size + count, 0.0);
        self.jacobian.resize_horizontally_mut(size + count, 0.0);
        for (i, &parameter) in parameters.iter().enumerate() {
            self.jacobian[(parameter, size + i)] = unit(i);
            (0..count).for_each(|j| {
                self.hessian[(size + i, size + j)] = curvature[(i, j)] * unit(i) * unit(j)
            });
        }
        self.blocked.iter_mut().for_each(|normal| normal.resize(size + count, 0.0));
    }

    /// Makes `parameter` move by `slope` for each unit that `other` moves.
    pub fn couple(&mut self, parameter: usize, other: usize, slope: f64) {
        let row = self.jacobian.row(parameter) + slope * self.jacobian.row(other);
        self.jacobian.set_row(parameter, &row);
    }

    /// NaN in the rows and columns of parameters that are held or that the data do not determine.
    pub fn inverse_hessian(&self) -> Matrix {
        self.covariance(&self.hessian, None)
    }

    /// `scores` has a row for each coordinate, and a column for each term.
    pub fn inverse_outer_product(&self, scores: &Matrix) -> Matrix {
        self.covariance(&(scores * scores.transpose()), None)
    }

    pub fn sandwich(&self, scores: &Matrix) -> Matrix {
        self.covariance(&self.hessian, Some(&(scores * scores.transpose())))
    }

    /// The scores by coordinate, from differences of the `terms` at parameters around an estimate.
    /// They are one-sided where the other side is beyond a bound.
    pub fn differenced_scores(
        &self,
        parameters: &[f64],
        terms: impl Fn(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<Matrix> {
        let centre = terms(parameters)?;
        let mut scores = Matrix::zeros(self.hessian.nrows(), centre.len());
        for (i, direction) in self.jacobian.column_iter().enumerate() {
            interrupt::check()?;
            let length = 0.01 * self.hessian[(i, i)].abs().max(100.0).sqrt().recip();
            let [ahead, behind] = [length, -length].map(|step| {
                let moved: Vec<f64> = parameters
                    .iter()
                    .zip(&direction)
                    .map(|(at, slope)| at + step * slope)
                    .collect();
                match terms(&moved) {
                    Ok(own) if own.len() == centre.len() && own.iter().all(|x| x.is_finite()) => {
                        (step, own)
                    }
                    _ => (0.0, centre.clone()),
                }
            });
            for t in 0..centre.len() {
                scores[(i, t)] = (ahead.1[t] - behind.1[t]) / (ahead.0 - behind.0);
            }
        }
        interrupt::check().map(|()| scores)
    }

    fn covariance(&self, information: &Matrix, filling: Option<&Matrix>) -> Matrix {
        let count = self.jacobian.nrows();
        let mut known: Vec<bool> = self.jacobian.row_iter().map(|row| row.norm() > 0.0).collect();
        let inverse =
            regular_inverse(information).or_else(|| self.partial_inverse(information, &mut known));
        let Some(mut inverse) = inverse else {
            return Matrix::from_element(count, count, f64::NAN);
        };
        if let Some(filling) = filling {
            inverse = &inverse * filling * &inverse;
        }
        let full = &self.jacobian * inverse * self.jacobian.transpose();
        Matrix::from_fn(count, count, |i, j| match known[i] && known[j] {
            true => full[(i.max(j), i.min(j))],
            false => f64::NAN,
        })
    }

    /// Inverts within the directions that are free and curved, and clears `known` for each
    /// parameter that moves in the others.
    fn partial_inverse(&self, information: &Matrix, known: &mut [bool]) -> Option<Matrix> {
        let blocked: Vec<&[f64]> = self.blocked.iter().map(Vec::as_slice).collect();
        let mut spectrum = Spectrum::new(information, &[], 0.0)?;
        // Only a likelihood that curves the wrong way needs the constraints to hold it.
        if spectrum.values.iter().any(|&value| value < -SINGULAR) {
            spectrum = Spectrum::new(information, &blocked, 0.0)?;
        }
        for (parameter, row) in self.jacobian.row_iter().enumerate() {
            let scaled = Matrix::from_fn(1, row.len(), |_, i| row[i] * spectrum.scales[i]);
            let loadings = &scaled * &spectrum.vectors;
            let flat =
                loadings.iter().zip(&spectrum.values).filter(|(_, value)| **value < SINGULAR);
            let undetermined: f64 = flat.map(|(loading, _)| loading * loading).sum();
            known[parameter] &= undetermined < 0.02 * scaled.norm_squared();
        }
        Some(spectrum.rebuilt(1, |value| if value < SINGULAR { 0.0 } else { value.recip() }))
    }
}

fn regular_inverse(matrix: &Matrix) -> Option<Matrix> {
    let size = matrix.nrows();
    let mut factor = Cholesky::default();
    if !factor.factorise(size, SINGULAR, |i, j| matrix[(i, j)]) {
        return None;
    }
    let mut inverse = Matrix::identity(size, size);
    inverse.as_mut_slice().chunks_mut(size.max(1)).for_each(|column| factor.solve(column));
    let determined = |i| inverse[(i, i)] * matrix[(i, i)].max(1.0) < SINGULAR.recip();
    (0..size).all(determined).then_some(inverse)
}
