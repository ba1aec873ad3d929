//! The lower bound: roof duality, as a maximum flow that is kept and repaired as weights change.
//!
//! Each variable has two nodes, `2 x variable + value`. A coupling joins, both ways, the values
//! that it favours together. A field is an excess at the value that it favours and a deficit at
//! the other. Any flow gives a bound: twice the energy is at least minus the capacity of all
//! links, minus the excess and deficit that remain.

use std::sync::Arc;

use super::ising::{Graph, Ising, Literal};
use crate::reduce::budget::Budget;

const UNSEEN: u32 = u32::MAX;
const WORK_PER_ARC: usize = 2;
const WORK_PER_NODE: usize = 15;
/// A network of more nodes than this outgrows the caches, and its work counts threefold.
const CACHED_NODES: usize = 1 << 15;

/// What a flow proves about the states that meet some conditions.
#[derive(Debug, Clone)]
pub(in crate::reduce) struct Probe {
    /// None of them has a lower energy.
    pub bound: i128,
    /// Values that all the best of them have. Empty if the flow stopped early.
    pub forced: Vec<Literal>,
}

/// A flow and its residual network.
#[derive(Debug, Clone)]
pub(in crate::reduce) struct Network {
    pub(super) graph: Arc<Graph>,
    /// One a link for the nodes of value 0, then the same for those of value 1.
    pub(super) residual: Vec<i128>,
    pub(super) excess: Vec<i128>,
    /// The capacity of all links.
    capacity: i128,
    /// The excess of all nodes that have some, which equals the deficit of the others.
    surplus: i128,
    /// Every node with excess, and perhaps others.
    sources: Vec<u32>,
    levels: Vec<u32>,
    /// The next link to try from each node.
    cursors: Vec<u32>,
    /// The nodes that the last search reached.
    reached: Vec<u32>,
    /// Old values, while a probe is under way.
    journal: Option<Journal>,
}

#[derive(Debug, Clone, Default)]
struct Journal {
    /// An arc, its reverse and the amount pushed.
    pushes: Vec<(u32, u32, i128)>,
    excess: Vec<(u32, i128)>,
}

impl Network {
    /// The network of `model`, without any flow yet.
    pub fn new(model: &Ising) -> Self {
        let capacities = || model.couplings.iter().map(|coupling| coupling.abs());
        let nodes = 2 * model.variables();
        Self {
            graph: model.graph.clone(),
            residual: capacities().chain(capacities()).collect(),
            excess: model.fields.iter().flat_map(|&field| [field, -field]).collect(),
            capacity: capacities().sum(),
            surplus: model.fields.iter().map(|field| field.abs()).sum(),
            sources: Vec::new(),
            levels: vec![UNSEEN; nodes],
            cursors: vec![0; nodes],
            reached: Vec::new(),
            journal: None,
        }
    }

    /// No state has a lower energy.
    pub fn bound(&self) -> i128 {
        self.ceiling() - self.surplus
    }

    /// No flow gives a higher bound: it is that of a flow which leaves no excess.
    pub fn ceiling(&self) -> i128 {
        -self.capacity / 2
    }

    /// Completes the flow, and says whether the budget sufficed.
    pub fn maximize(&mut self, budget: &mut Budget) -> bool {
        self.sources.clear();
        let excess = &self.excess;
        self.sources.extend((0..excess.len() as u32).filter(|&node| excess[node as usize] > 0));
        self.drain(0, budget) || !budget.spent()
    }

    /// Values that every optimum has, once [`Self::maximize`] has succeeded.
    pub fn forced(&self) -> Vec<Literal> {
        self.reached.iter().map(|&node| (node as usize / 2, node % 2 == 1)).collect()
    }

