//! The search for the maximum of the likelihood.

use super::likelihood::Likelihood;
use super::{Arima, starts};
use crate::Result;
use crate::model::{Estimate, Standardised};
use crate::numeric::LANES;
use crate::numeric::sums::mean;
use crate::optimize::{Point, Problem, Space, explore, refine};

pub fn estimate(model: &Arima, differences: Vec<f64>) -> Result<Estimate> {
    let (orders, variance) = (&model.orders, model.variance());
    let held_level = orders.held_level(&model.parameters);
    let centre = held_level.unwrap_or_else(|| mean(&differences));
    let data = match model.parameters.held[variance] {
        Some(variance) => Standardised::in_units_of(differences, centre, variance.sqrt()),
        None => Standardised::new(differences, centre)?,
    };
    let mut held = model.parameters.held.clone();
    held[variance] = held[variance].map(|_| 1.0);
    if orders.constant {
        held[0] = held[0].map(|_| 0.0);
    }
    let n = data.values.len();

    let mut likelihood = Likelihood::new(orders, &data.values, &held);
    let mut space = Space::new(held.clone());
    orders.add_axes(&mut space);
    let rough =
        rough_optima(&space, &mut likelihood, starts::candidates(orders, &data.values, &held))?;
    let mut problem = Problem::new(&space, &mut likelihood);
    let best = refine(&mut problem, &rough)?;
    let mut estimate = Estimate::at(best, &mut problem, n)?;

    let sigma2 = estimate.parameters[variance];
    if held[variance].is_none() {
        estimate.information.add_profiled(variance, sigma2, 0.5 * n as f64 / (sigma2 * sigma2));
    }
    let per_constant = orders.level_per_constant();
    if held_level.is_none() {
        let curvature = likelihood.level_information * per_constant * per_constant / sigma2;
        estimate.information.add_profiled(0, curvature.sqrt().recip(), curvature);
        estimate.convert(0, data.scale, data.centre / per_constant);
    }
    estimate.convert(variance, data.scale * data.scale, 0.0);
    estimate.loglik -= n as f64 * data.scale.ln();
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
    let curvature = starts::curvature_guess(space.dimension(), likelihood.terms());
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
