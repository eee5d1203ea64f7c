//! The weighted sums around one point, and the mean or line that they give.
//!
//! Distances are in bandwidths, and an observation at the point itself has weight one. Arrays
//! have a constant size `N`, which for up to three regressors is their number.

use super::tree::Tree;
use super::{Kernel, Method};
use crate::numeric::{self, Arithmetic, LANES, Lanes, Pack, Real, Simd, dispatch};

/// Beyond this a Gaussian weight is below 3e-18.
const CUTOFF: f64 = 9.0;
/// Across a box this wide, a Gaussian weight is a polynomial to about 13 digits.
const SMOOTH: f64 = 1.5;
/// With less weight than one Gaussian observation five bandwidths away, no point is near.
const LEAST_WEIGHT: f64 = 3.726_653_172_078_671e-6;
/// A regressor that varies by less than this share has no local slope.
const FLAT: f64 = 1e-9;

/// How observations are weighted.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    pub tree: &'a Tree,
    pub kernel: Kernel,
    pub method: Method,
    /// The reciprocals of the bandwidths.
    pub stretches: &'a [f64],
}

/// Sums of weights times the distances `u`, the target `y` and their products.
#[derive(Clone, Copy)]
pub struct Sums<T, const N: usize> {
    weight: T,
    y: T,
    u: [T; N],
    uy: [T; N],
    /// The lower triangle.
    uu: [[T; N]; N],
}

/// The estimate at a point is `mean + step`.
pub struct Local<const N: usize> {
    /// The weighted mean of the centred target.
    pub mean: f64,
    /// The rise of the local line from the weighted centre of the observations to the point.
    pub step: f64,
    /// The squared distance between those two, in local standard deviations.
    pub remoteness: f64,
    pub weight: f64,
    /// For each bandwidth moved; NaN where there is none.
    pub slopes: [f64; N],
}

impl<T: Copy, const N: usize> Sums<T, N> {
    #[inline(always)]
    fn filled(zero: T) -> Self {
        Self { weight: zero, y: zero, u: [zero; N], uy: [zero; N], uu: [[zero; N]; N] }
    }
}

impl<const N: usize> Sums<f64, N> {
    /// With one more observation, at the point itself.
    pub fn including(self, target: f64) -> Self {
        Self { weight: self.weight + 1.0, y: self.y + target, ..self }
    }
}

impl Window<'_> {
    #[inline(always)]
    fn dimensions<const N: usize>(&self) -> usize {
        if N <= 3 { N } else { self.tree.dimensions.min(N) }
    }

    /// The next packs from `node` on that carry weight at `point`, and which of their
    /// observations is `without`, if any.
    #[inline(always)]
    fn next_packs<const N: usize>(
        &self,
        node: &mut usize,
        point: &[f64; N],
        without: Option<usize>,
    ) -> Option<(&[Pack], usize)> {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        while let Some(own) = self.tree.nodes.get(*node) {
            let (at, sides) = (*node, self.tree.bounds(*node));
            let (mut squares, mut widest, mut ends) = (0.0, 0.0, [0.0; 2]);
            for j in 0..self.dimensions::<N>() {
                let stretch = self.stretches[j];
                ends = [(sides[j][0] - point[j]) * stretch, (sides[j][1] - point[j]) * stretch];
                let gap = larger(larger(ends[0], -ends[1]), 0.0);
                (squares, widest) = (squares + gap * gap, larger(widest, gap));
            }
            let (beyond, smooth) = match self.kernel {
                Kernel::Gaussian => (squares > CUTOFF * CUTOFF, ends[1] - ends[0] <= SMOOTH),
                Kernel::Epanechnikov => (widest >= 1.0, ends[0] > -1.0 && ends[1] < 1.0),
            };
            let omitted = without.filter(|place| own.rows.contains(place));
            *node = own.next;
            if beyond {
                continue;
            } else if N == 1 && smooth && omitted.is_none() {
                return Some((self.tree.stand_ins(at), usize::MAX));
            } else if own.next == at + 1 {
                let omitted = omitted.map_or(usize::MAX, |place| place - own.rows.start);
                return Some((self.tree.observations(at), omitted));
            }
            *node = at + 1;
        }
        None
    }

    /// The sums at a centred point, leaving out the observation at the place `without`.
    pub fn sums<const N: usize>(&self, point: &[f64; N], without: Option<usize>) -> Sums<f64, N> {
        dispatch(Summation { window: *self, point, without })
    }

    /// `None` if no observation is near.
    pub fn solve<const N: usize>(&self, sums: &Sums<f64, N>) -> Option<Local<N>> {
        if sums.weight.is_nan() || sums.weight < LEAST_WEIGHT {
            return None;
        }
        let (d, share) = (self.dimensions::<N>(), sums.weight.recip());
        let (mean, weight, slopes) = (sums.y * share, sums.weight, [f64::NAN; N]);
        let mut local = Local { mean, step: 0.0, remoteness: 0.0, weight, slopes };
        if self.method == Method::NadarayaWatson {
            return Some(local);
        }
        // Elimination on the weighted covariances, passing over any regressor that adds nothing.
        let centre = sums.u.map(|sum| sum * share);
        let (mut lower, mut pivots) = ([[0.0; N]; N], [0.0; N]);
        let (mut offsets, mut rises) = (centre, [0.0; N]);
        for i in 0..d {
            let mut rest = [0.0; N];
            rises[i] = sums.uy[i] * share - centre[i] * mean;
            for j in 0..=i {
                let explained: f64 = (0..j).map(|k| rest[k] * lower[j][k]).sum();
                rest[j] = sums.uu[i][j] * share - centre[i] * centre[j] - explained;
                if j < i {
                    lower[i][j] = rest[j] * pivots[j];
                    offsets[i] -= lower[i][j] * offsets[j];
                    rises[i] -= lower[i][j] * rises[j];
                }
            }
            let usual = (self.tree.scales[i] * self.stretches[i]).min(1.0).powi(2);
            if rest[i] > FLAT * (sums.uu[i][i] * share + usual) {
                pivots[i] = rest[i].recip();
            }
            local.step -= offsets[i] * rises[i] * pivots[i];
            local.remoteness += offsets[i] * offsets[i] * pivots[i];
        }
        for i in (0..d).rev().filter(|&i| pivots[i] > 0.0) {
            let later = (i + 1..d).filter(|&k| pivots[k] > 0.0);
            let carried: f64 = later.map(|k| lower[k][i] * local.slopes[k]).sum();
            local.slopes[i] = rises[i] * pivots[i] - carried;
        }
        Some(local)
    }

    /// The slopes of the weighted mean `local`, as its weights move with the point.
    pub fn mean_slopes<const N: usize>(&self, point: &[f64; N], local: &Local<N>) -> [f64; N] {
        let (d, mut node, mut slopes) = (self.dimensions::<N>(), 0, [0.0; N]);
        while let Some((packs, _)) = self.next_packs(&mut node, point, None) {
            for group in packs.chunks_exact(d + 2) {
                for lane in 0..LANES {
                    // The weight along each regressor, and its derivative by the point.
                    let mut factors = [(1.0, 0.0); N];
                    for j in 0..d {
                        let u = (group[j][lane] - point[j]) * self.stretches[j];
                        factors[j] = match self.kernel {
                            Kernel::Gaussian => ((-0.5 * u * u).exp(), u * (-0.5 * u * u).exp()),
                            Kernel::Epanechnikov if u.abs() < 1.0 => (1.0 - u * u, 2.0 * u),
                            Kernel::Epanechnikov => (0.0, 0.0),
                        };
                    }
                    let excess = group[d + 1][lane] - local.mean * group[d][lane];
                    for j in 0..d {
                        let factor = |k: usize| if k == j { factors[k].1 } else { factors[k].0 };
                        slopes[j] += (0..d).map(factor).product::<f64>() * excess;
                    }
                }
            }
        }
        slopes.map(|slope| slope / local.weight)
    }
}

