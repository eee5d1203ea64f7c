//! The conditional likelihood with its analytic gradient.

use std::marker::PhantomData;

use super::family::Family;
use super::layout::{AnyOrder, FirstOrder, Layout, Shape, Sizes};
use super::recursion::{Recursion, Sample, Tally};
use crate::law::density::{DensityKind, with_density};
use crate::numeric::linalg::Matrix;
use crate::numeric::{Heap, Kernel, LANES, Lanes, Pack, Real, Simd, Storage, dispatch};
use crate::optimize::{Objective, Spread};
use crate::{Result, interrupt};

pub struct Likelihood<'a, F> {
    layout: &'a Layout,
    sample: &'a Sample<'a>,
    passes: usize,
    family: PhantomData<F>,
}

impl<'a, F: Family> Likelihood<'a, F> {
    pub fn new(layout: &'a Layout, sample: &'a Sample<'a>) -> Self {
        Self { layout, sample, passes: 0, family: PhantomData }
    }

    /// Replaces the coefficients by the gradient, and returns the value.
    fn pass<D: DensityKind>(&self, slots: &mut [Pack], spread: Spread) -> Result<Pack> {
        macro_rules! pass {
            ($shape:expr) => {
                dispatch(Pass {
                    likelihood: self,
                    shape: $shape,
                    slots,
                    spread,
                    density: PhantomData::<D>,
                })
            };
        }
        match self.layout.sizes {
            sizes if sizes == Sizes::first_order(0, 0) => pass!(FirstOrder::<0, 0>),
            sizes if sizes == Sizes::first_order(1, 0) => pass!(FirstOrder::<1, 0>),
            sizes if sizes == Sizes::first_order(1, 1) => pass!(FirstOrder::<1, 1>),
            sizes => pass!(AnyOrder::<true>(sizes)),
        }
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
            self.layout.coefficients::<F>(&own, &mut column);
            slots.resize(column.len(), [0.0; LANES]);
            put(&mut slots, lane, &column);
        }
        self.passes += 1;
        let values = with_density!(self.layout.law, D => self.pass::<D>(&mut slots, spread))?;
        let mut by_parameter = own.clone();
        for lane in 0..LANES {
            take(parameters, lane, &mut own);
            take(&slots, lane, &mut column);
            self.layout.pull_back::<F>(&own, &column, &mut by_parameter);
            put(gradient, lane, &by_parameter);
        }
        Ok(values)
    }

    fn passes(&self) -> usize {
        self.passes
    }

    fn has_kinks(&self) -> bool {
        F::KINKED && self.layout.mean.count() > 0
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
        let mut tally = Tally::<_, Sh, D::Of<Lanes<S>>>::new::<F>(self.shape, &slots);
        for chunk in sample.values.chunks(interrupt::STRIDE) {
            (recursion, tally) = zero.isolated(
                #[inline(always)]
                move || {
                    let (mut recursion, mut tally) = (recursion, tally);
                    for (step, &value) in chunk.iter().enumerate() {
                        recursion.observe(value, step, spread, &mut tally);
                    }
                    (recursion, tally)
                },
            );
            interrupt::check()?;
        }
        slots.fill(zero);
        let value = tally.total::<F>(sample.values.len(), &mut slots);
        for (pack, slot) in self.slots.iter_mut().zip(slots) {
            *pack = slot.pack();
        }
        Ok(value.pack())
    }
}

/// The derivatives of each term of the log-likelihood.
pub fn scores<F: Family>(
    layout: &Layout,
    parameters: &[f64],
    differences: &[f64],
) -> Result<Matrix> {
    with_density!(layout.law, D => scores_under::<F, D>(layout, parameters, differences))
}

fn scores_under<F: Family, D: DensityKind>(
    layout: &Layout,
    parameters: &[f64],
    differences: &[f64],
) -> Result<Matrix> {
    let shape = AnyOrder::<true>(layout.sizes);
    let mut slots = Vec::new();
    layout.coefficients::<F>(parameters, &mut slots);
    let mut recursion =
        Recursion::<f64, _, F>::before(shape, layout, &slots, &Sample::new(differences))?;
    let empty = Tally::<f64, _, D::Of<f64>>::new::<F>(shape, &slots);
    let mut scores = Matrix::zeros(parameters.len(), differences.len());
    for (t, column) in scores.as_mut_slice().chunks_mut(parameters.len()).enumerate() {
        interrupt::check_at(t)?;
        let mut tally = empty.clone();
        recursion.observe(differences[t], 0, Spread::Apart, &mut tally);
        slots.fill(0.0);
        tally.total::<F>(1, &mut slots);
        layout.pull_back::<F>(parameters, &slots, column);
    }
    Ok(-scores)
}
