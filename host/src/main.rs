//! The `nibble` command.

fn main() -> std::process::ExitCode {
    nibble::cli::run(std::env::args_os()).into()
}
