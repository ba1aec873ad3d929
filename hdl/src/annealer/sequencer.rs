//! Interleaves the runs of a batch, and counts.

use rust_hdl::prelude::*;

use super::bus::{Kind, Request};
use crate::parts::{Word, bits_as};

/// Passes requests on, one clock later. While a batch runs it sends one slot's turn on each clock
/// in their place.
#[derive(LogicBlock, Default)]
pub(super) struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, Request>,
    pub flipped: Signal<In, Bit>,
    pub work: Signal<Out, Request>,
    pub running: Signal<Out, Bit>,
    pub flips: Signal<Out, Word<64>>,
    pub cycles: Signal<Out, Word<64>>,
    /// The kind of turn being sent, or nothing.
    phase: DFF<Kind>,
    slot: DFF<Word<5>>,
    runs: DFF<Word<6>>,
    steps_left: DFF<Word<32>>,
    /// Keeps flips that were under way at a stop out of the zeroed count.
    counting: DFF<Bit>,
    flip_count: DFF<Word<64>>,
    cycle_count: DFF<Word<64>>,
    sent: DFF<Request>,
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, slot, runs, steps_left, counting, flip_count, cycle_count);
        clock!(self, clock, sent);
        self.running.next = self.phase.q.val() != Kind::Nothing;
        self.sent.d.next = self.request.val();
        if self.flipped.val() & self.counting.q.val() {
            self.flip_count.d.next = self.flip_count.q.val() + 1;
        }
        if self.running.val() {
            self.sent.d.next.slot = self.slot.q.val();
            self.sent.d.next.kind = Kind::Nothing;
            if bits_as::<6>(self.slot.q.val()) < self.runs.q.val() {
                self.sent.d.next.kind = self.phase.q.val();
            }
            self.cycle_count.d.next = self.cycle_count.q.val() + 1;
            self.slot.d.next = self.slot.q.val() + 1;
            if self.slot.q.val().all() {
                self.steps_left.d.next = self.steps_left.q.val() - 1;
                if self.phase.q.val() == Kind::Drain {
                    self.phase.d.next = Kind::Nothing;
                } else if self.steps_left.q.val().any() {
                    self.phase.d.next = Kind::Step;
                } else {
                    self.phase.d.next = Kind::Drain;
                }
            }
        }
        if (self.request.val().kind == Kind::Start) | (self.request.val().kind == Kind::Stop) {
            self.counting.d.next = self.request.val().kind == Kind::Start;
            self.phase.d.next = Kind::Nothing;
            if self.request.val().kind == Kind::Start {
                self.phase.d.next = Kind::Fill;
            }
            self.slot.d.next = 0.into();
            self.runs.d.next = self.request.val().half.get_bits::<6>(0);
            self.steps_left.d.next = self.request.val().data;
            self.flip_count.d.next = 0.into();
            self.cycle_count.d.next = 0.into();
        }
        self.work.next = self.sent.q.val();
        self.flips.next = self.flip_count.q.val();
        self.cycles.next = self.cycle_count.q.val();
    }
}

#[cfg(test)]
mod tests {
    use nibble_protocol::{SLOTS, run_cycles};

    use super::*;
    use crate::tests::tick;

    #[test]
    fn a_batch_takes_the_models_clocks_and_gives_each_run_its_turns() {
        let mut sequencer = Sequencer::default();
        for (runs, steps) in [(SLOTS, 3), (1, 0), (7, 1)] {
            let (half, data) = (bits_as(runs as u64), bits_as(steps));
            sequencer.request.next =
                Request { kind: Kind::Start, half, data, ..Request::default() };
            tick(&mut sequencer, |s| &mut s.clock);
            sequencer.request.next = Request::default();
            for now in 0..run_cycles(steps) as usize {
                assert!(sequencer.running.val());
                tick(&mut sequencer, |s| &mut s.clock);
                let (turn, slot) = (now / SLOTS, now % SLOTS);
                let kind = match turn {
                    _ if slot >= runs => Kind::Nothing,
                    0 => Kind::Fill,
                    _ if turn <= steps as usize => Kind::Step,
                    _ => Kind::Drain,
                };
                let work = sequencer.work.val();
                assert_eq!((work.kind, work.slot.index()), (kind, slot));
            }
            assert!(!sequencer.running.val());
            assert_eq!(sequencer.cycles.val(), run_cycles(steps));
        }
    }
}
