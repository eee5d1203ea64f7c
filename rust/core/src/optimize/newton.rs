//! Newton's method under constraints, and the verdict on where it ends.

use super::convex::{Convex, Step, times};
use super::quadratic::Region;
use super::{Curvature, Point, Problem};
use crate::Result;
use crate::numeric::linalg::Matrix;
use crate::numeric::sums::{largest_distance, short_dot};

const MOST_STEPS: usize = 200;
/// With less log-likelihood than this to gain, one more step is exact to about seven digits.
const CLOSE: f64 = 1e-7;
/// The optimality conditions hold if no feasible step promises more log-likelihood than this.
const OPTIMAL: f64 = 1e-4;
/// A step that fails with less than this at stake has met a kink rather than a poor model.
const NEAR_KINK: f64 = 0.05;
/// With less than this to gain, a curve does no better than a line.
const NEARLY_STRAIGHT: f64 = 0.01;
const LEAST_RADIUS: f64 = 0.05;

pub struct Optimum {
    /// The last point evaluated.
    pub local: Curvature,
    /// That point after the final step.
    pub x: Vec<f64>,
    /// Whether the optimality conditions hold.
    pub optimal: bool,
    /// The inward normals of the constraints that the point rests on.
    pub touching: Vec<Vec<f64>>,
}

impl Optimum {
    pub fn value(&self) -> f64 {
        self.local.point.value
    }
}

/// The better of two answers. A verified optimum wins a near tie, and the first an exact one.
pub fn better(first: Option<Optimum>, second: Option<Optimum>) -> Option<Optimum> {
    let score = |answer: &Option<Optimum>| match answer {
        None => f64::INFINITY,
        Some(optimum) => optimum.value() + if optimum.optimal { 0.0 } else { 1e-3 },
    };
    if score(&second) < score(&first) - 1e-6 { second } else { first }
}

/// The best of the optima reached from `starts`; `None` if the objective is undefined at all.
pub fn best_optimum<'a>(
    problem: &mut Problem,
    starts: impl IntoIterator<Item = &'a Point>,
) -> Result<Option<Optimum>> {
    improve(problem, None, starts)
}

/// As [`best_optimum`], where `best` is known already.
pub fn improve<'a>(
    problem: &mut Problem,
    mut best: Option<Optimum>,
    starts: impl IntoIterator<Item = &'a Point>,
) -> Result<Option<Optimum>> {
    for start in starts {
        let optimum = newton(problem, &start.x)?;
        best = better(best, Some(optimum).filter(|optimum| optimum.value().is_finite()));
    }
    Ok(best)
}

/// The best optimum near the rough ones, which are sorted best first.
pub fn refine(problem: &mut Problem, rough: &[Point]) -> Result<Option<Optimum>> {
    // Rough optima this close to the best in log-likelihood may overtake it.
    const CONTENDER: f64 = 0.3;
    const MOST_CONTENDERS: usize = 3;
    let contenders = rough.iter().take_while(|point| point.value < rough[0].value + CONTENDER);
    best_optimum(problem, contenders.take(MOST_CONTENDERS))
}

fn newton(problem: &mut Problem, start: &[f64]) -> Result<Optimum> {
    let here = problem.curvature(start, None)?;
    if start.is_empty() || !here.point.value.is_finite() {
        let optimal = here.point.value.is_finite();
        return Ok(Optimum { local: here, x: start.to_vec(), optimal, touching: Vec::new() });
    }
    let mut search = Search { problem, here, radius: 0.3, kinks: Vec::new() };
    let mut region = Region::default();
    while search.follow_curve(&mut region)? {}
    for count in 0.. {
        search.problem.space.region(&search.here.point.x, search.radius, false, &mut region);
        let Some(model) = Convex::new(&search.here, &region) else { break };
        let step = match search.kinks.is_empty() {
            true => model.step(&search.here.point.gradient, &region),
            false => model.step_among_kinks(&search.here, &search.kinks, &region),
        };
        let moved = count < MOST_STEPS
            && (step.gain > CLOSE && search.advance(&step)?
                || search.leave_saddle(&model, &region)?);
        if !moved {
            return Ok(search.conclude(&model, &step));
        }
    }
    let x = search.here.point.x.clone();
    Ok(Optimum { local: search.here, x, optimal: false, touching: Vec::new() })
}

struct Search<'a, 'b> {
    problem: &'a mut Problem<'b>,
    here: Curvature,
    radius: f64,
    /// Points on the far side of kinks close to `here`.
    kinks: Vec<Point>,
}

impl Search<'_, '_> {
    fn try_step(&mut self, direction: &[f64], share: f64) -> Result<Option<Curvature>> {
        let mut x: Vec<f64> =
            self.here.point.x.iter().zip(direction).map(|(x, d)| x + share * d).collect();
        if !self.problem.space.restore(&mut x, 0.0) {
            return Ok(None);
        }
        let there = self.problem.curvature(&x, Some(&self.here.hessian))?;
        let defined = there.point.value.is_finite() && there.hessian.iter().all(|h| h.is_finite());
        Ok(defined.then_some(there))
    }

