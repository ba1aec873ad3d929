//! The progress bar.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::interrupt::Interrupt;
use crate::Monitor;

const REDRAW: Duration = Duration::from_millis(150);
const TICKS: u64 = 1000;

/// Runs `work` under a bar labelled `activity`, if standard error is a terminal. The first Ctrl-C
/// asks the work to stop, and the second ends the process.
pub(super) fn watch<T>(activity: &'static str, work: impl FnOnce(&Monitor) -> T) -> T {
    let (_caught, monitor) = Interrupt::catch();
    if !stderr().is_terminal() {
        return work(monitor);
    }
    std::thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let bar = ProgressBar::new(TICKS).with_prefix(activity);
            let style = ProgressStyle::with_template("{prefix} {bar:30} {elapsed} {msg}");
            bar.set_style(style.expect("the template is valid"));
            while finished.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                let progress = monitor.progress();
                bar.set_position((progress.fraction * TICKS as f64) as u64);
                bar.set_message(progress.best.map_or(String::new(), |best| format!("best {best}")));
            }
            bar.finish_and_clear();
        });
        work(monitor)
    })
}

/// Parses a `--time-limit`.
pub(super) fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0 && seconds <= 1e9);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "expected seconds, above 0 and up to 1e9".into())
}
