//! Annealing under a lighter penalty than the user's.
//!
//! A penalty weight far above what is needed takes all the bits, and walls the feasible states off
//! from one another. So episodes run at about the lowest weight that still holds the constraints.
//! Nothing proves that weight, which is why their results are judged on the problem as given.

pub mod penalty;

use std::ops::Range;
use std::sync::OnceLock;

use nibble_protocol::CoreParams;

use crate::problem::Qubo;
use crate::solve::layout::Layout;
use crate::solve::layout::plan::Length;
use crate::solve::search::Search;
use crate::solve::track::team::{Slot, Team};
use crate::solve::track::walker::{Scored, Walker};
use penalty::Penalty;

/// Each rung in use holds a copy of the problem, so larger ones are left as they are.
const MAX_TERMS: usize = 1 << 21;
const RUNGS_AN_OCTAVE: f64 = 2.0;
/// The lowest weight that is tried, as a share of the objective's largest entry.
const LIGHTEST: f64 = 1.0 / 64.0;
/// The rungs that the first lesson can move by, and the least that later ones shrink to. The
/// weight keeps wandering, because constraints differ in how much of it they need.
const STRIDES: Range<f64> = 2.0..6.0;

/// The problem at falling penalty weights, from the user's own. Each is built when first used.
pub(crate) struct Ladder {
    penalty: Penalty,
    rungs: Vec<OnceLock<(Qubo, Layout)>>,
}

impl Ladder {
    pub fn find(qubo: &Qubo) -> Option<Self> {
        let penalty = (qubo.couplings().len() <= MAX_TERMS).then(|| Penalty::find(qubo))??;
        let lowest = rung_of(penalty, LIGHTEST * penalty.objective) as usize;
        Some(Self { penalty, rungs: (0..=lowest).map(|_| OnceLock::new()).collect() })
    }

    fn rung(&self, rung: usize, search: &Search, core: CoreParams) -> &(Qubo, Layout) {
        self.rungs[rung].get_or_init(|| {
            let weight = self.penalty.weight * (-(rung as f64) / RUNGS_AN_OCTAVE).exp2();
            let qubo = self.penalty.reweighted(search.landscape, weight);
            let layout = Layout::new(&qubo, core, search.options.seed);
            (qubo, layout)
        })
    }
}

fn rung_of(penalty: Penalty, weight: f64) -> f64 {
    RUNGS_AN_OCTAVE * (penalty.weight / weight).log2()
}

/// A place on the ladder, which rises when a light weight has misled a run and sinks otherwise.
pub(crate) struct Softener<'s> {
    search: &'s Search<'s>,
    ladder: &'s Ladder,
    place: f64,
    lessons: u32,
    best: Option<Scored>,
}

impl<'s> Softener<'s> {
    pub fn new(search: &'s Search<'s>, ladder: &'s Ladder) -> Self {
        let place = rung_of(ladder.penalty, ladder.penalty.objective);
        Self { search, ladder, place, lessons: 0, best: None }
    }

    /// As [`Search::episode`]. Each slot ends at its best state under the lighter weight.
    pub fn episode(
        &self,
        team: &mut Team,
        slots: &mut [Slot],
        length: Length,
        progress: Range<f64>,
    ) {
        let (qubo, layout) = self.rung(team);
        let mut twins: Vec<_> = slots.iter().map(|slot| slot.twin_on(qubo)).collect();
        self.search.episode_on(layout, team, &mut twins, length, progress);
        for (slot, twin) in slots.iter_mut().zip(twins) {
            slot.walker.move_to(&twin.best.state);
            (slot.best, slot.rng) = (slot.walker.position().clone(), twin.rng);
            team.work.host_row_updates += twin.walker.row_updates;
        }
    }

    /// Learns from the slots of the last episode, aiming for this share of runs to be misled.
    pub fn learn(&mut self, team: &mut Team, slots: &[Slot], tolerated: f64) {
        let results = slots.iter().map(|slot| &slot.best).chain(&self.best);
        let Some(best) = results.min_by(|a, b| a.energy.total_cmp(&b.energy)).cloned() else {
            return;
        };
        let mut light = Walker::new(&self.rung(team).0);
        light.move_to(&best.state);
        let bar = light.position().energy;
        // A run may also end infeasible because it was short, which a heavier weight would not mend.
        let misled = slots.iter().filter(|slot| {
            light.move_to(&slot.best.state);
            let outranks_a_better_state =
                light.position().beats(bar) && best.beats(slot.best.energy);
            let shuns_a_repair = |variable| {
                slot.walker.cost(variable) < -self.ladder.penalty.weight / 2.0
                    && light.cost(variable) >= 0.0
            };
            outranks_a_better_state || (0..light.qubo().variables()).any(shuns_a_repair)
        });
        let surplus = tolerated - misled.count() as f64 / slots.len() as f64;
        team.work.host_row_updates += light.row_updates;
        (self.lessons, self.best) = (self.lessons + 1, Some(best));
        let stride = (STRIDES.end / f64::from(self.lessons).sqrt()).max(STRIDES.start);
        self.place =
            (self.place + stride * surplus).clamp(0.0, (self.ladder.rungs.len() - 1) as f64);
    }

    fn rung(&self, team: &Team) -> &'s (Qubo, Layout) {
        self.ladder.rung(self.place.round() as usize, self.search, team.info().core)
    }
}
