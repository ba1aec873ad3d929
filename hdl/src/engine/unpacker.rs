//! Cuts a stream of words into lanes' entries.

use rust_hdl::prelude::*;

use crate::parts::{Param, Word, bits_as, param};

/// The twin of [`nibble_protocol::command::unpack`], for entries of at most 27 bits. On each clock
/// it either offers an entry or takes a word, if there is one.
#[derive(LogicBlock, Default)]
pub(super) struct Unpacker {
    pub clock: Signal<In, Clock>,
    /// While this is low, it forgets what it holds.
    pub enable: Signal<In, Bit>,
    pub have: Signal<In, Bit>,
    pub word: Signal<In, Word<32>>,
    pub valid: Signal<Out, Bit>,
    /// The entry is in the low bits.
    pub entry: Signal<Out, Word<32>>,
    entry_bits: Param<Word<6>>,
    two_entries: Param<Word<6>>,
    buffer: DFF<Word<58>>,
    held: DFF<Word<6>>,
    offering: DFF<Bit>,
}

impl Unpacker {
    pub fn new(entry_bits: usize) -> Self {
        Self {
            entry_bits: param(entry_bits),
            two_entries: param(2 * entry_bits),
            ..Self::default()
        }
    }
}

impl Logic for Unpacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, buffer, held, offering);
        if !self.enable.val() {
            self.buffer.d.next = 0.into();
            self.held.d.next = 0.into();
            self.offering.d.next = false;
        } else if self.offering.q.val() {
            self.buffer.d.next = self.buffer.q.val() >> self.entry_bits.val();
            self.held.d.next = self.held.q.val() - self.entry_bits.val();
            self.offering.d.next = self.held.q.val() >= self.two_entries.val();
        } else if self.have.val() {
            self.buffer.d.next = self.buffer.q.val()
                | (bits_as::<58>(self.word.val()) << self.held.q.val().get_bits::<5>(0));
            self.held.d.next = self.held.q.val() + 32;
            self.offering.d.next = true;
        }
        self.valid.next = self.offering.q.val();
        self.entry.next = self.buffer.q.val().get_bits::<32>(0);
    }
}

#[cfg(test)]
mod tests {
    use nibble_protocol::Width;
    use nibble_protocol::command::unpack;
    use rand::Rng;

    use super::*;
    use crate::tests::{rng, tick};

    #[test]
    fn it_cuts_words_as_the_model_does() {
        let rng = &mut rng(8);
        for bits in Width::ALL.map(|width| width.field_bits() + 1) {
            let words: Vec<u32> = (0..40).map(|_| rng.random()).collect();
            let mut unpacker = Unpacker::new(bits as usize);
            let (mut taken, mut entries) = (0, Vec::new());
            unpacker.enable.next = true;
            for _ in 0..10 * words.len() {
                unpacker.have.next = taken < words.len() && rng.random();
                unpacker.word.next = bits_as(words[taken % words.len()]);
                if unpacker.valid.val() {
                    entries
                        .push((unpacker.entry.val().index() as i32) << (32 - bits) >> (32 - bits));
                } else {
                    taken += usize::from(unpacker.have.next);
                }
                tick(&mut unpacker, |unpacker| &mut unpacker.clock);
            }
            assert_eq!(entries, unpack(&words, bits).collect::<Vec<_>>());
        }
    }
}
