//! Conditional variance models. A mean, a variance family and a law are independent parts, which
//! one loop in [`recursion`] puts together.

mod auto;
mod estimation;
mod families;
mod family;
mod history;
mod layout;
mod likelihood;
mod mean;
mod process;
mod recursion;
mod sample;
mod search;
mod spec;
mod two_pass;

pub use auto::AutoGarchSpec;
pub use spec::VolatilitySpec;
pub use two_pass::two_pass;

use std::marker::PhantomData;
use std::sync::Arc;

use crate::Result;
use crate::forecast::{Process, StateReader};
use crate::model::{Estimate, Filtered, Fixed, Model, Parameters, Series};
use crate::numeric::linalg::Matrix;
use crate::optimize::Polynomial;
use family::Family;
use layout::Layout;
use process::VolatilityProcess;

struct Volatility<F> {
    layout: Arc<Layout>,
    parameters: Parameters,
    family: PhantomData<F>,
}

impl<F: Family> Volatility<F> {
    fn new(mut layout: Layout, fixed: &Fixed) -> Result<Self> {
        let mut parameters = Parameters::new(layout.names::<F>(), fixed)?;
        layout.mean.check_held(&parameters)?;
        layout.mean.check_roots(&parameters, Polynomial::MovingAverage, "invertible")?;
        layout.law.check_held(&parameters.held[layout.shapes.clone()])?;
        F::check(&mut layout, &mut parameters)?;
        Ok(Self { layout: Arc::new(layout), parameters, family: PhantomData })
    }

    fn process(&self, parameters: &[f64]) -> VolatilityProcess<F> {
        VolatilityProcess::new(self.layout.clone(), parameters)
    }
}

impl<F: Family> Model for Volatility<F> {
    fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    fn shortest_series(&self) -> usize {
        const TERMS_PER_PARAMETER: usize = 5;
        let has_dynamics = self.parameters.held[self.layout.dynamics()].contains(&None);
        let terms = (self.parameters.free_count()
            * if has_dynamics { TERMS_PER_PARAMETER } else { 1 })
        .max(2);
        self.layout.mean.shortest_series(&self.parameters, terms + self.layout.conditioned_on())
    }

    fn estimate(&self, series: &Series, near: Option<&[f64]>) -> Result<Estimate> {
        let needed = self.shortest_series() - self.layout.mean.differencing.lost();
        estimation::estimate::<F>(&self.layout, &self.parameters, series, needed, near)
    }

    fn filter(&self, parameters: &[f64], series: &Series) -> Result<Filtered> {
        self.process(parameters).filter(series)
    }

    fn scores(&self, parameters: &[f64], series: &Series) -> Option<Result<Matrix>> {
        let sample = sample::Sample::in_units(&self.layout, series);
        Some(sample.and_then(|sample| likelihood::scores::<F>(&self.layout, parameters, &sample)))
    }

    fn unconditional(&self, parameters: &[f64]) -> Result<Box<dyn Process>> {
        Ok(Box::new(self.process(parameters).unconditional()))
    }

    fn resume(&self, parameters: &[f64], state: &mut StateReader) -> Result<Box<dyn Process>> {
        Ok(Box::new(self.process(parameters).with_state(state)?))
    }

    fn property(
        &self,
        name: &str,
        estimate: &Estimate,
        arguments: &[f64],
    ) -> Option<Result<Vec<f64>>> {
        let layout = &*self.layout;
        // Regressors of the variance are taken at their means, as part of omega.
        let (&sample_variance, means) = estimate.sample_facts.split_first()?;
        let mut parameters = estimate.parameters.clone();
        for (i, mean) in layout.intercepts.clone().skip(1).zip(means) {
            parameters[layout.omega] += std::mem::take(&mut parameters[i]) * mean;
        }
        Some(Ok(match name {
            "persistence" => vec![F::persistence(layout, &parameters)],
            "variance" => match F::unconditional_variance(layout, &parameters) {
                Some(variance) => vec![variance],
                None => {
                    return Some(
                        self.process(&parameters)
                            .simulated_variance()
                            .map(|variance| vec![variance]),
                    );
                }
            },
            "kurtosis" => vec![F::kurtosis(layout, &parameters)],
            "squares_ar" => F::squares_form(layout, &parameters)?.0,
            "squares_ma" => F::squares_form(layout, &parameters)?.1,
            "sample_variance" => vec![sample_variance],
            "news_impact" => {
                let reverts = F::persistence(layout, &parameters) < 1.0 - 1e-6;
                let variance = if reverts {
                    F::typical_variance(layout, &parameters)
                } else {
                    sample_variance
                };
                self.process(&parameters).news_impact(variance, arguments)
            }
            _ => return None,
        }))
    }
}
