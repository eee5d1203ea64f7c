//! Ordinary and seasonal differences, and the way back.

use super::polynomial;

/// The operator `(1 - B)^ordinary (1 - B^period)^seasonal`.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Differencing {
    pub ordinary: usize,
    pub seasonal: usize,
    pub period: usize,
}

impl Differencing {
    pub fn count(self) -> usize {
        self.ordinary + self.seasonal
    }

    /// How many observations are used up.
    pub fn lost(self) -> usize {
        self.ordinary + self.seasonal * self.period
    }

    fn lags(self) -> impl Iterator<Item = usize> {
        std::iter::repeat_n(1, self.ordinary).chain(std::iter::repeat_n(self.period, self.seasonal))
    }

    pub fn apply(self, series: &[f64]) -> Vec<f64> {
        let mut values = series.to_vec();
        for lag in self.lags() {
            let kept = values.len().saturating_sub(lag);
            for t in 0..kept {
                values[t] = values[t + lag] - values[t];
            }
            values.truncate(kept);
        }
        values
    }

    /// The operator as `1 - c[0] B - c[1] B^2 - ...`.
    pub fn coefficients(self) -> Vec<f64> {
        self.lags().fold(Vec::new(), |so_far, lag| {
            let mut factor = vec![0.0; lag];
            factor[lag - 1] = 1.0;
            polynomial::product(&factor, &so_far)
        })
    }

    /// The `(lag, c)` of [`Self::coefficients`] that are not zero.
    pub fn terms(self) -> Vec<(usize, f64)> {
        (1..).zip(self.coefficients()).filter(|term| term.1 != 0.0).collect()
    }

    /// Turns differences back into levels. `rows` holds `width` series, one time step after
    /// another; each continues `history`, and is zero before that.
    pub fn integrate(self, history: &[f64], rows: &mut [f64], width: usize) {
        let terms = self.terms();
        for t in 0..rows.len() / width {
            let (earlier, later) = rows.split_at_mut(t * width);
            let row = &mut later[..width];
            for &(lag, c) in &terms {
                if lag <= t {
                    let levels = &earlier[(t - lag) * width..];
                    row.iter_mut().zip(levels).for_each(|(value, level)| *value += c * level);
                } else if let Some(at) = (history.len() + t).checked_sub(lag) {
                    row.iter_mut().for_each(|value| *value += c * history[at]);
                }
            }
        }
    }
}
