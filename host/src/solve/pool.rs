//! Good states that differ from one another, to restart from. All workers share one.

use std::sync::{Mutex, MutexGuard, PoisonError};

use nibble_protocol::State;
use rand::Rng;

use super::knob::knob;
use super::walker::{Scored, distance, for_each_difference};

/// The best state found in each of a few regions.
#[derive(Debug)]
pub(super) struct Pool {
    /// Best first, and never empty again after the first offer.
    members: Mutex<Vec<Scored>>,
    variables: usize,
    age: Mutex<(u64, u64)>,
    /// Whether a state's complement counts as the same region.
    symmetric: bool,
}

impl Pool {
    pub fn new(variables: usize, symmetric: bool) -> Self {
        Self { members: Mutex::default(), age: Mutex::default(), variables, symmetric }
    }

    pub fn energies(&self) -> Vec<f64> {
        self.members().iter().map(|m| m.energy).collect()
    }

    /// Admits `candidate` unless its region has a better state, or the pool is full of better ones.
    /// A tie replaces its twin, which lets the pool drift across a plateau.
    pub fn offer(&self, candidate: &Scored) {
        let capacity = knob("POOL", 12.0) as usize;
        let radius = (self.variables as f64 * knob("RAD", 0.03)) as usize;
        let near = |member: &Scored| {
            let apart = distance(&member.state, &candidate.state);
            apart <= radius || self.symmetric && self.variables - apart <= radius
        };
        let mut members = self.members();
        let better = members.partition_point(|member| member.energy < candidate.energy);
        let mut age = self.age.lock().unwrap();
        age.0 += 1;
        if members
            .first()
            .is_none_or(|best| candidate.energy < best.energy - 1e-12 * best.energy.abs())
        {
            age.1 = age.0;
        }
        if better < capacity && !members[..better].iter().any(near) {
            members.retain(|member| !near(member));
            members.insert(better, candidate.clone());
            members.truncate(capacity);
        }
    }

    pub fn renew_if_stale(&self) {
        let mut members = self.members();
        let mut age = self.age.lock().unwrap();
        if age.0 as f64 > knob("STALE", 2.0) * age.1 as f64 + knob("ST0", 100.0) {
            *age = (0, 0);
            let last = members.pop().unwrap();
            *members = vec![Scored { energy: f64::MAX, ..last }];
        }
    }

    pub fn best(&self) -> Scored {
        self.members()[0].clone()
    }

    pub fn any(&self, rng: &mut impl Rng) -> Scored {
        let members = self.members();
        members[rng.random_range(0..members.len())].clone()
    }

    /// A state that keeps what two members agree on and is random elsewhere.
    pub fn blend(&self, rng: &mut impl Rng) -> Option<State> {
        let members = self.members();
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
        Some(child)
    }

    fn members(&self) -> MutexGuard<'_, Vec<Scored>> {
        self.members.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
