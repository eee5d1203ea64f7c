//! Estimates by moments, and by the likelihood given the first counts.

use super::transition::Transitions;
use super::{Inar, LARGEST_COUNT, LARGEST_DISPERSION, Method};
use crate::Result;
use crate::linear::autocovariance;
use crate::linear::estimators::levinson;
use crate::model::{Estimate, Information, Status};
use crate::numeric::linalg::Matrix;
use crate::numeric::sums::mean;
use crate::optimize::{OneByOne, Problem, Space, best_optimum};

/// The derivatives divide by `alpha`, so the search stops just short of zero.
const LEAST: f64 = 1e-10;
const LARGEST_SUM: f64 = 1.0 - 1e-6;

pub fn estimate(model: &Inar, values: &[f64], transitions: &Transitions) -> Result<Estimate> {
    let (order, level) = (model.order, mean(values));
    let centred: Vec<f64> = values.iter().map(|value| value - level).collect();
    let covariances = autocovariance::sample(&centred, order);
    let unconstrained = levinson(&covariances).coefficients;
    // The rate and the dispersion that give the sample's mean and variance.
    let matching = |alpha: &[f64]| {
        let mut parameters = alpha.to_vec();
        let rate = level.max(LEAST) * (1.0 - alpha.iter().sum::<f64>());
        let explained: f64 = alpha
            .iter()
            .zip(&covariances[1..])
            .map(|(alpha, own)| alpha * (own + (1.0 - alpha) * level))
            .sum();
        parameters.extend([
            rate,
            ((covariances[0] - explained - rate) / (rate * rate)).clamp(0.0, LARGEST_DISPERSION),
        ]);
        parameters.truncate(model.parameters.count());
        parameters
    };
    let within = |least: f64, most: f64| {
        let alpha: Vec<f64> = unconstrained.iter().map(|alpha| alpha.max(least)).collect();
        let factor = (most / alpha.iter().sum::<f64>()).min(1.0);
        alpha.into_iter().map(|alpha| alpha * factor).collect::<Vec<_>>()
    };
    let mut estimate = match model.method {
        Method::YuleWalker => {
            let parameters = matching(&within(0.0, LARGEST_SUM));
            let loglik = -transitions.evaluate(&model.counting(&parameters), &mut [])?;
            let mut estimate = Estimate::closed_form(parameters, loglik, transitions.count());
            estimate.constrained =
                (0..order).filter(|&i| estimate.parameters[i] != unconstrained[i]).collect();
            estimate.constrained.extend(
                estimate.parameters.get(order + 1).filter(|own| **own == 0.0).map(|_| order + 1),
            );
            if !estimate.constrained.is_empty() {
                estimate.status = Status::Boundary;
            }
            if let Some(own) = moment_information(model, &centred, level, &estimate.parameters) {
                estimate.information = own;
            }
            estimate
        }
        Method::Likelihood => {
            let starts = [
                within(0.02, 0.98),
                vec![0.7 / order as f64; order],
                vec![0.4 / order as f64; order],
                vec![0.1 / order as f64; order],
            ];
            maximise(model, transitions, &starts.map(|alpha| matching(&alpha)), level)?
        }
    };
    estimate.conditioned_on = order;
    Ok(estimate)
}

fn maximise(
    model: &Inar,
    transitions: &Transitions,
    starts: &[Vec<f64>],
    level: f64,
) -> Result<Estimate> {
    let (order, held, level) = (model.order, &model.parameters.held, level.max(LEAST));
    let mut space = Space::new(held.clone());
    (0..order).for_each(|i| space.bounded(i, LEAST, LARGEST_SUM));
    if order > 1 {
        space.require(0..order, |parameters| LARGEST_SUM - parameters[..order].iter().sum::<f64>());
    }
    space.within(order, LEAST * level, LARGEST_COUNT, level);
    (order + 1..held.len()).for_each(|i| {
        space.within(i, 0.0, LARGEST_DISPERSION, starts[0][i] + level.max(1.0).recip())
    });
    let mut objective = OneByOne::new(|at: &mut [f64], gradient: &mut [f64]| {
        transitions.evaluate(&model.counting(at), gradient)
    });
    let mut problem = Problem::new(&space, &mut objective);
    let points = problem.ranked(starts)?;
    // Counts that vary less than Poisson ones can have a second optimum, at a high alpha.
    let best = best_optimum(
        &mut problem,
        points.iter().take_while(|point| point.value < points[0].value + 5.0),
    )?;
    let mut estimate = Estimate::at(best, &mut problem, transitions.count())?;
    estimate.parameters[..order]
        .iter_mut()
        .filter(|alpha| **alpha == LEAST)
        .for_each(|alpha| *alpha = 0.0);
    Ok(estimate)
}

/// The sandwich of the regression on the last counts, whose errors have a changing variance.
fn moment_information(
    model: &Inar,
    centred: &[f64],
    level: f64,
    parameters: &[f64],
) -> Option<Information> {
    let (order, size) = (model.order, model.order + 1);
    let (mut bread, mut filling) = (Matrix::zeros(size, size), Matrix::zeros(size, size));
    for stretch in centred.windows(size) {
        let x =
            Matrix::from_fn(size, 1, |i, _| if i < order { stretch[order - 1 - i] } else { 1.0 });
        let error = stretch[order] - (0..order).map(|i| parameters[i] * x[i]).sum::<f64>();
        bread.ger(1.0, &x.column(0), &x.column(0), 1.0);
        filling.ger(error * error, &x.column(0), &x.column(0), 1.0);
    }
    let mut jacobian = Matrix::identity(parameters.len(), size);
    (0..order).for_each(|i| jacobian[(order, i)] = -level);
    Some(Information {
        hessian: &bread * filling.try_inverse()? * &bread,
        jacobian,
        blocked: Vec::new(),
    })
}
