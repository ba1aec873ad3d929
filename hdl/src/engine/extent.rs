//! The size of the loaded problem.

use nibble_protocol::Width;
use rust_hdl::prelude::*;

use crate::parts::{Param, Word, bits_as, param};

/// Holds the variable count. What follows from it is ready two clocks after `set`.
#[derive(LogicBlock, Default)]
pub(super) struct Extent {
    pub clock: Signal<In, Clock>,
    pub set: Signal<In, Bit>,
    pub count: Signal<In, Word<16>>,
    pub variables: Signal<Out, Word<16>>,
    /// The last half-word of a packed row of weights, which fills whole words.
    pub last_half: Signal<Out, Word<16>>,
    /// The last row of lanes, and which of its lanes are in use.
    pub last_row: Signal<Out, Word<8>>,
    pub last_lanes: Signal<Out, Word<32>>,
    /// The logarithm of the weights in a half-word.
    weights_shift: Param<Word<2>>,
    held_count: DFF<Word<16>>,
    last_lane: DFF<Word<16>>,
    held_lanes: DFF<Word<32>>,
}

impl Extent {
    pub fn new(width: Width) -> Self {
        Self { weights_shift: param((16 / width.bits()).ilog2() as usize), ..Self::default() }
    }
}

impl Logic for Extent {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_count, last_lane);
        clock!(self, clock, held_lanes);
        if self.set.val() {
            self.held_count.d.next = self.count.val();
            self.last_lane.d.next = self.count.val() - 1;
        }
        self.held_lanes.d.next =
            !(bits_as::<32>(0xffff_fffe_u64) << self.last_lane.q.val().get_bits::<5>(0));
        self.variables.next = self.held_count.q.val();
        self.last_half.next = (self.last_lane.q.val() >> self.weights_shift.val()) | 1;
        self.last_row.next = self.last_lane.q.val().get_bits::<8>(5);
        self.last_lanes.next = self.held_lanes.q.val();
    }
}
