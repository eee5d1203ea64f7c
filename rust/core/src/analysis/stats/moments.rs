//! The mean, shape and spread of a complete series.

use crate::Result;
use crate::analysis::base::probability::normal_margin;
use crate::analysis::base::{Centred, require_length, rolling};
use crate::linear::autocovariance::{self, long_run_variance};

/// The long-run variance from `lags` autocovariances, and that number. By default it comes from
/// the rule of Newey and West (1994), with the pilot of Hobijn, Franses and Ooms (2004).
pub fn long_run(centred: &[f64], lags: Option<usize>) -> Result<(f64, usize)> {
    let lags = lags.unwrap_or_else(|| {
        let n = centred.len() as f64;
        let pilot = autocovariance::sample(centred, n.powf(2.0 / 9.0) as usize);
        let total = 2.0 * pilot.iter().sum::<f64>() - pilot[0];
        let moment: f64 = pilot.iter().enumerate().map(|(lag, c)| 2.0 * lag as f64 * c).sum();
        ((1.1447 * ((moment / total).powi(2) * n).cbrt()) as usize).min(centred.len() - 1)
    });
    require_length(centred.len(), lags.saturating_add(1), &format!("{lags} lags"))?;
    Ok((long_run_variance(&autocovariance::sample(centred, lags)).max(0.0), lags))
}

/// The mean, its standard error under dependence, and the ends of its confidence interval.
pub fn mean(series: Vec<f64>, lags: Option<usize>, level: f64) -> Result<Vec<f64>> {
    require_length(series.len(), 2, "a standard error")?;
    let Centred { values, mean, .. } = Centred::new(series)?;
    let error = (long_run(&values, lags)?.0 / values.len() as f64).sqrt();
    let margin = normal_margin(level) * error;
    Ok(vec![mean, error, mean - margin, mean + margin])
}

/// The skewness and the excess kurtosis.
pub fn shape(centred: &Centred) -> [f64; 2] {
    let factor = centred.variance().sqrt().recip();
    let (mut cubes, mut fourths) = (0.0, 0.0);
    for z in centred.values.iter().map(|value| value * factor) {
        cubes += z * z * z;
        fourths += (z * z) * (z * z);
    }
    [cubes / centred.observed as f64, fourths / centred.observed as f64 - 3.0]
}

/// The root mean square of the `window` returns up to each one, or their standard deviation if
/// `demean`, scaled to `periods` steps. NaN until the window is full.
pub fn realised_volatility(
    returns: &[f64],
    window: usize,
    demean: bool,
    periods: f64,
) -> Result<Vec<f64>> {
    require_length(returns.len(), window, &format!("a window of {window}"))?;
    let unbiased = window as f64 / (window - 1) as f64;
    let mut volatility = vec![f64::NAN; window - 1];
    volatility.extend(rolling::moments(returns, window, |mean, variance| {
        (periods * if demean { unbiased * variance } else { variance + mean * mean }).sqrt()
    }));
    Ok(volatility)
}
