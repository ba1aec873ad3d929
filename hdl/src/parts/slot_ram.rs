//! The template for LUT RAM.

use nibble_protocol::SLOTS;
use rust_hdl::prelude::*;

use super::{Word, template};

/// One value for each slot, written on the clock and read at once.
#[derive(LogicBlock, Default)]
pub(crate) struct SlotRam<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub write: Signal<In, Bit>,
    pub write_slot: Signal<In, Word<5>>,
    pub d: Signal<In, T>,
    pub read_slot: Signal<In, Word<5>>,
    pub q: Signal<Out, T>,
    _cells: Box<[T; SLOTS]>,
}

impl<T: Synth> Logic for SlotRam<T> {
    fn update(&mut self) {
        if self.clock.pos_edge() && self.write.val() {
            self._cells[self.write_slot.val().index()] = self.d.val();
        }
        self.q.next = self._cells[self.read_slot.val().index()];
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        template(format!(
            "(* ram_style = \"distributed\" *) reg [{top}:0] cells [0:{last}];\n\
                 integer i;\n\
                 initial for (i = 0; i <= {last}; i = i + 1) cells[i] = 0;\n\
                 always @(posedge clock) if (write) cells[write_slot] <= d;\n\
                 assign q = cells[read_slot];",
            top = T::BITS - 1,
            last = SLOTS - 1,
        ))
    }
}
