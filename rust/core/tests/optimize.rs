use finseries_core::Result;
use finseries_core::numeric::linalg::Matrix;
use finseries_core::numeric::{LANES, Pack};
use finseries_core::optimize::{Objective, Optimum, Problem, Space, Spread, best_optimum, explore};
use proptest::prelude::*;

mod common;

/// A function of two variables that returns its value and gradient, given the first lane's `x`
/// by which to choose the side of a kink.
struct Plane<F>(F, bool);

impl<F: Fn(f64, f64, f64) -> [f64; 3]> Objective for Plane<F> {
    fn evaluate(
        &mut self,
        parameters: &mut [Pack],
        spread: Spread,
        gradient: &mut [Pack],
    ) -> Result<Pack> {
        let mut values = [0.0; LANES];
        for lane in 0..LANES {
            let side = parameters[0][if spread == Spread::Together { 0 } else { lane }];
            [values[lane], gradient[0][lane], gradient[1][lane]] =
                self.0(parameters[0][lane], parameters[1][lane], side);
        }
        Ok(values)
    }

    fn has_kinks(&self) -> bool {
        self.1
    }

    fn passes(&self) -> usize {
        0
    }
}

fn plane() -> Space<'static> {
    let mut space = Space::new(vec![None; 2]);
    (0..2).for_each(|i| space.unbounded(i, 1.0));
    space
}

fn minimise(space: &Space, objective: &mut dyn Objective, start: [f64; 2]) -> Optimum {
    let mut problem = Problem::new(space, objective);
    let starts = problem.ranked(&[start.to_vec()]).unwrap();
    best_optimum(&mut problem, &starts).unwrap().unwrap()
}

fn is_at(optimum: &Optimum, [x, y]: [f64; 2]) -> bool {
    optimum.optimal && (optimum.x[0] - x).hypot(optimum.x[1] - y) < 1e-5
}

fn two_wells(x: f64, y: f64, _: f64) -> [f64; 3] {
    [50.0 * ((x * x - 1.0).powi(2) + y * y), 200.0 * x * (x * x - 1.0), 100.0 * y]
}

#[test]
fn leaves_a_saddle() {
    let optimum = minimise(&plane(), &mut Plane(two_wells, false), [0.0, 0.0]);
    assert!(optimum.optimal && optimum.value() < 1e-6);
}

#[test]
fn exploring_finds_each_well_once() {
    let starts: Vec<Vec<f64>> = (0..20).map(|k| vec![0.2 * f64::from(k) - 1.9, 0.5]).collect();
    let curvature = Matrix::from_diagonal_element(2, 2, 100.0);
    let found =
        explore(&mut Problem::new(&plane(), &mut Plane(two_wells, false)), &starts, &curvature)
            .unwrap();
    let wells: Vec<f64> =
        found.iter().filter(|point| point.value < 0.01).map(|point| point.x[0].round()).collect();
    assert!(wells == [1.0, -1.0] || wells == [-1.0, 1.0]);
}

#[test]
fn an_endless_slope_is_not_called_optimal() {
    assert!(
        !minimise(&plane(), &mut Plane(|x, y, _| [x + y * y, 1.0, 2.0 * y], false), [0.0, 1.0])
            .optimal
    );
}

proptest! {
    #![proptest_config(common::seeded())]

    #[test]
    fn follows_a_curved_valley(x in -2.0..2.0f64, y in -2.0..2.0f64) {
        let valley = |x: f64, y: f64, _| {
            let wall = y - x * x;
            [1e4 * wall * wall + 100.0 * (1.0 - x).powi(2), -4e4 * wall * x - 200.0 * (1.0 - x), 2e4 * wall]
        };
        prop_assert!(is_at(&minimise(&plane(), &mut Plane(valley, false), [x, y]), [1.0, 1.0]));
    }

    #[test]
    fn projects_onto_a_triangle(a in -2.0..2.0f64, b in -2.0..2.0f64) {
        let mut space = Space::new(vec![None; 2]);
        (0..2).for_each(|i| space.bounded(i, 0.0, f64::INFINITY));
        space.require(0..2, |values| 1.0 - values[0] - values[1]);
        let distance = move |x: f64, y: f64, _| [50.0 * ((x - a).powi(2) + (y - b).powi(2)), 100.0 * (x - a), 100.0 * (y - b)];
        let along_edge = (0.5 * (1.0 + a - b)).clamp(0.0, 1.0);
        let nearest = if a.max(0.0) + b.max(0.0) <= 1.0 { [a.max(0.0), b.max(0.0)] } else { [along_edge, 1.0 - along_edge] };
        let optimum = minimise(&space, &mut Plane(distance, false), [0.3, 0.3]);
        prop_assert!(is_at(&optimum, nearest));
        prop_assert!(nearest == [a, b] || !optimum.touching.is_empty());
    }

    #[test]
    fn settles_on_a_kink(x in -1.0..1.0f64, y in -1.0..1.0f64) {
        let creased = |x: f64, y: f64, side: f64| {
            let (slope, gap) = (0.5 * side.signum() + 0.2, y - x - 0.3);
            [slope * x + 500.0 * (x * x + gap * gap), slope + 1000.0 * (x - gap), 1000.0 * gap]
        };
        prop_assert!(is_at(&minimise(&plane(), &mut Plane(creased, true), [x, y]), [0.0, 0.3]));
    }
}
