//! `nibble convert`.

use std::path::{Path, PathBuf};

use anyhow::anyhow;

use super::input::Input;
use super::{Failure, output};
use crate::formats::{self, EncodeOptions, Format};

/// Write a problem in another format, keeping the energy of every state
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The file to write, compressed if it ends in .gz, or - to print a text format
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The format to write, where the extension of OUT does not name it
    #[arg(long, value_name = "NAME", ignore_case = true)]
    to: Option<Format>,
    /// Write a format that has no constant term even if that shifts every energy
    #[arg(long)]
    drop_offset: bool,
    #[command(flatten)]
    input: Input,
}

const EXAMPLES: &str = "\
Examples:
  nibble convert matrix.csv -o model.json
  nibble convert bqp50.txt --instance 3 -o bqp50-3.qplib
  nibble convert model.bqm --to qubolite --drop-offset -o model.qubo";

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let format = args.to.or_else(|| Format::from_extension(&args.output)).ok_or_else(|| {
        Failure::input(anyhow!("the name {} settles no format; pass --to", args.output.display()))
    })?;
    let gzip =
        args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let options = EncodeOptions { format, drop_offset: args.drop_offset, gzip };
    let encoded = formats::encode(&args.input.read()?, options).map_err(Failure::input)?;
    if args.output == Path::new("-") {
        let text = str::from_utf8(&encoded.bytes).ok().filter(|text| !text.contains('\0'));
        let binary = || Failure::input(anyhow!("{format} is a binary format; name a file with -o"));
        output::print(text.ok_or_else(binary)?)?;
    } else {
        output::write_file(&args.output, &encoded.bytes)?;
    }
    for note in encoded.notes {
        eprintln!("note: {note}");
    }
    Ok(())
}
