//! The upper bound: the best state that local descent has reached.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::ising::{Ising, Literal, signed};
use crate::reduce::budget::Budget;

/// Random starts get about this many links in all, so that small problems get more of them.
const START_LINKS: usize = 20_000;
const MOST_STARTS: usize = 32;
const WORK_PER_LINK: usize = 2;

/// A state and its energy.
#[derive(Debug, Clone)]
pub(in crate::reduce) struct Incumbent {
    pub state: Vec<bool>,
    pub energy: i128,
}

impl Incumbent {
    /// The best of a few descents: one from where the fields point, the others from random states.
    pub fn find(model: &Ising, seed: u64, budget: &mut Budget) -> Self {
        let along_fields = model.fields.iter().map(|&field| field < 0).collect();
        let mut best = Self::descend(model, along_fields, budget);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        for _ in 0..(START_LINKS / model.size().max(1)).min(MOST_STARTS) {
            if !budget.spent() {
                let start = model.fields.iter().map(|_| random.random()).collect();
                best.keep_better(Self::descend(model, start, budget));
            }
        }
        best
    }

    /// Flips single variables while that lowers the energy.
    pub fn descend(model: &Ising, mut state: Vec<bool>, budget: &mut Budget) -> Self {
        let mut fields: Vec<i128> = (0..state.len()).map(|i| model.field_at(i, &state)).collect();
        let mut work = model.size();
        while budget.spend(WORK_PER_LINK * work) {
            work = state.len();
            for i in 0..state.len() {
                if signed(fields[i], state[i]) > 0 {
                    state[i] = !state[i];
                    for (j, weight) in model.row(i) {
                        fields[j] += signed(2 * weight, state[i]);
                        work += 1;
                    }
                }
            }
            if work == state.len() {
                break;
            }
        }
        // The local fields count every coupling twice and every field once.
        let doubled = (0..state.len()).map(|i| signed(fields[i] + model.fields[i], state[i]));
        Self { energy: doubled.sum::<i128>() / 2, state }
    }

    /// Descends from this state with `literals` imposed, and says whether that was better.
    pub fn improve(&mut self, model: &Ising, literals: &[Literal], budget: &mut Budget) -> bool {
        let mut start = self.state.clone();
        literals.iter().for_each(|&(variable, bit)| start[variable] = bit);
        self.keep_better(Self::descend(model, start, budget))
    }

    /// Takes `other` if it is better, and says so.
    pub fn keep_better(&mut self, other: Self) -> bool {
        let better = other.energy < self.energy;
        if better {
            *self = other;
        }
        better
    }
}
