//! Filtering, forecasting and simulating a volatility model with known parameters.

use std::marker::PhantomData;
use std::sync::Arc;

use super::family::{Before, Family, Row, Variance};
use super::layout::{AnyOrder, Layout, Sizes};
use super::recursion::Recursion;
use super::sample::{Sample, pick};
use super::spec::InMean;
use crate::arima::Term;
use crate::error::require;
use crate::forecast::{Horizon, LocationScale, Marginals, Moments, Paths, Process, StateReader};
use crate::law::{Law, Shocks};
use crate::linear::polynomial::divide;
use crate::model::{Filtered, Predictions, Series};
use crate::numeric::sums::{accumulate, dot, mean, short_dot};
use crate::numeric::{Heap, Kernel, LANES, Lanes, Real, Simd, Storage, dispatch};
use crate::optimize::Spread;
use crate::{Result, interrupt};

/// Steps simulated and thrown away, so that paths of a model forget where they began.
const BURN_IN: usize = 1000;

type Plain<'a, T, F> = Recursion<'a, T, AnyOrder<false>, F>;

pub struct VolatilityProcess<F> {
    layout: Arc<Layout>,
    parameters: Vec<f64>,
    coefficients: Vec<f64>,
    /// The histories of the mean and of the variance.
    state: [Vec<f64>; 2],
    /// The last levels less their regression, from which differences are taken: as observed, and
    /// with predictions in the gaps.
    recent: [Vec<f64>; 2],
    burn_in: usize,
    family: PhantomData<F>,
}

fn snapshot<F: Family>(recursion: &Plain<f64, F>) -> [Vec<f64>; 2] {
    [recursion.mean.history.snapshot(), recursion.variance.snapshot()]
}

impl<F: Family> VolatilityProcess<F> {
    /// A process that has no state yet.
    pub fn new(layout: Arc<Layout>, parameters: &[f64]) -> Self {
        let mut coefficients = Vec::new();
        layout.coefficients::<F>(parameters, true, &mut coefficients);
        Self {
            layout,
            parameters: parameters.to_vec(),
            coefficients,
            state: Default::default(),
            recent: Default::default(),
            burn_in: 0,
            family: PhantomData,
        }
    }

