//! An ARMA process with any roots.

use std::f64::consts::TAU;

use super::{DEGREE, LAGS};
use crate::analysis::roots::{Complex, from_inverse_roots, inverse_roots, is_on_circle};
use crate::analysis::stats::correlation::PARTIAL_LAGS;
use crate::error::require;
use crate::linear::autocovariance;
use crate::linear::differencing::Differencing;
use crate::linear::estimators::levinson;
use crate::linear::polynomial::{divide, product, to_reflections};
use crate::{Result, interrupt};

/// Both polynomials are kept as `1 - c[0] B - ...`, so the moving average has its signs turned.
#[derive(Debug, Clone)]
pub struct Arma {
    ar: Vec<f64>,
    ma: Vec<f64>,
    pub variance: f64,
}

/// Whether a polynomial has a root on the unit circle, and one inside it.
pub struct Place {
    pub on_circle: bool,
    pub inside: bool,
}

impl Place {
    fn of(c: &[f64]) -> Self {
        let (on, off): (Vec<_>, Vec<_>) =
            inverse_roots(c).into_iter().partition(|&root| is_on_circle(c, root));
        Self { on_circle: !on.is_empty(), inside: off.iter().any(|root| root.norm() > 1.0) }
    }
}

/// The value of `1 - c[0] z - ...` at a frequency in cycles per step.
pub fn transfer(c: &[f64], frequency: f64) -> Complex {
    let z = Complex::cis(-TAU * frequency.fract());
    1.0 - c.iter().rev().fold(Complex::default(), |sum, c| (sum + c) * z)
}

fn negated(c: &[f64]) -> Vec<f64> {
    c.iter().map(|c| 0.0 - c).collect()
}

fn terms(c: &[f64]) -> Vec<(usize, f64)> {
    (1..).zip(c.iter().copied()).filter(|term| term.1 != 0.0).collect()
}

/// Mirrors the roots that are inside the unit circle. Also returns the factor by which that
/// divides the squared modulus on the circle.
fn mirrored(c: &[f64]) -> (Vec<f64>, f64) {
    let (mut roots, mut factor) = (inverse_roots(c), 1.0);
    for root in roots.iter_mut().filter(|root| root.norm() > 1.0 && !is_on_circle(c, **root)) {
        factor *= root.norm_sqr();
        *root = root.conj().finv();
    }
    (if factor > 1.0 { from_inverse_roots(&roots) } else { c.to_vec() }, factor)
}

/// The power series of one lag polynomial over another.
fn ratio(above: &[f64], below: &[f64], lags: usize) -> Result<Vec<f64>> {
    LAGS.check(lags)?;
    let mut weights = [&[1.0], &negated(above)[..]].concat();
    weights.resize(lags + 1, 0.0);
    let terms = terms(below);
    require_modest(terms.len(), lags)?;
    divide(&mut weights, terms.into_iter());
    Ok(weights)
}

/// The shared recursions cannot be interrupted, so their work is kept within a second.
fn require_modest(terms: usize, lags: usize) -> Result<()> {
    let most = 200_000_000 / terms.max(1);
    require!(lags <= most, "with {terms} coefficients the limit is {most} lags; use fewer");
    Ok(())
}

impl Arma {
    /// From `1 - ar[0] B - ...` and `1 + ma[0] B + ...`.
    pub fn new(ar: &[f64], ma: &[f64], variance: f64) -> Result<Self> {
        DEGREE.check(ar.len().max(ma.len()))?;
        require!(
            ar.iter().chain(ma).all(|c| c.abs() <= 1e50),
            "a coefficient is above 1e50 in size; check the process"
        );
        Ok(Self { ar: ar.to_vec(), ma: negated(ma), variance })
    }

    /// Multiplies in seasonal polynomials, and the differences as unit roots.
    pub fn seasonal(&self, seasonal: &Self, differencing: Differencing) -> Result<Self> {
        let period = differencing.period;
        let ar_degree = self.ar.len() + seasonal.ar.len() * period + differencing.lost();
        DEGREE.check(ar_degree.max(self.ma.len() + seasonal.ma.len() * period))?;
        let spread = |c: &[f64]| {
            let mut spread = vec![0.0; c.len() * period];
            (1..).zip(c).for_each(|(k, &c)| spread[k * period - 1] = c);
            spread
        };
        let ar = product(&product(&self.ar, &spread(&seasonal.ar)), &differencing.coefficients());
        Ok(Self { ar, ma: product(&self.ma, &spread(&seasonal.ma)), variance: self.variance })
    }

    /// As [`Arma::new`] takes them.
    pub fn coefficients(&self) -> (Vec<f64>, Vec<f64>) {
        (self.ar.clone(), negated(&self.ma))
    }

    pub fn inverse_roots(&self) -> [Vec<Complex>; 2] {
        [inverse_roots(&self.ar), inverse_roots(&self.ma)]
    }

    pub fn places(&self) -> [Place; 2] {
        [Place::of(&self.ar), Place::of(&self.ma)]
    }

