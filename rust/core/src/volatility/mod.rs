//! Conditional variance models. A mean, a variance family and a law are independent parts, which
//! one loop in [`recursion`] puts together.

mod egarch;
mod estimation;
mod family;
mod garch;
mod history;
mod layout;
mod likelihood;
mod mean;
mod process;
mod recursion;
mod search;

use std::marker::PhantomData;
use std::sync::Arc;

use crate::arima::Orders;
use crate::error::require;
use crate::forecast::Process;
use crate::law::LawKind;
use crate::model::{Estimate, Filtered, Model, Parameters};
use crate::numeric::linalg::Matrix;
use crate::optimize::Polynomial;
use crate::{Error, Result, limits};
use family::Family;
use layout::Layout;
use process::VolatilityProcess;

pub struct Specification<'a> {
    pub mean: Orders,
    pub shock_lags: usize,
    pub variance_lags: usize,
    pub law: LawKind,
    pub fixed: &'a [(String, f64)],
}

/// The model of the family with this name.
pub fn model(family: &str, specification: Specification) -> Result<Arc<dyn Model>> {
    Ok(match family {
        "GARCH" => Arc::new(Volatility::<garch::Garch<false>>::new(specification)?),
        "GJR" => Arc::new(Volatility::<garch::Garch<true>>::new(specification)?),
        "EGARCH" => Arc::new(Volatility::<egarch::Egarch>::new(specification)?),
        _ => return Err(Error::Input(format!("there is no variance family {family}"))),
    })
}

struct Volatility<F> {
    layout: Layout,
    parameters: Parameters,
    family: PhantomData<F>,
}

impl<F: Family> Volatility<F> {
    fn new(specification: Specification) -> Result<Self> {
        let Specification { mean, shock_lags, variance_lags, law, fixed } = specification;
        limits::ORDER.check(shock_lags.max(variance_lags))?;
        require!(shock_lags >= 1, "p counts the lags of the shock and must be at least 1");
        let layout = Layout::new::<F>(mean, shock_lags, variance_lags, law);
        let parameters = Parameters::new(layout.names(), fixed)?;
        layout.mean.check_held(&parameters)?;
        layout.mean.check_roots(&parameters, Polynomial::MovingAverage, "invertible")?;
        law.check_held(&parameters.held[layout.shapes.clone()])?;
        F::check_held(&layout, &parameters)?;
        Ok(Self { layout, parameters, family: PhantomData })
    }
}

impl<F: Family> Model for Volatility<F> {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        const TERMS_PER_PARAMETER: usize = 5;
        let terms = (TERMS_PER_PARAMETER * self.parameters.free_count()).max(2);
        self.layout.mean.shortest_series(&self.parameters, terms)
    }

    fn estimate(&self, series: &[f64]) -> Result<Estimate> {
        estimation::estimate::<F>(&self.layout, &self.parameters, series)
    }

    fn filter(&self, parameters: &[f64], series: &[f64]) -> Result<Filtered> {
        VolatilityProcess::<F>::filter(&self.layout, parameters, series)
    }

    fn scores(&self, parameters: &[f64], series: &[f64]) -> Result<Matrix> {
        likelihood::scores::<F>(
            &self.layout,
            parameters,
            &self.layout.mean.differencing.apply(series),
        )
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        Ok(Box::new(VolatilityProcess::<F>::unconditional(&self.layout, parameters)))
    }
}
