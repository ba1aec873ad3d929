//! How an episode's steps are dealt out to levels, segments and blocks.
//!
//! An episode is one anneal from hot to cold on each level. It ends each level by settling: going
//! back to its best state, where the rounded couplings are most nearly right, and searching there.

use super::view::View;
use super::{Layout, Level};

/// The share of a rounded level's segments that go to settling.
const SETTLING: f64 = 0.2;

/// The length of an episode or of a read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Length {
    pub steps: u64,
    pub segments: u64,
}

impl Length {
    /// Part `index` of `parts` nearly equal ones.
    pub fn part(self, index: u64, parts: u64) -> Self {
        let cut = |total| share(total, index..index + 1, parts);
        Self { steps: cut(self.steps), segments: cut(self.segments) }
    }

    /// The rest, and one of `parts` parts. Each has a segment at least.
    pub fn split_off(self, parts: u64) -> (Self, Self) {
        let part = Self { steps: self.steps / parts, segments: self.segments.div_ceil(parts) };
        let segments = (self.segments - part.segments).max(1);
        (Self { steps: self.steps - part.steps, segments }, part)
    }
}

/// One batch on the core.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stage<'a> {
    pub view: &'a View,
    pub steps: u64,
    pub heat_unit: f64,
    /// How far from hot (0) to cold (1) the stage starts and ends.
    pub cooled: [f64; 2],
    /// Start from the episode's best state.
    pub from_best: bool,
    /// Keep the stage's best state rather than its last.
    pub settle: bool,
    /// Whether a later stage goes on from where this one ends.
    pub continued: bool,
    /// The share of the recipe's tenure to use.
    pub tenure_share: f64,
}

/// The part of `total` that falls in `span` of `whole`. Adjacent spans add up exactly.
fn share(total: u64, span: std::ops::Range<u64>, whole: u64) -> u64 {
    let upto = |end: u64| (u128::from(total) * u128::from(end) / u128::from(whole)) as u64;
    upto(span.end) - upto(span.start)
}

/// The stages of one episode. Their steps add up to `length.steps`.
pub(crate) fn stages(layout: &Layout, length: Length) -> impl Iterator<Item = Stage<'_>> {
    let levels = &layout.levels[..layout.levels.len().min(length.segments as usize)];
    let whole: u64 = levels.iter().map(|level| level.variables as u64).sum();
    let mut dealt = 0;
    (0..).zip(levels).flat_map(move |(index, level)| {
        let start = dealt;
        dealt += level.variables as u64;
        let steps = share(length.steps, start..dealt, whole);
        level_stages(level, Length { steps, ..length.part(index, levels.len() as u64) }, index > 0)
    })
}

fn level_stages(level: &Level, length: Length, from_best: bool) -> impl Iterator<Item = Stage<'_>> {
    let single = level.covers[0].len() == 1;
    let settling = if single && level.covers[0][0].is_lossless() || length.segments == 1 {
        0
    } else if single {
        (length.segments as f64 * SETTLING).ceil() as u64
    } else {
        (length.segments / 4).min(2 * level.covers.len() as u64).max(1)
    };
    let cooling = length.segments - settling;

    (0..length.segments).flat_map(move |segment| {
        let steps = length.part(segment, length.segments).steps;
        let cooled = [segment, segment + 1].map(|at| (at as f64 / cooling as f64).min(1.0));
        let from_best = segment == cooling || segment == 0 && from_best;
        let mut dealt = 0;
        level.covers[segment as usize % level.covers.len()].iter().map(move |view| {
            let start = dealt;
            dealt += view.lanes() as u64;
            Stage {
                view,
                steps: share(steps, start..dealt, level.variables as u64),
                heat_unit: level.heat_unit,
                cooled,
                from_best: from_best && start == 0,
                settle: segment >= cooling,
                continued: !single || ![cooling, length.segments].contains(&(segment + 1)),
                // Tabu forces flips as heat does, and no best state is kept across blocks, so
                // there it has to cool as well.
                tenure_share: if single { 1.0 } else { 1.0 - 0.8 * cooled[1] },
            }
        })
    })
}
