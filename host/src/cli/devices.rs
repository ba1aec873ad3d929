//! `nibble devices`.

use super::Failure;

/// Not built yet
#[derive(Debug, clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: Args) -> Result<(), Failure> {
    Err(Failure::input(anyhow::anyhow!("`devices` is not built yet")))
}
