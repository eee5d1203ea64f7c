//! The exact likelihood when neither polynomial reaches beyond two lags.
//!
//! All that the past contributes is a state `s` of two numbers, with covariance `P`. The shocks are
//! `e - H s`, where `e` starts from zeros and `H` holds the response of the moving average. So the
//! likelihood is that of a ridge regression on `H`. One sweep finds the best `s`, and a second takes
//! the sum of squares and its gradient from there. Neither has a division, nor has to wait for gains
//! to settle, which near a unit root of the moving average they never do.

use super::adjoint::Centred;
use super::filter::LARGEST_VARIANCE;
use super::likelihood::Likelihood;
use super::passes::Sums;
use crate::numeric::{Arithmetic, Dual, Kernel, Lanes, Pack, Real, Simd};
use crate::{Result, interrupt};

/// Steps between two looks at whether the response has died away.
const BLOCK: usize = 32;
/// Beyond this sum of its squares, as at a double unit root, the regression loses too many digits.
const LARGEST_RESPONSE: f64 = 1e5;

/// The entries `00`, `10` and `11`.
type Symmetric<T> = [T; 3];
/// By `ar`, then by `ma`.
type Slopes<T> = [[T; 2]; 2];

#[inline(always)]
fn times<T: Arithmetic>(matrix: Symmetric<T>, vector: [T; 2]) -> [T; 2] {
    [
        matrix[0].mul_add(vector[0], matrix[1] * vector[1]),
        matrix[1].mul_add(vector[0], matrix[2] * vector[1]),
    ]
}

#[inline(always)]
fn inner<T: Arithmetic>(a: [T; 2], b: [T; 2]) -> T {
    a[0].mul_add(b[0], a[1] * b[1])
}

/// `P`, relative to the shock variance. NaN if there is no stationary law, or rounding would show.
#[inline(always)]
fn state_covariance<T: Real, const K: usize>(
    ar: [Dual<T, K>; 2],
    ma: [Dual<T, K>; 2],
) -> Symmetric<Dual<T, K>> {
    let (one, undefined) = (ar[0].constant(1.0), ar[0].value.constant(f64::NAN));
    let (rest, factors) =
        ((one - ar[1]).recip(), [one + ar[1], one - ar[1] - ar[0], one - ar[1] + ar[0]]);
    let mut pure = (factors[0] * factors[1] * factors[2] * rest).recip();
    for factor in factors {
        pure.value = factor.value.if_below(0.0, undefined, pure.value);
    }
    pure.value = pure.value.if_below(LARGEST_VARIANCE, pure.value, undefined);
    let (first, second) = (ma[0] * (ar[0] + ar[0] + ma[0]), ma[1] * (ar[1] + ar[1] + ma[1]));
    let cross = inner(ar, [ma[1], ma[0]]) + ma[0] * ma[1];
    let variance = (one + first + second + (ar[0] + ar[0]) * cross * rest) * pure;
    [
        variance - one,
        (ar[0] * ar[1]).mul_add(variance, cross) * rest,
        (ar[1] * ar[1]).mul_add(variance, second),
    ]
}

/// `H'H` for `n` steps, by doubling their number. `None` if it is too large.
#[inline(always)]
fn response_products<T: Real>(ma: [Dual<T, 2>; 2], n: usize) -> Option<Symmetric<Dual<T, 2>>> {
    let (zero, one) = (ma[0].constant(0.0), ma[0].constant(1.0));
    // The rows of the power of the matrix that moves the response on by a step.
    let (mut sums, mut power) = ([one, zero, zero], [[-ma[0], -ma[1]], [one, zero]]);
    for bit in (0..n.ilog2()).rev() {
        let moved = [times(sums, power[0]), times(sums, power[1])];
        sums = [
            sums[0] + inner(power[0], moved[0]),
            sums[1] + inner(power[1], moved[0]),
            sums[2] + inner(power[1], moved[1]),
        ];
        let columns = [[power[0][0], power[1][0]], [power[0][1], power[1][1]]];
        for row in &mut power {
            *row = [inner(*row, columns[0]).flushed(), inner(*row, columns[1]).flushed()];
        }
        if n >> bit & 1 == 1 {
            let (top, below) = (power[0][0], power[1][0]);
            sums = [
                top.mul_add(top, sums[0]),
                top.mul_add(below, sums[1]),
                below.mul_add(below, sums[2]),
            ];
            power = [[-inner(ma, [top, below]), -inner(ma, [power[0][1], power[1][1]])], power[0]];
        }
        if !sums[0].value.none_reach(LARGEST_RESPONSE) {
            return None;
        }
        if (power[0][0].value.abs() + power[1][0].value.abs()).none_reach(1e-20) {
            break;
        }
    }
    Some(sums)
}

