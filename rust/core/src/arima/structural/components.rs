//! The components with their variances, by de Jong's augmented filter and smoother.
//!
//! The first state is an unknown constant. The filter follows the effect of each of its entries
//! beside the data's, and least squares on the innovations estimates it, which is the exact diffuse
//! start. The smoother keeps a few vectors for each step, never a matrix.

use super::{Component, Structural};
use crate::limits::Limit;
use crate::model::Series;
use crate::numeric::linalg::Matrix;
use crate::numeric::running::RunningSquares;
use crate::numeric::sums::short_dot;
use crate::{Result, interrupt};

const SIZE: Limit = Limit { what: "the length times the period", most: 20_000_000 };

/// The state is the level, any slope, and the seasonal effects of the last `period - 1` steps.
struct System {
    size: usize,
    has_slope: bool,
    /// Where the seasonal effects begin; `size` if there are none.
    season: usize,
}

impl System {
    fn observe(&self, state: &[f64]) -> f64 {
        state[0] + state.get(self.season).unwrap_or(&0.0)
    }

    /// Adds `weight` times the vector that [`Self::observe`] applies.
    fn add_observed(&self, state: &mut [f64], weight: f64) {
        state[0] += weight;
        state.iter_mut().skip(self.season).take(1).for_each(|entry| *entry += weight);
    }

    fn forwards(&self, state: &mut [f64]) {
        if self.has_slope {
            state[0] += state[1];
        }
        if self.season < self.size {
            let sum: f64 = state[self.season..].iter().sum();
            state[self.season..].rotate_right(1);
            state[self.season] = -sum;
        }
    }

    /// The transpose of [`Self::forwards`].
    fn backwards(&self, state: &mut [f64]) {
        if self.has_slope {
            state[1] += state[0];
        }
        if self.season < self.size {
            let first = std::mem::take(&mut state[self.season]);
            state[self.season..].rotate_left(1);
            state[self.season..].iter_mut().for_each(|entry| *entry -= first);
        }
    }
}

fn each_column(matrix: &mut Matrix, change: impl FnMut(&mut [f64])) {
    let size = matrix.nrows();
    matrix.as_mut_slice().chunks_mut(size).for_each(change);
}

/// Applies a linear map on both sides of a symmetric matrix.
fn both_sides(matrix: &mut Matrix, change: impl Fn(&mut [f64])) {
    each_column(matrix, &change);
    matrix.transpose_mut();
    each_column(matrix, &change);
}

/// A component's expectation as a function of the first state, with the constant last; and its
/// covariances with the whole state.
type View = (Vec<f64>, Vec<f64>);

/// What the smoother needs of a step.
struct Step {
    views: Vec<View>,
    /// The innovation as a function of the first state, the gain, and the precision.
    innovation: Vec<f64>,
    gain: Vec<f64>,
    precision: f64,
}

