//! A convex local model of the objective, and the step that minimises it.

use super::quadratic::{Quadratic, Region};
use super::{Curvature, Point};
use crate::numeric::linalg::{Cholesky, Matrix, Spectrum};
use crate::numeric::sums::short_dot;

/// Scaled eigenvalues smaller than this are rounding noise.
const FLAT: f64 = 1e-9;
/// A scaled eigenvalue below this marks a saddle.
const CONCAVE: f64 = -1e-6;

pub struct Convex {
    pub matrix: Matrix,
    pub factor: Cholesky,
    /// A direction along the blocking constraints in which the objective curves downwards.
    pub downward: Option<Vec<f64>>,
}

pub struct Step {
    pub direction: Vec<f64>,
    /// The decrease that the model predicts; zero exactly where the first-order conditions hold.
    pub gain: f64,
    /// The rate at which the objective falls at the start of the step.
    pub slope: f64,
}

impl Convex {
    /// `None` unless the matrix is positive definite.
    pub fn exact(matrix: Matrix) -> Option<Self> {
        let mut factor = Cholesky::default();
        factor.factorise(matrix.nrows(), FLAT, |i, j| matrix[(i, j)]).then_some(Self {
            matrix,
            factor,
            downward: None,
        })
    }

    /// The Hessian itself if it is positive definite. Otherwise its eigenvalues are mirrored, after
    /// setting aside the directions that constraints block, so that steps along them stay exact.
    pub fn new(local: &Curvature, region: &Region) -> Option<Self> {
        let (hessian, size) = (&local.hessian, local.point.x.len());
        if let Some(exact) = Self::exact(hessian.clone()) {
            return Some(exact);
        }
        let mut factor = Cholesky::default();
        let scales = Spectrum::scales_of(hessian);
        factor.factorise(size, 0.0, |i, j| if i == j { scales[i].powi(-2) } else { 0.0 });
        let mut steepest = Quadratic::default();
        steepest.solve(&factor, &local.point.gradient, region);
        let mut normals = Vec::new();
        for &face in steepest.active.iter().filter(|&&face| region.slack(face) < 1e-10) {
            region.append_normal(face, &mut normals);
        }
        let spectrum = Spectrum::new(hessian, &normals.chunks(size).collect::<Vec<_>>(), 1.0)?;
        let largest = spectrum.values.iter().fold(1.0, |most, value| value.abs().max(most));
        let matrix = spectrum.rebuilt(-1, |value| value.abs().max(FLAT * largest));
        let (lowest, &value) =
            spectrum.values.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1))?;
        let downward = (value < CONCAVE).then(|| {
            let length = (-value).sqrt().recip();
            (0..size).map(|i| spectrum.vectors[(i, lowest)] * scales[i] * length).collect()
        });
        factor.factorise(size, 0.0, |i, j| matrix[(i, j)]).then_some(Self {
            matrix,
            factor,
            downward,
        })
    }

    pub fn step(&self, gradient: &[f64], region: &Region) -> Step {
        let mut programme = Quadratic::default();
        programme.solve(&self.factor, gradient, region);
        let slope = -short_dot(gradient, &programme.step);
        self.priced(programme.step, slope)
    }

    fn priced(&self, direction: Vec<f64>, slope: f64) -> Step {
        let gain = slope - 0.5 * short_dot(&direction, &times(&self.matrix, &direction));
        Step { direction, gain, slope }
    }

    /// The step for an objective that is the largest of several smooth pieces: the one at `here`,
    /// and those seen at the points `beyond` nearby kinks.
    pub fn step_among_kinks(&self, here: &Curvature, beyond: &[Point], region: &Region) -> Step {
        // One more variable bounds the linear parts of all pieces from above. It needs some
        // curvature; this much is negligible for the small gains at stake near a kink.
        const LEVEL_CURVATURE: f64 = 1.0;
        let Curvature { point, hessian, .. } = here;
        let size = point.x.len();
        let mut lifted = Region {
            lower: [&region.lower[..], &[f64::NEG_INFINITY]].concat(),
            upper: [&region.upper[..], &[f64::INFINITY]].concat(),
            normals: region.normals.chunks(size).flat_map(|row| [row, &[0.0]].concat()).collect(),
            slacks: region.slacks.clone(),
        };
        for other in std::iter::once(point).chain(beyond) {
            let offset: Vec<f64> = other.x.iter().zip(&point.x).map(|(a, b)| a - b).collect();
            let bend = times(hessian, &offset);
            let rise = short_dot(&other.gradient, &offset) - 0.5 * short_dot(&bend, &offset);
            lifted.normals.extend(bend.iter().zip(&other.gradient).map(|(b, g)| b - g));
            lifted.normals.push(1.0);
            lifted.slacks.push((point.value - (other.value - rise)).abs());
        }
        let mut factor = Cholesky::default();
        factor.factorise(size + 1, 0.0, |i, j| match (i == size, j == size) {
            (false, _) => self.matrix[(i, j)],
            (true, false) => 0.0,
            (true, true) => LEVEL_CURVATURE,
        });
        let mut objective = vec![0.0; size + 1];
        objective[size] = 1.0;
        let mut programme = Quadratic::default();
        programme.solve(&factor, &objective, &lifted);
        let slope = -programme.step[size];
        programme.step.truncate(size);
        self.priced(programme.step, slope)
    }
}

/// The product of a symmetric matrix and a vector.
pub fn times(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    matrix.as_slice().chunks(vector.len()).map(|column| short_dot(column, vector)).collect()
}
