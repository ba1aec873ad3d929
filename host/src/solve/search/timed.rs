//! Sampling until a time limit.
//!
//! Each worker alternates fresh episodes, which grow longer and teach its tuner, with episodes
//! that restart from the pool. Between them it anneals the clusters in which good states differ.

use std::ops::Range;

use nibble_protocol::SLOTS;
use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::effort::Effort;
use super::pace::Pace;
use super::recipe::Tuner;
use super::{Search, on_threads, stream};
use crate::solve::recombine::combine::Combiner;
use crate::solve::recombine::pool::Pool;
use crate::solve::soften::Softener;
use crate::solve::solution::Work;
use crate::solve::track::team::{Slot, Team};

/// The share of runs that a light penalty may mislead. Their feasible parts are still combined.
const MISLED: f64 = 0.5;
/// A restart's first temperature, as a share of a fresh episode's.
const RESTART_HEAT: Range<f64> = 0.4..1.2;

pub(crate) fn sample(search: &Search, team: &mut Team, effort: &Effort) -> Work {
    let pool = Pool::new(search.landscape.variables(), search.profile.is_symmetric());
    let shares = on_threads(team, effort.threads, |team, number| {
        let first = search.options.first_read.wrapping_add((number * SLOTS) as u64);
        let slots = (0..effort.in_flight as u64).map(|slot| search.slot(first.wrapping_add(slot)));
        let worker = Worker {
            search,
            effort,
            pool: &pool,
            team,
            slots: slots.collect(),
            softener: None,
            tuner: Tuner::new(&search.profile),
            pace: Pace::new(search, effort),
            combiner: Combiner::new(search, &pool),
            rng: stream(!search.options.seed, first),
        };
        worker.run()
    });
    shares.into_iter().sum()
}

struct Worker<'a, 's> {
    search: &'s Search<'a>,
    effort: &'s Effort,
    pool: &'s Pool,
    team: &'s mut Team,
    slots: Vec<Slot<'a>>,
    tuner: Tuner,
    softener: Option<Softener<'s>>,
    pace: Pace<'a, 's>,
    combiner: Combiner<'a, 's>,
    rng: Xoshiro256PlusPlus,
}

impl Worker<'_, '_> {
    fn run(mut self) -> Work {
        self.explore(self.pace.next_steps(self.slots.len()));
        // Looking for a penalty only now spares the many problems that fall to the first episode.
        self.softener = (!self.search.tally.is_over()).then(|| self.search.softener()).flatten();
        if let Some(steps) = self.pace.one_long_anneal().filter(|_| !self.search.tally.is_over()) {
            self.anneal_once(steps);
        }
        while !self.search.tally.is_over() {
            self.search.tally.reconsider();
            let fresh = self.pace.next_steps(self.slots.len());
            let each = self.pace.restart_steps(fresh);
            self.combine();
            for _ in 0..fresh / each {
                if self.restart(each).is_none() {
                    break;
                }
                self.combine();
            }
            self.pool.renew_if_stale();
            self.start_afresh();
            self.explore(self.pace.next_steps(self.slots.len()));
        }
        let mut work = std::mem::take(&mut self.team.work);
        work.host_row_updates += self.slots.iter().map(|slot| slot.walker.row_updates).sum::<u64>();
        work
    }

    fn start_afresh(&mut self) {
        for slot in self.slots.iter_mut().take_while(|_| !self.search.tally.is_over()) {
            slot.walker.move_to(&self.search.fresh_state(&mut self.rng));
        }
    }

    fn explore(&mut self, steps: u64) {
        let duels: Vec<_> = self.slots.chunks(2).map(|_| self.tuner.duel(&mut self.rng)).collect();
        for (index, slot) in self.slots.iter_mut().enumerate() {
            slot.begin(None, duels[index / 2].recipes[index % 2]);
        }
        self.episode(self.slots.len(), steps);
        let weight = (duels.len() as f64).sqrt().recip();
        for (duel, pair) in duels.iter().zip(self.slots.chunks_exact(2)) {
            self.tuner.learn(duel, [pair[0].best.energy, pair[1].best.energy], weight);
        }
    }

    fn anneal_once(&mut self, steps: u64) {
        self.slots[0].begin(None, self.tuner.recipe().to_the_end());
        self.episode(1, steps);
    }

    fn restart(&mut self, steps: u64) -> Option<()> {
        for slot in &mut self.slots {
            let near = &slot.walker.position().state;
            let start =
                self.pool.blend(near, &mut self.rng).filter(|_| !self.search.tally.is_over())?;
            let share = self.rng.random_range(RESTART_HEAT);
            slot.begin(Some(&start), self.tuner.recipe().starting_at(share));
        }
        self.episode(self.slots.len(), steps);
        Some(())
    }

    /// Takes the first `count` slots through an episode.
    fn episode(&mut self, count: usize, steps: u64) {
        // Every worker delivers once, so that there is an answer however early the stop comes.
        if self.search.tally.is_over() && self.pace.has_begun() {
            return;
        }
        let (search, slots) = (self.search, &mut self.slots[..count]);
        let seconds = self.pace.time(steps, count, || {
            let length = self.effort.length(steps);
            match &mut self.softener {
                None => search.episode(self.team, slots, length, 0.0..1.0),
                Some(softener) => {
                    softener.episode(self.team, slots, length, 0.0..1.0);
                    softener.learn(self.team, slots, MISLED);
                }
            }
            // Polishing the others would only delay an answer that meets the target.
            slots.sort_by(|a, b| {
                if search.tally.target_is_met() {
                    a.best.energy.total_cmp(&b.best.energy)
                } else {
                    std::cmp::Ordering::Equal
                }
            });
            for slot in slots {
                search.deliver(&mut slot.walker, &slot.best.state);
                self.pool.offer(slot.walker.position());
                if search.tally.target_is_met() {
                    break;
                }
            }
        });
        self.combiner.earn(seconds);
    }

    fn combine(&mut self) {
        self.combiner.spend(self.team, &mut self.slots, &mut self.rng);
    }
}
