//! Good states that differ from one another, to restart from.

use nibble_protocol::State;
use rand::Rng;

use super::knob::knob;
use super::walker::{Scored, distance, for_each_difference};

/// The best state found in each of a few regions.
#[derive(Debug)]
pub(super) struct Pool {
    /// Best first.
    members: Vec<Scored>,
    variables: usize,
    /// Whether a state's complement counts as the same region.
    symmetric: bool,
}

impl Pool {
    pub fn new(variables: usize, symmetric: bool) -> Self {
        Self { members: Vec::new(), variables, symmetric }
    }

    pub fn members(&self) -> &[Scored] {
        &self.members
    }

    /// Admits `candidate` unless its region has a state as good, or the pool is full of better ones.
    pub fn offer(&mut self, candidate: &Scored) {
        let capacity = knob("POOL", 12.0) as usize;
        let rank = self.members.partition_point(|member| member.energy <= candidate.energy);
        let (variables, symmetric) = (self.variables, self.symmetric);
        let radius = (variables as f64 * knob("RAD", 0.03)) as usize;
        let near = |member: &Scored| {
            let apart = distance(&member.state, &candidate.state);
            apart <= radius || symmetric && variables - apart <= radius
        };
        // A tie replaces its twin, which lets the pool drift across a plateau.
        let better = self.members.partition_point(|member| member.energy < candidate.energy);
        if rank < capacity && !self.members[..better].iter().any(near) {
            self.members.retain(|member| !near(member));
            self.members.insert(better, candidate.clone());
            self.members.truncate(capacity);
        }
    }

    pub fn any(&self, rng: &mut impl Rng) -> &Scored {
        &self.members[rng.random_range(0..self.members.len())]
    }

    /// A state that keeps what two members agree on and is random elsewhere.
    pub fn blend(&self, rng: &mut impl Rng) -> Option<State> {
        let count = Some(self.members.len()).filter(|&count| count > 1)?;
        let first = rng.random_range(0..count);
        let second = (first + rng.random_range(1..count)) % count;
        let (first, mut second) = (&self.members[first].state, self.members[second].state.clone());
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
}
