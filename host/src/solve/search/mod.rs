//! What both ways of searching share: starting runs, taking them through episodes, finishing them.

pub mod counted;
pub mod effort;
pub mod pace;
pub mod profile;
pub mod recipe;
pub mod timed;

use std::ops::Range;
use std::sync::OnceLock;

use nibble_protocol::State;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::problem::Qubo;
use crate::reduce::Reduction;
use crate::solve::AnnealOptions;
use crate::solve::layout::Layout;
use crate::solve::layout::plan::{Length, stages};
use crate::solve::soften::{Ladder, Softener};
use crate::solve::tally::Tally;
use crate::solve::track::polish::polish;
use crate::solve::track::team::{Slot, Team};
use crate::solve::track::walker::Walker;
use profile::Profile;

/// Steps between progress reports, which take a lock.
const REPORT_STEPS: u64 = 20_000;

/// A problem that is ready to anneal.
pub(crate) struct Search<'a> {
    /// The presolved problem, on which results are polished and scored.
    pub exact: &'a Qubo,
    /// The problem that steers the core: `exact`, or its reduced, rounded or noisy form.
    pub landscape: &'a Qubo,
    pub layout: &'a Layout,
    pub options: &'a AnnealOptions,
    /// The user's initial states, over the free variables.
    pub starts: &'a [State],
    pub tally: &'a Tally<'a>,
    pub profile: Profile,
    pub strongest: OnceLock<Vec<f64>>,
    pub ladder: OnceLock<Option<Ladder>>,
}

impl<'a> Search<'a> {
    /// The slot of read `number`, at its initial state.
    pub fn slot(&self, number: u64) -> Slot<'a> {
        let mut slot = Slot::new(self.landscape, stream(self.options.seed, number));
        if let Some(index) = number.checked_rem(self.starts.len() as u64) {
            slot.walker.move_to(&self.starts[index as usize]);
        } else if !self.profile.calm_at_zeros {
            let start = self.random_state(&mut slot.rng);
            slot.walker.move_to(&start);
        }
        slot.best = slot.walker.position().clone();
        slot
    }

    /// Where a timed episode starts that is to owe nothing to the earlier ones.
    pub fn fresh_state(&self, rng: &mut impl Rng) -> State {
        if self.profile.calm_at_zeros {
            State::zeros(self.landscape.variables())
        } else {
            self.random_state(rng)
        }
    }

    pub fn random_state(&self, rng: &mut impl Rng) -> State {
        let threshold = (self.profile.density * f64::from(u32::MAX)) as u32;
        (0..self.landscape.variables()).map(|_| rng.random::<u32>() < threshold).collect()
    }

    /// Takes `slots` through one episode, or until the search is over. `progress` is the share of
    /// a counted job that is done before and after it.
    pub fn episode(
        &self,
        team: &mut Team,
        slots: &mut [Slot],
        length: Length,
        progress: Range<f64>,
    ) {
        self.episode_on(self.layout, team, slots, length, progress);
    }

    /// [`Self::episode`] for slots that walk the problem of another layout.
    pub fn episode_on(
        &self,
        layout: &Layout,
        team: &mut Team,
        slots: &mut [Slot],
        length: Length,
        progress: Range<f64>,
    ) {
        let (mut lowest, mut taken, mut reported) = (f64::INFINITY, 0, 0);
        for stage in stages(layout, length).take_while(|_| !self.tally.is_over()) {
            if let Err(error) = team.run(slots, stage) {
                return self.tally.fail(error);
            }
            for slot in slots.iter().filter(|slot| self.is_exact(&slot.walker)) {
                if slot.best.energy < lowest {
                    lowest = slot.best.energy;
                    self.tally.check_target(&slot.best);
                }
            }
            taken += stage.steps;
            if taken == length.steps || taken - reported > REPORT_STEPS {
                reported = taken;
                if taken < length.steps {
                    slots.iter_mut().for_each(|slot| self.check_target_from_afar(slot));
                }
                let share = taken as f64 / length.steps as f64;
                self.tally.note(lowest, progress.start + (progress.end - progress.start) * share);
            }
        }
    }

    /// Moves `walker` to `state`, polishes that on the exact problem and records it as one read.
    pub fn deliver(&self, walker: &mut Walker<'a>, state: &State) {
        walker.move_to(state);
        if self.is_exact(walker) {
            return self.record(walker);
        }
        let mut scorer = self.scorer_at(state);
        self.record(&mut scorer);
        walker.row_updates += scorer.row_updates;
    }

    /// A softener, where the problem has a penalty and the user has left the method to us.
    pub fn softener(&self) -> Option<Softener<'_>> {
        let options = self.options;
        let free =
            options.reduction == Reduction::Auto && options.segments.is_none_or(|count| count > 1);
        let find = || (free && options.tracks()).then(|| Ladder::find(self.landscape))?;
        self.ladder.get_or_init(find).as_ref().map(|ladder| Softener::new(self, ladder))
    }

    /// Each variable's largest coupling in the exact problem, in magnitude.
    pub fn strongest(&self) -> &[f64] {
        self.strongest.get_or_init(|| strongest_couplings(self.exact))
    }

    fn scorer_at(&self, state: &State) -> Walker<'a> {
        let mut scorer = Walker::new(self.exact);
        scorer.move_to(state);
        scorer
    }

    /// A slot that walks another problem cannot tell by itself that it has met the target, nor be
    /// relied on to keep the state that did.
    fn check_target_from_afar(&self, slot: &mut Slot) {
        if self.options.target.is_some() && !self.is_exact(&slot.walker) {
            let scorer = self.scorer_at(&slot.best.state);
            slot.walker.row_updates += scorer.row_updates;
            if self.tally.check_target(scorer.position()) {
                self.tally.record(scorer.position().clone(), 1);
            }
        }
    }

    fn record(&self, scorer: &mut Walker) {
        if self.options.polish && !self.tally.target_is_met() {
            polish(scorer, self.strongest());
        }
        self.tally.check_target(scorer.position());
        self.tally.record(scorer.position().clone(), 1);
    }

    fn is_exact(&self, walker: &Walker) -> bool {
        std::ptr::eq(self.exact, walker.qubo())
    }
}

