//! The `nibble` command, for this package's tests.

fn main() -> std::process::ExitCode {
    nibble::cli::run(std::env::args_os()).into()
}
