//! The conditional likelihood with its analytic gradient.

use std::marker::PhantomData;

use super::family::Family;
use super::layout::{AnyOrder, FirstOrder, Layout, Shape, Sizes};
use super::recursion::{Recursion, Tally};
use super::sample::Sample;
use super::spec::Presample;
use crate::law::LawKind;
use crate::law::density::{Any, DensityKind, Normal, StudentT};
use crate::numeric::linalg::Matrix;
use crate::numeric::{Heap, Kernel, LANES, Lanes, Pack, Real, Simd, Storage, dispatch};
use crate::optimize::{Objective, Spread};
use crate::{Result, interrupt};

pub struct Likelihood<'a, F> {
    layout: &'a Layout,
    sample: &'a Sample,
    passes: usize,
    family: PhantomData<F>,
}

impl<'a, F: Family> Likelihood<'a, F> {
    pub fn new(layout: &'a Layout, sample: &'a Sample) -> Self {
        Self { layout, sample, passes: 0, family: PhantomData }
    }

    fn sizes(&self) -> Sizes {
        Sizes { gaps: self.sample.has_gaps(), ..self.layout.sizes }
    }

    fn uses_moments(&self) -> bool {
        F::MOMENTS > 0 && (F::ALWAYS_USES_MOMENTS || self.sample.has_gaps())
    }

    /// Replaces the coefficients by the gradient, and returns the value.
    fn pass(&self, slots: &mut [Pack], spread: Spread) -> Result<Pack> {
        macro_rules! pass {
            ($shape:expr, $density:ident) => {
                dispatch(Pass {
                    likelihood: self,
                    shape: $shape,
                    slots,
                    spread,
                    density: PhantomData::<$density<()>>,
                })
            };
            ($shape:expr) => {
                match self.layout.law {
                    LawKind::Normal => pass!($shape, Normal),
                    LawKind::StudentT => pass!($shape, StudentT),
                    _ => pass!($shape, Any),
                }
            };
        }
        let sizes = self.sizes();
        if F::SPECIALISED {
            if sizes == Sizes::first_order(0, 0) {
                return pass!(FirstOrder::<0, 0>);
            } else if sizes == Sizes::first_order(1, 0) {
                return pass!(FirstOrder::<1, 0>);
            } else if sizes == FirstOrder::<1, 0, true>.sizes() {
                return pass!(FirstOrder::<1, 0, true>);
            } else if sizes == Sizes::first_order(1, 1)
                && self.layout.presample == Presample::Sample
            {
                return pass!(FirstOrder::<1, 1>);
            }
        }
        pass!(AnyOrder::<true>(sizes), Any)
    }
}

impl<F: Family> Objective for Likelihood<'_, F> {
    fn evaluate(
        &mut self,
        parameters: &mut [Pack],
        spread: Spread,
        gradient: &mut [Pack],
    ) -> Result<Pack> {
        let (mut own, mut column, mut slots) =
            (vec![0.0; parameters.len()], Vec::new(), Vec::new());
        let take = |packs: &[Pack], lane: usize, values: &mut [f64]| {
            values.iter_mut().zip(packs).for_each(|(value, pack)| *value = pack[lane]);
        };
        let put = |packs: &mut [Pack], lane: usize, values: &[f64]| {
            packs.iter_mut().zip(values).for_each(|(pack, &value)| pack[lane] = value);
        };
        for lane in 0..LANES {
            take(parameters, lane, &mut own);
            self.layout.coefficients::<F>(&own, self.uses_moments(), &mut column);
            slots.resize(column.len(), [0.0; LANES]);
            put(&mut slots, lane, &column);
        }
        self.passes += 1;
        let values = self.pass(&mut slots, spread)?;
        let mut by_parameter = own.clone();
        for lane in 0..LANES {
            take(parameters, lane, &mut own);
            take(&slots, lane, &mut column);
            let moments =
                if self.uses_moments() { self.layout.moment_slopes::<F>(&own) } else { Vec::new() };
            self.layout.pull_back::<F>(&own, &moments, &column, &mut by_parameter);
            put(gradient, lane, &by_parameter);
        }
        Ok(values)
    }

    fn passes(&self) -> usize {
        self.passes
    }

    fn has_kinks(&self) -> bool {
        (F::KINKED || self.layout.law.is_kinked()) && self.layout.omega > 0
    }
}

struct Pass<'a, F, Sh, D> {
    likelihood: &'a Likelihood<'a, F>,
    shape: Sh,
    slots: &'a mut [Pack],
    spread: Spread,
    density: PhantomData<D>,
}

impl<F: Family, Sh: Shape, D: DensityKind> Kernel for Pass<'_, F, Sh, D> {
    type Output = Result<Pack>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<Pack> {
        let Likelihood { layout, sample, .. } = *self.likelihood;
        let (zero, spread) = (Lanes::splat(simd, 0.0), self.spread);
        let mut slots = Heap::filled(zero, self.slots.len());
        for (slot, pack) in slots.iter_mut().zip(&*self.slots) {
            *slot = Lanes::load(simd, pack);
        }
        let mut recursion = Recursion::<_, Sh, F>::before(self.shape, layout, &slots, sample)?;
        let mut tally = Tally::<_, Sh, D::Of<Lanes<S>>>::new::<F>(self.shape, layout, &slots);
        let (mut start, first_term) = (0, layout.conditioned_on());
        while start < sample.values.len() {
            let end = sample.values.len().min(if start < first_term {
                first_term
            } else {
                start + interrupt::STRIDE
            });
            (recursion, tally) = zero.isolated(
                #[inline(always)]
                move || {
                    let (mut recursion, mut tally) = (recursion, tally);
                    for (t, &value) in (start..).zip(&sample.values[start..end]) {
                        recursion.observe(sample, t, value, spread, &mut tally);
                    }
                    (recursion, tally)
                },
            );
            if end == first_term {
                tally = Tally::new::<F>(self.shape, layout, &slots);
            }
            start = end;
            interrupt::check()?;
        }
        let value = tally.total::<F>(&mut slots);
        for (pack, slot) in self.slots.iter_mut().zip(slots) {
            *pack = slot.pack();
        }
        Ok(value.pack())
    }
}

/// The derivatives of each term of the log-likelihood.
pub fn scores<F: Family>(layout: &Layout, parameters: &[f64], sample: &Sample) -> Result<Matrix> {
    let likelihood = Likelihood::<F>::new(layout, sample);
    let (shape, mut slots) = (AnyOrder::<true>(likelihood.sizes()), Vec::new());
    layout.coefficients::<F>(parameters, true, &mut slots);
    let moments =
        if likelihood.uses_moments() { layout.moment_slopes::<F>(parameters) } else { Vec::new() };
    let mut recursion = Recursion::<f64, _, F>::before(shape, layout, &slots, sample)?;
    let empty = Tally::<f64, _, Any<f64>>::new::<F>(shape, layout, &slots);
    let mut scores = Matrix::zeros(parameters.len(), sample.terms(layout));
    let mut columns = scores.as_mut_slice().chunks_mut(parameters.len());
    for (t, &value) in sample.values.iter().enumerate() {
        interrupt::check_at(t)?;
        let mut tally = empty.clone();
        recursion.observe(sample, t, value, Spread::Apart, &mut tally);
        if tally.count == 1 && t >= layout.conditioned_on() {
            tally.total::<F>(&mut slots);
            layout.pull_back::<F>(
                parameters,
                &moments,
                &slots,
                columns.next().expect("a column for each term"),
            );
        }
    }
    Ok(-scores)
}
