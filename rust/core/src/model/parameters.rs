//! The names of a model's parameters, and the values of those that are held.

use crate::error::require;
use crate::{Error, Result};

/// Held values by name.
pub type Fixed = std::collections::BTreeMap<String, f64>;

#[derive(Debug, Clone)]
pub struct Parameters {
    pub names: Vec<String>,
    pub held: Vec<Option<f64>>,
    /// How many of those that are not held follow from the others.
    pub implied: usize,
}

/// `stem1`, `stem2`, ...
pub fn numbered(stem: &str, count: usize) -> impl Iterator<Item = String> {
    (1..=count).map(move |number| format!("{stem}{number}"))
}

impl Parameters {
    pub fn new(names: Vec<String>, fixed: &Fixed) -> Result<Self> {
        for (i, name) in names.iter().enumerate() {
            require!(
                !names[..i].contains(name),
                "the regressor '{name}' has the name of another parameter; rename it"
            );
        }
        let mut held = vec![None; names.len()];
        for (name, value) in fixed {
            let at = names.iter().position(|known| known == name);
            let at = at.ok_or_else(|| Error::UnknownParameter(name.clone(), names.clone()))?;
            require!(value.is_finite(), "{name} is held at {value}; give a finite number");
            held[at] = Some(*value);
        }
        Ok(Self { names, held, implied: 0 })
    }

    /// Refuses a held value that is not as `wanted`, among the parameters at `indices`.
    pub fn check_held(
        &self,
        indices: impl IntoIterator<Item = usize>,
        valid: impl Fn(f64) -> bool,
        wanted: &str,
    ) -> Result<()> {
        for (i, value) in indices.into_iter().filter_map(|i| Some((i, self.held[i]?))) {
            require!(valid(value), "{} is held at {value}; it must be {wanted}", self.names[i]);
        }
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    pub fn free_count(&self) -> usize {
        self.held.iter().filter(|held| held.is_none()).count() - self.implied
    }

    /// The values of these parameters if all of them are held.
    pub fn all_held(&self, range: std::ops::Range<usize>) -> Option<Vec<f64>> {
        self.held[range].iter().copied().collect()
    }

    /// Puts back the held values exactly, after a change of units has rounded them.
    pub fn restore_held(&self, values: &mut [f64]) {
        values.iter_mut().zip(&self.held).for_each(|(value, held)| *value = held.unwrap_or(*value));
    }
}
