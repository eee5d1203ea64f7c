//! The likelihood of innovations that are not normal.
//!
//! The filter gives the best linear predictions whatever the law. Each innovation over its
//! standard deviation is then taken to follow the law, which is exact once the filter has settled.

use super::Arima;
use super::filter::{Gains, in_batches, seeded};
use super::general::{Data, Tally};
use crate::Result;
use crate::numeric::{Kernel, Lanes, Pack, Simd, dispatch};
use crate::optimize::{Objective, Spread};

/// Derivatives carried in each pass.
const BATCH: usize = 3;

pub struct HeavyLikelihood<'a> {
    pub model: &'a Arima,
    pub data: Data<'a>,
    /// The free regression and ARMA coefficients.
    pub free: Vec<usize>,
    pub passes: usize,
}

impl Objective for HeavyLikelihood<'_> {
    fn evaluate(
        &mut self,
        parameters: &mut [Pack],
        _: Spread,
        gradient: &mut [Pack],
    ) -> Result<Pack> {
        self.passes += 1;
        in_batches(&self.free, BATCH, |directions| {
            dispatch(Pass { likelihood: self, parameters, directions, gradient })
        })
    }

    fn has_kinks(&self) -> bool {
        self.model.law.is_kinked()
    }

    fn passes(&self) -> usize {
        self.passes
    }
}

struct Pass<'a> {
    likelihood: &'a HeavyLikelihood<'a>,
    parameters: &'a [Pack],
    directions: &'a [usize],
    gradient: &'a mut [Pack],
}

impl Kernel for Pass<'_> {
    type Output = Result<Pack>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Pack> {
        let HeavyLikelihood { model, data, .. } = *self.likelihood;
        let duals = seeded::<S, BATCH>(simd, self.parameters, self.directions);
        let shapes: Vec<Lanes<S>> = duals[model.shapes()].iter().map(|dual| dual.value).collect();
        let mut tally = Tally::new(model.law, &shapes, duals[model.variance()].value);
        data.terms(
            Gains::exact(&model.orders, &duals)?,
            &duals,
            #[inline(always)]
            |innovation, variance, precision| tally.include(innovation, variance, precision),
        )?;
        let (value, slopes, by_variance, by_shape) = tally.total();
        let known =
            self.directions.iter().copied().zip(slopes).chain([(model.variance(), by_variance)]);
        for (parameter, slope) in known.chain(model.shapes().zip(by_shape)) {
            self.gradient[parameter] = slope.pack();
        }
        Ok(value.pack())
    }
}
