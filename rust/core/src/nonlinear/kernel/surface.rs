//! The fitted mean: one smoother of all the lags, or a linear part and a smoother of each lag.
//!
//! Backfitting alone is slow when the lags are alike. Least squares on all of them, once in every
//! round, takes care of the directions that they share.

use super::KernelAr;
use crate::Result;
use crate::analysis::base::{Regression, lagged};
use crate::analysis::kernel::{Rule, Smoother, bandwidths};
use crate::forecast::StateReader;
use crate::nonlinear::recursive::Dynamics;
use crate::numeric::sums::{mean, mean_square};

const MOST_ROUNDS: usize = 30;
/// Backfitting ends when a round moves the residuals by less than this share of their size.
const SETTLED: f64 = 1e-4;

pub struct Surface {
    /// The series less `centre`.
    sample: Vec<f64>,
    centre: f64,
    /// In the additive form: the constant and the slopes, and what each smoother is fitted to.
    linear: Vec<f64>,
    targets: Vec<Vec<f64>>,
    smoothers: Vec<Smoother>,
    order: usize,
    deviation: f64,
}

/// By the model's rule, unless they are held. The additive form applies it to each lag's partial
/// residuals from a first fit.
pub fn chosen_bandwidths(model: &KernelAr, values: &[f64]) -> Result<Vec<f64>> {
    if let Some(held) = model.parameters.all_held(0..model.order) {
        return Ok(held);
    }
    let (lags, target): (Vec<_>, _) = (
        lagged(values, 1..=model.order, model.order, values.len()).collect(),
        &values[model.order..],
    );
    let by = |rule: Rule, lags: &[&[f64]], target: &[f64]| {
        bandwidths(lags, target, model.kernel, model.method, rule, Some(&inner_rows(lags)))
    };
    let each = |rule: Rule, targets: &[&[f64]]| -> Result<Vec<f64>> {
        let own = lags.iter().zip(targets).map(|(lag, target)| Ok(by(rule, &[lag], target)?[0]));
        own.collect()
    };
    let mut chosen = if model.is_additive {
        let first = [each(Rule::NormalReference, &vec![target; model.order])?, vec![1.0]].concat();
        each(
            model.rule,
            &Surface::fitted(model, &first, values)?
                .0
                .targets
                .iter()
                .map(Vec::as_slice)
                .collect::<Vec<_>>(),
        )?
    } else {
        by(model.rule, &lags, target)?
    };
    model.parameters.restore_held(&mut chosen);
    Ok(chosen)
}

/// One for each row, but zero if a lag is among its outer 2.5% on either side. The errors of those
/// few isolated rows would otherwise decide the cross-validation.
fn inner_rows(lags: &[&[f64]]) -> Vec<f64> {
    let mut weights = vec![1.0; lags[0].len()];
    for lag in lags {
        let (mut sorted, outer) = (lag.to_vec(), lag.len() / 40);
        sorted.sort_unstable_by(f64::total_cmp);
        let inner = sorted[outer]..=sorted[lag.len() - 1 - outer];
        weights
            .iter_mut()
            .zip(*lag)
            .filter(|(_, x)| !inner.contains(x))
            .for_each(|(weight, _)| *weight = 0.0);
    }
    weights
}

impl Surface {
    fn bare(model: &KernelAr, parameters: &[f64], sample: Vec<f64>, centre: f64) -> Self {
        let (order, deviation) = (model.order, parameters[model.order].sqrt());
        Self {
            sample,
            centre,
            linear: Vec::new(),
            targets: Vec::new(),
            smoothers: Vec::new(),
            order,
            deviation,
        }
    }

    fn lags(&self) -> Vec<&[f64]> {
        lagged(&self.sample, 1..=self.order, self.order, self.sample.len()).collect()
    }

    /// The joint smoother, or that of one lag.
    fn smoother(&self, model: &KernelAr, parameters: &[f64], lag: usize) -> Result<Smoother> {
        let (own, target) = match model.is_additive {
            true => (lag..lag + 1, &self.targets[lag][..]),
            false => (0..self.order, &self.sample[self.order..]),
        };
        Smoother::new(
            &self.lags()[own.clone()],
            target,
            model.kernel,
            model.method,
            &parameters[own],
        )
    }

