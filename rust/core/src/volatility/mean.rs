//! The conditional mean: a regression, a premium for risk, and ARMA errors that start from zeros.

use std::marker::PhantomData;

use super::family::{Family, Row};
use super::history::History;
use super::layout::{Layout, Shape};
use crate::numeric::{Real, Storage};

// A row of history: the deviation from the regression, the shock, then the derivatives of each.
const DEVIATION: usize = 0;
const SHOCK: usize = 1;
const SLOPES: usize = 2;

type Buffer<T, Sh> = <<Sh as Shape>::Storage as Storage>::Of<T>;

/// Each step is [`Self::locate`], then [`Self::observe`], [`Self::skip`] or [`Self::generate`].
pub struct Mean<'a, T: Real, Sh: Shape, F> {
    shape: Sh,
    layout: &'a Layout,
    /// Indexed by slot.
    coefficients: Buffer<T, Sh>,
    pub history: History<T, Sh::Storage>,
    /// This step's regression and premium.
    baseline: T,
    deviation_slopes: Buffer<T, Sh>,
    /// The derivatives of the last shock.
    pub slopes: Buffer<T, Sh>,
    family: PhantomData<F>,
}

impl<'a, T: Real, Sh: Shape, F: Family> Mean<'a, T, Sh, F> {
    #[inline(always)]
    pub fn new(shape: Sh, layout: &'a Layout, coefficients: &[T]) -> Self {
        let (places, zero) = (shape.places::<F>(), coefficients[0].constant(0.0));
        let width = SLOPES + places.of_deviation + places.of_shock;
        Self {
            shape,
            layout,
            coefficients: Sh::Storage::copied(&coefficients[..places.omega], zero),
            history: History::new(
                &Sh::Storage::filled(zero, width),
                width,
                shape.sizes().mean_depth,
            ),
            baseline: zero,
            deviation_slopes: Sh::Storage::filled(zero, places.of_deviation),
            slopes: Sh::Storage::filled(zero, places.of_shock),
            family: PhantomData,
        }
    }

    /// Sets this step's regression.
    #[inline(always)]
    pub fn locate(&mut self, regressors: Row) {
        let (sizes, zero) = (self.shape.sizes(), self.baseline.constant(0.0));
        self.baseline = if sizes.level == 1 { self.coefficients[0] } else { zero };
        for k in 0..self.shape.places::<F>().of_deviation {
            self.deviation_slopes[k] = zero.constant(if k < sizes.level { -1.0 } else { 0.0 });
        }
        for k in 0..sizes.regressors.min(regressors.len()) {
            self.baseline = self.baseline + self.coefficients[sizes.level + k] * regressors.get(k);
            if Sh::SLOPES {
                self.deviation_slopes[sizes.level + k] = zero.constant(-regressors.get(k));
            }
        }
    }

    /// Adds the premium on `risk`, whose derivatives are `factor` times `slopes`.
    #[inline(always)]
    pub fn add_premium(&mut self, risk: T, factor: T, slopes: &[T]) {
        let places = self.shape.places::<F>();
        let premium = self.coefficients[places.premium];
        self.baseline = premium.mul_add(risk, self.baseline);
        if Sh::SLOPES {
            self.deviation_slopes[places.premium] = -risk;
            for k in 0..places.of_deviation {
                self.deviation_slopes[k] =
                    (-premium * factor).mul_add(slopes[k], self.deviation_slopes[k]);
            }
        }
    }

    #[inline(always)]
    fn lag(lags: &[usize], term: usize) -> usize {
        if Sh::Storage::INLINE { 1 } else { lags[term] }
    }

    /// `deviation` less its prediction.
    #[inline(always)]
    fn unexplained(&self, mut deviation: T) -> T {
        let (sizes, places) = (self.shape.sizes(), self.shape.places::<F>());
        for i in 0..sizes.ar {
            let past = self.history.row(Self::lag(&self.layout.ar_lags, i))[DEVIATION];
            deviation = (-self.coefficients[places.ar + i]).mul_add(past, deviation);
        }
        for j in 0..sizes.ma {
            let past = self.history.row(Self::lag(&self.layout.ma_lags, j))[SHOCK];
            deviation = (-self.coefficients[places.ma + j]).mul_add(past, deviation);
        }
        deviation
    }

    #[inline(always)]
    pub fn prediction(&self) -> T {
        self.baseline - self.unexplained(self.baseline.constant(0.0))
    }

    /// Takes in the next value and returns its shock.
    #[inline(always)]
    pub fn observe(&mut self, value: f64) -> T {
        let deviation = self.baseline.constant(value) - self.baseline;
        let shock = self.unexplained(deviation);
        self.differentiate();
        self.record(deviation, shock);
        shock
    }

    /// Goes on without a value, as if it had equalled its prediction.
    #[inline(always)]
    pub fn skip(&mut self) {
        let zero = self.baseline.constant(0.0);
        self.deviation_slopes.fill(zero);
        self.differentiate();
        for k in 0..self.shape.places::<F>().of_deviation {
            (self.deviation_slopes[k], self.slopes[k]) = (-self.slopes[k], zero);
        }
        self.record(-self.unexplained(zero), zero);
    }

    /// Takes in the next shock and returns the value that it makes.
    #[inline(always)]
    pub fn generate(&mut self, shock: T) -> T {
        let deviation = -self.unexplained(-shock);
        self.record(deviation, shock);
        self.baseline + deviation
    }

    #[inline(always)]
    fn differentiate(&mut self) {
        let (sizes, places) = (self.shape.sizes(), self.shape.places::<F>());
        if !Sh::SLOPES {
            return;
        }
        // Adding to minus zero is free, which adding to zero is not.
        let nothing = self.baseline.constant(-0.0);
        for k in 0..places.of_shock {
            self.slopes[k] =
                if k < places.of_deviation { self.deviation_slopes[k] } else { nothing };
        }
        for i in 0..sizes.ar {
            let (past, weight) = (
                self.history.row(Self::lag(&self.layout.ar_lags, i)),
                -self.coefficients[places.ar + i],
            );
            self.slopes[places.ar + i] = self.slopes[places.ar + i] - past[DEVIATION];
            for k in 0..places.of_deviation {
                self.slopes[k] = weight.mul_add(past[SLOPES + k], self.slopes[k]);
            }
        }
        for j in 0..sizes.ma {
            let (past, weight) = (
                self.history.row(Self::lag(&self.layout.ma_lags, j)),
                -self.coefficients[places.ma + j],
            );
            self.slopes[places.ma + j] = self.slopes[places.ma + j] - past[SHOCK];
            for k in 0..places.of_shock {
                self.slopes[k] =
                    weight.mul_add(past[SLOPES + places.of_deviation + k], self.slopes[k]);
            }
        }
    }

    #[inline(always)]
    fn record(&mut self, deviation: T, shock: T) {
        let places = self.shape.places::<F>();
        if self.shape.sizes().mean_depth > 0 {
            let row = self.history.push();
            (row[DEVIATION], row[SHOCK]) = (deviation, shock);
            for k in 0..places.of_deviation {
                row[SLOPES + k] = self.deviation_slopes[k];
            }
            for k in 0..places.of_shock {
                row[SLOPES + places.of_deviation + k] = self.slopes[k];
            }
        }
    }
}
