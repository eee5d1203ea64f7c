//! Fractionally integrated ARMA models, and estimates of the memory parameter alone.

mod estimation;
mod exact;
mod fractional;
mod paths;
mod process;
pub mod semiparametric;
mod whittle;

pub use fractional::{Fractional, difference};

use std::sync::Arc;

use serde::Deserialize;

use crate::Result;
use crate::arima::Orders;
use crate::forecast::{Process, StateReader};
use crate::model::{Estimate, Filtered, Fixed, Model, Parameters, Recipe, Series};
use process::ArfimaProcess;

/// `"auto"` takes the exact likelihood up to this length.
const LONGEST_EXACT: usize = 4000;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Method {
    Auto,
    Exact,
    Whittle,
}

#[derive(Deserialize)]
pub struct ArfimaSpec {
    p: usize,
    q: usize,
    constant: bool,
    method: Method,
    fixed: Option<Fixed>,
}

impl ArfimaSpec {
    pub fn recipe(self) -> Result<Recipe> {
        // `d` has the place of a regressor.
        let orders = Orders::new([self.p, 0, self.q], [0; 4], Some(self.constant), &["d".into()])?;
        let names = orders.names().into_iter().chain(["sigma2".into()]).collect();
        let parameters = Parameters::new(names, &self.fixed.unwrap_or_default())?;
        let model = Arfima { orders, method: self.method, parameters };
        model.orders.check_held(&model.parameters)?;
        model.parameters.check_held(
            [model.d()],
            |d| d.abs() < 0.5,
            "between -0.5 and 0.5; difference the series for more",
        )?;
        model.parameters.check_held([model.variance()], |variance| variance > 0.0, "positive")?;
        Ok(Recipe::Model(Arc::new(model)))
    }
}

struct Arfima {
    orders: Orders,
    method: Method,
    parameters: Parameters,
}

impl Arfima {
    fn d(&self) -> usize {
        self.orders.ar.start - 1
    }

    fn variance(&self) -> usize {
        self.orders.count()
    }

    fn is_exact(&self, length: usize) -> bool {
        self.method == Method::Exact || self.method == Method::Auto && length <= LONGEST_EXACT
    }

    /// With a unit variance.
    fn fractional(&self, parameters: &[f64]) -> Fractional {
        let [ar, ma] =
            [&self.orders.ar, &self.orders.ma].map(|own| parameters[own.clone()].to_vec());
        Fractional { d: parameters[self.d()], ar, ma }
    }

    fn process(&self, parameters: &[f64]) -> Result<ArfimaProcess> {
        ArfimaProcess::new(
            self.fractional(parameters),
            self.orders.level(parameters),
            parameters[self.variance()],
        )
    }
}

impl Model for Arfima {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        2 * self.parameters.free_count() + 3
    }

    fn estimate(&self, series: &Series, near: Option<&[f64]>) -> Result<Estimate> {
        series.require_varying()?;
        estimation::estimate(self, &series.values, near)
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        self.process(parameters)?.advance(series)
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        Ok(Box::new(self.process(parameters)?))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        Ok(Box::new(self.process(parameters)?.with_state(state)?))
    }

    fn property(&self, name: &str, estimate: &Estimate, _: &[f64]) -> Option<Result<Vec<f64>>> {
        (name == "exact").then(|| Ok(vec![f64::from(self.is_exact(estimate.nobs))]))
    }
}
