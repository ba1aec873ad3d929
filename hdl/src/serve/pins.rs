//! A design's ports, whichever simulator is behind them.

use std::io;

use rust_hdl::prelude::*;

use crate::simulator::settle;

/// The ports that a simulation drives and watches. Other inputs stay low.
pub(super) trait Design: Block + Send + 'static {
    /// These all tick together.
    const CLOCKS: &[&str];
    const INPUTS: &[&str];
    const OUTPUTS: &[&str];

    fn set_clocks(&mut self, level: bool);
    /// Takes a value for each of [`Self::INPUTS`].
    fn drive(&mut self, inputs: &[u64]);
    /// Appends the value of each of [`Self::OUTPUTS`].
    fn sample(&self, outputs: &mut Vec<u64>);
}

pub(super) trait Pins: Send {
    /// Gives one clock for each set of inputs, and returns the outputs as each edge finds them.
    fn clock(&mut self, inputs: &[u64]) -> io::Result<Vec<u64>>;
}

impl<D: Design> Pins for D {
    fn clock(&mut self, inputs: &[u64]) -> io::Result<Vec<u64>> {
        let mut outputs = Vec::new();
        for values in inputs.chunks(D::INPUTS.len()) {
            self.drive(values);
            self.set_clocks(false);
            settle(self);
            self.sample(&mut outputs);
            self.set_clocks(true);
            settle(self);
        }
        Ok(outputs)
    }
}
