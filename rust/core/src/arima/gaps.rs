//! The part that each step of a series plays when values are missing.
//!
//! Differencing needs `lost` values to start from. If one of them is missing, nothing is known
//! about it, and the first later observation that depends on it is used up in finding it. Which
//! one that is, and what it implies, depends on the pattern of gaps alone.

use crate::linear::differencing::Differencing;
use crate::{Error, Result, interrupt};

#[derive(Clone, Copy, PartialEq)]
pub enum Step<'a> {
    Observed,
    Missing,
    /// Used up: its innovation, times these weights, is taken from the missing values so far.
    Absorbed(&'a [f64]),
}

pub struct Gaps {
    pub count: usize,
    lost: usize,
    absorbed: Vec<(usize, Vec<f64>)>,
}

pub static NO_GAPS: Gaps = Gaps { count: 0, lost: 0, absorbed: Vec::new() };

impl Gaps {
    pub fn new(values: &[f64], differencing: Differencing) -> Result<Self> {
        let lost = differencing.lost().min(values.len());
        let count = values.iter().filter(|value| value.is_nan()).count();
        let mut gaps = Self { count, lost, absorbed: Vec::new() };
        // How each unknown start would carry on if all differences were zero.
        let unit =
            |t: usize| (t, (0..lost).map(|s| f64::from(u8::from(s == t))).collect::<Vec<f64>>());
        let mut open: Vec<(usize, Vec<f64>)> =
            (0..lost).filter(|&t| values[t].is_nan()).map(unit).collect();
        let terms = if open.is_empty() { Vec::new() } else { differencing.terms() };
        for t in lost..values.len() {
            if open.is_empty() {
                break;
            }
            interrupt::check()?;
            for (_, path) in &mut open {
                path.push(terms.iter().map(|&(lag, c)| c * path[t - lag]).sum());
            }
            let pivot =
                (0..open.len()).max_by(|&a, &b| open[a].1[t].abs().total_cmp(&open[b].1[t].abs()));
            let Some(pivot) = pivot.filter(|&i| !values[t].is_nan() && open[i].1[t].abs() > 1e-7)
            else {
                continue;
            };
            let (_, found) = open.swap_remove(pivot);
            for (_, path) in open.iter_mut().filter(|(_, path)| path[t] != 0.0) {
                let ratio = path[t] / found[t];
                path.iter_mut().zip(&found).for_each(|(own, found)| *own -= ratio * found);
            }
            let weights = (0..t).filter(|&s| values[s].is_nan()).map(|s| -found[s] / found[t]);
            gaps.absorbed.push((t, weights.collect()));
        }
        match open.first() {
            None => Ok(gaps),
            Some(&(t, _)) => Err(Error::Value(
                t,
                "the value at {place} is missing, and so is every later one of its season, so \
                 seasonal differences leave it undetermined; use a model without them"
                    .into(),
            )),
        }
    }

    #[inline(always)]
    pub fn step(&self, t: usize, value: f64) -> Step<'_> {
        match self.absorbed.binary_search_by_key(&t, |absorbed| absorbed.0) {
            _ if value.is_nan() => Step::Missing,
            Ok(at) => Step::Absorbed(&self.absorbed[at].1),
            Err(_) => Step::Observed,
        }
    }

    /// The first step at which every start is known.
    pub fn settled(&self) -> usize {
        self.absorbed.last().map_or(self.lost, |absorbed| absorbed.0 + 1)
    }

    /// Whether this step is a term of the likelihood.
    #[inline(always)]
    pub fn is_term(&self, t: usize, value: f64) -> bool {
        t >= self.lost && self.step(t, value) == Step::Observed
    }
}
