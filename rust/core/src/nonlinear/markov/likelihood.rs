//! Hamilton's filter and Kim's smoother for eight parameter vectors at once.
//!
//! The smoothed probabilities weight each regime's cross products. Those give the gradient, by
//! Fisher's identity, and the step of the EM algorithm as well.

use std::f64::consts::TAU;
use std::ops::Range;

use super::Markov;
use super::chain::{Chain, moves};
use crate::model::Regression;
use crate::numeric::{
    Arithmetic, Heap, Kernel, LANES, Lanes, LogProduct, Pack, Real, Simd, Storage, dispatch,
};
use crate::optimize::{Objective, Spread};
use crate::{Result, interrupt};

/// The filter keeps this many steps, and goes through earlier ones again on the way back.
const BLOCK: usize = 8192;

pub struct Likelihood<'a> {
    pub model: &'a Markov,
    pub terms: usize,
    /// The free parameter behind each regressor of each regime.
    pub coefficients: Vec<Vec<usize>>,
    /// For each step and each regime: the regressors, padded with zeros, and then the target.
    cells: Vec<f64>,
    pub width: usize,
    filtered: Vec<Pack>,
    pub expected: Expected,
    passes: usize,
}

/// What the last evaluation expects of the hidden regimes.
#[derive(Default)]
pub struct Expected {
    /// For each regime, its number of steps, and the lower triangle of the cross products of its
    /// regressors and its residual, by row.
    pub steps: Vec<Pack>,
    pub products: Vec<Pack>,
    /// For each pair of regimes, the number of moves over their probability.
    pub moves: Vec<Pack>,
    /// For each regime, its probability at the first step over its stationary one.
    first: Vec<Pack>,
}

impl<'a> Likelihood<'a> {
    pub fn new(model: &'a Markov, regression: &Regression, terms: usize) -> Self {
        let own = |linear: &Vec<usize>| -> Vec<usize> {
            (0..regression.parameters.len())
                .filter(|&i| linear.contains(&regression.parameters[i]))
                .collect()
        };
        let columns: Vec<Vec<usize>> = model.linear.iter().map(own).collect();
        let width = 1 + columns.iter().map(Vec::len).max().unwrap_or(0);
        let mut cells = vec![0.0; terms * columns.len() * width];
        for (at, row) in cells.chunks_mut(width).enumerate() {
            let (t, j) = (at / columns.len(), at % columns.len());
            row.iter_mut()
                .zip(&columns[j])
                .for_each(|(x, &i)| *x = regression.columns[i][j * terms + t]);
            row[width - 1] = regression.residual[j * terms + t];
        }
        let coefficients =
            columns.iter().map(|own| own.iter().map(|&i| regression.parameters[i]).collect());
        Self {
            model,
            terms,
            coefficients: coefficients.collect(),
            cells,
            width,
            filtered: vec![[0.0; LANES]; BLOCK.min(terms) * columns.len()],
            expected: Expected::default(),
            passes: 0,
        }
    }

    /// The expected product of two columns of a regime, of which the first is not the earlier.
    pub fn product(&self, regime: usize, a: usize, b: usize, lane: usize) -> f64 {
        self.expected.products[regime * triangle(self.width) + triangle(a) + b][lane]
    }

    fn write_gradient(
        &self,
        lane: usize,
        chain: &Chain,
        parameters: &[Pack],
        gradient: &mut [Pack],
    ) {
        let (model, residual, k) = (self.model, self.width - 1, self.model.regimes());
        gradient.iter_mut().for_each(|slopes| slopes[lane] = 0.0);
        for (j, &variance) in model.variances.iter().enumerate() {
            let precision = parameters[variance][lane].recip();
            for (a, &i) in self.coefficients[j].iter().enumerate() {
                gradient[i][lane] -= precision * self.product(j, residual, a, lane);
            }
            let excess = self.expected.steps[j][lane]
                - precision * self.product(j, residual, residual, lane);
            gradient[variance][lane] += 0.5 * precision * excess;
        }
        // A change `dP` in the transitions changes the stationary law by `stationary dP fundamental`.
        let pull = |to: usize| {
            (0..k).map(|j| chain.fundamental[(to, j)] * self.expected.first[j][lane]).sum::<f64>()
        };
        let slope = |from: usize, to: usize| {
            self.expected.moves[from * k + to][lane] + chain.stationary[from] * pull(to)
        };
        for (slopes, (from, to)) in gradient[model.first_move..].iter_mut().zip(moves(k)) {
            slopes[lane] = slope(from, from) - slope(from, to);
        }
    }
}

