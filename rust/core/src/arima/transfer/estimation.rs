//! The joint maximum. Regressions with ARIMA errors on a grid of denominators give the starts.

use super::Transfer;
use super::process::Filters;
use crate::arima::filter::Gains;
use crate::arima::forward::{Carried, Forward, Innovations};
use crate::arima::gaps::Gaps;
use crate::arima::general::Data;
use crate::law::LawKind;
use crate::model::{Estimate, Information, Model, Series, Status};
use crate::numeric::sums::{largest_distance, mean_square};
use crate::numeric::{Arithmetic, Heap, Real, Storage};
use crate::optimize::{Polynomial, Problem, Space, best_optimum};
use crate::{Error, Result};

/// Denominators to start from: real roots, then complex pairs.
const DENOMINATORS: [&[f64]; 11] = [
    &[0.5],
    &[0.8],
    &[0.95],
    &[-0.5],
    &[-0.9],
    &[1.3, -0.6],
    &[0.3, -0.6],
    &[-0.9, -0.6],
    &[1.7, -0.95],
    &[0.0, -0.95],
    &[-1.5, -0.95],
];

/// The best few of the regressions, as estimates of the whole model without any information.
fn starts(model: &Transfer, series: &Series) -> Result<Vec<Estimate>> {
    let given = |parameters: &[f64]| {
        let recast = Filters::at_rest(model, parameters, series).recast(series, model.skip);
        let mut estimate = model.regression.estimate(&recast, None)?;
        estimate.parameters.splice(
            model.deltas.start..model.deltas.start,
            parameters[model.deltas.clone()].to_vec(),
        );
        model.parameters.restore_held(&mut estimate.parameters);
        estimate.information = Information::none(parameters.len());
        Ok(estimate)
    };
    let held = &model.parameters.held;
    let mut found: Vec<Estimate> =
        vec![given(&held.iter().map(|held| held.unwrap_or(0.0)).collect::<Vec<_>>())?];
    for input in model.inputs.iter().filter(|input| held[input.delta.clone()].contains(&None)) {
        let leader = found[0].parameters.clone();
        for denominator in DENOMINATORS.iter().filter(|own| own.len() <= input.delta.len()) {
            let mut parameters = leader.clone();
            parameters[input.delta.start..][..denominator.len()].copy_from_slice(denominator);
            model.parameters.restore_held(&mut parameters);
            match given(&parameters) {
                Err(Error::Interrupted) => return Err(Error::Interrupted),
                outcome => found.extend(outcome.ok()),
            }
        }
        found.sort_by(|a, b| b.loglik.total_cmp(&a.loglik));
    }
    let least = found[0].loglik - 5.0;
    found.retain(|estimate| estimate.loglik >= least);
    found.truncate(3);
    Ok(found)
}

