//! The thresholds with the least residual sum of squares.
//!
//! With the steps sorted by the delayed value, a regime is a stretch of them. One sweep of running
//! least squares gives its cost for every end, so two regimes take a sort and two sweeps. More
//! regimes are joined by dynamic programming: over all cuts in a short series, and in a long one
//! over a grid, after which each cut in turn moves to its best place.

use std::rc::Rc;

use super::Threshold;
use crate::error::require;
use crate::numeric::running::RunningSquares;
use crate::numeric::sums::mean;
use crate::{Result, interrupt};

/// The grid has this many cuts over the length of the series, and at least `FEWEST_CUTS`.
const GRID_WORK: usize = 2_000_000;
const FEWEST_CUTS: usize = 24;

pub struct Split {
    pub thresholds: Vec<f64>,
    pub squares: f64,
    /// The thresholds that the least share holds back.
    pub constrained: Vec<usize>,
}

/// The fewest of `terms` steps that each regime may have. Only a search is bound by the share.
pub fn least_sizes(model: &Threshold, terms: usize) -> Vec<usize> {
    let share = (model.least_share * terms as f64 - 1e-9).ceil().max(1.0) as usize;
    let held = &model.parameters.held[model.thresholds()];
    let is_searched = |j: usize| held[j.saturating_sub(1)..held.len().min(j + 1)].contains(&None);
    (0..=held.len())
        .map(|j| model.fewest_steps(j).max(if is_searched(j) { share } else { 0 }))
        .collect()
}

/// A regime's rows in sorted order: its free regressors, then the target less the held terms.
#[derive(Clone)]
struct Rows {
    cells: Rc<Vec<f64>>,
    width: usize,
    least: usize,
}

impl Rows {
    fn new(
        model: &Threshold,
        regime: usize,
        values: &[f64],
        sorted: &[(f64, usize)],
        least: usize,
    ) -> Result<Self> {
        let held = &model.parameters.held[model.linear(regime)];
        // A free constant absorbs any level, which would otherwise cost digits.
        let centre = if held[0].is_none() { mean(values) } else { 0.0 };
        let width = 1 + held.iter().filter(|held| held.is_none()).count();
        let mut cells = Vec::with_capacity(width * sorted.len());
        for (row, &(_, t)) in sorted.iter().enumerate() {
            interrupt::check_at(row)?;
            let mut target = values[t] - centre;
            for (lag, held) in held.iter().enumerate() {
                let x = if lag == 0 { 1.0 } else { values[t - lag] - centre };
                match held {
                    Some(coefficient) => target -= coefficient * x,
                    None => cells.push(x),
                }
            }
            cells.push(target);
        }
        Ok(Self { cells: Rc::new(cells), width, least })
    }

    /// Shows `visit` the cost of the stretch between `anchor` and each of `cuts`, which lead away
    /// from it, wherever that stretch can be a regime.
    fn sweep(
        &self,
        anchor: usize,
        cuts: impl Iterator<Item = (usize, usize)>,
        mut visit: impl FnMut(usize, f64),
    ) -> Result<()> {
        let (mut running, mut row) = (RunningSquares::new(self.width - 1), vec![0.0; self.width]);
        let mut taken = 0;
        for (number, cut) in cuts {
            while taken < cut.abs_diff(anchor) {
                interrupt::check_at(taken)?;
                let at = if cut > anchor { anchor + taken } else { anchor - taken - 1 };
                row.copy_from_slice(&self.cells[at * self.width..][..self.width]);
                running.include(&mut row, 1.0);
                taken += 1;
            }
            let cost = if taken == 0 { Some(0.0) } else { running.squares() };
            cost.filter(|_| taken >= self.least).inspect(|&cost| visit(number, cost));
        }
        interrupt::check()
    }
}

