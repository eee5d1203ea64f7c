//! A kernel regression with given bandwidths.

use std::array::from_fn;

use super::local::{Local, Window};
use super::tree::{DIMENSIONS, Tree};
use super::{Kernel, Method};
use crate::error::require;
use crate::{Result, interrupt};

/// How many local standard deviations [`Smoother::bounded_at`] follows a local line.
const FARTHEST: f64 = 3.0;

/// Calls a method of a window with the size of array that suits its regressors.
macro_rules! sized {
    ($window:expr, $method:ident($($argument:expr),*)) => {{
        let window = $window;
        match window.tree.dimensions {
            1 => window.$method::<1>($($argument),*),
            2 => window.$method::<2>($($argument),*),
            3 => window.$method::<3>($($argument),*),
            _ => window.$method::<{ DIMENSIONS.most }>($($argument),*),
        }
    }};
}

pub struct Smoother {
    tree: Tree,
    kernel: Kernel,
    method: Method,
    stretches: Vec<f64>,
}

/// For each observation, in the caller's order. All are finite.
pub struct InSample {
    pub fitted: Vec<f64>,
    /// The diagonal of the smoother matrix, whose sum is the effective number of parameters.
    pub leverages: Vec<f64>,
    /// The target less its estimate from the other observations. If none of those is near, the
    /// estimate is made at the nearest.
    pub left_out_errors: Vec<f64>,
    /// The same for the estimate of [`Smoother::bounded_at`].
    pub bounded_errors: Vec<f64>,
}

impl InSample {
    /// The cross-validation score: the weighted mean square of the leave-one-out errors.
    pub fn score(&self, weights: Option<&[f64]>) -> f64 {
        let weight = |row: usize| weights.and_then(|all| all.get(row).copied()).unwrap_or(1.0);
        let rows = 0..self.left_out_errors.len();
        let squares = rows.clone().map(|row| weight(row) * self.left_out_errors[row].powi(2));
        squares.sum::<f64>() / rows.map(weight).sum::<f64>()
    }
}

impl Smoother {
    /// One bandwidth for each column, in its units.
    pub fn new(
        columns: &[&[f64]],
        target: &[f64],
        kernel: Kernel,
        method: Method,
        bandwidths: &[f64],
    ) -> Result<Self> {
        let tree = Tree::new(columns, target)?;
        require!(
            bandwidths.len() == columns.len(),
            "there are {} bandwidths for {} regressors; give one for each",
            bandwidths.len(),
            columns.len()
        );
        for (bandwidth, scale) in bandwidths.iter().zip(&tree.scales) {
            require!(
                (1e-30..=1e30).contains(&(bandwidth / scale)),
                "the bandwidth {bandwidth:e} is out of all proportion to its regressor, whose \
                 standard deviation is {scale:.3e}; give it in the regressor's units"
            );
        }
        Ok(Self { tree, kernel, method, stretches: bandwidths.iter().map(|h| h.recip()).collect() })
    }

    pub fn dimensions(&self) -> usize {
        self.tree.dimensions
    }

    fn window(&self) -> Window<'_> {
        let Self { ref tree, kernel, method, ref stretches } = *self;
        Window { tree, kernel, method, stretches }
    }

    /// The estimate at a point, which has a value for each regressor. NaN if no observation is
    /// near: within a bandwidth, or about five for the Gaussian kernel.
    pub fn at(&self, point: &[f64]) -> f64 {
        self.tree.level + sized!(self.window(), estimate(point))
    }

    /// As [`Self::at`] among the data, but finite everywhere, for simulation.
    ///
    /// A local line is followed for at most three local standard deviations, so the estimate is
    /// within as many of the local mean. Where no observation is near, it is that at the nearest.
    pub fn bounded_at(&self, point: &[f64]) -> f64 {
        self.tree.level + sized!(self.window(), bounded(point))
    }

    /// Writes the derivative by each regressor: the slope of the local line, or the derivative
    /// of the Nadaraya-Watson estimate. NaN where there is none.
    pub fn slopes_at(&self, point: &[f64], slopes: &mut [f64]) {
        sized!(self.window(), slopes(point, slopes));
    }

    pub fn in_sample(&self) -> Result<InSample> {
        self.window().in_sample()
    }
}

