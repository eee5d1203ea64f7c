//! Regression with seasonal ARIMA errors, by exact maximum likelihood, and the models that
//! share its filter.

mod adjoint;
mod auto;
mod averaged;
mod estimation;
mod filter;
mod forward;
mod gaps;
mod general;
mod interpolation;
mod kalman;
mod likelihood;
mod orders;
mod passes;
mod perfect;
mod process;
mod short;
mod spec;
pub(crate) mod starts;
mod structural;
mod transfer;
mod transform;

pub use auto::AutoArimaSpec;
pub use averaged::AveragedSpec;
pub use orders::{Orders, Term};
pub use spec::{ArimaSpec, NaiveSpec};
pub use structural::StructuralSpec;
pub use transfer::TransferSpec;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::Result;
use crate::error::require;
use crate::forecast::{Process, StateReader};
use crate::law::LawKind;
use crate::model::{Estimate, Filtered, Fixed, Model, Parameters, Series};
use crate::numeric::linalg::Matrix;
use process::ArimaProcess;
use transform::BoxCox;

#[derive(Clone)]
pub struct Arima {
    orders: Arc<Orders>,
    law: LawKind,
    transform: Option<BoxCox>,
    parameters: Parameters,
}

impl Arima {
    fn new(orders: Orders, law: LawKind, transform: Option<BoxCox>, fixed: &Fixed) -> Result<Self> {
        let names =
            orders.names().into_iter().chain(["sigma2".into()]).chain(law.parameter_names());
        let parameters = Parameters::new(names.collect(), fixed)?;
        let model = Self { orders: Arc::new(orders), law, transform, parameters };
        model.orders.check_held(&model.parameters)?;
        law.check_held(&model.parameters.held[model.shapes()])?;
        if let Some(variance) = model.parameters.held[model.variance()] {
            require!(variance > 0.0, "sigma2 is held at {variance}; a variance must be positive");
        }
        Ok(model)
    }

    /// The index of `sigma2`.
    fn variance(&self) -> usize {
        self.orders.count()
    }

    /// The parameters of the law.
    fn shapes(&self) -> Range<usize> {
        self.variance() + 1..self.parameters.count()
    }

    fn process(&self, parameters: &[f64]) -> Result<ArimaProcess> {
        ArimaProcess::new(self, parameters, true)
    }

    fn transformed<'a>(&self, values: &'a [f64]) -> Result<Cow<'a, [f64]>> {
        BoxCox::apply_if_any(self.transform, values)
    }
}

impl Model for Arima {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        let spare = usize::from(self.parameters.count() > 2 || self.orders.reach() > 0);
        self.orders.shortest_series(&self.parameters, (self.parameters.free_count() + spare).max(1))
    }

    fn estimate(&self, series: &Series, near: Option<&[f64]>) -> Result<Estimate> {
        let values = self.transformed(&series.values)?;
        let gaps = gaps::Gaps::new(&values, self.orders.differencing)?;
        let mut estimate = estimation::estimate(self, &values, &series.regressors, &gaps, near)?;
        if let Some(transform) = self.transform {
            let terms = (0..values.len()).filter(|&t| gaps.is_term(t, values[t]));
            estimate.loglik += terms.map(|t| transform.log_slope(series.values[t])).sum::<f64>();
        }
        Ok(estimate)
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        self.process(parameters)?
            .filter(series, &gaps::Gaps::new(&series.values, self.orders.differencing)?)
    }

    fn scores(&self, parameters: &[f64], series: &Series) -> Option<Result<Matrix>> {
        let values = self.transformed(&series.values);
        Some(
            values
                .and_then(|values| general::scores(self, parameters, &values, &series.regressors)),
        )
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        Ok(Box::new(self.process(parameters)?.started_from_zeros()?))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        Ok(Box::new(ArimaProcess::new(self, parameters, false)?.with_state(state)?))
    }

    fn interpolate(&self, parameters: &[f64], series: &Series) -> Option<Result<Vec<(f64, f64)>>> {
        Some(self.process(parameters).and_then(|process| process.interpolate(series)))
    }
}
