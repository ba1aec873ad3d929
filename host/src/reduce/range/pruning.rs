//! The bound that prunes the search: what some moves could achieve if every move were allowed.
//!
//! The values that no move touches stay, and further values can only widen the span or narrow a
//! gap. So it is enough to ask what removing entries achieves. Merging the narrowest gap again and
//! again, as the paper's Algorithm 1 does, can miss the best removals and so is no bound. A sweep
//! outward from zero, which keeps each value that is far enough from the last, finds them.

use super::levels::{Level, Levels, ratio};

/// Whether `moves` moves might bring the ratio below `target`.
pub(super) fn might_beat(levels: &Levels, moves: usize, target: f64) -> bool {
    let (negative, positive) = levels.all().split_at(levels.place(0.0));
    let below = Side::new(negative.iter().rev());
    let above = Side::new(positive[1..].iter());
    let feasible = |(low, low_cost): (&[f64], usize), (high, high_cost): (&[f64], usize)| {
        let span = low.last().unwrap_or(&0.0) + high.last().unwrap_or(&0.0);
        let wide = |gap: f64| ratio(span, gap) < target;
        let spare = thin(low, moves - low_cost - high_cost, wide);
        spare.and_then(|spare| thin(high, spare, wide)).is_some()
    };
    target > 1.0
        && below.cuts(moves).any(|low| above.cuts(moves - low.1).any(|high| feasible(low, high)))
}

/// The levels on one side of zero, outward.
struct Side {
    distances: Vec<f64>,
    copies: Vec<usize>,
}

impl Side {
    fn new<'a>(levels: impl Iterator<Item = &'a Level>) -> Self {
        let (distances, copies) = levels.map(|level| (level.value.abs(), level.copies)).unzip();
        Self { distances, copies }
    }

    /// What is left by each way to remove outer levels in at most `moves`, and the moves taken.
    fn cuts(&self, moves: usize) -> impl Iterator<Item = (&[f64], usize)> {
        let cuts = (0..=self.distances.len()).rev().scan(0, |cost, kept| {
            *cost += self.copies.get(kept).unwrap_or(&0);
            Some((&self.distances[..kept], *cost))
        });
        cuts.take_while(move |&(_, cost)| cost <= moves)
    }
}

/// The moves left once every gap is `wide`, at one move a level, or `None` if they run out.
fn thin(distances: &[f64], mut moves: usize, wide: impl Fn(f64) -> bool) -> Option<usize> {
    let mut last = 0.0;
    for &distance in distances {
        if wide(distance - last) {
            last = distance;
        } else {
            moves = moves.checked_sub(1)?;
        }
    }
    Some(moves)
}
