//! Closed-form estimators of ARMA coefficients.

use super::autocovariance;
use super::polynomial::step_up;
use crate::numeric::linalg::least_squares;
use crate::numeric::sums::dot;

/// The best linear predictor from `covariances.len() - 1` past values.
pub struct Levinson {
    pub coefficients: Vec<f64>,
    /// The partial autocorrelations at lags 1, 2, ...
    pub reflections: Vec<f64>,
    /// The mean squared errors of the predictors of order 0, 1, ...
    pub variances: Vec<f64>,
}

/// The Durbin-Levinson recursion. Once the prediction is perfect, further terms are zero.
pub fn levinson(covariances: &[f64]) -> Levinson {
    let order = covariances.len() - 1;
    let reversed: Vec<f64> = covariances.iter().rev().copied().collect();
    let mut coefficients = vec![0.0; order];
    let mut reflections = vec![0.0; order];
    let mut variances = vec![0.0; order + 1];
    variances[0] = covariances[0];
    for k in 0..order {
        if variances[k] <= 1e-15 * covariances[0] {
            break;
        }
        let unexplained = covariances[k + 1] - dot(&coefficients[..k], &reversed[order - k..]);
        reflections[k] = unexplained / variances[k];
        coefficients[k] = reflections[k];
        step_up(&mut coefficients, k);
        variances[k + 1] = variances[k] * (1.0 - reflections[k]) * (1.0 + reflections[k]);
    }
    Levinson { coefficients, reflections, variances }
}

/// Regresses a centred series on its values at `ar_lags` and, at `ma_lags`, on the residuals of
/// a Yule-Walker autoregression of order `long_order`. Returns the coefficients in that order,
/// or `None` if the series is too short or the regressors are collinear.
pub fn hannan_rissanen(
    centred: &[f64],
    ar_lags: &[usize],
    ma_lags: &[usize],
    long_order: usize,
) -> Option<Vec<f64>> {
    hannan_rissanen_by(centred, ar_lags, ma_lags, long_order, least_squares)
}

/// [`hannan_rissanen`] with the last regression left to `solve(columns, target)`.
pub fn hannan_rissanen_by<T>(
    centred: &[f64],
    ar_lags: &[usize],
    ma_lags: &[usize],
    long_order: usize,
    solve: impl FnOnce(&[&[f64]], &[f64]) -> Option<T>,
) -> Option<T> {
    let n = centred.len();
    let reach = ma_lags.iter().map(|lag| long_order + lag).chain(ar_lags.iter().copied());
    let first = reach.max().unwrap_or(0);
    if n <= first + ar_lags.len() + ma_lags.len() {
        return None;
    }
    let mut shocks = Vec::new();
    if !ma_lags.is_empty() {
        shocks = centred.to_vec();
        let long = levinson(&autocovariance::sample(centred, long_order));
        for (i, c) in long.coefficients.iter().enumerate() {
            shocks[i + 1..].iter_mut().zip(centred).for_each(|(shock, y)| *shock -= c * y);
        }
    }
    let values = ar_lags.iter().map(|lag| &centred[first - lag..n - lag]);
    let residuals = ma_lags.iter().map(|lag| &shocks[first - lag..n - lag]);
    solve(&values.chain(residuals).collect::<Vec<_>>(), &centred[first..])
}
