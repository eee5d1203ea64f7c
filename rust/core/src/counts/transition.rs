//! The probability of a count given the last ones, and its derivatives.
//!
//! The count is a sum of binomial survivors and arrivals. By Fisher's identity, each derivative is
//! that of one part's own law, averaged over what that part may have been.

use std::collections::HashMap;

use super::mass::{Katz, Mass};
use crate::numeric::calculus::root;
use crate::{Result, interrupt};

/// Below this, a probability may come from the tails that a [`Mass`] leaves out.
const RARE: f64 = 1e-14;

#[derive(Clone)]
pub struct Counting {
    pub alpha: Vec<f64>,
    pub rate: f64,
    pub dispersion: f64,
}

impl Counting {
    pub fn is_valid(&self) -> bool {
        self.alpha.iter().all(|alpha| (0.0..1.0).contains(alpha))
            && self.rate > 0.0
            && self.rate < 2.0 * super::LARGEST_COUNT
            && (0.0..2.0 * super::LARGEST_DISPERSION).contains(&self.dispersion)
    }

    /// The mean and the variance of the next count. The latest come first.
    pub fn moments(&self, latest: impl Iterator<Item = f64>) -> (f64, f64) {
        let arrivals = (self.rate, self.rate * (1.0 + self.dispersion * self.rate));
        let add = |(mean, variance), (alpha, count): (&f64, f64)| {
            (mean + alpha * count, variance + alpha * (1.0 - alpha) * count)
        };
        self.alpha.iter().zip(latest).fold(arrivals, add)
    }
}

/// The distinct stretches of a series, each a count after its lags, and which one each term is.
pub struct Transitions {
    distinct: Vec<(Vec<usize>, f64)>,
    order_of_terms: Vec<usize>,
}

impl Transitions {
    pub fn new(counts: &[usize], order: usize) -> Self {
        let (mut known, mut distinct) = (HashMap::new(), Vec::new());
        let number = |stretch| {
            let number = *known.entry(stretch).or_insert(distinct.len());
            if number == distinct.len() {
                distinct.push((<[usize]>::to_vec(stretch), 0.0));
            }
            distinct[number].1 += 1.0;
            number
        };
        Self { order_of_terms: counts.windows(order + 1).map(number).collect(), distinct }
    }

    pub fn count(&self) -> usize {
        self.order_of_terms.len()
    }

    pub fn terms(&self, counting: &Counting) -> Result<Vec<f64>> {
        let mut own = Vec::with_capacity(self.distinct.len());
        self.each(counting, |_, loglik, _| own.push(loglik))?;
        Ok(self.order_of_terms.iter().map(|&number| own[number]).collect())
    }

    /// The negative log-likelihood, with its gradient by as many parameters as there is room for.
    pub fn evaluate(&self, counting: &Counting, gradient: &mut [f64]) -> Result<f64> {
        if !counting.is_valid() {
            return Ok(f64::NAN);
        }
        let mut total = 0.0;
        self.each(counting, |repeats, loglik, slopes| {
            total -= repeats * loglik;
            gradient.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum -= repeats * slope);
        })?;
        Ok(total)
    }

    /// Shows `visit` how often each stretch occurs, its log-probability, and the derivatives of that.
    fn each(&self, counting: &Counting, mut visit: impl FnMut(f64, f64, &[f64])) -> Result<()> {
        let Counting { ref alpha, rate, dispersion } = *counting;
        let (order, arrivals, excess) =
            (alpha.len(), Katz::arrivals(rate, dispersion), rate * dispersion);
        let largest = self.distinct.iter().map(|(stretch, _)| stretch[order]).max().unwrap_or(0);
        // The derivative of the log-probability of each number of arrivals by the dispersion.
        let shape = if excess < 1e-4 {
            0.5 - excess * (2.0 / 3.0 - 0.75 * excess)
        } else {
            (excess.ln_1p() - excess / (1.0 + excess)) / (excess * excess)
        };
        let next = |sum: &mut f64, k: usize| {
            Some(std::mem::replace(
                sum,
                *sum + k as f64 / (1.0 + dispersion * k as f64) - rate / (1.0 + excess),
            ))
        };
        let by_dispersion: Vec<f64> = (0..=largest).scan(rate * rate * shape, next).collect();
        let (usual, mut survivors) = (arrivals.mass(largest), HashMap::new());
        let mut slopes = vec![0.0; order + 2];
        for (stretch, repeats) in &self.distinct {
            interrupt::check()?;
            let (total, lag) = (stretch[order], |i: usize| stretch[order - 1 - i]);
            let thinned = |i: usize| Katz::binomial(lag(i), alpha[i]);
            for i in 0..order {
                survivors.entry((i, lag(i))).or_insert_with(|| thinned(i).mass(largest));
            }
            let masses: Vec<&Mass> =
                (0..order).map(|i| &survivors[&(i, lag(i))]).chain([&usual]).collect();
            let mut loglik = expectations(&masses, total, &by_dispersion, &mut slopes)?.ln();
            if !loglik.ge(&RARE.ln()) {
                // Tilting every part alike changes nothing given the total, and can make it likely.
                let laws: Vec<Katz> = (0..order).map(thinned).chain([arrivals]).collect();
                let gap = |log: f64| {
                    (laws.iter().map(|law| law.tilted(log.exp()).mean()).sum::<f64>().min(1e12)
                        / (total as f64 + 0.1))
                        .ln()
                };
                let factor = root(gap, -60.0, 60.0).exp();
                let masses: Vec<Mass> =
                    laws.iter().map(|law| law.tilted(factor).mass(total)).collect();
                loglik = expectations(
                    &masses.iter().collect::<Vec<_>>(),
                    total,
                    &by_dispersion,
                    &mut slopes,
                )?
                .ln()
                    + laws.iter().map(|law| law.log_generating(factor)).sum::<f64>()
                    - total as f64 * factor.ln();
            }
            (0..order).for_each(|i| {
                slopes[i] = (slopes[i] / alpha[i] - lag(i) as f64) / (1.0 - alpha[i])
            });
            slopes[order] = (slopes[order] / rate - 1.0) / (1.0 + excess);
            visit(*repeats, loglik, &slopes);
        }
        Ok(())
    }
}

/// The probability that the parts add up to `total`. Writes the mean of each part given that, and
/// then the mean of `function` of the last part.
fn expectations(parts: &[&Mass], total: usize, function: &[f64], means: &mut [f64]) -> Result<f64> {
    let mut before = vec![Mass::of_zero()];
    for part in &parts[..parts.len() - 1] {
        before.push(before[before.len() - 1].plus(part, total)?);
    }
    let (last, mut after) = (parts.len() - 1, Mass::of_zero());
    means.fill(0.0);
    let mut probability = 0.0;
    for (k, joint) in parts[last].joint(&before[last], total) {
        probability += joint;
        means[last] += k as f64 * joint;
        means[last + 1] += function[k] * joint;
    }
    for j in (0..last).rev() {
        after = after.plus(parts[j + 1], total)?;
        means[j] = parts[j]
            .joint(&before[j].plus(&after, total)?, total)
            .map(|(k, joint)| k as f64 * joint)
            .sum();
    }
    means.iter_mut().for_each(|mean| *mean /= probability);
    Ok(probability)
}
