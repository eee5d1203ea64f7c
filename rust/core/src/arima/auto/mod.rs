//! Automatic choice of differences, orders and constant.

mod candidate;
mod search;

use std::sync::Arc;

use serde::Deserialize;

use super::averaged::{AveragedSpec, Member};
use super::spec::Transform;
use super::transform::BoxCox;
use super::{ArimaSpec, Orders};
use crate::analysis::base::Trend;
use crate::analysis::unit_root::{differences_needed, few_lags, kpss, seasonal_differences_needed};
use crate::error::require;
use crate::law::LawKind;
use crate::linear::differencing::Differencing;
use crate::model::{
    Choice, Criterion, Fixed, Model, Parameters, Recipe, Selection, Selector, Series,
};
use crate::{Error, Result};
use candidate::{NEAR_UNIT_ROOT, Trial};
use search::Search;

/// A model this far behind the best has under a twentieth of its weight, and is left out of an average.
const FAR_BEHIND: f64 = 6.0;
const MOST_MEMBERS: usize = 8;
/// A lead in the criterion that settles the number of differences. Under a unit root, the
/// likelihood ratio of a stationary rival reaches this once in a hundred times.
const DECISIVE: f64 = 12.0;

/// KPSS rejecting a steady level at 5%, or at 1%.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    Ordinary,
    Strong,
}

fn wanders(values: &[f64], evidence: Evidence) -> bool {
    let lags = few_lags(values.len());
    differences_needed(values, 1) == 1
        && (evidence == Evidence::Ordinary
            || kpss(values, Trend::Constant, Some(lags)).is_ok_and(|test| test.pvalue < 0.01))
}

/// Whether a candidate with a unit root fits better than the chosen one, as when its moving average
/// undoes a difference.
fn looks_overdifferenced(trials: &[Trial]) -> bool {
    let beats = |trial: &Trial| {
        trial.rejection == Some(NEAR_UNIT_ROOT) && trial.criterion < trials[0].criterion
    };
    trials[0].is_sound() && trials.iter().any(beats)
}

#[derive(Clone, Deserialize)]
pub struct AutoArimaSpec {
    period: Option<usize>,
    criterion: Criterion,
    stepwise: bool,
    average: bool,
    prune: bool,
    d: Option<usize>,
    #[serde(rename = "D")]
    seasonal_d: Option<usize>,
    max_p: usize,
    max_d: usize,
    max_q: usize,
    #[serde(rename = "max_P")]
    max_seasonal_p: usize,
    #[serde(rename = "max_Q")]
    max_seasonal_q: usize,
    constant: Option<bool>,
    dist: LawKind,
    transform: Option<Transform>,
    #[serde(skip)]
    regressors: Vec<String>,
}

impl AutoArimaSpec {
    pub fn recipe(self, regressors: &[String]) -> Result<Recipe> {
        // The largest candidate shows whether every one is within the limits.
        let period = self.period.unwrap_or(2);
        require!(period > 1 || self.seasonal_d.unwrap_or(0) == 0, "D needs a period of at least 2");
        let seasonal =
            [self.max_seasonal_p, self.seasonal_d.unwrap_or(0), self.max_seasonal_q, period.max(2)];
        let largest = ArimaSpec {
            order: [self.max_p, self.d.unwrap_or(self.max_d), self.max_q],
            seasonal_order: Some(seasonal),
            dist: self.dist,
            transform: self.transform,
            ..ArimaSpec::default()
        };
        largest.build(regressors)?;
        Ok(Recipe::Selector(Arc::new(Self { regressors: regressors.to_vec(), ..self })))
    }

    /// The series that the tests look at: transformed, less its regression, and without gaps.
    fn testable(&self, series: &Series, transform: Option<Transform>) -> Result<Vec<f64>> {
        let values = Series::bridged(&BoxCox::apply_if_any(
            transform.map(Transform::box_cox),
            &series.values,
        )?);
        if self.regressors.is_empty() {
            return Ok(values);
        }
        let orders = Orders::new([0; 3], [0; 4], Some(true), &self.regressors)?;
        let parameters = Parameters::new(orders.names(), &Fixed::new())?;
        let regression =
            orders.regress(&parameters, &values, &series.regressors, values.len(), |levels| {
                Ok(levels.to_vec())
            })?;
        Ok(regression.residual)
    }

    /// `for_second` is the evidence that a second difference needs.
    fn differencing(&self, values: &[f64], period: usize, for_second: Evidence) -> Differencing {
        let seasonal = self.seasonal_d.unwrap_or_else(|| {
            if period > 1 { seasonal_differences_needed(values, period) } else { 0 }
        });
        let seasonal = Differencing { ordinary: 0, seasonal, period };
        let most = self.max_d.min(
            (if self.constant == Some(true) { 1usize } else { 2 })
                .saturating_sub(seasonal.seasonal),
        );
        let mut chosen = Differencing { ordinary: self.d.unwrap_or(0), ..seasonal };
        while self.d.is_none() && chosen.ordinary < most {
            let evidence = if chosen.count() == 0 { Evidence::Ordinary } else { for_second };
            if !wanders(&chosen.apply(values), evidence) {
                break;
            }
            chosen.ordinary += 1;
        }
        chosen
    }
}

