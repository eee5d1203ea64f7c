//! The variance equations.

mod aparch;
mod egarch;
mod figarch;
mod garch;

pub use aparch::Aparch;
pub use egarch::Egarch;
pub use figarch::Figarch;
pub use garch::Garch;

/// Implements the two state methods of `Variance` for a recursion whose state is its `history`.
macro_rules! state_is_history {
    () => {
        fn snapshot(&self) -> Vec<f64> {
            self.history.snapshot()
        }

        #[inline(always)]
        fn restore(&mut self, snapshot: &[f64]) {
            self.history.restore(snapshot);
        }
    };
}
use state_is_history;
