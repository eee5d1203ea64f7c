//! Filtering, forecasting and simulating an ARIMA process with known parameters.

use std::sync::Arc;

use super::filter::{Gains, LARGEST_VARIANCE};
use super::gaps::{Gaps, NO_GAPS, Step};
use super::kalman::{Kalman, Track};
use super::transform::{BoxCox, Inverted};
use super::{Arima, Orders, interpolation};
use crate::error::require;
use crate::forecast::{Horizon, LocationScale, Marginals, Moments, Paths, Process, StateReader};
use crate::law::{Law, Shocks};
use crate::model::{Filtered, Predictions, Series};
use crate::numeric::Dual;
use crate::numeric::sums::accumulate;
use crate::{Result, interrupt};

#[derive(Clone)]
pub struct ArimaProcess {
    orders: Arc<Orders>,
    /// The constant and the coefficients of the regressors.
    linear: Vec<f64>,
    variance: f64,
    law: Law,
    transform: Option<BoxCox>,
    kalman: Kalman<f64, 0>,
    /// Of the transformed series less its regression.
    track: Track<f64, 0>,
}

impl ArimaProcess {
    /// Unless `from_start`, the state is about to be overwritten and need not be worked out.
    pub fn new(model: &Arima, parameters: &[f64], from_start: bool) -> Result<Self> {
        let (orders, variance) = (model.orders.clone(), parameters[model.variance()]);
        let duals: Vec<_> = parameters.iter().map(|&value| Dual::plain(value)).collect();
        // A perfect fit may have unit roots, and so no stationary law to start from.
        let gains = match variance > 0.0 && from_start {
            true => Gains::exact(&orders, &duals)?,
            false => Gains::conditional(&orders, &duals),
        };
        require!(
            gains.variance.value.is_finite(),
            "the autoregressive roots are so near the unit circle that the variance exceeds \
             {LARGEST_VARIANCE:.0e} times sigma2; difference the series instead"
        );
        let kalman = Kalman::new(gains, orders.differencing, 0);
        let (linear, law) =
            (parameters[orders.linear()].to_vec(), model.law.with(&parameters[model.shapes()]));
        Ok(Self {
            orders,
            linear,
            variance,
            law,
            transform: model.transform,
            track: kalman.track(),
            kalman,
        })
    }

    /// The same regression, with differences that have these autocovariances, relative to `sigma2`.
    pub fn with_covariances(self, covariances: &[Dual<f64, 0>]) -> Self {
        let kalman = Kalman::new(Gains::of_covariances(covariances), self.orders.differencing, 0);
        Self { track: kalman.track(), kalman, ..self }
    }

    /// As after enough zeros to take differences from.
    pub fn started_from_zeros(self) -> Result<Self> {
        let mut started = self;
        while !started.kalman.has_started() {
            let value = Dual::plain(-started.regression(started.kalman.time, &[], 0));
            started.kalman.advance(&mut started.track, value);
            started.kalman.finish(Step::Observed)?;
        }
        Ok(started)
    }

    /// The regression at `time` since the start, which is at `row` of the regressors.
    fn regression(&self, time: usize, regressors: &[Vec<f64>], row: usize) -> f64 {
        let (constant, slopes) = self.linear.split_at(usize::from(self.orders.constant));
        let trend =
            constant.first().map_or(0.0, |constant| constant * self.orders.constant_at(time));
        trend
            + slopes.iter().zip(regressors).map(|(slope, column)| slope * column[row]).sum::<f64>()
    }