impl Selector for AutoArimaSpec {
    fn select(&self, series: &Series) -> Result<Selection> {
        let period = self.period.unwrap_or(series.period);
        require!(
            period > 1 || self.seasonal_d.unwrap_or(0) == 0,
            "D needs a period, and the dates show none; give period="
        );
        let transform = Transform::settled(self.transform, series, period);
        let values = self.testable(series, transform)?;
        // A needless second difference carries a passing trend on for ever. A missing one costs less,
        // since autoregressive terms can stand in for it.
        let tested = self.differencing(&values, period, Evidence::Strong);
        let run =
            |differencing: Differencing| Search::new(self, series, transform, differencing).run();
        // Differences can make a regressor constant, or leave a season that is never observed.
        let mut trials = run(tested);
        let mut differencing = tested;
        while matches!(trials, Err(Error::Input(_) | Error::Value(..)))
            && let Some(fewer) = self.fewer(differencing)
        {
            differencing = fewer;
            trials = run(differencing);
        }
        let unless_interrupted = |trials: Result<Vec<Trial>>| match trials {
            Err(Error::Interrupted) => Err(Error::Interrupted),
            trials => Ok(trials.ok().filter(|trials| trials[0].is_sound())),
        };
        let mut trials = trials?;
        // KPSS takes one steady series in twenty for a wandering one.
        if self.d.is_none() && differencing.ordinary > 0 && looks_overdifferenced(&trials) {
            let fewer = Differencing { ordinary: differencing.ordinary - 1, ..differencing };
            if let Some(others) = unless_interrupted(run(fewer))?
                && others[0].lead_over(&trials[0]) > DECISIVE
            {
                (differencing, trials) = (fewer, others);
            }
        }
        let mut groups = vec![trials];
        if let Some(rival) = self.rival(differencing, &values)
            && self.average
            && groups[0][0].is_sound()
            && let Some(others) = unless_interrupted(run(rival))?
            && groups[0][0].lead_over(&others[0]) <= DECISIVE
        {
            groups.push(others);
        }
        self.conclude(groups)
    }
}

impl AutoArimaSpec {
    /// One difference fewer, unless the caller has set them.
    fn fewer(&self, differencing: Differencing) -> Option<Differencing> {
        let Differencing { ordinary, seasonal, .. } = differencing;
        if self.d.is_none() && ordinary > 0 {
            return Some(Differencing { ordinary: ordinary - 1, ..differencing });
        }
        (self.seasonal_d.is_none() && seasonal > 0)
            .then_some(Differencing { seasonal: 0, ..differencing })
    }

    /// Criteria compare different differences poorly, and the tests often err, so an average gives
    /// half its weight to the nearest rival, if there is a plausible one.
    fn rival(&self, chosen: Differencing, values: &[f64]) -> Option<Differencing> {
        let lenient = self.differencing(values, chosen.period, Evidence::Ordinary);
        let ordinary = match (chosen.count(), chosen.ordinary) {
            _ if lenient.count() > chosen.count() => lenient.ordinary,
            (_, 0) => 1,
            (1, _) => return None,
            (_, ordinary) => ordinary - 1,
        };
        let rival = Differencing { ordinary, ..chosen };
        let allowed = self.d.is_none()
            && ordinary <= self.max_d
            && (self.constant != Some(true) || rival.count() <= 1);
        allowed.then_some(rival)
    }

    /// Each group has its own differences and is sorted best first.
    fn conclude(&self, mut groups: Vec<Vec<Trial>>) -> Result<Selection> {
        let share = (groups.len() as f64).recip();
        for trials in &mut groups {
            let best = trials[0].criterion;
            let good = trials.iter_mut().take(if self.average && best.is_finite() {
                MOST_MEMBERS
            } else {
                1
            });
            let mut total = 0.0;
            for (rank, trial) in good.enumerate().filter(|(rank, trial)| {
                *rank == 0 || trial.rejection.is_none() && trial.criterion < best + FAR_BEHIND
            }) {
                trial.weight = if rank == 0 { 1.0 } else { (0.5 * (best - trial.criterion)).exp() };
                total += trial.weight;
            }
            trials.iter_mut().for_each(|trial| trial.weight *= share / total);
        }
        let trials: Vec<Trial> = groups.into_iter().flatten().collect();
        let member = |trial: &Trial| Member {
            weight: trial.weight,
            model: trial.spec.clone(),
            parameters: trial.estimate.parameters.clone(),
        };
        let average = AveragedSpec {
            members: trials.iter().filter(|trial| trial.weight > 0.0).map(member).collect(),
        };
        let (model, description): (Arc<dyn Model>, _) = match average.members.len() {
            1 => (Arc::new(trials[0].model.clone()), trials[0].spec.description()),
            _ => (
                Arc::new(average.build(&self.regressors)?),
                serde_json::to_string(&average).expect("a description has only text keys"),
            ),
        };
        let choice = Choice { description, candidates: trials.iter().map(Trial::row).collect() };
        Ok(Selection { model, estimate: trials[0].estimate.clone(), choice })
    }
}