/// The random numbers of read `number`.
pub(crate) fn stream(seed: u64, number: u64) -> Xoshiro256PlusPlus {
    let base: u64 = Xoshiro256PlusPlus::seed_from_u64(seed).random();
    Xoshiro256PlusPlus::seed_from_u64(base ^ number)
}

fn strongest_couplings(qubo: &Qubo) -> Vec<f64> {
    let largest = |weights: &[f64]| {
        weights
            .iter()
            .fold(0.0, |most, weight| if weight.abs() > most { weight.abs() } else { most })
    };
    (0..qubo.variables()).map(|variable| largest(qubo.adjacency().row(variable).1)).collect()
}

/// Runs `job` on `team` and on up to `threads - 1` forks of it, numbered from 0.
pub(crate) fn on_threads<T: Send>(
    team: &mut Team,
    threads: usize,
    job: impl Fn(&mut Team, usize) -> T + Sync,
) -> Vec<T> {
    let (forks, job): (Vec<Team>, _) = ((1..threads).map_while(|_| team.fork()).collect(), &job);
    std::thread::scope(|scope| {
        // A thread that the system refuses only makes the search slower.
        let spawn = |(mut fork, number)| {
            std::thread::Builder::new().spawn_scoped(scope, move || job(&mut fork, number)).ok()
        };
        let workers: Vec<_> = forks.into_iter().zip(1..).map_while(spawn).collect();
        let own = job(team, 0);
        let joined = workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        std::iter::once(own).chain(joined).collect()
    })
}
