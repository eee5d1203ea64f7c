//! Filtering, forecasting and simulating an ARIMA process with known parameters.

use super::Orders;
use super::filter::{Gains, LARGEST_VARIANCE, Observer, State};
use crate::Result;
use crate::error::require;
use crate::forecast::{Moments, Paths, Process};
use crate::interrupt;
use crate::law::{Law, Shocks, Stream};
use crate::linear::differencing::Differencing;
use crate::linear::polynomial::divide;
use crate::model::Filtered;
use crate::numeric::sums::accumulate;
use crate::numeric::{Dual, Heap};

type ScalarGains = Gains<f64, 0, Heap>;
type ScalarState = State<f64, 0, Heap>;

#[derive(Clone)]
pub struct ArimaProcess {
    differencing: Differencing,
    level: f64,
    variance: f64,
    gains: ScalarGains,
    state: ScalarState,
    /// The last observations, from which differences are integrated.
    recent: Vec<f64>,
}

/// Goes through several series at once. `next` is given the time, the series, the prediction and
/// its relative variance, and returns the centred value.
struct Stepping<'a, F> {
    states: &'a mut [ScalarState],
    next: F,
}

impl<F: FnMut(usize, usize, f64, f64) -> f64> Observer<f64, 0, Heap> for Stepping<'_, F> {
    #[inline(always)]
    fn observe<const STEADY: bool>(&mut self, t: usize, gains: &ScalarGains) {
        for (series, state) in self.states.iter_mut().enumerate() {
            let value = (self.next)(t, series, state.prediction().value, gains.variance.value);
            state.update::<STEADY>(value, gains);
        }
    }
}

impl ArimaProcess {
    pub fn new(orders: &Orders, parameters: &[f64]) -> Result<Self> {
        let duals: Vec<_> = parameters.iter().map(|&value| Dual::plain(value)).collect();
        let variance = parameters[orders.count()];
        // A perfect fit may have unit roots, and so no stationary law to start from.
        let gains = match variance > 0.0 {
            true => Gains::exact(orders, &duals)?,
            false => Gains::conditional(orders, &duals),
        };
        require!(
            gains.variance.value.is_finite(),
            "the autoregressive roots are so near the unit circle that the variance exceeds \
             {LARGEST_VARIANCE:.0e} times sigma2; difference the series instead"
        );
        let (differencing, level) = (orders.differencing, orders.level(parameters));
        Ok(Self {
            differencing,
            level,
            variance,
            state: State::new(&gains),
            gains,
            recent: Vec::new(),
        })
    }

    pub fn filter(mut self, series: &[f64]) -> Result<Filtered> {
        let lost = self.differencing.lost();
        let differences = self.differencing.apply(series);
        let mut residuals = vec![f64::NAN; series.len()];
        let mut volatility = residuals.clone();
        let next = |t: usize, _, prediction, relative: f64| {
            let centred = differences[t] - self.level;
            residuals[lost + t] = centred - prediction;
            volatility[lost + t] = (self.variance * relative).sqrt();
            centred
        };
        let states = std::slice::from_mut(&mut self.state);
        self.gains = self.gains.drive(differences.len(), Stepping { states, next })?.0;
        if self.variance == 0.0 {
            // Until it has a full set of lags, a polynomial with unit roots predicts nothing.
            let ar = (0..self.gains.ar.len()).map(|i| self.gains.ar.get(i));
            let unit_roots = ar.filter(|term| term.1.value != 0.0).map(|term| term.0).max();
            residuals[..(lost + unit_roots.unwrap_or(0)).min(series.len())].fill(f64::NAN);
        }
        self.recent = series[series.len() - lost..].to_vec();
        Ok(Filtered { residuals, volatility, process: Box::new(self) })
    }

    /// The effect on the series, or its running sum, of these inputs to the next predictions.
    fn response(
        &self,
        inputs: impl Iterator<Item = (usize, f64)>,
        steps: usize,
        cumulative: bool,
    ) -> Vec<f64> {
        let mut response = vec![0.0; steps];
        inputs.filter(|input| input.0 < steps).for_each(|(step, input)| response[step] += input);
        let ar = (0..self.gains.ar.len()).map(|i| self.gains.ar.get(i));
        divide(&mut response, ar.map(|(lag, c)| (lag, c.value)));
        self.differencing.integrate(&[], &mut response, 1);
        if cumulative {
            accumulate(&mut response);
        }
        response
    }

    /// The exact finite-sample variances of the forecast errors.
    ///
    /// Moving both the origin and the target on by one step adds the square of the response to the
    /// next innovation and takes off the square of the response to the residue.
    fn error_variances(&self, steps: usize, cumulative: bool) -> Vec<f64> {
        let Gains { ma, weights, residue, steady, .. } = &self.gains;
        let relative = self.gains.variance.value;
        let mut later: Vec<(usize, f64)> = vec![(0, 1.0)];
        let mut learnt = vec![0.0; steps];
        if *steady {
            later.extend((0..ma.len()).map(|i| ma.get(i)).map(|(lag, c)| (lag, c.value)));
        } else {
            later.extend((1..).zip(weights.iter().map(|weight| weight.value / relative)));
            learnt = self.response((1..).zip(residue.iter().map(|r| r.value)), steps, cumulative);
        }
        let mut variances = self.response(later.into_iter(), steps, cumulative);
        for (variance, learnt) in variances.iter_mut().zip(learnt) {
            *variance = self.variance * (relative * variance.powi(2) - learnt * learnt / relative);
        }
        accumulate(&mut variances);
        variances
    }
}

impl Process for ArimaProcess {
    fn law(&self) -> Law {
        Law::Normal
    }

    fn exact_steps(&self) -> usize {
        usize::MAX
    }

    fn moments(&self, steps: usize, cumulative: bool) -> Result<Moments> {
        let mut mean = vec![0.0; steps];
        let next = |t: usize, _, prediction, _| {
            mean[t] = self.level + prediction;
            prediction
        };
        self.gains.clone().drive(steps, Stepping { states: &mut [self.state.clone()], next })?;
        self.differencing.integrate(&self.recent, &mut mean, 1);
        if cumulative {
            accumulate(&mut mean);
        }
        let variance = self.error_variances(steps, cumulative);
        Ok(Moments { mean, variance, shock_variance: vec![self.variance; steps] })
    }

    fn simulate(&self, shocks: &Shocks, paths: &mut Paths) -> Result<()> {
        // Paths in a block share the work of the gains.
        const BLOCK: usize = 32;
        let (steps, count) = (paths.steps(), paths.count);
        for first in (0..count).step_by(BLOCK) {
            interrupt::check()?;
            let mut streams: Vec<Stream> =
                (first..count.min(first + BLOCK)).map(|path| shocks.stream(path)).collect();
            let states = &mut vec![self.state.clone(); streams.len()];
            let next = |t: usize, path: usize, prediction: f64, relative: f64| {
                let centred = prediction
                    + (self.variance * relative).sqrt() * shocks.draw(&mut streams[path]);
                paths.values[t * count + first + path] = self.level + centred;
                centred
            };
            self.gains.clone().drive(steps, Stepping { states, next })?;
        }
        self.differencing.integrate(&self.recent, &mut paths.values, count);
        paths.shock_variance.fill(self.variance);
        Ok(())
    }
}
