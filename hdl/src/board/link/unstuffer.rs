//! Undoes the byte stuffing, and finds where frames end.

use nibble_protocol::frame::KEEPALIVE_BYTES;
use rust_hdl::prelude::*;

use crate::parts::Word;

const KEEPALIVE_BITS: usize = KEEPALIVE_BYTES.ilog2() as usize;

/// Takes a byte on any clock; its outputs follow one clock later.
#[derive(LogicBlock, Default)]
pub(super) struct Unstuffer {
    pub clock: Signal<In, Clock>,
    pub in_data: Signal<In, Word<8>>,
    pub in_valid: Signal<In, Bit>,
    pub out_data: Signal<Out, Word<8>>,
    pub out_valid: Signal<Out, Bit>,
    /// Pulses after a frame's last byte.
    pub ended: Signal<Out, Bit>,
    /// With `ended`: the frame stopped inside a block.
    pub cut_short: Signal<Out, Bit>,
    /// Pulses when a long frame has earned the host a sign of life.
    pub keepalive: Signal<Out, Bit>,
    in_frame: DFF<Bit>,
    zero_due: DFF<Bit>,
    left_in_block: DFF<Word<8>>,
    heard: DFF<Word<KEEPALIVE_BITS>>,
    data: DFF<Word<8>>,
    valid: DFF<Bit>,
    end_pulse: DFF<Bit>,
    truncated: DFF<Bit>,
}

impl Logic for Unstuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_frame, zero_due, left_in_block, heard);
        dff_setup!(self, clock, data, valid, end_pulse, truncated);
        self.out_data.next = self.data.q.val();
        self.out_valid.next = self.valid.q.val();
        self.ended.next = self.end_pulse.q.val();
        self.cut_short.next = self.truncated.q.val();
        self.keepalive.next = false;
        self.valid.d.next = false;
        self.end_pulse.d.next = false;
        if self.in_valid.val() && self.in_data.val() == 0 {
            self.end_pulse.d.next = self.in_frame.q.val();
            self.truncated.d.next = self.left_in_block.q.val().any();
            self.in_frame.d.next = false;
            self.zero_due.d.next = false;
            self.left_in_block.d.next = 0.into();
            self.heard.d.next = 0.into();
        } else if self.in_valid.val() {
            self.in_frame.d.next = true;
            self.heard.d.next = self.heard.q.val() + 1;
            self.keepalive.next = self.heard.q.val().all();
            if self.left_in_block.q.val().any() {
                self.left_in_block.d.next = self.left_in_block.q.val() - 1;
                self.data.d.next = self.in_data.val();
                self.valid.d.next = true;
            } else {
                self.left_in_block.d.next = self.in_data.val() - 1;
                self.data.d.next = 0.into();
                self.valid.d.next = self.zero_due.q.val();
                self.zero_due.d.next = self.in_data.val() != 255;
            }
        }
    }
}
