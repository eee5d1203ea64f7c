//! Lets the caller stop a long computation without every function carrying a token.

use std::cell::RefCell;

use crate::{Error, Result};

type Poll = Box<dyn FnMut() -> bool>;

thread_local! {
    static POLL: RefCell<Option<Poll>> = const { RefCell::new(None) };
}

/// Observations that a kernel handles between two calls of [`check`].
pub const STRIDE: usize = 2048;

/// Runs `work` on this thread; its next [`check`] fails once `poll` returns true.
pub fn watching<T>(poll: impl FnMut() -> bool + 'static, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Poll>);
    impl Drop for Restore {
        fn drop(&mut self) {
            POLL.set(self.0.take());
        }
    }
    let _outer = Restore(POLL.replace(Some(Box::new(poll))));
    work()
}

#[cold]
#[inline(never)]
pub fn check() -> Result<()> {
    // Taken out while it runs: a signal handler may call back into the library.
    let Some(mut poll) = POLL.take() else {
        return Ok(());
    };
    let stop = poll();
    POLL.set(Some(poll));
    if stop { Err(Error::Interrupted) } else { Ok(()) }
}

/// [`check`] at every [`STRIDE`]th step of a loop.
#[inline(always)]
pub fn check_at(step: usize) -> Result<()> {
    check_every(STRIDE, step)
}

/// [`check_at`] for a loop whose steps are slow enough to need a shorter stride.
#[inline(always)]
pub fn check_every(stride: usize, step: usize) -> Result<()> {
    if step % stride == stride - 1 { check() } else { Ok(()) }
}
