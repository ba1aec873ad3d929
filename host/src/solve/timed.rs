//! Sampling until a time limit.

use super::effort::Effort;
use super::recipe::Recipe;
use super::search::{Search, on_threads};
use super::solution::Work;
use super::team::Team;

pub(super) fn sample(search: &Search, team: &mut Team, effort: &Effort) -> Work {
    let shares = on_threads(team, effort.threads, |team, worker| {
        let mut slots: Vec<_> = (0..2).map(|slot| search.slot(2 * worker as u64 + slot)).collect();
        let mut go_on = true;
        while go_on {
            slots.iter_mut().for_each(|slot| slot.begin(None, Recipe::first()));
            go_on = search.episode(team, &mut slots, effort.read.part(0, effort.episodes));
            for slot in &mut slots {
                search.deliver(&mut slot.walker, &slot.best.state);
            }
            search.tally.report(0.0);
        }
        let mut work = std::mem::take(&mut team.work);
        work.host_row_updates = slots.iter().map(|slot| slot.walker.row_updates).sum();
        work
    });
    let mut work = Work::default();
    shares.into_iter().for_each(|share| work += share);
    work
}
