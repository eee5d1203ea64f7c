//! One fitted candidate, and the verdict on it.

use std::ops::Range;

use crate::analysis::roots::inverse_roots;
use crate::arima::{Arima, ArimaSpec};
use crate::model::{Candidate, Estimate, Status};

pub const NEAR_UNIT_ROOT: &str = "near_unit_root";

/// An inverse root beyond this modulus is as good as a unit root.
const NEAR_UNIT: f64 = 0.99;
/// Two roots cancel if what is left of them has autocorrelations of about this size or less.
const CANCELLING: f64 = 0.1;

#[derive(Clone)]
pub struct Trial {
    pub spec: ArimaSpec,
    pub model: Arima,
    pub estimate: Estimate,
    pub criterion: f64,
    pub rejection: Option<&'static str>,
    pub weight: f64,
    /// Whether it came from a warm start, and may have a better optimum elsewhere.
    pub is_local: bool,
}

impl Trial {
    pub fn new(spec: ArimaSpec, model: Arima, estimate: Estimate, criterion: f64) -> Self {
        let rejection = match estimate.status {
            Status::Degenerate => None,
            Status::NotConverged => Some("not_converged"),
            _ => fault_in_roots(&model, &estimate.parameters),
        };
        Self { spec, model, estimate, criterion, rejection, weight: 0.0, is_local: false }
    }

    pub fn is_perfect(&self) -> bool {
        self.estimate.status == Status::Degenerate
    }

    pub fn is_sound(&self) -> bool {
        !self.is_perfect() && self.rejection.is_none()
    }

    /// By how much the criterion is better than that of a trial with other differences. Both
    /// likelihoods are cut to the same number of terms, so that units cancel.
    pub fn lead_over(&self, other: &Self) -> f64 {
        let terms = self.estimate.nobs.min(other.estimate.nobs) as f64;
        let cut = |Self { criterion, estimate, .. }: &Self| {
            criterion + 2.0 * estimate.loglik * (1.0 - terms / estimate.nobs as f64)
        };
        cut(other) - cut(self)
    }

    pub fn row(&self) -> Candidate {
        Candidate {
            description: self.spec.description(),
            criterion: self.criterion,
            loglik: self.estimate.loglik,
            free: self.model.parameters.free_count(),
            status: self.rejection.unwrap_or(self.estimate.status.name()).into(),
            weight: self.weight,
        }
    }
}

/// Ordinary and seasonal polynomials are judged each in its own lag, so that the verdict does not
/// depend on the period.
fn fault_in_roots(model: &Arima, parameters: &[f64]) -> Option<&'static str> {
    let orders = &model.orders;
    let roots = |range: &Range<usize>, sign: f64| {
        inverse_roots(&parameters[range.clone()].iter().map(|c| sign * c).collect::<Vec<_>>())
    };
    for (ar, ma) in [(&orders.ar, &orders.ma), (&orders.seasonal_ar, &orders.seasonal_ma)] {
        let (ar, ma) = (roots(ar, 1.0), roots(ma, -1.0));
        if ar.iter().chain(&ma).any(|root| root.norm_sqr() > NEAR_UNIT * NEAR_UNIT) {
            return Some(NEAR_UNIT_ROOT);
        }
        // The distance in the unit disc's own geometry: near its edge a small gap matters much.
        let cancel = |a: &nalgebra::Complex<f64>, b: &nalgebra::Complex<f64>| {
            (a - b).norm_sqr() < CANCELLING * CANCELLING * (1.0 - a.conj() * b).norm_sqr()
        };
        if ar.iter().any(|a| ma.iter().any(|b| cancel(a, b))) {
            return Some("cancelling_roots");
        }
    }
    None
}
