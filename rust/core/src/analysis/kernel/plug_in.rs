//! The bandwidths that minimise the large-sample squared error, with the unknown curvature and
//! noise taken from a pilot regression.
//!
//! The pilot has a polynomial in each regressor, of the degree that BIC prefers, and the product
//! of each pair. It is fitted to all but the extremes, and read well inside them, where a
//! polynomial can be trusted.

use std::f64::consts::PI;

use super::tree::Tree;
use super::{Kernel, Method};
use crate::Result;
use crate::analysis::base::{Regression, require_length};

const HIGHEST_DEGREE: usize = 20;
/// The share of each regressor's values, at each end, that the pilot leaves out.
const FITTED_TAIL: f64 = 0.01;
/// The same for the region whose error is minimised.
const SCORED_TAIL: f64 = 0.05;

/// One regressor, in standard deviations.
struct Axis {
    values: Vec<f64>,
    fitted: [f64; 2],
    scored: [f64; 2],
    /// The highest degree that its distinct values determine.
    degree: usize,
}

impl Axis {
    fn new(tree: &Tree, j: usize) -> Self {
        let n = tree.order.len();
        let values: Vec<f64> = (0..n).map(|at| tree.value(at, j) / tree.scales[j]).collect();
        let mut sorted = values.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let [fitted, scored] = [FITTED_TAIL, SCORED_TAIL].map(|tail| {
            let cut = (tail * n as f64) as usize;
            let cut = if sorted[cut] < sorted[n - 1 - cut] { cut } else { 0 };
            [sorted[cut], sorted[n - 1 - cut]]
        });
        sorted.retain(|x| (fitted[0]..=fitted[1]).contains(x));
        sorted.dedup();
        Self { values, fitted, scored, degree: sorted.len() - 1 }
    }

    /// Each Chebyshev polynomial over the fitted range, with its first two derivatives.
    fn polynomials(&self, place: usize) -> [[f64; 3]; HIGHEST_DEGREE + 1] {
        let rate = 2.0 / (self.fitted[1] - self.fitted[0]);
        let t = (self.values[place] - self.fitted[0]) * rate - 1.0;
        let mut all = [[1.0, 0.0, 0.0]; HIGHEST_DEGREE + 1];
        all[1] = [t, rate, 0.0];
        for k in 2..=HIGHEST_DEGREE {
            let (last, before) = (all[k - 1], all[k - 2]);
            let carried = [0.0, rate * last[0], 2.0 * rate * last[1]];
            all[k] = [0, 1, 2].map(|i| 2.0 * (t * last[i] + carried[i]) - before[i]);
        }
        all
    }
}

/// A polynomial of some degree in one regressor, times another regressor if there is a partner.
struct Term {
    axis: usize,
    degree: usize,
    partner: Option<usize>,
}

fn terms(axes: &[Axis], highest: usize) -> Vec<Term> {
    let mut terms = vec![Term { axis: 0, degree: 0, partner: None }];
    for degree in 1..=highest {
        for axis in (0..axes.len()).filter(|&axis| degree <= axes[axis].degree) {
            terms.push(Term { axis, degree, partner: None });
            if degree == 1 {
                terms.extend((0..axis).map(|other| Term { axis, degree, partner: Some(other) }));
            }
        }
    }
    terms
}

fn within(axes: &[Axis], range: impl Fn(&Axis) -> [f64; 2]) -> Vec<usize> {
    let holds =
        |axis: &Axis, at: usize| (range(axis)[0]..=range(axis)[1]).contains(&axis.values[at]);
    (0..axes[0].values.len()).filter(|&at| axes.iter().all(|axis| holds(axis, at))).collect()
}

/// Four for each term of a full quadratic.
pub fn fewest_rows(regressors: usize) -> usize {
    2 * (regressors + 1) * (regressors + 2)
}

/// The terms of the pilot, and their regression.
fn pilot(tree: &Tree, axes: &[Axis]) -> Result<(Vec<Term>, Regression)> {
    let places = within(axes, |axis| axis.fitted);
    let size = |degree: usize| terms(axes, degree).len();
    require_length(tree.order.len(), fewest_rows(axes.len()), "a plug-in bandwidth")?;
    let highest =
        (3..=HIGHEST_DEGREE).rfind(|&degree| 6 * size(degree) <= places.len()).unwrap_or(2);
    let mut all = terms(axes, highest);
    let mut regression = prune(tree, axes, &places, &mut all, (2..=highest).map(size).collect())?;
    // A regressor that needs no high degree would get false curvature from the others'.
    for axis in (0..axes.len()).filter(|_| axes.len() > 1) {
        let is_optional = |term: &Term| term.axis == axis && term.degree > 2;
        all.sort_by_key(is_optional);
        let sizes = all.partition_point(|term| !is_optional(term))..=all.len();
        regression = prune(tree, axes, &places, &mut all, sizes.collect())?;
    }
    Ok((all, regression))
}