/// The mean and the variance of the level, the slope and the season, as far as the model has them,
/// then the part that the regressors explain. Filtered values are NaN until the start is known.
pub fn table(
    model: &Structural,
    parameters: &[f64],
    series: &Series,
    smoothed: bool,
) -> Result<Vec<Vec<f64>>> {
    let n = series.values.len();
    SIZE.check(n.saturating_mul(model.period))?;
    let has_slope = model.components.contains(&Component::Slope);
    let season = 1 + usize::from(has_slope);
    let system = System { size: season + model.period - 1, has_slope, season };
    let (size, places) = (system.size, 0..model.components.len() - 1);
    // Every set of variances gives a perfect fit the same components.
    let total: f64 = parameters[model.variances()].iter().sum();
    let share =
        |i: usize| if total > 0.0 { parameters[model.variances().start + i] / total } else { 1.0 };
    let explained = |t: usize| {
        series.regressors.iter().zip(parameters).map(|(x, slope)| slope * x[t]).sum::<f64>()
    };
    let origin = series.values[0] - explained(0);

    let mut columns = vec![vec![f64::NAN; n]; 2 * places.len()];
    let mut record =
        |t: usize, place: usize, start: &RunningSquares, mean: &[f64], variance: f64| {
            let (shift, doubt) = start.combination(&mean[..size]);
            columns[2 * place][t] = mean[size] + shift + if place == 0 { origin } else { 0.0 };
            columns[2 * place + 1][t] = total * (variance + doubt).max(0.0);
        };
    // The unknown start absorbs any covariance, and this one keeps the first innovations random.
    let (mut means, mut covariance) =
        (Matrix::identity(size, size + 1), Matrix::identity(size, size));
    let (mut start, mut steps) = (RunningSquares::new(size), Vec::new());
    let view = |means: &Matrix, covariance: &Matrix, place: usize| -> View {
        (means.row(place).iter().copied().collect(), covariance.column(place).as_slice().to_vec())
    };
    for (t, &value) in series.values.iter().enumerate() {
        interrupt::check()?;
        let views = places
            .clone()
            .filter(|_| smoothed)
            .map(|place| view(&means, &covariance, place))
            .collect();
        let mut step =
            Step { views, innovation: vec![0.0; size + 1], gain: vec![0.0; size], precision: 0.0 };
        if !value.is_nan() {
            let spread: Vec<f64> =
                covariance.as_slice().chunks(size).map(|column| system.observe(column)).collect();
            step.precision = (system.observe(&spread) + share(0)).recip();
            step.gain = spread.iter().map(|spread| spread * step.precision).collect();
            step.innovation =
                means.as_slice().chunks(size).map(|column| -system.observe(column)).collect();
            step.innovation[size] += value - explained(t) - origin;
            for (matrix, weights, sign) in
                [(&mut means, &step.innovation, 1.0), (&mut covariance, &spread, -1.0)]
            {
                for (column, weight) in matrix.as_mut_slice().chunks_mut(size).zip(weights) {
                    column
                        .iter_mut()
                        .zip(&step.gain)
                        .for_each(|(entry, gain)| *entry += sign * weight * gain);
                }
            }
            let mut row = step.innovation.clone();
            row[size] = -row[size];
            start.include(&mut row, step.precision);
        }
        if smoothed {
            steps.push(step);
        } else if start.has_full_rank() {
            places.clone().for_each(|place| {
                record(
                    t,
                    place,
                    &start,
                    &view(&means, &covariance, place).0,
                    covariance[(place, place)],
                )
            });
        }
        each_column(&mut means, |column| system.forwards(column));
        both_sides(&mut covariance, |column| system.forwards(column));
        places.clone().for_each(|place| covariance[(place, place)] += share(place + 1));
    }

    // The weighted later innovations, and their covariance.
    let (mut later, mut information) = (Matrix::zeros(size, size + 1), Matrix::zeros(size, size));
    for (t, Step { views, innovation, gain, precision }) in steps.into_iter().enumerate().rev() {
        interrupt::check()?;
        let through = |column: &mut [f64]| {
            system.backwards(column);
            system.add_observed(column, -short_dot(&gain, column));
        };
        each_column(&mut later, through);
        both_sides(&mut information, through);
        for (column, innovation) in later.as_mut_slice().chunks_mut(size).zip(innovation) {
            system.add_observed(column, innovation * precision);
        }
        for column in information.as_mut_slice().chunks_mut(size).step_by(season).take(2) {
            system.add_observed(column, precision);
        }
        for (place, (mut mean, spread)) in views.into_iter().enumerate() {
            mean.iter_mut()
                .zip(later.as_slice().chunks(size))
                .for_each(|(mean, column)| *mean += short_dot(&spread, column));
            let learnt = information
                .as_slice()
                .chunks(size)
                .zip(&spread)
                .map(|(column, own)| own * short_dot(&spread, column));
            record(t, place, &start, &mean, spread[place] - learnt.sum::<f64>());
        }
    }
    columns.push((0..n).map(explained).collect());
    Ok(columns)
}
