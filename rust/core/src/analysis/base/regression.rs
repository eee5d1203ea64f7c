//! Least squares by a QR factorisation that takes its rows a block at a time.
//!
//! Only the triangle is kept, so memory does not grow with the series. It holds the regression
//! on every leading set of columns, which makes a search over lags cost one factorisation.

use crate::error::require;
use crate::limits::Limit;
use crate::numeric::linalg::Matrix;
use crate::numeric::sums::dot;
use crate::numeric::{Kernel, Simd, dispatch};
use crate::{Result, interrupt};

pub const REGRESSORS: Limit = Limit { what: "the number of lags or regressors", most: 1000 };

const BLOCK: usize = 256;
/// A column is collinear if those before it explain all but this share of its length.
const COLLINEAR: f64 = 1e-11;

/// The deterministic terms of a regression, in order of their number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trend {
    None,
    Constant,
    Line,
}

impl Trend {
    pub const NAMES: [(&str, Self); 3] =
        [("n", Self::None), ("c", Self::Constant), ("ct", Self::Line)];

    pub fn columns(self, rows: usize) -> Vec<Vec<f64>> {
        let column = |term| if term == 0 { vec![1.0; rows] } else { Self::times(rows) };
        (0..self as usize).map(column).collect()
    }

    /// Steps from the middle of the series.
    pub fn times(rows: usize) -> Vec<f64> {
        (0..rows).map(|t| t as f64 - 0.5 * (rows - 1) as f64).collect()
    }
}

/// The columns `series[t - lag]` for `t` from `first` to before `end`.
pub fn lagged(
    series: &[f64],
    lags: impl IntoIterator<Item = usize>,
    first: usize,
    end: usize,
) -> impl Iterator<Item = &[f64]> {
    lags.into_iter().map(move |lag| &series[first - lag..end - lag])
}

pub struct Regression {
    /// The transpose of R, for the regressors and then the target.
    lower: Matrix,
    pub rows: usize,
}

impl Regression {
    pub fn empty(regressors: usize) -> Self {
        Self { lower: Matrix::zeros(regressors + 1, regressors + 1), rows: 0 }
    }

    pub fn new<'a>(columns: impl IntoIterator<Item = &'a [f64]>, target: &[f64]) -> Result<Self> {
        let columns: Vec<&[f64]> = columns.into_iter().collect();
        let mut regression = Self::empty(columns.len());
        regression.add_rows(columns, target)?;
        Ok(regression)
    }

    /// Takes as many rows of each column as the target has.
    pub fn add_rows<'a>(
        &mut self,
        columns: impl IntoIterator<Item = &'a [f64]>,
        target: &[f64],
    ) -> Result<()> {
        let columns: Vec<&[f64]> = columns.into_iter().collect();
        let mut block = Vec::new();
        for start in (0..target.len()).step_by(BLOCK) {
            interrupt::check()?;
            let height = BLOCK.min(target.len() - start);
            block.clear();
            for column in columns.iter().chain([&target]) {
                block.extend_from_slice(&column[start..start + height]);
            }
            dispatch(Reflect { lower: &mut self.lower, block: &mut block, height });
        }
        self.rows += target.len();
        Ok(())
    }

    pub fn regressors(&self) -> usize {
        self.lower.nrows() - 1
    }

    /// The residual sum of squares with only the first `kept` regressors.
    pub fn squares_with(&self, kept: usize) -> f64 {
        let target = self.regressors();
        (kept..=target).map(|i| self.lower[(target, i)].powi(2)).sum()
    }

    pub fn squares(&self) -> f64 {
        self.squares_with(self.regressors())
    }

    /// The mean squared residual with each number of regressors from `fewest` on, for as long
    /// as they are not collinear.
    pub fn nested_variances(&self, fewest: usize) -> Vec<f64> {
        let counts = fewest..=self.independent().max(fewest);
        counts.map(|kept| self.squares_with(kept) / self.rows as f64).collect()
    }

    /// The unbiased estimate of the variance of the errors.
    pub fn variance(&self) -> f64 {
        self.squares() / (self.rows - self.regressors()) as f64
    }

    /// The regression on the first `kept` regressors.
    pub fn leading(&self, kept: usize) -> Self {
        let mut lower = self.lower.view((0, 0), (kept + 1, kept + 1)).into_owned();
        (0..kept).for_each(|i| lower[(kept, i)] = self.lower[(self.regressors(), i)]);
        lower[(kept, kept)] = self.squares_with(kept).sqrt();
        Self { lower, rows: self.rows }
    }

    /// How many regressors come before the first collinear one.
    fn independent(&self) -> usize {
        let is_new = |&i: &usize| self.lower[(i, i)].abs() > COLLINEAR * self.lower.row(i).norm();
        (0..self.regressors()).take_while(is_new).count()
    }

    pub fn require_independent(&self) -> Result<()> {
        require!(
            self.independent() == self.regressors(),
            "the regressors are collinear, as when a series follows an exact pattern or hardly \
             ever changes; use fewer lags or terms"
        );
        Ok(())
    }

    pub fn coefficients(&self) -> Result<Vec<f64>> {
        self.require_independent()?;
        let k = self.regressors();
        let mut solution = self.lower.view((k, 0), (1, k)).transpose();
        self.lower.view((0, 0), (k, k)).tr_solve_lower_triangular_unchecked_mut(&mut solution);
        Ok(solution.data.into())
    }

    /// `x' (X'X)^-1 x`: the variance of that combination of the coefficients, for errors of
    /// variance one.
    pub fn leverage(&self, x: impl Fn(usize) -> f64) -> f64 {
        let k = self.regressors();
        let mut solution = Matrix::from_fn(k, 1, |i, _| x(i));
        self.lower.view((0, 0), (k, k)).solve_lower_triangular_unchecked_mut(&mut solution);
        solution.norm_squared()
    }

    pub fn std_error(&self, regressor: usize) -> f64 {
        (self.variance() * self.leverage(|i| f64::from(i == regressor))).sqrt()
    }
}

/// Householder reflections that fold a block of rows, stored by column, into the triangle.
struct Reflect<'a> {
    lower: &'a mut Matrix,
    block: &'a mut [f64],
    height: usize,
}

impl Kernel for Reflect<'_> {
    type Output = ();
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self { lower, block, height } = self;
        for j in 0..lower.nrows() {
            let (own, later) = block[j * height..].split_at_mut(height);
            let (diagonal, squares) = (lower[(j, j)], dot(own, own));
            // What is left of a collinear column shrinks with each reflection, towards underflow.
            if squares < 1e-280 {
                continue;
            }
            let length = (diagonal * diagonal + squares).sqrt().copysign(diagonal);
            let head = diagonal + length;
            lower[(j, j)] = -length;
            for (k, column) in (j + 1..).zip(later.chunks_exact_mut(height)) {
                let share = (head * lower[(k, j)] + dot(own, column)) / (head * length);
                lower[(k, j)] -= share * head;
                for (value, own) in column.iter_mut().zip(own.iter()) {
                    *value -= share * own;
                }
            }
        }
    }
}