    /// Takes a step along the space's curve, while there is much to gain and that works.
    fn follow_curve(&mut self, region: &mut Region) -> Result<bool> {
        let (space, Curvature { point, hessian, .. }) = (self.problem.space, &self.here);
        let Some(curve) = &space.curve else { return Ok(false) };
        space.region(&point.x, self.radius, false, region);
        let Some(model) = Convex::exact(curve.hessian(point, hessian)) else { return Ok(false) };
        let mut step = model.step(&point.gradient, region);
        if step.gain < NEARLY_STRAIGHT {
            return Ok(false);
        }
        curve.bend(&point.x, &mut step.direction);
        let enough = point.value - 0.1 * step.gain;
        let there = self.try_step(&step.direction, 1.0)?.filter(|there| there.point.value < enough);
        Ok(there.map(|there| self.here = there).is_some())
    }

    /// Backtracks along the step until the objective falls. False if it never does.
    fn advance(&mut self, step: &Step) -> Result<bool> {
        let value = self.here.point.value;
        let noise = 1e-13 * (value.abs() + 1.0);
        let mut share = 1.0;
        while share * step.slope > 0.01 * CLOSE && share > 1e-12 {
            let there = self.try_step(&step.direction, share)?;
            let rise = there.as_ref().map_or(f64::INFINITY, |there| there.point.value - value);
            match there {
                Some(there) if rise <= noise - 1e-4 * share * step.slope => {
                    let length = share * largest_distance(&step.direction, 0.0);
                    let least = if share == 1.0 { self.radius } else { LEAST_RADIUS };
                    self.radius = least.max(2.0 * length);
                    let before = std::mem::replace(&mut self.here, there);
                    if -rise > NEAR_KINK {
                        self.kinks.clear();
                    } else if !self.kinks.is_empty() {
                        self.remember_kink(before.point);
                    }
                    return Ok(true);
                }
                Some(there) if share == 1.0 && self.is_beyond_new_kink(&there.point, step) => {
                    self.remember_kink(there.point);
                    return Ok(true);
                }
                _ => share *= shortening(rise, share * step.slope),
            }
        }
        Ok(false)
    }

    fn is_beyond_new_kink(&self, there: &Point, step: &Step) -> bool {
        let seen = |known: &Point| (known.value - there.value).abs() < 0.01 * step.gain;
        self.problem.objective.has_kinks()
            && step.gain < NEAR_KINK
            && there.value - self.here.point.value < NEAR_KINK
            && !self.kinks.iter().any(seen)
    }

    fn remember_kink(&mut self, point: Point) {
        if self.kinks.len() > 2 * point.x.len() {
            self.kinks.remove(0);
        }
        self.kinks.push(point);
    }

    /// Tries both ways along a direction of downward curvature.
    fn leave_saddle(&mut self, model: &Convex, region: &Region) -> Result<bool> {
        let Some(downward) = &model.downward else { return Ok(false) };
        let downhill = -short_dot(downward, &self.here.point.gradient).signum();
        let reach = (self.radius / largest_distance(downward, 0.0)).min(1.0);
        for length in [0.3, -0.3, 0.02, -0.02].map(|length| length * reach * downhill) {
            // The feasible step that is nearest to `length * downward`.
            let pull: Vec<f64> =
                times(&model.matrix, downward).iter().map(|p| -length * p).collect();
            let step = model.step(&pull, region);
            if step.gain > CLOSE
                && let Some(there) = self.try_step(&step.direction, 1.0)?
                && there.point.value < self.here.point.value - CLOSE
            {
                self.here = there;
                self.kinks.clear();
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn conclude(self, model: &Convex, step: &Step) -> Optimum {
        let space = self.problem.space;
        let mut x = self.here.point.x.clone();
        // A long step with nothing to gain runs along a flat ridge, where the model cannot be trusted.
        if step.gain <= CLOSE && largest_distance(&step.direction, 0.0) < 1e-3 {
            x.iter_mut().zip(&step.direction).for_each(|(x, d)| *x += d);
            if !space.restore(&mut x, 0.0) {
                x.clone_from(&self.here.point.x);
            }
        }
        let touching = touching(space, &x, &model.matrix);
        Optimum { local: self.here, x, optimal: step.gain < OPTIMAL, touching }
    }
}

/// The factor to shorten a failed step by, from the parabola through what is known of it.
pub(super) fn shortening(rise: f64, expected_fall: f64) -> f64 {
    (0.5 * expected_fall / (rise + expected_fall)).clamp(0.1, 0.5)
}

/// The normals of the constraints that `x` is on, or so near that the likelihood cannot tell.
fn touching(space: &super::Space, x: &[f64], curvature: &Matrix) -> Vec<Vec<f64>> {
    let mut region = Region::default();
    (region.lower, region.upper) =
        (0..x.len()).map(|i| (space.bounds(i).0 - x[i], space.bounds(i).1 - x[i])).unzip();
    space.linearised(x, &mut region.slacks, &mut region.normals);
    let near = (0..region.faces()).filter(|&face| region.slack(face) < 1e-3);
    near.filter_map(|face| {
        let mut normal = Vec::new();
        region.append_normal(face, &mut normal);
        let distance = region.slack(face).max(0.0) / short_dot(&normal, &normal);
        let cost = 0.5 * distance * distance * short_dot(&normal, &times(curvature, &normal));
        (cost < OPTIMAL).then_some(normal)
    })
    .collect()
}
