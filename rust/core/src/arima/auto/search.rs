//! The search over orders and the constant, for given differences.

use super::candidate::Trial;
use super::{AutoArimaSpec, FAR_BEHIND};
use crate::arima::spec::Transform;
use crate::arima::{Arima, ArimaSpec};
use crate::law::LawKind;
use crate::linear::differencing::Differencing;
use crate::model::{Criterion, Estimate, Model, Series};
use crate::{Error, Result};

/// `p`, `q`, `P`, `Q`, and one for a constant.
type Shape = [usize; 5];

/// The moves of the stepwise search, as changes to one AR and MA order or to both.
const MOVES: [(isize, isize); 8] =
    [(-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)];
/// A coefficient within this many standard errors of zero is insignificant.
const SIGNIFICANT: f64 = 1.96;

pub struct Search<'a> {
    options: &'a AutoArimaSpec,
    series: &'a Series,
    transform: Option<Transform>,
    differencing: Differencing,
    least: Shape,
    most: Shape,
    /// The number of terms in each likelihood.
    terms: usize,
    tried: Vec<Shape>,
    trials: Vec<Trial>,
    /// The best trial that was not rejected.
    best: Option<(usize, Shape)>,
}

impl<'a> Search<'a> {
    pub fn new(
        options: &'a AutoArimaSpec,
        series: &'a Series,
        transform: Option<Transform>,
        differencing: Differencing,
    ) -> Self {
        let terms =
            (series.values.len() - series.missing_count()).saturating_sub(differencing.lost());
        let seasons = if differencing.period > 1 {
            series.values.len() / (3 * differencing.period)
        } else {
            0
        };
        let constant = |default: bool| {
            usize::from(differencing.count() <= 1 && options.constant.unwrap_or(default))
        };
        let most = [
            options.max_p.min(terms / 3),
            options.max_q.min(terms / 3),
            options.max_seasonal_p.min(seasons),
            options.max_seasonal_q.min(seasons),
            constant(true),
        ];
        // With so few values a level cannot be tested, and zero would be an arbitrary guess.
        let least = [0, 0, 0, 0, constant(differencing.count() == 0 && terms < 6)];
        Self {
            options,
            series,
            transform,
            differencing,
            least,
            most,
            terms,
            tried: Vec::new(),
            trials: Vec::new(),
            best: None,
        }
    }

    /// The trials, best first and the rejected ones last.
    pub fn run(mut self) -> Result<Vec<Trial>> {
        // The plainest model always fits, so an error here is about the data.
        let plain = self.spec([0, 0, 0, 0, self.most[4]]);
        self.tried.push([0, 0, 0, 0, self.most[4]]);
        self.record(self.fit(plain, None, true)?);
        if !self.trials[0].is_perfect() || self.terms > 2 {
            self.stepwise()?;
            self.verify()?;
        }
        if !self.options.stepwise && !self.trials[self.chosen()].is_perfect() {
            let count: usize = self.most.iter().map(|most| most + 1).product();
            for mut number in 0..count {
                self.visit(self.most.map(|most| {
                    let digit = number % (most + 1);
                    number /= most + 1;
                    digit
                }))?;
            }
        }
        self.verify()?;
        if self.options.prune {
            self.prune()?;
        }
        let chosen = self.trials.remove(self.chosen());
        self.trials.sort_by(|a, b| {
            a.rejection
                .is_some()
                .cmp(&b.rejection.is_some())
                .then(a.criterion.total_cmp(&b.criterion))
        });
        self.trials.insert(0, chosen);
        Ok(self.trials)
    }

    fn chosen(&self) -> usize {
        self.best.map_or(0, |best| best.0)
    }

    /// Hyndman and Khandakar's search: from the best of a few starts, on to the first better neighbour.
    fn stepwise(&mut self) -> Result<()> {
        let constant = self.most[4];
        for start in
            [[0; 5], [1, 0, 1, 0, constant], [0, 1, 0, 1, constant], [2, 2, 1, 1, constant]]
        {
            self.visit(std::array::from_fn(|i| start[i].clamp(self.least[i], self.most[i])))?;
        }
        loop {
            let Some((leader, shape)) = self.best.filter(|best| !self.trials[best.0].is_perfect())
            else {
                return Ok(());
            };
            let moved = |at: usize, (ar, ma): (isize, isize)| {
                let mut moved = shape;
                (moved[at], moved[at + 1]) =
                    (shape[at].checked_add_signed(ar)?, shape[at + 1].checked_add_signed(ma)?);
                Some(moved)
            };
            let neighbours = [2, 0]
                .into_iter()
                .flat_map(|at| MOVES.into_iter().filter_map(move |step| moved(at, step)));
            for neighbour in
                neighbours.chain([[shape[0], shape[1], shape[2], shape[3], 1 - shape[4]]])
            {
                self.visit(neighbour)?;
                if self.chosen() != leader {
                    break;
                }
            }
            if self.chosen() == leader {
                return Ok(());
            }
        }
    }

    /// A warm start finds the nearest optimum. Each trial that the forecast would use gets the full
    /// search, after which it may rank differently or be rejected.
    fn verify(&mut self) -> Result<()> {
        loop {
            let limit = self.trials[self.chosen()].criterion
                + if self.options.average { FAR_BEHIND } else { 0.0 };
            let doubtful = |trial: &Trial| {
                trial.is_local && trial.rejection.is_none() && trial.criterion <= limit
            };
            let Some(i) = self.trials.iter().position(doubtful) else { return Ok(()) };
            self.trials[i] = self.fit(self.trials[i].spec.clone(), None, false)?;
            let trials = std::mem::take(&mut self.trials);
            self.best = None;
            trials.into_iter().for_each(|trial| self.record(trial));
        }
    }

