//! The laws that test statistics and bands are read against.

use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::gamma_ur;

use crate::law::Law;
use crate::numeric::calculus::root;

/// The probability that a chi-squared variable exceeds `x`.
pub fn chi_squared_tail(x: f64, df: f64) -> f64 {
    if x <= 0.0 { 1.0 } else { gamma_ur(0.5 * df, 0.5 * x.min(f64::MAX)) }
}

/// The probability that an F variable exceeds `x`.
pub fn f_tail(x: f64, df: f64, df_denominator: f64) -> f64 {
    let share = df_denominator / (df_denominator + df * x.max(0.0));
    checked_beta_reg(0.5 * df_denominator, 0.5 * df, share).unwrap_or(f64::NAN)
}

/// The value that a chi-squared variable exceeds with probability `tail`.
pub fn chi_squared_point(tail: f64, df: f64) -> f64 {
    root(|log| tail - chi_squared_tail(log.exp(), df), -80.0, (2.0 * df + 200.0).ln()).exp()
}

/// The standard errors that a normal interval with coverage `level` reaches to each side.
pub fn normal_margin(level: f64) -> f64 {
    -Law::Normal.quantile(0.5 * (1.0 - level))
}
