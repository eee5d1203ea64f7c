//! The structure of an ARIMA mean, and where its coefficients sit in a parameter vector.

use std::ops::Range;

use crate::error::require;
use crate::linear::differencing::Differencing;
use crate::linear::polynomial::stability_margin;
use crate::model::{Column, Parameters, Regression, Standardised, numbered};
use crate::numeric::Arithmetic;
use crate::numeric::sums::largest_distance;
use crate::optimize::{Polynomial, Space};
use crate::{Result, limits};

/// The parameters are the constant, if there is one, the regressors, then `ar`, `ma`, `sar` and `sma`.
#[derive(Debug, Clone)]
pub struct Orders {
    pub constant: bool,
    pub regressors: Vec<String>,
    pub differencing: Differencing,
    pub ar: Range<usize>,
    pub ma: Range<usize>,
    pub seasonal_ar: Range<usize>,
    pub seasonal_ma: Range<usize>,
    /// The products of the ordinary and seasonal polynomials, multiplied out.
    pub ar_terms: Vec<Term>,
    pub ma_terms: Vec<Term>,
}

/// One parameter, or the product of two, at a lag.
#[derive(Debug, Clone, Copy)]
pub struct Term {
    pub lag: usize,
    pub parameter: usize,
    /// The other parameter, and the sign of the product.
    pub times: Option<(usize, f64)>,
}

impl Term {
    #[inline(always)]
    pub fn coefficient<T: Arithmetic>(&self, parameters: &[T]) -> T {
        let first = parameters[self.parameter];
        match self.times {
            None => first,
            Some((other, sign)) if sign > 0.0 => first * parameters[other],
            Some((other, _)) => -(first * parameters[other]),
        }
    }

    /// `(lag, coefficient)` for each term.
    #[inline(always)]
    pub fn evaluate<T: Arithmetic>(terms: &[Self], parameters: &[T]) -> Vec<(usize, T)> {
        let mut evaluated = Vec::with_capacity(terms.len());
        for term in terms {
            evaluated.push((term.lag, term.coefficient(parameters)));
        }
        evaluated
    }

    fn product(
        ordinary: &Range<usize>,
        seasonal: &Range<usize>,
        period: usize,
        sign: f64,
    ) -> Vec<Self> {
        let lagged = || (1..).zip(ordinary.clone());
        let mut terms: Vec<_> =
            lagged().map(|(lag, parameter)| Self { lag, parameter, times: None }).collect();
        for (season, other) in (1..).zip(seasonal.clone()) {
            let shift = season * period;
            terms.push(Self { lag: shift, parameter: other, times: None });
            let times = Some((other, sign));
            terms.extend(lagged().map(|(lag, parameter)| Self {
                lag: shift + lag,
                parameter,
                times,
            }));
        }
        terms
    }
}

impl Orders {
    /// From `(p, d, q)` and `(P, D, Q, s)`. Without a choice of `constant`, there is a mean
    /// exactly when there are no differences.
    pub fn new(
        order: [usize; 3],
        seasonal: [usize; 4],
        constant: Option<bool>,
        regressors: &[String],
    ) -> Result<Self> {
        let ([p, d, q], [big_p, big_d, big_q, period]) = (order, seasonal);
        limits::ORDER.check(p.max(q))?;
        limits::SEASONAL_ORDER.check(big_p.max(big_q))?;
        limits::DIFFERENCES.check(d.saturating_add(big_d))?;
        let seasons = big_p.max(big_q).max(big_d);
        limits::LONGEST_LAG.check(seasons.saturating_mul(period).saturating_add(p.max(q)))?;
        require!(
            seasons == 0 || period >= 2,
            "the seasonal period is {period}; give one of at least 2, such as 12 for monthly data"
        );
        let differencing = Differencing { ordinary: d, seasonal: big_d, period };
        let constant = constant.unwrap_or(differencing.count() == 0);
        require!(
            !constant || differencing.count() <= 1,
            "a constant after {} differences would be a polynomial trend; use constant=False",
            differencing.count()
        );
        let mut next = usize::from(constant) + regressors.len();
        let [ar, ma, seasonal_ar, seasonal_ma] = [p, q, big_p, big_q].map(|count| {
            next += count;
            next - count..next
        });
        let ar_terms = Term::product(&ar, &seasonal_ar, period, -1.0);
        let ma_terms = Term::product(&ma, &seasonal_ma, period, 1.0);
        Ok(Self {
            constant,
            regressors: regressors.to_vec(),
            differencing,
            ar,
            ma,
            seasonal_ar,
            seasonal_ma,
            ar_terms,
            ma_terms,
        })
    }

    pub fn count(&self) -> usize {
        self.seasonal_ma.end
    }

    /// The indices of all AR and MA coefficients.
    pub fn coefficients(&self) -> Range<usize> {
        self.ar.start..self.count()
    }