/// Turns a series into shocks. Only the first `R` of each pair are in use.
#[derive(Clone, Copy)]
struct Inverse<T, const R: usize> {
    ar: [T; 2],
    /// With the sign changed.
    ma: [T; 2],
    ahead: [T; 2],
    /// The last outputs, the latest first.
    past: [T; 2],
}

impl<T: Real, const R: usize> Inverse<T, R> {
    /// Divides by the moving average alone.
    #[inline(always)]
    fn divided(&mut self, value: T) -> T {
        let older = if R > 1 { self.ma[1].mul_add(self.past[1], value) } else { value };
        self.past = [self.ma[0].mul_add(self.past[0], older), self.past[0]];
        self.past[0]
    }

    #[inline(always)]
    fn shock(&mut self, value: T) -> T {
        let rest = value - self.ahead[0];
        self.ahead = match R {
            1 => [self.ar[0] * value, self.ahead[1]],
            _ => [self.ar[0].mul_add(value, self.ahead[1]), self.ar[1] * value],
        };
        self.divided(rest)
    }
}

/// The first sweep. With `LEVEL`, a series of ones goes through it too.
#[derive(Clone, Copy)]
struct Start<T, const R: usize> {
    /// For the series and for the ones: the filter, `H'e`, and the product with the ones' shocks.
    filters: [Inverse<T, R>; 2],
    pulls: [[T; 2]; 2],
    products: [T; 2],
    response: Inverse<T, R>,
}

impl<S: Simd, const R: usize> Start<Lanes<S>, R> {
    #[inline(always)]
    fn sweep<const LEVEL: bool>(mut self, series: Centred<S>) -> Result<Self> {
        let (n, zero, mut t) = (series.values.len(), series.level.constant(0.0), 0);
        let mut is_alive = true;
        while t < n && (is_alive || LEVEL) {
            let end = n.min(t + interrupt::STRIDE);
            (self, t, is_alive) = zero.isolated(
                #[inline(always)]
                move || {
                    let (mut own, mut t, mut is_alive) = (self, t, is_alive);
                    while t < end && is_alive {
                        for t in t..end.min(t + BLOCK) {
                            own.observe::<LEVEL>(series.at(t));
                        }
                        t = end.min(t + BLOCK);
                        for past in &mut own.response.past {
                            *past = past.abs().if_below(1e-18, zero, *past);
                        }
                        is_alive = !(own.response.past[0].abs() + own.response.past[1].abs())
                            .none_reach(1e-18);
                    }
                    if LEVEL {
                        // By now the shocks of the ones are constant.
                        let (steady, mut sum) = (own.filters[1].past[0], zero);
                        for t in t..end {
                            sum = sum + own.filters[0].shock(series.at(t));
                        }
                        own.products = [
                            steady.mul_add(sum, own.products[0]),
                            steady * steady * (end - t) as f64 + own.products[1],
                        ];
                        t = end;
                    }
                    (own, t, is_alive)
                },
            );
            if t < n {
                interrupt::check()?;
            }
        }
        Ok(self)
    }

    #[inline(always)]
    fn observe<const LEVEL: bool>(&mut self, value: Lanes<S>) {
        let one = value.constant(1.0);
        let shocks =
            [self.filters[0].shock(value), if LEVEL { self.filters[1].shock(one) } else { one }];
        for i in 0..1 + usize::from(LEVEL) {
            for j in 0..R {
                self.pulls[i][j] = shocks[i].mul_add(self.response.past[j], self.pulls[i][j]);
            }
            if LEVEL {
                self.products[i] = shocks[i].mul_add(shocks[1], self.products[i]);
            }
        }
        self.response.divided(value.constant(-0.0));
    }
}

/// The second sweep: the sum of squared shocks, and minus half its derivatives by `ar` and `ma`.
/// Those of a shock are lags of the series and of the shocks, divided by the moving average.
#[inline(always)]
fn squares<S: Simd, const R: usize>(
    filter: Inverse<Lanes<S>, R>,
    series: Centred<S>,
) -> Result<(Lanes<S>, Slopes<Lanes<S>>)> {
    let (n, zero) = (series.values.len(), series.level.constant(0.0));
    let mut state = ([filter; 3], zero, [[zero; 2]; 2]);
    for start in (0..n).step_by(interrupt::STRIDE) {
        if start > 0 {
            interrupt::check()?;
        }
        state = zero.isolated(
            #[inline(always)]
            move || {
                let ([mut own, mut values, mut shocks], mut squares, mut slopes) = state;
                (values.ma, shocks.ma) = (own.ma, own.ma);
                for t in start..n.min(start + interrupt::STRIDE) {
                    let value = series.at(t);
                    let shock = own.shock(value);
                    squares = shock.mul_add(shock, squares);
                    for j in 0..R {
                        slopes[0][j] = shock.mul_add(values.past[j], slopes[0][j]);
                        slopes[1][j] = shock.mul_add(shocks.past[j], slopes[1][j]);
                    }
                    values.divided(value);
                    shocks.divided(shock);
                }
                ([own, values, shocks], squares, slopes)
            },
        );
    }
    Ok((state.1, state.2))
}

