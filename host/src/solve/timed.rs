//! Sampling until a time limit.
//!
//! Each worker alternates fresh episodes, which grow longer and teach its tuner, with episodes
//! that restart from the pool. Between them it anneals the clusters in which good states differ.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use nibble_protocol::{SLOTS, State};
use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::clusters::{Clusters, Joining};
use super::effort::Effort;
use super::knob::knob;
use super::layout::Layout;
use super::plan::stages;
use super::pool::Pool;
use super::recipe::{Recipe, Tuner};
use super::search::{Search, on_threads, stream};
use super::solution::Work;
use super::team::{Slot, Team};

pub(super) fn sample(search: &Search, team: &mut Team, effort: &Effort) -> Work {
    let pool = Mutex::new(Pool::new(search.landscape.variables(), search.profile.is_symmetric()));
    let shares = on_threads(team, effort.threads, |team, number| {
        let first = search.options.first_read.wrapping_add((number * SLOTS) as u64);
        let slots = (0..effort.in_flight as u64).map(|slot| search.slot(first.wrapping_add(slot)));
        let worker = Worker {
            search,
            effort,
            pool: &pool,
            team,
            slots: slots.collect(),
            tuner: Tuner::new(&search.profile),
            rng: stream(!search.options.seed, first),
            steps_taken: 0,
            annealing: Duration::ZERO,
            cluster_credit: 0.0,
        };
        worker.run()
    });
    shares.into_iter().sum()
}

struct Worker<'a, 's> {
    search: &'s Search<'a>,
    effort: &'s Effort,
    pool: &'s Mutex<Pool>,
    team: &'s mut Team,
    slots: Vec<Slot<'a>>,
    tuner: Tuner,
    rng: Xoshiro256PlusPlus,
    /// Steps of one slot over all episodes, and the time that they took.
    steps_taken: u64,
    annealing: Duration,
    /// Seconds that cluster subproblems may still use.
    cluster_credit: f64,
}

