//! Models that are nonlinear in the mean. Their likelihoods condition on the first values.

mod bilinear;
mod design;
mod markov;
mod recursive;
mod threshold;

pub use bilinear::BilinearSpec;
pub use markov::MarkovSpec;
pub use threshold::ThresholdSpec;
