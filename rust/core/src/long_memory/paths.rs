//! Exact stationary paths in `n log n` time, by the circulant embedding of Davies and Harte.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::Fractional;
use crate::error::require;
use crate::forecast::Paths;
use crate::law::Shocks;
use crate::limits::Limit;
use crate::numeric::sums::largest_distance;
use crate::{Result, interrupt};

const STEPS: Limit = Limit { what: "the length of a simulated ARFIMA path", most: 10_000_000 };

/// The eigenvalues of the smallest circulant matrix of autocovariances that has no negative one.
fn eigenvalues(
    process: &Fractional,
    steps: usize,
    planner: &mut RealFftPlanner<f64>,
) -> Result<Vec<f64>> {
    let mut half = steps.next_power_of_two();
    loop {
        let mut circle = process.covariances(half)?;
        circle.extend_from_within(1..half);
        circle[half + 1..].reverse();
        interrupt::check()?;
        let transform = planner.plan_fft_forward(2 * half);
        let mut spectrum = transform.make_output_vec();
        interrupt::check()?;
        transform.process(&mut circle, &mut spectrum).expect("planned sizes");
        let values: Vec<f64> = spectrum.iter().map(|own| own.re).collect();
        let rounding = 1e-13 * largest_distance(&values, 0.0);
        if values.iter().all(|&value| value >= -rounding) {
            return Ok(values);
        }
        half *= 2;
        require!(
            half <= STEPS.most,
            "this process has a root too near the unit circle to simulate more than 1000 steps exactly"
        );
    }
}

pub fn stationary(
    process: &Fractional,
    mean: f64,
    variance: f64,
    shocks: &Shocks,
    paths: &mut Paths,
) -> Result<()> {
    let (steps, mut planner) = (paths.shock_variance.len(), RealFftPlanner::new());
    STEPS.check(steps)?;
    let values = eigenvalues(process, steps, &mut planner)?;
    let half = values.len() - 1;
    interrupt::check()?;
    let transform = planner.plan_fft_inverse(2 * half);
    let (mut spectrum, mut series) = (transform.make_input_vec(), transform.make_output_vec());
    for path in 0..paths.count {
        interrupt::check()?;
        let mut stream = shocks.stream(path);
        for (k, (own, value)) in spectrum.iter_mut().zip(&values).enumerate() {
            interrupt::check_at(k)?;
            let (size, first) =
                ((variance * value.max(0.0) / (4 * half) as f64).sqrt(), shocks.draw(&mut stream));
            *own = size
                * if k % half == 0 {
                    Complex64::from(2f64.sqrt() * first)
                } else {
                    Complex64::new(first, shocks.draw(&mut stream))
                };
        }
        transform.process(&mut spectrum, &mut series).expect("planned sizes");
        paths.values[path..]
            .iter_mut()
            .step_by(paths.count)
            .zip(&series)
            .for_each(|(to, from)| *to = mean + from);
    }
    Ok(())
}
