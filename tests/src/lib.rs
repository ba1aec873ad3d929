//! Support for the tests that cross crates.

use std::env;
use std::io::Write;

/// Whether `tool` is on the `PATH`. If it is not, prints a notice.
///
/// # Panics
/// If it is missing and `CI` is set.
pub fn installed(tool: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&path).any(|folder| folder.join(tool).is_file());
    if !found {
        assert!(env::var_os("CI").is_none(), "{tool} must be installed when CI is set");
        // Not `eprintln!`, which the test harness would swallow.
        let _ = writeln!(
            std::io::stderr(),
            "note: {tool} is missing, so a test is cut down or skipped"
        );
    }
    found
}
