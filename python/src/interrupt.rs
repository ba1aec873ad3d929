//! Long work that leaves the interpreter free and ends on Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use nibble::Monitor;
use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

const POLL: Duration = Duration::from_millis(50);

/// Ends the work that was given it, from any thread.
#[pyclass(frozen, module = "nibble._native")]
#[derive(Default)]
pub struct Stop(pub Monitor);

#[pymethods]
impl Stop {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn set(&self) {
        self.0.stop();
    }
}

/// Runs `work` without the GIL. If a signal handler raises, it stops `monitor`, waits for the work
/// to return and passes the exception on.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    monitor: &Monitor,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    // Rayon's global pool would hang in a forked process, where its threads no longer exist.
    let pool = ThreadPoolBuilder::new().build().map_err(|e| PyOSError::new_err(e.to_string()))?;
    py.detach(|| {
        // Only the calling thread can run Python's handlers, so the work needs another.
        pool.in_place_scope(|scope| {
            let (sender, result) = mpsc::channel();
            scope.spawn(move |_| drop(sender.send(work())));
            loop {
                match result.recv_timeout(POLL) {
                    Err(RecvTimeoutError::Timeout) => {}
                    // If the work panicked, the scope resumes that panic instead.
                    outcome => return outcome.map_err(|e| PyRuntimeError::new_err(e.to_string())),
                }
                if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                    monitor.stop();
                    return Err(raised);
                }
            }
        })
    })
}
