//! The annealing step: choosing between counted, timed and noisy reads.

use std::sync::OnceLock;

use nibble_protocol::State;

use super::layout::Layout;
use super::search::effort::Effort;
use super::search::profile::Profile;
use super::search::{Search, counted, stream, timed};
use super::solution::Work;
use super::tally::Tally;
use super::track::team::Team;
use super::track::walker::Scored;
use super::{AnnealOptions, analog};
use crate::problem::Qubo;
use crate::quantize;

pub(super) struct Job<'a> {
    /// The presolved problem.
    pub exact: &'a Qubo,
    pub options: &'a AnnealOptions,
    pub starts: &'a [State],
    pub tally: &'a Tally<'a>,
}

impl<'a> Job<'a> {
    /// Presolve left nothing, so every read gives its answer.
    pub fn record_presolved(&self) -> Work {
        let result = Scored { state: State::default(), energy: 0.0 };
        self.tally.check_target(&result);
        self.tally.record(result, self.options.reads.unwrap_or(1) as u64);
        Work::default()
    }

    pub fn anneal(&self, team: &mut Team, landscape: &'a Qubo, layout: &'a Layout) -> Work {
        let (search, first) = (self.search(landscape, layout), self.options.first_read);
        let effort = Effort::new(&search, team.info());
        if self.tally.is_timed() {
            timed::sample(&search, team, &effort)
        } else {
            counted::draw(&search, team, &effort, first, effort.reads)
        }
    }

    /// Every read has its own weights, so reads go through the core one at a time.
    pub fn anneal_noisy(&self, team: &mut Team, qubo: &'a Qubo, layout: &'a Layout) -> Work {
        let (options, core, mut work) = (self.options, team.info().core, Work::default());
        let effort = Effort::new(&self.search(qubo, layout), team.info());
        let reads = if self.tally.is_timed() { u64::MAX } else { effort.reads as u64 };
        for read in (0..reads).map(|index| options.first_read.wrapping_add(index)) {
            let noisy =
                analog::perturb(qubo, options.analog_noise, &mut stream(!options.seed, read));
            let landscape = quantize::round(&noisy, core.width(), options.strict_bits).qubo;
            let layout = Layout::new(&landscape, core, options.seed);
            work += counted::draw(&self.search(&landscape, &layout), team, &effort, read, 1);
            if self.tally.is_over() {
                break;
            }
        }
        work
    }

    fn search(&self, landscape: &'a Qubo, layout: &'a Layout) -> Search<'a> {
        let &Self { exact, options, starts, tally } = self;
        let profile = Profile::new(landscape, layout.levels[0].heat_unit);
        Search {
            exact,
            landscape,
            layout,
            options,
            starts,
            tally,
            profile,
            strongest: OnceLock::new(),
            ladder: OnceLock::new(),
        }
    }
}
