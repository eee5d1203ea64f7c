//! The shared numeric base: number types, vector dispatch and small dense algebra.

pub mod calculus;
mod dual;
mod lanes;
pub mod linalg;
mod real;
pub mod running;
mod storage;
pub mod sums;

pub use dual::Dual;
pub use lanes::{Kernel, LANES, Lanes, Pack, Simd, dispatch, instruction_set};
pub use real::{Arithmetic, LogProduct, Real};
pub use storage::{Heap, Inline, Storage};
