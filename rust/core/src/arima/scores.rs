//! The derivatives of the terms of the likelihood, for the covariances that need them.

use super::Orders;
use super::filter::{Gains, Observer, State};
use crate::Result;
use crate::numeric::linalg::Matrix;
use crate::numeric::{Dual, Heap};

/// The derivatives of each term of the log-likelihood, one pass for each parameter.
pub fn scores(orders: &Orders, parameters: &[f64], differences: &[f64]) -> Result<Matrix> {
    struct Scoring<'a> {
        centred: &'a [f64],
        state: State<f64, 1, Heap>,
        ones: State<f64, 1, Heap>,
        variance: f64,
        /// The scores of the level, of the coefficient and of the variance.
        terms: Vec<[f64; 3]>,
    }
    impl Observer<f64, 1, Heap> for Scoring<'_> {
        fn observe<const STEADY: bool>(&mut self, t: usize, gains: &Gains<f64, 1, Heap>) {
            let (innovation, weighted) = self.state.update::<STEADY>(self.centred[t], gains);
            let (one, _) = self.ones.update::<STEADY>(1.0, gains);
            let square = innovation * weighted;
            self.terms.push([
                one.value * weighted.value / self.variance,
                -0.5 * (square.slopes[0] / self.variance
                    + gains.variance.slopes[0] * gains.precision.value),
                0.5 * (square.value / self.variance - 1.0) / self.variance,
            ]);
        }
    }
    let level = orders.level(parameters);
    let centred: Vec<f64> = differences.iter().map(|value| value - level).collect();
    let variance = parameters[orders.count()];
    let mut scores = Matrix::zeros(parameters.len(), centred.len());
    for parameter in 0..parameters.len() {
        let mut duals: Vec<_> = parameters.iter().map(|&value| Dual::plain(value)).collect();
        duals[parameter].slopes[0] = 1.0;
        let gains = Gains::exact(orders, &duals)?;
        let (state, ones) = (State::new(&gains), State::new(&gains));
        let scoring = Scoring { centred: &centred, state, ones, variance, terms: Vec::new() };
        let (_, scoring) = gains.drive(centred.len(), scoring)?;
        for (t, [by_level, by_coefficient, by_variance]) in scoring.terms.into_iter().enumerate() {
            scores[(parameter, t)] = match parameter {
                _ if orders.coefficients().contains(&parameter) => by_coefficient,
                _ if parameter == orders.count() => by_variance,
                _ => by_level * orders.level_per_constant(),
            };
        }
    }
    Ok(scores)
}
