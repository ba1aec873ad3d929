//! How long a timed worker's episodes are.

use std::time::Instant;

use super::Search;
use super::effort::Effort;

/// A cautious guess at a flip's seconds, until some have been timed.
const FIRST_GUESS: f64 = 2e-7;
/// The share of the time left that an episode may plan on. An anneal that the deadline cuts short
/// is still hot, and worth nothing.
const PLANNED: f64 = 0.88;
/// With fewer flips a variable than this, restarts do not pay.
const AMPLE_SWEEPS: u64 = 10_000;

pub(crate) struct Pace<'a, 's> {
    search: &'s Search<'a>,
    effort: &'s Effort,
    /// Over all episodes so far: the steps of one slot, those of all slots, and the time taken.
    steps: u64,
    flips: u64,
    seconds: f64,
}

impl<'a, 's> Pace<'a, 's> {
    pub fn new(search: &'s Search<'a>, effort: &'s Effort) -> Self {
        Self { search, effort, steps: 0, flips: 0, seconds: 0.0 }
    }

    pub fn has_begun(&self) -> bool {
        self.steps > 0
    }

    /// Episodes grow with the work done, so that whatever length the problem needs comes up.
    pub fn next_steps(&self, slots: usize) -> u64 {
        let grown = self.effort.shortest + (self.steps as f64 * self.effort.growth) as u64;
        let affordable = (self.affordable_flips() / slots as u64).max(self.effort.shortest / 4);
        self.search.options.steps.unwrap_or(grown.min(affordable))
    }

    /// A restart has less to find than a `fresh` episode, and its length grows more slowly.
    pub fn restart_steps(&self, fresh: u64) -> u64 {
        let steps = 0.7 * (self.effort.shortest as f64 * fresh as f64).sqrt();
        self.search.options.steps.unwrap_or((steps as u64).clamp(1, fresh))
    }

    /// The steps of a single anneal, where the problem is so large that splitting the time among
    /// several would leave each one far too short.
    pub fn one_long_anneal(&self) -> Option<u64> {
        let Search { landscape, layout, options, .. } = self.search;
        let flips = self.affordable_flips();
        let scarce = flips < AMPLE_SWEEPS * landscape.variables() as u64;
        let free_to_choose = options.steps.is_none() && layout.whole().is_none();
        (scarce && free_to_choose && flips > self.steps).then_some(flips)
    }

    /// Runs an episode, and returns its seconds.
    pub fn time(&mut self, steps: u64, slots: usize, episode: impl FnOnce()) -> f64 {
        let started = Instant::now();
        episode();
        let seconds = started.elapsed().as_secs_f64();
        self.steps += steps;
        self.flips += steps * slots as u64;
        self.seconds += seconds;
        seconds
    }

    fn affordable_flips(&self) -> u64 {
        let each = if self.has_begun() { self.seconds / self.flips as f64 } else { FIRST_GUESS };
        (PLANNED * self.search.tally.time_left().as_secs_f64() / each) as u64
    }
}
