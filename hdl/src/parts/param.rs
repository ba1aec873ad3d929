//! Numbers that are fixed when a design is built.

use rust_hdl::prelude::*;

use super::{Word, bits_as};

/// A `Constant` with a default, so that a block which holds one can derive `Default`.
pub(crate) struct Param<T: Synth>(Constant<T>);

pub(crate) fn param<const N: usize>(value: usize) -> Param<Word<N>> {
    let word = bits_as(value as u64);
    assert!(word == value as u64, "{value} does not fit {N} bits");
    Param(Constant::new(word))
}

impl<T: Synth> Param<T> {
    #[inline(always)]
    pub fn val(&self) -> T {
        self.0.val()
    }
}

impl<T: Synth> Default for Param<T> {
    fn default() -> Self {
        Self(Constant::new(T::default()))
    }
}

impl<T: Synth> Logic for Param<T> {
    fn update(&mut self) {}
}

impl<T: Synth> Block for Param<T> {
    fn connect_all(&mut self) {}

    #[inline(always)]
    fn update_all(&mut self) {}

    #[inline(always)]
    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
