//! Stuffs a frame's bytes and puts delimiters round it.

use rust_hdl::prelude::*;

use crate::parts::Word;

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Stuffing {
    Idle,
    Keepalive,
    Open,
    Collect,
    Code,
    Block,
    Close,
}

/// A block's code comes before its bytes, so each block is collected first and then sent.
#[derive(LogicBlock, Default)]
pub(super) struct Stuffer {
    pub clock: Signal<In, Clock>,
    pub in_data: Signal<In, Word<8>>,
    /// Marks one extra zero byte after the frame, which closes its last block.
    pub in_last: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    /// Asks for a lone delimiter between frames.
    pub keepalive: Signal<In, Bit>,
    pub out_data: Signal<Out, Word<8>>,
    /// Marks the delimiter that closes a frame.
    pub out_last: Signal<Out, Bit>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    state: DFF<Stuffing>,
    keepalive_due: DFF<Bit>,
    last_block: DFF<Bit>,
    collected: DFF<Word<8>>,
    sent: DFF<Word<8>>,
    bytes: RAM<Word<8>, 8>,
}

impl Logic for Stuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, keepalive_due, last_block, collected, sent);
        self.bytes.write_clock.next = self.clock.val();
        self.bytes.write_address.next = self.collected.q.val().into();
        self.bytes.write_data.next = self.in_data.val();
        self.bytes.write_enable.next = false;
        self.bytes.read_clock.next = self.clock.val();
        // `sent` counts the code too, so it is the address of the byte after the one on offer.
        self.bytes.read_address.next = (self.sent.q.val() - 1).into();
        self.in_ready.next = false;
        self.out_data.next = 0.into();
        self.out_last.next = false;
        self.out_valid.next = true;
        match self.state.q.val() {
            Stuffing::Idle => {
                self.out_valid.next = false;
                if self.keepalive_due.q.val() {
                    self.keepalive_due.d.next = false;
                    self.state.d.next = Stuffing::Keepalive;
                } else if self.in_valid.val() {
                    self.state.d.next = Stuffing::Open;
                }
            }
            Stuffing::Open => {
                if self.out_ready.val() {
                    self.state.d.next = Stuffing::Collect;
                }
            }
            Stuffing::Collect => {
                self.out_valid.next = false;
                self.in_ready.next = true;
                self.bytes.write_enable.next = true;
                self.last_block.d.next = self.in_last.val();
                if self.in_valid.val() && self.in_data.val().any() {
                    self.collected.d.next = self.collected.q.val() + 1;
                }
                if self.in_valid.val() && (self.in_data.val() == 0 || self.collected.q.val() == 253)
                {
                    self.state.d.next = Stuffing::Code;
                }
            }
            Stuffing::Code => {
                self.out_data.next = self.collected.q.val() + 1;
            }
            Stuffing::Block => {
                self.out_data.next = self.bytes.read_data.val();
            }
            _ => {
                self.out_last.next = self.state.q.val() == Stuffing::Close;
                if self.out_ready.val() {
                    self.state.d.next = Stuffing::Idle;
                }
            }
        }
        if self.out_ready.val()
            && (self.state.q.val() == Stuffing::Code || self.state.q.val() == Stuffing::Block)
        {
            self.bytes.read_address.next = self.sent.q.val().into();
            self.sent.d.next = self.sent.q.val() + 1;
            self.state.d.next = Stuffing::Block;
            if self.sent.q.val() == self.collected.q.val() {
                self.sent.d.next = 0.into();
                self.collected.d.next = 0.into();
                self.state.d.next = Stuffing::Collect;
                if self.last_block.q.val() {
                    self.state.d.next = Stuffing::Close;
                }
            }
        }
        if self.keepalive.val() {
            self.keepalive_due.d.next = true;
        }
    }
}