    pub fn names(&self) -> Vec<String> {
        let constant = if self.differencing.count() == 0 { "mean" } else { "drift" };
        let stems = ["ar", "ma", "sar", "sma"].into_iter().zip(self.polynomials());
        let coefficients = stems.flat_map(|(stem, (range, _))| numbered(stem, range.len()));
        self.constant
            .then(|| constant.to_owned())
            .into_iter()
            .chain(self.regressors.iter().cloned())
            .chain(coefficients)
            .collect()
    }

    pub fn polynomials(&self) -> [(Range<usize>, Polynomial); 4] {
        [
            (self.ar.clone(), Polynomial::Autoregressive),
            (self.ma.clone(), Polynomial::MovingAverage),
            (self.seasonal_ar.clone(), Polynomial::Autoregressive),
            (self.seasonal_ma.clone(), Polynomial::MovingAverage),
        ]
    }

    /// The longest lag of either polynomial.
    pub fn reach(&self) -> usize {
        self.ar_terms.iter().chain(&self.ma_terms).map(|term| term.lag).max().unwrap_or(0)
    }

    /// The mean of the differences for a constant of one: a seasonal difference spans a whole
    /// period of drift.
    pub fn level_per_constant(&self) -> f64 {
        if self.differencing.seasonal == 1 { self.differencing.period as f64 } else { 1.0 }
    }

    /// The mean of the differences.
    pub fn level(&self, parameters: &[f64]) -> f64 {
        if self.constant { parameters[0] * self.level_per_constant() } else { 0.0 }
    }

    /// The indices of the constant and of the regressors' coefficients.
    pub fn linear(&self) -> Range<usize> {
        0..self.ar.start
    }

    /// What the constant multiplies at a step of the undifferenced series.
    pub fn constant_at(&self, time: usize) -> f64 {
        if self.differencing.count() == 0 {
            1.0
        } else {
            (time + 1) as f64 - self.differencing.lost() as f64
        }
    }

    /// What one of the [`Self::linear`] parameters multiplies in the undifferenced series.
    pub fn column(&self, parameter: usize, regressors: &[Vec<f64>], len: usize) -> Vec<f64> {
        match parameter.checked_sub(usize::from(self.constant)) {
            Some(regressor) => regressors[regressor].clone(),
            None => (0..len).map(|time| self.constant_at(time)).collect(),
        }
    }

    /// Regresses what the held linear terms leave of a series on the free ones. `recast` turns levels
    /// into vectors whose first `rows` are to be fitted.
    pub fn regress(
        &self,
        parameters: &Parameters,
        values: &[f64],
        regressors: &[Vec<f64>],
        rows: usize,
        recast: impl Fn(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<Regression> {
        let (mut target, mut columns) = (std::borrow::Cow::from(values), Vec::new());
        for parameter in self.linear() {
            let (name, is_constant) =
                (&parameters.names[parameter], self.constant && parameter == 0);
            let levels = self.column(parameter, regressors, values.len());
            if let Some(held) = parameters.held[parameter] {
                target
                    .to_mut()
                    .iter_mut()
                    .zip(levels)
                    .for_each(|(value, level)| *value -= held * level);
                continue;
            }
            let rounding = if is_constant {
                0.0
            } else {
                Standardised::rounding(&levels, self.differencing.count())
            };
            require!(
                is_constant || largest_distance(&levels, levels[0]) > rounding,
                "the regressor '{name}' is constant; drop it, and use constant=True for a mean"
            );
            columns.push(Column {
                parameter,
                name,
                values: recast(&levels)?,
                rounding,
                is_constant,
            });
        }
        Regression::new(recast(&target)?, columns, rows)
    }

    pub fn add_axes(&self, space: &mut Space) {
        for (range, kind) in self.polynomials().into_iter().filter(|block| !block.0.is_empty()) {
            space.polynomial(range, kind);
        }
    }

    /// The length that leaves `terms` differences, and a pair of them at each estimated lag.
    pub fn shortest_series(&self, parameters: &Parameters, terms: usize) -> usize {
        let own = self.ar_terms.iter().chain(&self.ma_terms).filter(|term| term.times.is_none());
        let estimated = own.filter(|term| parameters.held[term.parameter].is_none());
        self.differencing.lost() + estimated.map(|term| term.lag + 1).fold(terms, usize::max)
    }

    /// Refuses an autoregressive polynomial that is held whole and is not causal.
    pub fn check_held(&self, parameters: &Parameters) -> Result<()> {
        self.check_roots(
            parameters,
            Polynomial::Autoregressive,
            "causal; difference the series instead",
        )
    }

    /// Refuses a polynomial of this kind that is held whole with a root on or in the unit circle.
    pub fn check_roots(
        &self,
        parameters: &Parameters,
        kind: Polynomial,
        wanted: &str,
    ) -> Result<()> {
        for (range, _) in self.polynomials().into_iter().filter(|block| block.1 == kind) {
            let stable = |c: Vec<f64>| stability_margin(&c, kind.sign()) > 0.0;
            require!(
                parameters.all_held(range.clone()).is_none_or(stable),
                "the held values of {} put a root on or inside the unit circle, so the model is not {wanted}",
                parameters.names[range].join(", ")
            );
        }
        Ok(())
    }
}