    /// Bounds the states that meet `conditions`, stopping if the bound reaches `enough`. The flow
    /// starts from the present one, which is then restored.
    pub fn probe(
        &mut self,
        model: &Ising,
        conditions: &[Literal],
        enough: i128,
        budget: &mut Budget,
    ) -> Probe {
        let (surplus, sources) = (self.surplus, self.sources.clone());
        self.journal = Some(Journal::default());
        let mut reward = 0;
        for &(variable, bit) in conditions {
            // A field that nothing can outweigh holds the variable.
            let hold = model.fields[variable].abs() + model.pull(variable) + 1;
            self.add_field(variable, if bit { -hold } else { hold });
            self.sources.extend([0, 1].map(|value| 2 * variable as u32 + value));
            reward += hold;
        }
        let early = self.drain(self.bound() + self.surplus + reward - enough, budget);
        let forced = if early || budget.spent() { Vec::new() } else { self.forced() };
        let bound = (self.bound() + reward).min(enough);
        let journal = self.journal.take().unwrap_or_default();
        for (arc, reverse, amount) in journal.pushes {
            self.residual[arc as usize] += amount;
            self.residual[reverse as usize] -= amount;
        }
        for &(node, excess) in journal.excess.iter().rev() {
            self.excess[node as usize] = excess;
        }
        (self.surplus, self.sources) = (surplus, sources);
        Probe { bound, forced }
    }

    /// Adds to a variable's field.
    pub(super) fn add_field(&mut self, variable: usize, change: i128) {
        self.add_excess(2 * variable, change);
        self.add_excess(2 * variable + 1, -change);
    }

    /// Adds to the magnitude of a coupling, and turns back the flow that no longer fits.
    pub(super) fn add_capacity(&mut self, variable: usize, link: usize, change: i128) {
        self.capacity += 2 * change;
        for node in [2 * variable, 2 * variable + 1] {
            let (arc, head) = (self.arc(node, link), self.head(node, link));
            let reverse = self.reverse(node, link);
            let (forward, backward) =
                (self.residual[arc] + change, self.residual[reverse] + change);
            let push = forward.min(0) - backward.min(0);
            (self.residual[arc], self.residual[reverse]) = (forward - push, backward + push);
            self.add_excess(node, -push);
            self.add_excess(head, push);
        }
    }

    #[inline]
    pub(super) fn arc(&self, node: usize, link: usize) -> usize {
        node % 2 * self.graph.ends.len() + link
    }

    #[inline]
    pub(super) fn head(&self, node: usize, link: usize) -> usize {
        self.graph.ends[link] as usize ^ (node % 2)
    }

    #[inline]
    pub(super) fn reverse(&self, node: usize, link: usize) -> usize {
        self.arc(self.head(node, link), self.graph.twins[link] as usize)
    }

    #[inline]
    fn add_excess(&mut self, node: usize, change: i128) {
        let old = self.excess[node];
        if let Some(journal) = &mut self.journal {
            journal.excess.push((node as u32, old));
        }
        self.excess[node] = old + change;
        self.surplus += (old + change).max(0) - old.max(0);
    }

    /// Dinic's method, until no deficit can be reached. Says whether it stopped sooner because the
    /// surplus fell to `goal`.
    fn drain(&mut self, goal: i128, budget: &mut Budget) -> bool {
        let mut path = Vec::new();
        loop {
            let (deepest, mut work) = self.search();
            if self.surplus <= goal {
                return true;
            }
            if let Some(deepest) = deepest {
                for index in 0..self.sources.len() {
                    if self.surplus > goal {
                        work += self.augment(self.sources[index] as usize, deepest, &mut path);
                    }
                }
            }
            work *= if self.excess.len() > CACHED_NODES { 3 } else { 1 };
            if !budget.spend(work) || deepest.is_none() {
                return false;
            }
            if self.surplus <= goal && goal > 0 {
                return true;
            }
        }
    }