impl<const N: usize> Local<N> {
    fn value(&self) -> f64 {
        self.mean + self.step
    }

    fn bounded(&self) -> f64 {
        self.mean + self.step * (FARTHEST / self.remoteness.sqrt()).min(1.0)
    }
}

impl Window<'_> {
    pub fn in_sample(self) -> Result<InSample> {
        sized!(self, at_observations())
    }

    fn centred<const N: usize>(&self, point: &[f64]) -> [f64; N] {
        let given = |j: usize| point.get(j).copied().unwrap_or(f64::NAN);
        from_fn(|j| self.tree.centres.get(j).map_or(0.0, |centre| given(j) - centre))
    }

    fn observation<const N: usize>(&self, place: usize) -> [f64; N] {
        from_fn(|j| if j < self.tree.dimensions { self.tree.value(place, j) } else { 0.0 })
    }

    fn local<const N: usize>(&self, point: &[f64; N], without: Option<usize>) -> Option<Local<N>> {
        point.iter().all(|x| x.is_finite()).then(|| self.solve(&self.sums(point, without)))?
    }

    fn estimate<const N: usize>(&self, point: &[f64]) -> f64 {
        self.local(&self.centred::<N>(point), None).map_or(f64::NAN, |local| local.value())
    }

    fn bounded<const N: usize>(&self, point: &[f64]) -> f64 {
        let point = self.centred::<N>(point);
        self.local(&point, None)
            .map_or_else(|| self.at_nearest(point, None), |local| local.bounded())
    }

    fn at_nearest<const N: usize>(&self, mut point: [f64; N], without: Option<usize>) -> f64 {
        // From much farther off, rounding would make every observation equally distant.
        for (x, &[low, high]) in point.iter_mut().zip(self.tree.bounds(0)) {
            *x = x.max(low - 1e3 * (high - low)).min(high + 1e3 * (high - low));
        }
        let place = self.tree.nearest(&point, self.stretches, without);
        let local = self.local(&self.observation::<N>(place), without);
        local.map_or(self.tree.target(place), |local| local.value())
    }

    fn slopes<const N: usize>(&self, point: &[f64], slopes: &mut [f64]) {
        let point = self.centred::<N>(point);
        let found = self.local(&point, None).map_or([f64::NAN; N], |local| match self.method {
            Method::LocalLinear => local.slopes,
            Method::NadarayaWatson => self.mean_slopes(&point, &local),
        });
        for ((slope, found), stretch) in slopes.iter_mut().zip(found).zip(self.stretches) {
            *slope = found * stretch;
        }
    }

    fn at_observations<const N: usize>(&self) -> Result<InSample> {
        let [mut fitted, mut leverages, mut left_out_errors, mut bounded_errors] =
            from_fn(|_| vec![0.0; self.tree.order.len()]);
        for (place, &row) in self.tree.order.iter().enumerate() {
            if place % 16 == 0 {
                interrupt::check()?;
            }
            let (point, target) = (self.observation::<N>(place), self.tree.target(place));
            let others = self.sums(&point, Some(place));
            let guesses = match self.solve(&others) {
                Some(local) => [local.value(), local.bounded()],
                None => [self.at_nearest(point, Some(place)); 2],
            };
            [left_out_errors[row], bounded_errors[row]] = guesses.map(|guess| target - guess);
            let all = self.solve(&others.including(target));
            leverages[row] = all.as_ref().map_or(1.0, |all| (1.0 + all.remoteness) / all.weight);
            fitted[row] = self.tree.level + all.map_or(target, |local| local.value());
        }
        Ok(InSample { fitted, leverages, left_out_errors, bounded_errors })
    }
}
