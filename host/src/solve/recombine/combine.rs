//! Annealing cluster subproblems, for as large a share of the time as they earn.

use std::time::Instant;

use nibble_protocol::State;
use rand::Rng;

use super::clusters::{Clusters, Joining};
use super::pool::Pool;
use crate::problem::Qubo;
use crate::solve::layout::Layout;
use crate::solve::layout::plan::{Length, stages};
use crate::solve::search::recipe::Recipe;
use crate::solve::search::{Search, stream};
use crate::solve::track::team::{Slot, Team};
use crate::solve::track::walker::{Scored, Walker};

/// The share of the episodes' time that subproblems get, and how many times its cost one earns back
/// by improving on all its sources.
const ALLOWANCE: f64 = 0.05;
const REWARD: f64 = 10.0;
/// Failures in a row after which the credit is saved for newer results.
const MAX_FAILURES: usize = 8;
/// The most members of the pool that help to cut a subproblem's clusters.
const MAX_GUIDES: usize = 3;
const WARM: Recipe = Recipe { hot: 0.2, cold: 0.05, ..Recipe::COLD };

pub(crate) struct Combiner<'a, 's> {
    search: &'s Search<'a>,
    pool: &'s Pool,
    /// Seconds that subproblems may still use.
    credit: f64,
}

impl<'a, 's> Combiner<'a, 's> {
    pub fn new(search: &'s Search<'a>, pool: &'s Pool) -> Self {
        Self { search, pool, credit: 0.0 }
    }

    /// Credits a share of an episode's seconds.
    pub fn earn(&mut self, seconds: f64) {
        self.credit += ALLOWANCE * seconds;
    }

    /// Combines the slots' latest results with the pool while there is credit. A result that beats
    /// all its sources earns more.
    pub fn spend(&mut self, team: &mut Team, slots: &mut [Slot<'a>], rng: &mut impl Rng) {
        let set_up = 1e-5 + 1e-8 * self.search.landscape.couplings().len() as f64;
        let mut failures = 0;
        while self.credit > set_up && failures < MAX_FAILURES && !self.search.tally.is_over() {
            let started = Instant::now();
            let base = if failures % 2 == 0 { self.pool.champion() } else { self.pool.any(rng) };
            let Some(base) = base else { return };
            let mut others = vec![slots[rng.random_range(0..slots.len())].best.clone()];
            others.extend((0..rng.random_range(0..=MAX_GUIDES)).filter_map(|_| self.pool.any(rng)));
            let bar = others.iter().fold(base.energy, |bar, other| other.energy.min(bar));
            let walker = &mut slots[0].walker;
            walker.move_to(&base.state);
            self.improve(team, walker, &others, rng);
            let improved = walker.position().beats(bar);
            let spent = started.elapsed().as_secs_f64();
            self.credit += if improved { REWARD * spent } else { -spent };
            failures = if improved { 0 } else { failures + 1 };
        }
    }

    fn improve(
        &self,
        team: &mut Team,
        walker: &mut Walker<'a>,
        others: &[Scored],
        rng: &mut impl Rng,
    ) {
        let joining = Joining {
            strongest: self.search.strongest(),
            // Spread over orders of magnitude, as the couplings may be.
            share: 0.5 * rng.random::<f64>().powi(5),
            free_the_rest: self.search.profile.is_symmetric(),
        };
        let clusters = Clusters::new(walker, others, &joining);
        if let Some(choice) = self.anneal(team, &clusters.qubo, rng) {
            let state = clusters.flip(&choice, walker.position().state.clone());
            self.search.deliver(walker, &state);
            self.pool.offer(walker.position());
        }
    }

    /// A state of `qubo` that beats all zeros, from one cold run and one warm one.
    fn anneal(&self, team: &mut Team, qubo: &Qubo, rng: &mut impl Rng) -> Option<State> {
        let clusters = Some(qubo.variables() as u64).filter(|&count| count > 1)?;
        let layout = Layout::new(qubo, team.info().core, rng.random());
        let mut slots = [Recipe::COLD, WARM]
            .map(|recipe| Slot { recipe, ..Slot::new(qubo, stream(rng.random(), 0)) });
        let segments = if layout.whole().is_some() { 4 * layout.levels.len() as u64 } else { 24 };
        let length = Length { steps: 10 * clusters + 32 * segments, segments };
        for stage in stages(&layout, length).take_while(|_| !self.search.tally.is_over()) {
            if let Err(error) = team.run(&mut slots, stage) {
                self.search.tally.fail(error);
            }
        }
        team.work.host_row_updates += slots.iter().map(|slot| slot.walker.row_updates).sum::<u64>();
        let best =
            slots.into_iter().map(|slot| slot.best).min_by(|a, b| a.energy.total_cmp(&b.energy))?;
        (best.energy < 0.0).then_some(best.state)
    }
}
