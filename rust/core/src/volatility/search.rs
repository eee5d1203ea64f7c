//! The search for the maximum of the likelihood.

use std::marker::PhantomData;

use super::family::{Family, Guess, Row};
use super::layout::{AnyOrder, Layout};
use super::likelihood::Likelihood;
use super::mean::Mean;
use super::sample::Sample;
use super::spec::InMean;
use crate::Result;
use crate::arima::starts;
use crate::linear::polynomial::stability_margin;
use crate::model::Estimate;
use crate::numeric::linalg::{Matrix, Spectrum};
use crate::numeric::sums::largest_distance;
use crate::optimize::{
    Optimum, Point, Problem, Space, best_optimum, curvature_guess, explore, improve, refine,
};

/// `(reaction, persistence)` of the starts that the first pass chooses among. The first is
/// constant variance.
const GUESSES: [(f64, f64); 8] = [
    (0.0, 0.0),
    (0.02, 0.995),
    (0.05, 0.99),
    (0.1, 0.98),
    (0.06, 0.95),
    (0.15, 0.93),
    (0.1, 0.75),
    (0.25, 0.5),
];
/// One start for each kind of optimum: none, short and long memory, and a slow trend.
const FURTHER_GUESSES: [(f64, f64); 7] =
    [(0.0, 0.0), (0.3, 0.35), (0.6, 0.9), (0.1, 0.6), (0.04, 0.9), (0.02, 0.985), (0.001, 0.999)];
/// A fit that gains less log-likelihood than this over constant variance may have rivals.
const CLEAR_GAIN: f64 = 30.0;
/// So may one in which a single value has this share of the sum of squares.
const DOMINANT_SHARE: f64 = 0.04;

/// The least `omega`, relative to what the variance of the series alone would need.
const LEAST_OMEGA: f64 = 1e-10;

/// `unit` is the size of a typical value of the sample. `near` is a start that may spare the others.
pub fn maximise<F: Family>(
    layout: &Layout,
    sample: &Sample,
    held: Vec<Option<f64>>,
    unit: f64,
    near: Option<Vec<f64>>,
) -> Result<Estimate> {
    let arma_starts = match held[layout.mean.coefficients()].contains(&None) {
        true => invertible_starts(layout, sample, &held),
        false => vec![vec![0.0; held.len()]],
    };
    let base = base_parameters(layout, &held, &arma_starts[0]);
    let variance = match layout.sizes.mean_depth {
        0 => unit * unit,
        _ => residual_variance::<F>(layout, &base, sample),
    };
    let search = Search::<F> {
        layout,
        sample,
        held,
        unit,
        base,
        variance,
        arma_starts,
        family: PhantomData,
    };
    let mut likelihood = Likelihood::<F>::new(layout, sample);
    let mut space = search.space(search.held.clone());
    let mut best = match near {
        Some(near) => search.near(&mut Problem::new(&space, &mut likelihood), near)?,
        None => None,
    };
    if best.is_none() {
        best = search.run(&space, &mut likelihood)?;
    }
    let mut round = 0;
    while !best.as_ref().is_some_and(|best| best.optimal)
        && F::add_safeguards(layout, round, &mut space)
    {
        best = search.run(&space, &mut likelihood)?.or(best);
        round += 1;
    }
    Estimate::at(best, &mut Problem::new(&space, &mut likelihood), sample.terms(layout))
}

/// Starts for the ARMA mean, without those at a unit root of the moving average. A recursion from
/// zeros never forgets its start there, and the optima that it finds are artefacts of that.
fn invertible_starts(layout: &Layout, sample: &Sample, held: &[Option<f64>]) -> Vec<Vec<f64>> {
    let mut candidates = starts::candidates(&layout.mean, &sample.values, held);
    let polynomials = layout.mean.polynomials();
    let clear = |start: &[f64]| {
        polynomials
            .iter()
            .all(|(range, kind)| stability_margin(&start[range.clone()], kind.sign()) > 0.009)
    };
    candidates.retain(|start| clear(start));
    candidates
}

