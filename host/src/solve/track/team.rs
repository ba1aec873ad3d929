//! The tracking loop: a batch of runs on one device, each followed by an exact walker.

use std::sync::Arc;

use nibble_protocol::{Cooling, Couplings, Outcome, Run, Schedule, State, Width, noise};
use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::walker::{Scored, Walker, distance};
use crate::device::{Device, DeviceError, DeviceInfo};
use crate::problem::Qubo;
use crate::solve::layout::plan::Stage;
use crate::solve::search::recipe::Recipe;
use crate::solve::solution::Work;

/// The most steps that a core takes in one batch.
const MAX_BATCH_STEPS: u64 = 1 << 24;

/// The host's side of one run.
#[derive(Debug)]
pub(crate) struct Slot<'a> {
    pub walker: Walker<'a>,
    /// The best state of the current episode.
    pub best: Scored,
    pub recipe: Recipe,
    pub rng: Xoshiro256PlusPlus,
}

impl<'a> Slot<'a> {
    pub fn new(qubo: &'a Qubo, rng: Xoshiro256PlusPlus) -> Self {
        let walker = Walker::new(qubo);
        Self { best: walker.position().clone(), walker, recipe: Recipe::default(), rng }
    }

    /// A slot at the same state, with the same recipe and random numbers, on another problem.
    pub fn twin_on<'b>(&self, qubo: &'b Qubo) -> Slot<'b> {
        let mut twin = Slot::new(qubo, self.rng.clone());
        twin.begin(Some(&self.walker.position().state), self.recipe);
        twin
    }

    /// Begins an episode. Its start does not count as a result, or a run that sets out from a
    /// good state would only ever settle back into it.
    pub fn begin(&mut self, start: Option<&State>, recipe: Recipe) {
        if let Some(start) = start {
            self.walker.move_to(start);
        }
        self.best.state.clone_from(&self.walker.position().state);
        (self.best.energy, self.recipe) = (f64::INFINITY, recipe);
    }

    fn schedule(&mut self, stage: &Stage, width: Width) -> Schedule {
        let per_heat = stage.heat_unit
            * stage.view.grid.field_scale()
            * f64::from(noise::AMPLITUDE_PER_TEMPERATURE_X256)
            / 256.0;
        // With less than a few units the noise could not even break ties.
        let (floor, ceiling) = (4.0, f64::from(width.max_amplitude() / 4));
        let [first, last] =
            stage.cooled.map(|cooled| (self.recipe.heat(cooled) * per_heat).clamp(floor, ceiling));
        // With many lanes sitting out, a small view would be forced through bad flips.
        let room = (stage.view.lanes() / 4).min(Schedule::MAX_TENURE.into()) as u8;
        let shortened = |tenure: u8| (f64::from(tenure) * stage.tenure_share).round() as u8;
        Schedule {
            seed: self.rng.random_range(1..=u32::MAX),
            amplitude: first as u32,
            cooling: Cooling::saturating_from_num((first - last) / stage.steps as f64),
            tenure: shortened(self.recipe.tenure).min(room / 2).max(1),
            tenure_spread: shortened(self.recipe.tenure_spread).min(room),
        }
    }

    /// Scores the outcome's best state exactly, and moves to where the next stage starts.
    fn follow(&mut self, stage: &Stage, start: &State, outcome: &Outcome) {
        let (view, before) = (stage.view, self.walker.position().energy);
        // Only pairs that both flipped are mispriced, so the core's energy is good to about this.
        let scale = view.grid.field_scale();
        let doubt = distance(start, &outcome.best) as f64 * (2.0 * view.error + 0.5 / scale);
        let promised = before + outcome.best_energy as f64 / scale - doubt;
        let mut at = start;
        if stage.settle || promised < self.best.energy {
            view.follow(&mut self.walker, at, &outcome.best);
            at = &outcome.best;
            self.keep_if_best();
        }
        if !stage.continued {
            return;
        }
        if !stage.settle {
            view.follow(&mut self.walker, at, &outcome.last);
            self.keep_if_best();
        } else if self.walker.position().energy > before {
            view.follow(&mut self.walker, at, start);
        }
    }

    fn keep_if_best(&mut self) {
        let position = self.walker.position();
        if position.energy < self.best.energy {
            self.best.energy = position.energy;
            self.best.state.clone_from(&position.state);
        }
    }
}

/// A device and its batch buffers.
pub(crate) struct Team {
    device: Box<dyn Device>,
    width: Width,
    loaded: Option<Arc<Couplings>>,
    runs: Vec<Run>,
    outcomes: Vec<Outcome>,
    /// What the device has done; the walkers count their own row updates.
    pub work: Work,
}

impl Team {
    pub fn new(device: Box<dyn Device>) -> Self {
        let width = device.info().core.width();
        let (runs, outcomes) = Default::default();
        Self { device, width, loaded: None, runs, outcomes, work: Work::default() }
    }

    pub fn info(&self) -> DeviceInfo {
        self.device.info()
    }

    /// A team for another thread, where the device allows one.
    pub fn fork(&self) -> Option<Self> {
        self.device.fork().map(Self::new)
    }

    /// Takes every slot through one stage.
    pub fn run(&mut self, slots: &mut [Slot], stage: Stage) -> Result<(), DeviceError> {
        if stage.from_best {
            slots.iter_mut().for_each(|slot| slot.walker.move_to(&slot.best.state));
        }
        let batches = stage.steps.div_ceil(MAX_BATCH_STEPS);
        for batch in 0..batches {
            let [from, to] = stage.cooled;
            let cooled =
                [batch, batch + 1].map(|at| from + (to - from) * at as f64 / batches as f64);
            let steps = (stage.steps + batch) / batches;
            let continued = stage.continued || batch + 1 < batches;
            self.run_batch(slots, &Stage { steps, cooled, continued, ..stage })?;
        }
        Ok(())
    }

    fn run_batch(&mut self, slots: &mut [Slot], stage: &Stage) -> Result<(), DeviceError> {
        let couplings = &stage.view.couplings;
        if !self.loaded.as_ref().is_some_and(|loaded| Arc::ptr_eq(loaded, couplings)) {
            self.loaded = None;
            self.device.load(couplings)?;
            self.loaded = Some(Arc::clone(couplings));
            self.work.link_bytes += stage.view.load_bytes(self.width);
        }
        self.runs.resize_with(slots.len(), Run::default);
        self.outcomes.resize_with(slots.len(), Outcome::default);
        for (slot, run) in slots.iter_mut().zip(&mut self.runs) {
            stage.view.fill(&slot.walker, self.width, run);
            run.schedule = slot.schedule(stage, self.width);
        }
        let counters = self.device.run(&self.runs, stage.steps as u32, &mut self.outcomes)?;
        self.work.flips += counters.flips;
        self.work.cycles += counters.cycles;
        self.work.link_bytes += slots.len() as u64 * stage.view.run_bytes(self.width);
        for ((slot, run), outcome) in slots.iter_mut().zip(&self.runs).zip(&self.outcomes) {
            slot.follow(stage, &run.state, outcome);
        }
        Ok(())
    }
}
