//! Seasonal ARIMA by exact Gaussian maximum likelihood.

mod adjoint;
mod estimation;
mod filter;
mod likelihood;
mod orders;
mod perfect;
mod process;
mod scores;
pub(crate) mod starts;

pub use orders::{Orders, Term};

use crate::Result;
use crate::error::require;
use crate::forecast::Process;
use crate::model::{Estimate, Filtered, Model, Parameters};
use crate::numeric::linalg::Matrix;
use process::ArimaProcess;

pub struct Arima {
    orders: Orders,
    parameters: Parameters,
}

impl Arima {
    pub fn new(orders: Orders, fixed: &[(String, f64)]) -> Result<Self> {
        let mut names = orders.names();
        names.push("sigma2".into());
        let parameters = Parameters::new(names, fixed)?;
        orders.check_held(&parameters)?;
        if let Some(variance) = parameters.held[orders.count()] {
            require!(variance > 0.0, "sigma2 is held at {variance}; a variance must be positive");
        }
        Ok(Self { orders, parameters })
    }

    /// The index of `sigma2`.
    fn variance(&self) -> usize {
        self.orders.count()
    }
}

impl Model for Arima {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        self.orders.shortest_series(&self.parameters, self.parameters.free_count() + 1)
    }

    fn estimate(&self, series: &[f64]) -> Result<Estimate> {
        let differences = self.orders.differencing.apply(series);
        match perfect::fit(self, series, &differences) {
            Some(estimate) => Ok(estimate),
            None => estimation::estimate(self, differences),
        }
    }

    fn filter(&self, parameters: &[f64], series: &[f64]) -> Result<Filtered> {
        ArimaProcess::new(&self.orders, parameters)?.filter(series)
    }

    fn scores(&self, parameters: &[f64], series: &[f64]) -> Result<Matrix> {
        scores::scores(&self.orders, parameters, &self.orders.differencing.apply(series))
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        Ok(Box::new(ArimaProcess::new(&self.orders, parameters)?))
    }
}