/// `arma` with the held values put in, its other coefficients moved to suit them, and a typical law.
fn base_parameters(layout: &Layout, held: &[Option<f64>], arma: &[f64]) -> Vec<f64> {
    let mut space = Space::new(held.to_vec());
    layout.mean.add_axes(&mut space);
    let mut parameters = arma.to_vec();
    space.parameters(&space.coordinates(arma).unwrap_or_default(), &mut parameters);
    for (i, &shape) in layout.shapes.clone().zip(layout.law.start()) {
        parameters[i] = held[i].unwrap_or(shape);
    }
    parameters
}

fn residual_variance<F: Family>(layout: &Layout, parameters: &[f64], sample: &Sample) -> f64 {
    let mut coefficients = Vec::new();
    layout.coefficients::<F>(parameters, false, &mut coefficients);
    let mut mean = Mean::<_, _, F>::new(AnyOrder::<false>(layout.sizes), layout, &coefficients);
    let square = |&value: &f64| {
        mean.locate(Row::default());
        mean.observe(if value.is_nan() { mean.prediction() } else { value }).powi(2)
    };
    sample.values.iter().map(square).sum::<f64>() / sample.observed as f64
}

struct Search<'a, F> {
    layout: &'a Layout,
    sample: &'a Sample,
    held: Vec<Option<f64>>,
    unit: f64,
    /// A start for the mean and the law, and the variance of its residuals.
    base: Vec<f64>,
    variance: f64,
    arma_starts: Vec<Vec<f64>>,
    family: PhantomData<F>,
}

