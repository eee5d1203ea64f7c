//! Whittle's likelihood, which takes the periodogram's ordinates to be independent and exponential.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex64;

use super::Arfima;
use crate::analysis::spectral::power;
use crate::numeric::{
    Arithmetic, Heap, Kernel, Lanes, LogProduct, Pack, Real, Simd, Storage, dispatch,
};
use crate::optimize::{Objective, Spread};
use crate::{Result, interrupt};

pub struct Ordinate {
    pub height: f64,
    /// In radians.
    pub frequency: f64,
    /// The logarithm of the squared gain of a difference.
    pub log_gain: f64,
    turn: Complex64,
}

/// The periodogram of a centred series, at the first `most` frequencies between 0 and a half.
pub fn ordinates(centred: Vec<f64>, most: usize) -> Vec<Ordinate> {
    let n = centred.len();
    let ordinate = |(j, power): (usize, f64)| {
        let half = Complex64::cis(PI * j as f64 / n as f64);
        Ordinate {
            height: power / n as f64,
            frequency: TAU * j as f64 / n as f64,
            log_gain: 2.0 * (2.0 * half.im).ln(),
            turn: half * half,
        }
    };
    power(centred)
        .into_iter()
        .enumerate()
        .skip(1)
        .take(most.min((n - 1) / 2))
        .map(ordinate)
        .collect()
}

pub struct Whittle<'a> {
    pub model: &'a Arfima,
    pub ordinates: Vec<Ordinate>,
    /// The likelihood is scaled to this many terms.
    pub length: usize,
    pub variance: Option<f64>,
    pub passes: usize,
}

impl Objective for Whittle<'_> {
    fn evaluate(
        &mut self,
        parameters: &mut [Pack],
        _: Spread,
        gradient: &mut [Pack],
    ) -> Result<Pack> {
        self.passes += 1;
        dispatch(Pass { likelihood: self, parameters, gradient })
    }

    fn passes(&self) -> usize {
        self.passes
    }
}

struct Pass<'a> {
    likelihood: &'a Whittle<'a>,
    parameters: &'a mut [Pack],
    gradient: &'a mut [Pack],
}

impl Kernel for Pass<'_> {
    type Output = Result<Pack>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Pack> {
        let Whittle { model, ref ordinates, length, variance, .. } = *self.likelihood;
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        let mut values = Heap::filled(zero, self.parameters.len());
        for (value, pack) in values.iter_mut().zip(&*self.parameters) {
            *value = Lanes::load(simd, pack);
        }
        // For each parameter, the sums of the derivative of the log density, plain and times the ratio.
        let mut sums = Heap::filled([zero; 2], values.len());
        let (mut ratios, mut logs, mut gains, mut weighted_gains) =
            (zero, LogProduct::new(zero), 0.0, zero);
        let (d, polynomials) =
            (values[model.d()], [(model.orders.ar.clone(), -1.0), (model.orders.ma.clone(), 1.0)]);
        for (j, ordinate) in ordinates.iter().enumerate() {
            interrupt::check_at(j)?;
            let (mut parts, mut powers) = ([[one, zero]; 2], [one; 2]);
            for (side, (own, sign)) in polynomials.iter().enumerate() {
                let (mut turn, [re, im]) = (ordinate.turn * sign, &mut parts[side]);
                for i in own.clone() {
                    (*re, *im) = (
                        values[i].mul_add(one.constant(turn.re), *re),
                        values[i].mul_add(one.constant(turn.im), *im),
                    );
                    turn *= ordinate.turn;
                }
                powers[side] = re.mul_add(*re, *im * *im);
            }
            let both = (powers[0] * powers[1]).recip();
            let inverses = [both * powers[1], both * powers[0]];
            let ratio = (d * ordinate.log_gain).exp() * (powers[0] * inverses[1]) * ordinate.height;
            logs.include(powers[1] * inverses[0], j);
            (ratios, gains) = (ratios + ratio, gains + ordinate.log_gain);
            weighted_gains = weighted_gains + ratio * ordinate.log_gain;
            for (side, (own, _)) in polynomials.iter().enumerate() {
                let (mut turn, [re, im]) = (ordinate.turn * 2.0, parts[side]);
                for i in own.clone() {
                    let slope = (re * turn.re + im * turn.im) * inverses[side];
                    sums[i] = [sums[i][0] + slope, slope.mul_add(ratio, sums[i][1])];
                    turn *= ordinate.turn;
                }
            }
        }
        sums[model.d()] = [one.constant(-gains), -weighted_gains];
        let (count, half) = (ordinates.len() as f64, 0.5 * length as f64);
        let variance = match variance {
            Some(held) => one.constant(held),
            None => ratios * count.recip(),
        };
        self.parameters[model.variance()] = variance.pack();
        for (slopes, [plain, weighted]) in self.gradient.iter_mut().zip(sums) {
            *slopes = ((plain - weighted * variance.recip()) * (half / count)).pack();
        }
        let mean = (logs.total() - d * gains + ratios * variance.recip()) * count.recip();
        Ok(((mean + (variance * TAU).ln()) * half).pack())
    }
}
