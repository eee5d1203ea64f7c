//! Filtering, forecasting and simulating a volatility model with known parameters.

use std::marker::PhantomData;

use super::family::{Family, Variance};
use super::layout::{AnyOrder, Layout};
use super::recursion::{Recursion, Sample};
use crate::arima::Term;
use crate::forecast::{Moments, Paths, Process};
use crate::law::{Law, Shocks};
use crate::linear::polynomial::divide;
use crate::model::Filtered;
use crate::numeric::sums::{accumulate, dot};
use crate::numeric::{Heap, Kernel, LANES, Lanes, Real, Simd, Storage, dispatch};
use crate::optimize::Spread;
use crate::{Result, interrupt};

/// Steps simulated and thrown away, so that paths of a model forget where they began.
const BURN_IN: usize = 500;

type Plain<'a, T, F> = Recursion<'a, T, AnyOrder<false>, F>;

pub struct VolatilityProcess<F> {
    layout: Layout,
    parameters: Vec<f64>,
    coefficients: Vec<f64>,
    /// The histories of the mean and of the variance.
    state: [Vec<f64>; 2],
    /// The last observations, from which differences are integrated.
    recent: Vec<f64>,
    burn_in: usize,
    family: PhantomData<F>,
}

fn snapshot<F: Family>(mut recursion: Plain<f64, F>) -> [Vec<f64>; 2] {
    [recursion.mean.history.snapshot(), recursion.variance.history().snapshot()]
}

impl<F: Family> VolatilityProcess<F> {
    fn blank(layout: &Layout, parameters: &[f64]) -> Self {
        let mut coefficients = Vec::new();
        layout.coefficients::<F>(parameters, &mut coefficients);
        Self {
            layout: layout.clone(),
            parameters: parameters.to_vec(),
            coefficients,
            state: Default::default(),
            recent: Vec::new(),
            burn_in: 0,
            family: PhantomData,
        }
    }

    pub fn unconditional(layout: &Layout, parameters: &[f64]) -> Self {
        let blank = Self::blank(layout, parameters);
        let variance = F::typical_variance(layout, parameters);
        let state = snapshot(Plain::<f64, F>::new(
            AnyOrder(layout.sizes),
            layout,
            &blank.coefficients,
            variance,
            &[],
        ));
        Self { state, burn_in: BURN_IN + 20 * layout.sizes.mean_depth, ..blank }
    }

    pub fn filter(layout: &Layout, parameters: &[f64], series: &[f64]) -> Result<Filtered> {
        let blank = Self::blank(layout, parameters);
        let lost = layout.mean.differencing.lost();
        let differences = layout.mean.differencing.apply(series);
        let sample = Sample::new(&differences);
        let mut recursion =
            Plain::<f64, F>::before(AnyOrder(layout.sizes), layout, &blank.coefficients, &sample)?;
        let mut residuals = vec![f64::NAN; series.len()];
        let mut volatility = residuals.clone();
        for (t, &value) in differences.iter().enumerate() {
            interrupt::check_at(t)?;
            recursion.variance.predict();
            volatility[lost + t] = recursion.variance.deviation();
            residuals[lost + t] = recursion.mean.observe(value);
            recursion.variance.observe(residuals[lost + t], &[], Spread::Apart);
        }
        let (state, recent) = (snapshot(recursion), series[series.len() - lost..].to_vec());
        Ok(Filtered { residuals, volatility, process: Box::new(Self { state, recent, ..blank }) })
    }

    /// The recursion at the origin, in numbers like `like`.
    #[inline(always)]
    fn resume<T: Real>(&self, like: T) -> Plain<'_, T, F> {
        let mut coefficients = Heap::filled(like, self.coefficients.len());
        for (lanes, &value) in coefficients.iter_mut().zip(&self.coefficients) {
            *lanes = like.constant(value);
        }
        let mut recursion = Plain::new(
            AnyOrder(self.layout.sizes),
            &self.layout,
            &coefficients,
            like.constant(1.0),
            &[],
        );
        self.rewind(&mut recursion);
        recursion
    }

    #[inline(always)]
    fn rewind<T: Real>(&self, recursion: &mut Plain<T, F>) {
        recursion.mean.history.restore(&self.state[0]);
        recursion.variance.history().restore(&self.state[1]);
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
}

impl<F: Family> Process for VolatilityProcess<F> {
    fn law(&self) -> Law {
        self.layout.law(&self.parameters)
    }

    fn exact_steps(&self) -> usize {
        1
    }

    fn moments(&self, steps: usize, cumulative: bool) -> Result<Moments> {
        let mut recursion = self.resume(0.0);
        let mut moments = Moments::default();
        for _ in 0..steps {
            moments.mean.push(recursion.mean.generate(0.0));
            recursion.variance.predict();
            moments.shock_variance.push(recursion.variance.deviation().powi(2));
            recursion.variance.skip();
        }
        F::correct_expectations(&self.layout, &self.parameters, &mut moments.shock_variance);
        self.layout.mean.differencing.integrate(&self.recent, &mut moments.mean, 1);
        if cumulative {
            accumulate(&mut moments.mean);
        }
        let weights = self.squared_responses(steps, cumulative);
        let latest_first: Vec<f64> = moments.shock_variance.iter().rev().copied().collect();
        for step in 0..steps {
            interrupt::check_at(step)?;
            let earlier = &latest_first[steps - 1 - step..];
            moments.variance.push(if earlier[0].is_finite() {
                dot(&weights, earlier)
            } else {
                earlier[0]
            });
        }
        Ok(moments)
    }

    fn simulate(&self, shocks: &Shocks, paths: &mut Paths) -> Result<()> {
        dispatch(Simulation { process: self, shocks, paths })?;
        self.layout.mean.differencing.integrate(&self.recent, &mut paths.values, paths.count);
        Ok(())
    }
}

/// Simulates the differenced series, one path in each lane.
struct Simulation<'a, F> {
    process: &'a VolatilityProcess<F>,
    shocks: &'a Shocks,
    paths: &'a mut Paths,
}

impl<F: Family> Kernel for Simulation<'_, F> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<()> {
        let Self { process, shocks, paths } = self;
        let (steps, count, burn_in) = (paths.steps(), paths.count, process.burn_in);
        let mut recursion = process.resume(Lanes::splat(simd, 0.0));
        let (mut streams, mut work) = (Vec::new(), 0);
        for first in (0..count).step_by(LANES) {
            let width = LANES.min(count - first);
            streams.clear();
            streams.extend((first..first + width).map(|path| shocks.stream(path)));
            process.rewind(&mut recursion);
            for step in 0..burn_in + steps {
                work += 1;
                interrupt::check_at(work)?;
                let mut z = [0.0; LANES];
                z.iter_mut().zip(&mut streams).for_each(|(z, stream)| *z = shocks.draw(stream));
                let (values, deviations) = recursion.generate(Lanes::load(simd, &z));
                if let Some(step) = step.checked_sub(burn_in) {
                    paths.values[step * count + first..][..width]
                        .copy_from_slice(&values.pack()[..width]);
                    let variances = (deviations * deviations).pack();
                    paths.shock_variance[step] +=
                        variances[..width].iter().sum::<f64>() / count as f64;
                }
            }
        }
        Ok(())
    }
}