impl<'a, F: Family> Search<'a, F> {
    fn space(&self, held: Vec<Option<f64>>) -> Space<'a> {
        let Layout { mean, law, shapes, .. } = self.layout;
        let mut space = Space::new(held);
        for i in mean.linear() {
            space.unbounded(
                i,
                self.unit / if mean.constant && i == 0 { mean.level_per_constant() } else { 1.0 },
            );
        }
        mean.add_axes(&mut space);
        if let Some(kind) = self.layout.in_mean {
            space.unbounded(
                self.layout.omega - 1,
                if kind == InMean::Std { 1.0 } else { self.unit.recip() },
            );
        }
        for i in self.layout.intercepts.clone() {
            match F::POSITIVE {
                true if i == self.layout.omega => space.at_least(
                    i,
                    LEAST_OMEGA * self.variance / self.unit.powi(2),
                    self.unit.powi(2),
                ),
                true => space.at_least(i, 0.0, self.unit.powi(2)),
                false => space.unbounded(i, 1.0),
            }
        }
        F::add_axes(self.layout, &mut space);
        law.add_axes(&mut space, shapes.start);
        space
    }

    fn run(&self, space: &Space, likelihood: &mut Likelihood<F>) -> Result<Option<Optimum>> {
        let best = match self.arma_starts.len() {
            ..=2 => self.over_variance_starts(&mut Problem::new(space, likelihood))?,
            _ => self.over_arma_starts(space, likelihood)?,
        };
        let best = self.or_from_nested(space, likelihood, best)?;
        let best = self.past_kinks(&mut Problem::new(space, likelihood), best)?;
        self.or_from_corner(space, likelihood, best)
    }

    /// A search can zigzag about the large corner that a repeated value puts in the likelihood of
    /// the mean. With the mean held on that corner, the rest is smooth.
    fn or_from_corner(
        &self,
        space: &Space,
        likelihood: &mut Likelihood<F>,
        best: Option<Optimum>,
    ) -> Result<Option<Optimum>> {
        let has_corners = self.has_kinked_level(&Problem::new(space, likelihood));
        let Some(stalled) = best.as_ref().filter(|best| has_corners && !best.optimal) else {
            return Ok(best);
        };
        let mut start = stalled.local.point.parameters.clone();
        let distance = |value: &f64| (value - start[0]).abs();
        let corner = self.sample.values.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let mut held = self.held.clone();
        (held[0], start[0]) = (corner.copied(), corner.copied().unwrap_or(start[0]));
        let smooth = self.space(held);
        let mut inner = Problem::new(&smooth, likelihood);
        let starts = inner.evaluated(&[start])?;
        let found = best_optimum(&mut inner, &starts)?;
        improve_from(&mut Problem::new(space, likelihood), best, found)
    }

    fn has_kinked_level(&self, problem: &Problem) -> bool {
        self.layout.mean.constant
            && problem.space.searched().next() == Some(0)
            && problem.objective.has_kinks()
    }

    /// Where `best` leaves doubt, the optimum of the nested family is one more start.
    fn or_from_nested(
        &self,
        space: &Space,
        likelihood: &mut Likelihood<F>,
        best: Option<Optimum>,
    ) -> Result<Option<Optimum>> {
        let extra = self.layout.extra.start;
        if F::NESTED_AT.is_none() || self.held[extra].is_some() {
            return Ok(best);
        }
        let constant = Problem::new(space, likelihood).evaluated(&[self.start(GUESSES[0])])?;
        if best
            .as_ref()
            .zip(constant.first())
            .is_some_and(|(best, constant)| self.is_clear(best, constant.value))
        {
            return Ok(best);
        }
        let mut held = self.held.clone();
        held[extra] = F::NESTED_AT;
        let nested = Search {
            held,
            base: self.base.clone(),
            arma_starts: self.arma_starts.clone(),
            ..*self
        };
        let found = nested.run(&nested.space(nested.held.clone()), likelihood)?;
        improve_from(&mut Problem::new(space, likelihood), best, found)
    }

    fn start(&self, (reaction, persistence): (f64, f64)) -> Vec<f64> {
        let mut start = self.base.clone();
        F::start(self.layout, Guess { reaction, persistence }, &mut start);
        start.iter_mut().zip(&self.held).for_each(|(value, held)| *value = held.unwrap_or(*value));
        start[self.layout.omega] = F::omega_for(self.layout, &start, self.variance);
        start
    }

    /// Whether the evidence is so strong that rival optima are unlikely.
    fn is_clear(&self, optimum: &Optimum, constant_value: f64) -> bool {
        let Sample { values, mean, variance, .. } = self.sample;
        optimum.optimal
            && !F::is_suspect(self.layout, &optimum.local.point.parameters)
            && constant_value - optimum.value() > CLEAR_GAIN
            && largest_distance(values, *mean).powi(2)
                < DOMINANT_SHARE * variance * values.len() as f64
    }

    /// The optimum next to an earlier estimate, if it leaves no doubt.
    fn near(&self, problem: &mut Problem, near: Vec<f64>) -> Result<Option<Optimum>> {
        let [constant, near] = &problem.evaluated(&[self.start(GUESSES[0]), near])?[..] else {
            return Ok(None);
        };
        let best =
            best_optimum(problem, [near])?.filter(|best| self.is_clear(best, constant.value));
        self.past_kinks(problem, best)
    }

    fn past_kinks(&self, problem: &mut Problem, best: Option<Optimum>) -> Result<Option<Optimum>> {
        match best {
            Some(best) if self.has_kinked_level(problem) => across_kinks(problem, best),
            best => Ok(best),
        }
    }

    fn over_variance_starts(&self, problem: &mut Problem) -> Result<Option<Optimum>> {
        let mut ranked = problem.evaluated(&GUESSES.map(|guess| self.start(guess)))?;
        let constant_value = ranked.first().map_or(f64::NAN, |constant| constant.value);
        ranked.sort_by(|a, b| a.value.total_cmp(&b.value));
        let best = best_optimum(problem, ranked.first())?;
        let dynamics = self.layout.dynamics();
        if best.as_ref().is_some_and(|best| self.is_clear(best, constant_value))
            || !self.held[dynamics].contains(&None)
        {
            return Ok(best);
        }
        let further = problem.ranked(&FURTHER_GUESSES.map(|guess| self.start(guess)))?;
        improve(problem, best, &further)
    }

    /// The variance hardly depends on which ARMA optimum is right, so it is settled first.
    fn over_arma_starts(
        &self,
        space: &Space,
        likelihood: &mut Likelihood<F>,
    ) -> Result<Option<Optimum>> {
        let coefficients = self.layout.mean.coefficients();
        let mut held = self.held.clone();
        coefficients.clone().for_each(|i| held[i] = Some(self.base[i]));
        let inner = self.space(held);
        let Some(settled) = self.over_variance_starts(&mut Problem::new(&inner, likelihood))?
        else {
            return Ok(None);
        };
        let with_variance = |arma: &Vec<f64>| {
            let mut start = settled.local.point.parameters.clone();
            start[coefficients.clone()].copy_from_slice(&arma[coefficients.clone()]);
            start
        };
        let starts: Vec<Vec<f64>> = self.arma_starts.iter().map(with_variance).collect();
        let mut problem = Problem::new(space, likelihood);
        let rough = explore(&mut problem, &starts, &self.joint_curvature(space, &inner, &settled))?;
        refine(&mut problem, &rough)
    }

    /// The Hessian found with the ARMA coefficients held, and a plain guess for those.
    fn joint_curvature(&self, space: &Space, inner: &Space, settled: &Optimum) -> Matrix {
        let mut curvature = curvature_guess(space.dimension(), self.sample.values.len());
        if let Some(spectrum) = Spectrum::new(&settled.local.hessian, &[], 0.0) {
            let known = spectrum.rebuilt(-1, |value| value.abs().max(1e-4));
            let places: Vec<usize> =
                inner.searched().filter_map(|i| space.searched().position(|j| i == j)).collect();
            for (i, &row) in places.iter().enumerate() {
                places
                    .iter()
                    .enumerate()
                    .for_each(|(j, &column)| curvature[(row, column)] = known[(i, j)]);
            }
        }
        curvature
    }
}