    /// With the error of each prediction that leaves out its own row. In the additive form the
    /// effects of the row on each smoother are added, which is exact to first order.
    pub fn fitted(
        model: &KernelAr,
        parameters: &[f64],
        values: &[f64],
    ) -> Result<(Self, Vec<f64>)> {
        let (centre, order, rows) = (mean(values), model.order, values.len() - model.order);
        let mut surface = Self::bare(
            model,
            parameters,
            values.iter().map(|value| value - centre).collect(),
            centre,
        );
        if !model.is_additive {
            surface.smoothers.push(surface.smoother(model, parameters, 0)?);
            let errors = surface.smoothers[0].in_sample()?.bounded_errors;
            return Ok((surface, errors));
        }
        let (mut residuals, ones) = (surface.sample[order..].to_vec(), vec![1.0; rows]);
        let (mut curves, mut optimism) = (vec![vec![0.0; rows]; order], vec![0.0; rows]);
        (surface.linear, surface.targets) = (vec![0.0; order + 1], curves.clone());
        for _ in 0..MOST_ROUNDS {
            let (mut before, columns) =
                (residuals.clone(), [vec![&ones[..]], surface.lags()].concat());
            let change = Regression::new(columns.clone(), &residuals)?.coefficients()?;
            for (column, change) in columns.iter().zip(&change) {
                residuals.iter_mut().zip(*column).for_each(|(residual, x)| *residual -= change * x);
            }
            surface.linear.iter_mut().zip(change).for_each(|(own, change)| *own += change);
            surface.smoothers.clear();
            optimism.fill(0.0);
            for (lag, curve) in curves.iter_mut().enumerate() {
                (0..rows).for_each(|t| surface.targets[lag][t] = residuals[t] + curve[t]);
                surface.smoothers.push(surface.smoother(model, parameters, lag)?);
                let found = surface.smoothers[lag].in_sample()?;
                for t in 0..rows {
                    residuals[t] = surface.targets[lag][t] - found.fitted[t];
                    optimism[t] += found.bounded_errors[t] - residuals[t];
                }
                *curve = found.fitted;
            }
            before.iter_mut().zip(&residuals).for_each(|(before, now)| *before -= now);
            if mean_square(&before, 0.0) < SETTLED * SETTLED * mean_square(&residuals, 0.0) {
                break;
            }
        }
        Ok((
            surface,
            residuals.iter().zip(optimism).map(|(residual, more)| residual + more).collect(),
        ))
    }

    /// The inverse of [`Dynamics::write_state`].
    pub fn read(model: &KernelAr, parameters: &[f64], state: &mut StateReader) -> Result<Self> {
        let (rows, centre) = (state.count(state.0.len())?, state.finite(1)?[0]);
        let mut surface = Self::bare(model, parameters, state.finite(rows + model.order)?, centre);
        if model.is_additive {
            surface.linear = state.finite(model.order + 1)?;
            surface.targets =
                (0..model.order).map(|_| state.finite(rows)).collect::<Result<_>>()?;
        }
        let smoothers =
            (0..surface.targets.len().max(1)).map(|lag| surface.smoother(model, parameters, lag));
        Ok(Self { smoothers: smoothers.collect::<Result<_>>()?, ..surface })
    }

    fn effect(&self, lag: usize, value: f64) -> f64 {
        let x = value - self.centre;
        self.linear.get(lag + 1).map_or(0.0, |slope| slope * x)
            + self.smoothers[lag].bounded_at(&[x])
    }

    /// What each lag adds to the prediction of each step, with a mean of zero.
    pub fn effects(&self, values: &[f64]) -> Result<Vec<Vec<f64>>> {
        let column = |(lag, past): (usize, &[f64])| {
            let effect =
                |(t, &value): (usize, &f64)| Self::check_at(t).map(|()| self.effect(lag, value));
            let effects: Vec<f64> = past.iter().enumerate().map(effect).collect::<Result<_>>()?;
            let centre = mean(&effects);
            Ok(std::iter::repeat_n(f64::NAN, self.order)
                .chain(effects.into_iter().map(|own| own - centre))
                .collect())
        };
        lagged(values, 1..=self.order, self.order, values.len()).enumerate().map(column).collect()
    }
}

impl Dynamics for Surface {
    /// Each may visit the whole sample.
    const STRIDE: usize = 16;

    fn memory(&self) -> (usize, usize) {
        (self.order, 0)
    }

    fn predict(&self, values: &[f64], _: &[f64]) -> (f64, f64) {
        let change = match self.linear.first() {
            Some(constant) => {
                constant
                    + values
                        .iter()
                        .enumerate()
                        .map(|(lag, &value)| self.effect(lag, value))
                        .sum::<f64>()
            }
            None => self.smoothers[0]
                .bounded_at(&values.iter().map(|value| value - self.centre).collect::<Vec<_>>()),
        };
        (self.centre + change, self.deviation)
    }

    fn write_state(&self, state: &mut Vec<f64>) {
        state.extend([(self.sample.len() - self.order) as f64, self.centre]);
        state.extend(self.sample.iter().chain(&self.linear).chain(self.targets.iter().flatten()));
    }
}
