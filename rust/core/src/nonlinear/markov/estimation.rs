//! The search for the maximum: EM from many starts, then quasi-Newton and Newton steps.

use rand::RngExt;

use super::Markov;
use super::chain::{Chain, moves};
use super::likelihood::Likelihood;
use crate::Result;
use crate::law::{Law, Shocks};
use crate::model::{Estimate, Series};
use crate::nonlinear::design::{Design, Equation};
use crate::numeric::linalg::{Cholesky, Matrix};
use crate::numeric::{LANES, Pack};
use crate::optimize::{
    Objective, Optimum, Problem, Space, Spread, best_optimum, better, curvature_guess, explore,
    improve, refine,
};

/// The likelihood has no bound as a regime shrinks onto a few points. So a variance stays above this
/// share of that which a single regime leaves.
const VARIANCE_FLOOR: f64 = 1e-4;
/// A collapsed regime counts only if it gains more log-likelihood than this.
const BEYOND_CHANCE: f64 = 20.0;
const LEAST_PROBABILITY: f64 = 1e-8;
const MOST_EM_STEPS: usize = 20;

pub fn estimate(model: &Markov, series: &Series, near: Option<&[f64]>) -> Result<Estimate> {
    series.require_varying()?;
    let steps: Vec<usize> = (model.order()..series.values.len()).collect();
    let equations: Vec<_> =
        model.linear.iter().map(|parameters| Equation { parameters, steps: &steps }).collect();
    let Design { regression, scale } = Design::new(&series.values, &equations, &model.parameters)?;
    let mut variances = model.variances.clone();
    variances.dedup();
    let mut held = model.parameters.held.clone();
    model.linear.iter().flatten().for_each(|&i| held[i] = held[i].map(|_| 0.0));
    variances.iter().for_each(|&i| held[i] = held[i].map(|sigma2| sigma2 / (scale * scale)));

    let mut space = Space::new(held.clone());
    regression.parameters.iter().for_each(|&i| space.unbounded(i, 1.0));
    variances.iter().for_each(|&i| space.positive(i, VARIANCE_FLOOR));
    let others = model.regimes() - 1;
    for first in (model.first_move..held.len()).step_by(others) {
        let row = first..first + others;
        row.clone().for_each(|i| space.bounded(i, LEAST_PROBABILITY, 1.0 - LEAST_PROBABILITY));
        if others > 1 {
            space.require(row.clone(), move |values| {
                1.0 - LEAST_PROBABILITY - values[row.clone()].iter().sum::<f64>()
            });
        }
    }
    let mut likelihood = Likelihood::new(model, &regression, steps.len());
    let mut starts = starts(&likelihood, &held);
    if let Some(near) = near {
        let mut near = near.to_vec();
        regression.recast(scale, &mut near);
        variances.iter().for_each(|&i| near[i] /= scale * scale);
        *starts.last_mut().expect("there are starts") = near;
    }
    let mut best = maximise(&space, &mut likelihood, starts, &held)?;
    if let Some(found) = &best {
        let mut natural = Estimate::closed_form(found.local.point.parameters.clone(), 0.0, 0);
        regression.restore(scale, &mut natural);
        if let Some(start) = relabelled(model, &found.local.point.parameters, &natural.parameters) {
            let mut problem = Problem::new(&space, &mut likelihood);
            let start = problem.evaluated(&[start])?;
            best = best_optimum(&mut problem, &start)?.or(best);
        }
    }
    let mut estimate = Estimate::at(best, &mut Problem::new(&space, &mut likelihood), steps.len())?;
    if has_collapsed(model, steps.len(), &estimate.parameters) {
        estimate.warning = Some("one regime fits just a few values almost exactly, which may be chance; try fewer regimes, or common=\"sigma2\"".into());
    }
    regression.restore(scale, &mut estimate);
    variances.iter().for_each(|&i| estimate.convert(i, scale * scale, 0.0));
    estimate.loglik -= steps.len() as f64 * scale.ln();
    estimate.conditioned_on = model.order();
    Ok(estimate)
}

/// Whether a regime has a tiny variance and few steps. Any series has a few that a line fits well.
fn has_collapsed(model: &Markov, terms: usize, parameters: &[f64]) -> bool {
    let few = 10.0 * (model.order() + 2) as f64 / terms as f64;
    let is_tiny = |&i: &usize| parameters[i] < 0.02 && model.parameters.held[i].is_none();
    Chain::new(model.regimes(), &parameters[model.first_move..]).is_some_and(|chain| {
        model.variances.iter().zip(chain.stationary).any(|(i, share)| is_tiny(i) && share < few)
    })
}

