//! The search for the variances: roughly through their square roots, then by Newton's method on the
//! variances themselves, so that one can land exactly on zero.

use super::{Component, Structural};
use crate::Result;
use crate::arima::estimation::regress;
use crate::arima::filter::Gains;
use crate::arima::forward::{Carried, Forward, Innovations};
use crate::arima::gaps::Gaps;
use crate::arima::general::Data;
use crate::law::LawKind;
use crate::model::{Estimate, Series, Standardised};
use crate::numeric::Real;
use crate::numeric::sums::{largest_distance, mean_square};
use crate::optimize::{Problem, Space, best_optimum, curvature_guess, explore};

struct Differences<'a>(&'a Structural, Data<'a>);

impl Innovations for Differences<'_> {
    #[inline(always)]
    fn each<T: Real>(
        &self,
        parameters: &[Carried<T>],
        visit: impl FnMut(Carried<T>, Carried<T>, T),
    ) -> Result<()> {
        self.1.terms(Gains::of_covariances(&self.0.autocovariances(parameters)), parameters, visit)
    }
}

/// Each component's share of the variance of the differences, in the order of [`Component`].
const STARTS: [[f64; 4]; 8] = [
    [0.3, 0.3, 0.1, 0.3],
    [0.9, 0.05, 1e-3, 0.05],
    [0.05, 0.9, 1e-3, 0.05],
    [0.1, 0.1, 0.7, 0.1],
    [0.1, 0.1, 1e-3, 0.8],
    [1.0, 1e-3, 1e-5, 1e-3],
    [0.9, 1e-3, 0.02, 0.01],
    [0.5, 0.5, 1e-5, 1e-3],
];

pub fn estimate(model: &Structural, series: &Series) -> Result<Estimate> {
    let (values, differencing) = (&series.values, model.differenced.orders.differencing);
    let gaps = Gaps::new(values, differencing)?;
    let terms = values.len() - gaps.count - differencing.lost();
    let mut regression = regress(&model.differenced, values, &series.regressors, &gaps, terms)?;
    let whitened = regression.split_off_fitted(terms);
    let residual = whitened.as_deref().unwrap_or(&regression.residual);
    let (mut held, reach) = (model.parameters.held.clone(), largest_distance(residual, 0.0));
    let parts = || model.variances().zip(model.components.iter().zip(&model.covariances));
    let given: f64 = parts().filter_map(|(i, (_, own))| Some(held[i]? * own[0])).sum();
    if given == 0.0 && reach <= Standardised::rounding(values, differencing.count()) {
        let mut estimate = Estimate::degenerate(vec![0.0; held.len()], terms);
        regression.restore(0.0, &mut estimate);
        estimate.sample_facts = vec![largest_distance(values, 0.0)];
        return Ok(estimate);
    }
    Standardised::check_range(reach.max(given.sqrt()))?;
    let scale = mean_square(residual, 0.0).max(given).sqrt();
    regression.residual.iter_mut().for_each(|value| *value /= scale);
    for (i, held) in held.iter_mut().enumerate() {
        *held =
            held.map(
                |value| if model.variances().contains(&i) { value / (scale * scale) } else { 0.0 },
            );
    }
    let space_with = |add: &dyn Fn(&mut Space, usize, Component, f64)| {
        let mut space = Space::new(held.clone());
        regression.parameters.iter().for_each(|&i| space.unbounded(i, 1.0));
        parts().for_each(|(i, (&component, own))| add(&mut space, i, component, own[0].recip()));
        space
    };
    let roots = space_with(&|space, i, _, unit| space.squared(i, unit));
    let data = Data::left_by(&regression, differencing, &gaps);
    let mut likelihood = Forward::new(Differences(model, data), LawKind::Normal, None, &roots);
    let start = |shares: &[f64; 4]| {
        let mut start = vec![0.0; held.len()];
        parts().for_each(|(i, (&component, own))| start[i] = shares[component as usize] / own[0]);
        start
    };
    // Two variances have one ratio between them, which seldom has two optima.
    let starts: Vec<_> =
        STARTS.iter().step_by(if model.components.len() == 2 { 2 } else { 1 }).map(start).collect();
    let rough = explore(
        &mut Problem::new(&roots, &mut likelihood),
        &starts,
        &curvature_guess(roots.dimension(), terms),
    )?;
    let leader = rough.first().map_or_else(|| starts[0].clone(), |point| point.parameters.clone());
    // Below these shares, the data cannot tell a variance from zero.
    let (steps, cycles) = (terms as f64, terms as f64 / model.period as f64);
    let least = [steps.powi(-1), steps.powi(-2), steps.powi(-4), cycles.max(1.0).powi(-2)];
    let plain = space_with(&|space, i, component, unit| {
        space.at_least(i, 0.0, leader[i] + 10.0 * unit * least[component as usize])
    });
    let mut problem = Problem::new(&plain, &mut likelihood);
    let contenders = rough.iter().take(3).take_while(|point| point.value < rough[0].value + 0.3);
    let contenders =
        problem.evaluated(&contenders.map(|point| point.parameters.clone()).collect::<Vec<_>>())?;
    let best = best_optimum(&mut problem, &contenders)?;
    let mut estimate = Estimate::at(best, &mut problem, terms)?;
    regression.restore(scale, &mut estimate);
    model.variances().for_each(|i| estimate.convert(i, scale * scale, 0.0));
    estimate.loglik -= terms as f64 * scale.ln();
    Ok(estimate)
}
