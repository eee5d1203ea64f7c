//! Seeded streams of standardised shocks.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Distribution, Gamma, Open01, StandardNormal};

use super::student::Skewed;
use super::{Law, ged};
use crate::numeric::{LANES, Lanes, Real, Simd};

enum Source {
    Normal,
    StudentT(f64),
    /// With `nu`, the skew, and the shift and stretch that standardise it.
    SkewT(f64, f64, Skewed),
    /// With `1 / nu` and the scale.
    Ged(Gamma<f64>, f64, f64),
    Resample(Vec<f64>),
}

/// One stream for each path, so that a path does not depend on how many others there are, how
/// long they run or which thread draws them.
pub struct Shocks {
    source: Source,
    key: u64,
}

pub struct Stream(pub Xoshiro256PlusPlus);

impl Shocks {
    fn new(source: Source, seed: u64) -> Self {
        // Scrambled, so that neighbouring seeds share no paths.
        Self { source, key: Xoshiro256PlusPlus::seed_from_u64(seed).next_u64() }
    }

    pub fn of_law(law: Law, seed: u64) -> Self {
        let source = match law {
            Law::Normal => Source::Normal,
            Law::StudentT { nu } => Source::StudentT(nu),
            Law::SkewT { nu, skew } => Source::SkewT(nu, skew, Skewed::new(nu, skew)),
            Law::Ged { nu } => {
                let gamma = Gamma::new(1.0 + nu.recip(), 1.0).expect("nu is positive");
                Source::Ged(gamma, nu.recip(), ged::log_scale(nu).0.exp())
            }
        };
        Self::new(source, seed)
    }

    /// Draws with replacement from `values`, of which there must be some.
    pub fn resampled(values: Vec<f64>, seed: u64) -> Self {
        Self::new(Source::Resample(values), seed)
    }

    pub fn stream(&self, path: usize) -> Stream {
        Stream(Xoshiro256PlusPlus::seed_from_u64(self.key.wrapping_add(path as u64)))
    }

    /// One draw from each of up to eight streams.
    #[inline(always)]
    pub fn lanes<S: Simd>(&self, simd: S, streams: &mut [Stream]) -> Lanes<S> {
        let (mut first, mut second) = ([0.5; LANES], [0.5; LANES]);
        if let Source::StudentT(nu) = self.source {
            for ((first, second), Stream(generator)) in
                first.iter_mut().zip(&mut second).zip(streams)
            {
                (*first, *second) = (generator.sample(Open01), generator.sample(Open01));
            }
            return student(nu, Lanes::load(simd, &first), Lanes::load(simd, &second));
        }
        self.fill(streams, &mut first);
        Lanes::load(simd, &first)
    }

    fn fill(&self, streams: &mut [Stream], values: &mut [f64]) {
        values.iter_mut().zip(streams).for_each(|(value, stream)| *value = self.draw(stream));
    }

    #[inline(always)]
    pub fn draw(&self, Stream(generator): &mut Stream) -> f64 {
        match &self.source {
            Source::Normal => StandardNormal.sample(generator),
            Source::StudentT(nu) => {
                student(*nu, generator.sample(Open01), generator.sample(Open01))
            }
            Source::SkewT(nu, skew, Skewed { shift, stretch, .. }) => {
                let size =
                    student::<f64>(*nu, generator.sample(Open01), generator.sample(Open01)).abs();
                let side =
                    if generator.random_bool(0.5 + 0.5 * skew) { 1.0 + skew } else { skew - 1.0 };
                (side * size - shift) / stretch
            }
            // The law is a mixture of uniform ones.
            Source::Ged(gamma, power, scale) => {
                scale * gamma.sample(generator).powf(*power) * generator.random_range(-1.0..1.0)
            }
            Source::Resample(values) => values[generator.random_range(0..values.len())],
        }
    }
}

/// Student's t with unit variance from two uniform numbers, by Bailey's polar formula. It has no
/// rejection step, so it runs in lanes.
#[inline(always)]
fn student<T: Real>(nu: f64, radial: T, angular: T) -> T {
    // Beyond this no sample tells the laws apart, and `exp - 1` would lose its digits.
    let nu = nu.min(1e7);
    let radius = (((radial.ln() * (-2.0 / nu)).exp() - 1.0).abs() * (nu - 2.0)).sqrt();
    let angle = (angular - 0.5) * std::f64::consts::PI;
    // The sine's series, which is exact to rounding within a quarter turn.
    let (square, one) = (angle * angle, angle.constant(1.0));
    let mut sine = one;
    for k in (1..=10).rev() {
        sine = (square * (-1.0 / f64::from(2 * k * (2 * k + 1)))).mul_add(sine, one);
    }
    radius * angle * sine
}
