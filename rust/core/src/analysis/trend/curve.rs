//! A polynomial trend plus harmonics, by least squares.

use std::ops::Range;

use super::regressors::Harmonics;
use crate::analysis::base::{Centred, Regression, require_length};
use crate::limits::Limit;
use crate::{Result, interrupt};

const DEGREE: Limit = Limit { what: "the degree of the trend", most: 15 };

pub struct Curve {
    /// In powers of the time scaled to run from -1 to 1, since raw powers are ill-conditioned.
    pub polynomial: Vec<f64>,
    pub middle: f64,
    pub harmonics: Harmonics,
    pub amplitudes: Vec<f64>,
}

impl Curve {
    pub fn fit(series: Vec<f64>, degree: usize, harmonics: Harmonics) -> Result<Self> {
        DEGREE.check(degree)?;
        let (n, width) = (series.len(), degree + 1 + harmonics.columns);
        require_length(n, width, &format!("{width} coefficients"))?;
        let (centred, middle) = (Centred::new(series)?, 0.5 * (n - 1).max(1) as f64);
        let value = |column: usize, t: usize| match column.checked_sub(degree + 1) {
            Some(wave) => harmonics.value(wave, t),
            None => (t as f64 / middle - 1.0).powi(column as i32),
        };
        let mut regression = Regression::empty(width);
        for start in (0..n).step_by(interrupt::STRIDE) {
            let times = start..n.min(start + interrupt::STRIDE);
            let columns: Vec<Vec<f64>> = (0..width)
                .map(|column| times.clone().map(|t| value(column, t)).collect())
                .collect();
            regression.add_rows(columns.iter().map(Vec::as_slice), &centred.values[times])?;
        }
        let mut polynomial = regression.coefficients()?;
        let amplitudes = polynomial.split_off(degree + 1);
        polynomial[0] += centred.mean;
        Ok(Self { polynomial, middle, harmonics, amplitudes })
    }

    pub fn trend(&self, times: Range<usize>) -> Vec<f64> {
        let at = |u: f64| self.polynomial.iter().rev().fold(0.0, |sum, c| sum * u + c);
        times.map(|t| at(t as f64 / self.middle - 1.0)).collect()
    }

    pub fn season(&self, times: Range<usize>) -> Result<Vec<f64>> {
        let at = |t: usize| {
            interrupt::check_at(t)?;
            let waves = self.amplitudes.iter().enumerate();
            Ok(waves.fold(0.0, |sum, (column, c)| sum + c * self.harmonics.value(column, t)))
        };
        times.map(at).collect()
    }

    /// Those of 1, t, t^2, ..., then of the harmonics.
    pub fn coefficients(&self) -> Vec<f64> {
        let mut powers = vec![0.0; self.polynomial.len()];
        for c in self.polynomial.iter().rev() {
            for k in (1..powers.len()).rev() {
                powers[k] = powers[k - 1] / self.middle - powers[k];
            }
            powers[0] = c - powers[0];
        }
        [powers, self.amplitudes.clone()].concat()
    }
}
