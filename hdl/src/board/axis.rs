//! Between XDMA's two AXI streams and the link's two byte streams.

use rust_hdl::prelude::*;

use super::crossing::CrossingFifo;
use crate::parts::{Word, bits_as};

/// Turns beats of 64 bits into bytes and back, across the two clocks.
///
/// From the host, `tkeep` may be partial on any beat and `tlast` means nothing, so it has no port.
/// To the host, each frame ends a packet, and only a packet's last beat is partial.
#[derive(LogicBlock, Default)]
pub(super) struct StreamAdapter {
    pub axi_clock: Signal<In, Clock>,
    pub axi_resetn: Signal<In, Bit>,
    pub h2c_tdata: Signal<In, Word<64>>,
    pub h2c_tkeep: Signal<In, Word<8>>,
    pub h2c_tvalid: Signal<In, Bit>,
    pub h2c_tready: Signal<Out, Bit>,
    pub c2h_tdata: Signal<Out, Word<64>>,
    pub c2h_tkeep: Signal<Out, Word<8>>,
    pub c2h_tlast: Signal<Out, Bit>,
    pub c2h_tvalid: Signal<Out, Bit>,
    pub c2h_tready: Signal<In, Bit>,
    pub clock: Signal<In, Clock>,
    pub rx_data: Signal<Out, Word<8>>,
    pub rx_valid: Signal<Out, Bit>,
    pub tx_data: Signal<In, Word<8>>,
    pub tx_last: Signal<In, Bit>,
    pub tx_valid: Signal<In, Bit>,
    pub tx_ready: Signal<Out, Bit>,
    inbound: CrossingFifo<Word<8>>,
    /// A byte, with `tx_last` above it.
    outbound: CrossingFifo<Word<9>>,
    in_beat: DFF<Word<64>>,
    in_keep: DFF<Word<8>>,
    out_beat: DFF<Word<64>>,
    out_keep: DFF<Word<8>>,
    out_shift: DFF<Word<6>>,
    out_last: DFF<Bit>,
    out_valid: DFF<Bit>,
}

