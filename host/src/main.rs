//! The `nibble` command.

fn main() -> std::process::ExitCode {
    keep_freed_memory();
    nibble::cli::run(std::env::args_os()).into()
}

/// Fresh pages cost a fault each, which is most of a small solve. This lets the solver use again
/// what reading the file has freed, instead of the allocator handing it back to the system.
#[allow(unsafe_code)]
fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for setting in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
        const KEPT_BYTES: libc::c_int = 32 << 20;
        // SAFETY: it only sets one of the allocator's limits, and no other thread exists yet.
        unsafe { libc::mallopt(setting, KEPT_BYTES) };
    }
}
