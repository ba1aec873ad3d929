//! Clocks a [`Core`] in rust-hdl's simulator, and records waveforms.

use std::io::{self, Write};

use nibble_protocol::command::{Command, Transfer};
use nibble_protocol::{Cooling, CoreParams, Couplings, Run, SLOTS, Schedule, State, Weight};
use rust_hdl::prelude::*;

use crate::Core;

/// Lets a block's logic come to rest after its inputs have changed.
///
/// # Panics
/// If it never does.
pub fn settle(block: &mut impl Block) {
    assert!(simulate(block, 1000), "the logic has a combinational loop");
}

/// Writes a VCD of every signal in a core while it loads a small problem, runs one batch of
/// `steps` steps and reports the first outcome. The problem is max-cut on a ring of 16 nodes.
pub fn write_vcd(params: CoreParams, clock_hz: u32, steps: u32, out: impl Write) -> io::Result<()> {
    let mut core = Core::new(params, clock_hz);
    core.connect_all();
    core.reply_ready.next = true;
    settle(&mut core);
    let half_period_ps = 500_000_000_000 / u64::from(clock_hz.max(1));

    // rust-hdl panics on a failed write, so errors are kept from it and returned at the end.
    let mut out = Forgiving { out, result: Ok(()) };
    let mut vcd = write_vcd_dump(write_vcd_header(&mut out, &core), &core);
    let mut words = example(params, steps).into_iter().flat_map(|command| {
        let count = command.words().len();
        (0..count).map(move |index| (command.words()[index], index + 1 == count))
    });
    let (mut offered, mut awaiting_reply, mut time) = (words.next(), false, 0);
    while offered.is_some() || awaiting_reply {
        core.command_data.next = u64::from(offered.map_or(0, |(word, _)| word)).into();
        core.command_valid.next = offered.is_some() && !awaiting_reply && !core.running.val();
        let taken = core.command_valid.next && core.command_ready.val();
        awaiting_reply &= !(core.reply_valid.val() && core.reply_last.val());
        for level in [false, true] {
            core.clock.next = level.into();
            settle(&mut core);
            vcd.timestamp(time)?;
            vcd = write_vcd_change(vcd, &core);
            time += half_period_ps;
        }
        if taken {
            awaiting_reply = offered.is_some_and(|(_, last)| last);
            offered = words.next();
        }
    }
    drop(vcd);
    out.result.and_then(|()| out.out.flush())
}

fn example(params: CoreParams, steps: u32) -> Vec<Command> {
    const NODES: u16 = 16;
    let unit = 1 << params.width().fraction_bits();
    let edge = |a: u16, b: u16| Weight { i: a.min(b), j: a.max(b), value: 2 };
    let weights = (0..NODES).map(|node| edge(node, (node + 1) % NODES)).collect();
    let variables = NODES.into();
    let transfer = Transfer::new(params.width(), variables, 256);
    let mut commands = transfer.load_couplings(&Couplings { variables, zero_point: 0, weights }).0;
    for slot in 0..SLOTS {
        let amplitude = 8 * unit as u32;
        let schedule = Schedule {
            seed: 0x9e37_79b9u32.wrapping_mul(slot as u32 + 1),
            amplitude,
            cooling: Cooling::from_num(amplitude) / steps.max(1),
            tenure: 1,
            tenure_spread: 3,
        };
        let (state, fields) = (State::zeros(variables), vec![-2 * unit; variables]);
        commands.extend(transfer.load_run(slot, &Run { schedule, state, fields }));
    }
    commands.extend([Command::start(SLOTS, steps), Command::progress()]);
    commands.extend(transfer.read_outcome(0));
    commands
}

/// A writer that remembers its first error and then discards everything.
struct Forgiving<W> {
    out: W,
    result: io::Result<()>,
}

impl<W: Write> Write for Forgiving<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.result.is_ok() {
            self.result = self.out.write_all(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
