//! An objective seen through a space: values, gradients and Hessians by coordinate.

use super::Space;
use crate::numeric::linalg::Matrix;
use crate::numeric::{LANES, Pack, Real};
use crate::{Result, interrupt};

/// A step worth less log-likelihood than this leaves the Hessian the same to about five digits.
const UNCHANGED: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Spread {
    Apart,
    /// All lanes are close to the first, and take its side of any kink in the objective.
    Together,
}

impl Spread {
    /// The side of a kink at zero that each lane takes.
    #[inline(always)]
    pub fn sign_of<T: Real>(self, value: T) -> T {
        if self == Self::Apart { value.sign() } else { value.constant(value.first()).sign() }
    }
}

pub trait Objective {
    /// The negative log-likelihood of each lane of `parameters`, with its analytic gradient.
    /// Parameters that are profiled out are written into `parameters`.
    fn evaluate(
        &mut self,
        parameters: &mut [Pack],
        spread: Spread,
        gradient: &mut [Pack],
    ) -> Result<Pack>;

    /// Whether the gradient has jumps, so that an optimum need not be a stationary point.
    fn has_kinks(&self) -> bool {
        false
    }

    /// How often it has been evaluated.
    fn passes(&self) -> usize;
}

/// An objective for a likelihood that takes one point at a time. `function` is given the parameters
/// and room for the gradient.
pub struct OneByOne<F> {
    function: F,
    passes: usize,
}

impl<F: FnMut(&mut [f64], &mut [f64]) -> Result<f64>> OneByOne<F> {
    pub fn new(function: F) -> Self {
        Self { function, passes: 0 }
    }
}

impl<F: FnMut(&mut [f64], &mut [f64]) -> Result<f64>> Objective for OneByOne<F> {
    fn evaluate(
        &mut self,
        parameters: &mut [Pack],
        _: Spread,
        gradient: &mut [Pack],
    ) -> Result<Pack> {
        self.passes += 1;
        // By their bits, since NaN differs from itself.
        let distinct = |lane: usize| {
            parameters.iter().any(|pack| pack[lane].to_bits() != pack[LANES - 1].to_bits())
        };
        let last = (0..LANES).rfind(|&lane| distinct(lane)).map_or(0, |lane| lane + 1);
        let (mut values, mut slopes) = ([f64::NAN; LANES], vec![0.0; parameters.len()]);
        for lane in 0..=last {
            interrupt::check()?;
            let mut own: Vec<f64> = parameters.iter().map(|pack| pack[lane]).collect();
            slopes.fill(0.0);
            // The spare lanes after the last point repeat it.
            values[lane..].fill((self.function)(&mut own, &mut slopes)?);
            for i in 0..own.len() {
                let lanes = lane..if lane == last { LANES } else { lane + 1 };
                parameters[i][lanes.clone()].fill(own[i]);
                gradient[i][lanes].fill(slopes[i]);
            }
        }
        Ok(values)
    }

    fn passes(&self) -> usize {
        self.passes
    }
}

#[derive(Debug, Clone, Default)]
pub struct Point {
    pub x: Vec<f64>,
    /// Infinite where the objective or its gradient is undefined.
    pub value: f64,
    pub gradient: Vec<f64>,
    pub parameters: Vec<f64>,
}

impl Point {
    pub fn at(x: Vec<f64>) -> Self {
        Self { x, value: f64::INFINITY, ..Self::default() }
    }
}

/// A point with the Hessian there, and the derivatives of the parameters by the coordinates.
#[derive(Clone)]
pub struct Curvature {
    pub point: Point,
    pub hessian: Matrix,
    pub jacobian: Matrix,
    /// If the differences were central, the number of passes when they were done.
    central_after: Option<usize>,
}