    pub fn filter(mut self, series: &Series, gaps: &Gaps) -> Result<Filtered> {
        let values = BoxCox::apply_if_any(self.transform, &series.values)?;
        self.kalman.settled = gaps.settled();
        // Until it has a full set of lags, a perfect fit's polynomial with unit roots predicts nothing.
        let ar = self.kalman.gains.ar.iter();
        let blind =
            ar.filter(|term| self.variance == 0.0 && term.1.value != 0.0).map(|term| term.0).max();
        let first_predicted = self.orders.differencing.lost() + blind.unwrap_or(0);
        let (mut predictions, mut loglik_adjustment) = (Predictions::unknown(values.len()), 0.0);
        for (t, &value) in values.iter().enumerate() {
            let step = gaps.step(t, value);
            let regression = self.regression(self.kalman.time, &series.regressors, t);
            self.kalman.begin(step);
            let mean = regression + self.kalman.prediction(&self.track).value;
            let centred = (step != Step::Missing).then_some(Dual::plain(value - regression));
            let innovation = self.kalman.take(&mut self.track, centred).value;
            if self.kalman.time >= first_predicted
                && (t >= gaps.settled() || step == Step::Observed)
            {
                let deviation = (self.variance * self.kalman.variance.value).sqrt();
                predictions.set(
                    t,
                    mean,
                    deviation,
                    if centred.is_some() { innovation } else { f64::NAN },
                );
                if let Some(transform) = self.transform {
                    predictions.mean[t] = transform.invert(mean);
                    predictions.volatility[t] *= transform.stretch(mean);
                    if centred.is_some() {
                        loglik_adjustment +=
                            transform.stretch(mean).ln() + transform.log_slope(series.values[t]);
                    }
                }
            }
            self.kalman.finish(step)?;
        }
        Ok(Filtered { predictions, loglik_adjustment, process: Box::new(self) })
    }

    pub fn interpolate(mut self, series: &Series) -> Result<Vec<(f64, f64)>> {
        let values = BoxCox::apply_if_any(self.transform, &series.values)?;
        let gaps = Gaps::new(&values, self.orders.differencing)?;
        self.kalman.settled = gaps.settled();
        let regression = |t: usize| self.regression(t, &series.regressors, t);
        let centred: Vec<f64> =
            values.iter().enumerate().map(|(t, value)| value - regression(t)).collect();
        let estimates = interpolation::interpolate(self.kalman.clone(), &centred, &gaps)?;
        let in_units = |((mean, relative), t): ((f64, f64), usize)| {
            let (mean, variance) = (mean + regression(t), self.variance * relative.max(0.0));
            self.transform
                .map_or((mean, variance), |transform| transform.normal_moments(mean, variance))
        };
        Ok(estimates
            .into_iter()
            .zip((0..values.len()).filter(|&t| values[t].is_nan()))
            .map(in_units)
            .collect())
    }

    /// The next values of a track if there are no more surprises, or their running sum.
    fn projected(
        &self,
        mut track: Track<f64, 0>,
        steps: usize,
        cumulative: bool,
    ) -> Result<Vec<f64>> {
        let mut values = Vec::with_capacity(steps);
        for step in 0..steps {
            interrupt::check_at(step)?;
            let prediction = self.kalman.prediction(&track).flushed();
            values.push(prediction.value);
            self.kalman.advance(&mut track, prediction);
        }
        if cumulative {
            accumulate(&mut values);
        }
        Ok(values)
    }

    /// The exact finite-sample variances of the forecast errors.
    ///
    /// With complete data, moving both the origin and the target on by one step adds the square of
    /// the response to the next innovation and takes off the square of the response to the residue.
    fn error_variances(&self, steps: usize, cumulative: bool) -> Result<Vec<f64>> {
        let Kalman { gains, unknowns, covariance, .. } = &self.kalman;
        let relative = gains.variance.value;
        let (mut surprise, mut residue) = (self.kalman.track(), self.kalman.track());
        self.kalman.advance(&mut surprise, Dual::plain(1.0));
        residue[..gains.residue.len()].copy_from_slice(&gains.residue);
        let responses = self
            .projected(surprise, steps - 1, cumulative)?
            .into_iter()
            .zip(self.projected(residue, steps - 1, cumulative)?);
        let own = if cumulative { 1.0 } else { 0.0 };
        let later = responses.map(|(surprise, learnt)| {
            relative * (own + surprise).powi(2) - learnt * learnt / relative
        });
        let mut variances: Vec<f64> = std::iter::once(relative).chain(later).collect();
        accumulate(&mut variances);
        let effects: Vec<Vec<f64>> = unknowns
            .iter()
            .map(|unknown| self.projected(unknown.clone(), steps, cumulative))
            .collect::<Result<_>>()?;
        for (row, effect) in covariance.iter().zip(&effects) {
            interrupt::check()?;
            for (entry, other) in row.iter().zip(&effects) {
                (0..steps)
                    .for_each(|step| variances[step] += entry.value * effect[step] * other[step]);
            }
        }
        Ok(variances.into_iter().map(|relative| self.variance * relative).collect())
    }

    fn future_regression(&self, horizon: &Horizon) -> Vec<f64> {
        (0..horizon.steps)
            .map(|step| self.regression(self.kalman.time + step, &horizon.regressors, step))
            .collect()
    }

