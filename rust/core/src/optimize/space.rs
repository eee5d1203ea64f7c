//! The coordinates that the optimiser moves in, and the constraints on them.

use std::ops::Range;

use super::curve::Curve;
use super::quadratic::Region;
use crate::linear::polynomial as lag;
use crate::numeric::sums::short_dot;

/// How far the reflection coefficients of an estimated polynomial stay from 1 and -1.
const UNIT_ROOT_MARGIN: f64 = 1e-7;
/// How far inside a general constraint the optimiser aims, so that rounding never breaks it.
const INSIDE: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Polynomial {
    Autoregressive,
    MovingAverage,
}

impl Polynomial {
    /// The factor that brings the coefficients to the form `1 - c B - ...`.
    pub fn sign(self) -> f64 {
        if self == Self::Autoregressive { 1.0 } else { -1.0 }
    }

    /// A reflection coefficient and its derivative at a coordinate in [-1, 1].
    ///
    /// The autoregressive map is flat at both ends. That straightens the ridge along which an AR
    /// root and an MA root approach the unit circle together.
    fn reflection(self, x: f64) -> (f64, f64) {
        match self {
            Self::Autoregressive => (0.5 * x * (3.0 - x * x), 1.5 * (1.0 - x * x)),
            Self::MovingAverage => (x, 1.0),
        }
    }

