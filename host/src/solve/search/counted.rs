//! A fixed number of independent reads.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use nibble_protocol::SLOTS;

use super::effort::Effort;
use super::recipe::{Duel, Recipe, Tuner};
use super::{Search, on_threads};
use crate::solve::soften::Softener;
use crate::solve::solution::Work;
use crate::solve::track::team::{Slot, Team};
use crate::solve::track::walker::Scored;

const CALIBRATION_EPISODES: usize = 8;
/// The share of runs that a light penalty may mislead: few, since every read is shown.
const MISLED: f64 = 0.1;
/// One in this many of a softened episode's steps goes to repairing its result at the full weight.
const REPAIR_PARTS: u64 = 16;

/// Draws `count` reads, numbered from `first_read`.
pub(crate) fn draw(
    search: &Search,
    team: &mut Team,
    effort: &Effort,
    first_read: u64,
    count: usize,
) -> Work {
    let threads = if team.fork().is_some() { effort.threads.min(count) } else { 1 };
    // A core would take `SLOTS` reads at once. Threads split such a batch evenly, and its cycles
    // count once, so that the total does not depend on the thread count.
    let chunk = if threads == 1 { SLOTS } else { 1 << (count / threads).min(SLOTS).ilog2() };
    let cycles: Vec<AtomicU64> = (0..count.div_ceil(SLOTS)).map(|_| AtomicU64::new(0)).collect();
    let softener = search.softener().map(|softener| calibrated(softener, search, team, effort));
    let calibration = std::mem::take(&mut team.work);
    let next = AtomicUsize::new(0);
    let shares = on_threads(team, threads, |team, _| {
        let mut total = Work::default();
        loop {
            let first = next.fetch_add(chunk, Ordering::Relaxed);
            if first >= count || first > 0 && search.tally.is_over() {
                return total;
            }
            let indices = first..count.min(first + chunk);
            let numbers = indices.map(|index| first_read.wrapping_add(index as u64));
            let done =
                [first, count.min(first + chunk * threads)].map(|at| at as f64 / count as f64);
            let work = draw_batch(search, softener.as_ref(), team, effort, numbers, done);
            cycles[first / SLOTS].fetch_max(work.cycles, Ordering::Relaxed);
            total += work;
        }
    });
    let cycles = cycles.into_iter().map(AtomicU64::into_inner).sum();
    [calibration, Work { cycles, ..shares.into_iter().sum() }].into_iter().sum()
}

/// Reads may not learn from one another, so their penalty weight is learnt beforehand, on runs
/// that depend on the seed alone.
fn calibrated<'s>(
    mut softener: Softener<'s>,
    search: &Search,
    team: &mut Team,
    effort: &Effort,
) -> Softener<'s> {
    let mut slots = [1, 2].map(|run| search.slot(u64::MAX - run));
    let length = effort.read.part(effort.episodes - 1, effort.episodes);
    let recipe = Tuner::new(&search.profile).recipe();
    for _ in 0..CALIBRATION_EPISODES {
        for slot in &mut slots {
            let start = search.random_state(&mut slot.rng);
            slot.begin(Some(&start), recipe);
        }
        softener.episode(team, &mut slots, length, 0.0..0.0);
        softener.learn(team, &slots, MISLED);
    }
    team.work.host_row_updates += slots.iter().map(|slot| slot.walker.row_updates).sum::<u64>();
    softener
}

/// `done` is the share of the whole job that is finished before and after this batch.
fn draw_batch(
    search: &Search,
    softener: Option<&Softener>,
    team: &mut Team,
    effort: &Effort,
    numbers: impl Iterator<Item = u64>,
    done: [f64; 2],
) -> Work {
    let mut slots: Vec<_> = numbers.map(|number| search.slot(number)).collect();
    let mut reads: Vec<_> = slots.iter_mut().map(|slot| Read::new(search, slot)).collect();
    for episode in 0..effort.episodes {
        for (read, slot) in reads.iter_mut().zip(&mut slots) {
            read.begin(search, slot, episode);
        }
        let [from, to] = [episode, episode + 1]
            .map(|at| done[0] + (done[1] - done[0]) * at as f64 / effort.episodes as f64);
        let length = effort.read.part(episode, effort.episodes);
        match softener {
            None => search.episode(team, &mut slots, length, from..to),
            Some(softener) => {
                let (soft, repair) = length.split_off(REPAIR_PARTS);
                softener.episode(team, &mut slots, soft, from..to);
                slots.iter_mut().for_each(|slot| slot.recipe = Recipe::COLD);
                search.episode(team, &mut slots, repair, to..to);
            }
        }
        reads.iter_mut().zip(&mut slots).for_each(|(read, slot)| read.end(slot, episode));
        if search.tally.is_over() {
            break;
        }
    }
    let mut work = std::mem::take(&mut team.work);
    for (slot, read) in slots.iter_mut().zip(&reads) {
        search.deliver(&mut slot.walker, &read.best.state);
        work.host_row_updates += slot.walker.row_updates;
    }
    work
}

/// What one read carries from episode to episode. Its episodes duel in consecutive pairs.
struct Read {
    best: Scored,
    tuner: Tuner,
    duel: Duel,
    first_energy: f64,
}

impl Read {
    fn new(search: &Search, slot: &mut Slot) -> Self {
        let tuner = Tuner::new(&search.profile).scattered(&mut slot.rng);
        let duel = tuner.duel(&mut slot.rng);
        Self { best: slot.best.clone(), tuner, duel, first_energy: f64::INFINITY }
    }

    fn begin(&self, search: &Search, slot: &mut Slot, episode: u64) {
        let start = (episode > 0).then(|| search.random_state(&mut slot.rng));
        slot.begin(start.as_ref(), self.duel.recipes[episode as usize % 2]);
    }

    fn end(&mut self, slot: &mut Slot, episode: u64) {
        if slot.best.energy < self.best.energy {
            self.best.clone_from(&slot.best);
        }
        if episode.is_multiple_of(2) {
            self.first_energy = slot.best.energy;
        } else {
            self.tuner.learn(&self.duel, [self.first_energy, slot.best.energy], 2.0);
            self.duel = self.tuner.duel(&mut slot.rng);
        }
    }
}