/// Tries to improve on `best` from an optimum that was `found` with more parameters held.
fn improve_from(
    problem: &mut Problem,
    best: Option<Optimum>,
    found: Option<Optimum>,
) -> Result<Option<Optimum>> {
    let starts =
        problem.evaluated(&Vec::from_iter(found.map(|found| found.local.point.parameters)))?;
    improve(problem, best, &starts)
}

/// Each observation puts a corner in the likelihood of the mean, and repeated values such as zero
/// returns a large one. This looks beyond the corners on both sides for a better optimum.
fn across_kinks(problem: &mut Problem, best: Optimum) -> Result<Option<Optimum>> {
    const STANDARD_ERRORS: [f64; 8] = [-1.5, -0.8, -0.4, -0.15, 0.15, 0.4, 0.8, 1.5];
    let curvature = best.local.hessian[(0, 0)].abs();
    let shifted = |distance: f64| {
        let mut start = best.local.point.parameters.clone();
        start[0] += distance * best.local.jacobian[(0, 0)] / curvature.sqrt();
        start
    };
    let promise = |point: &Point| point.value - 0.5 * point.gradient[0].powi(2) / curvature;
    // A slope that leads back towards the optimum promises nothing new, however steep it is.
    let leads_elsewhere = |point: &&Point| {
        let offset = point.x[0] - best.x[0];
        (offset - point.gradient[0] / curvature) / offset > 0.3
            && promise(point) < best.value() + 0.02
    };
    let probes = problem.ranked(&STANDARD_ERRORS.map(shifted))?;
    let rival =
        probes.iter().filter(leads_elsewhere).min_by(|a, b| promise(a).total_cmp(&promise(b)));
    improve(problem, Some(best), rival)
}
