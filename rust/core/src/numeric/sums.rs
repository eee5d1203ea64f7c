//! Sums over long series.

use super::{Arithmetic, Kernel, LANES, Lanes, Simd, dispatch};

/// The sum of products over the length of the shorter slice.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    struct Dot<'a>(&'a [f64], &'a [f64]);
    impl Kernel for Dot<'_> {
        type Output = f64;
        #[inline(always)]
        fn run<S: Simd>(self, simd: S) -> f64 {
            // Enough independent sums to hide the latency of each.
            const SUMS: usize = 4;
            let (a, b) = (self.0.chunks_exact(SUMS * LANES), self.1.chunks_exact(SUMS * LANES));
            let (a_rest, b_rest) = (a.remainder(), b.remainder());
            let mut sums = [Lanes::splat(simd, 0.0); SUMS];
            for (a, b) in a.zip(b) {
                for (i, sum) in sums.iter_mut().enumerate() {
                    let at = i * LANES;
                    *sum = Lanes::load(simd, &a[at..]).mul_add(Lanes::load(simd, &b[at..]), *sum);
                }
            }
            let (a, b) = (a_rest.chunks_exact(LANES), b_rest.chunks_exact(LANES));
            let rest = short_dot(a.remainder(), b.remainder());
            for (a, b) in a.zip(b) {
                sums[0] = Lanes::load(simd, a).mul_add(Lanes::load(simd, b), sums[0]);
            }
            ((sums[0] + sums[1]) + (sums[2] + sums[3])).pack().iter().sum::<f64>() + rest
        }
    }
    let len = a.len().min(b.len());
    dispatch(Dot(&a[..len], &b[..len]))
}

/// [`dot`] for a handful of terms, where dispatch would cost more than it saves.
#[inline(always)]
pub fn short_dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Folds in [`LANES`] interleaved streams, which the compiler turns into vector code.
#[inline(always)]
fn streams(values: &[f64], fold: impl Fn(f64, f64) -> f64) -> [f64; LANES] {
    let mut totals = [0.0; LANES];
    let (chunks, rest) = values.as_chunks::<LANES>();
    for chunk in chunks {
        for lane in 0..LANES {
            totals[lane] = fold(totals[lane], chunk[lane]);
        }
    }
    for (total, &value) in totals.iter_mut().zip(rest) {
        *total = fold(*total, value);
    }
    totals
}

/// The mean, summed as distances from the first value so that a high level costs no digits.
pub fn mean(values: &[f64]) -> f64 {
    let first = values.first().copied().unwrap_or(f64::NAN);
    let distances: f64 = streams(values, |sum, value| sum + (value - first)).iter().sum();
    first + distances / values.len() as f64
}

/// The mean squared distance of the values from `centre`.
pub fn mean_square(values: &[f64], centre: f64) -> f64 {
    let squares: f64 = streams(values, |sum, value| sum + (value - centre).powi(2)).iter().sum();
    squares / values.len() as f64
}

/// The largest distance of a value from `centre`.
pub fn largest_distance(values: &[f64], centre: f64) -> f64 {
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    streams(values, |most, value| larger(most, (value - centre).abs()))
        .into_iter()
        .fold(0.0, larger)
}

pub fn accumulate(values: &mut [f64]) {
    for t in 1..values.len() {
        values[t] += values[t - 1];
    }
}
