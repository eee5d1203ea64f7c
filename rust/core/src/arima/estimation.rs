//! The search for the maximum of the likelihood.

use super::filter::Gains;
use super::forward::{Forward, WithArmaErrors};
use super::gaps::Gaps;
use super::general::Data;
use super::likelihood::Likelihood;
use super::{Arima, perfect, starts};
use crate::Result;
use crate::law::LawKind;
use crate::model::{Estimate, Regression, Standardised, Status};
use crate::numeric::sums::{largest_distance, mean_square};
use crate::numeric::{Dual, LANES};
use crate::optimize::{Point, Problem, Space, best_optimum, curvature_guess, explore, refine};

pub fn estimate(
    model: &Arima,
    values: &[f64],
    regressors: &[Vec<f64>],
    gaps: &Gaps,
    near: Option<&[f64]>,
) -> Result<Estimate> {
    let (orders, variance) = (&*model.orders, model.variance());
    let terms = values.len() - gaps.count - orders.differencing.lost();
    let mut regression = regress(model, values, regressors, gaps, terms)?;
    let whitened = regression.split_off_fitted(terms);
    let residual = whitened.as_deref().unwrap_or(&regression.residual);
    let rounding = Standardised::rounding(values, orders.differencing.count());
    if let Some(parameters) = perfect::coefficients(model, residual, rounding, gaps.count > 0) {
        let mut estimate = Estimate::degenerate(parameters, terms);
        regression.restore(0.0, &mut estimate);
        estimate.sample_facts =
            vec![if model.transform.is_none() { largest_distance(values, 0.0) } else { 0.0 }];
        return Ok(estimate);
    }
    let mut held = model.parameters.held.clone();
    if held[variance].is_none() {
        Standardised::check_range(largest_distance(residual, 0.0))?;
    }
    let scale = held[variance].unwrap_or_else(|| mean_square(residual, 0.0)).sqrt();
    regression.residual.iter_mut().for_each(|value| *value /= scale);
    held[variance] = held[variance].map(|_| 1.0);
    orders.linear().for_each(|i| held[i] = held[i].map(|_| 0.0));

    let data = Data::left_by(&regression, orders.differencing, gaps);
    let mut estimate = maximise(model, data, terms, &held, near)?;
    regression.restore(scale, &mut estimate);
    estimate.convert(variance, scale * scale, 0.0);
    estimate.loglik -= terms as f64 * scale.ln();
    Ok(estimate)
}

/// Least squares on the differences. With gaps, their place is taken by the innovations of a
/// model without ARMA terms, and the levels follow them in each vector.
pub(super) fn regress(
    model: &Arima,
    values: &[f64],
    regressors: &[Vec<f64>],
    gaps: &Gaps,
    terms: usize,
) -> Result<Regression> {
    let orders = &model.orders;
    orders.regress(&model.parameters, values, regressors, terms, |levels| {
        if gaps.count == 0 {
            return Ok(orders.differencing.apply(levels));
        }
        let columns = &[levels.to_vec()];
        let data =
            Data { values, columns, coefficients: &[], differencing: orders.differencing, gaps };
        let mut whitened = Vec::with_capacity(terms + levels.len());
        let white_noise = Gains::conditional(orders, &vec![Dual::plain(0.0); orders.count() + 1]);
        data.whiten(white_noise, |innovations, precision| {
            whitened.push(innovations[0] * precision.sqrt())
        })?;
        whitened.extend(levels);
        Ok(whitened)
    })
}

