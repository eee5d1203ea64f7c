//! Filtering, smoothing, forecasting and simulating with known parameters.

use std::f64::consts::TAU;

use rand::RngExt;

use super::Markov;
use super::chain::Chain;
use crate::error::require;
use crate::forecast::{
    Extent, Horizon, LocationScale, Marginals, Mixture, Moments, Paths, Process, StateReader,
};
use crate::law::{Law, Shocks, Stream};
use crate::linear::remember;
use crate::model::{Filtered, Predictions, Series};
use crate::nonlinear::design::linear_prediction;
use crate::nonlinear::recursive::BURN_IN;
use crate::numeric::linalg::Matrix;
use crate::numeric::sums::short_dot;
use crate::{Result, interrupt};

#[derive(Clone)]
pub struct MarkovProcess {
    coefficients: Vec<Vec<f64>>,
    variances: Vec<f64>,
    chain: Chain,
    /// The probabilities of the regimes at the next step.
    next: Vec<f64>,
    /// The last value first.
    latest: Vec<f64>,
    range: Extent,
    burn_in: usize,
}

impl MarkovProcess {
    pub fn new(model: &Markov, parameters: &[f64]) -> Result<Self> {
        let chain = Chain::checked(model.regimes(), &parameters[model.first_move..])?;
        let taken = |own: &Vec<usize>| own.iter().map(|&i| parameters[i]).collect();
        Ok(Self {
            coefficients: model.linear.iter().map(taken).collect(),
            variances: taken(&model.variances),
            next: chain.stationary.clone(),
            chain,
            latest: vec![0.0; model.order()],
            range: Extent::EMPTY,
            burn_in: 0,
        })
    }

    pub fn stationary(mut self) -> Self {
        let average = |of: fn(&[f64]) -> f64| {
            self.coefficients
                .iter()
                .zip(&self.next)
                .map(|(own, share)| share * of(own))
                .sum::<f64>()
        };
        let (constant, persistence) = (average(|own| own[0]), average(|own| own[1..].iter().sum()));
        self.latest.fill(if persistence < 1.0 { constant / (1.0 - persistence) } else { 0.0 });
        Self { burn_in: BURN_IN, ..self }
    }

    /// The inverse of [`Process::write_state`].
    pub fn with_state(self, state: &mut StateReader) -> Result<Self> {
        let (next, latest) = (state.finite(self.next.len())?, state.finite(self.latest.len())?);
        require!(
            next.iter().all(|p| *p >= 0.0) && (next.iter().sum::<f64>() - 1.0).abs() < 1e-6,
            "the saved state does not suit its model"
        );
        Ok(Self { next, latest, range: Extent::read(state)?, ..self })
    }

    fn mean_in(&self, regime: usize, latest: &[f64]) -> f64 {
        linear_prediction(&self.coefficients[regime], latest)
    }

    /// Goes through a whole series. `visit` sees each term with its filtered probabilities.
    pub fn filter(mut self, series: &Series, visit: impl FnMut(f64, &[f64])) -> Result<Filtered> {
        let first = self.latest.len();
        series.values.iter().take(first).for_each(|&value| remember(&mut self.latest, value));
        self.through(series, first, visit)
    }

