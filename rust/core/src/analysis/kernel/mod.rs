//! Kernel regression: a weighted mean or line through the observations near each point.

mod bandwidth;
mod local;
mod plug_in;
mod search;
mod smoother;
#[cfg(test)]
mod tests;
mod tree;

use serde::{Deserialize, Serialize};

pub use bandwidth::bandwidths;
pub use plug_in::fewest_rows as fewest_plug_in_rows;
pub use smoother::{InSample, Smoother};
pub use tree::{DIMENSIONS, require_distinct};

/// The weight along one regressor. Several regressors multiply their weights.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kernel {
    #[default]
    Gaussian,
    Epanechnikov,
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    #[default]
    LocalLinear,
    NadarayaWatson,
}

/// How bandwidths are chosen.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    #[default]
    Cv,
    PlugIn,
    NormalReference,
}

impl Kernel {
    pub const NAMES: [(&str, Self); 2] =
        [("gaussian", Self::Gaussian), ("epanechnikov", Self::Epanechnikov)];
}

impl Method {
    pub const NAMES: [(&str, Self); 2] =
        [("local_linear", Self::LocalLinear), ("nadaraya_watson", Self::NadarayaWatson)];
}

impl Rule {
    pub const NAMES: [(&str, Self); 3] =
        [("cv", Self::Cv), ("plug_in", Self::PlugIn), ("normal_reference", Self::NormalReference)];
}