pub struct Problem<'a> {
    pub space: &'a Space<'a>,
    pub objective: &'a mut dyn Objective,
    parameters: Vec<Pack>,
    gradient: Vec<Pack>,
    lane: Vec<f64>,
    work: [Vec<f64>; 2],
    neighbours: Vec<Point>,
}

impl<'a> Problem<'a> {
    pub fn new(space: &'a Space<'a>, objective: &'a mut dyn Objective) -> Self {
        let count = space.parameter_count();
        Self {
            space,
            objective,
            parameters: vec![[0.0; LANES]; count],
            gradient: vec![[0.0; LANES]; count],
            lane: vec![0.0; count],
            work: Default::default(),
            neighbours: Vec::new(),
        }
    }

    /// As [`Self::evaluated`], best first.
    pub fn ranked(&mut self, starts: &[Vec<f64>]) -> Result<Vec<Point>> {
        let mut points = self.evaluated(starts)?;
        points.sort_by(|a, b| a.value.total_cmp(&b.value));
        Ok(points)
    }

    /// The feasible ones among these parameter vectors, with their values.
    pub fn evaluated(&mut self, starts: &[Vec<f64>]) -> Result<Vec<Point>> {
        let feasible = starts.iter().filter_map(|start| self.space.coordinates(start));
        let mut points: Vec<Point> = feasible.map(Point::at).collect();
        for batch in points.chunks_mut(LANES) {
            self.evaluate(batch, Spread::Apart)?;
        }
        points.retain(|point| point.value.is_finite());
        Ok(points)
    }

    /// Fills in up to [`LANES`] points in one pass over the data.
    pub fn evaluate(&mut self, points: &mut [Point], spread: Spread) -> Result<()> {
        interrupt::check()?;
        for lane in 0..LANES {
            // Spare lanes repeat the last point.
            if let Some(point) = points.get(lane) {
                self.space.parameters(&point.x, &mut self.lane);
            }
            self.parameters.iter_mut().zip(&self.lane).for_each(|(pack, &p)| pack[lane] = p);
        }
        let values = self.objective.evaluate(&mut self.parameters, spread, &mut self.gradient)?;
        for (lane, point) in points.iter_mut().enumerate() {
            point.parameters.clear();
            point.parameters.extend(self.parameters.iter().map(|pack| pack[lane]));
            self.lane.iter_mut().zip(&self.gradient).for_each(|(g, pack)| *g = pack[lane]);
            point.gradient.resize(point.x.len(), 0.0);
            self.space.pull_back(&point.x, &mut self.lane, &mut point.gradient, &mut self.work);
            let defined = values[lane].is_finite() && point.gradient.iter().all(|g| g.is_finite());
            point.value = if defined { values[lane] } else { f64::INFINITY };
        }
        Ok(())
    }

    /// Curvature from differences of the analytic gradient: with up to seven coordinates it comes in
    /// the same pass as the value. They are one-sided unless that pass has room for both sides.
    /// `guide` is a Hessian from nearby.
    pub fn curvature(&mut self, x: &[f64], guide: Option<&Matrix>) -> Result<Curvature> {
        let is_inside = |&(i, step): &(usize, f64)| {
            (self.space.bounds(i).0..self.space.bounds(i).1).contains(&(x[i] + step))
        };
        let moves = guide
            .filter(|_| 2 * x.len() < LANES)
            .map(central_moves)
            .filter(|moves| moves.iter().all(is_inside));
        match moves {
            Some(moves) if !self.objective.has_kinks() => self.central(x, &moves, guide),
            _ => self.one_sided(x, guide),
        }
    }

    fn one_sided(&mut self, x: &[f64], guide: Option<&Matrix>) -> Result<Curvature> {
        let moves: Vec<(usize, f64)> = (0..x.len())
            .map(|i| {
                let step = guide.map_or(1e-8, |guide| 1e-5 * spread_of(guide, i).min(0.1));
                let (lower, upper) = self.space.bounds(i);
                (i, if upper - x[i] < x[i] - lower { -step } else { step })
            })
            .collect();
        self.differences(x, &moves)
    }

