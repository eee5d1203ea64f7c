//! A process that follows one of several others, each with a given probability.

use super::{Horizon, Marginals, Moments, Paths, Process};
use crate::Result;
use crate::law::{Law, Shocks};
use crate::model::{Filtered, Series};
use crate::numeric::calculus::root;

/// Weights that sum to one, with their processes. The first gives the one-step predictions.
pub struct MixtureProcess(pub Vec<(f64, Box<dyn Process>)>);

impl MixtureProcess {
    /// Mixes processes that have each been through the same series.
    pub fn of(members: impl Iterator<Item = Result<(f64, Filtered)>>) -> Result<Filtered> {
        let (mut first, mut processes) = (None, Vec::new());
        for member in members {
            let (weight, Filtered { predictions, loglik_adjustment, process }) = member?;
            first.get_or_insert((predictions, loglik_adjustment));
            processes.push((weight, process));
        }
        let (predictions, loglik_adjustment) = first.expect("a mixture has members");
        Ok(Filtered { predictions, loglik_adjustment, process: Box::new(Self(processes)) })
    }
}

impl Process for MixtureProcess {
    fn law(&self) -> Law {
        self.0[0].1.law()
    }

    fn marginals(&self, horizon: &Horizon, cumulative: bool) -> Result<Box<dyn Marginals>> {
        let members = self
            .0
            .iter()
            .map(|(weight, process)| Ok((*weight, process.marginals(horizon, cumulative)?)));
        let mut mixture = Mixture {
            members: members.collect::<Result<_>>()?,
            moments: Moments::default(),
            regimes: Vec::new(),
        };
        let mean = mixture.average(|own, step| own.mean.get(step).copied());
        let spread = |own: &Moments, step: usize| match own.variance.get(step)? {
            variance if variance.is_infinite() => Some(*variance),
            variance => Some(variance + (own.mean.get(step)? - mean.get(step)?).powi(2)),
        };
        let variance = mixture.average(spread);
        let shock_variance = mixture.average(|own, step| own.shock_variance.get(step).copied());
        mixture.moments = Moments { mean, variance, shock_variance };
        Ok(Box::new(mixture))
    }

    fn simulate(&self, horizon: &Horizon, shocks: &Shocks, paths: &mut Paths) -> Result<()> {
        // Multiples of the golden ratio share out any number of paths evenly.
        let place = |path: usize| ((path + 1) as f64 * 0.618_033_988_749_895).fract();
        let mut lower = 0.0;
        for (weight, process) in &self.0 {
            let own = Paths::draw(&**process, horizon, paths.count, shocks)?;
            for path in (0..paths.count).filter(|&path| place(path) >= lower) {
                (path..own.values.len())
                    .step_by(paths.count)
                    .for_each(|at| paths.values[at] = own.values[at]);
            }
            paths
                .shock_variance
                .iter_mut()
                .zip(own.shock_variance)
                .for_each(|(sum, own)| *sum += weight * own);
            lower += weight;
        }
        Ok(())
    }

    fn advance(&self, series: &Series) -> Result<Filtered> {
        Self::of(self.0.iter().map(|(weight, process)| Ok((*weight, process.advance(series)?))))
    }

    fn write_state(&self, state: &mut Vec<f64>) {
        self.0.iter().for_each(|(_, process)| process.write_state(state));
    }
}

pub struct Mixture {
    pub members: Vec<(f64, Box<dyn Marginals>)>,
    pub moments: Moments,
    /// If the members are regimes, their probabilities at each step.
    pub regimes: Vec<Vec<f64>>,
}

impl Mixture {
    /// The weighted mean of a moment, for as many steps as every member has it.
    fn average(&self, moment: impl Fn(&Moments, usize) -> Option<f64>) -> Vec<f64> {
        let at = |step| {
            self.members
                .iter()
                .map(|(weight, own)| Some(weight * moment(own.moments(), step)?))
                .sum::<Option<f64>>()
        };
        (0..).map_while(at).collect()
    }
}

impl Marginals for Mixture {
    fn moments(&self) -> &Moments {
        &self.moments
    }

    fn probabilities(&self) -> &[Vec<f64>] {
        &self.regimes
    }

    fn exact_steps(&self) -> usize {
        self.members.iter().map(|(_, own)| own.exact_steps()).min().unwrap_or(0)
    }

    fn quantiles(&self, probability: f64) -> Vec<f64> {
        let own: Vec<Vec<f64>> =
            self.members.iter().map(|(_, own)| own.quantiles(probability)).collect();
        let solve = |step: usize| {
            let bracket = |extreme: fn(f64, f64) -> f64| {
                own.iter().map(|own| own[step]).fold(f64::NAN, extreme)
            };
            root(|bound| self.cdf(step, bound) - probability, bracket(f64::min), bracket(f64::max))
        };
        (0..self.exact_steps()).map(solve).collect()
    }

    fn cdf(&self, step: usize, bound: f64) -> f64 {
        self.members.iter().map(|(weight, own)| weight * own.cdf(step, bound)).sum()
    }

    fn shortfall(&self, step: usize, bound: f64) -> f64 {
        self.members.iter().map(|(weight, own)| weight * own.shortfall(step, bound)).sum()
    }
}
