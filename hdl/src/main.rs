//! The `nibble-hdl` command.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use nibble_hdl::{Core, simulator, verilog};
use nibble_protocol::{CoreParams, ParamError, Width};

/// The frequency that a bare core reports unless it is told another.
const DEFAULT_CLOCK_HZ: u32 = 250_000_000;

/// Nibble's gateware: write it as Verilog, or simulate it.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Write a design as one Verilog file
    #[command(after_help = "Examples:
  nibble-hdl emit --bits 4 --size 1024 --top core -o core.v
  nibble-hdl emit --bits 16 --size 256 --clock-hz 100000000 -o core.v")]
    Emit(Emit),
    /// Simulate a core through one small batch, and write every signal as a VCD
    #[command(after_help = "Examples:
  nibble-hdl vcd --bits 4 --size 32 -o core.vcd
  nibble-hdl vcd --bits 8 --size 64 --steps 20 -o core.vcd")]
    Vcd(Vcd),
}

#[derive(Args)]
struct Shape {
    /// Bits per coupling: 4, 8 or 16
    #[arg(long, default_value_t)]
    bits: Width,
    /// Lanes, which is the most variables: a power of two from 32 to 8192
    #[arg(long)]
    size: usize,
}

impl Shape {
    fn params(&self) -> Result<CoreParams, ParamError> {
        CoreParams::new(self.bits, self.size)
    }
}

#[derive(Args)]
struct Emit {
    #[command(flatten)]
    shape: Shape,
    /// The top module
    #[arg(long, value_enum, default_value_t = Top::Core)]
    top: Top,
    /// The frequency that the design is clocked at, which it reports to the host
    #[arg(long, value_parser = value_parser!(u32).range(1..))]
    clock_hz: Option<u32>,
    /// The file to write
    #[arg(short, long, value_name = "FILE.v")]
    output: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Top {
    /// `nibble_core`: the annealer and its command engine, on two word streams
    Core,
}

#[derive(Args)]
struct Vcd {
    #[command(flatten)]
    shape: Shape,
    /// Steps in the batch; each takes 32 clocks
    #[arg(long, default_value_t = 8, value_parser = value_parser!(u32).range(..=10_000))]
    steps: u32,
    /// The file to write
    #[arg(short, long, value_name = "FILE.vcd")]
    output: PathBuf,
}

fn main() -> ExitCode {
    let result = match Cli::parse().action {
        Action::Emit(options) => emit(&options),
        Action::Vcd(options) => vcd(&options),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::from(if error.is::<ParamError>() { 2 } else { 1 })
}

fn emit(options: &Emit) -> Result<()> {
    let params = options.shape.params()?;
    write_atomically(&options.output, |out| {
        let text = match options.top {
            Top::Core => {
                let clock_hz = options.clock_hz.unwrap_or(DEFAULT_CLOCK_HZ);
                verilog::emit(&mut Core::new(params, clock_hz), "nibble_core")?
            }
        };
        let (version, lanes, bits) = (env!("CARGO_PKG_VERSION"), params.lanes(), params.width());
        writeln!(out, "// Written by nibble-hdl {version}: {lanes} lanes, {bits}-bit couplings.")?;
        Ok(out.write_all(text.as_bytes())?)
    })
}

fn vcd(options: &Vcd) -> Result<()> {
    let params = options.shape.params()?;
    write_atomically(&options.output, |out| {
        Ok(simulator::write_vcd(params, DEFAULT_CLOCK_HZ, options.steps, out)?)
    })
}

/// Replaces `path` only once `fill` has succeeded. A device or a pipe is written in place.
fn write_atomically(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let write = |file: &File| {
        let mut out = BufWriter::new(file);
        fill(&mut out)?;
        anyhow::Ok(out.flush()?)
    };
    let replace = || {
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            return write(&File::create(path)?);
        }
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        let draft = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
        write(draft.as_file())?;
        draft.persist(&path)?;
        Ok(())
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}