    /// The recursion after a long calm at this variance, in numbers like it.
    #[inline(always)]
    fn resting<T: Real>(&self, variance: T) -> Plain<'_, T, F> {
        let mut coefficients = Heap::filled(variance, self.coefficients.len());
        for (lanes, &value) in coefficients.iter_mut().zip(&self.coefficients) {
            *lanes = variance.constant(value);
        }
        let before = Before { variance, slopes: &[], rule: None };
        Plain::new(AnyOrder(self.layout.sizes), &self.layout, &coefficients, before)
    }

    #[inline(always)]
    fn rewind<T: Real>(&self, recursion: &mut Plain<T, F>) {
        recursion.mean.history.restore(&self.state[0]);
        recursion.variance.restore(&self.state[1]);
    }

    fn resumed(&self) -> Plain<'_, f64, F> {
        let mut recursion = self.resting(1.0);
        self.rewind(&mut recursion);
        recursion
    }

    pub fn unconditional(self) -> Self {
        let state = snapshot(&self.resting(F::typical_variance(&self.layout, &self.parameters)));
        Self { state, burn_in: BURN_IN + 20 * self.layout.sizes.mean_depth, ..self }
    }

    /// The inverse of [`Process::write_state`].
    pub fn with_state(self, reader: &mut StateReader) -> Result<Self> {
        let ([mean, variance], lost) =
            (snapshot(&self.resting(1.0)), self.layout.mean.differencing.lost());
        let mut take = |count: usize| reader.take(count).map(<[f64]>::to_vec);
        Ok(Self {
            state: [take(mean.len())?, take(variance.len())?],
            recent: [take(lost)?, take(lost)?],
            ..self
        })
    }

    fn regression(&self, regressors: &[Vec<f64>], row: usize) -> f64 {
        let slopes = &self.parameters[usize::from(self.layout.mean.constant)..];
        self.layout
            .mean_columns
            .iter()
            .zip(slopes)
            .map(|(&column, slope)| slope * regressors[column][row])
            .sum()
    }

    fn variance_regressors(&self, regressors: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
        super::estimation::check_variance_regressors::<F>(&self.layout, regressors)?;
        Ok(pick(regressors, &self.layout.variance_columns))
    }

    pub fn filter(&self, series: &Series) -> Result<Filtered> {
        let sample = Sample::in_units(&self.layout, series)?;
        let shape = AnyOrder(Sizes { gaps: sample.has_gaps(), ..self.layout.sizes });
        let recursion = Plain::<f64, F>::before(shape, &self.layout, &self.coefficients, &sample)?;
        drop(sample);
        self.run(recursion, series, self.layout.conditioned_on())
    }

    /// Goes through a series that follows `recent`, without predictions for its first `silent` differences.
    fn run(
        &self,
        mut recursion: Plain<f64, F>,
        series: &Series,
        silent: usize,
    ) -> Result<Filtered> {
        let (differencing, known) = (self.layout.mean.differencing, self.recent[0].len());
        let (lost, terms) = (differencing.lost(), differencing.terms());
        let variance_columns = self.variance_regressors(&series.regressors)?;
        let centred = series
            .values
            .iter()
            .enumerate()
            .map(|(t, value)| value - self.regression(&series.regressors, t));
        let mut levels: Vec<f64> = self.recent[0].iter().copied().chain(centred).collect();
        let (differences, observed) =
            (differencing.apply(&levels), levels[levels.len() - lost..].to_vec());
        let start = if known == lost {
            self.recent[1].clone()
        } else {
            Series::bridged(&levels)[..lost].to_vec()
        };
        levels[..lost].copy_from_slice(&start);
        let mut predictions = Predictions::unknown(series.values.len());
        for (i, &difference) in differences.iter().enumerate() {
            interrupt::check_at(i)?;
            let (at, t) = (lost + i, lost + i - known);
            recursion.predict(Row::default(), Row(&variance_columns, t));
            let level = recursion.mean.prediction()
                + terms.iter().map(|&(lag, c)| c * levels[at - lag]).sum::<f64>();
            let (deviation, mut shock) = (recursion.variance.deviation(), f64::NAN);
            if difference.is_nan() {
                recursion.mean.skip();
                recursion.variance.skip();
            } else {
                shock = recursion.mean.observe(difference);
                recursion.variance.observe(shock, &[], Spread::Apart);
            }
            // A value whose difference reaches into a gap is not a term, and has no prediction.
            if i >= silent && difference.is_nan() == levels[at].is_nan() {
                predictions.set(
                    t,
                    level + self.regression(&series.regressors, t),
                    deviation,
                    shock,
                );
            }
            if levels[at].is_nan() {
                levels[at] = level;
            }
        }
        let process = Self {
            layout: self.layout.clone(),
            parameters: self.parameters.clone(),
            coefficients: self.coefficients.clone(),
            state: snapshot(&recursion),
            recent: [observed, levels.split_off(levels.len() - lost)],
            burn_in: 0,
            family: PhantomData,
        };
        Ok(Filtered { predictions, loglik_adjustment: 0.0, process: Box::new(process) })
    }

    /// The next variance after each shock, from a calm at `variance`.
    pub fn news_impact(&self, variance: f64, shocks: &[f64]) -> Vec<f64> {
        let mut recursion = self.resting(variance).variance;
        let calm = recursion.snapshot();
        let after = |&shock: &f64| {
            recursion.restore(&calm);
            recursion.predict(Row::default());
            recursion.observe(shock, &[], Spread::Apart);
            recursion.predict(Row::default());
            recursion.deviation().powi(2)
        };
        shocks.iter().map(after).collect()
    }

    pub fn simulated_variance(self) -> Result<f64> {
        let [_, variances] = self.unconditional().simulated_risks(&[], 20_000)?;
        Ok(mean(&variances))
    }

    /// The expected deviation and variance of each future shock, by simulation. Averages of
    /// conditional variances are far more exact than moments of simulated values.
    fn simulated_risks(&self, regressors: &[Vec<f64>], steps: usize) -> Result<[Vec<f64>; 2]> {
        let count = (5_000_000 / steps).clamp(200, 20_000);
        let mut means = [vec![0.0; steps], vec![0.0; steps]];
        let visit = &mut |step: usize, _: usize, _: &[f64], deviations: &[f64]| {
            means[0][step] += deviations.iter().sum::<f64>() / count as f64;
            means[1][step] += short_dot(deviations, deviations) / count as f64;
        };
        dispatch(Simulation {
            process: self,
            regressors,
            shocks: &Shocks::of_law(self.law(), 0),
            steps,
            count,
            visit,
        })?;
        Ok(means)
    }

    /// The expected deviation, where the mean needs it, and the expected variance of each future shock.
    fn expected_risks(&self, regressors: &[Vec<f64>], steps: usize) -> Result<[Vec<f64>; 2]> {
        let mut recursion = self.resumed().variance;
        let mut variances: Vec<f64> = (0..steps)
            .map(|step| {
                recursion.predict(Row(regressors, step));
                let variance = recursion.deviation().powi(2);
                recursion.skip();
                variance
            })
            .collect();
        F::correct_expectations(&self.layout, &self.parameters, &mut variances);
        let mut deviations: Vec<f64> = variances.iter().map(|variance| variance.sqrt()).collect();
        if variances.len() < steps || steps > 1 && self.layout.in_mean == Some(InMean::Std) {
            let [simulated, squares] = self.simulated_risks(regressors, steps)?;
            variances.extend(&squares[variances.len()..]);
            deviations.truncate(1);
            deviations.extend((1..steps).map(|step| {
                if variances[step].is_finite() { simulated[step] } else { f64::INFINITY }
            }));
        }
        Ok([deviations, variances])
    }

    /// The squared effect of a shock on the series, or its running sum, 0, 1, ... steps later.
    /// A tail of zeros is left off.
    fn squared_responses(&self, steps: usize, cumulative: bool) -> Vec<f64> {
        let mean = &self.layout.mean;
        let mut response = vec![0.0; steps];
        response[0] = 1.0;
        for (lag, c) in Term::evaluate(&mean.ma_terms, &self.parameters) {
            if lag < steps {
                response[lag] += c;
            }
        }
        divide(&mut response, Term::evaluate(&mean.ar_terms, &self.parameters).into_iter());
        mean.differencing.integrate(&[], &mut response, 1);
        if cumulative {
            accumulate(&mut response);
        }
        let last = response.iter().rposition(|weight| weight.abs() > 1e-20).unwrap_or(0);
        response[..=last].iter().map(|weight| weight * weight).collect()
    }

    /// Turns differences of `width` paths into values of the series.
    fn to_levels(&self, horizon: &Horizon, rows: &mut [f64], width: usize) {
        self.layout.mean.differencing.integrate(&self.recent[1], rows, width);
        for (step, row) in
            rows.chunks_mut(width).enumerate().filter(|_| !self.layout.mean_columns.is_empty())
        {
            let regression = self.regression(&horizon.regressors, step);
            row.iter_mut().for_each(|value| *value += regression);
        }
    }
}

