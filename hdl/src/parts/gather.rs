//! A registered OR of many words.

use rust_hdl::prelude::*;

use super::{Word, many};

/// The words that meet at one register. `update` spells it out, as `#[hdl_gen]` requires.
const RADIX: usize = 6;

/// Returns the word of the one source that is not sending zero.
#[derive(LogicBlock, Default)]
pub(crate) struct Gather<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub d: Vec<Signal<In, Word<N>>>,
    pub q: Signal<Out, Word<N>>,
    merged: Vec<Signal<Local, Word<N>>>,
    groups: Vec<DFF<Word<N>>>,
    /// The rest of the tree, if there is more than one group.
    gathers: Vec<Gather<N>>,
}

impl<const N: usize> Gather<N> {
    pub fn new(sources: usize) -> Self {
        let groups = sources.div_ceil(RADIX);
        Self {
            d: many(sources),
            merged: many(groups),
            groups: many(groups),
            gathers: (groups > 1).then(|| Self::new(groups)).into_iter().collect(),
            ..Self::default()
        }
    }

    /// The clocks from `d` to `q`.
    pub fn latency(&self) -> usize {
        1 + self.gathers.first().map_or(0, Self::latency)
    }
}

impl<const N: usize> Logic for Gather<N> {
    #[hdl_gen]
    fn update(&mut self) {
        for group in 0..self.groups.len() {
            self.merged[group].next = 0.into();
        }
        for i in 0..self.d.len() {
            self.merged[i / 6].next = self.merged[i / 6].val() | self.d[i].val();
        }
        for group in 0..self.groups.len() {
            self.groups[group].clock.next = self.clock.val();
            self.groups[group].d.next = self.merged[group].val();
        }
        for _root in self.gathers.len()..1_usize {
            self.q.next = self.groups[0].q.val();
        }
        for upper in 0..self.gathers.len() {
            self.gathers[upper].clock.next = self.clock.val();
            for group in 0..self.groups.len() {
                self.gathers[upper].d[group].next = self.groups[group].q.val();
            }
            self.q.next = self.gathers[upper].q.val();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parts::bits_as;
    use crate::tests::stream;

    #[test]
    fn every_source_is_heard_after_the_same_delay() {
        for sources in [1, 6, 7, 256] {
            let drive = |gather: &mut Gather<16>, now| {
                for (source, input) in gather.d.iter_mut().enumerate() {
                    input.next = bits_as(if source == now { now as u64 + 1 } else { 0 });
                }
            };
            let mut gather = Gather::new(sources);
            let timing = (sources, gather.latency());
            let seen = stream(&mut gather, |g| &mut g.clock, timing, drive, |g| g.q.val().index());
            assert_eq!(seen, (1..=sources).collect::<Vec<_>>());
        }
    }
}
