//! What Python does not reach. The estimates themselves are checked in `tests/analysis`.

use super::*;
use crate::law::{Law, Shocks};

/// A smoother of every form, with its columns and target.
fn for_each_form(check: impl Fn(&dyn Fn(&[f64]) -> Smoother, &[Vec<f64>], &[f64])) {
    let shocks = Shocks::of_law(Law::StudentT { nu: 5.0 }, 1);
    let draws = |path: usize| {
        let mut stream = shocks.stream(path);
        (0..300).map(|_| shocks.draw(&mut stream)).collect::<Vec<f64>>()
    };
    for d in [1, 2, 4] {
        let columns: Vec<Vec<f64>> = (1..=d).map(draws).collect();
        let y: Vec<f64> =
            draws(0).iter().zip(&columns[0]).map(|(e, x)| x.sin() + 0.3 * e).collect();
        let x: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        for (_, kernel) in Kernel::NAMES {
            for (_, method) in Method::NAMES {
                let widths = vec![0.4 * d as f64; d];
                check(&|y| Smoother::new(&x, y, kernel, method, &widths).unwrap(), &columns, &y);
            }
        }
    }
}

#[test]
fn a_leverage_is_the_effect_of_a_target_on_its_own_fit() {
    for_each_form(|smoother, _, y| {
        let before = smoother(y).in_sample().unwrap();
        for row in [0, 150, 299] {
            let mut moved = y.to_vec();
            moved[row] += 1.0;
            let effect = smoother(&moved).in_sample().unwrap().fitted[row] - before.fitted[row];
            assert!((effect - before.leverages[row]).abs() < 1e-9);
        }
    });
}

#[test]
fn the_bounded_estimate_is_the_plain_one_inside_and_the_nearest_fit_far_away() {
    for_each_form(|smoother, columns, y| {
        let (smoother, mut point) = (smoother(y), vec![0.1; columns.len()]);
        assert_eq!(smoother.bounded_at(&point), smoother.at(&point));
        let last = (0..y.len()).max_by(|&a, &b| columns[0][a].total_cmp(&columns[0][b])).unwrap();
        let edge = smoother.in_sample().unwrap().fitted[last];
        for far in [1e3, 1e300, f64::INFINITY] {
            point[0] = far;
            assert!(smoother.at(&point).is_nan());
            assert!((smoother.bounded_at(&point) - edge).abs() < 1e-9);
        }
        assert!(smoother.bounded_at(&vec![f64::NAN; columns.len()]).is_finite());
    });
}

#[test]
fn the_bounded_estimate_does_not_follow_a_steep_line_through_close_points() {
    let (x, y) = ([0.0, 0.001, 10.0, 11.0], [0.0, 1.0, 0.0, 0.0]);
    let smoother =
        Smoother::new(&[&x], &y, Kernel::Epanechnikov, Method::LocalLinear, &[1.0]).unwrap();
    assert!((smoother.at(&[0.5]) - 500.0).abs() < 1e-6);
    // The mean of the two, and three of their standard deviations.
    assert!((smoother.bounded_at(&[0.5]) - 2.0).abs() < 1e-3);
}

#[test]
fn json_has_the_names_that_python_uses() {
    fn check<T: serde::de::DeserializeOwned + PartialEq>(names: &[(&str, T)]) {
        for (name, value) in names {
            assert!(serde_json::from_value::<T>((*name).into()).unwrap() == *value);
        }
    }
    check(&Kernel::NAMES);
    check(&Method::NAMES);
    check(&Rule::NAMES);
}