/// With `LEVEL`, the constant is the whole regression, and is profiled out here.
pub struct Short<'a, const R: usize, const LEVEL: bool> {
    pub likelihood: &'a Likelihood<'a>,
    pub parameters: &'a mut [Pack],
    pub gradient: &'a mut [Pack],
}

impl<const R: usize, const LEVEL: bool> Kernel for Short<'_, R, LEVEL> {
    /// With the information about any level; `None` if the general filter is needed.
    type Output = Result<Option<(Sums, f64)>>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self { likelihood, parameters, gradient } = self;
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        let ranges = [&likelihood.orders.ar, &likelihood.orders.ma];
        let mut duals = [[Dual::<_, 4>::plain(zero); 2]; 2];
        for side in 0..2 {
            for (j, i) in ranges[side].clone().enumerate() {
                (duals[side][j].value, duals[side][j].slopes[2 * side + j]) =
                    (Lanes::load(simd, &parameters[i]), one);
            }
        }
        let [ar, ma] = duals;
        let seeded = [
            Dual { value: ma[0].value, slopes: [one, zero] },
            Dual { value: ma[1].value, slopes: [zero, one] },
        ];
        let Some(products) = response_products(seeded, likelihood.terms) else { return Ok(None) };
        let (p, mut g) = (state_covariance(ar, ma), [Dual::plain(zero); 3]);
        for (wide, own) in g.iter_mut().zip(products) {
            *wide = Dual { value: own.value, slopes: [zero, zero, own.slopes[0], own.slopes[1]] };
        }
        // The columns of `I + H'H P`.
        let mut ridge = [times(g, [p[0], p[1]]), times(g, [p[1], p[2]])];
        (ridge[0][0].value, ridge[1][1].value) = (ridge[0][0].value + one, ridge[1][1].value + one);
        let determinant = ridge[0][0] * ridge[1][1] - ridge[0][1] * ridge[1][0];
        let (inverse, covariance) =
            (determinant.value.recip(), [p[0].value, p[1].value, p[2].value]);

        let filter = Inverse::<_, R> {
            ar: [ar[0].value, ar[1].value],
            ma: [-ma[0].value, -ma[1].value],
            ahead: [zero; 2],
            past: [zero; 2],
        };
        if LEVEL {
            parameters[0] = zero.pack();
        }
        let start = Start {
            filters: [filter; 2],
            pulls: [[zero; 2]; 2],
            products: [zero; 2],
            response: Inverse { past: [one, zero], ..filter },
        };
        let Start { pulls, products, .. } =
            start.sweep::<LEVEL>(likelihood.centred(simd, parameters))?;
        // The best state is `P` times these weights.
        let mut weights = pulls;
        for own in &mut weights {
            *own = [
                (ridge[1][1].value * own[0] - ridge[1][0].value * own[1]) * inverse,
                (ridge[0][0].value * own[1] - ridge[0][1].value * own[0]) * inverse,
            ];
        }
        let (mut best, mut information) = (weights[0], 0.0);
        if LEVEL {
            let (of_ones, unit) = (times(covariance, weights[1]), likelihood.data.columns[0][0]);
            let own = products[1] - inner(pulls[1], of_ones);
            let level = (products[0] - inner(pulls[0], of_ones)) * own.recip();
            best = [best[0] - level * weights[1][0], best[1] - level * weights[1][1]];
            (parameters[0], information) =
                ((level * unit.recip()).pack(), own.first() * unit * unit);
        }
        let ahead = times(covariance, best);
        let (shocks, slopes) =
            squares(Inverse { ahead, ..filter }, likelihood.centred(simd, parameters))?;
        let best = [Dual::plain(best[0]), Dual::plain(best[1])];
        let penalty = inner(best, times(p, best));
        let total = shocks + penalty.value;
        let precision = likelihood.precision(total);
        for side in 0..2 {
            for (j, i) in ranges[side].clone().enumerate() {
                let falls = penalty.slopes[2 * side + j] * 0.5 + slopes[side][j];
                gradient[i] =
                    (determinant.slopes[2 * side + j] * inverse * 0.5 - falls * precision).pack();
            }
        }
        Ok(Some((
            Sums { squares: total.pack(), log_determinant: determinant.value.ln().pack() },
            information,
        )))
    }
}
