//! The rules that automatic model selection leans on, which must answer for any series.

use finseries_core::analysis::roots::{Complex, inverse_roots};
use finseries_core::analysis::unit_root::{differences_needed, seasonal_differences_needed};
use finseries_core::law::{Law, Shocks};
use finseries_core::linear::differencing::Differencing;
use finseries_core::numeric::sums::accumulate;

fn noise(n: usize, path: usize) -> Vec<f64> {
    let shocks = Shocks::of_law(Law::Normal, 1);
    let mut stream = shocks.stream(path);
    (0..n).map(|_| shocks.draw(&mut stream)).collect()
}

fn curve(n: usize, value: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..n).map(|t| value(t as f64)).collect()
}

#[test]
fn inverse_roots_multiply_back_to_their_polynomial() {
    for path in 0..500 {
        let c = noise(1 + path % 14, path);
        let mut product = vec![Complex::from(1.0)];
        for root in inverse_roots(&c) {
            product.push(Complex::default());
            (1..product.len()).rev().for_each(|k| product[k] = product[k] - root * product[k - 1]);
        }
        assert_eq!(product.len(), c.len() + 1);
        assert!(product[1..].iter().zip(&c).all(|(own, c)| (own + c).norm() < 1e-11), "{c:?}");
    }
}

#[test]
fn multiple_and_seasonal_unit_roots_are_found_in_full() {
    for (ordinary, seasonal, period) in [(2, 0, 0), (5, 0, 0), (1, 1, 12), (2, 2, 4), (1, 1, 365)] {
        let operator = Differencing { ordinary, seasonal, period };
        let roots = inverse_roots(&operator.coefficients());
        assert_eq!(roots.len(), operator.lost());
        assert!(roots.iter().all(|root| (root.norm() - 1.0).abs() < 1e-12), "{roots:?}");
        let at_one = roots.iter().filter(|root| root.im == 0.0 && root.re > 0.0);
        assert_eq!(at_one.count(), operator.count());
    }
    assert_eq!(inverse_roots(&[0.0, 0.0]), []);
    assert_eq!(inverse_roots(&[0.5, 0.0]), [Complex::from(0.5)]);
}

#[test]
fn differences_follow_the_order_of_integration() {
    for order in 0..3 {
        let is_found = |&path: &usize| {
            let mut series = noise(300, path);
            (0..order).for_each(|_| accumulate(&mut series));
            differences_needed(&series, 2) == order
        };
        assert!((0..200).filter(is_found).count() >= 175);
    }
}

#[test]
fn exact_curves_get_their_differences_in_any_units() {
    for unit in [1e-300, 1e-8, 0.1, 1e300] {
        for (degree, n) in [(0, 50), (1, 50), (2, 50), (2, 500)] {
            let series = curve(n, |t| unit * (7.0 + t.powi(degree)));
            assert_eq!(differences_needed(&series, 5), degree as usize);
            assert_eq!(seasonal_differences_needed(&series, 12), 0);
        }
        for period in [2, 3, 4, 7, 12, 365] {
            let pattern = |t: f64| unit * (t + (t % period as f64).powi(2));
            assert_eq!(seasonal_differences_needed(&curve(2 * period + 1, pattern), period), 1);
            assert_eq!(seasonal_differences_needed(&curve(2 * period, pattern), period), 0);
        }
    }
}

#[test]
fn short_series_and_noise_need_no_seasonal_difference() {
    for n in 0..3 {
        assert_eq!(differences_needed(&noise(n, 0), 2), 0);
        assert_eq!(seasonal_differences_needed(&noise(n, 0), 2), 0);
    }
    let called = (0..200).map(|path| seasonal_differences_needed(&noise(48, path), 12));
    assert!(called.sum::<usize>() <= 4);
}
