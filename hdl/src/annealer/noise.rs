//! The penalty of one row or column.

use nibble_protocol::noise::{TABLE, TABLE_LEN};
use rust_hdl::prelude::*;

use crate::parts::Word;

/// The clocks from a generator's inputs to its penalty.
pub(super) const NOISE_LATENCY: usize = 4;

/// A small ROM and one multiplier: the twin of [`nibble_protocol::noise::penalty`].
#[derive(LogicBlock, Default)]
pub(super) struct Noise<const F: usize> {
    pub clock: Signal<In, Clock>,
    pub offset: Signal<In, Word<8>>,
    /// The number of the row or column.
    pub number: Signal<In, Word<8>>,
    pub amplitude: Signal<In, Word<F>>,
    pub penalty: Signal<Out, Word<F>>,
    /// The table, one bit of every entry at a time, which keeps it in LUTs.
    planes: Vec<Constant<Bits<TABLE_LEN>>>,
    looked_up: Signal<Local, Word<8>>,
    position1: DFF<Word<8>>,
    amplitude1: DFF<Word<F>>,
    entry2: DFF<Word<8>>,
    amplitude2: DFF<Word<F>>,
    product: Signal<Local, Word<64>>,
    penalty3: DFF<Word<F>>,
    penalty4: DFF<Word<F>>,
}

impl<const F: usize> Noise<F> {
    pub fn new() -> Self {
        let plane = |bit: usize| {
            let set = |plane: Bits<TABLE_LEN>, k| plane.replace_bit(k, TABLE[k] >> bit & 1 == 1);
            Constant::new((0..TABLE_LEN).fold(Bits::default(), set))
        };
        Self { planes: (0..8).map(plane).collect(), ..Self::default() }
    }
}

impl<const F: usize> Logic for Noise<F> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, position1, amplitude1, entry2, amplitude2, penalty3, penalty4);
        self.position1.d.next = self.offset.val() + self.number.val();
        self.amplitude1.d.next = self.amplitude.val();

        self.looked_up.next = 0.into();
        for i in 0..8 {
            self.looked_up.next = (self.looked_up.val())
                .replace_bit(i, self.planes[i].val().get_bit(self.position1.q.val().index()));
        }
        self.entry2.d.next = self.looked_up.val();
        self.amplitude2.d.next = self.amplitude1.q.val();

        self.product.next = self.entry2.q.val() * self.amplitude2.q.val();
        self.penalty3.d.next = self.product.val().get_bits::<F>(8);
        self.penalty4.d.next = self.penalty3.q.val();
        self.penalty.next = self.penalty4.q.val();
    }
}

#[cfg(test)]
mod tests {
    use nibble_protocol::Width;
    use nibble_protocol::noise::penalty;

    use super::*;
    use crate::parts::bits_as;
    use crate::tests::stream;

    #[test]
    fn every_position_gives_the_models_penalty() {
        let full = Width::Sixteen.max_amplitude();
        let inputs = |now: usize| (now % 256, now / 256 * 85, full >> (now / 256 * 5));
        let drive = |noise: &mut Noise<26>, now| {
            let (offset, number, amplitude) = inputs(now);
            noise.offset.next = bits_as(offset as u64);
            noise.number.next = bits_as(number as u64);
            noise.amplitude.next = bits_as(amplitude);
        };
        let read = |noise: &Noise<26>| noise.penalty.val().index() as i32;
        let seen = stream(&mut Noise::new(), |n| &mut n.clock, (1024, NOISE_LATENCY), drive, read);
        for (now, seen) in seen.into_iter().enumerate() {
            let (offset, number, amplitude) = inputs(now);
            assert_eq!(seen, penalty(offset + number, amplitude), "clock {now}");
        }
    }
}
