//! The couplings of a few neighbouring lanes.

use rust_hdl::prelude::*;

use super::bus::Access;
use crate::parts::{PackedRam, RamStyle, Relay, Word, bits_as, many};

/// Half-words across a full bank: 144 bits, which is two UltraRAM words with nothing to spare.
pub(super) const BANK_HALVES: usize = 9;
/// The clocks from a bank's `access` to its weights. `peeked` takes one more.
pub(super) const BANK_LATENCY: usize = 4;

/// One wide RAM and its address decoder.
#[derive(LogicBlock, Default)]
pub(super) struct Bank<const W: usize> {
    pub clock: Signal<In, Clock>,
    /// The first half-word of a row that this bank holds.
    pub first_half: Signal<In, Word<13>>,
    pub access: Signal<In, Access>,
    pub weights: Vec<Signal<Out, Word<W>>>,
    /// Zero unless one of this bank's half-words was asked for.
    pub peeked: Signal<Out, Word<16>>,
    ram: PackedRam<W>,
    access1: Relay<Access>,
    offset1: DFF<Word<13>>,
    addressed: Signal<Local, Word<9>>,
    lane2: DFF<Word<13>>,
    data2: DFF<Word<16>>,
    write2: DFF<Word<9>>,
    peek2: DFF<Word<9>>,
    peek3: DFF<Word<9>>,
    peek4: DFF<Word<9>>,
    selected: Signal<Local, Word<16>>,
    peeked5: DFF<Word<16>>,
}

impl<const W: usize> Bank<W> {
    pub fn new(depth: usize, halves: usize, style: RamStyle) -> Self {
        let ram = PackedRam::new(depth, halves, style);
        Self { weights: many(ram.weights.len()), ram, ..Self::default() }
    }
}

impl<const W: usize> Logic for Bank<W> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram, access1, offset1, lane2, data2, write2, peek2, peek3, peek4);
        clock!(self, clock, peeked5);
        self.access1.d.next = self.access.val();
        self.offset1.d.next = self.access.val().half - self.first_half.val();

        self.addressed.next = bits_as::<9>(!self.offset1.q.val().get_bits::<9>(4).any())
            << self.offset1.q.val().get_bits::<4>(0);
        self.lane2.d.next = self.access1.q.val().lane;
        self.data2.d.next = self.access1.q.val().data;
        self.write2.d.next = 0.into();
        if self.access1.q.val().write {
            self.write2.d.next = self.addressed.val();
        }
        if self.access1.q.val().clear {
            self.write2.d.next = 0x1ff.into();
        }
        self.peek2.d.next = 0.into();
        if self.access1.q.val().peek {
            self.peek2.d.next = self.addressed.val();
        }
        self.peek3.d.next = self.peek2.q.val();
        self.peek4.d.next = self.peek3.q.val();

        self.ram.address.next = self.lane2.q.val();
        self.ram.d.next = self.data2.q.val();
        self.ram.write.next = self.write2.q.val();
        for lane in 0..self.weights.len() {
            self.weights[lane].next = self.ram.weights[lane].val();
        }
        self.selected.next = 0.into();
        for half in 0..self.ram.halves.len() {
            if self.peek4.q.val().get_bit(half) {
                self.selected.next = self.selected.val() | self.ram.halves[half].val();
            }
        }
        self.peeked5.d.next = self.selected.val();
        self.peeked.next = self.peeked5.q.val();
    }
}