    fn through(
        mut self,
        series: &Series,
        first: usize,
        mut visit: impl FnMut(f64, &[f64]),
    ) -> Result<Filtered> {
        series.require_complete()?;
        let (k, mut loglik) = (self.next.len(), 0.0);
        let (mut predictions, mut errors, mut filtered) =
            (Predictions::unknown(series.values.len()), vec![0.0; k], vec![0.0; k]);
        for (t, &value) in series.values.iter().enumerate().skip(first) {
            interrupt::check_at(t)?;
            (0..k).for_each(|j| errors[j] = value - self.mean_in(j, &self.latest));
            let error = short_dot(&self.next, &errors);
            let variance: f64 = (0..k)
                .map(|j| self.next[j] * (self.variances[j] + (errors[j] - error).powi(2)))
                .sum();
            predictions.set(t, value - error, variance.sqrt(), error);
            for j in 0..k {
                filtered[j] = (self.next[j].abs() / (TAU * self.variances[j]).sqrt()).ln()
                    - 0.5 * errors[j].powi(2) / self.variances[j];
            }
            let most = filtered.iter().copied().fold(f64::MIN, f64::max);
            // A probability is negative only within a numerical derivative.
            (0..k).for_each(|j| filtered[j] = (filtered[j] - most).exp().copysign(self.next[j]));
            let total: f64 = filtered.iter().sum();
            if !total.is_normal() {
                return Err(crate::Error::Value(
                    t,
                    "the value at {place} is impossible in every regime; check its units".into(),
                ));
            }
            filtered.iter_mut().for_each(|joint| *joint /= total);
            loglik += most + total.ln();
            visit(most + total.ln(), &filtered);
            self.chain.step(&filtered, &mut self.next);
            remember(&mut self.latest, value);
        }
        self.range = self.range.including(&series.values);
        Ok(Filtered::with_loglik(predictions, loglik, Box::new(self)))
    }

    /// The `"filtered"` or `"smoothed"` probabilities of each regime, or the `"shocks"`: at each step
    /// the standardised residual of a regime that is drawn by its smoothed probability.
    pub fn table(self, name: &str, series: &Series) -> Result<Vec<Vec<f64>>> {
        let (k, first) = (self.next.len(), self.latest.len());
        let (mut rows, mut ratios) = (Vec::new(), vec![0.0; k]);
        self.clone().filter(series, |_, filtered| rows.extend(filtered))?;
        for t in (1..rows.len() / k).rev().filter(|_| name != "filtered") {
            let (now, later): (&mut [f64], _) = rows[(t - 1) * k..].split_at_mut(k);
            self.chain.step(now, &mut ratios);
            (0..k).for_each(|to| ratios[to] = later[to] / ratios[to].max(f64::MIN_POSITIVE));
            (0..k).for_each(|j| {
                now[j] *= (0..k).map(|to| self.chain.transitions[(j, to)] * ratios[to]).sum::<f64>()
            });
        }
        if name != "shocks" {
            let column = |j: usize| {
                std::iter::repeat_n(f64::NAN, first)
                    .chain(rows.iter().copied().skip(j).step_by(k))
                    .collect()
            };
            return Ok((0..k).map(column).collect());
        }
        let mut stream = Shocks::of_law(Law::Normal, 0).stream(0);
        let shock = |(row, t): (&[f64], usize)| {
            let j = drawn(row.iter().copied(), &mut stream);
            let latest: Vec<f64> = series.values[t - first..t].iter().rev().copied().collect();
            (series.values[t] - self.mean_in(j, &latest)) / self.variances[j].sqrt()
        };
        Ok(vec![rows.chunks(k).zip(first..).map(shock).collect()])
    }

