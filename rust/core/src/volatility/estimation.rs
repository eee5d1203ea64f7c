//! The search for the maximum of the likelihood.

use super::family::{Family, Guess};
use super::layout::{AnyOrder, Layout};
use super::likelihood::Likelihood;
use super::mean::Mean;
use super::recursion::Sample;
use crate::Result;
use crate::arima::starts;
use crate::error::require;
use crate::model::{Estimate, Parameters, Standardised};
use crate::numeric::linalg::{Matrix, Spectrum};
use crate::numeric::sums::{dot, largest_distance, mean};
use crate::optimize::{Optimum, Problem, Space, best_optimum, explore, refine};

/// `(reaction, persistence)` of the first starts; the last is constant variance.
const GUESSES: [(f64, f64); 8] = [
    (0.02, 0.995),
    (0.05, 0.99),
    (0.1, 0.98),
    (0.06, 0.95),
    (0.15, 0.93),
    (0.1, 0.75),
    (0.25, 0.5),
    (0.0, 0.0),
];

pub fn estimate<F: Family>(
    layout: &Layout,
    parameters: &Parameters,
    series: &[f64],
) -> Result<Estimate> {
    let orders = &layout.mean;
    let differences = orders.differencing.apply(series);
    let average = mean(&differences);
    require!(
        largest_distance(&differences, average)
            > Standardised::rounding(series, orders.differencing.count()),
        "the series is constant{}, so it has no variance to model",
        if orders.differencing.count() > 0 { " after differencing" } else { "" }
    );
    let held_level = orders.held_level(parameters);
    let mut data = Standardised::new(differences, held_level.unwrap_or(average))?;
    let deviation = data.scale;
    if parameters.held[layout.omega].is_some() {
        // In other units a held omega could depend on the free parameters, so the units stay.
        data.values.iter_mut().for_each(|value| *value *= deviation);
        data.scale = 1.0;
    }
    let mut held = parameters.held.clone();
    if orders.constant {
        held[0] = held[0].map(|_| 0.0);
    }
    let sample = Sample::new(&data.values);
    let search = Search::<F> {
        layout,
        sample: &sample,
        held,
        unit: deviation / data.scale,
        family: Default::default(),
    };
    let mut estimate = search.run()?;

    if held_level.is_none() {
        estimate.convert(0, data.scale, data.centre / orders.level_per_constant());
    }
    F::rescale(layout, data.scale, &mut estimate);
    estimate.loglik -= estimate.nobs as f64 * data.scale.ln();
    if orders.differencing.count() == 0 && looks_like_prices(series, &sample, !orders.ar.is_empty())
    {
        estimate.warning = Some(
            "the series looks like price levels rather than returns; \
             fit the model to log_returns(prices), or give it a mean with differencing"
                .into(),
        );
    }
    Ok(estimate)
}

/// Whether the series wanders as levels do. An autoregressive mean excuses one that changes sign.
fn looks_like_prices(series: &[f64], sample: &Sample, autoregressive: bool) -> bool {
    let (values, n) = (sample.values, sample.values.len());
    let (earlier, later) = (&values[..n - 1], &values[1..]);
    let squared_changes = dot(earlier, earlier) + dot(later, later) - 2.0 * dot(earlier, later);
    let correlation = 1.0 - 0.5 * squared_changes / (n as f64 * sample.variance);
    correlation > 0.8
        && (series.iter().all(|&value| value > 0.0) || correlation > 0.9 && !autoregressive)
}

struct Search<'a, F> {
    layout: &'a Layout,
    sample: &'a Sample<'a>,
    held: Vec<Option<f64>>,
    /// The size of a typical value of the sample.
    unit: f64,
    family: std::marker::PhantomData<F>,
}

