//! Chooses bandwidths.

use super::local::Window;
use super::plug_in::plug_in;
use super::search::{Trial, descend, narrow};
use super::tree::Tree;
use super::{Kernel, Method, Rule};
use crate::Result;
use crate::error::require;

/// With several regressors a pass costs the square of the rows, so the search uses this many.
const SEARCHED_ROWS: usize = 4000;
/// The logarithms of the least and the greatest bandwidth, in standard deviations.
const LIMITS: [f64; 2] = [-14.0, 7.0];
const GRID_STEP: f64 = 0.4;

/// One bandwidth for each column, in its units. `weights` are those of the observations in the
/// cross-validation score, and the other rules ignore them.
pub fn bandwidths(
    columns: &[&[f64]],
    target: &[f64],
    kernel: Kernel,
    method: Method,
    rule: Rule,
    weights: Option<&[f64]>,
) -> Result<Vec<f64>> {
    let tree = Tree::new(columns, target)?;
    if let Some(weights) = weights {
        require!(
            weights.len() == target.len()
                && weights.iter().all(|weight| (0.0..f64::INFINITY).contains(weight))
                && weights.iter().any(|&weight| weight > 0.0),
            "weights must be one for each observation, none negative and some positive"
        );
    }
    let reference = normal_reference(&tree, kernel);
    let in_deviations = match rule {
        Rule::Cv if tree.dimensions > 1 && target.len() > SEARCHED_ROWS => {
            from_subsample(&tree, kernel, method, weights)?
        }
        Rule::Cv => Search { tree: &tree, kernel, method, weights }.best()?,
        Rule::PlugIn => plug_in(&tree, kernel, method, reference)?,
        Rule::NormalReference => vec![reference; tree.dimensions],
    };
    Ok(in_deviations.iter().zip(&tree.scales).map(|(h, scale)| h * scale).collect())
}

/// How the best bandwidth falls with the number of rows.
fn rate(tree: &Tree) -> f64 {
    (tree.order.len() as f64).powf(-1.0 / (4 + tree.dimensions) as f64)
}

fn normal_reference(tree: &Tree, kernel: Kernel) -> f64 {
    rate(tree) * if kernel == Kernel::Gaussian { 1.06 } else { 2.34 }
}

/// The narrowest spread of a regressor's middle half, in standard deviations, but at most one.
/// It is far less where outliers inflate those.
fn bulk(tree: &Tree) -> f64 {
    let n = tree.order.len();
    let spread = |j: usize| {
        let mut values: Vec<f64> = (0..n).map(|place| tree.value(place, j)).collect();
        let mut ranked = |rank: usize| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
        (ranked(3 * n / 4) - ranked(n / 4)) / tree.scales[j]
    };
    (0..tree.dimensions).map(spread).filter(|&spread| spread > 0.0).fold(1.0, f64::min)
}

/// Searches on rows spread evenly through the tree, and shrinks the result to suit them all.
fn from_subsample(
    tree: &Tree,
    kernel: Kernel,
    method: Method,
    weights: Option<&[f64]>,
) -> Result<Vec<f64>> {
    let places =
        || (0..SEARCHED_ROWS).map(|i| (2 * i + 1) * tree.order.len() / (2 * SEARCHED_ROWS));
    let column = |j| places().map(|place| tree.value(place, j)).collect();
    let columns: Vec<Vec<f64>> = (0..tree.dimensions).map(column).collect();
    let target: Vec<f64> = places().map(|place| tree.target(place)).collect();
    let kept: Option<Vec<f64>> =
        weights.map(|all| places().map(|at| all[tree.order[at]]).collect());
    let weighted = kept.as_ref().is_none_or(|kept| kept.iter().any(|&weight| weight > 0.0));
    if !weighted || columns.iter().any(|column| column.iter().all(|&x| x == column[0])) {
        // What matters is too rare to be in the subsample.
        return Search { tree, kernel, method, weights }.best();
    }
    let part = Tree::new(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &target)?;
    let found = Search { tree: &part, kernel, method, weights: kept.as_deref() }.best()?;
    let shrink = rate(tree) / rate(&part);
    Ok((0..tree.dimensions).map(|j| found[j] * shrink * part.scales[j] / tree.scales[j]).collect())
}

/// Cross-validation, over the logarithms of the bandwidths in standard deviations.
struct Search<'a> {
    tree: &'a Tree,
    kernel: Kernel,
    method: Method,
    weights: Option<&'a [f64]>,
}

impl Search<'_> {
    fn score(&self, logs: &[f64]) -> Result<f64> {
        let Self { tree, kernel, method, weights } = *self;
        let stretches: Vec<f64> =
            logs.iter().zip(&tree.scales).map(|(log, scale)| (-log).exp() / scale).collect();
        let score =
            Window { tree, kernel, method, stretches: &stretches }.in_sample()?.score(weights);
        // Rounding must not decide among exact fits.
        Ok((score / tree.variance.max(f64::MIN_POSITIVE)).max(1e-20))
    }

    /// The best bandwidth that is common to all regressors. The score can have several minima,
    /// so a grid comes first, from wide to narrow.
    fn common(&self, tolerance: f64) -> Result<Trial> {
        let score = |log: f64| self.score(&vec![log; self.tree.dimensions]);
        let usual_least = (normal_reference(self.tree, self.kernel) * bulk(self.tree)).ln() - 3.0;
        let (mut grid, mut best, mut log) = (Vec::<Trial>::new(), 0, LIMITS[1]);
        while log >= LIMITS[0] && (log >= usual_least || best + 2 >= grid.len()) {
            grid.push((log, score(log)?));
            if grid[grid.len() - 1].1 < (1.0 - 1e-10) * grid[best].1 {
                best = grid.len() - 1;
            }
            // Little changes once the window is wider than the data.
            log -= GRID_STEP.max(0.45 * log);
        }
        if best == 0 || best + 1 == grid.len() {
            return Ok(grid[best]);
        }
        narrow(score, [grid[best + 1], grid[best], grid[best - 1]], tolerance)
    }

    fn best(&self) -> Result<Vec<f64>> {
        let d = self.tree.dimensions;
        let (common, mut least) = self.common(if d == 1 { 1e-4 } else { 0.05 })?;
        let (mut logs, mut step) = (vec![common; d], GRID_STEP);
        for _ in 0..if d == 1 { 0 } else { 12 } {
            let (before, mut moved) = (least, 0.0_f64);
            for j in 0..d {
                let mut trial = logs.clone();
                let score = |log: f64| {
                    trial[j] = log;
                    self.score(&trial)
                };
                let found = descend(score, (logs[j], least), step, LIMITS, step / 20.0)?;
                moved = moved.max((found.0 - logs[j]).abs());
                (logs[j], least) = found;
            }
            if step < GRID_STEP && before - least <= 1e-6 * least {
                break;
            }
            step = (0.5 * moved).clamp(0.02, 0.5 * GRID_STEP);
        }
        Ok(logs.into_iter().map(f64::exp).collect())
    }
}