    fn coordinate(self, reflection: f64) -> f64 {
        match self {
            Self::Autoregressive => 2.0 * (reflection.clamp(-1.0, 1.0).asin() / 3.0).sin(),
            Self::MovingAverage => reflection,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Map {
    Multiple(f64),
    Reciprocal,
    Exponential,
    Square(f64),
    Reflection(Polynomial),
}

#[derive(Clone, Copy)]
struct Axis {
    parameter: usize,
    map: Map,
    lower: f64,
    upper: f64,
}

type Slack<'a> = Box<dyn Fn(&[f64]) -> f64 + 'a>;

/// A map from coordinates, each of order one, to a model's whole parameter vector.
pub struct Space<'a> {
    held: Vec<Option<f64>>,
    axes: Vec<Axis>,
    /// The parameters of each polynomial that is searched through its reflection coefficients.
    polynomials: Vec<(Range<usize>, Polynomial)>,
    slacks: Vec<Slack<'a>>,
    completion: Option<(usize, Range<usize>)>,
    pub(super) curve: Option<Curve>,
}

impl<'a> Space<'a> {
    /// A space without axes. Those added for a parameter that is held are ignored.
    pub fn new(held: Vec<Option<f64>>) -> Self {
        Self {
            held,
            axes: Vec::new(),
            polynomials: Vec::new(),
            slacks: Vec::new(),
            completion: None,
            curve: None,
        }
    }

    fn push(&mut self, parameter: usize, map: Map, lower: f64, upper: f64) {
        if self.held[parameter].is_none() {
            self.axes.push(Axis { parameter, map, lower, upper });
        }
    }

    pub fn bounded(&mut self, parameter: usize, lower: f64, upper: f64) {
        self.push(parameter, Map::Multiple(1.0), lower, upper);
    }

    /// A bounded parameter whose natural size is `unit`.
    pub fn within(&mut self, parameter: usize, lower: f64, upper: f64, unit: f64) {
        self.push(parameter, Map::Multiple(unit), lower / unit, upper / unit);
    }

    /// A parameter of at least `lower` times its natural size, `unit`.
    pub fn at_least(&mut self, parameter: usize, lower: f64, unit: f64) {
        self.push(parameter, Map::Multiple(unit), lower, f64::INFINITY);
    }

    /// An unbounded parameter whose natural size is `unit`.
    pub fn unbounded(&mut self, parameter: usize, unit: f64) {
        self.push(parameter, Map::Multiple(unit), f64::NEG_INFINITY, f64::INFINITY);
    }

    /// A positive parameter that is searched through its reciprocal.
    pub fn reciprocal(&mut self, parameter: usize, lower: f64, upper: f64) {
        self.push(parameter, Map::Reciprocal, upper.recip(), lower.recip());
    }

    /// A parameter of at least `lower` that is searched through its logarithm.
    pub fn positive(&mut self, parameter: usize, lower: f64) {
        self.push(parameter, Map::Exponential, lower.ln(), f64::INFINITY);
    }

    /// A variance whose natural size is `unit`, searched through its square root.
    pub fn squared(&mut self, parameter: usize, unit: f64) {
        self.push(parameter, Map::Square(unit), f64::NEG_INFINITY, f64::INFINITY);
    }

    /// Makes `parameter`, which must have no axis, bring the sum of `terms` to one.
    pub fn complete_sum(&mut self, parameter: usize, terms: Range<usize>) {
        self.require(terms.clone().filter(|&i| i != parameter), move |values| values[parameter]);
        self.completion = Some((parameter, terms));
    }

    /// The coefficients of a polynomial whose roots stay outside the unit circle.
    pub fn polynomial(&mut self, parameters: Range<usize>, kind: Polynomial) {
        if self.held[parameters.clone()].iter().all(Option::is_none) {
            let edge = kind.coordinate(1.0 - UNIT_ROOT_MARGIN);
            parameters.clone().for_each(|i| self.push(i, Map::Reflection(kind), -edge, edge));
            self.polynomials.push((parameters, kind));
        } else {
            self.stable_coefficients(parameters, kind);
        }
    }

    /// As [`Self::polynomial`], but with the coefficients themselves as coordinates.
    pub fn stable_coefficients(&mut self, parameters: Range<usize>, kind: Polynomial) {
        parameters.clone().for_each(|i| self.unbounded(i, 1.0));
        self.require(parameters.clone(), move |values| {
            lag::stability_margin(&values[parameters.clone()], kind.sign()) - UNIT_ROOT_MARGIN
        });
    }

    /// Keeps `slack(parameters)` from being negative, if any parameter in `involved` is free.
    pub fn require(
        &mut self,
        involved: impl IntoIterator<Item = usize>,
        slack: impl Fn(&[f64]) -> f64 + 'a,
    ) {
        if involved.into_iter().any(|i| self.held[i].is_none()) {
            self.slacks.push(Box::new(slack));
        }
    }

    /// Has the first steps follow a [`Curve`], if these parameters all have axes.
    pub fn follow_valley(
        &mut self,
        intercept: usize,
        reactions: impl Iterator<Item = usize>,
        decay: usize,
    ) {
        let axis = |parameter: usize| self.searched().position(|own| own == parameter);
        let axes = axis(intercept).zip(reactions.map(axis).collect()).zip(axis(decay));
        self.curve =
            axes.map(|((intercept, reactions), decay)| Curve { intercept, reactions, decay });
    }

    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    pub fn parameter_count(&self) -> usize {
        self.held.len()
    }

    /// The parameter behind each coordinate.
    pub fn searched(&self) -> impl Iterator<Item = usize> {
        self.axes.iter().map(|axis| axis.parameter)
    }

    /// Writes the parameters at `x`. Those that are neither held nor searched become zero.
    pub fn parameters(&self, x: &[f64], values: &mut [f64]) {
        for (value, held) in values.iter_mut().zip(&self.held) {
            *value = held.unwrap_or(0.0);
        }
        for (axis, &x) in self.axes.iter().zip(x) {
            values[axis.parameter] = match axis.map {
                Map::Multiple(unit) => unit * x,
                Map::Reciprocal => x.recip(),
                Map::Exponential => x.exp(),
                Map::Square(unit) => unit * x * x,
                Map::Reflection(kind) => kind.reflection(x).0,
            };
        }
        if let Some((parameter, terms)) = &self.completion {
            values[*parameter] = 1.0 - values[terms.clone()].iter().sum::<f64>();
        }
        for (parameters, kind) in &self.polynomials {
            let coefficients = &mut values[parameters.clone()];
            lag::from_reflections(coefficients);
            coefficients.iter_mut().for_each(|c| *c *= kind.sign());
        }
    }

    /// A feasible point near these parameters, if one is found.
    pub fn coordinates(&self, values: &[f64]) -> Option<Vec<f64>> {
        let mut values = values.to_vec();
        for (parameters, kind) in &self.polynomials {
            let coefficients = &mut values[parameters.clone()];
            coefficients.iter_mut().for_each(|c| *c *= kind.sign());
            lag::to_reflections(coefficients);
        }
        let coordinate = |axis: &Axis| match axis.map {
            Map::Multiple(unit) => values[axis.parameter] / unit,
            Map::Reciprocal => values[axis.parameter].recip(),
            Map::Exponential => values[axis.parameter].ln(),
            Map::Square(unit) => (values[axis.parameter] / unit).sqrt(),
            Map::Reflection(kind) => kind.coordinate(values[axis.parameter]),
        };
        // Aiming well inside gives some room to a start that held values made infeasible.
        [0.01, 0.0].into_iter().find_map(|depth| {
            let mut x: Vec<f64> = self.axes.iter().map(coordinate).collect();
            self.restore(&mut x, depth).then_some(x)
        })
    }

    /// Turns a gradient by the parameters, which it overwrites, into one by the coordinates.
    pub(super) fn pull_back(
        &self,
        x: &[f64],
        by_parameter: &mut [f64],
        by_coordinate: &mut [f64],
        [reflections, work]: &mut [Vec<f64>; 2],
    ) {
        if let Some((parameter, terms)) = &self.completion {
            let taken_back = by_parameter[*parameter];
            by_parameter[terms.clone()].iter_mut().for_each(|slope| *slope -= taken_back);
        }
        for (parameters, kind) in self.polynomials.iter().filter(|block| block.0.len() > 1) {
            let own =
                self.axes.iter().zip(x).filter(|(axis, _)| parameters.contains(&axis.parameter));
            reflections.clear();
            reflections.extend(own.map(|(_, &x)| kind.reflection(x).0));
            lag::gradient_by_reflections(reflections, &mut by_parameter[parameters.clone()], work);
        }
        for (i, axis) in self.axes.iter().enumerate() {
            by_coordinate[i] = by_parameter[axis.parameter]
                * match axis.map {
                    Map::Multiple(unit) => unit,
                    Map::Reciprocal => -(x[i] * x[i]).recip(),
                    Map::Exponential => x[i].exp(),
                    Map::Square(unit) => 2.0 * unit * x[i],
                    Map::Reflection(kind) => kind.sign() * kind.reflection(x[i]).1,
                };
        }
    }

    pub(super) fn bounds(&self, coordinate: usize) -> (f64, f64) {
        (self.axes[coordinate].lower, self.axes[coordinate].upper)
    }

    /// The value of each general constraint at `x`, and their gradients one after another.
    pub(super) fn linearised(&self, x: &[f64], slacks: &mut Vec<f64>, normals: &mut Vec<f64>) {
        const STEP: f64 = 1e-8;
        slacks.clear();
        normals.clear();
        if self.slacks.is_empty() {
            return;
        }
        let mut values = vec![0.0; self.held.len()];
        self.parameters(x, &mut values);
        slacks.extend(self.slacks.iter().map(|slack| slack(&values) - INSIDE));
        normals.resize(slacks.len() * x.len(), 0.0);
        let mut moved = x.to_vec();
        for i in 0..x.len() {
            moved[i] = x[i] + STEP;
            self.parameters(&moved, &mut values);
            for (row, slack) in self.slacks.iter().enumerate() {
                normals[row * x.len() + i] =
                    (slack(&values) - INSIDE - slacks[row]) / (moved[i] - x[i]);
            }
            moved[i] = x[i];
        }
    }

    /// The steps from `x` that are at most `radius` long in each coordinate and look feasible.
    ///
    /// A step goes only part of the way to an autoregressive unit root, where the likelihood
    /// falls away. If `wary`, the same holds for a moving-average unit root, where the gradient
    /// vanishes by symmetry and would trap a search that knows no curvature.
    pub(super) fn region(&self, x: &[f64], radius: f64, wary: bool, region: &mut Region) {
        const PART: f64 = 0.8;
        region.lower.clear();
        region.upper.clear();
        for (axis, &x) in self.axes.iter().zip(x) {
            let (mut down, mut up) = (radius.min(x - axis.lower), radius.min(axis.upper - x));
            if matches!(axis.map, Map::Reflection(kind) if wary || kind == Polynomial::Autoregressive)
            {
                (down, up) = (down.min(PART * (1.0 + x)), up.min(PART * (1.0 - x)));
            }
            region.lower.push(-down.max(0.0));
            region.upper.push(up.max(0.0));
        }
        self.linearised(x, &mut region.slacks, &mut region.normals);
        region.slacks.iter_mut().for_each(|slack| *slack = slack.max(0.0));
    }

    /// Moves `x` into the feasible set, `depth` beyond each constraint that it breaks.
    pub(super) fn restore(&self, x: &mut [f64], depth: f64) -> bool {
        const SNAP: f64 = 1e-14;
        let (mut slacks, mut normals) = (Vec::new(), Vec::new());
        for _ in 0..50 {
            for (x, axis) in x.iter_mut().zip(&self.axes) {
                if *x < axis.lower + SNAP {
                    *x = axis.lower;
                } else if *x > axis.upper - SNAP {
                    *x = axis.upper;
                }
            }
            if !x.iter().all(|x| x.is_finite()) {
                return false;
            }
            self.linearised(x, &mut slacks, &mut normals);
            let Some(broken) = slacks.iter().position(|&slack| slack < -INSIDE / 2.0) else {
                return true;
            };
            let normal = &mut normals[broken * x.len()..][..x.len()];
            for (i, axis) in self.axes.iter().enumerate() {
                if x[i] == if normal[i] < 0.0 { axis.lower } else { axis.upper } {
                    normal[i] = 0.0;
                }
            }
            let length = (depth - slacks[broken]) / short_dot(normal, normal);
            x.iter_mut().zip(normal).for_each(|(x, normal)| *x += length * *normal);
        }
        false
    }
}
