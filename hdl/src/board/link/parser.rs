//! Splits a frame into its header and words, and checks its length and CRC.

use nibble_protocol::frame::MAX_WORDS;
use rust_hdl::prelude::*;

use super::crc::{Crc32, RESIDUE};
use crate::parts::{Param, Word, bits_as, param};

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Expecting {
    Kind,
    Session,
    Counts,
    Window,
    Words,
    Delimiter,
    Nothing,
}

/// Words come out before the verdict on their frame. The header is still there at the verdict.
#[derive(LogicBlock, Default)]
pub(super) struct Parser {
    pub clock: Signal<In, Clock>,
    pub in_data: Signal<In, Word<8>>,
    pub in_valid: Signal<In, Bit>,
    pub ended: Signal<In, Bit>,
    pub cut_short: Signal<In, Bit>,
    pub kind: Signal<Out, Word<8>>,
    pub sequence_number: Signal<Out, Word<8>>,
    pub session: Signal<Out, Word<32>>,
    pub offset: Signal<Out, Word<16>>,
    pub ack: Signal<Out, Word<16>>,
    pub window: Signal<Out, Word<16>>,
    pub word: Signal<Out, Word<32>>,
    pub word_valid: Signal<Out, Bit>,
    /// One of these two pulses for each frame.
    pub intact: Signal<Out, Bit>,
    pub damaged: Signal<Out, Bit>,
    max_words: Param<Word<16>>,
    residue: Param<Word<32>>,
    crc: Crc32,
    state: DFF<Expecting>,
    shift: DFF<Word<32>>,
    bytes_held: DFF<Word<2>>,
    word_held: DFF<Bit>,
    words_left: DFF<Word<16>>,
    first_word: DFF<Word<32>>,
    session_word: DFF<Word<32>>,
    counts_word: DFF<Word<32>>,
    window_half: DFF<Word<16>>,
    judging: DFF<Bit>,
    plausible: DFF<Bit>,
    passed: DFF<Bit>,
    failed: DFF<Bit>,
}

impl Parser {
    pub fn new() -> Self {
        Self { max_words: param(MAX_WORDS), residue: param(RESIDUE), ..Self::default() }
    }
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, crc);
        dff_setup!(self, clock, state, shift, bytes_held, word_held, words_left);
        dff_setup!(self, clock, first_word, session_word, counts_word, window_half);
        dff_setup!(self, clock, judging, plausible, passed, failed);
        self.kind.next = self.first_word.q.val().get_bits::<8>(0);
        self.sequence_number.next = self.first_word.q.val().get_bits::<8>(8);
        self.session.next = self.session_word.q.val();
        self.offset.next = self.counts_word.q.val().get_bits::<16>(0);
        self.ack.next = self.counts_word.q.val().get_bits::<16>(16);
        self.window.next = self.window_half.q.val();
        self.word.next = self.shift.q.val();
        self.word_valid.next = false;
        self.intact.next = self.passed.q.val();
        self.damaged.next = self.failed.q.val();
        self.crc.data.next = self.in_data.val();
        self.crc.valid.next = self.in_valid.val();
        self.crc.clear.next = self.ended.val();

        self.word_held.d.next = self.in_valid.val() && self.bytes_held.q.val() == 3;
        if self.in_valid.val() {
            self.shift.d.next =
                (self.shift.q.val() >> 8) | (bits_as::<32>(self.in_data.val()) << 24);
            self.bytes_held.d.next = self.bytes_held.q.val() + 1;
        }
        if self.word_held.q.val() {
            match self.state.q.val() {
                Expecting::Kind => {
                    self.first_word.d.next = self.shift.q.val();
                    self.words_left.d.next = self.shift.q.val().get_bits::<16>(16);
                    self.state.d.next = Expecting::Session;
                }
                Expecting::Session => {
                    self.session_word.d.next = self.shift.q.val();
                    self.state.d.next = Expecting::Counts;
                    if self.words_left.q.val() > self.max_words.val() {
                        self.state.d.next = Expecting::Nothing;
                    }
                }
                Expecting::Counts => {
                    self.counts_word.d.next = self.shift.q.val();
                    self.state.d.next = Expecting::Window;
                }
                Expecting::Window => {
                    self.window_half.d.next = self.shift.q.val().get_bits::<16>(0);
                    self.state.d.next = Expecting::Words;
                }
                Expecting::Words => {
                    self.word_valid.next = self.words_left.q.val().any();
                    self.words_left.d.next = self.words_left.q.val() - 1;
                    if self.words_left.q.val() == 0 {
                        self.state.d.next = Expecting::Delimiter;
                    }
                }
                _ => {
                    self.state.d.next = Expecting::Nothing;
                }
            }
        }

        // The verdict waits a clock, for the state to take in the CRC's word.
        self.judging.d.next = self.ended.val();
        self.plausible.d.next = self.crc.value.val() == self.residue.val()
            && self.bytes_held.q.val() == 0
            && !self.cut_short.val();
        self.passed.d.next = false;
        self.failed.d.next = false;
        if self.ended.val() {
            self.bytes_held.d.next = 0.into();
        }
        if self.judging.q.val() {
            self.state.d.next = Expecting::Kind;
            if self.plausible.q.val() && self.state.q.val() == Expecting::Delimiter {
                self.passed.d.next = true;
            } else {
                self.failed.d.next = true;
            }
        }
    }
}
