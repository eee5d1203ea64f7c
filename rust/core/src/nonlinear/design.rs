//! The regression of a series on a constant and on its own past, once for each regime.

use crate::error::require;
use crate::model::{Column, Parameters, Regression, Standardised};
use crate::numeric::sums::{mean_square, short_dot};
use crate::{Error, Result, interrupt};

/// A regime's parameters, the constant's and then one for each lag, and the steps that it explains.
pub struct Equation<'a> {
    pub parameters: &'a [usize],
    pub steps: &'a [usize],
}

/// The equations one after another in each column, less their held terms. `scale` is the root mean
/// square that least squares leaves, and the residual is in units of it.
pub struct Design {
    pub regression: Regression,
    pub scale: f64,
}

impl Design {
    pub fn new(values: &[f64], equations: &[Equation], parameters: &Parameters) -> Result<Self> {
        let column = |parameter: usize| -> Vec<f64> {
            let stretch = |equation: &Equation| -> Vec<f64> {
                match equation.parameters.iter().position(|&own| own == parameter) {
                    None => vec![0.0; equation.steps.len()],
                    Some(0) => vec![1.0; equation.steps.len()],
                    Some(lag) => equation.steps.iter().map(|t| values[t - lag]).collect(),
                }
            };
            equations.iter().flat_map(stretch).collect()
        };
        let users = |i: &usize| equations.iter().filter(|own| own.parameters.contains(i)).count();
        let mut linear: Vec<usize> = (0..parameters.count()).filter(|i| users(i) > 0).collect();
        // With the common ones last, a regime's own columns stay zero in the other regimes.
        linear.sort_by_key(users);
        let rounding = Standardised::rounding(values, 0);
        let mut target: Vec<f64> =
            equations.iter().flat_map(|own| own.steps).map(|&t| values[t]).collect();
        let mut columns = Vec::new();
        for parameter in linear {
            interrupt::check()?;
            let (name, values) = (&parameters.names[parameter], column(parameter));
            if let Some(held) = parameters.held[parameter] {
                target.iter_mut().zip(values).for_each(|(y, x)| *y -= held * x);
                continue;
            }
            let is_level = equations.iter().any(|own| own.parameters[0] == parameter);
            let rounding = if is_level { 64.0 * f64::EPSILON } else { rounding };
            columns.push(Column { parameter, name, values, rounding, is_constant: false });
        }
        let rows = target.len();
        let exact = "the series follows an exact pattern, which leaves this model nothing to \
                     explain; ARIMA continues such a series";
        let mut regression =
            Regression::new(target, columns, rows).map_err(|error| match error {
                Error::Input(_) => Error::Input(exact.into()),
                other => other,
            })?;
        let mut scale = mean_square(&regression.residual, 0.0).sqrt();
        if scale <= rounding {
            require!(parameters.free_count() == 0, "{exact}");
            scale = 1.0;
        }
        regression.residual.iter_mut().for_each(|value| *value /= scale);
        Ok(Self { regression, scale })
    }
}

/// `coefficients` are the constant and then one for each of `latest`, the last value first.
#[inline]
pub fn linear_prediction(coefficients: &[f64], latest: &[f64]) -> f64 {
    coefficients[0] + short_dot(&coefficients[1..], latest)
}
