//! Quasi-Newton searches from many starts at once, one in each lane.

use super::newton::shortening;
use super::quadratic::{Quadratic, Region};
use super::{Point, Problem, Space, Spread};
use crate::Result;
use crate::numeric::LANES;
use crate::numeric::linalg::{Cholesky, Matrix};
use crate::numeric::sums::short_dot;

const MOST_PASSES_PER_START: usize = 100;
/// A search ends when its last step and its next one are both worth less log-likelihood than this.
const SETTLED: f64 = 1e-3;
/// Two searches this close in every coordinate are heading for the same optimum.
const SAME_PLACE: f64 = 0.03;
const RADIUS: f64 = 0.25;

/// A guess at the Hessian by `size` coefficients of a likelihood with `terms` terms.
pub fn curvature_guess(size: usize, terms: usize) -> Matrix {
    Matrix::from_diagonal_element(size, size, 1.5 * terms as f64)
}

/// Roughly locates the optimum below each start. Returns the distinct ones, best first.
/// `curvature` is a positive definite guess at the Hessian.
pub fn explore(
    problem: &mut Problem,
    starts: &[Vec<f64>],
    curvature: &Matrix,
) -> Result<Vec<Point>> {
    let space = problem.space;
    let mut waiting = starts.iter().filter_map(|start| space.coordinates(start));
    let (mut searches, mut trials) = (Vec::<Search>::new(), Vec::<Point>::new());
    let mut found: Vec<Point> = Vec::new();
    let (mut work, mut leader) = (Work::default(), f64::INFINITY);
    loop {
        for x in waiting.by_ref().take(LANES - searches.len()) {
            searches.push(Search::new(&x, curvature));
            trials.push(Point::at(x));
        }
        if searches.is_empty() {
            break;
        }
        problem.evaluate(&mut trials, Spread::Apart)?;
        for lane in (0..searches.len()).rev() {
            let goes_on = searches[lane].advance(&mut trials[lane], space, &mut work);
            let here = &searches[lane].here;
            leader = leader.min(here.value);
            let goes_on = goes_on && !searches[lane].is_hopeless(leader);
            let mut others = searches.iter().map(|search| &search.here).chain(&found);
            let redundant = others.any(|other| {
                !std::ptr::eq(other, here)
                    && (supersedes(other, here) || searches[lane].is_heading_for(other))
            });
            if redundant || !goes_on {
                trials.swap_remove(lane);
                let end = searches.swap_remove(lane).here;
                if !redundant && end.value.is_finite() {
                    found.retain(|other| !supersedes(&end, other));
                    found.push(end);
                }
            }
        }
    }
    found.sort_by(|a, b| a.value.total_cmp(&b.value));
    Ok(found)
}

fn supersedes(better: &Point, worse: &Point) -> bool {
    better.value <= worse.value
        && better.x.iter().zip(&worse.x).all(|(a, b)| (a - b).abs() < SAME_PLACE)
}

#[derive(Default)]
struct Work {
    region: Region,
    factor: Cholesky,
    programme: Quadratic,
    moved: Vec<f64>,
    expected: Vec<f64>,
    observed: Vec<f64>,
}

struct Search {
    here: Point,
    curvature: Matrix,
    direction: Vec<f64>,
    /// The part of `direction` being tried.
    share: f64,
    passes: usize,
    /// The recent fall for each pass.
    pace: f64,
}

impl Search {
    fn new(x: &[f64], curvature: &Matrix) -> Self {
        let here = Point::at(x.to_vec());
        Self {
            here,
            curvature: curvature.clone(),
            direction: Vec::new(),
            share: 1.0,
            passes: 0,
            pace: 0.0,
        }
    }