    /// Curvature at `x`, accurate enough for standard errors. `last` is that of the last step.
    pub fn accurate_curvature(&mut self, x: &[f64], last: &Curvature) -> Result<Curvature> {
        let step = Matrix::from_fn(x.len(), 1, |i, _| x[i] - last.point.x[i]);
        let gain = 0.5 * step.dot(&(&last.hessian * &step));
        let is_small = gain.abs() < UNCHANGED && step.amax() < 1e-5;
        if last.central_after != Some(self.objective.passes()) || !is_small {
            return self.central(x, &central_moves(&last.hessian), Some(&last.hessian));
        }
        let mut local = last.clone();
        // Profiled parameters follow the step to first order, and the others exactly.
        let (mut exact, moved) = (local.point.parameters.clone(), &last.jacobian * step);
        self.space.parameters(x, &mut exact);
        local.point.parameters.iter_mut().zip(&moved).for_each(|(own, change)| *own += change);
        self.space.searched().for_each(|i| local.point.parameters[i] = exact[i]);
        local.point.value -= gain;
        Ok(local)
    }

    /// Falls back on one side where the objective is undefined just beyond a bound.
    fn central(
        &mut self,
        x: &[f64],
        moves: &[(usize, f64)],
        guide: Option<&Matrix>,
    ) -> Result<Curvature> {
        let central = self.differences(x, moves)?;
        if central.hessian.iter().all(|entry| entry.is_finite()) || !central.point.value.is_finite()
        {
            return Ok(Curvature { central_after: Some(self.objective.passes()), ..central });
        }
        self.one_sided(x, guide)
    }

    /// Averages the difference quotients of `(coordinate, step)` moves, equally many for each.
    fn differences(&mut self, x: &[f64], moves: &[(usize, f64)]) -> Result<Curvature> {
        let size = x.len();
        let mut hessian = Matrix::zeros(size, size);
        let mut jacobian = Matrix::zeros(self.lane.len(), size);
        let mut points = std::mem::take(&mut self.neighbours);
        points.resize_with(LANES, Point::default);
        let share = size as f64 / moves.len() as f64;
        for batch in moves.chunks(LANES - 1).chain(moves.is_empty().then_some(moves)) {
            points.iter_mut().for_each(|point| x.clone_into(&mut point.x));
            for (point, &(i, step)) in points[1..].iter_mut().zip(batch) {
                point.x[i] += step;
            }
            self.evaluate(&mut points[..=batch.len()], Spread::Together)?;
            let centre = &points[0];
            for (point, &(i, _)) in points[1..].iter().zip(batch) {
                let defined = point.value.is_finite();
                let weight = if defined { share / (point.x[i] - x[i]) } else { f64::NAN };
                for j in 0..size {
                    let half = 0.5 * weight * (point.gradient[j] - centre.gradient[j]);
                    hessian[(i, j)] += half;
                    hessian[(j, i)] += half;
                }
                for (j, (moved, at)) in point.parameters.iter().zip(&centre.parameters).enumerate()
                {
                    jacobian[(j, i)] += weight * (moved - at);
                }
            }
            if !centre.value.is_finite() {
                break;
            }
        }
        let point = points[0].clone();
        self.neighbours = points;
        Ok(Curvature { point, hessian, jacobian, central_after: None })
    }
}

fn central_moves(guide: &Matrix) -> Vec<(usize, f64)> {
    let steps = (0..guide.nrows()).map(|i| (i, 2e-4 * spread_of(guide, i).min(0.1)));
    steps.flat_map(|(i, step)| [(i, step), (i, -step)]).collect()
}

/// The standard error of one coordinate with the others held, floored to stay above rounding.
fn spread_of(hessian: &Matrix, i: usize) -> f64 {
    hessian[(i, i)].abs().sqrt().recip().max(1e-9)
}
