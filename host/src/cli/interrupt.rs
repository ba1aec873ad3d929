//! Ctrl-C. A plain signal handler spares every run the start-up cost of a thread to wait on.
#![allow(unsafe_code)]

use std::sync::OnceLock;

use crate::Monitor;

static MONITOR: OnceLock<Monitor> = OnceLock::new();

/// While this lives, the first Ctrl-C stops the monitor and the second ends the process.
pub(super) struct Interrupt {
    previous: libc::sighandler_t,
}

impl Interrupt {
    /// Returns the monitor that Ctrl-C will stop.
    pub fn catch() -> (Self, &'static Monitor) {
        let monitor = MONITOR.get_or_init(Monitor::default);
        monitor.resume();
        let handler: extern "C" fn(libc::c_int) = on_interrupt;
        // SAFETY: the handler only touches an atomic and calls `signal`, which is safe in one.
        let previous = unsafe { libc::signal(libc::SIGINT, handler as libc::sighandler_t) };
        (Self { previous }, monitor)
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        // SAFETY: this puts back what `signal` itself returned.
        unsafe { libc::signal(libc::SIGINT, self.previous) };
    }
}

extern "C" fn on_interrupt(_: libc::c_int) {
    if let Some(monitor) = MONITOR.get() {
        monitor.stop();
    }
    // SAFETY: `signal` may be called from a handler, and the default action is always valid.
    unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
}
