//! Puts a reply together: header, words and CRC.

use rust_hdl::prelude::*;

use super::crc::Crc32;
use crate::parts::{Word, bits_as};

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Sending {
    Idle,
    Kind,
    Session,
    Counts,
    Words,
    Check,
    Zero,
}

/// The header is taken on `start`, so a frame that arrives meanwhile cannot tear the reply.
#[derive(LogicBlock, Default)]
pub(super) struct Composer {
    pub clock: Signal<In, Clock>,
    /// Heeded while `idle`.
    pub start: Signal<In, Bit>,
    pub idle: Signal<Out, Bit>,
    pub kind: Signal<In, Word<8>>,
    pub sequence_number: Signal<In, Word<8>>,
    pub length: Signal<In, Word<16>>,
    pub session: Signal<In, Word<32>>,
    pub offset: Signal<In, Word<16>>,
    pub ack: Signal<In, Word<16>>,
    pub window: Signal<In, Word<16>>,
    pub ticks: Signal<In, Word<16>>,
    /// The place of the word that is wanted on `word` a clock later.
    pub place: Signal<Out, Word<16>>,
    pub word: Signal<In, Word<32>>,
    pub out_data: Signal<Out, Word<8>>,
    pub out_last: Signal<Out, Bit>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    crc: Crc32,
    state: DFF<Sending>,
    shift: DFF<Word<32>>,
    bytes_left: DFF<Word<3>>,
    words_left: DFF<Word<16>>,
    next_place: DFF<Word<16>>,
    session_word: DFF<Word<32>>,
    accepted: DFF<Word<16>>,
    window_word: DFF<Word<32>>,
}

impl Logic for Composer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, crc);
        dff_setup!(self, clock, state, shift, bytes_left, words_left, next_place);
        dff_setup!(self, clock, session_word, accepted, window_word);
        self.idle.next = self.state.q.val() == Sending::Idle;
        self.place.next = self.next_place.q.val();
        self.out_data.next = self.shift.q.val().get_bits::<8>(0);
        self.out_last.next = self.state.q.val() == Sending::Zero;
        self.out_valid.next = self.bytes_left.q.val().any();
        self.crc.data.next = self.shift.q.val().get_bits::<8>(0);
        self.crc.valid.next = self.bytes_left.q.val().any() && self.out_ready.val();
        self.crc.clear.next = self.state.q.val() == Sending::Idle;

        if self.bytes_left.q.val().any() {
            if self.out_ready.val() {
                self.shift.d.next = self.shift.q.val() >> 8;
                self.bytes_left.d.next = self.bytes_left.q.val() - 1;
            }
        } else {
            self.bytes_left.d.next = 4.into();
            match self.state.q.val() {
                Sending::Idle => {
                    self.shift.d.next = bits_as::<32>(self.kind.val())
                        | (bits_as::<32>(self.sequence_number.val()) << 8)
                        | (bits_as::<32>(self.length.val()) << 16);
                    self.words_left.d.next = self.length.val();
                    self.session_word.d.next = self.session.val();
                    self.next_place.d.next = self.offset.val();
                    self.accepted.d.next = self.ack.val();
                    self.window_word.d.next =
                        bits_as::<32>(self.window.val()) | (bits_as::<32>(self.ticks.val()) << 16);
                    if self.start.val() {
                        self.state.d.next = Sending::Kind;
                    } else {
                        self.bytes_left.d.next = 0.into();
                    }
                }
                Sending::Kind => {
                    self.shift.d.next = self.session_word.q.val();
                    self.state.d.next = Sending::Session;
                }
                Sending::Session => {
                    self.shift.d.next = bits_as::<32>(self.next_place.q.val())
                        | (bits_as::<32>(self.accepted.q.val()) << 16);
                    self.state.d.next = Sending::Counts;
                }
                Sending::Counts => {
                    self.shift.d.next = self.window_word.q.val();
                    self.state.d.next = Sending::Words;
                }
                Sending::Words => {
                    self.shift.d.next = self.word.val();
                    self.next_place.d.next = self.next_place.q.val() + 1;
                    self.words_left.d.next = self.words_left.q.val() - 1;
                    if self.words_left.q.val() == 0 {
                        self.shift.d.next = self.crc.value.val();
                        self.state.d.next = Sending::Check;
                    }
                }
                Sending::Check => {
                    self.bytes_left.d.next = 1.into();
                    self.state.d.next = Sending::Zero;
                }
                _ => {
                    self.bytes_left.d.next = 0.into();
                    self.state.d.next = Sending::Idle;
                }
            }
        }
    }
}