struct Summation<'a, const N: usize> {
    window: Window<'a>,
    point: &'a [f64; N],
    without: Option<usize>,
}

impl<const N: usize> numeric::Kernel for Summation<'_, N> {
    type Output = Sums<f64, N>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        const LANE_NUMBERS: Pack = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        let Self { window, point, without } = self;
        let (d, zero) = (window.dimensions::<N>(), Lanes::splat(simd, 0.0));
        let (mut sums, mut node, mut u) = (Sums::<_, N>::filled(zero), 0, [zero; N]);
        let stretches = &window.stretches[..d];
        while let Some((packs, omitted)) = window.next_packs(&mut node, point, without) {
            for (i, group) in packs.chunks_exact(d + 2).enumerate() {
                for j in 0..d {
                    u[j] = (Lanes::load(simd, &group[j]) - point[j]) * stretches[j];
                }
                let mut weight = weight(window.kernel, &u[..d], zero);
                if i == omitted / LANES {
                    let apart = Lanes::load(simd, &LANE_NUMBERS) - (omitted % LANES) as f64;
                    weight = apart.abs().if_below(0.5, zero, weight);
                }
                let count = weight * Lanes::load(simd, &group[d]);
                let target = weight * Lanes::load(simd, &group[d + 1]);
                (sums.weight, sums.y) = (sums.weight + count, sums.y + target);
                if window.method == Method::LocalLinear {
                    for j in 0..d {
                        let moment = count * u[j];
                        sums.u[j] = sums.u[j] + moment;
                        sums.uy[j] = target.mul_add(u[j], sums.uy[j]);
                        for k in 0..=j {
                            sums.uu[j][k] = moment.mul_add(u[k], sums.uu[j][k]);
                        }
                    }
                }
            }
        }
        let mut totals = Sums::filled(0.0);
        (totals.weight, totals.y) = (total(sums.weight), total(sums.y));
        for j in 0..d {
            (totals.u[j], totals.uy[j]) = (total(sums.u[j]), total(sums.uy[j]));
            for k in 0..=j {
                totals.uu[j][k] = total(sums.uu[j][k]);
            }
        }
        totals
    }
}

#[inline(always)]
fn weight<T: Real>(kernel: Kernel, distances: &[T], zero: T) -> T {
    if kernel == Kernel::Gaussian {
        let mut squares = zero;
        for &u in distances {
            squares = u.mul_add(u, squares);
        }
        // Well past the cutoff, so that no stand-in is cut; without it products go subnormal.
        return squares.if_below(2.0 * CUTOFF * CUTOFF, (squares * -0.5).exp(), zero);
    }
    let mut product = zero + 1.0;
    for &u in distances {
        let square = u * u;
        product = square.if_below(1.0, (-square).mul_add(product, product), zero);
    }
    product
}

#[inline(always)]
fn total<S: Simd>(lanes: Lanes<S>) -> f64 {
    let [a, b, c, d, e, f, g, h] = lanes.pack();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