const fn triangle(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

impl Objective for Likelihood<'_> {
    fn evaluate(
        &mut self,
        parameters: &mut [Pack],
        _: Spread,
        gradient: &mut [Pack],
    ) -> Result<Pack> {
        self.passes += 1;
        let (k, first_move) = (self.model.regimes(), self.model.first_move);
        let chains: [Option<Chain>; LANES] = std::array::from_fn(|lane| {
            Chain::new(
                k,
                &parameters[first_move..].iter().map(|pack| pack[lane]).collect::<Vec<_>>(),
            )
        });
        let values = dispatch(Pass { likelihood: self, parameters, chains: &chains })?;
        for (lane, chain) in chains.iter().enumerate() {
            chain.as_ref().inspect(|chain| self.write_gradient(lane, chain, parameters, gradient));
        }
        Ok(values)
    }

    fn passes(&self) -> usize {
        self.passes
    }
}

struct Pass<'a, 'b> {
    likelihood: &'a mut Likelihood<'b>,
    parameters: &'a [Pack],
    chains: &'a [Option<Chain>; LANES],
}

impl Kernel for Pass<'_, '_> {
    type Output = Result<Pack>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Pack> {
        // Constant sizes let the commonest loops unroll.
        match (self.likelihood.model.regimes(), self.likelihood.width) {
            (2, 3) => self.sized(simd, 2, 3),
            (regimes, width) => self.sized(simd, regimes, width),
        }
    }
}

/// A model's parameters in lanes.
struct Regimes<S: Simd> {
    simd: S,
    /// `width - 1` for each regime.
    coefficients: Vec<Lanes<S>>,
    /// The reciprocal of each standard deviation.
    sharpness: Vec<Lanes<S>>,
    transitions: Vec<Lanes<S>>,
}

impl<S: Simd> Regimes<S> {
    #[inline(always)]
    fn residual(&self, j: usize, row: &[f64], width: usize) -> Lanes<S> {
        let mut residual = Lanes::splat(self.simd, row[width - 1]);
        for a in 0..width - 1 {
            residual = self.coefficients[j * (width - 1) + a]
                .mul_add(residual.constant(-row[a]), residual);
        }
        residual
    }

    /// The probability of regime `to` after a step with these filtered probabilities.
    #[inline(always)]
    fn predicted(&self, filtered: &[Pack], to: usize, k: usize) -> Lanes<S> {
        // Never quite zero, so that it can be divided by.
        let mut sum = Lanes::splat(self.simd, 1e-200);
        for from in 0..k {
            sum = Lanes::load(self.simd, &filtered[from])
                .mul_add(self.transitions[from * k + to], sum);
        }
        sum
    }

    /// Filters some steps, after one whose filtered probabilities were `before`, and returns their
    /// log-likelihood without its constant.
    #[inline(always)]
    fn filter(
        &self,
        cells: &[f64],
        before: &[Pack],
        filtered: &mut [Pack],
        k: usize,
        width: usize,
    ) -> Lanes<S> {
        let zero = Lanes::splat(self.simd, 0.0);
        let (mut logs, mut spreads, mut joint, mut last) =
            (LogProduct::new(zero), zero, Heap::filled(zero, k), before);
        for (t, (rows, own)) in
            cells.chunks_exact(k * width).zip(filtered.chunks_exact_mut(k)).enumerate()
        {
            // Densities are relative to the nearest regime's, so that no outlier makes them all vanish.
            let mut least = zero.constant(f64::INFINITY);
            for j in 0..k {
                let z = self.residual(j, &rows[j * width..], width) * self.sharpness[j];
                joint[j] = z * z;
                least = (joint[j] - least).if_below(0.0, joint[j], least);
            }
            let mut total = zero;
            for j in 0..k {
                let exponent = (least - joint[j]) * 0.5;
                // The floor keeps slow subnormal numbers out.
                let density = exponent.if_below(-200.0, zero.constant(-200.0), exponent).exp()
                    * self.sharpness[j];
                joint[j] = density * self.predicted(last, j, k);
                total = total + joint[j];
            }
            let inverse = total.recip();
            for j in 0..k {
                own[j] = (joint[j] * inverse).pack();
            }
            logs.include(total, t);
            (spreads, last) = (spreads + least, own);
        }
        logs.total() - spreads * 0.5
    }
}

