//! The conditional mean: a level and an ARMA recursion that starts from zeros.

use super::history::History;
use super::layout::{Layout, Shape};
use crate::numeric::{Real, Storage};

// A row of history: the deviation from the level, the shock, one if the step lies inside the
// sample, then the shock's derivatives.
const DEVIATION: usize = 0;
const SHOCK: usize = 1;
const INSIDE: usize = 2;
const SLOPES: usize = 3;

#[derive(Clone)]
pub struct Mean<'a, T: Real, Sh: Shape> {
    shape: Sh,
    layout: &'a Layout,
    level: T,
    /// Indexed by slot.
    coefficients: <Sh::Storage as Storage>::Of<T>,
    pub history: History<T, Sh::Storage>,
    /// The derivatives of the last shock.
    pub slopes: <Sh::Storage as Storage>::Of<T>,
}

impl<'a, T: Real, Sh: Shape> Mean<'a, T, Sh> {
    #[inline(always)]
    pub fn new(shape: Sh, layout: &'a Layout, coefficients: &[T]) -> Self {
        let (sizes, zero) = (shape.sizes(), coefficients[0].constant(0.0));
        let slots = Sh::if_slopes(sizes.mean_slots());
        Self {
            shape,
            layout,
            level: if sizes.level == 1 { coefficients[0] } else { zero },
            coefficients: Sh::Storage::copied(&coefficients[..sizes.mean_slots()], zero),
            history: History::new(
                &Sh::Storage::filled(zero, SLOPES + slots),
                SLOPES + slots,
                sizes.mean_depth,
            ),
            slopes: Sh::Storage::filled(zero, slots),
        }
    }

    #[inline(always)]
    fn past(&self, lags: &[usize], term: usize) -> &[T] {
        self.history.row(if Sh::Storage::INLINE { 1 } else { lags[term] })
    }

    /// `deviation` less its prediction.
    #[inline(always)]
    fn unexplained(&self, mut deviation: T) -> T {
        let sizes = self.shape.sizes();
        for i in 0..sizes.ar {
            let past = self.past(&self.layout.ar_lags, i)[DEVIATION];
            deviation = (-self.coefficients[sizes.level + i]).mul_add(past, deviation);
        }
        for j in 0..sizes.ma {
            let past = self.past(&self.layout.ma_lags, j)[SHOCK];
            deviation = (-self.coefficients[sizes.level + sizes.ar + j]).mul_add(past, deviation);
        }
        deviation
    }

    /// Takes in the next value and returns its shock.
    #[inline(always)]
    pub fn observe(&mut self, value: f64) -> T {
        let deviation = self.level.constant(value) - self.level;
        let shock = self.unexplained(deviation);
        if Sh::SLOPES {
            self.differentiate();
        }
        self.record(deviation, shock);
        shock
    }

    /// Takes in the next shock and returns the value that it makes.
    #[inline(always)]
    pub fn generate(&mut self, shock: T) -> T {
        let deviation = -self.unexplained(-shock);
        self.record(deviation, shock);
        self.level + deviation
    }

    #[inline(always)]
    fn differentiate(&mut self) {
        let sizes = self.shape.sizes();
        let mut by_level = self.level.constant(-1.0);
        for i in 0..sizes.ar {
            let past = self.past(&self.layout.ar_lags, i);
            by_level = self.coefficients[sizes.level + i].mul_add(past[INSIDE], by_level);
            self.slopes[sizes.level + i] = -past[DEVIATION];
        }
        if sizes.level == 1 {
            self.slopes[0] = by_level;
        }
        let first_ma = sizes.level + sizes.ar;
        for j in 0..sizes.ma {
            self.slopes[first_ma + j] = -self.past(&self.layout.ma_lags, j)[SHOCK];
        }
        for j in 0..sizes.ma {
            let lag = if Sh::Storage::INLINE { 1 } else { self.layout.ma_lags[j] };
            let (past, weight) = (self.history.row(lag), -self.coefficients[first_ma + j]);
            for k in 0..sizes.mean_slots() {
                self.slopes[k] = weight.mul_add(past[SLOPES + k], self.slopes[k]);
            }
        }
    }

    #[inline(always)]
    fn record(&mut self, deviation: T, shock: T) {
        let sizes = self.shape.sizes();
        if sizes.mean_depth > 0 {
            let row = self.history.push();
            (row[DEVIATION], row[SHOCK], row[INSIDE]) = (deviation, shock, shock.constant(1.0));
            for k in 0..Sh::if_slopes(sizes.mean_slots()) {
                row[SLOPES + k] = self.slopes[k];
            }
        }
    }
}