    /// The inverse of [`Process::write_state`].
    pub fn with_state(mut self, state: &mut StateReader) -> Result<Self> {
        let size = self.track.len();
        let duals = |state: &mut StateReader, count| {
            Ok(state.take(count)?.iter().map(|&value| Dual::plain(value)).collect::<Vec<_>>())
        };
        self.kalman.time = state.count(1 << 53)?;
        let gains = &mut self.kalman.gains;
        (gains.steps, gains.steady) = (state.count(1 << 53)?, state.count(1)? == 1);
        gains.variance = Dual::plain(state.number()?);
        gains.precision = Dual::plain(gains.variance.value.recip());
        (gains.weights, gains.residue) =
            (duals(state, gains.weights.len())?, duals(state, gains.weights.len())?);
        self.track = duals(state, size)?;
        let count = state.count(state.0.len())?;
        self.kalman.unknowns = (0..count).map(|_| duals(state, size)).collect::<Result<_>>()?;
        self.kalman.covariance = (0..count).map(|_| duals(state, count)).collect::<Result<_>>()?;
        Ok(self)
    }
}

impl Process for ArimaProcess {
    fn law(&self) -> Law {
        self.law
    }

    fn marginals(&self, horizon: &Horizon, cumulative: bool) -> Result<Box<dyn Marginals>> {
        let (steps, summed) = (horizon.steps, cumulative && self.transform.is_none());
        let mut mean = self.projected(self.track.clone(), steps, false)?;
        mean.iter_mut()
            .zip(self.future_regression(horizon))
            .for_each(|(mean, regression)| *mean += regression);
        if summed {
            accumulate(&mut mean);
        }
        let gains = &self.kalman.gains;
        let moments = Moments {
            mean,
            variance: self.error_variances(steps, summed)?,
            shock_variance: vec![
                self.variance
                    * if gains.has_shocks { 1.0 } else { gains.variance.value };
                steps
            ],
        };
        // Only normal shocks sum to their own law.
        let linear = LocationScale {
            law: self.law,
            moments,
            exact_steps: if self.law == Law::Normal { steps } else { 1 },
        };
        Ok(match self.transform {
            None => Box::new(linear),
            Some(transform) => Box::new(Inverted::new(transform, linear, cumulative)),
        })
    }

    fn simulate(&self, horizon: &Horizon, shocks: &Shocks, paths: &mut Paths) -> Result<()> {
        // Paths in a block share the work of the gains.
        const BLOCK: usize = 64;
        let (regression, count) = (self.future_regression(horizon), paths.count);
        for first in (0..count).step_by(BLOCK) {
            interrupt::check()?;
            let mut block: Vec<_> = (first..count.min(first + BLOCK))
                .map(|path| (shocks.stream(path), self.track.clone()))
                .collect();
            let mut kalman = self.kalman.clone();
            for (step, row) in paths.values.chunks_mut(count).enumerate() {
                kalman.begin(Step::Observed);
                let deviation = (self.variance * kalman.variance.value).sqrt();
                for ((stream, track), value) in block.iter_mut().zip(&mut row[first..]) {
                    let centred = kalman.prediction(track).value + deviation * shocks.draw(stream);
                    kalman.take(track, Some(Dual::plain(centred)));
                    *value = regression[step] + centred;
                }
                kalman.finish(Step::Observed)?;
            }
        }
        if let Some(transform) = self.transform {
            paths.values.iter_mut().for_each(|value| *value = transform.invert(*value));
        }
        paths.shock_variance.clone_from(&self.marginals(horizon, false)?.moments().shock_variance);
        Ok(())
    }

    fn advance(&self, series: &Series) -> Result<Filtered> {
        self.clone().filter(series, &NO_GAPS)
    }

    fn write_state(&self, state: &mut Vec<f64>) {
        let Kalman { gains, time, unknowns, covariance, .. } = &self.kalman;
        state.extend([
            *time as f64,
            gains.steps as f64,
            f64::from(u8::from(gains.steady)),
            gains.variance.value,
        ]);
        state.extend(
            [&gains.weights, &gains.residue, &self.track]
                .into_iter()
                .flatten()
                .map(|entry| entry.value),
        );
        state.push(unknowns.len() as f64);
        state.extend(unknowns.iter().chain(covariance).flatten().map(|entry| entry.value));
    }
}
