//! Independent noise, and the walks that it drives.

use crate::error::require;
use crate::law::{Law, Shocks};
use crate::{Result, interrupt, limits};

/// Steps of `shift + scale * z`.
pub struct Noise {
    pub shift: f64,
    pub scale: f64,
    /// If given, `z` is 1 with this probability and otherwise -1; else it is standard normal.
    pub rise: Option<f64>,
}

#[derive(Clone, Copy)]
pub enum Path {
    /// The steps themselves.
    Steps,
    /// Their running sum, added to this start.
    Sum(f64),
    /// The exponential of their running sum, times this start.
    Growth(f64),
}

/// One row of `paths` values for each step.
pub fn simulate(
    noise: Noise,
    path: Path,
    steps: usize,
    paths: usize,
    seed: u64,
) -> Result<Vec<f64>> {
    limits::SIMULATED_VALUES.check(steps.saturating_mul(paths))?;
    let shocks = Shocks::of_law(Law::Normal, seed);
    let threshold = noise.rise.map(|rise| Law::Normal.quantile(rise));
    let mut values = vec![0.0; steps * paths];
    for column in 0..paths {
        let (mut stream, mut sum) = (shocks.stream(column), 0.0);
        for t in 0..steps {
            interrupt::check_at(column * steps + t)?;
            let z = shocks.draw(&mut stream);
            let step =
                noise.shift + noise.scale * threshold.map_or(z, |bound| (bound - z).signum());
            sum += step;
            let value = match path {
                Path::Steps => step,
                Path::Sum(start) => start + sum,
                Path::Growth(start) => start * sum.exp(),
            };
            require!(value.is_finite(), "a path overflows at step {t}; use smaller or fewer steps");
            values[t * paths + column] = value;
        }
    }
    Ok(values)
}
