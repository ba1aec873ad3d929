//! A registered broadcast.

use rust_hdl::prelude::*;

use super::{many, template};

/// The most copies that one register feeds. `update` spells it out, as `#[hdl_gen]` requires.
const RADIX: usize = 8;

/// The fewest levels of registers that reach this many leaves.
pub(crate) fn fanout_depth(leaves: usize) -> usize {
    if leaves <= RADIX * RADIX { 1 } else { 1 + fanout_depth(leaves.div_ceil(RADIX)) }
}

/// Copies a value to many places through a tree of registers.
#[derive(LogicBlock, Default)]
pub(crate) struct Fanout<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub d: Signal<In, T>,
    pub q: Vec<Signal<Out, T>>,
    relays: Vec<Relay<T>>,
    /// The rest of the tree, if `relays` cannot all be fed from the input.
    fanouts: Vec<Fanout<T>>,
}

impl<T: Synth> Fanout<T> {
    /// The copies appear `depth` clocks after the input.
    pub fn new(leaves: usize, depth: usize) -> Self {
        assert!(depth >= fanout_depth(leaves), "{depth} levels are too few");
        let relays = leaves.div_ceil(RADIX);
        let fanouts = (depth > 1).then(|| Self::new(relays, depth - 1)).into_iter().collect();
        Self { q: many(leaves), relays: many(relays), fanouts, ..Self::default() }
    }
}

impl<T: Synth> Logic for Fanout<T> {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.relays.len() {
            self.relays[i].clock.next = self.clock.val();
            for _root in self.fanouts.len()..1_usize {
                self.relays[i].d.next = self.d.val();
            }
        }
        for upper in 0..self.fanouts.len() {
            self.fanouts[upper].clock.next = self.clock.val();
            self.fanouts[upper].d.next = self.d.val();
            for i in 0..self.relays.len() {
                self.relays[i].d.next = self.fanouts[upper].q[i].val();
            }
        }
        for i in 0..self.q.len() {
            self.q[i].next = self.relays[i / 8].q.val();
        }
    }
}

/// A register with the vendor attribute that stops synthesis from merging it with its copies.
#[derive(LogicBlock, Default)]
pub(crate) struct Relay<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub d: Signal<In, T>,
    pub q: Signal<Out, T>,
}

impl<T: Synth> Logic for Relay<T> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.q.next = self.d.val();
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        template(format!(
            "(* keep = \"true\" *) reg [{}:0] copy = 0;\n\
             always @(posedge clock) copy <= d;\n\
             assign q = copy;",
            T::BITS - 1
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parts::{Word, bits_as};
    use crate::tests::stream;

    #[test]
    fn every_copy_arrives_on_the_same_clock() {
        for leaves in [1, 64, 65, 911] {
            let depth = fanout_depth(leaves);
            let drive = |fanout: &mut Fanout<Word<4>>, now| fanout.d.next = bits_as(now as u64);
            let read = |fanout: &Fanout<Word<4>>| -> Vec<_> {
                fanout.q.iter().map(|copy| copy.val().index()).collect()
            };
            let mut fanout = Fanout::new(leaves, depth);
            let seen = stream(&mut fanout, |f| &mut f.clock, (8, depth), drive, read);
            assert_eq!(seen, (0..8).map(|now| vec![now; leaves]).collect::<Vec<_>>());
        }
    }
}
