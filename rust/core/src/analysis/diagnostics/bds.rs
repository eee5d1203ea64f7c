//! The test of Brock, Dechert and Scheinkman: are stretches of a series close to each other more
//! often than independent values would be?
//!
//! The values close to any one fill a range of ranks. So for a strip of times, the set of those
//! that are close is the difference of two bit sets, and memory stays in proportion to the length.

use rand::seq::SliceRandom;

use super::{Outcome, Resampling, testable};
use crate::analysis::base::require_length;
use crate::error::require;
use crate::limits::Limit;
use crate::numeric::{Kernel, Simd, dispatch};
use crate::{Result, interrupt};

const DIMENSION: Limit = Limit { what: "the dimension", most: 20 };
const LENGTH: Limit = Limit { what: "the length of a series for the BDS test", most: 10_000_000 };

const WORDS: usize = 16;
/// Each word is 64 consecutive times. Words overlap, so that every stretch lies within one.
type Bits = [u64; WORDS];

/// A value's rank, and the range of ranks of the values that are close to it.
#[derive(Clone, Copy, Default)]
struct Ranked {
    rank: u32,
    low: u32,
    high: u32,
}

fn ranked(values: &[f64], distance: f64) -> Vec<Ranked> {
    let mut sorted: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut all, mut low, mut high) = (vec![Ranked::default(); values.len()], 0, 0);
    for (rank, &(value, time)) in sorted.iter().enumerate() {
        while low < rank && value - sorted[low].0 >= distance {
            low += 1;
        }
        while high <= rank || sorted.get(high).is_some_and(|next| next.0 - value < distance) {
            high += 1;
        }
        all[time] = Ranked { rank: rank as u32, low: low as u32, high: high as u32 };
    }
    all
}

/// Counts the ordered pairs of different stretches that are close throughout.
struct ClosePairs<'a> {
    series: &'a [Ranked],
    dimension: usize,
}

impl Kernel for ClosePairs<'_> {
    type Output = Result<u64>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<u64> {
        let (series, n, back) = (self.series, self.series.len(), self.dimension - 1);
        let (step, mut total) = (64 - back, 0);
        // `sets[below[rank]]` holds the strip's times of lower rank.
        let (mut below, mut sets) = (vec![0_u16; n + 1], Vec::<Bits>::new());
        for start in (0..n - back).step_by(WORDS * step) {
            interrupt::check()?;
            let end = n.min(start + WORDS * step + back);
            below.fill(0);
            series[start..end].iter().for_each(|value| below[value.rank as usize + 1] = 1);
            let mut count = 0;
            for entry in &mut below {
                count += *entry;
                *entry = count;
            }
            sets.clear();
            sets.resize(end - start + 1, [0; WORDS]);
            for word in 0..WORDS {
                for (bit, value) in series[start..end].iter().skip(word * step).take(64).enumerate()
                {
                    sets[usize::from(below[value.rank as usize + 1])][word] = 1 << bit;
                }
            }
            let mut so_far = [0; WORDS];
            for set in &mut sets {
                (0..WORDS).for_each(|word| so_far[word] |= set[word]);
                *set = so_far;
            }
            for last in start + back..n {
                interrupt::check_at(last)?;
                let mut close = [u64::MAX; WORDS];
                for (lag, value) in series[last - back..=last].iter().rev().enumerate() {
                    let low = &sets[usize::from(below[value.low as usize])];
                    let high = &sets[usize::from(below[value.high as usize])];
                    for word in 0..WORDS {
                        close[word] &= (low[word] ^ high[word]) << lag;
                    }
                }
                let found: u64 = close.iter().map(|word| u64::from(word.count_ones())).sum();
                // A later stretch stands for its mirror image too.
                total += if last < end { found - 1 } else { 2 * found };
            }
        }
        Ok(total)
    }
}

/// The share of pairs of stretches that are close, less what independence would give. Both come
/// from the times at which a stretch can end.
fn excess(series: &[Ranked], dimension: usize) -> Result<f64> {
    let (skipped, rest) = series.split_at(dimension - 1);
    let neighbours = |value: &Ranked| i64::from(value.high - value.low) - 1;
    let among_skipped =
        |a: &Ranked| skipped.iter().filter(|b| (a.low..a.high).contains(&b.rank)).count();
    let across: i64 = skipped.iter().map(|a| neighbours(a) + 1 - among_skipped(a) as i64).sum();
    let singles = rest.iter().map(neighbours).sum::<i64>() - across;
    let pairs = rest.len() as f64 * (rest.len() - 1) as f64;
    let stretches = dispatch(ClosePairs { series, dimension })?;
    Ok(stretches as f64 / pairs - (singles as f64 / pairs).powi(dimension as i32))
}

/// The large-sample variance of the excess, times the number of stretches.
fn variance(series: &[Ranked], dimension: usize) -> Result<f64> {
    let (n, m) = (series.len() as f64, dimension as i32);
    let neighbours = || series.iter().map(|value| f64::from(value.high - value.low) - 1.0);
    // The chances that one other value is close to a given one, and that two are.
    let c = neighbours().sum::<f64>() / (n * (n - 1.0));
    let k =
        neighbours().map(|count| count * (count - 1.0)).sum::<f64>() / (n * (n - 1.0) * (n - 2.0));
    require!(k > 0.0, "hardly any values are close to each other; use a larger distance");
    require!(c < 1.0, "all the values are close to each other; use a smaller distance");
    // The usual polynomial, with its double root at k = c^2 taken out so that nothing cancels.
    let term = |j: i32| f64::from((m - 1 - j).pow(2)) * k.powi(j) * c.powi(2 * (m - 2 - j));
    let variance = 4.0 * (k - c * c).powi(2) * (0..m - 1).map(term).sum::<f64>();
    require!(
        (k - c * c).abs() > 1e-12 * k && variance > 0.0,
        "every value has about as many close to it, which leaves the statistic no variance; use \
         another distance"
    );
    Ok(variance)
}

/// `distance` is in standard deviations. Without replications the p-value is the normal one.
pub fn bds(series: &[f64], dimension: usize, distance: f64, draws: Resampling) -> Result<Outcome> {
    let n = series.len();
    require!(dimension >= 2, "dimension must be at least 2, not {dimension}");
    DIMENSION.check(dimension)?;
    LENGTH.check(n)?;
    require_length(n, dimension + 8, &format!("the BDS test in dimension {dimension}"))?;
    let deviation = (testable(series)?.variance() * n as f64 / (n - 1) as f64).sqrt();
    let mut series = ranked(series, distance * deviation);
    let (rows, variance) = (n + 1 - dimension, variance(&series, dimension)?);
    let observed = excess(&series, dimension)?;
    let mut outcome = Outcome::normal(observed, 0.0, variance / rows as f64, rows);
    if draws.replications > 0 {
        // Shuffling leaves the variance as it is, so the excess alone orders the statistics.
        let [lower, upper] = draws.tails(observed, |generator| {
            series.shuffle(generator);
            excess(&series, dimension)
        })?;
        outcome.pvalue = (2.0 * lower.min(upper)).min(1.0);
    }
    Ok(outcome)
}