fn maximise(
    space: &Space,
    likelihood: &mut Likelihood,
    mut starts: Vec<Vec<f64>>,
    held: &[Option<f64>],
) -> Result<Option<Optimum>> {
    let single = start(likelihood, held, 0.1, |_| 0.0, |_, _| 0.0);
    if space.dimension() > 0 {
        for batch in starts.chunks_mut(LANES) {
            climb(likelihood, batch, held)?;
        }
    }
    // The probabilities of rare moves are known much more sharply than the rest.
    let mut curvature = curvature_guess(space.dimension(), likelihood.terms) / 3.0;
    for (axis, _) in space.searched().enumerate().filter(|(_, i)| *i >= likelihood.model.first_move)
    {
        curvature[(axis, axis)] *= 10.0;
    }
    let (model, terms) = (likelihood.model, likelihood.terms);
    let mut problem = Problem::new(space, likelihood);
    let (mut sound, mut collapsed) = (None, None);
    let groups: (Vec<_>, Vec<_>) =
        starts.into_iter().partition(|start| has_collapsed(model, terms, start));
    // Apart, since a search is dropped when it falls far behind another.
    for starts in [groups.0, groups.1] {
        let rough = explore(&mut problem, &starts, &curvature)?;
        let groups: (Vec<_>, Vec<_>) =
            rough.into_iter().partition(|point| has_collapsed(model, terms, &point.parameters));
        for rough in [groups.0, groups.1] {
            let found = refine(&mut problem, &rough)?;
            let is_sound = found
                .as_ref()
                .is_some_and(|found| !has_collapsed(model, terms, &found.local.point.parameters));
            let kept = if is_sound { &mut sound } else { &mut collapsed };
            *kept = better(kept.take(), found);
        }
    }
    let best = match (sound, collapsed) {
        (Some(sound), Some(collapsed)) if collapsed.value() < sound.value() - BEYOND_CHANCE => {
            Some(collapsed)
        }
        (sound, collapsed) => sound.or(collapsed),
    };
    // Equal regimes are the linear model, which the estimate must not fall short of.
    let mut single = problem.evaluated(&[single])?;
    single.retain(|point| best.as_ref().is_none_or(|best| point.value < best.value()));
    improve(&mut problem, best, &single)
}

/// Parameters with this probability of leaving a regime, and with the logarithm of each regime's
/// variance and each of its coefficients as given. Zeros are the linear model.
fn start(
    likelihood: &Likelihood,
    held: &[Option<f64>],
    leaving: f64,
    mut log_variance: impl FnMut(usize) -> f64,
    mut coefficient: impl FnMut(usize, usize) -> f64,
) -> Vec<f64> {
    let model = likelihood.model;
    let mut start = vec![0.0; held.len()];
    for (j, own) in likelihood.coefficients.iter().enumerate() {
        own.iter().enumerate().for_each(|(a, &i)| start[i] = coefficient(j, a));
        start[model.variances[j]] = log_variance(j).exp();
    }
    let others = model.regimes() - 1;
    for (row, held) in
        start[model.first_move..].chunks_mut(others).zip(held[model.first_move..].chunks(others))
    {
        row.fill((1.0 - held.iter().flatten().sum::<f64>()) * leaving / others as f64);
    }
    start.iter().zip(held).map(|(free, held)| held.unwrap_or(*free)).collect()
}

/// Regimes that differ in their variance, their level or their first lag, and then random ones.
fn starts(likelihood: &Likelihood, held: &[Option<f64>]) -> Vec<Vec<f64>> {
    let k = likelihood.model.regimes();
    let rung = |j: usize| 2.0 * j as f64 / (k - 1) as f64 - 1.0;
    // The leaving probability, and the spread of the log variances, the constants and the first lags.
    let patterns = [
        [0.02, 1.0, 0.0, 0.0],
        [0.3, 1.5, 0.0, 0.0],
        [0.05, 0.0, 0.5, 0.0],
        [0.4, 0.3, -0.5, 0.0],
        [0.05, 0.0, 0.0, 0.3],
        [0.4, 0.3, 0.0, -0.4],
    ];
    let patterned = patterns.map(|[leaving, variance, spreads @ ..]| {
        start(
            likelihood,
            held,
            leaving,
            |j| variance * rung(j) - 0.2,
            |j, a| spreads.get(a).map_or(0.0, |spread| spread * rung(j)),
        )
    });
    // Short series have the most optima, and cost the least.
    let batches = (k - 1) * if likelihood.terms < 1000 { 3 } else { 1 };
    let source = Shocks::of_law(Law::Normal, 0);
    let random = (patterned.len()..LANES * batches.min(12)).map(|number| {
        let (mut first, mut second) = (source.stream(2 * number), source.stream(2 * number + 1));
        let leaving = 0.8 * first.0.random::<f64>().powi(2) + 0.01;
        start(
            likelihood,
            held,
            leaving,
            |_| source.draw(&mut first) - 0.7,
            |_, _| 0.4 * source.draw(&mut second),
        )
    });
    patterned.into_iter().chain(random).collect()
}

