//! A position in the matrix.

use rust_hdl::prelude::*;

use crate::parts::{Word, bits_as};

/// How the cursor moves on this clock.
#[derive(Debug, Clone, Copy, PartialEq, LogicState)]
pub(super) enum Move {
    Stay,
    /// To the start of the weights of lane `to`.
    ToLane,
    /// On by `lanes`, and to half-word `to`.
    ToHalf,
    /// To the next half-word, which may be the next lane's first.
    Next,
}

/// A lane and a half-word of its weights. Both are wide enough that no command can make them wrap.
#[derive(LogicBlock, Default)]
pub(super) struct Cursor {
    pub clock: Signal<In, Clock>,
    pub motion: Signal<In, Move>,
    pub to: Signal<In, Word<16>>,
    pub lanes: Signal<In, Word<6>>,
    pub variables: Signal<In, Word<16>>,
    pub last_half: Signal<In, Word<16>>,
    pub lane: Signal<Out, Word<17>>,
    pub half: Signal<Out, Word<16>>,
    /// Whether the position of one clock ago lay within the problem.
    pub was_inside: Signal<Out, Bit>,
    at_lane: DFF<Word<17>>,
    at_half: DFF<Word<16>>,
    contained: DFF<Bit>,
}

impl Logic for Cursor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, at_lane, at_half);
        clock!(self, clock, contained);
        match self.motion.val() {
            Move::Stay => {}
            Move::ToLane => {
                self.at_lane.d.next = bits_as::<17>(self.to.val());
                self.at_half.d.next = 0.into();
            }
            Move::ToHalf => {
                self.at_lane.d.next = self.at_lane.q.val() + bits_as::<17>(self.lanes.val());
                self.at_half.d.next = self.to.val();
            }
            Move::Next => {
                self.at_half.d.next = self.at_half.q.val() + 1;
                if self.at_half.q.val() == self.last_half.val() {
                    self.at_lane.d.next = self.at_lane.q.val() + 1;
                    self.at_half.d.next = 0.into();
                }
            }
        }
        self.contained.d.next = (self.at_lane.q.val() < bits_as::<17>(self.variables.val()))
            & (self.at_half.q.val() <= self.last_half.val());
        self.lane.next = self.at_lane.q.val();
        self.half.next = self.at_half.q.val();
        self.was_inside.next = self.contained.q.val();
    }
}
