use finseries_core::linear::differencing::Differencing;
use finseries_core::linear::polynomial::{
    from_reflections, gradient_by_reflections, stability_margin, to_reflections,
};
use finseries_core::numeric::sums::{dot, short_dot};
use finseries_core::numeric::{Arithmetic, Dual, Kernel, Lanes, LogProduct, Real, Simd, dispatch};
use proptest::collection::vec;
use proptest::prelude::*;

mod common;

struct ExpAndLn(f64);

impl Kernel for ExpAndLn {
    type Output = (f64, f64);
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> (f64, f64) {
        let power = Lanes::splat(simd, self.0).exp();
        (power.first(), power.ln().first())
    }
}

struct SumOfLogs<'a>(&'a [f64]);

impl Kernel for SumOfLogs<'_> {
    type Output = f64;
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> f64 {
        let mut logs = LogProduct::new(Lanes::splat(simd, 0.0));
        for (step, &factor) in self.0.iter().enumerate() {
            logs.include(Lanes::splat(simd, factor), step);
        }
        logs.total().first()
    }
}

#[test]
fn a_product_out_of_range_is_never_a_wrong_number() {
    for bad in [0.0, -1.0, f64::INFINITY, f64::NAN] {
        assert!(dispatch(SumOfLogs(&[2.0, bad, 2.0, 2.0, 2.0])).is_nan());
    }
    assert!(dispatch(SumOfLogs(&[1e100; 8])).is_nan());
    assert!(dispatch(SumOfLogs(&[1e-100; 8])).is_nan());
}

proptest! {
    #![proptest_config(common::seeded())]

    #[test]
    fn vector_exponential_and_logarithm_match_the_scalar_ones(x in -700.0..700.0f64) {
        let (power, log) = dispatch(ExpAndLn(x));
        prop_assert!((power / x.exp() - 1.0).abs() < 3.0 * f64::EPSILON);
        prop_assert!((log - power.ln()).abs() <= 3.0 * f64::EPSILON * log.abs());
    }

    #[test]
    fn log_product_is_a_sum_of_logs(logs in vec(-170.0..170.0f64, 0..300)) {
        let factors: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
        prop_assert!((dispatch(SumOfLogs(&factors)) - logs.iter().sum::<f64>()).abs() < 1e-10);
    }

    #[test]
    fn dot_handles_every_length(a in vec(-1.0..1.0f64, 0..150), b in vec(-1.0..1.0f64, 0..150)) {
        prop_assert!((dot(&a, &b) - short_dot(&a, &b)).abs() < 1e-12);
    }

    #[test]
    fn duals_differentiate(x in 0.5..2.0f64) {
        fn function<T: Arithmetic>(x: T) -> T {
            (x * x + x.constant(1.0)).recip().mul_add(-x, x - x * x)
        }
        let slope = function(Dual { value: x, slopes: [1.0] }).slopes[0];
        prop_assert!((slope - (function(x + 1e-6) - function(x - 1e-6)) / 2e-6).abs() < 1e-8);
    }

    #[test]
    fn reflections_round_trip(reflections in vec(-0.9..0.9f64, 1..7)) {
        let mut c = reflections.clone();
        from_reflections(&mut c);
        prop_assert!(stability_margin(&c, 1.0) > 0.099);
        to_reflections(&mut c);
        prop_assert!(c.iter().zip(&reflections).all(|(a, b)| (a - b).abs() < 1e-8));
    }

    #[test]
    fn gradient_by_reflections_matches_differences(pairs in vec((-1.0..1.0f64, -1.0..1.0f64), 1..7)) {
        let (reflections, weights): (Vec<f64>, Vec<f64>) = pairs.into_iter().unzip();
        let mut gradient = weights.clone();
        gradient_by_reflections(&reflections, &mut gradient, &mut Vec::new());
        for k in 0..reflections.len() {
            let moved = |step: f64| {
                let mut c = reflections.clone();
                c[k] += step;
                from_reflections(&mut c);
                short_dot(&c, &weights)
            };
            prop_assert!((gradient[k] - (moved(0.5) - moved(-0.5))).abs() < 1e-10);
        }
    }

    #[test]
    fn differencing_round_trips(series in vec(-9.0..9.0f64, 12..40), ordinary in 0..3usize, seasonal in 0..3usize) {
        let differencing = Differencing { ordinary, seasonal, period: 4 };
        let (history, rest) = series.split_at(differencing.lost());
        let mut values = differencing.apply(&series);
        differencing.integrate(history, &mut values, 1);
        prop_assert!(values.iter().zip(rest).all(|(a, b)| (a - b).abs() < 1e-8));
    }
}
