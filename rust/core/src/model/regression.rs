//! The regression part of a mean, recast so that it is well scaled.
//!
//! The search sees the least-squares residual and orthogonal columns. So its coefficients start at
//! zero and are of order one, whatever the units of the regressors and however alike they are.

use super::Estimate;
use crate::Result;
use crate::error::require;
use crate::numeric::linalg::Matrix;
use crate::numeric::sums::dot;

pub struct Column<'a> {
    pub parameter: usize,
    pub name: &'a str,
    pub values: Vec<f64>,
    /// The size of the rounding errors in `values`.
    pub rounding: f64,
    /// The constant keeps its scale, so that a loop can treat it as a level.
    pub is_constant: bool,
}

pub struct Regression {
    pub residual: Vec<f64>,
    pub columns: Vec<Vec<f64>>,
    /// The parameter behind each column.
    pub parameters: Vec<usize>,
    pub least_squares: Vec<f64>,
    /// Column `j` is the original columns weighted by column `j` of this triangle.
    mixing: Matrix,
}

fn subtract(target: &mut [f64], weight: f64, other: &[f64]) {
    target.iter_mut().zip(other).for_each(|(value, other)| *value -= weight * other);
}

impl Regression {
    /// Fits on the first `rows` of every vector. Any further rows only undergo the same changes.
    pub fn new(mut residual: Vec<f64>, given: Vec<Column>, rows: usize) -> Result<Self> {
        let count = given.len();
        let mut mixing = Matrix::identity(count, count);
        let roundings: Vec<f64> = given.iter().map(|column| column.rounding).collect();
        let (mut columns, mut norms, mut parameters) =
            (Vec::<Vec<f64>>::new(), Vec::new(), Vec::new());
        // The weights of `columns` that are taken out. The second sweep removes the rounding of the first.
        let project = |target: &mut [f64], columns: &[Vec<f64>], norms: &[f64]| {
            let mut weights = Matrix::zeros(count, 1);
            for (i, column) in (0..2).flat_map(|_| columns.iter().enumerate()) {
                let weight = dot(&column[..rows], target) / norms[i];
                subtract(target, weight, column);
                weights[i] += weight;
            }
            weights
        };
        for (j, Column { parameter, name, mut values, is_constant, .. }) in
            given.into_iter().enumerate()
        {
            crate::interrupt::check()?;
            let own = mixing.column(j) - &mixing * project(&mut values, &columns, &norms);
            let norm = dot(&values[..rows], &values);
            let size = (norm / rows as f64).sqrt();
            let noise: f64 =
                own.iter().zip(&roundings).map(|(weight, rounding)| weight.abs() * rounding).sum();
            require!(
                size > noise && size.is_finite(),
                "the regressor '{name}' is constant or a combination of the other terms, \
                 counting any differencing; drop it"
            );
            let factor = if is_constant { 1.0 } else { size.recip() };
            if !is_constant {
                values.iter_mut().for_each(|value| *value *= factor);
            }
            mixing.set_column(j, &(own.column(0) * factor));
            norms.push(norm * factor * factor);
            columns.push(values);
            parameters.push(parameter);
        }
        let least_squares = (&mixing * project(&mut residual, &columns, &norms)).data.into();
        Ok(Self { residual, columns, parameters, least_squares, mixing })
    }

    /// Splits off the first `rows`, if there are more, and returns those of the residual.
    pub fn split_off_fitted(&mut self, rows: usize) -> Option<Vec<f64>> {
        (self.residual.len() > rows).then(|| {
            self.columns.iter_mut().for_each(|column| drop(column.drain(..rows)));
            self.residual.drain(..rows).collect()
        })
    }

    /// Converts coefficients of the new columns, for the residual over `scale`, to the original ones.
    pub fn restore(&self, scale: f64, estimate: &mut Estimate) {
        let jacobian = &mut estimate.information.jacobian;
        // The triangle lets each row be overwritten once the earlier ones are done.
        for (i, &parameter) in self.parameters.iter().enumerate() {
            let weights = || {
                (i..self.parameters.len())
                    .map(|j| (self.parameters[j], scale * self.mixing[(i, j)]))
            };
            let change: f64 =
                weights().map(|(other, weight)| weight * estimate.parameters[other]).sum();
            estimate.parameters[parameter] = self.least_squares[i] + change;
            for coordinate in 0..jacobian.ncols() {
                jacobian[(parameter, coordinate)] =
                    weights().map(|(other, weight)| weight * jacobian[(other, coordinate)]).sum();
            }
        }
    }

    /// The inverse of [`Self::restore`].
    pub fn recast(&self, scale: f64, values: &mut [f64]) {
        for (i, &parameter) in self.parameters.iter().enumerate().rev() {
            let later = (i + 1..self.parameters.len())
                .map(|j| self.mixing[(i, j)] * values[self.parameters[j]]);
            values[parameter] = ((values[parameter] - self.least_squares[i]) / scale
                - later.sum::<f64>())
                / self.mixing[(i, i)];
        }
    }
}
