//! Spreads work over threads, while the calling thread watches for an interrupt and reports progress.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use rayon::prelude::*;

use crate::{Error, Result, interrupt, limits};

const WATCH_EVERY: Duration = Duration::from_millis(25);

pub struct Workers<'a> {
    /// Zero for as many as there are processors.
    pub threads: usize,
    /// Is told the share of the work that is done, and may fail in order to stop it.
    pub progress: &'a mut (dyn FnMut(f64) -> Result<()> + Send),
}

impl Workers<'_> {
    /// The outcome of each item, in order. Only an interrupt fails the whole; a panic fails its item.
    ///
    /// The pool lasts for this call alone. The threads of a lasting one would be gone after a `fork`.
    pub fn map<T: Send>(
        &mut self,
        count: usize,
        work: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<Result<T>>> {
        limits::THREADS.check(self.threads)?;
        let threads = if self.threads > 0 {
            self.threads
        } else {
            std::thread::available_parallelism().map_or(1, usize::from)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(count).max(1)).build();
        let pool = pool.map_err(|error| {
            Error::Input(format!("{threads} threads could not be started ({error}); ask for fewer"))
        })?;
        let (stop, done) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
        let item = |i: usize| {
            let stop = stop.clone();
            let watched = || {
                interrupt::watching(
                    move || stop.load(Ordering::Relaxed),
                    || interrupt::check().and_then(|()| work(i)),
                )
            };
            let outcome = catch_unwind(AssertUnwindSafe(watched))
                .unwrap_or_else(|panic| Err(Error::from_panic(&*panic)));
            done.fetch_add(1, Ordering::Relaxed);
            outcome
        };
        let (sender, receiver) = mpsc::channel();
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                drop(sender.send((0..count).into_par_iter().with_max_len(8).map(item).collect()))
            });
            loop {
                if let Ok(outcomes) = receiver.recv_timeout(WATCH_EVERY) {
                    return Ok(outcomes);
                }
                let share = done.load(Ordering::Relaxed) as f64 / count as f64;
                if let Err(error) = interrupt::check().and_then(|()| (self.progress)(share)) {
                    stop.store(true, Ordering::Relaxed);
                    return Err(error);
                }
            }
        })
    }
}
