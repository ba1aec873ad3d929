//! The queue of words from the core.

use nibble_protocol::frame::QUEUE_WORDS;
use rust_hdl::prelude::*;

use super::QUEUE_BITS;
use crate::parts::{Param, Word, param};

/// Keeps each word until the host has acknowledged it, so that it can be sent again.
#[derive(LogicBlock, Default)]
pub(super) struct ReplyQueue {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_data: Signal<In, Word<32>>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    /// The words that the host has received since the reset.
    pub released: Signal<In, Word<16>>,
    /// The words that it has not, as of the last clock.
    pub waiting: Signal<Out, Word<16>>,
    /// The word at `place` appears a clock later.
    pub place: Signal<In, Word<16>>,
    pub word: Signal<Out, Word<32>>,
    capacity: Param<Word<16>>,
    in_use: Signal<Local, Word<16>>,
    words: RAM<Word<32>, QUEUE_BITS>,
    produced: DFF<Word<16>>,
    count: DFF<Word<16>>,
    has_room: DFF<Bit>,
}

impl ReplyQueue {
    pub fn new() -> Self {
        Self { capacity: param(QUEUE_WORDS), ..Self::default() }
    }
}

impl Logic for ReplyQueue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, produced, count, has_room);
        self.in_ready.next = self.has_room.q.val();
        self.waiting.next = self.count.q.val();
        self.words.read_clock.next = self.clock.val();
        self.words.read_address.next = self.place.val().get_bits::<QUEUE_BITS>(0).into();
        self.word.next = self.words.read_data.val();
        self.words.write_clock.next = self.clock.val();
        self.words.write_address.next = self.produced.q.val().get_bits::<QUEUE_BITS>(0).into();
        self.words.write_data.next = self.in_data.val();
        self.words.write_enable.next = self.in_valid.val() && self.has_room.q.val();

        self.in_use.next = self.produced.q.val() - self.released.val();
        self.count.d.next = self.in_use.val();
        self.has_room.d.next = self.in_use.val() < self.capacity.val();
        // A pause after each word lets `has_room` be a register.
        if self.in_valid.val() && self.has_room.q.val() {
            self.produced.d.next = self.produced.q.val() + 1;
            self.has_room.d.next = false;
        }
        if self.reset.val() {
            self.produced.d.next = 0.into();
            self.has_room.d.next = false;
        }
    }
}