impl<F: Family> Process for VolatilityProcess<F> {
    fn law(&self) -> Law {
        self.layout.law(&self.parameters)
    }

    fn marginals(&self, horizon: &Horizon, cumulative: bool) -> Result<Box<dyn Marginals>> {
        let steps = horizon.steps;
        let [deviations, variances] =
            self.expected_risks(&self.variance_regressors(&horizon.regressors)?, steps)?;
        require!(
            variances[0] >= 0.0,
            "the held parameters make the variance negative or undefined"
        );
        let (mut moments, mut mean) = (Moments::default(), self.resumed().mean);
        for step in 0..steps {
            mean.locate(Row::default());
            if let Some(kind) = self.layout.in_mean {
                mean.add_premium(
                    if kind == InMean::Std { deviations[step] } else { variances[step] },
                    0.0,
                    &[],
                );
            }
            moments.mean.push(mean.generate(0.0));
        }
        self.to_levels(horizon, &mut moments.mean, 1);
        if cumulative {
            accumulate(&mut moments.mean);
        }
        let weights = self.squared_responses(steps, cumulative);
        let latest_first: Vec<f64> = variances.iter().rev().copied().collect();
        for step in 0..steps {
            interrupt::check_at(step)?;
            let earlier = &latest_first[steps - 1 - step..];
            // Beyond one step a premium is uncertain too, and has to be simulated.
            if step > 0 && self.layout.in_mean.is_some() && earlier[0].is_finite() {
                break;
            }
            moments.variance.push(if earlier[0].is_finite() {
                dot(&weights, earlier)
            } else {
                earlier[0]
            });
        }
        moments.shock_variance = variances;
        Ok(Box::new(LocationScale { law: self.law(), moments, exact_steps: 1 }))
    }

