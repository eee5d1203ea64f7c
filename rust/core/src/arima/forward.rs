//! A likelihood with nothing profiled out, whose derivatives are carried forwards through the filter.
//!
//! The filter gives the best linear predictions whatever the law. Each innovation over its
//! standard deviation is then taken to follow the law, which is exact once the filter has settled.

use super::Orders;
use super::filter::{Gains, in_batches, seeded};
use super::general::{Data, Tally};
use crate::Result;
use crate::law::LawKind;
use crate::numeric::{Dual, Kernel, Lanes, Pack, Real, Simd, dispatch};
use crate::optimize::{Objective, Space, Spread};

/// With the derivatives that are carried in each pass.
pub type Carried<T> = Dual<T, BATCH>;
const BATCH: usize = 3;

pub trait Innovations {
    /// Shows `visit` each term's innovation with its relative variance and precision.
    fn each<T: Real>(
        &self,
        parameters: &[Carried<T>],
        visit: impl FnMut(Carried<T>, Carried<T>, T),
    ) -> Result<()>;
}

pub struct WithArmaErrors<'a>(pub &'a Orders, pub Data<'a>);

impl Innovations for WithArmaErrors<'_> {
    #[inline(always)]
    fn each<T: Real>(
        &self,
        parameters: &[Carried<T>],
        visit: impl FnMut(Carried<T>, Carried<T>, T),
    ) -> Result<()> {
        self.1.terms(Gains::exact(self.0, parameters)?, parameters, visit)
    }
}

pub struct Forward<I> {
    innovations: I,
    law: LawKind,
    /// The parameter that variances are relative to, if any. Those of the law come after it.
    variance: Option<usize>,
    /// The free parameters that the innovations depend on.
    free: Vec<usize>,
    pub passes: usize,
}

impl<I> Forward<I> {
    pub fn new(innovations: I, law: LawKind, variance: Option<usize>, space: &Space) -> Self {
        let shapes = law.start().len();
        let is_outer =
            |i: &usize| variance.is_some_and(|first| (first..=first + shapes).contains(i));
        Self {
            innovations,
            law,
            variance,
            free: space.searched().filter(|i| !is_outer(i)).collect(),
            passes: 0,
        }
    }
}

impl<I: Innovations> Objective for Forward<I> {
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
        self.law.is_kinked()
    }

    fn passes(&self) -> usize {
        self.passes
    }
}

struct Pass<'a, I> {
    likelihood: &'a Forward<I>,
    parameters: &'a [Pack],
    directions: &'a [usize],
    gradient: &'a mut [Pack],
}

impl<I: Innovations> Kernel for Pass<'_, I> {
    type Output = Result<Pack>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Pack> {
        let Forward { ref innovations, law, variance, .. } = *self.likelihood;
        let duals = seeded::<S, BATCH>(simd, self.parameters, self.directions);
        let outer = variance.map_or(0..0, |first| first..first + 1 + law.start().len());
        let mut values: Vec<Lanes<S>> =
            duals[outer.clone()].iter().map(|dual| dual.value).collect();
        values.resize(values.len().max(1), Lanes::splat(simd, 1.0));
        let mut tally = Tally::new(law, &values[1..], values[0]);
        innovations.each(
            &duals,
            #[inline(always)]
            |innovation, variance, precision| tally.include(innovation, variance, precision),
        )?;
        let (value, slopes, by_variance, by_shape) = tally.total();
        let by_outer = outer.zip([by_variance].into_iter().chain(by_shape));
        for (parameter, slope) in self.directions.iter().copied().zip(slopes).chain(by_outer) {
            self.gradient[parameter] = slope.pack();
        }
        Ok(value.pack())
    }
}