fn maximise(
    model: &Arima,
    data: Data,
    terms: usize,
    held: &[Option<f64>],
    near: Option<&[f64]>,
) -> Result<Estimate> {
    let (orders, variance) = (&*model.orders, model.variance());
    let mut likelihood = Likelihood::new(orders, data, terms, held);
    let mut space = Space::new(held.to_vec());
    orders.add_axes(&mut space);
    let starts = || starts::candidates(orders, &data.differencing.apply(data.values), held);
    let mut best = None;
    if let Some(near) = near {
        let mut problem = Problem::new(&space, &mut likelihood);
        let start = problem.ranked(&[near.to_vec()])?;
        best = best_optimum(&mut problem, &start)?.filter(|best| best.optimal);
    }
    let mut rough = Vec::new();
    if best.is_none() {
        rough = rough_optima(&space, &mut likelihood, starts())?;
        best = refine(&mut Problem::new(&space, &mut likelihood), &rough)?;
    }
    let mut estimate = Estimate::at(best, &mut Problem::new(&space, &mut likelihood), terms)?;
    if model.law != LawKind::Normal {
        let rivals = rough.into_iter().skip(1).take(2).map(|point| point.parameters);
        return under_its_law(model, data, held, &estimate, rivals);
    }
    let sigma2 = estimate.parameters[variance];
    if held[variance].is_none() {
        estimate.add_profiled_variance(variance, terms);
    }
    estimate
        .information
        .add_profiled(data.coefficients, &(likelihood.regression_information / sigma2));
    Ok(estimate)
}

/// Points near the best optima, best first.
fn rough_optima(
    space: &Space,
    likelihood: &mut Likelihood,
    mut starts: Vec<Vec<f64>>,
) -> Result<Vec<Point>> {
    // How much the conditional likelihood may misjudge the gap between two optima.
    const DOUBT: f64 = 3.0;
    if starts.len() <= 2 {
        let mut ranked = Problem::new(space, likelihood).ranked(&starts)?;
        ranked.truncate(1);
        return Ok(ranked);
    }
    let curvature = curvature_guess(space.dimension(), likelihood.terms);
    if likelihood.has_cheap_proxy() {
        likelihood.conditional = true;
        let mut rough = explore(&mut Problem::new(space, likelihood), &starts, &curvature)?;
        likelihood.conditional = false;
        rough.truncate(
            rough
                .iter()
                .take(LANES)
                .take_while(|point| point.value < rough[0].value + DOUBT)
                .count(),
        );
        if rough.len() == 1 {
            return Ok(rough);
        }
        starts = rough.into_iter().map(|point| point.parameters).collect();
    }
    explore(&mut Problem::new(space, likelihood), &starts, &curvature)
}

/// Goes on from the Gaussian estimate and its rivals. Nothing can be profiled out under other laws.
fn under_its_law(
    model: &Arima,
    data: Data,
    held: &[Option<f64>],
    gaussian: &Estimate,
    rivals: impl Iterator<Item = Vec<f64>>,
) -> Result<Estimate> {
    let mut space = Space::new(held.to_vec());
    model.orders.linear().for_each(|i| space.unbounded(i, 1.0));
    model.orders.add_axes(&mut space);
    let least = 1e-10 * gaussian.parameters[model.variance()];
    space.positive(model.variance(), least);
    model.law.add_axes(&mut space, model.shapes().start);
    let mut starts: Vec<Vec<f64>> =
        std::iter::once(gaussian.parameters.clone()).chain(rivals).collect();
    starts.iter_mut().for_each(|start| start[model.shapes()].copy_from_slice(model.law.start()));
    let innovations = WithArmaErrors(&model.orders, data);
    let mut likelihood = Forward::new(innovations, model.law, Some(model.variance()), &space);
    likelihood.passes = gaussian.passes;
    let mut problem = Problem::new(&space, &mut likelihood);
    let starts = problem.ranked(&starts)?;
    let best = best_optimum(&mut problem, &starts)?;
    let mut estimate = Estimate::at(best, &mut problem, gaussian.nobs)?;
    if held[model.variance()].is_none() && estimate.parameters[model.variance()] < 2.0 * least {
        estimate.status = Status::NotConverged;
        estimate.warning = Some("so many values are predicted exactly that this law's likelihood has no maximum; use dist='normal'".into());
    }
    Ok(estimate)
}
