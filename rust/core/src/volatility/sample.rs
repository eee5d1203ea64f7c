//! A series as the likelihood loop reads it.

use super::layout::Layout;
use super::spec::Presample;
use crate::Result;
use crate::model::{Fixed, Parameters, Regression, Series};
use crate::numeric::sums::{mean, mean_square};

/// The weights of the backcast fall by this factor with each of the first so many residuals.
pub const BACKCAST_DECAY: f64 = 0.94;
pub const BACKCAST_SPAN: usize = 75;

#[derive(Default)]
pub struct Sample {
    /// The differences; NaN wherever one involves a missing value.
    pub values: Vec<f64>,
    /// The differenced regressors of the mean, and those of the variance.
    pub mean_columns: Vec<Vec<f64>>,
    pub variance_columns: Vec<Vec<f64>>,
    /// The number, mean and variance of the values that are not missing.
    pub observed: usize,
    pub mean: f64,
    pub variance: f64,
    /// From the least-squares residuals, if the presample rule needs it.
    pub backcast: f64,
}

pub fn observed(values: &[f64]) -> Vec<f64> {
    values.iter().copied().filter(|value| !value.is_nan()).collect()
}

pub fn pick(columns: &[Vec<f64>], places: &[usize]) -> Vec<Vec<f64>> {
    places.iter().map(|&i| columns[i].clone()).collect()
}

/// Least squares on the `differences` that are not missing, of which there are `rows`.
pub fn regress(
    layout: &Layout,
    parameters: &Parameters,
    series: &Series,
    differences: &[f64],
    rows: usize,
) -> Result<Regression> {
    let regressors = pick(&series.regressors, &layout.mean_columns);
    layout.mean.regress(parameters, &series.values, &regressors, rows, |levels| {
        let all = layout.mean.differencing.apply(levels);
        if rows == all.len() {
            return Ok(all);
        }
        let known = all.iter().zip(differences).filter(|(_, difference)| !difference.is_nan());
        Ok(known.map(|(own, _)| *own).chain(all.iter().copied()).collect())
    })
}

impl Sample {
    pub fn new(values: Vec<f64>) -> Self {
        let centre = mean(&values);
        let complete = centre.is_nan().then(|| observed(&values));
        let (known, centre) =
            complete.as_ref().map_or((&values, centre), |known| (known, mean(known)));
        Self {
            observed: known.len(),
            mean: centre,
            variance: mean_square(known, centre),
            values,
            ..Self::default()
        }
    }

    /// The series in the caller's units.
    pub fn in_units(layout: &Layout, series: &Series) -> Result<Self> {
        let differencing = layout.mean.differencing;
        let mut sample = Self::new(differencing.apply(&series.values));
        sample.mean_columns = layout
            .mean_columns
            .iter()
            .map(|&i| differencing.apply(&series.regressors[i]))
            .collect();
        sample.variance_columns = layout
            .variance_columns
            .iter()
            .map(|&i| series.regressors[i][differencing.lost()..].to_vec())
            .collect();
        if layout.presample == Presample::Backcast {
            // Every term counts as free, so that holding one at its estimate changes nothing.
            let free = Parameters::new(layout.mean.names(), &Fixed::new())?;
            let residuals =
                regress(layout, &free, series, &sample.values, sample.observed)?.residual;
            let weights =
                || (0..BACKCAST_SPAN.min(sample.observed) as i32).map(|k| BACKCAST_DECAY.powi(k));
            sample.backcast =
                weights().zip(residuals).map(|(weight, e)| weight * e * e).sum::<f64>()
                    / weights().sum::<f64>();
        }
        Ok(sample)
    }

    pub fn has_gaps(&self) -> bool {
        self.observed < self.values.len()
    }

    /// The number of terms in the likelihood.
    pub fn terms(&self, layout: &Layout) -> usize {
        self.observed
            - observed(&self.values[..layout.conditioned_on().min(self.values.len())]).len()
    }
}