impl Pass<'_, '_> {
    #[inline(always)]
    fn sized<S: Simd>(self, simd: S, k: usize, width: usize) -> Result<Pack> {
        let Likelihood { model, terms, coefficients, cells, filtered, expected, .. } =
            self.likelihood;
        let of_chain = |entry: &dyn Fn(&Chain) -> f64| -> Pack {
            std::array::from_fn(|lane| self.chains[lane].as_ref().map_or(f64::NAN, entry))
        };
        let zero = Lanes::splat(simd, 0.0);
        let mut regimes = Regimes {
            simd,
            coefficients: Heap::filled(zero, k * (width - 1)),
            sharpness: Heap::filled(zero, k),
            transitions: Heap::filled(zero, k * k),
        };
        for j in 0..k {
            for (a, &i) in coefficients[j].iter().enumerate() {
                regimes.coefficients[j * (width - 1) + a] = Lanes::load(simd, &self.parameters[i]);
            }
            regimes.sharpness[j] =
                Lanes::load(simd, &self.parameters[model.variances[j]]).sqrt().recip();
            for to in 0..k {
                regimes.transitions[j * k + to] =
                    Lanes::load(simd, &of_chain(&|chain| chain.transitions[(j, to)]));
            }
        }
        let steps =
            |block: usize| -> Range<usize> { block * BLOCK..(*terms).min((block + 1) * BLOCK) };
        let rows = |steps: Range<usize>| &cells[steps.start * k * width..steps.end * k * width];
        let stationary: Vec<Pack> =
            (0..k).map(|j| of_chain(&|chain| chain.stationary[j])).collect();
        let (blocks, mut checkpoints, mut loglik) =
            (terms.div_ceil(BLOCK), stationary.clone(), zero);

        let (mut smoothed, mut ratios, mut counts) =
            (Heap::filled(zero, k), Heap::filled(zero, k), Heap::filled(zero, k));
        let (mut products, mut moves) =
            (Heap::filled(zero, k * triangle(width)), Heap::filled(zero, k * k));
        // Forwards through the blocks, and back again from the last.
        for turn in 0..2 * blocks - 1 {
            interrupt::check()?;
            let block = turn.min(2 * blocks - 2 - turn);
            let own =
                regimes.filter(rows(steps(block)), &checkpoints[block * k..], filtered, k, width);
            if turn < blocks {
                loglik = loglik + own;
                checkpoints.extend_from_slice(&filtered[(steps(block).len() - 1) * k..][..k]);
            }
            if turn + 1 < blocks {
                continue;
            }
            for t in steps(block).rev() {
                let (now, row) = (&filtered[t % BLOCK * k..][..k], rows(t..t + 1));
                for to in 0..k {
                    ratios[to] = smoothed[to] * regimes.predicted(now, to, k).recip();
                }
                for j in 0..k {
                    let (probability, mut later) =
                        (Lanes::load(simd, &now[j]), zero.constant(f64::from(t + 1 == *terms)));
                    for to in 0..k {
                        moves[j * k + to] = probability.mul_add(ratios[to], moves[j * k + to]);
                        later = regimes.transitions[j * k + to].mul_add(ratios[to], later);
                    }
                    smoothed[j] = probability * later;
                    counts[j] = counts[j] + smoothed[j];
                    let (row, products) =
                        (&row[j * width..][..width], &mut products[j * triangle(width)..]);
                    let residual = regimes.residual(j, row, width);
                    for a in 0..width {
                        let weighted = smoothed[j]
                            * if a + 1 < width { zero.constant(row[a]) } else { residual };
                        for b in 0..=a {
                            let other =
                                if b + 1 < width { zero.constant(row[b]) } else { residual };
                            products[triangle(a) + b] =
                                weighted.mul_add(other, products[triangle(a) + b]);
                        }
                    }
                }
            }
        }
        for j in 0..k {
            ratios[j] = smoothed[j] * regimes.predicted(&stationary, j, k).recip();
        }
        let [steps, products, moves, first] = [counts, products, moves, ratios]
            .map(|all| all.iter().map(|lanes| lanes.pack()).collect());
        *expected = Expected { steps, products, moves, first };
        Ok((-loglik + 0.5 * TAU.ln() * *terms as f64).pack())
    }
}
