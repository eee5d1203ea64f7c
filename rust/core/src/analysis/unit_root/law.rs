//! The finite-sample laws of the Dickey-Fuller statistics, from the simulated table.

use super::table;
use crate::analysis::base::Trend;
use crate::analysis::diagnostics::Outcome;
use crate::law::Law;
use crate::numeric::calculus::root;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Form {
    /// The estimate of the root less one, over its standard error.
    T,
    /// The same, times the number of rows.
    Coefficient,
}

/// Normal probabilities beyond this score are zero or one.
const LAST_SCORE: f64 = 40.0;

impl Form {
    pub const NAMES: [(&str, Self); 2] = [("t", Self::T), ("coefficient", Self::Coefficient)];

    /// Reads a statistic against its law, in which small values reject.
    pub(super) fn judge(self, statistic: f64, trend: Trend, rows: usize) -> Outcome {
        let surfaces = if self == Self::T { &table::T } else { &table::COEFFICIENT };
        let at_rows =
            |powers: [f64; 5]| powers.iter().rev().fold(0.0, |sum, c| sum * 10.0 / rows as f64 + c);
        let knots = surfaces[trend as usize].map(at_rows);
        let score = root(|z| self.quantile(&knots, z) - statistic, -LAST_SCORE, LAST_SCORE);
        let critical = Outcome::SIZES.map(|size| self.quantile(&knots, Law::Normal.quantile(size)));
        Outcome {
            statistic,
            pvalue: Law::Normal.cdf(score),
            nobs: rows,
            critical_values: Some(critical),
            ..Outcome::default()
        }
    }

    /// The quantile with this normal score: a cubic through the four nearest knots, and beyond
    /// them the line through the last unit of score.
    fn quantile(self, knots: &[f64], score: f64) -> f64 {
        let (first, step) = table::SCORES;
        let (at, last, unit) = ((score - first) / step, knots.len() - 1, step.recip() as usize);
        let beyond = |end: f64, inner: f64, steps: f64| end + (end - inner) * steps * step;
        if at < 0.0 && self == Self::Coefficient {
            // This tail is exponential, so it is the square root that has a normal one.
            return -beyond((-knots[0]).sqrt(), (-knots[unit]).sqrt(), -at).powi(2);
        } else if at < 0.0 {
            return beyond(knots[0], knots[unit], -at);
        } else if at > last as f64 {
            return beyond(knots[last], knots[last - unit], at - last as f64);
        }
        let start = (at as usize).clamp(1, last - 2) - 1;
        let term = |i: usize| {
            let others = (start..start + 4).filter(|&j| j != i);
            knots[i] * others.map(|j| (at - j as f64) / (i as f64 - j as f64)).product::<f64>()
        };
        (start..start + 4).map(term).sum()
    }
}