    /// Cancels the AR and MA inverse roots that lie within `tolerance` of each other, nearest
    /// first. Returns the rest, and the pairs that went.
    pub fn cancelled(&self, tolerance: f64) -> Result<(Self, Vec<[Complex; 2]>)> {
        let [ar, ma] = self.inverse_roots();
        let mut near = Vec::new();
        for i in 0..ar.len() {
            interrupt::check()?;
            let distances = (0..ma.len()).map(|j| ((ar[i] - ma[j]).norm(), i, j));
            near.extend(distances.filter(|pair| pair.0 <= tolerance));
        }
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [mut ar, mut ma] =
            [ar, ma].map(|roots| roots.into_iter().map(Some).collect::<Vec<_>>());
        let mut common = Vec::new();
        for (_, i, j) in near {
            if let (Some(first), Some(second)) = (ar[i], ma[j]) {
                common.push([first, second]);
                (ar[i], ma[j]) = (None, None);
            }
        }
        if common.is_empty() {
            return Ok((self.clone(), common));
        }
        let [ar, ma] = [ar, ma]
            .map(|left| from_inverse_roots(&left.into_iter().flatten().collect::<Vec<_>>()));
        Ok((Self { ar, ma, variance: self.variance }, common))
    }

    fn require_stationary(&self) -> Result<()> {
        require!(
            !Place::of(&self.ar).on_circle,
            "the process has an AR root on the unit circle, so it is not stationary; for the \
             differences of an ARIMA model use ARMA.from_model(model, differenced=True)"
        );
        Ok(())
    }

    /// The process with the same autocovariances and no root inside the unit circle.
    pub fn causal_invertible(&self) -> Result<Self> {
        self.require_stationary()?;
        let ((ar, below), (ma, above)) = (mirrored(&self.ar), mirrored(&self.ma));
        Ok(Self { ar, ma, variance: self.variance * above / below })
    }

    /// The weights of past shocks in the present value. Unit roots are allowed.
    pub fn psi_weights(&self, lags: usize) -> Result<Vec<f64>> {
        require!(
            !Place::of(&self.ar).inside,
            "the process is not causal, so it depends on future shocks; use causal_invertible first"
        );
        ratio(&self.ma, &self.ar, lags)
    }

    /// The weights of past values in the present shock.
    pub fn pi_weights(&self, lags: usize) -> Result<Vec<f64>> {
        let Place { on_circle, inside } = Place::of(&self.ma);
        require!(!on_circle, "an MA root is on the unit circle, so the pi weights do not converge");
        require!(!inside, "the process is not invertible; use causal_invertible first");
        ratio(&self.ar, &self.ma, lags)
    }

    pub fn acvf(&self, lags: usize) -> Result<Vec<f64>> {
        LAGS.check(lags)?;
        self.require_stationary()?;
        let (causal, factor) = mirrored(&self.ar);
        let (ar, ma) = (terms(&causal), terms(&negated(&self.ma)));
        require_modest(ar.len() + 2 * ma.len(), lags)?;
        let mut covariances = autocovariance::arma(&ar, &ma, lags, 0.0)?.0;
        // A decaying recursion sticks at the smallest numbers instead of reaching zero.
        let flushed = |c: f64| if c.abs() < f64::MIN_POSITIVE { 0.0 } else { c };
        covariances.iter_mut().for_each(|c| *c = flushed(*c) * self.variance / factor);
        require!(
            covariances[0] >= 0.0 && covariances[0].is_finite(),
            "the AR roots are too near the unit circle for the variance to be computed"
        );
        Ok(covariances)
    }

    /// With one at lag 0.
    pub fn pacf(&self, lags: usize) -> Result<Vec<f64>> {
        PARTIAL_LAGS.check(lags)?;
        let mut partials = if terms(&self.ma).is_empty() {
            // Exact, where the autocovariances of a persistent process would lose digits.
            let mut reflections = self.causal_invertible()?.ar;
            to_reflections(&mut reflections);
            reflections
        } else {
            let recursion = levinson(&Self { variance: 1.0, ..self.clone() }.acvf(lags)?);
            require!(
                recursion.variances[lags] > 1e-13 * recursion.variances[0],
                "the roots are too near the unit circle for partial autocorrelations to be computed"
            );
            recursion.reflections
        };
        partials.insert(0, 1.0);
        partials.resize(lags + 1, 0.0);
        Ok(partials)
    }

    /// At frequencies in cycles per step; its integral from -1/2 to 1/2 is the variance.
    pub fn spectral_density(&self, frequencies: &[f64]) -> Result<Vec<f64>> {
        self.require_stationary()?;
        let density = |(i, &frequency): (usize, &f64)| {
            interrupt::check_at(i)?;
            let [below, above] = [&self.ar, &self.ma].map(|c| transfer(c, frequency).norm_sqr());
            Ok(self.variance * above / below)
        };
        frequencies.iter().enumerate().map(density).collect()
    }
}