    fn spec(&self, [p, q, seasonal_p, seasonal_q, constant]: Shape) -> ArimaSpec {
        let Differencing { ordinary, seasonal, period } = self.differencing;
        ArimaSpec {
            order: [p, ordinary, q],
            seasonal_order: (seasonal_p + seasonal + seasonal_q > 0)
                .then_some([seasonal_p, seasonal, seasonal_q, period]),
            constant: ((constant == 1) != (self.differencing.count() == 0))
                .then_some(constant == 1),
            dist: if self.terms < 10 { LawKind::Normal } else { self.options.dist },
            transform: self.transform,
            fixed: None,
        }
    }

    fn visit(&mut self, shape: Shape) -> Result<()> {
        let allowed = (0..5).all(|i| (self.least[i]..=self.most[i]).contains(&shape[i]));
        if !allowed || self.tried.contains(&shape) {
            return Ok(());
        }
        self.tried.push(shape);
        let neighbour = self.best.map(|best| &self.trials[best.0]);
        match self.fit(self.spec(shape), neighbour, false) {
            Ok(trial) => self.record(trial),
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            Err(_) => {}
        }
        Ok(())
    }

    fn record(&mut self, trial: Trial) {
        let orders = &trial.model.orders;
        let shape = [
            orders.ar.len(),
            orders.ma.len(),
            orders.seasonal_ar.len(),
            orders.seasonal_ma.len(),
            usize::from(orders.constant),
        ];
        let beats = |best: &Trial| match (trial.is_perfect(), best.is_perfect()) {
            (true, true) => {
                trial.model.parameters.free_count() < best.model.parameters.free_count()
            }
            _ => trial.criterion < best.criterion - Criterion::TIE,
        };
        if trial.rejection.is_none() && self.best.is_none_or(|best| beats(&self.trials[best.0])) {
            self.best = Some((self.trials.len(), shape));
        }
        self.trials.push(trial);
    }

    fn fit(
        &self,
        spec: ArimaSpec,
        neighbour: Option<&Trial>,
        however_short: bool,
    ) -> Result<Trial> {
        let model = spec.build(&self.options.regressors)?;
        let free = model.parameters.free_count();
        let start: Option<Vec<f64>> = neighbour.map(|neighbour| {
            let known =
                || neighbour.model.parameters.names.iter().zip(&neighbour.estimate.parameters);
            model
                .parameters
                .names
                .iter()
                .map(|name| known().find(|own| own.0 == name).map_or(0.0, |own| *own.1))
                .collect()
        });
        let estimate = if however_short && self.terms > self.options.regressors.len() {
            model.estimate(self.series, None)?
        } else {
            crate::error::require!(however_short || self.terms > free + 1, "too short");
            Estimate::of(&model, self.series, start.as_deref())?
        };
        let criterion = match self.options.criterion {
            _ if estimate.loglik == f64::INFINITY => f64::NEG_INFINITY,
            Criterion::AkaikeBic => self.akaike_bic(&model, &estimate),
            criterion => criterion.of(&estimate, free),
        };
        let is_local = start.is_some() && !model.orders.ma_terms.is_empty();
        Ok(Trial { is_local, ..Trial::new(spec, model, estimate, criterion) })
    }

    /// Akaike's criterion of 1978. It is stated for a series of mean zero, so the sum of squares is
    /// that of the model without ARMA terms, and each regression coefficient costs `ln n`.
    fn akaike_bic(&self, model: &Arima, estimate: &Estimate) -> f64 {
        let (n, variance) = (self.terms as f64, estimate.parameters[model.variance()]);
        let count = |range: std::ops::Range<usize>| {
            model.parameters.held[range].iter().filter(|held| held.is_none()).count() as f64
        };
        let k = count(model.orders.coefficients());
        let plain = self.trials.iter().find(|trial| {
            trial.model.orders.reach() == 0 && trial.model.orders.constant == model.orders.constant
        });
        let total = plain
            .or(self.trials.first())
            .map_or(variance, |plain| plain.estimate.parameters[plain.model.variance()]);
        // The formula would reward a model for explaining less than its coefficients would by chance.
        let explained = (n * (total - variance) / k.max(1.0)).max(variance);
        (n - k) * (n * variance / (n - k)).ln()
            + n * (1.0 + 0.5 * std::f64::consts::TAU.ln())
            + k * explained.ln()
            + count(model.orders.linear()) * n.ln()
    }

    /// Holds the least significant coefficient at zero for as long as that improves the criterion.
    fn prune(&mut self) -> Result<()> {
        while let Some((leader, _)) = self.best {
            let best = &self.trials[leader];
            let covariance = best.estimate.information.inverse_hessian();
            let ratios = best
                .model
                .orders
                .coefficients()
                .map(|i| (i, best.estimate.parameters[i].abs() / covariance[(i, i)].sqrt()));
            let Some((weakest, _)) =
                ratios.filter(|ratio| ratio.1 < SIGNIFICANT).min_by(|a, b| a.1.total_cmp(&b.1))
            else {
                break;
            };
            let mut spec = best.spec.clone();
            spec.fixed
                .get_or_insert_default()
                .insert(best.model.parameters.names[weakest].clone(), 0.0);
            let trial = self.fit(spec, None, false)?;
            self.record(trial);
            if self.chosen() == leader {
                break;
            }
        }
        Ok(())
    }
}