pub fn estimate(model: &Transfer, series: &Series) -> Result<Estimate> {
    let mut starts = starts(model, series)?;
    if starts[0].status == Status::Degenerate {
        return Ok(starts.swap_remove(0));
    }
    let (orders, variance, terms) =
        (&*model.regression.orders, model.parameters.count() - 1, starts[0].nobs);
    let is_differenced = orders.differencing.count() > 0;
    let has_mean = orders.constant && !is_differenced && model.parameters.held[0].is_none();
    // A free mean or a difference absorbs the levels, which would otherwise cost digits.
    let origin = |values: &[f64]| if has_mean || is_differenced { values[0] } else { 0.0 };
    let recast = |values: &[f64], unit: f64| -> Vec<f64> {
        values.iter().map(|value| (value - origin(values)) / unit).collect()
    };
    let scale = starts[0].parameters[variance].sqrt();
    let (mut factors, mut inputs) = (vec![1.0; variance + 1], Vec::new());
    factors[variance] = scale * scale;
    factors[..usize::from(orders.constant)].fill(scale);
    for (input, values) in model.inputs.iter().zip(&series.regressors) {
        let spread = mean_square(&orders.differencing.apply(&recast(values, 1.0)), 0.0).sqrt();
        let unit = if spread > 0.0 { spread } else { largest_distance(values, 0.0).max(1.0) };
        factors[input.omega.clone()].fill(scale / unit);
        inputs.push(recast(values, unit));
    }
    let mean_offset = |parameters: &[f64]| {
        let effects = model
            .inputs
            .iter()
            .zip(&series.regressors)
            .map(|(input, x)| input.gain(parameters) * x[0]);
        if has_mean { series.values[0] - effects.sum::<f64>() } else { 0.0 }
    };
    let standardised = |start: &Estimate| {
        let mut parameters = start.parameters.clone();
        parameters[0] -= mean_offset(&start.parameters);
        parameters.iter().zip(&factors).map(|(value, factor)| value / factor).collect()
    };

    let held = model
        .parameters
        .held
        .iter()
        .zip(&factors)
        .map(|(held, factor)| held.map(|value| value / factor));
    let mut space = Space::new(held.collect());
    orders.linear().for_each(|i| space.unbounded(i, 1.0));
    let shift = model.deltas.len();
    let noise = orders.polynomials().map(|(own, kind)| (own.start + shift..own.end + shift, kind));
    let denominators =
        model.inputs.iter().map(|input| (input.delta.clone(), Polynomial::Autoregressive));
    denominators
        .chain(noise)
        .filter(|own| !own.0.is_empty())
        .for_each(|(own, kind)| space.polynomial(own, kind));
    space.positive(variance, 1e-12);

    let (values, gaps) = (
        recast(&series.values, scale).split_off(model.skip),
        Gaps::new(&series.values, orders.differencing)?,
    );
    let constant = orders.constant.then(|| orders.column(0, &[], values.len()));
    let data = Data {
        values: &values,
        columns: constant.as_slice(),
        coefficients: &[0],
        differencing: orders.differencing,
        gaps: &gaps,
    };
    let mut likelihood =
        Forward::new(Noise { model, data, inputs }, LawKind::Normal, Some(variance), &space);
    let mut problem = Problem::new(&space, &mut likelihood);
    let points = problem.evaluated(&starts.iter().map(standardised).collect::<Vec<_>>())?;
    let best = best_optimum(&mut problem, &points)?;
    let mut estimate = Estimate::at(best, &mut problem, terms)?;
    factors.iter().enumerate().for_each(|(i, &factor)| estimate.convert(i, factor, 0.0));
    estimate.parameters[0] += mean_offset(&estimate.parameters);
    for (input, x) in model.inputs.iter().zip(&series.regressors).filter(|_| has_mean) {
        let (by_omega, gain) =
            (-x[0] / input.leak(&estimate.parameters), input.gain(&estimate.parameters));
        input.omega.clone().for_each(|i| estimate.information.couple(0, i, by_omega));
        input.delta.clone().for_each(|i| estimate.information.couple(0, i, by_omega * gain));
    }
    estimate.conditioned_on = model.skip;
    estimate.loglik -= terms as f64 * scale.ln();
    Ok(estimate)
}

/// What the inputs leave of the series.
struct Noise<'a> {
    model: &'a Transfer,
    data: Data<'a>,
    inputs: Vec<Vec<f64>>,
}

impl Innovations for Noise<'_> {
    #[inline(always)]
    fn each<T: Real>(
        &self,
        parameters: &[Carried<T>],
        visit: impl FnMut(Carried<T>, Carried<T>, T),
    ) -> Result<()> {
        let Self { model, data, inputs } = self;
        let mut rings = Vec::new();
        for (input, values) in model.inputs.iter().zip(inputs) {
            let (mut total, mut leak) = (parameters[0].constant(0.0), parameters[0].constant(1.0));
            for i in input.omega.clone() {
                total = parameters[i].scale_add(total.value.constant(values[0]), total);
            }
            for i in input.delta.clone() {
                leak = leak - parameters[i];
            }
            rings.push(Heap::filled(
                total * leak.recip(),
                (input.delta.len() + 1).next_power_of_two(),
            ));
        }
        let mut less = Effects { model, inputs, parameters, rings };
        for t in 0..model.skip {
            less.taken_from(parameters[0], t);
        }
        data.terms_less(
            Gains::exact(&model.regression.orders, &model.without_deltas(parameters))?,
            parameters,
            #[inline(always)]
            |t, value| less.taken_from(value, model.skip + t),
            visit,
        )
    }
}

struct Effects<'a, T> {
    model: &'a Transfer,
    inputs: &'a [Vec<f64>],
    parameters: &'a [Carried<T>],
    /// For each input, a ring of its last effects.
    rings: Vec<Vec<Carried<T>>>,
}

impl<T: Real> Effects<'_, T> {
    /// To be called for each step in turn.
    #[inline(always)]
    fn taken_from(&mut self, mut value: Carried<T>, t: usize) -> Carried<T> {
        let Self { model, inputs, parameters, .. } = *self;
        for ((input, values), ring) in model.inputs.iter().zip(inputs).zip(&mut self.rings) {
            let (mut effect, mask) = (value.constant(0.0), ring.len() - 1);
            for (lag, i) in (input.delay..).zip(input.omega.clone()) {
                effect = parameters[i]
                    .scale_add(value.value.constant(values[t.saturating_sub(lag)]), effect);
            }
            for (lag, i) in (1..).zip(input.delta.clone()) {
                effect = parameters[i].mul_add(ring[t.wrapping_sub(lag) & mask], effect);
            }
            ring[t & mask] = effect.flushed();
            value = value - effect;
        }
        value
    }
}
