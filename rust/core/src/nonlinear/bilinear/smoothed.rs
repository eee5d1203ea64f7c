//! The likelihood of the same model with some noise added to each value.
//!
//! Where a weight exceeds one, an error in a shock grows from step to step. The true likelihood is
//! then a narrow spike among false optima. With noise the shocks are filtered rather than recovered,
//! which keeps errors small and the surface smooth. Shrinking the noise leads into the spike.

use super::likelihood::Feedback;
use crate::model::Regression;
use crate::numeric::{Arithmetic, Dual};

/// Derivatives carried in each pass.
const BATCH: usize = 4;
type Number = Dual<f64, BATCH>;

/// The negative log-likelihood without its constant, at the best variance. `noise` is relative to that.
pub fn evaluate(
    regression: &Regression,
    feedback: &Feedback,
    noise: f64,
    parameters: &[f64],
    gradient: &mut [f64],
) -> f64 {
    let mut value = f64::NAN;
    for (batch, slopes) in gradient[..feedback.shape.variance()].chunks_mut(BATCH).enumerate() {
        let seeded = |(i, &value): (usize, &f64)| Dual::seeded(value, i, batch * BATCH);
        let found = filter(
            regression,
            feedback,
            noise,
            &parameters.iter().enumerate().map(seeded).collect::<Vec<_>>(),
        );
        slopes.iter_mut().zip(found.slopes).for_each(|(to, from)| *to = from);
        value = found.value;
    }
    value
}

/// A Kalman filter whose state is the last shocks.
fn filter(
    regression: &Regression,
    Feedback { shape, factors }: &Feedback,
    noise: f64,
    parameters: &[Number],
) -> Number {
    let ((first, size), zero) = (shape.memory(), Number::plain(0.0));
    let log =
        |x: Number| Dual { value: x.value.ln(), slopes: x.slopes.map(|slope| slope / x.value) };
    let inner =
        |a: &[Number], b: &[Number]| a.iter().zip(b).fold(zero, |sum, (a, b)| a.mul_add(*b, sum));
    let (mut means, mut covariance) = (vec![zero; size], vec![zero; size * size]);
    let (mut weights, mut spread, mut squares, mut logs) =
        (means.clone(), means.clone(), zero, zero);
    for (t, &value) in regression.residual.iter().enumerate() {
        for (j, weight) in weights.iter_mut().enumerate() {
            let products = (0..shape.m).filter(|_| j < shape.s);
            let own = shape.ma().nth(j).map_or(zero, |i| parameters[i]);
            *weight = products.fold(own, |sum, i| {
                parameters[shape.product(i, j)].scale_add(factors[j][first + t - i - 1], sum)
            });
        }
        let linear = regression.columns.iter().zip(&regression.parameters);
        let error = linear
            .fold(inner(&weights, &means), |sum, (column, &i)| {
                parameters[i].scale_add(column[t], sum)
            })
            .taken_from(value);
        spread
            .iter_mut()
            .zip(covariance.chunks(size))
            .for_each(|(own, row)| *own = inner(row, &weights));
        let variance = inner(&weights, &spread) + Number::plain(1.0 + noise);
        let precision = variance.recip();
        (squares, logs) = ((error * precision).mul_add(error, squares), logs + log(variance));
        // Every shock moves down a place, and the new one comes first.
        let with_error = |i: usize| if i == 0 { Number::plain(1.0) } else { spread[i - 1] };
        for i in (0..size).rev() {
            let gain = with_error(i) * precision;
            means[i] = gain.mul_add(error, if i == 0 { zero } else { means[i - 1] });
            for j in (0..size).rev() {
                let before = if i.min(j) > 0 {
                    covariance[(i - 1) * size + j - 1]
                } else {
                    Number::plain(f64::from(i == j))
                };
                covariance[i * size + j] = before - gain * with_error(j);
            }
        }
    }
    log(squares).scale_add(0.5 * regression.residual.len() as f64, logs.scale_add(0.5, zero))
}