    /// Labels nodes by their distance from the sources, until there is deficit enough for all the
    /// excess. Returns the distance of the farthest deficit found, and the work done.
    fn search(&mut self) -> (Option<u32>, usize) {
        let Self { graph, residual, excess, sources, levels, cursors, reached, .. } = self;
        reached.drain(..).for_each(|node| levels[node as usize] = UNSEEN);
        sources.retain(|&node| {
            let fresh = excess[node as usize] > 0 && levels[node as usize] == UNSEEN;
            if fresh {
                levels[node as usize] = 0;
            }
            fresh
        });
        reached.extend_from_slice(sources);
        let (mut deepest, mut unplaced, mut arcs, mut next) = (None, self.surplus, 0, 0);
        while next < reached.len() && reached.len() < levels.len() && unplaced > 0 {
            let node = reached[next] as usize;
            next += 1;
            let (links, level) = (graph.links(node / 2), levels[node] + 1);
            let open = &residual[node % 2 * graph.ends.len()..][links.clone()];
            arcs += links.len();
            for (&end, &room) in graph.ends[links].iter().zip(open) {
                let head = end as usize ^ (node % 2);
                if (levels[head] == UNSEEN) & (room != 0) {
                    levels[head] = level;
                    reached.push(head as u32);
                    if excess[head] < 0 {
                        unplaced += excess[head];
                        deepest = Some(level);
                    }
                }
            }
        }
        for &node in reached.iter() {
            cursors[node as usize] = graph.links(node as usize / 2).start as u32;
        }
        (deepest, WORK_PER_ARC * arcs + WORK_PER_NODE * reached.len())
    }

    /// Sends the excess of `source` down the levels as far as it goes, and returns the work done.
    fn augment(&mut self, source: usize, deepest: u32, path: &mut Vec<(usize, usize)>) -> usize {
        let mut work = 0;
        let mut node = source;
        path.clear();
        while self.excess[source] > 0 {
            work += WORK_PER_NODE;
            if self.excess[node] < 0 {
                work += WORK_PER_NODE * path.len();
                node = self.push(path, node);
            } else if let Some(link) = self.next_link(node, deepest, &mut work) {
                path.push((node, link));
                node = self.head(node, link);
            } else if let Some((previous, _)) = path.pop() {
                self.cursors[previous] += 1;
                node = previous;
            } else {
                break;
            }
        }
        work
    }

    #[inline]
    fn next_link(&mut self, node: usize, deepest: u32, work: &mut usize) -> Option<usize> {
        let level = self.levels[node] + 1;
        if level > deepest {
            return None;
        }
        let links = self.cursors[node] as usize..self.graph.links(node / 2).end;
        let open = &self.residual[self.arc(node, 0)..][links.clone()];
        let found = self.graph.ends[links.clone()].iter().zip(open).position(|(&end, &room)| {
            (self.levels[end as usize ^ (node % 2)] == level) & (room != 0)
        });
        let skipped = found.unwrap_or(links.len());
        *work += WORK_PER_ARC * skipped;
        self.cursors[node] += skipped as u32;
        found.map(|skipped| links.start + skipped)
    }

    /// Pushes all that fits along `path` to `sink`, cuts the path at its first full arc, and
    /// returns the node where it now ends.
    fn push(&mut self, path: &mut Vec<(usize, usize)>, sink: usize) -> usize {
        let source = path[0].0;
        let rooms = path.iter().map(|&(node, link)| self.residual[self.arc(node, link)]);
        let amount = rooms.fold(self.excess[source].min(-self.excess[sink]), i128::min);
        let (mut end, mut length) = (sink, path.len());
        for (place, &(node, link)) in path.iter().enumerate().rev() {
            let (arc, reverse) = (self.arc(node, link), self.reverse(node, link));
            self.residual[arc] -= amount;
            self.residual[reverse] += amount;
            if let Some(journal) = &mut self.journal {
                journal.pushes.push((arc as u32, reverse as u32, amount));
            }
            if self.residual[arc] == 0 {
                (end, length) = (node, place);
            }
        }
        self.add_excess(source, -amount);
        self.add_excess(sink, amount);
        path.truncate(length);
        end
    }
}