/// Cuts the terms to the one of `sizes` that BIC prefers, and gives their regression.
fn prune(
    tree: &Tree,
    axes: &[Axis],
    places: &[usize],
    all: &mut Vec<Term>,
    sizes: Vec<usize>,
) -> Result<Regression> {
    let mut regression = Regression::empty(all.len());
    for block in places.chunks(1024) {
        let mut columns = vec![Vec::new(); all.len()];
        for &place in block {
            let at: Vec<_> = axes.iter().map(|axis| axis.polynomials(place)).collect();
            for (column, term) in columns.iter_mut().zip(all.iter()) {
                column.push(
                    at[term.axis][term.degree][0] * term.partner.map_or(1.0, |k| at[k][1][0]),
                );
            }
        }
        let target: Vec<f64> = block.iter().map(|&place| tree.target(place)).collect();
        regression.add_rows(columns.iter().map(Vec::as_slice), &target)?;
    }
    let (variances, rows) = (regression.nested_variances(0), places.len() as f64);
    // Regressors that are functions of each other make some terms redundant.
    let independent = variances.len() - 1;
    if (1..all.len()).contains(&independent) {
        all.remove(independent);
        let sizes = sizes.iter().map(|&size| size - usize::from(size > independent));
        return prune(tree, axes, places, all, sizes.collect());
    }
    let bic = |kept: usize| {
        rows * variances[kept].max(1e-20 * tree.variance).ln() + kept as f64 * rows.ln()
    };
    let sizes = sizes.into_iter().filter(|&kept| kept < variances.len());
    let kept = sizes.min_by(|&a, &b| bic(a).total_cmp(&bic(b))).unwrap_or(independent);
    all.truncate(kept);
    Ok(regression.leading(kept))
}

/// For each regressor, the mean square of the factor of the bias: the second derivative, and for
/// Nadaraya-Watson also the pull of a normal density of the regressor.
fn curvatures(axes: &[Axis], terms: &[Term], coefficients: &[f64], method: Method) -> Vec<f64> {
    let mut squares = vec![0.0; axes.len()];
    for place in within(axes, |axis| axis.scored) {
        let at: Vec<_> = axes.iter().map(|axis| axis.polynomials(place)).collect();
        let mut biases = vec![0.0; axes.len()];
        let pull =
            |j: usize| f64::from(method == Method::NadarayaWatson) * 2.0 * axes[j].values[place];
        for (&Term { axis, degree, partner }, coefficient) in terms.iter().zip(coefficients) {
            let [value, slope, bend] = at[axis][degree].map(|part| coefficient * part);
            biases[axis] += (bend - pull(axis) * slope) * partner.map_or(1.0, |k| at[k][1][0]);
            if let Some(k) = partner {
                biases[k] -= pull(k) * value * at[k][1][1];
            }
        }
        squares.iter_mut().zip(biases).for_each(|(sum, bias)| *sum += bias * bias);
    }
    squares.iter().map(|sum| sum / axes[0].values.len() as f64).collect()
}

/// In standard deviations, as is `reference`, the normal-reference bandwidth.
pub fn plug_in(tree: &Tree, kernel: Kernel, method: Method, reference: f64) -> Result<Vec<f64>> {
    let axes: Vec<Axis> = (0..tree.dimensions).map(|j| Axis::new(tree, j)).collect();
    let (terms, regression) = pilot(tree, &axes)?;
    let curvatures = curvatures(&axes, &terms, &regression.coefficients()?, method);
    let noise = regression.variance().max(1e-12 * tree.variance) / tree.order.len() as f64;
    // The integral of the kernel's square, and its variance.
    let (roughness, spread): (f64, f64) =
        if kernel == Kernel::Gaussian { (0.5 / PI.sqrt(), 1.0) } else { (0.6, 0.2) };
    // At this width the formula's variance is that of a single fit to the whole range.
    let widest: Vec<f64> = axes.iter().map(|a| roughness * (a.scored[1] - a.scored[0])).collect();
    let mut chosen = widest.clone();
    let mut free: Vec<usize> = (0..axes.len()).filter(|&j| curvatures[j] > 0.0).collect();
    while !free.is_empty() {
        // At the optimum every free regressor adds the same bias.
        let d = free.len() as f64;
        let volume: f64 = free.iter().map(|&j| (widest[j] * curvatures[j].powf(0.25)).ln()).sum();
        let root_bias = (((noise / (d * spread * spread)).ln() + volume) / (4.0 + d)).exp();
        free.iter().for_each(|&j| chosen[j] = root_bias / curvatures[j].powf(0.25));
        let excess = |j: usize| chosen[j] / widest[j];
        free.sort_by(|&a, &b| excess(a).total_cmp(&excess(b)));
        let Some(j) = free.pop_if(|j| excess(*j) > 1.0) else {
            break;
        };
        chosen[j] = widest[j];
    }
    // Without noise the formula tends to zero, which would leave nothing near any new point.
    let least = |j: usize| (0.02 * reference).min(0.1 * widest[j]);
    Ok((0..axes.len()).map(|j| chosen[j].max(least(j))).collect())
}
