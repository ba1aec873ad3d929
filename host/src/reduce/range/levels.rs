//! The distinct values of a matrix, which alone decide its dynamic range.

/// A value and the number of entries that have it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Level {
    pub value: f64,
    pub copies: usize,
}

/// Zero is in every triangular matrix, however many entries leave it.
const ENDLESS: usize = usize::MAX / 4;

/// The levels in ascending order. A ratio is the span over the narrowest gap: 2 to the range.
#[derive(Debug, Clone)]
pub(super) struct Levels {
    levels: Vec<Level>,
    /// The three narrowest gaps and the level below each: losing a level closes at most two.
    narrowest: [(f64, usize); 3],
}

impl Levels {
    pub fn new(weights: &[f64]) -> Self {
        let mut values: Vec<f64> = weights.iter().map(|weight| weight + 0.0).collect();
        values.push(0.0);
        values.sort_unstable_by(f64::total_cmp);
        let level = |same: &[f64]| Level {
            value: same[0],
            copies: if same[0] == 0.0 { ENDLESS } else { same.len() },
        };
        let levels: Vec<Level> = values.chunk_by(|a, b| a == b).map(level).collect();
        Self { narrowest: narrowest(&levels), levels }
    }

    pub fn all(&self) -> &[Level] {
        &self.levels
    }

    /// The place of the first level that is not below `value`.
    pub fn place(&self, value: f64) -> usize {
        self.levels.partition_point(|level| level.value < value)
    }

    pub fn gap(&self) -> f64 {
        self.narrowest[0].0
    }

    pub fn ratio(&self) -> f64 {
        ratio(self.levels[self.levels.len() - 1].value - self.levels[0].value, self.gap())
    }

    /// The values on both sides of the narrowest gap, but for zero.
    pub fn closest(&self) -> impl Iterator<Item = f64> {
        let pair = self.levels[self.narrowest[0].1..].iter().take(2);
        pair.map(|level| level.value).filter(|&value| value != 0.0)
    }

    /// The positive or the negative values, from the outermost inward.
    pub fn inward(&self, positive: bool) -> impl Iterator<Item = f64> {
        let last = self.levels.len() - 1;
        let value = move |rank: usize| self.levels[if positive { last - rank } else { rank }].value;
        (0..=last).map(value).take_while(|&value| value != 0.0)
    }

    /// The number of entries that have `value`, which must be a level.
    pub fn copies(&self, value: f64) -> usize {
        self.levels[self.place(value)].copies
    }

    /// The lowest and highest values, were one copy of `value` gone.
    pub fn ends_without(&self, value: f64) -> (f64, f64) {
        let stays = |level: &&Level| level.value != value || level.copies > 1;
        let end = |level: Option<&Level>| level.map_or(0.0, |level| level.value);
        (end(self.levels.iter().find(stays)), end(self.levels.iter().rfind(stays)))
    }

    /// The ratio, were one copy moved.
    pub fn ratio_after(&self, from: f64, to: f64) -> f64 {
        let place = self.place(from);
        let lost = (self.levels[place].copies == 1).then_some(place);
        let open = |&&(_, below): &&(f64, usize)| lost != Some(below) && lost != Some(below + 1);
        let mut gap = self.narrowest.iter().find(open).map_or(f64::INFINITY, |found| found.0);
        if lost.is_some() && place > 0 && place + 1 < self.levels.len() {
            gap = gap.min(self.levels[place + 1].value - self.levels[place - 1].value);
        }
        let landing = self.place(to);
        for near in landing.saturating_sub(2)..(landing + 2).min(self.levels.len()) {
            if lost != Some(near) && self.levels[near].value != to {
                gap = gap.min((self.levels[near].value - to).abs());
            }
        }
        let (lowest, highest) = self.ends_without(from);
        ratio(highest.max(to) - lowest.min(to), gap)
    }

    /// Moves one copy.
    pub fn shift(&mut self, from: f64, to: f64) {
        let place = self.place(from);
        self.levels[place].copies -= 1;
        if self.levels[place].copies == 0 {
            self.levels.remove(place);
        }
        let place = self.place(to);
        match self.levels.get_mut(place) {
            Some(level) if level.value == to => level.copies += 1,
            _ => self.levels.insert(place, Level { value: to, copies: 1 }),
        }
        self.narrowest = narrowest(&self.levels);
    }
}

/// A matrix of zeros has the ratio 1.
pub(super) fn ratio(span: f64, gap: f64) -> f64 {
    (span / gap).clamp(1.0, f64::MAX)
}

fn narrowest(levels: &[Level]) -> [(f64, usize); 3] {
    let mut found = [(f64::INFINITY, 0); 3];
    for (below, pair) in levels.windows(2).enumerate() {
        let gap = pair[1].value - pair[0].value;
        if gap < found[2].0 {
            let rank = found.partition_point(|wider| wider.0 <= gap);
            found[rank..].rotate_right(1);
            found[rank] = (gap, below);
        }
    }
    found
}
