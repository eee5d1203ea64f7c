//! Seeded streams of standardised shocks.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Distribution, Gamma, StandardNormal, StudentT};

use super::student::Skewed;
use super::{Law, ged};

enum Source {
    Normal,
    StudentT(StudentT<f64>, f64),
    /// With the skew, and the shift and stretch that standardise it.
    SkewT(StudentT<f64>, f64, f64, Skewed),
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

pub struct Stream(Xoshiro256PlusPlus);

impl Shocks {
    fn new(source: Source, seed: u64) -> Self {
        // Scrambled, so that neighbouring seeds share no paths.
        Self { source, key: Xoshiro256PlusPlus::seed_from_u64(seed).next_u64() }
    }

    pub fn of_law(law: Law, seed: u64) -> Self {
        let student = |nu: f64| (StudentT::new(nu).expect("nu exceeds 2"), (1.0 - 2.0 / nu).sqrt());
        let source = match law {
            Law::Normal => Source::Normal,
            Law::StudentT { nu } => Source::StudentT(student(nu).0, student(nu).1),
            Law::SkewT { nu, skew } => {
                Source::SkewT(student(nu).0, student(nu).1, skew, Skewed::new(nu, skew))
            }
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

    /// One draw from each stream.
    pub fn fill(&self, streams: &mut [Stream], values: &mut [f64]) {
        values.iter_mut().zip(streams).for_each(|(value, stream)| *value = self.draw(stream));
    }

    #[inline(always)]
    pub fn draw(&self, Stream(generator): &mut Stream) -> f64 {
        match &self.source {
            Source::Normal => StandardNormal.sample(generator),
            Source::StudentT(law, scale) => scale * law.sample(generator),
            Source::SkewT(law, scale, skew, Skewed { shift, stretch, .. }) => {
                let size = scale * law.sample(generator).abs();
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
