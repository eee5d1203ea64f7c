//! Automatic choice of family, orders, law and ARMA mean.

use std::sync::Arc;

use serde::Deserialize;

use super::spec::{FamilyName, MeanName, MeanSpec, Presample, VolatilitySpec};
use crate::arima::ArimaSpec;
use crate::error::require;
use crate::law::LawKind;
use crate::model::{
    Candidate, Choice, Criterion, Estimate, Model, Recipe, Selection, Selector, Series, Status,
};
use crate::{Error, Result, limits};

/// The places in `families` and `dists`, then `p`, `q` and the mean's AR and MA orders.
type Shape = [usize; 6];

#[derive(Deserialize)]
pub struct AutoGarchSpec {
    families: Vec<FamilyName>,
    dists: Vec<LawKind>,
    max_p: usize,
    max_q: usize,
    max_ar: usize,
    max_ma: usize,
    constant: bool,
    criterion: Criterion,
    stepwise: bool,
    variance_regressors: Option<Vec<String>>,
    #[serde(skip)]
    regressors: Vec<String>,
}

struct Trial {
    shape: Shape,
    spec: VolatilitySpec,
    model: Arc<dyn Model>,
    estimate: Estimate,
    criterion: f64,
}

impl Trial {
    /// Fits that did not converge come last.
    fn rank(&self) -> (bool, f64) {
        (self.estimate.status == Status::NotConverged, self.criterion)
    }
}

#[derive(Default)]
struct Progress {
    tried: Vec<VolatilitySpec>,
    /// The best is first.
    trials: Vec<Trial>,
    /// Why the last candidate that failed did so.
    failure: Option<Error>,
}

impl AutoGarchSpec {
    pub fn recipe(self, regressors: &[String]) -> Result<Recipe> {
        require!(
            !self.families.is_empty() && !self.dists.is_empty(),
            "families and dists must each name at least one choice"
        );
        limits::ORDER.check(self.max_p.max(self.max_q).max(self.max_ar).max(self.max_ma))?;
        self.spec([0, 0, 1, 0, 0, 0]).build(regressors)?;
        Ok(Recipe::Selector(Arc::new(Self { regressors: regressors.to_vec(), ..self })))
    }

    fn spec(&self, [family, law, p, q, ar, ma]: Shape) -> VolatilitySpec {
        let model = self.families[family];
        let most = if model == FamilyName::Figarch { 1 } else { usize::MAX };
        let mean = match (ar + ma, self.constant) {
            (0, true) => MeanSpec::Named(MeanName::Constant),
            (0, false) => MeanSpec::Named(MeanName::Zero),
            _ => MeanSpec::Arima(ArimaSpec {
                order: [ar, 0, ma],
                constant: (!self.constant).then_some(false),
                ..ArimaSpec::default()
            }),
        };
        VolatilitySpec {
            model,
            p: p.min(most),
            q: (model != FamilyName::Arch).then_some(q.min(most)),
            mean,
            dist: self.dists[law],
            // Under this rule every candidate's likelihood has the same terms.
            presample: Presample::Sample,
            in_mean: None,
            variance_regressors: self.variance_regressors.clone(),
            fixed: None,
        }
    }

    fn range(&self, axis: usize) -> std::ops::RangeInclusive<usize> {
        let most = [
            self.families.len() - 1,
            self.dists.len() - 1,
            self.max_p,
            self.max_q,
            self.max_ar,
            self.max_ma,
        ];
        usize::from(axis == 2)..=most[axis]
    }

    /// Tries every combination of the given axes, with the others as in `shape`.
    fn visit(
        &self,
        mut shape: Shape,
        axes: &[usize],
        series: &Series,
        progress: &mut Progress,
    ) -> Result<()> {
        if let Some((&axis, rest)) = axes.split_first() {
            return self.range(axis).try_for_each(|value| {
                shape[axis] = value;
                self.visit(shape, rest, series, progress)
            });
        }
        self.attempt(shape, self.spec(shape), series, progress)
    }

    fn attempt(
        &self,
        shape: Shape,
        spec: VolatilitySpec,
        series: &Series,
        progress: &mut Progress,
    ) -> Result<()> {
        if progress.tried.contains(&spec) {
            return Ok(());
        }
        progress.tried.push(spec.clone());
        let model = spec.build(&self.regressors)?;
        match Estimate::of(&*model, series, None) {
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(error) => progress.failure = Some(error),
            Ok(estimate) => {
                let criterion = self.criterion.of(&estimate, model.parameters().free_count());
                let trial = Trial { shape, spec, model, estimate, criterion };
                let leads = progress.trials.first().is_none_or(|best| {
                    trial.rank() < (best.rank().0, best.criterion - Criterion::TIE)
                });
                progress.trials.insert(if leads { 0 } else { progress.trials.len() }, trial);
            }
        }
        Ok(())
    }
}

impl Selector for AutoGarchSpec {
    fn select(&self, series: &Series) -> Result<Selection> {
        let mut progress = Progress::default();
        self.visit([0, 0, 1, 0, 0, 0], &[], series, &mut progress)?;
        let usual = [0, 0, 1, self.max_q.min(1), 0, 0];
        self.visit(
            usual,
            if self.stepwise { &[0, 1] } else { &[0, 1, 2, 3, 4, 5] },
            series,
            &mut progress,
        )?;
        // The law, the orders and the mean hardly interact, so each is chosen with the others held.
        let mut leader = None;
        while let Some(shape) =
            progress.trials.first().map(|best| best.shape).filter(|&shape| leader != Some(shape))
        {
            leader = Some(shape);
            for axes in [&[2, 3][..], &[4, 5], &[0], &[1]] {
                self.visit(progress.trials[0].shape, axes, series, &mut progress)?;
            }
        }
        // Constant variance is what the others must beat, and all that a very short series allows.
        let shape = progress.trials.first().map_or(usual, |best| best.shape);
        let fixed = Some([("alpha1".to_owned(), 0.0)].into());
        let dist = if progress.trials.is_empty() { LawKind::Normal } else { self.dists[shape[1]] };
        let constant = VolatilitySpec {
            model: FamilyName::Arch,
            p: 1,
            q: None,
            dist,
            fixed,
            ..self.spec(shape)
        };
        self.attempt(shape, constant, series, &mut progress)?;
        let Some((_, others)) = progress.trials.split_first_mut() else {
            return Err(progress.failure.expect("a candidate either fits or fails"));
        };
        others.sort_by(|a, b| a.rank().partial_cmp(&b.rank()).unwrap_or(std::cmp::Ordering::Equal));
        let row = |(rank, trial): (usize, &Trial)| Candidate {
            description: serde_json::to_string(&trial.spec)
                .expect("a description has only text keys"),
            criterion: trial.criterion,
            loglik: trial.estimate.loglik,
            free: trial.model.parameters().free_count(),
            status: trial.estimate.status.name().into(),
            weight: if rank == 0 { 1.0 } else { 0.0 },
        };
        let candidates: Vec<Candidate> = progress.trials.iter().enumerate().map(row).collect();
        let Trial { model, estimate, .. } = progress.trials.swap_remove(0);
        Ok(Selection {
            model,
            estimate,
            choice: Choice { description: candidates[0].description.clone(), candidates },
        })
    }
}
