//! P-values from statistics drawn under the null.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use crate::limits::Limit;
use crate::{Result, interrupt};

const REPLICATIONS: Limit = Limit { what: "the number of replications", most: 1_000_000 };

#[derive(Debug, Clone, Copy)]
pub struct Resampling {
    pub replications: usize,
    pub seed: u64,
}

impl Resampling {
    /// The shares of the draws that are at most and at least `observed`. It counts as a draw
    /// itself, which makes the size exact, and a draw of NaN counts on both sides.
    pub(crate) fn tails(
        self,
        observed: f64,
        mut draw: impl FnMut(&mut Xoshiro256PlusPlus) -> Result<f64>,
    ) -> Result<[f64; 2]> {
        REPLICATIONS.check(self.replications)?;
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let mut counts = [self.replications + 1; 2];
        for _ in 0..self.replications {
            interrupt::check()?;
            let drawn = draw(&mut generator)?;
            counts[0] -= usize::from(drawn > observed);
            counts[1] -= usize::from(drawn < observed);
        }
        Ok(counts.map(|count| count as f64 / (self.replications + 1) as f64))
    }
}
