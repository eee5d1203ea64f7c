//! The search: Whittle's likelihood from many starts, then Newton steps on the chosen likelihood.

use super::exact::Exact;
use super::whittle::{Whittle, ordinates};
use super::{Arfima, difference};
use crate::Result;
use crate::arima::starts::candidates;
use crate::error::require;
use crate::linear::polynomial::{damp, stability_margin};
use crate::model::{Estimate, Standardised};
use crate::numeric::linalg::Matrix;
use crate::numeric::sums::mean;
use crate::optimize::{OneByOne, Problem, Space, best_optimum, curvature_guess, explore, refine};

const LONGEST_EXACT: usize = 30_000;
/// Up to this length, every start is affordable with the exact likelihood too.
const SHORT: usize = 200;
const LARGEST_D: f64 = 0.4999;
/// An AR root nearer to the unit circle is a difference, and its autocovariances take long to sum.
const LARGEST_INVERSE_ROOT: f64 = 0.999;

pub fn estimate(model: &Arfima, series: &[f64], near: Option<&[f64]>) -> Result<Estimate> {
    let (orders, variance, n) = (&model.orders, model.variance(), series.len());
    require!(
        !model.is_exact(n) || n <= LONGEST_EXACT,
        "the series has {n} values, above the exact method's limit of {LONGEST_EXACT}; use method=\"whittle\""
    );
    let mut held = model.parameters.held.clone();
    let has_free_mean = orders.constant && held[0].is_none();
    let centre = if has_free_mean {
        mean(series)
    } else if orders.constant {
        held[0].unwrap_or(0.0)
    } else {
        0.0
    };
    let Standardised { values, scale, .. } = Standardised::new(series.to_vec(), centre)?;
    held[..model.d()].iter_mut().for_each(|held| *held = held.map(|_| 0.0));
    held[variance] = held[variance].map(|sigma2| sigma2 / (scale * scale));
    let mut space = Space::new(held.clone());
    space.bounded(model.d(), -LARGEST_D, LARGEST_D);
    orders.add_axes(&mut space);
    space.require(orders.ar.clone(), |parameters| {
        let mut ar = parameters[orders.ar.clone()].to_vec();
        damp(&mut ar, LARGEST_INVERSE_ROOT.recip());
        stability_margin(&ar, 1.0)
    });

    let mut starts = starts(model, &values, &held);
    starts.extend(near.map(<[f64]>::to_vec));
    let mut whittle = Whittle {
        model,
        ordinates: ordinates(values.clone(), n),
        length: n,
        variance: held[variance],
        passes: 0,
    };
    let mut problem = Problem::new(&space, &mut whittle);
    let rough = explore(&mut problem, &starts, &curvature_guess(space.dimension(), n))?;
    let (mut estimate, mean_information);
    if model.is_exact(n) {
        // How much Whittle's likelihood may misjudge the gap between two optima.
        const DOUBT: f64 = 3.0;
        let contenders =
            rough.iter().take(4).take_while(|point| point.value < rough[0].value + DOUBT);
        let all = std::mem::replace(
            &mut starts,
            contenders.map(|point| point.parameters.clone()).collect(),
        );
        let mut exact = Exact {
            model,
            values: &values,
            has_free_mean,
            variance: held[variance],
            mean_information: 0.0,
        };
        let mut objective =
            OneByOne::new(|at: &mut [f64], gradient: &mut [f64]| exact.evaluate(at, gradient));
        let mut problem = Problem::new(&space, &mut objective);
        if starts.is_empty() {
            starts.push(vec![0.0; held.len()]);
        }
        // The exact likelihood falls away towards a half, where Newton's steps would be short.
        starts.iter_mut().for_each(|start| start[model.d()] = start[model.d()].min(0.47));
        let mut points = problem.ranked(&starts)?;
        // Whittle's likelihood knows nothing of the optima with an MA root on the unit circle.
        if n <= SHORT && !orders.ma.is_empty() {
            points = explore(
                &mut problem,
                &[starts, all].concat(),
                &curvature_guess(space.dimension(), n),
            )?;
            points.truncate(2);
        }
        let best = best_optimum(
            &mut problem,
            points.iter().take_while(|point| point.value < points[0].value + DOUBT),
        )?;
        estimate = Estimate::at(best, &mut problem, n)?;
        exact.evaluate(&mut estimate.parameters.clone(), &mut vec![0.0; held.len()])?;
        mean_information = exact.mean_information;
    } else {
        let best = refine(&mut problem, &rough)?;
        estimate = Estimate::at(best, &mut problem, n)?;
        let covariances = model.fractional(&estimate.parameters).covariances(n - 1)?;
        let pairs = covariances
            .iter()
            .enumerate()
            .map(|(lag, covariance)| 2.0 * (n - lag) as f64 * covariance);
        mean_information = (n as f64).powi(2) / (pairs.sum::<f64>() - n as f64 * covariances[0]);
    }
    if has_free_mean {
        let curvature =
            Matrix::from_element(1, 1, mean_information / estimate.parameters[variance]);
        estimate.information.add_profiled(&[0], &curvature);
        estimate.convert(0, scale, centre);
    }
    if held[variance].is_none() {
        estimate.add_profiled_variance(variance, n);
    }
    estimate.convert(variance, scale * scale, 0.0);
    estimate.loglik -= n as f64 * scale.ln();
    let persistence: f64 = estimate.parameters[orders.ar.clone()].iter().sum();
    let d = estimate.parameters[model.d()];
    if held[model.d()].is_none()
        && (d > 0.49 || d > -0.1 && (1.0 - persistence) * (n as f64) < 10.0 && persistence > 0.9)
    {
        estimate.warning = Some("d is close to 0.5 or an AR root to 1, so the series may not be stationary; fit its differences, whose d is 1 less".into());
    }
    Ok(estimate)
}

/// An AR root near one can stand in for memory, so ARMA starts are taken at several values of `d`.
fn starts(model: &Arfima, values: &[f64], held: &[Option<f64>]) -> Vec<Vec<f64>> {
    let is_pure = model.orders.reach() == 0;
    let tried: &[f64] = match &held[model.d()] {
        Some(d) => std::slice::from_ref(d),
        None if is_pure => &[0.1],
        None => &[0.1, 0.4, -0.35],
    };
    let at = |(number, &d): (usize, &f64)| {
        let differenced = difference(&values[..values.len().min(2000)], d);
        let mut own = candidates(&model.orders, &differenced, held);
        own.truncate(if number == 0 && !is_pure { usize::MAX } else { 1 });
        own.iter_mut().for_each(|start| start[model.d()] = d);
        own
    };
    let mut starts: Vec<Vec<f64>> = tried.iter().enumerate().flat_map(at).collect();
    if !model.orders.ar.is_empty() {
        let mut persistent = vec![0.0; held.len()];
        (persistent[model.d()], persistent[model.orders.ar.start]) = (-0.45, 0.95);
        starts.push(persistent);
    }
    starts
}
