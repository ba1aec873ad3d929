//! The queue of words for the core.

use nibble_protocol::frame::QUEUE_WORDS;
use rust_hdl::prelude::*;

use super::QUEUE_BITS;
use crate::parts::{Param, Word, param};

/// A frame's words are stored as they come, but the core sees them only once they are committed.
#[derive(LogicBlock, Default)]
pub(super) struct CommandQueue {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_data: Signal<In, Word<32>>,
    pub in_valid: Signal<In, Bit>,
    /// Ends a frame. Its words are dropped, unless `commit` comes too and they all fitted.
    pub finish: Signal<In, Bit>,
    pub commit: Signal<In, Bit>,
    /// The words committed since the reset.
    pub accepted: Signal<Out, Word<16>>,
    /// The words that would still fit.
    pub room: Signal<Out, Word<16>>,
    pub out_data: Signal<Out, Word<32>>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    capacity: Param<Word<16>>,
    in_use: Signal<Local, Word<16>>,
    words: RAM<Word<32>, QUEUE_BITS>,
    stored: DFF<Word<16>>,
    committed: DFF<Word<16>>,
    consumed: DFF<Word<16>>,
    full: DFF<Bit>,
    overflowed: DFF<Bit>,
    fetched: DFF<Bit>,
    offered: DFF<Word<32>>,
    offering: DFF<Bit>,
}

impl CommandQueue {
    pub fn new() -> Self {
        Self { capacity: param(QUEUE_WORDS), ..Self::default() }
    }
}

impl Logic for CommandQueue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stored, committed, consumed, full, overflowed);
        dff_setup!(self, clock, fetched, offered, offering);
        self.accepted.next = self.committed.q.val();
        self.room.next = self.capacity.val() + self.consumed.q.val() - self.committed.q.val();
        self.out_data.next = self.offered.q.val();
        self.out_valid.next = self.offering.q.val();

        // Words are four clocks apart, so `full` may lag by one.
        self.in_use.next = self.stored.q.val() - self.consumed.q.val();
        self.full.d.next = self.in_use.val() == self.capacity.val();
        self.words.write_clock.next = self.clock.val();
        self.words.write_address.next = self.stored.q.val().get_bits::<QUEUE_BITS>(0).into();
        self.words.write_data.next = self.in_data.val();
        self.words.write_enable.next = self.in_valid.val() && !self.full.q.val();
        if self.in_valid.val() && self.full.q.val() {
            self.overflowed.d.next = true;
        } else if self.in_valid.val() {
            self.stored.d.next = self.stored.q.val() + 1;
        }
        if self.finish.val() {
            self.overflowed.d.next = false;
            if self.commit.val() && !self.overflowed.q.val() {
                self.committed.d.next = self.stored.q.val();
            } else {
                self.stored.d.next = self.committed.q.val();
            }
        }

        // A register parts the RAM from the core, and the two are still faster than the link.
        self.words.read_clock.next = self.clock.val();
        self.words.read_address.next = self.consumed.q.val().get_bits::<QUEUE_BITS>(0).into();
        self.fetched.d.next = self.consumed.q.val() != self.committed.q.val();
        self.offered.d.next = self.words.read_data.val();
        self.offering.d.next = self.fetched.q.val();
        if self.offering.q.val() && self.out_ready.val() {
            self.consumed.d.next = self.consumed.q.val() + 1;
            self.fetched.d.next = false;
            self.offering.d.next = false;
        }

        if self.reset.val() {
            self.stored.d.next = 0.into();
            self.committed.d.next = 0.into();
            self.consumed.d.next = 0.into();
            self.fetched.d.next = false;
            self.offering.d.next = false;
        }
    }
}
