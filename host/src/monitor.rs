//! Watching and stopping long work from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// How far some work has come.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share done, from 0 to 1.
    pub fraction: f64,
    /// The best figure so far: an energy when annealing, a dynamic range when reducing.
    pub best: Option<f64>,
}

/// A handle on running work. Clones share their state.
#[derive(Debug, Clone, Default)]
pub struct Monitor(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    stopped: AtomicBool,
    progress: Mutex<Progress>,
}

impl Monitor {
    /// Asks the work to return soon, with the best result so far.
    pub fn stop(&self) {
        self.0.stopped.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::stop`] was called.
    pub fn stopped(&self) -> bool {
        self.0.stopped.load(Ordering::Relaxed)
    }

    /// What the work last reported.
    pub fn progress(&self) -> Progress {
        *self.0.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Withdraws a request to stop, so that the monitor can watch new work.
    pub(crate) fn resume(&self) {
        self.0.stopped.store(false, Ordering::Relaxed);
    }

    pub(crate) fn report(&self, fraction: f64, best: Option<f64>) {
        let progress = Progress { fraction: fraction.clamp(0.0, 1.0), best };
        *self.0.progress.lock().unwrap_or_else(PoisonError::into_inner) = progress;
    }
}