/// Improves up to eight parameter vectors by the EM algorithm.
fn climb(likelihood: &mut Likelihood, batch: &mut [Vec<f64>], held: &[Option<f64>]) -> Result<()> {
    let (mut gradient, mut last) = (vec![[0.0; LANES]; held.len()], [f64::INFINITY; LANES]);
    for _ in 0..MOST_EM_STEPS {
        let pack =
            |i: usize| -> Pack { std::array::from_fn(|lane| batch[lane.min(batch.len() - 1)][i]) };
        let mut packs: Vec<Pack> = (0..held.len()).map(pack).collect();
        let values = likelihood.evaluate(&mut packs, Spread::Apart, &mut gradient)?;
        for (lane, parameters) in
            batch.iter_mut().enumerate().filter(|(lane, _)| values[*lane].is_finite())
        {
            maximise_expected(likelihood, lane, parameters, held);
        }
        if !values.iter().zip(last).any(|(value, last)| last - value > 0.05) {
            break;
        }
        last = values;
    }
    Ok(())
}

/// The M step: weighted least squares at the old variances, then the variances and the transitions.
fn maximise_expected(
    likelihood: &Likelihood,
    lane: usize,
    parameters: &mut [f64],
    held: &[Option<f64>],
) {
    let Likelihood { model, coefficients, expected, .. } = likelihood;
    let (size, residual, k) = (model.first_move, likelihood.width - 1, model.regimes());
    let product = |j: usize, a: usize, b: usize| likelihood.product(j, a.max(b), a.min(b), lane);
    // The small ridge keeps a regime without steps, and every other parameter, where it is.
    let (mut gram, mut change) = (Matrix::from_diagonal_element(size, size, 1e-6), vec![0.0; size]);
    for (j, own) in coefficients.iter().enumerate() {
        let precision = parameters[model.variances[j]].recip();
        for (a, &i) in own.iter().enumerate() {
            change[i] += precision * product(j, residual, a);
            own.iter().enumerate().for_each(|(b, &l)| gram[(i, l)] += precision * product(j, a, b));
        }
    }
    let mut factor = Cholesky::default();
    if !factor.factorise(size, 0.0, |i, l| gram[(i, l)]) {
        return;
    }
    factor.solve(&mut change);
    let mut sums = vec![(0.0, 0.0); size];
    for (j, own) in coefficients.iter().enumerate() {
        let moved = |a: usize| {
            own.iter().enumerate().map(|(b, &l)| product(j, a, b) * change[l]).sum::<f64>()
        };
        let fall: f64 = own
            .iter()
            .enumerate()
            .map(|(a, &i)| change[i] * (2.0 * product(j, residual, a) - moved(a)))
            .sum();
        sums[model.variances[j]].0 += product(j, residual, residual) - fall;
        sums[model.variances[j]].1 += expected.steps[j][lane];
    }
    for (i, (squares, steps)) in sums.into_iter().enumerate().filter(|(i, _)| held[*i].is_none()) {
        parameters[i] = if steps > 1e-6 {
            (squares / steps).max(VARIANCE_FLOOR)
        } else {
            parameters[i] + change[i]
        };
    }
    let rows = parameters[size..].chunks_mut(k - 1).zip(held[size..].chunks(k - 1));
    for (from, (row, held)) in rows.enumerate() {
        let count =
            |to: usize, probability: f64| probability * expected.moves[from * k + to][lane] + 1e-3;
        let counts: Vec<f64> =
            (0..k - 1).map(|i| count(i + usize::from(i >= from), row[i])).collect();
        let free = || (0..k - 1).filter(|&i| held[i].is_none());
        let total =
            count(from, 1.0 - row.iter().sum::<f64>()) + free().map(|i| counts[i]).sum::<f64>();
        let room = 1.0 - held.iter().flatten().sum::<f64>();
        free().for_each(|i| row[i] = room * counts[i] / total);
    }
}

/// The same optimum with the regimes in order of variance, then of constant, then of coefficients,
/// if that is another order. Held values that belong to one regime fix the labels instead.
fn relabelled(model: &Markov, searched: &[f64], natural: &[f64]) -> Option<Vec<f64>> {
    let own = |j: usize| [model.variances[j]].into_iter().chain(model.linear[j].iter().copied());
    let is_common = |i: usize| own(0).any(|own| own == i) && own(1).any(|own| own == i);
    let mut order: Vec<usize> = (0..model.regimes()).collect();
    order.sort_by(|&a, &b| {
        let mut pairs = own(a).zip(own(b)).map(|(a, b)| natural[a].total_cmp(&natural[b]));
        pairs.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    });
    if order.is_sorted()
        || (0..searched.len()).any(|i| model.parameters.held[i].is_some() && !is_common(i))
    {
        return None;
    }
    let mut moved = searched.to_vec();
    for (j, &old) in order.iter().enumerate() {
        own(j).zip(own(old)).for_each(|(new, old)| moved[new] = searched[old]);
    }
    for (i, (from, to)) in moves(order.len()).enumerate() {
        let old = moves(order.len()).position(|pair| pair == (order[from], order[to]))?;
        moved[model.first_move + i] = searched[model.first_move + old];
    }
    Some(moved)
}
