//! Seeded streams of standardised shocks.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal, StudentT};

use super::Law;

enum Source {
    Normal,
    StudentT(StudentT<f64>, f64),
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
        let source = match law {
            Law::Normal => Source::Normal,
            Law::StudentT { nu } => {
                Source::StudentT(StudentT::new(nu).expect("nu exceeds 2"), (1.0 - 2.0 / nu).sqrt())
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

    #[inline]
    pub fn draw(&self, Stream(generator): &mut Stream) -> f64 {
        match &self.source {
            Source::Normal => StandardNormal.sample(generator),
            Source::StudentT(law, scale) => scale * law.sample(generator),
            Source::Resample(values) => values[generator.random_range(0..values.len())],
        }
    }
}
