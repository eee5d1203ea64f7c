//! The moving average that has given autocovariances.

use super::Arma;
use super::second_order::require_variance;
use crate::Result;
use crate::analysis::roots::{Complex, from_inverse_roots, inverse_roots};
use crate::error::require;
use crate::limits::Limit;
use crate::linear::autocovariance::lagged_products;

const ORDER: Limit = Limit { what: "the order of the moving average", most: 1000 };

/// The one with no root inside the unit circle, whose autocovariances are zero after these.
pub fn moving_average_of(covariances: &[f64]) -> Result<Arma> {
    require_variance(covariances)?;
    let is_felt = |c: &f64| c.abs() > f64::EPSILON * covariances[0];
    let order = covariances.iter().rposition(is_felt).unwrap_or(0);
    ORDER.check(order)?;
    // The roots of the generating function come in mirrored pairs, which meet on the circle.
    let symmetric = (1..=2 * order).map(|k| -covariances[k.abs_diff(order)] / covariances[order]);
    let roots = inverse_roots(&symmetric.collect::<Vec<_>>());
    let (mut on_circle, mut kept): (Vec<Complex>, Vec<Complex>) =
        roots.into_iter().partition(|root| (root.norm() - 1.0).abs() < 1e-9);
    kept.retain(|root| root.norm() < 1.0);
    on_circle.sort_by(|a, b| a.arg().total_cmp(&b.arg()));
    kept.extend(on_circle.into_iter().step_by(2));
    let mut weights = vec![1.0];
    weights.extend(from_inverse_roots(&kept).into_iter().map(|c| -c));
    let products = lagged_products(&weights, &weights, order);
    let variance = covariances[0] / products[0];
    let is_met =
        |(product, c): (&f64, &f64)| (variance * product - c).abs() <= 1e-8 * covariances[0];
    require!(
        products.iter().zip(covariances).all(is_met),
        "no moving average of order {order} has these autocovariances, since their spectral \
         density is negative somewhere; include more lags, or estimate the model from data"
    );
    Arma::new(&[], &weights[1..], variance)
}
