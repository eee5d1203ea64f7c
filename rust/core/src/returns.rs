//! Returns from prices.

/// The change from the `periods`th observed price before each one, NaN where there is none.
///
/// A missing price is stepped over, so the next return spans the gap.
pub fn returns(prices: &[f64], periods: usize, logarithmic: bool) -> Vec<f64> {
    let mut changes = vec![f64::NAN; prices.len()];
    let observed = prices.iter().enumerate().filter(|(_, price)| !price.is_nan());
    for ((_, before), (t, after)) in observed.clone().zip(observed.skip(periods)) {
        let simple = (after - before) / before;
        changes[t] = match logarithmic {
            false => simple,
            true if simple.abs() < 0.5 => simple.ln_1p(),
            true => after.ln() - before.ln(),
        };
    }
    changes
}
