//! Integrals and roots of functions of one variable.

use std::f64::consts::FRAC_PI_2;

/// The double-exponential rule, given the point and the weight for each `pi/2 sinh t`. It is
/// exact to rounding for smooth functions, whatever they do at the ends.
fn double_exponential(term: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 1.0 / 24.0;
    let terms = (-96..=108).map(|k| {
        let t = f64::from(k) * STEP;
        term(FRAC_PI_2 * t.sinh()) * FRAC_PI_2 * t.cosh()
    });
    // Far out, an overflowing factor meets a density of zero.
    STEP * terms.filter(|term| !term.is_nan()).sum::<f64>()
}

/// The integral over the positive half-line.
pub fn integral_to_infinity(function: impl Fn(f64) -> f64) -> f64 {
    double_exponential(|u| function(u.exp()) * u.exp())
}

pub fn integral(function: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let half = 0.5 * (to - from);
    double_exponential(|u| {
        function((from + half * (1.0 + u.tanh())).min(to)) * half / u.cosh().powi(2)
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
