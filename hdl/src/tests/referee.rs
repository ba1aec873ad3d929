//! Holds every clock of a simulated core against the model.

use std::collections::VecDeque;

use nibble_protocol::command::{Header, Identity, Opcode};
use nibble_protocol::{CoreParams, SLOTS};
use nibble_sim::reference::{Core, Engine, Flip};

use super::CLOCK_HZ;
use crate::annealer::probe::{DELTA_LATENCY, ORDER_LATENCY, View, digest, field_latency};

/// No command in these tests leaves the pins still for longer, outside a batch.
const PATIENCE: u64 = 100_000;

/// The signals just before one rising edge.
#[derive(Debug, Default)]
pub struct Sample {
    pub reset: bool,
    /// The command word that moves on this edge.
    pub taken: Option<u32>,
    /// The reply word on offer, and whether it is the last.
    pub offered: Option<(u32, bool)>,
    pub reply_ready: bool,
    pub running: bool,
    pub view: View,
}

/// What the model did on one clock.
#[derive(Debug, Clone, Copy)]
struct Turn {
    slot: u64,
    flip: Option<Flip>,
    digest: u64,
}

pub struct Referee {
    params: CoreParams,
    engine: Engine,
    /// A copy of the engine's batch, which runs on for the clocks that a stop takes to arrive.
    batch: Option<(Core, usize)>,
    ticks: usize,
    /// The model's latest clocks, newest first.
    turns: VecDeque<Option<Turn>>,
    /// The reply words to come, each with whether it is the last. Counters in motion are `None`.
    expected: VecDeque<(Option<u32>, bool)>,
    held: bool,
    quiet: u64,
    reply: Vec<u32>,
    pub replies: Vec<Vec<u32>>,
    pub clocks: u64,
    pub running_clocks: u64,
    pub flips: u64,
    /// Turns that ended with a field at either end of its range.
    pub saturated_turns: u64,
}

impl Referee {
    pub fn new(params: CoreParams) -> Self {
        Self {
            params,
            engine: Engine::new(Identity { params, clock_hz: CLOCK_HZ }),
            batch: None,
            ticks: 0,
            turns: vec![None; field_latency(params) + 1].into(),
            expected: VecDeque::new(),
            held: false,
            quiet: 0,
            reply: Vec::new(),
            replies: Vec::new(),
            clocks: 0,
            running_clocks: 0,
            flips: 0,
            saturated_turns: 0,
        }
    }

    pub fn judge(&mut self, sample: &Sample) {
        self.tick_model(sample.running);
        self.judge_lanes(&sample.view);
        self.judge_streams(sample);
        self.clocks += 1;
    }

    /// Checks that nothing is outstanding.
    pub fn finished(self) -> Self {
        assert!(self.expected.is_empty(), "replies are missing: {:?}", self.expected);
        self
    }

    fn tick_model(&mut self, running: bool) {
        let turn = if running { self.take_turn() } else { None };
        if !running && self.batch.take().is_some() {
            let unfinished = self.engine.batch().is_some_and(|core| core.running());
            assert!(!unfinished, "clock {}: the batch ended early", self.clocks);
        }
        self.turns.pop_back();
        self.turns.push_front(turn);
    }

    fn take_turn(&mut self) -> Option<Turn> {
        if self.batch.is_none() {
            let core = self.engine.batch().expect("the core runs though nothing started it");
            (self.batch, self.ticks) = (Some((core.clone(), core.runs())), 0);
        }
        let (core, runs) = self.batch.as_mut()?;
        assert!(core.running(), "clock {}: the batch runs too long", self.clocks);
        let (slot, flip) = (self.ticks % SLOTS, core.tick());
        self.engine.advance(1);
        self.ticks += 1;
        self.running_clocks += 1;
        self.flips += u64::from(flip.is_some());
        let fields = (slot < *runs).then(|| core.fields(slot))?;
        let (min, max) = (self.params.width().min_field(), self.params.width().max_field());
        self.saturated_turns += u64::from(fields.contains(&min) || fields.contains(&max));
        let digest = digest(fields.iter().map(|field| (field - min) as u64));
        Some(Turn { slot: slot as u64, flip, digest })
    }

    fn judge_lanes(&self, view: &View) {
        let clock = self.clocks;
        let flip = self.turns[ORDER_LATENCY].and_then(|turn| {
            turn.flip.map(|flip| [turn.slot, flip.lane as u64, flip.tenure.into()])
        });
        assert_eq!(view.flip, flip, "clock {clock}: the flip's slot, lane and tenure");
        if let Some(flip) = self.turns[DELTA_LATENCY].and_then(|turn| turn.flip) {
            let delta = flip.delta as u64 & ((1 << self.params.width().field_bits()) - 1);
            assert_eq!(view.delta, delta, "clock {clock}: the change in energy");
        }
        let fields = self.turns[self.turns.len() - 1].map(|turn| [turn.slot, turn.digest]);
        assert_eq!(view.fields, fields, "clock {clock}: the slot and its fields");
    }

    fn judge_streams(&mut self, sample: &Sample) {
        let clock = self.clocks;
        let active = sample.running || sample.taken.is_some() || sample.offered.is_some();
        self.quiet = if active { 0 } else { self.quiet + 1 };
        assert!(self.quiet < PATIENCE, "clock {clock}: the core hangs");
        assert!(!self.held || sample.offered.is_some(), "clock {clock}: a reply was withdrawn");
        self.held = sample.offered.is_some() && !sample.reply_ready && !sample.reset;
        if let Some((word, last)) = sample.offered {
            let &(expected, expected_last) = self.expected.front().expect("a reply to nothing");
            let context = format_args!("clock {clock}: the reply after {:x?}", self.reply);
            assert_eq!((word, last), (expected.unwrap_or(word), expected_last), "{context}");
            if sample.reply_ready {
                self.expected.pop_front();
                self.reply.push(word);
                if last {
                    self.replies.push(std::mem::take(&mut self.reply));
                }
            }
        }
        if sample.reset {
            self.engine.reset();
            self.expected.clear();
            self.reply.clear();
        } else if let Some(word) = sample.taken {
            let reply = self.engine.feed(&[word]);
            let moving = matches!(reply[..], [header, 1, ..] if Header::from(header).opcode == Opcode::Progress as u8);
            for (index, &word) in reply.iter().enumerate() {
                self.expected
                    .push_back(((!moving || index < 2).then_some(word), index + 1 == reply.len()));
            }
        }
    }
}
