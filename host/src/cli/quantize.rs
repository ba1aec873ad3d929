//! `nibble quantize`.

use super::Failure;

/// Not built yet
#[derive(Debug, clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: Args) -> Result<(), Failure> {
    Err(Failure::input(anyhow::anyhow!("`quantize` is not built yet")))
}
