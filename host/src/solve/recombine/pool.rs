//! Good states that differ from one another, to restart from. All workers share one.

use std::sync::{Mutex, MutexGuard, PoisonError};

use nibble_protocol::State;
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::solve::track::walker::{Scored, distance, for_each_difference};

/// A small pool converges soonest and a large one furthest, so each renewal makes it larger.
const FIRST_CAPACITY: usize = 4;
const MAX_CAPACITY: usize = 48;
/// States that differ in no more than this share of the variables are in one region.
const RADIUS: f64 = 0.03;
/// The fewest offers that a pool is given to improve in, for each member that it can hold.
const PATIENCE: u64 = 16;

/// The best state found in each of a few regions.
#[derive(Debug)]
pub(crate) struct Pool {
    contents: Mutex<Contents>,
    variables: usize,
    /// Whether a state's complement counts as the same region.
    symmetric: bool,
}

#[derive(Debug, Default)]
struct Contents {
    /// Best first.
    members: Vec<Scored>,
    capacity: usize,
    /// The best state ever offered. It outlasts renewals, but seeds no restarts after one.
    champion: Option<Scored>,
    /// Offers since the last renewal, and their number when one last beat every member.
    offers: u64,
    improved_at: u64,
}

impl Pool {
    pub fn new(variables: usize, symmetric: bool) -> Self {
        let contents = Mutex::new(Contents { capacity: FIRST_CAPACITY, ..Default::default() });
        Self { contents, variables, symmetric }
    }

    /// Admits `candidate` unless its region has a better state, or the pool is full of better ones.
    /// A tie replaces its twin, which lets the pool drift across a plateau.
    pub fn offer(&self, candidate: &Scored) {
        let radius = (self.variables as f64 * RADIUS) as usize;
        let near = |member: &Scored| {
            let apart = distance(&member.state, &candidate.state);
            apart <= radius || self.symmetric && self.variables - apart <= radius
        };
        let Contents { members, capacity, champion, offers, improved_at } = &mut *self.contents();
        *offers += 1;
        if members.first().is_none_or(|best| candidate.beats(best.energy)) {
            *improved_at = *offers;
        }
        if champion.as_ref().is_none_or(|best| candidate.energy <= best.energy) {
            *champion = Some(candidate.clone());
        }
        let better = members.partition_point(|member| member.energy < candidate.energy);
        if better < *capacity && !members[..better].iter().any(near) {
            members.retain(|member| !near(member));
            members.insert(better, candidate.clone());
            members.truncate(*capacity);
        }
    }

    /// Empties a pool that has gone without improving for longer than it took to get there.
    pub fn renew_if_stale(&self) {
        let contents = &mut *self.contents();
        if contents.offers > 2 * contents.improved_at + PATIENCE * contents.capacity as u64 {
            let capacity = (contents.capacity * 3 / 2).min(MAX_CAPACITY);
            *contents =
                Contents { capacity, champion: contents.champion.take(), ..Default::default() };
        }
    }

    pub fn champion(&self) -> Option<Scored> {
        self.contents().champion.clone()
    }

    pub fn any(&self, rng: &mut impl Rng) -> Option<Scored> {
        self.contents().members.choose(rng).cloned()
    }

    /// A state that keeps what two members agree on and is random elsewhere. Where its complement
    /// is as good, it is the one of the two that takes the host fewer flips from `near`.
    pub fn blend(&self, near: &State, rng: &mut impl Rng) -> Option<State> {
        let members = &self.contents().members;
        let count = Some(members.len()).filter(|&count| count > 1)?;
        let first = rng.random_range(0..count);
        let second = (first + rng.random_range(1..count)) % count;
        let (first, mut second) = (&members[first].state, members[second].state.clone());
        if self.symmetric && 2 * distance(first, &second) > self.variables {
            (0..self.variables).for_each(|variable| second.flip(variable));
        }
        let mut child = first.clone();
        for_each_difference(first, &second, |variable| {
            if rng.random() {
                child.flip(variable);
            }
        });
        if self.symmetric && 2 * distance(near, &child) > self.variables {
            (0..self.variables).for_each(|variable| child.flip(variable));
        }
        Some(child)
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
