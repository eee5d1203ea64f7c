//! Integrals and roots of functions of one variable.

use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

/// The integral over the positive half-line by the double-exponential rule, which is exact to
/// rounding for smooth functions, whatever they do at the ends.
pub fn integral_to_infinity(function: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 1.0 / 16.0;
    // For each node: `exp(u)` and its derivative by `t`.
    static NODES: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
        let node = |t: f64| (FRAC_PI_2 * t.sinh()).exp();
        (-60..=72)
            .map(|k| f64::from(k) * STEP)
            .map(|t| (node(t), node(t) * FRAC_PI_2 * t.cosh()))
            .collect()
    });
    let terms = NODES.iter().map(|&(x, slope)| function(x) * slope);
    // Far out, an overflowing factor meets a density of zero.
    STEP * terms.filter(|term| !term.is_nan()).sum::<f64>()
}

pub fn integral(function: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    integral_to_infinity(|x| {
        let share = (1.0 + x * x).recip();
        if x < 1e-9 || share < 1e-18 {
            0.0
        } else {
            function(to - (to - from) * (1.0 - share)) * 2.0 * x * share * share * (to - from)
        }
    })
}

/// The points and weights of a short rule of the same kind on (0, 1), good to at least five digits,
/// for integrands that are costly and come many at a time.
pub fn unit_interval_rule() -> impl Iterator<Item = (f64, f64)> {
    const STEP: f64 = 1.0 / 12.0;
    (-42..=36).map(|k| {
        let t = f64::from(k) * STEP;
        let u = FRAC_PI_2 * t.sinh();
        ((1.0 + (-2.0 * u).exp()).recip(), 0.5 * STEP * FRAC_PI_2 * t.cosh() / u.cosh().powi(2))
    })
}

/// Where an increasing function crosses zero between `low` and `high`, by Ridders' method.
pub fn root(function: impl Fn(f64) -> f64, low: f64, high: f64) -> f64 {
    let (mut low, mut high) = ((low, function(low)), (high, function(high)));
    if low.1 >= 0.0 || high.1 <= 0.0 {
        return if low.1 >= 0.0 { low.0 } else { high.0 };
    }
    let mut last = f64::NAN;
    for _ in 0..200 {
        let middle = 0.5 * (low.0 + high.0);
        let at_middle = function(middle);
        let pull = at_middle / (at_middle * at_middle - low.1 * high.1).sqrt();
        let guess = if pull.abs() < 1.0 { middle - (middle - low.0) * pull } else { middle };
        for point in [(middle, at_middle), (guess, function(guess))] {
            if (low.0..=high.0).contains(&point.0) {
                *if point.1 < 0.0 { &mut low } else { &mut high } = point;
            }
        }
        if high.1 == 0.0 || (guess - last).abs() <= 2.0 * f64::EPSILON * guess.abs() {
            return if high.1 == 0.0 { high.0 } else { guess };
        }
        last = guess;
    }
    last
}
