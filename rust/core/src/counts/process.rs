//! Filtering and simulating counts with known parameters.

use rand_distr::{Binomial, Distribution, Gamma, Poisson};

use super::transition::{Counting, Transitions};
use super::{counts, forecast};
use crate::Result;
use crate::error::require;
use crate::forecast::{Horizon, Marginals, Paths, Process};
use crate::law::{Law, Shocks, Stream};
use crate::linear::remember;
use crate::model::{Filtered, Predictions, Series};

#[derive(Clone)]
pub struct InarProcess {
    pub counting: Counting,
    /// The last count first.
    pub latest: Vec<usize>,
    pub burn_in: usize,
}

impl InarProcess {
    /// Starts at the mean, so long before the first step that few of those units have descendants.
    pub fn stationary(self) -> Result<Self> {
        let (order, leak) =
            (self.counting.alpha.len(), 1.0 - self.counting.alpha.iter().sum::<f64>());
        let level = self.counting.rate / leak;
        require!(level < 1e12, "the mean of the counts is {level:.0e}, too large to simulate");
        let burn_in = (12.0 * order as f64 / leak).min(1e6) as usize;
        Ok(Self { latest: vec![level.round() as usize; order], burn_in, ..self })
    }

    /// The counts before `first` only fill the lags.
    pub fn through(mut self, series: &Series, first: usize) -> Result<Filtered> {
        let (counts, mut predictions) =
            (counts(series)?, Predictions::unknown(series.values.len()));
        let joined: Vec<usize> =
            self.latest.iter().rev().chain(&counts).skip(first).copied().collect();
        let loglik =
            -Transitions::new(&joined, self.latest.len()).evaluate(&self.counting, &mut [])?;
        for (t, &count) in counts.iter().enumerate() {
            if t >= first {
                let (mean, variance) =
                    self.counting.moments(self.latest.iter().map(|&own| own as f64));
                predictions.set(t, mean, variance.sqrt(), count as f64 - mean);
            }
            remember(&mut self.latest, count);
        }
        Ok(Filtered::with_loglik(predictions, loglik, Box::new(self)))
    }

    fn draw(&self, latest: &[usize], Stream(generator): &mut Stream) -> usize {
        let Counting { ref alpha, rate, dispersion } = self.counting;
        let mixing =
            Gamma::new(dispersion.recip(), rate * dispersion).ok().filter(|_| dispersion > 1e-12);
        let intensity = mixing.map_or(rate, |law| law.sample(generator));
        let arrivals = Poisson::new(intensity).map_or(0.0, |law| law.sample(generator));
        let survivors = |(&alpha, &count): (&f64, &usize)| {
            Binomial::new(count as u64, alpha).map_or(0, |law| law.sample(generator))
        };
        arrivals as usize + alpha.iter().zip(latest).map(survivors).sum::<u64>() as usize
    }
}

impl Process for InarProcess {
    fn law(&self) -> Law {
        Law::Normal
    }

    fn marginals(&self, horizon: &Horizon, cumulative: bool) -> Result<Box<dyn Marginals>> {
        Ok(Box::new(forecast::Counts::new(
            &self.counting,
            &self.latest,
            horizon.steps,
            cumulative,
        )?))
    }

    fn simulate(&self, _: &Horizon, shocks: &Shocks, paths: &mut Paths) -> Result<()> {
        paths.fill_each(shocks, &self.latest, self.burn_in, |latest, stream, _| {
            let variance = self.counting.moments(latest.iter().map(|&own| own as f64)).1;
            let count = self.draw(latest, stream);
            remember(latest, count);
            (count as f64, variance)
        })
    }

    fn advance(&self, series: &Series) -> Result<Filtered> {
        self.clone().through(series, 0)
    }

    fn write_state(&self, state: &mut Vec<f64>) {
        state.extend(self.latest.iter().map(|&count| count as f64));
    }
}
