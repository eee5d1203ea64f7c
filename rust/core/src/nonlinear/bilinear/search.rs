//! The search for the best invertible model, in the units of the regression.

use super::likelihood::{Feedback, Likelihood, growth};
use super::smoothed;
use crate::Result;
use crate::error::require;
use crate::model::{Estimate, Regression, Status};
use crate::optimize::{
    Objective, OneByOne, Optimum, Problem, Space, best_optimum, curvature_guess, explore, improve,
    refine,
};

/// How far below zero the [`growth`] of an estimate on the edge stays.
const MARGIN: f64 = 1e-9;
/// The stages of [`smoothed`].
const NOISES: [f64; 8] = [1.0, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-7, 1e-9];

pub struct Search<'a> {
    pub regression: &'a Regression,
    pub feedback: &'a Feedback,
    pub held: &'a [Option<f64>],
}

impl<'a> Search<'a> {
    fn space(&self) -> Space<'a> {
        let mut space = Space::new(self.held.to_vec());
        (0..self.feedback.shape.variance()).for_each(|i| space.unbounded(i, 1.0));
        space
    }

    fn objective(&self, most_growth: f64) -> impl Objective + 'a {
        let variance = self.held[self.feedback.shape.variance()];
        let mut likelihood = Likelihood::new(self.regression, self.feedback, variance, most_growth);
        OneByOne::new(move |at: &mut [f64], gradient: &mut [f64]| {
            Ok(likelihood.evaluate(at, gradient))
        })
    }

    /// The linear model; each weight on its own; and AR and MA terms that cancel.
    fn starts(&self) -> Vec<Vec<f64>> {
        let (shape, blank) = (self.feedback.shape, vec![0.0; self.held.len()]);
        let mut starts = vec![blank.clone()];
        for i in (shape.ma().start..shape.variance()).filter(|&i| self.held[i].is_none()).take(7) {
            for value in [-0.4, 0.4] {
                starts.push(blank.clone());
                starts.last_mut().expect("just added")[i] = value;
            }
        }
        for root in [-0.8, 0.8].into_iter().filter(|_| shape.p.min(shape.q) > 0) {
            let mut start = blank.clone();
            (start[1], start[shape.ma().start]) = (root, -root);
            starts.push(start);
        }
        starts
    }

    pub fn run(&self) -> Result<Estimate> {
        let (space, terms, mut inside) =
            (self.space(), self.regression.residual.len(), self.objective(0.0));
        let mut problem = Problem::new(&space, &mut inside);
        let rough =
            explore(&mut problem, &self.starts(), &curvature_guess(space.dimension(), terms))?;
        let best = refine(&mut problem, &rough)?;
        require!(
            best.is_some(),
            "the held values make the model non-invertible on this series, so that its shocks cannot be recovered"
        );
        let spikes = problem.evaluated(&self.annealed(&space, &rough[0].parameters)?)?;
        let best = improve(&mut problem, best, &spikes)?;
        let mut estimate = Estimate::at(best, &mut problem, terms)?;
        if estimate.status == Status::NotConverged {
            estimate = self.along_edge(estimate)?;
        }
        // A jagged edge is no place for an estimate, if there is a true optimum inside.
        let mut others = rough.iter().skip(1);
        while estimate.status == Status::NotConverged
            && let Some(start) = others.next()
        {
            if let Some(found) = best_optimum(&mut problem, [start])?.filter(|found| found.optimal)
            {
                estimate = Estimate::at(Some(found), &mut problem, terms)?;
            }
        }
        if estimate.status == Status::NotConverged {
            estimate.warning = Some("the likelihood is highest at or near the edge of the invertible models; use lower orders".into());
        }
        Ok(estimate)
    }

    /// Where the smoothed optima lead from `start`; nowhere if their weights never enlarge an error.
    fn annealed(&self, space: &Space, start: &[f64]) -> Result<Vec<Vec<f64>>> {
        let (mut path, mut weights) = (vec![start.to_vec()], self.feedback.blank());
        for noise in NOISES {
            let mut objective = OneByOne::new(|at: &mut [f64], gradient: &mut [f64]| {
                Ok(smoothed::evaluate(self.regression, self.feedback, noise, at, gradient))
            });
            let mut problem = Problem::new(space, &mut objective);
            let points = problem.evaluated(&path)?;
            let Some(Optimum { local, .. }) = best_optimum(&mut problem, &points)? else { break };
            self.feedback.write(&local.point.parameters, &mut weights);
            if (0..weights[0].len())
                .all(|t| weights.iter().map(|own| own[t].abs()).sum::<f64>() < 1.0)
            {
                return Ok(Vec::new());
            }
            path = vec![local.point.parameters];
        }
        Ok(path)
    }

    /// As a constraint the edge can be followed, but that costs a pass for each parameter at every
    /// step, so it comes second.
    fn along_edge(&self, stopped: Estimate) -> Result<Estimate> {
        let (shape, mut space, mut across) =
            (self.feedback.shape, self.space(), self.objective(f64::INFINITY));
        let feedback = self.feedback;
        space.require(shape.ma().start..shape.variance(), move |parameters| {
            let mut weights = feedback.blank();
            feedback.write(parameters, &mut weights);
            -growth(&weights) - MARGIN
        });
        let mut problem = Problem::new(&space, &mut across);
        let start = problem.evaluated(std::slice::from_ref(&stopped.parameters))?;
        match best_optimum(&mut problem, &start)?
            .filter(|found| -found.value() > stopped.loglik - 1e-4)
        {
            None => Ok(stopped),
            found => Estimate::at(found, &mut problem, stopped.nobs),
        }
    }
}