impl Logic for StreamAdapter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, axi_clock, in_beat, in_keep);
        self.inbound.in_clock.next = self.axi_clock.val();
        self.inbound.in_data.next = self.in_beat.q.val().get_bits::<8>(0);
        self.inbound.in_valid.next = self.in_keep.q.val().get_bit(0);
        self.inbound.out_clock.next = self.clock.val();
        self.inbound.out_ready.next = true;
        self.rx_data.next = self.inbound.out_data.val();
        self.rx_valid.next = self.inbound.out_valid.val();
        self.h2c_tready.next = self.in_keep.q.val() == 0;
        if self.in_keep.q.val() == 0 {
            if self.h2c_tvalid.val() {
                self.in_beat.d.next = self.h2c_tdata.val();
                self.in_keep.d.next = self.h2c_tkeep.val();
            }
        } else if self.inbound.in_ready.val() {
            self.in_beat.d.next = self.in_beat.q.val() >> 8;
            self.in_keep.d.next = self.in_keep.q.val() >> 1;
        }

        dff_setup!(self, axi_clock, out_beat, out_keep, out_shift, out_last, out_valid);
        self.outbound.in_clock.next = self.clock.val();
        self.outbound.in_data.next = bits_as::<9>(self.tx_data.val());
        if self.tx_last.val() {
            self.outbound.in_data.next = bits_as::<9>(self.tx_data.val()) | 0x100;
        }
        self.outbound.in_valid.next = self.tx_valid.val();
        self.tx_ready.next = self.outbound.in_ready.val();
        self.outbound.out_clock.next = self.axi_clock.val();
        self.outbound.out_ready.next = !self.out_valid.q.val();
        self.c2h_tdata.next = self.out_beat.q.val();
        self.c2h_tkeep.next = self.out_keep.q.val();
        self.c2h_tlast.next = self.out_last.q.val();
        self.c2h_tvalid.next = self.out_valid.q.val();
        if self.outbound.out_valid.val() && !self.out_valid.q.val() {
            self.out_beat.d.next = self.out_beat.q.val()
                | (bits_as::<64>(self.outbound.out_data.val().get_bits::<8>(0))
                    << self.out_shift.q.val());
            self.out_keep.d.next = (self.out_keep.q.val() << 1) | 1;
            self.out_shift.d.next = self.out_shift.q.val() + 8;
            self.out_last.d.next = self.outbound.out_data.val().get_bit(8);
            self.out_valid.d.next =
                self.outbound.out_data.val().get_bit(8) || self.out_keep.q.val().get_bit(6);
        }
        if (self.out_valid.q.val() && self.c2h_tready.val()) || !self.axi_resetn.val() {
            self.out_beat.d.next = 0.into();
            self.out_keep.d.next = 0.into();
            self.out_shift.d.next = 0.into();
            self.out_valid.d.next = false;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus as Random;

    use super::*;
    use crate::board::tick;

    /// Moves random bytes both ways at once, with `axi_share` of all edges on XDMA's clock.
    fn exercise(axi_share: f64) {
        let mut random = Random::seed_from_u64(1);
        let mut adapter = StreamAdapter::default();
        adapter.axi_resetn.next = true;
        tick(&mut adapter, |adapter| &mut adapter.axi_clock);
        let (mut h2c, mut rx, mut tx, mut c2h) = (vec![], vec![], vec![], vec![]);
        let mut stalled = None;
        for edge in 0..30_000 {
            let offering = edge < 25_000;
            if random.random_bool(axi_share) {
                let (data, keep) = (u64::from(adapter.c2h_tdata.val()), adapter.c2h_tkeep.val());
                let beat =
                    adapter.c2h_tvalid.val().then_some((data, keep, adapter.c2h_tlast.val()));
                assert!(stalled.is_none() || stalled == beat, "a waiting beat changed");
                adapter.c2h_tready.next = random.random_bool(0.3);
                stalled = beat.filter(|_| !adapter.c2h_tready.next);
                if let Some((_, _, last)) = beat.filter(|_| adapter.c2h_tready.next) {
                    let count = keep.index().trailing_ones() as usize;
                    assert!(count > 0 && keep.index() >> count == 0 && (last || count == 8));
                    c2h.extend((0..count).map(|i| (data.to_le_bytes()[i], last && i + 1 == count)));
                }
                let (data, count) = (random.random::<u64>(), random.random_range(0..=8));
                adapter.h2c_tdata.next = data.into();
                adapter.h2c_tkeep.next = (0xff >> (8 - count)).into();
                adapter.h2c_tvalid.next = offering && random.random();
                if adapter.h2c_tvalid.next && adapter.h2c_tready.val() {
                    h2c.extend_from_slice(&data.to_le_bytes()[..count]);
                }
                tick(&mut adapter, |adapter| &mut adapter.axi_clock);
            } else {
                rx.extend(adapter.rx_valid.val().then(|| adapter.rx_data.val().index() as u8));
                let (byte, last) = (random.random::<u8>(), !offering || random.random_bool(0.1));
                (adapter.tx_data.next, adapter.tx_last.next) = (bits_as(byte), last);
                adapter.tx_valid.next = offering || matches!(tx.last(), Some((_, false)));
                if adapter.tx_valid.next && adapter.tx_ready.val() {
                    tx.push((byte, last));
                }
                tick(&mut adapter, |adapter| &mut adapter.clock);
            }
        }
        assert!(h2c.len() > 1000 && tx.len() > 1000);
        assert_eq!((h2c, tx), (rx, c2h));
    }

    #[test]
    fn every_byte_crosses_whichever_clock_is_faster() {
        [0.1, 0.5, 0.9].into_iter().for_each(exercise);
    }
}
