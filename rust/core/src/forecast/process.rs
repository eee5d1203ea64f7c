//! What a model must know at the forecast origin.

use crate::law::{Law, Shocks};
use crate::{Result, limits};

/// A model with its parameters, and its state after some observations.
pub trait Process: Send + Sync {
    fn law(&self) -> Law;

    /// For how many steps the series, and its running sum, follow [`Self::law`] up to location
    /// and scale.
    fn exact_steps(&self) -> usize;

    /// The exact moments of the series, or of its running sum if `cumulative`.
    fn moments(&self, steps: usize, cumulative: bool) -> Result<Moments>;

    /// Fills `paths`, drawing each from its own stream of `shocks`.
    fn simulate(&self, shocks: &Shocks, paths: &mut Paths) -> Result<()>;
}

/// One value for each step. A variance that does not exist is infinite.
#[derive(Clone, Default)]
pub struct Moments {
    pub mean: Vec<f64>,
    pub variance: Vec<f64>,
    pub shock_variance: Vec<f64>,
}

pub struct Paths {
    pub count: usize,
    /// The values of all paths at one step, then at the next.
    pub values: Vec<f64>,
    /// The conditional variance of each step's shock, averaged over the paths.
    pub shock_variance: Vec<f64>,
}

impl Paths {
    pub fn check_size(steps: usize, count: usize) -> Result<()> {
        limits::SIMULATED_VALUES.check(steps.saturating_mul(count))
    }

    pub fn draw(
        process: &dyn Process,
        steps: usize,
        count: usize,
        shocks: &Shocks,
    ) -> Result<Self> {
        Self::check_size(steps, count)?;
        let mut paths =
            Self { count, values: vec![0.0; steps * count], shock_variance: vec![0.0; steps] };
        process.simulate(shocks, &mut paths)?;
        Ok(paths)
    }

    pub fn of_law(process: &dyn Process, steps: usize, count: usize, seed: u64) -> Result<Self> {
        Self::draw(process, steps, count, &Shocks::of_law(process.law(), seed))
    }

    pub fn steps(&self) -> usize {
        self.shock_variance.len()
    }
}