/// The least cost and its cuts, with each cut taken from its own sorted list. The first and the last
/// list hold the ends of the series.
fn best_cuts(regimes: &[Rows], lists: &[Vec<usize>]) -> Result<(f64, Vec<usize>)> {
    // For each cut of each list: the least cost up to it, and the cut before.
    let mut stages = vec![vec![(0.0, 0)]];
    for (rows, pair) in regimes.iter().zip(lists.windows(2)) {
        let (starts, ends, before) = (&pair[0], &pair[1], &stages[stages.len() - 1]);
        let mut best = vec![(f64::INFINITY, 0); ends.len()];
        let mut offer = |start: usize, end: usize, cost: f64| {
            if before[start].0 + cost < best[end].0 {
                best[end] = (before[start].0 + cost, start);
            }
        };
        if starts.len() <= ends.len() {
            for (i, &start) in starts.iter().enumerate().filter(|(i, _)| before[*i].0.is_finite()) {
                let later = ends.iter().copied().enumerate().filter(|end| end.1 >= start);
                rows.sweep(start, later, |k, cost| offer(i, k, cost))?;
            }
        } else {
            for (k, &end) in ends.iter().enumerate() {
                let earlier =
                    starts.iter().copied().enumerate().rev().filter(|start| start.1 <= end);
                rows.sweep(end, earlier, |i, cost| offer(i, k, cost))?;
            }
        }
        stages.push(best);
    }
    let (cost, mut at) = (stages[regimes.len()][0].0, 0);
    let mut cuts = vec![0; lists.len()];
    for j in (0..lists.len()).rev().take_while(|_| cost.is_finite()) {
        (cuts[j], at) = (lists[j][at], stages[j][at].1);
    }
    Ok((cost, cuts))
}

pub fn best_split(model: &Threshold, values: &[f64]) -> Result<Split> {
    let mut sorted: Vec<(f64, usize)> =
        (model.memory()..values.len()).map(|t| (values[t - model.delay], t)).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (n, held) = (sorted.len(), &model.parameters.held[model.thresholds()]);
    let least = least_sizes(model, n);
    let mut regimes: Vec<Rows> = Vec::new();
    for (j, &least) in least.iter().enumerate() {
        let terms = |j: usize| &model.parameters.held[model.linear(j)];
        // Regimes with the same terms share their rows.
        regimes.push(match (0..j).find(|&earlier| terms(earlier) == terms(j)) {
            Some(earlier) => Rows { least, ..regimes[earlier].clone() },
            None => Rows::new(model, j, values, &sorted, least)?,
        });
    }
    // A threshold cannot part equal values.
    let all: Vec<usize> = (1..n).filter(|&i| sorted[i - 1].0 < sorted[i].0).collect();
    let is_exact = !held.windows(2).any(|pair| pair == [None, None]);
    let stride =
        if is_exact { 1 } else { all.len().div_ceil((GRID_WORK / n).max(FEWEST_CUTS)).max(1) };
    let list = |held: &Option<f64>| match *held {
        Some(threshold) => vec![sorted.partition_point(|row| row.0 < threshold)],
        None => all.iter().copied().step_by(stride).collect(),
    };
    let lists: Vec<_> =
        [vec![0]].into_iter().chain(held.iter().map(list)).chain([vec![n]]).collect();
    let (mut squares, mut cuts) = best_cuts(&regimes, &lists)?;
    require!(
        squares.is_finite(),
        "no thresholds give every regime its share of the observations, with values that vary and \
         follow no exact pattern; use a lower order, fewer regimes or a smaller min_share"
    );
    let mut has_moved = stride > 1;
    while std::mem::take(&mut has_moved) {
        for j in (1..=held.len()).filter(|j| held[j - 1].is_none()) {
            let mut lists: Vec<_> = cuts.iter().map(|&cut| vec![cut]).collect();
            lists[j].clone_from(&all);
            let moved = best_cuts(&regimes, &lists)?;
            if moved.0 < squares * (1.0 - 1e-12) {
                ((squares, cuts), has_moved) = (moved, true);
            }
        }
    }
    let between =
        |cut: usize| sorted[cut - 1].0.midpoint(sorted[cut].0).max(sorted[cut - 1].0.next_up());
    let is_least = |j: usize| cuts[j + 1] - cuts[j] == least[j];
    Ok(Split {
        thresholds: (0..held.len())
            .map(|j| held[j].unwrap_or_else(|| between(cuts[j + 1])))
            .collect(),
        squares,
        constrained: (0..held.len())
            .filter(|&j| held[j].is_none() && (is_least(j) || is_least(j + 1)))
            .collect(),
    })
}
