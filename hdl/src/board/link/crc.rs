//! CRC-32, a byte a clock.

use rust_hdl::prelude::*;

use crate::parts::Word;

/// What the register holds after any message followed by its own CRC.
pub(super) const RESIDUE: usize = 0x2144_df1c;

/// The CRC-32 of zlib and Ethernet.
#[derive(LogicBlock, Default)]
pub(super) struct Crc32 {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub data: Signal<In, Word<8>>,
    pub valid: Signal<In, Bit>,
    /// The CRC of the bytes since `clear`.
    pub value: Signal<Out, Word<32>>,
    remainder: Signal<Local, Word<32>>,
    /// The remainder inverted, so that it starts at zero and is the CRC as it stands.
    inverted: DFF<Word<32>>,
}

impl Logic for Crc32 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, inverted);
        self.value.next = self.inverted.q.val();
        self.remainder.next = !self.inverted.q.val();
        for bit in 0..8 {
            if self.remainder.val().get_bit(0) ^ self.data.val().get_bit(bit) {
                self.remainder.next = (self.remainder.val() >> 1) ^ 0xedb8_8320_u64;
            } else {
                self.remainder.next = self.remainder.val() >> 1;
            }
        }
        if self.clear.val() {
            self.inverted.d.next = 0.into();
        } else if self.valid.val() {
            self.inverted.d.next = !self.remainder.val();
        }
    }
}