    fn simulate(&self, horizon: &Horizon, shocks: &Shocks, paths: &mut Paths) -> Result<()> {
        let (regressors, count) = (&self.variance_regressors(&horizon.regressors)?, paths.count);
        let visit = &mut |step: usize, first: usize, values: &[f64], deviations: &[f64]| {
            paths.values[step * count + first..][..values.len()].copy_from_slice(values);
            paths.shock_variance[step] += short_dot(deviations, deviations) / count as f64;
        };
        dispatch(Simulation {
            process: self,
            regressors,
            shocks,
            steps: horizon.steps,
            count,
            visit,
        })?;
        self.to_levels(horizon, &mut paths.values, count);
        Ok(())
    }

    fn advance(&self, series: &Series) -> Result<Filtered> {
        self.run(self.resumed(), series, 0)
    }

    fn write_state(&self, state: &mut Vec<f64>) {
        state.extend(self.state.iter().chain(&self.recent).flatten());
    }
}

/// Is given a step, the first of some paths, and their differences and shock deviations.
type Visit<'a> = dyn FnMut(usize, usize, &[f64], &[f64]) + 'a;

/// Simulates the differenced series, one path in each lane.
struct Simulation<'a, F> {
    process: &'a VolatilityProcess<F>,
    regressors: &'a [Vec<f64>],
    shocks: &'a Shocks,
    steps: usize,
    count: usize,
    visit: &'a mut Visit<'a>,
}

impl<F: Family> Kernel for Simulation<'_, F> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<()> {
        let Self { process, regressors, shocks, steps, count, visit } = self;
        let mut recursion = process.resting(Lanes::splat(simd, 1.0));
        let (mut streams, mut work) = (Vec::new(), 0);
        for first in (0..count).step_by(LANES) {
            let width = LANES.min(count - first);
            streams.clear();
            streams.extend((first..first + width).map(|path| shocks.stream(path)));
            process.rewind(&mut recursion);
            for step in 0..process.burn_in + steps {
                work += 1;
                interrupt::check_at(work)?;

                let (values, deviations) =
                    recursion.generate(Row(regressors, step), shocks.lanes(simd, &mut streams));
                if let Some(step) = step.checked_sub(process.burn_in) {
                    visit(step, first, &values.pack()[..width], &deviations.pack()[..width]);
                }
            }
        }
        Ok(())
    }
}