    /// The exact means and variances, for as long as they are not those of explosive paths.
    ///
    /// The vector `z` holds a one, the running sum and the latest values, all measured from the first
    /// prediction. In each regime it moves linearly, and so does `E[z z'; regime]`.
    fn moments(&self, regimes: &[Vec<f64>], cumulative: bool) -> Result<Moments> {
        let (k, order) = (self.next.len(), self.latest.len());
        let origin: f64 = (0..k).map(|j| self.next[j] * self.mean_in(j, &self.latest)).sum();
        let size = 2 + order.max(1);
        let start = Matrix::from_fn(size, 1, |i, _| match i {
            0 => 1.0,
            _ => i.checked_sub(2).and_then(|lag| self.latest.get(lag)).map_or(0.0, |y| y - origin),
        });
        let levels: Vec<f64> =
            (0..k).map(|j| self.mean_in(j, &vec![origin; order]) - origin).collect();
        let advance = |j: usize, z: &mut Matrix| {
            for column in z.as_mut_slice().chunks_mut(size) {
                let value =
                    levels[j] * column[0] + short_dot(&self.coefficients[j][1..], &column[2..]);
                column[1] += value;
                remember(&mut column[2..], value);
            }
        };
        let mut products: Vec<Matrix> =
            self.next.iter().map(|share| *share * &start * start.transpose()).collect();
        let mut moments = Moments::default();
        for (step, shares) in regimes.iter().enumerate() {
            interrupt::check_at(step * 32 + 31)?;
            for (j, own) in products.iter_mut().enumerate() {
                advance(j, own);
                own.transpose_mut();
                advance(j, own);
                own.view_mut((1, 1), (2, 2)).add_scalar_mut(shares[j] * self.variances[j]);
            }
            let about = |i: usize| {
                let [mean, square] =
                    [0, i].map(|other| products.iter().map(|own| own[(other, i)]).sum::<f64>());
                (mean, square - mean * mean)
            };
            let (own, total) = (about(2), about(1));
            if step > 0 && !(own.0.abs() + own.1.sqrt()).le(&(0.1 * self.range.allowance(step))) {
                break;
            }
            let ((mean, variance), count) = if cumulative { (total, step + 1) } else { (own, 1) };
            moments.mean.push(mean + origin * count as f64);
            // Where the regimes' means dwarf their noise, rounding can leave less than the last shock.
            let shock_variance = short_dot(shares, &self.variances);
            moments.variance.push(variance.max(shock_variance));
            moments.shock_variance.push(shock_variance);
            let mixed = |to: usize| {
                (0..k).map(|from| &products[from] * self.chain.transitions[(from, to)]).sum()
            };
            products = (0..k).map(mixed).collect();
        }
        Ok(moments)
    }
}

fn drawn(probabilities: impl ExactSizeIterator<Item = f64>, stream: &mut Stream) -> usize {
    let (last, mut left) = (probabilities.len() - 1, stream.0.random::<f64>());
    let passed = probabilities.take_while(|probability| {
        left -= probability;
        left >= 0.0
    });
    passed.count().min(last)
}

impl Process for MarkovProcess {
    fn law(&self) -> Law {
        Law::Normal
    }

    fn marginals(&self, horizon: &Horizon, cumulative: bool) -> Result<Box<dyn Marginals>> {
        let mut regimes = vec![self.next.clone(); horizon.steps];
        for step in 1..horizon.steps {
            let (earlier, later) = regimes.split_at_mut(step);
            self.chain.step(&earlier[step - 1], &mut later[0]);
        }
        let member = |j: usize| -> (f64, Box<dyn Marginals>) {
            (
                self.next[j],
                Box::new(LocationScale::normal_step(
                    self.mean_in(j, &self.latest),
                    self.variances[j],
                )),
            )
        };
        let (members, moments) =
            ((0..self.next.len()).map(member).collect(), self.moments(&regimes, cumulative)?);
        Ok(Box::new(Mixture { members, moments, regimes }))
    }

    fn simulate(&self, _: &Horizon, shocks: &Shocks, paths: &mut Paths) -> Result<()> {
        let mut regime = 0;
        paths.fill_each(shocks, &self.latest, self.burn_in, |latest, stream, t| {
            let chance = |to: usize| {
                if t == 0 { self.next[to] } else { self.chain.transitions[(regime, to)] }
            };
            regime = drawn((0..self.next.len()).map(chance), stream);
            let value =
                self.mean_in(regime, latest) + self.variances[regime].sqrt() * shocks.draw(stream);
            remember(latest, value);
            (value, self.variances[regime])
        })
    }

    fn advance(&self, series: &Series) -> Result<Filtered> {
        self.clone().through(series, 0, |_, _| ())
    }

    fn range(&self) -> Option<Extent> {
        Some(self.range)
    }

    fn write_state(&self, state: &mut Vec<f64>) {
        state.extend(self.next.iter().chain(&self.latest));
        self.range.write(state);
    }
}
