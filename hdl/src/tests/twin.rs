//! A batch as the model ran it, for the tests of single blocks.

use nibble_protocol::{COLUMNS, Couplings, Outcome, Run, SLOTS, State, Width, noise};
use nibble_sim::reference::{Core, Flip};
use rand::Rng;

use super::scenarios;
use crate::annealer::bus::Draw;
use crate::parts::bits_as;

/// One slot just after one of its turns.
#[derive(Debug, Clone)]
pub struct Turn {
    pub flip: Option<Flip>,
    pub state: State,
    pub fields: Vec<i32>,
    /// The steps that each lane has still to sit out.
    pub tabu: Vec<u32>,
}

pub struct Twin {
    pub couplings: Couplings,
    pub runs: Vec<Run>,
    pub outcomes: Vec<Outcome>,
    turns: Vec<Vec<Turn>>,
}

impl Twin {
    /// Runs a random dense problem.
    pub fn new(
        rng: &mut impl Rng,
        width: Width,
        variables: usize,
        runs: usize,
        steps: u32,
    ) -> Self {
        let couplings = scenarios::couplings(rng, width, variables, 0.9);
        let runs = scenarios::runs(rng, variables, runs, scenarios::usual_scale(width), steps);
        let mut core = Core::new(width, &couplings);
        let outcomes = core.run(&runs, steps).0;
        core.start(&runs, steps);
        let mut turns: Vec<Vec<Turn>> = vec![Vec::new(); runs.len()];
        for slot in (0..SLOTS).cycle().take((steps as usize + 1) * SLOTS) {
            let flip = core.tick();
            let Some(history) = turns.get_mut(slot) else { continue };
            let (mut state, mut tabu) = match history.last() {
                Some(turn) => (turn.state.clone(), turn.tabu.clone()),
                None => (runs[slot].state.clone(), vec![0; variables]),
            };
            tabu.iter_mut().for_each(|timer| *timer = timer.saturating_sub(1));
            if let Some(flip) = flip {
                state.flip(flip.lane);
                tabu[flip.lane] = flip.tenure;
            }
            history.push(Turn { flip, state, fields: core.fields(slot).to_vec(), tabu });
        }
        Self { couplings, runs, outcomes, turns }
    }

    /// Turn 0 has no flip, and turn `k` commits step `k`.
    pub fn turn(&self, turn: usize, slot: usize) -> &Turn {
        &self.turns[slot][turn]
    }
}

/// The noise that a random word stands for.
pub fn draw(word: u32, amplitude: u32) -> Draw {
    Draw {
        column_offset: bits_as(noise::column_offset(word) as u64),
        row_offset: bits_as(noise::row_offset(word) as u64),
        amplitude: bits_as(amplitude),
    }
}

/// A lane's cost plus its row's penalty, in offset binary.
pub fn lane_key(width: Width, draw: Draw, lane: usize, state: bool, field: i32) -> u64 {
    let position = draw.row_offset.index() + lane / COLUMNS;
    let cost = if state { !field } else { field };
    (cost + noise::penalty(position, draw.amplitude.index() as u32) - width.min_field()) as u64
}