impl<'a, F: Family> Search<'a, F> {
    fn space(&self, held: Vec<Option<f64>>, variance: f64) -> Space<'a> {
        let Layout { mean, law, shapes, .. } = self.layout;
        let mut space = Space::new(held);
        if mean.constant {
            space.unbounded(0, self.unit / mean.level_per_constant());
        }
        mean.add_axes(&mut space);
        F::add_axes(self.layout, variance, &mut space);
        law.add_axes(&mut space, shapes.start);
        space
    }

    fn run(&self) -> Result<Estimate> {
        let layout = self.layout;
        let mut likelihood = Likelihood::<F>::new(layout, self.sample);
        let coefficients = layout.mean.coefficients();
        let arma_starts = match self.held[coefficients.clone()].contains(&None) {
            true => starts::candidates(&layout.mean, self.sample.values, &self.held),
            false => vec![vec![0.0; self.held.len()]],
        };
        let base = self.feasible_mean(&arma_starts[0]);
        let variance = self.residual_variance(&base);
        let guesses = GUESSES.map(|(reaction, persistence)| {
            self.start(&base, Guess { reaction, persistence, variance })
        });
        let space = self.space(self.held.clone(), variance);

        let mut others = Vec::new();
        if arma_starts.len() > 2 {
            // The variance hardly depends on which ARMA optimum is right, so it is settled first.
            let mut held = self.held.clone();
            coefficients.clone().for_each(|i| held[i] = Some(base[i]));
            let inner = self.space(held, variance);
            if let Some(settled) =
                self.variance_search(&mut Problem::new(&inner, &mut likelihood), &guesses)?
            {
                let mut start = settled.local.point.parameters.clone();
                for arma in &arma_starts {
                    start[coefficients.clone()].copy_from_slice(&arma[coefficients.clone()]);
                    others.push(start.clone());
                }
                let curvature = self.joint_curvature(&space, &inner, &settled);
                let mut problem = Problem::new(&space, &mut likelihood);
                let rough = explore(&mut problem, &others, &curvature)?;
                let best = refine(&mut problem, &rough)?;
                return Estimate::at(best, &mut problem, self.sample.values.len());
            }
        }
        let mut problem = Problem::new(&space, &mut likelihood);
        let best = self.variance_search(&mut problem, &guesses)?;
        Estimate::at(best, &mut problem, self.sample.values.len())
    }

    fn variance_search(
        &self,
        problem: &mut Problem,
        guesses: &[Vec<f64>],
    ) -> Result<Option<Optimum>> {
        let ranked = problem.ranked(guesses)?;
        best_optimum(problem, ranked.iter().take(1))
    }

    /// The Hessian found with the ARMA coefficients held, and a plain guess for those.
    fn joint_curvature(&self, space: &Space, inner: &Space, settled: &Optimum) -> Matrix {
        let size = space.dimension();
        let mut curvature =
            Matrix::from_diagonal_element(size, size, 1.5 * self.sample.values.len() as f64);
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

    /// `start` with the held values put in, and the other ARMA coefficients moved to suit them.
    fn feasible_mean(&self, start: &[f64]) -> Vec<f64> {
        let mut space = Space::new(self.held.clone());
        self.layout.mean.add_axes(&mut space);
        let mut parameters = start.to_vec();
        space.parameters(&space.coordinates(start).unwrap_or_default(), &mut parameters);
        for (i, &shape) in self.layout.shapes.clone().zip(self.layout.law.start()) {
            parameters[i] = self.held[i].unwrap_or(shape);
        }
        parameters
    }

    fn residual_variance(&self, parameters: &[f64]) -> f64 {
        if self.layout.sizes.mean_depth == 0 {
            return self.unit * self.unit;
        }
        let mut coefficients = Vec::new();
        self.layout.coefficients::<F>(parameters, &mut coefficients);
        let mut mean = Mean::new(AnyOrder::<false>(self.layout.sizes), self.layout, &coefficients);
        let squares: f64 =
            self.sample.values.iter().map(|&value| mean.observe(value).powi(2)).sum();
        squares / self.sample.values.len() as f64
    }

    fn start(&self, base: &[f64], guess: Guess) -> Vec<f64> {
        let mut start = base.to_vec();
        F::start(self.layout, guess, &mut start);
        start.iter_mut().zip(&self.held).for_each(|(value, held)| *value = held.unwrap_or(*value));
        F::target_variance(self.layout, guess.variance, &mut start);
        start
    }
}
