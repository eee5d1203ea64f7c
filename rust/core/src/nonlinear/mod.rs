//! Models that are nonlinear in the mean. Their likelihoods condition on the first values.

mod bilinear;
mod design;
mod kernel;
mod markov;
mod recursive;
mod threshold;

pub use bilinear::BilinearSpec;
pub use kernel::KernelSpec;
pub use markov::MarkovSpec;
pub use threshold::ThresholdSpec;
