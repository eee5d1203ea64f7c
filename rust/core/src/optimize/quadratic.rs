//! The convex quadratic programme behind each step, by a primal active-set method.

use crate::numeric::linalg::Cholesky;
use crate::numeric::sums::short_dot;

/// The steps `d` with `lower <= d <= upper` and `normal . d + slack >= 0`. It contains zero.
#[derive(Default, Clone)]
pub struct Region {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub normals: Vec<f64>,
    pub slacks: Vec<f64>,
}

impl Region {
    /// Faces are numbered lower bounds first, then upper bounds, then general constraints.
    pub fn faces(&self) -> usize {
        2 * self.lower.len() + self.slacks.len()
    }

    pub fn slack(&self, face: usize) -> f64 {
        let size = self.lower.len();
        match face / size {
            0 => -self.lower[face],
            1 => self.upper[face - size],
            _ => self.slacks[face - 2 * size],
        }
    }

    /// The product of the face's inward normal with `step`.
    fn along(&self, face: usize, step: &[f64]) -> f64 {
        let size = step.len();
        if face < size {
            step[face]
        } else if face < 2 * size {
            -step[face - size]
        } else {
            short_dot(&self.normals[(face - 2 * size) * size..], step)
        }
    }

    pub fn append_normal(&self, face: usize, out: &mut Vec<f64>) {
        let size = self.lower.len();
        if face < 2 * size {
            let sign = if face < size { 1.0 } else { -1.0 };
            out.extend((0..size).map(|i| if i == face % size { sign } else { 0.0 }));
        } else {
            out.extend_from_slice(&self.normals[(face - 2 * size) * size..][..size]);
        }
    }

    fn contains(&self, step: &[f64]) -> bool {
        let size = step.len();
        (0..size).all(|i| self.lower[i] <= step[i] && step[i] <= self.upper[i])
            && (2 * size..self.faces()).all(|f| self.along(f, step) + self.slack(f) >= 0.0)
    }
}

/// A solver that keeps its memory between calls.
#[derive(Default)]
pub struct Quadratic {
    pub step: Vec<f64>,
    /// The faces that hold the solution back.
    pub active: Vec<usize>,
    /// The gradient and the active normals, in coordinates where the curvature is the identity.
    gradient: Vec<f64>,
    normals: Vec<f64>,
    gram: Cholesky,
    multipliers: Vec<f64>,
    target: Vec<f64>,
}

impl Quadratic {
    /// Minimises `gradient . d + d' B d / 2` over the region, given the factor of `B`.
    pub fn solve(&mut self, curvature: &Cholesky, gradient: &[f64], region: &Region) {
        let size = gradient.len();
        gradient.clone_into(&mut self.gradient);
        curvature.forward(&mut self.gradient);
        self.active.clear();
        self.normals.clear();
        self.step.clear();
        self.step.resize(size, 0.0);
        // The bound on rounds stops cycling among degenerate faces.
        for _ in 0..4 * region.faces() {
            if !self.minimise_on_active_faces(curvature, region) {
                return;
            }
            let (share, blocking) = self.first_obstacle(region);
            for i in 0..size {
                self.step[i] += share * (self.target[i] - self.step[i]);
            }
            if let Some(face) = blocking {
                region.append_normal(face, &mut self.normals);
                curvature.forward(&mut self.normals[self.active.len() * size..]);
                self.active.push(face);
                continue;
            }
            let weakest = self.multipliers.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1));
            let Some((at, _)) = weakest.filter(|(_, multiplier)| **multiplier < 0.0) else {
                return;
            };
            self.active.remove(at);
            self.normals.drain(at * size..(at + 1) * size);
        }
    }

    /// Sets `target` and `multipliers`; false if the active faces are not independent.
    fn minimise_on_active_faces(&mut self, curvature: &Cholesky, region: &Region) -> bool {
        let size = self.gradient.len();
        let normal = |k: usize| &self.normals[k * size..][..size];
        if !self.gram.factorise(self.active.len(), 1e-14, |i, j| short_dot(normal(i), normal(j))) {
            return false;
        }
        self.multipliers.clear();
        for (k, &face) in self.active.iter().enumerate() {
            self.multipliers.push(short_dot(normal(k), &self.gradient) - region.slack(face));
        }
        self.gram.solve(&mut self.multipliers);
        self.target.clear();
        self.target.extend(self.gradient.iter().map(|g| -g));
        for (k, multiplier) in self.multipliers.iter().enumerate() {
            self.target.iter_mut().zip(normal(k)).for_each(|(t, n)| *t += multiplier * n);
        }
        curvature.backward(&mut self.target);
        // Rounding must not leave a coordinate just off the bound that it rests on.
        for &face in self.active.iter().filter(|&&face| face < 2 * size) {
            let bounds = if face < size { &region.lower } else { &region.upper };
            self.target[face % size] = bounds[face % size];
        }
        true
    }

    /// How much of the way from `step` to `target` is open, and the face that ends it.
    fn first_obstacle(&self, region: &Region) -> (f64, Option<usize>) {
        let mut nearest = (1.0, None);
        if region.contains(&self.target) {
            return nearest;
        }
        for face in (0..region.faces()).filter(|face| !self.active.contains(face)) {
            let beyond = -(region.along(face, &self.target) + region.slack(face));
            if beyond > 1e-15 {
                let room = (region.along(face, &self.step) + region.slack(face)).max(0.0);
                if room / (room + beyond) < nearest.0 {
                    nearest = (room / (room + beyond), Some(face));
                }
            }
        }
        nearest
    }
}
