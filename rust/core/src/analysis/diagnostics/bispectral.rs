//! Tests that the bicoherence is zero, as for a Gaussian series, or flat, as for a linear one.
//!
//! A linear filter leaves the bicoherence as it is, so the series is first whitened by an
//! autoregression, which removes the bias that peaks in the spectrum would cause. The chi-squared
//! laws of such statistics are poor at any usual length; the p-values come from resampling.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;

use super::{Outcome, Resampling, testable};
use crate::analysis::base::{Centred, Order, require_length};
use crate::analysis::bispectrum::Estimator;
use crate::analysis::estimators::Residuals;
use crate::numeric::sums::{mean, mean_square};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Null {
    Gaussian,
    Linear,
}

impl Null {
    pub const NAMES: [(&str, Self); 2] = [("gaussian", Self::Gaussian), ("linear", Self::Linear)];
}

/// The mean square of the root of the bicoherence inside the triangle: around zero for a Gaussian
/// null, and around its own mean for a linear one. The root has nearly the same variance at any
/// skewness.
fn departure(estimator: &Estimator, residuals: &[f64], null: Null) -> Result<f64> {
    let ordinates = estimator.ordinates(residuals)?;
    let inside = ordinates.iter().filter(|ordinate| estimator.is_inside(ordinate));
    let roots: Vec<f64> = inside.map(|ordinate| ordinate.bicoherence.sqrt()).collect();
    Ok(mean_square(&roots, if null == Null::Linear { mean(&roots) } else { 0.0 }))
}

pub fn bispectral(
    series: &[f64],
    null: Null,
    lags: Option<usize>,
    order: Order,
    draws: Resampling,
) -> Result<Outcome> {
    let n = series.len();
    require_length(n, 30, "a bispectral test")?;
    let lags = lags.unwrap_or(((n as f64).cbrt().round() as usize).clamp(4, 12));
    let Residuals { values: residuals, order } = Residuals::new(&testable(series)?, order)?;
    let (rows, estimator) = (residuals.len(), Estimator::new(lags, n)?);
    require_length(n, 2 * lags + 3 * order + 2, &format!("{lags} lags after order {order}"))?;
    let observed = departure(&estimator, &residuals, null)?;
    let mut noise = residuals;
    let [_, pvalue] = draws.tails(observed, |generator| {
        match null {
            Null::Gaussian => noise.fill_with(|| generator.sample(StandardNormal)),
            Null::Linear => noise.shuffle(generator),
        }
        // Whitened again, since under skewness the fit's errors move the third moments too. The
        // last values serve as the first lags, so that as many residuals come out.
        let wrapped = Centred::new([&noise[rows - order..], &noise].concat())?;
        match Residuals::new(&wrapped, Order::Given(order)) {
            Ok(again) => departure(&estimator, &again.values, null),
            Err(Error::Input(_)) => Ok(f64::NAN),
            Err(other) => Err(other),
        }
    })?;
    let statistic = rows as f64 * observed;
    Ok(Outcome { statistic, pvalue, nobs: rows, ..Outcome::default() }.at_lags(lags))
}
