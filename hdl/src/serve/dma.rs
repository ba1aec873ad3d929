//! XDMA's side of the two AXI streams, as awkward as its guide allows.

use std::collections::VecDeque;
use std::io;

use super::pins::{Design, Pins};
use super::{Peer, Stretch};
use crate::board::PcieBoard;

/// The adapter needs a clock for each byte of a beat.
const CLOCKS_BETWEEN_BEATS: usize = 6;
/// How the host's bytes are cut up: any beat may be partial.
const BEAT_SIZES: [usize; 5] = [8, 8, 3, 8, 1];
/// A read is pending on all but one clock in this many.
const STALL_PERIOD: usize = 3;

impl Design for PcieBoard {
    const CLOCKS: &[&str] = &["clock", "axi_clock"];
    const INPUTS: &[&str] = &["axi_resetn", "h2c_tdata", "h2c_tkeep", "h2c_tvalid", "c2h_tready"];
    const OUTPUTS: &[&str] =
        &["h2c_tready", "c2h_tdata", "c2h_tkeep", "c2h_tlast", "c2h_tvalid", "working"];

    fn set_clocks(&mut self, level: bool) {
        (self.clock.next, self.axi_clock.next) = (level.into(), level.into());
    }

    fn drive(&mut self, inputs: &[u64]) {
        self.axi_resetn.next = inputs[0] == 1;
        (self.h2c_tdata.next, self.h2c_tkeep.next) = (inputs[1].into(), inputs[2].into());
        (self.h2c_tvalid.next, self.c2h_tready.next) = (inputs[3] == 1, inputs[4] == 1);
    }

    fn sample(&self, outputs: &mut Vec<u64>) {
        outputs.push(self.h2c_tready.val().into());
        outputs.extend([u64::from(self.c2h_tdata.val()), self.c2h_tkeep.val().into()]);
        let flags = [self.c2h_tlast.val(), self.c2h_tvalid.val(), self.working.val()];
        outputs.extend(flags.map(u64::from));
    }
}

#[derive(Default)]
pub(super) struct Dma {
    time: usize,
    beats: usize,
    /// The data and keep of a beat that the adapter has yet to take.
    offer: Option<(u64, u64)>,
    packet: Vec<u8>,
}

impl Dma {
    fn next_beat(&mut self, inbound: &mut VecDeque<u8>) -> Option<(u64, u64)> {
        let size = BEAT_SIZES[self.beats % BEAT_SIZES.len()].min(inbound.len());
        self.beats += 1;
        // The unused bytes are not zero, so that they would be noticed.
        let data =
            inbound.drain(..size).rev().fold(u64::MAX, |data, byte| data << 8 | u64::from(byte));
        (size > 0).then_some((data, (1 << size) - 1))
    }
}

impl Peer for Dma {
    /// Offers a beat on the last clock only, since the next inputs depend on whether it is taken.
    fn run(
        &mut self,
        pins: &mut dyn Pins,
        clocks: usize,
        inbound: &mut VecDeque<u8>,
        outbound: &mut Vec<u8>,
    ) -> io::Result<Stretch> {
        let clocks = if self.offer.is_some() {
            1
        } else {
            self.offer = self.next_beat(inbound);
            if self.offer.is_some() { CLOCKS_BETWEEN_BEATS + 1 } else { clocks }
        };
        let input = |clock: usize| {
            let offer = self.offer.filter(|_| clock + 1 == clocks);
            let (data, keep) = offer.unwrap_or_default();
            let reading = !(self.time + clock).is_multiple_of(STALL_PERIOD);
            [1, data, keep, offer.is_some().into(), reading.into()]
        };
        let inputs: Vec<_> = (0..clocks).map(input).collect();
        self.time += clocks;

        let mut active = self.offer.is_some();
        let outputs = pins.clock(inputs.as_flattened())?;
        for (&[.., offered, reading], &[taken, data, keep, last, valid, working]) in
            inputs.iter().zip(outputs.as_chunks().0)
        {
            if offered & taken == 1 {
                self.offer = None;
            }
            if valid & reading == 1 {
                self.packet.extend(&data.to_le_bytes()[..keep.trailing_ones() as usize]);
                // As in the driver, a frame waits for its `tlast`. Keepalives pass, since this
                // board is slow enough to need them.
                if last == 1 || self.packet.iter().all(|&byte| byte == 0) {
                    outbound.append(&mut self.packet);
                }
            }
            active |= valid | working == 1;
        }
        Ok(Stretch { clocks, active })
    }
}