    /// Takes in the evaluated `trial` and overwrites it with the next. False when there is none.
    fn advance(&mut self, trial: &mut Point, space: &Space, work: &mut Work) -> bool {
        self.passes += 1;
        let rise = trial.value - self.here.value;
        if self.passes == 1 && !trial.value.is_finite() {
            return false;
        }
        if rise <= -1e-4 * self.expected_fall() {
            if self.passes > 1 {
                self.learn(trial, work);
                self.pace = (-rise).max(0.5 * self.pace);
            }
            std::mem::swap(&mut self.here, trial);
            let size = self.here.x.len();
            if !work.factor.factorise(size, 0.0, |i, j| self.curvature[(i, j)]) {
                return false;
            }
            space.region(&self.here.x, RADIUS, true, &mut work.region);
            work.programme.solve(&work.factor, &self.here.gradient, &work.region);
            self.direction.clone_from(&work.programme.step);
            self.share = 1.0;
            if -rise < SETTLED && self.expected_fall() < SETTLED {
                return false;
            }
        } else {
            self.share *= shortening(rise, self.expected_fall());
        }
        while self.passes < MOST_PASSES_PER_START && self.expected_fall() > 1e-3 * SETTLED {
            for i in 0..trial.x.len() {
                trial.x[i] = self.here.x[i] + self.share * self.direction[i];
            }
            if space.restore(&mut trial.x, 0.0) {
                return true;
            }
            self.share *= 0.5;
        }
        false
    }

    /// Whether it is in the quadratic bowl around `better`, and its next step leads there.
    fn is_heading_for(&self, better: &Point) -> bool {
        let gap = self.here.value - better.value;
        if self.share < 1.0 || self.passes < 2 || gap <= 0.0 || self.direction.is_empty() {
            return false;
        }
        let (mut slope, mut distance, mut remaining) = (0.0, 0.0, 0.0);
        for i in 0..better.x.len() {
            let offset = self.here.x[i] - better.x[i];
            slope += offset * (self.here.gradient[i] + better.gradient[i]);
            distance += offset * offset;
            remaining += (offset + self.direction[i]).powi(2);
        }
        // For a quadratic, the rise is exactly the mean of the slopes at both ends.
        (0.5 * slope / gap - 1.0).abs() < 0.2 && remaining < 0.3 * distance
    }

    /// Whether at its present pace it would need too long to catch up with the leader.
    fn is_hopeless(&self, leader: f64) -> bool {
        let gap = self.here.value - leader;
        // The further behind it is, the fewer passes it is allowed.
        let patience = 200.0 / (1.0 + gap);
        self.passes > self.here.x.len() + 2
            && gap > 0.1 + patience * self.pace.max(self.expected_fall())
    }

    fn expected_fall(&self) -> f64 {
        -self.share * short_dot(&self.here.gradient, &self.direction)
    }

    /// The BFGS update, with Powell's damping to keep the curvature positive definite.
    fn learn(&mut self, there: &Point, work: &mut Work) {
        let Work { moved, expected, observed, .. } = work;
        let size = there.x.len();
        moved.clear();
        moved.extend(there.x.iter().zip(&self.here.x).map(|(a, b)| a - b));
        observed.clear();
        observed.extend(there.gradient.iter().zip(&self.here.gradient).map(|(a, b)| a - b));
        expected.clear();
        expected.extend(self.curvature.as_slice().chunks(size).map(|row| short_dot(row, moved)));
        let (assumed, mut seen) = (short_dot(moved, expected), short_dot(moved, observed));
        if seen < 0.2 * assumed {
            let weight = 0.8 * assumed / (assumed - seen);
            observed
                .iter_mut()
                .zip(&*expected)
                .for_each(|(o, e)| *o = weight * *o + (1.0 - weight) * e);
            seen = 0.2 * assumed;
        }
        for (i, row) in self.curvature.as_mut_slice().chunks_mut(size).enumerate() {
            let (gained, lost) = (observed[i] / seen, expected[i] / assumed);
            for j in 0..size {
                row[j] += gained * observed[j] - lost * expected[j];
            }
        }
    }
}
