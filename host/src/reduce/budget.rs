//! Limits on work: a count that gives the same result on any machine, a deadline and a monitor.

use std::time::{Duration, Instant};

use crate::Monitor;

/// The work between two looks at the clock.
const CLOCK_INTERVAL: u64 = 50_000;

/// Work still allowed, in about nanoseconds of one idle core.
#[derive(Debug, Clone)]
pub(super) struct Budget<'a> {
    left: u64,
    until_clock: u64,
    deadline: Option<Instant>,
    monitor: Option<&'a Monitor>,
}

impl<'a> Budget<'a> {
    /// A budget that only its count ends.
    pub fn new(work: u64) -> Self {
        Self { left: work, until_clock: 0, deadline: None, monitor: None }
    }

    /// A budget that also ends at `deadline`, or when `monitor` is stopped.
    pub fn watched(work: u64, deadline: Option<Instant>, monitor: &'a Monitor) -> Self {
        Self { deadline, monitor: Some(monitor), ..Self::new(work) }
    }

    /// [`Self::watched`] with a time limit that starts now.
    pub fn limited(work: u64, limit: Option<Duration>, monitor: &'a Monitor) -> Self {
        Self::watched(work, limit.and_then(|limit| Instant::now().checked_add(limit)), monitor)
    }

    /// The same deadline and monitor with a new count.
    pub fn renewed(&self, work: u64) -> Self {
        Self { left: work, until_clock: 0, ..*self }
    }

    /// Records work done, and says whether any is left.
    pub fn spend(&mut self, work: usize) -> bool {
        self.left = self.left.saturating_sub(work as u64);
        self.until_clock = self.until_clock.saturating_sub(work as u64);
        if self.until_clock == 0 {
            self.until_clock = CLOCK_INTERVAL;
            if self.interrupted() {
                self.left = 0;
            }
        }
        !self.spent()
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn spent(&self) -> bool {
        self.left == 0
    }

    /// Whether this much work may start.
    pub fn affords(&self, work: usize) -> bool {
        self.left > work as u64 && !self.interrupted()
    }

    pub fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    /// Whether the deadline has passed or the monitor was stopped.
    pub fn interrupted(&self) -> bool {
        self.monitor.is_some_and(Monitor::stopped)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Tells the monitor how far the work has come.
    pub fn report(&self, fraction: f64, range: f64) {
        if let Some(monitor) = self.monitor {
            monitor.report(fraction, Some((range * 100.0).round() / 100.0));
        }
    }
}
