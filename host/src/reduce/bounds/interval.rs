//! The weights that one entry may take, and a move to one of them.

/// The changes that are proved safe for one entry.
#[derive(Debug, Clone, Copy)]
pub(in crate::reduce) struct Interval {
    pub(super) entry: usize,
    pub(super) weight: f64,
    /// Whether it may rise without limit. If not, it may fall without limit.
    pub rises: bool,
    /// It may move the other way by less than this.
    pub(super) room: f64,
}

/// A change of one entry that admits no false optimum.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::reduce) struct Move {
    pub entry: usize,
    pub from: f64,
    pub to: f64,
    /// Whether the entry's term is 1 in every optimum afterwards.
    pub term_is_high: bool,
    /// How much farther it could have gone: infinite if it strengthens the optimum.
    pub spare: f64,
}

impl Interval {
    /// How far the entry may move up, or down.
    pub fn reach(self, up: bool) -> f64 {
        if up == self.rises { f64::INFINITY } else { self.room }
    }

    /// The move to another weight, if that stays more than `margin` inside. The end itself would
    /// let a wrong state tie with the optimum. A weight may go to zero but not through it, because
    /// the flow network has its sign built in.
    pub fn move_to(self, to: f64, margin: f64) -> Option<Move> {
        let Self { entry, weight: from, rises, .. } = self;
        let spare = self.reach(to > from) - (to - from).abs();
        let keeps_sign = from != 0.0 && (to == 0.0 || (to < 0.0) == (from < 0.0));
        let safe = to != from && keeps_sign && spare > margin;
        safe.then_some(Move { entry, from, to: to + 0.0, term_is_high: !rises, spare })
    }
}
