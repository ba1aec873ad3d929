//! The whole annealer at one weight width.

use nibble_protocol::{CoreParams, SLOTS};
use rust_hdl::prelude::*;

use super::bus::{Request, Response, Winner};
use super::dispatcher::Dispatcher;
use super::grid::Grid;
use super::ledger::{Entry, Ledger};
use super::memory::Memory;
use super::recovery::{RECOVERY_LATENCY, Recovery};
use super::scheduler::Scheduler;
use super::selector::Selector;
use super::sequencer::Sequencer;
use crate::parts::{Delay, Word, bits_as};

/// Dispatcher, memory, lanes, selector and padding form a loop of exactly [`SLOTS`] registers, so
/// each slot's winner returns just as its next turn is due.
#[derive(LogicBlock, Default)]
pub(super) struct Ring<const W: usize, const F: usize, const K: usize, const S: usize> {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, Request>,
    pub response: Signal<Out, Response>,
    sequencer: Sequencer,
    scheduler: Scheduler,
    pub(super) dispatcher: Dispatcher<F>,
    memory: Memory<W>,
    pub(super) grid: Grid<W, F, K, S>,
    selector: Selector<F, K>,
    padding: Delay<Winner>,
    recovery: Recovery<F>,
    late_entry: Delay<Entry>,
    pub(super) ledger: Ledger<F>,
    peek_done: Delay<Bit>,
    look_done: Delay<Bit>,
    answered: DFF<Bit>,
    answer: DFF<Word<64>>,
}

impl<const W: usize, const F: usize, const K: usize, const S: usize> Ring<W, F, K, S> {
    pub fn new(params: CoreParams) -> Self {
        let memory = Memory::new(params.lanes());
        let grid = Grid::new(params, memory.latency());
        let to_keys = 1 + grid.latency();
        let selector = Selector::new(params.lanes(), to_keys);
        Self {
            scheduler: Scheduler::new(params.width()),
            dispatcher: Dispatcher::new(params.width()),
            padding: Delay::new(SLOTS - to_keys - selector.latency()),
            recovery: Recovery::new(),
            late_entry: Delay::new(RECOVERY_LATENCY),
            peek_done: Delay::new(memory.peek_latency()),
            look_done: Delay::new(grid.look_latency()),
            memory,
            grid,
            selector,
            ..Self::default()
        }
    }
}

impl<const W: usize, const F: usize, const K: usize, const S: usize> Logic for Ring<W, F, K, S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sequencer, scheduler, dispatcher, memory, grid, selector, padding);
        clock!(self, clock, recovery, late_entry, ledger, peek_done, look_done, answered, answer);
        self.sequencer.request.next = self.request.val();
        self.sequencer.flipped.next = self.dispatcher.order.val().flip;
        self.scheduler.work.next = self.sequencer.work.val();

        self.dispatcher.work.next = self.scheduler.delayed_work.val();
        self.dispatcher.tenure.next = self.scheduler.tenure.val();
        self.dispatcher.winner.next = self.padding.q.val();
        self.dispatcher.improved.next = self.ledger.improved.val();
        self.memory.access.next = self.dispatcher.access.val();
        self.grid.order.next = self.dispatcher.order.val();
        self.grid.draw.next = self.scheduler.draw.val();
        self.selector.draw.next = self.scheduler.draw.val();
        for lane in 0..self.grid.weights.len() {
            self.grid.weights[lane].next = self.memory.weights[lane].val();
            self.selector.keys[lane].next = self.grid.keys[lane].val();
            self.selector.states[lane].next = self.grid.states[lane].val();
        }
        self.padding.d.next = self.selector.winner.val();

        self.recovery.work.next = self.scheduler.delayed_work.val();
        self.recovery.draw.next = self.scheduler.draw.val();
        self.recovery.winner.next = self.padding.q.val();
        self.late_entry.d.next.kind = self.scheduler.delayed_work.val().kind;
        self.late_entry.d.next.slot = self.scheduler.delayed_work.val().slot;
        self.ledger.entry.next = self.late_entry.q.val();
        self.ledger.delta.next = self.recovery.delta.val();
        self.ledger.asked_slot.next = self.scheduler.delayed_work.val().slot;

        self.peek_done.d.next = self.dispatcher.access.val().peek;
        self.look_done.d.next = self.dispatcher.order.val().look;
        self.answered.d.next =
            self.peek_done.q.val() | self.look_done.q.val() | self.ledger.energy_valid.val();
        self.answer.d.next = bits_as::<64>(self.memory.peeked.val())
            | self.grid.bits.val()
            | self.ledger.energy.val();
        self.response.next.valid = self.answered.q.val();
        self.response.next.data = self.answer.q.val();
        self.response.next.running = self.sequencer.running.val();
        self.response.next.flips = self.sequencer.flips.val();
        self.response.next.cycles = self.sequencer.cycles.val();
    }
}