impl<'s> Worker<'_, 's> {
    fn run(mut self) -> Work {
        let mut round = 0u64;
        while round == 0 || !self.search.tally.is_over() {
            let steps = self.next_length();
            self.explore(steps, round == 0);
            self.combine();
            round += 1;
            if round >= knob("WARM", 1.0) as u64 {
                for _ in 0..knob("MEM", 2.0) as u64 {
                    self.restart((steps as f64 * knob("ML", 0.5)) as u64);
                    self.combine();
                }
            }
            self.search.tally.report(0.0);
        }
        if knob("V", 0.0) > 0.0 {
            eprintln!(
                "rounds {round} {:?} bias {:.2} {:?}",
                self.tuner.recipe(),
                self.search.profile.bias,
                self.pool().members().iter().map(|m| m.energy).collect::<Vec<_>>()
            );
        }
        let mut work = std::mem::take(&mut self.team.work);
        work.host_row_updates += self.slots.iter().map(|slot| slot.walker.row_updates).sum::<u64>();
        work
    }

    /// Episodes grow with the time spent, so that whatever length the problem needs comes up.
    fn next_length(&self) -> u64 {
        let grown = (self.steps_taken as f64 * self.effort.growth) as u64;
        let wanted = self.search.options.steps.unwrap_or(self.effort.shortest + grown);
        let left = self.search.tally.time_left().as_secs_f64();
        // An anneal that the deadline cuts short is still hot, and worth nothing.
        let affordable = self.steps_taken as f64 * left / self.annealing.as_secs_f64() * 0.9;
        if self.steps_taken == 0 {
            wanted
        } else {
            wanted.min(affordable as u64).max(self.effort.shortest.min(wanted) / 4).max(1)
        }
    }

    fn explore(&mut self, steps: u64, from_initial_states: bool) {
        let duels: Vec<_> = self.slots.chunks(2).map(|_| self.tuner.duel(&mut self.rng)).collect();
        for (index, slot) in self.slots.iter_mut().enumerate() {
            let start = (!from_initial_states).then(|| self.search.random_state(&mut self.rng));
            slot.begin(start.as_ref(), duels[index / 2].recipes[index % 2]);
        }
        self.episode(steps);
        for (duel, pair) in duels.iter().zip(self.slots.chunks_exact(2)) {
            let weight = (duels.len() as f64).sqrt().recip();
            self.tuner.learn(duel, [pair[0].best.energy, pair[1].best.energy], weight);
        }
    }

    fn restart(&mut self, steps: u64) {
        for index in 0..self.slots.len() {
            let Some(start) = lock(self.pool).blend(&mut self.rng) else { return };
            let recipe = self
                .tuner
                .recipe()
                .gentler(self.rng.random_range(knob("G0", 0.4)..knob("G1", 0.8)));
            self.slots[index].begin(Some(&start), recipe);
        }
        if !self.search.tally.is_over() {
            self.episode(steps);
        }
    }

    fn episode(&mut self, steps: u64) {
        let started = Instant::now();
        self.search.episode(self.team, &mut self.slots, self.effort.length(steps));
        for slot in &mut self.slots {
            self.search.deliver(&mut slot.walker, &slot.best.state);
            lock(self.pool).offer(slot.walker.position());
        }
        self.steps_taken += steps;
        self.annealing += started.elapsed();
        self.cluster_credit += knob("CC", 0.05) * started.elapsed().as_secs_f64();
    }

    /// Anneals cluster subproblems while there is credit. Each success earns more.
    fn combine(&mut self) {
        let latest: Vec<State> = self.slots.iter().map(|slot| slot.best.state.clone()).collect();
        let mut tries = 0;
        while self.cluster_credit > 1e-5 + 1e-8 * self.search.landscape.couplings().len() as f64
            && tries < knob("TRIES", 8.0) as usize
            && !self.search.tally.is_over()
        {
            let started = Instant::now();
            let pool = lock(self.pool);
            let base =
                if tries % 2 == 0 { &pool.members()[0] } else { pool.any(&mut self.rng) }.clone();
            let mut others = vec![latest[self.rng.random_range(0..latest.len())].clone()];
            let mut bar = base.energy;
            for _ in 0..self.rng.random_range(0..knob("PAR", 4.0) as usize) {
                let other = pool.any(&mut self.rng);
                bar = bar.min(other.energy);
                others.push(other.state.clone());
            }
            drop(pool);
            let improved = self.anneal_clusters(&base.state, &others) < bar - 1e-12 * bar.abs();
            let spent = started.elapsed().as_secs_f64();
            self.cluster_credit += if improved { knob("EARN", 10.0) * spent } else { -spent };
            tries = if improved { 0 } else { tries + 1 };
        }
    }

    /// Returns the energy reached from `base`.
    fn anneal_clusters(&mut self, base: &State, others: &[State]) -> f64 {
        let (search, walker) = (self.search, &mut self.slots[0].walker);
        walker.move_to(base);
        let joining = Joining {
            strongest: search.strongest(),
            share: self.rng.random_range(knob("S0", 0.0)..knob("S1", 0.5)),
            free_the_rest: search.profile.is_symmetric(),
        };
        let clusters = Clusters::new(walker, others, &joining);
        let count = clusters.qubo.variables();
        if count < 2 {
            return walker.position().energy;
        }
        let layout = Layout::new(&clusters.qubo, self.team.info().core, self.rng.random());
        let mut slots = [knob("C0", 0.02), knob("C1", 0.2)].map(|hot| {
            let mut slot = Slot::new(&clusters.qubo, stream(self.rng.random(), 0));
            slot.recipe = Recipe { hot, cold: hot / 4.0, tenure: 2, tenure_spread: 10 };
            slot
        });
        let segments = knob("CSEG", 4.0) as u64 * layout.levels.len() as u64;
        let length = super::plan::Length {
            steps: knob("CLEN", 10.0) as u64 * count as u64 + 32 * segments,
            segments,
        };
        for stage in stages(&layout, length).take_while(|_| !search.tally.is_over()) {
            if let Err(error) = self.team.run(&mut slots, stage) {
                search.tally.fail(error);
            }
        }
        self.team.work.host_row_updates +=
            slots.iter().map(|slot| slot.walker.row_updates).sum::<u64>();
        let best = &slots[usize::from(slots[1].best.energy < slots[0].best.energy)].best;
        if best.energy < 0.0 {
            clusters.apply(&best.state, walker);
            let state = walker.position().state.clone();
            search.deliver(walker, &state);
            lock(self.pool).offer(walker.position());
        }
        walker.position().energy
    }

    fn pool(&self) -> MutexGuard<'s, Pool> {
        lock(self.pool)
    }
}

fn lock(pool: &Mutex<Pool>) -> MutexGuard<'_, Pool> {
    pool.lock().unwrap_or_else(PoisonError::into_inner)
}
