//! A fixed number of independent reads.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use nibble_protocol::SLOTS;

use super::effort::Effort;
use super::recipe::Recipe;
use super::search::{Search, on_threads};
use super::solution::Work;
use super::team::Team;

/// Draws the reads numbered `reads`.
pub(super) fn draw(search: &Search, team: &mut Team, effort: &Effort, reads: Range<u64>) -> Work {
    let count = (reads.end - reads.start) as usize;
    let threads = if team.fork().is_some() { effort.threads.min(count) } else { 1 };
    // A core would take `SLOTS` reads at once. Threads split such a batch evenly, and its cycles
    // count once, so that the total does not depend on the thread count.
    let chunk = if threads == 1 { SLOTS } else { 1 << (count / threads).min(SLOTS).ilog2() };
    let cycles: Vec<AtomicU64> = (0..count.div_ceil(SLOTS)).map(|_| AtomicU64::new(0)).collect();
    let next = AtomicUsize::new(0);
    let shares = on_threads(team, threads, |team, _| {
        let mut total = Work::default();
        loop {
            let first = next.fetch_add(chunk, Ordering::Relaxed);
            if first >= count || first > 0 && search.tally.is_over() {
                return total;
            }
            let start = reads.start + first as u64;
            let numbers = start..reads.end.min(start + chunk as u64);
            let done =
                [first, count.min(first + chunk * threads)].map(|at| at as f64 / count as f64);
            let work = draw_batch(search, team, effort, numbers, done);
            cycles[first / SLOTS].fetch_max(work.cycles, Ordering::Relaxed);
            total += work;
        }
    });
    let mut work = Work::default();
    shares.into_iter().for_each(|share| work += share);
    Work { cycles: cycles.into_iter().map(AtomicU64::into_inner).sum(), ..work }
}

/// `done` is the share of the whole job that is finished before and after this batch.
fn draw_batch(
    search: &Search,
    team: &mut Team,
    effort: &Effort,
    numbers: Range<u64>,
    done: [f64; 2],
) -> Work {
    let mut slots: Vec<_> = numbers.map(|number| search.slot(number)).collect();
    let mut bests: Vec<_> = slots.iter().map(|slot| slot.best.clone()).collect();
    for episode in 0..effort.episodes {
        slots.iter_mut().for_each(|slot| slot.begin(None, Recipe::first()));
        let go_on = search.episode(team, &mut slots, effort.read.part(episode, effort.episodes));
        for (slot, best) in slots.iter().zip(&mut bests) {
            if slot.best.energy < best.energy {
                best.clone_from(&slot.best);
            }
        }
        let share = (episode + 1) as f64 / effort.episodes as f64;
        search.tally.report(done[0] + (done[1] - done[0]) * share);
        if !go_on {
            break;
        }
    }
    let mut work = std::mem::take(&mut team.work);
    for (slot, best) in slots.iter_mut().zip(&bests) {
        search.deliver(&mut slot.walker, &best.state);
        work.host_row_updates += slot.walker.row_updates;
    }
    work
}
