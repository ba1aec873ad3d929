//! Moving entries onto the grid, and shrinking the outliers that make the grid coarse.

use super::rounding::{Rounding, finest_step};
use crate::Width;
use crate::reduce::Bounds;
use crate::reduce::bounds::{Ising, Move, Prover};
use crate::reduce::budget::Budget;
use crate::reduce::form::{Form, largest_magnitude};

/// A pass gives up on linear entries, or on couplings, once this many more of them have failed than
/// have moved. The bounds are often strong enough for one kind only, until that has moved.
const PATIENCE: usize = 8;
/// Moves change the landscape, so without a certificate they must gain this factor to be kept.
const WORTHWHILE: f64 = 4.0;

/// The best rounding that the budget finds. It is the plain one unless another is certified, or
/// has a proved loss that is several times smaller.
pub(in crate::reduce) fn toward_grid(
    form: &Form,
    width: Width,
    bounds: Bounds,
    seed: u64,
    budget: &mut Budget,
) -> Rounding {
    let plain = Rounding::new(form, Vec::new(), width);
    if plain.moved_loss == 0.0 || !budget.spend(Ising::WORK_PER_ENTRY / 4 * form.entries()) {
        return plain;
    }
    let mut shrunk = Mover::new(form, bounds, seed, budget);
    let coarse = shrunk.clone().snap(form, width, budget);
    if coarse.moved_loss == 0.0 {
        return coarse;
    }
    shrunk.shrink(0, budget);
    let fine = (!shrunk.moves.is_empty()).then(|| shrunk.snap(form, width, budget));
    let best = fine.filter(|fine| fine.moved_loss < coarse.moved_loss).unwrap_or(coarse);
    // Long steps widen the gaps that later moves need, so a narrower width may yet be certified.
    if best.moved_loss > 0.0 && !best.moves.is_empty() && width != Width::Four {
        let narrowest = toward_grid(form, Width::Four, bounds, seed, budget);
        if narrowest.moved_loss == 0.0 {
            return narrowest;
        }
    }
    if best.moved_loss * WORTHWHILE <= plain.moved_loss { best } else { plain }
}

/// Whether a few couplings are far larger than the rest.
pub(in crate::reduce) fn has_outliers(form: &Form) -> bool {
    let weights = form.terms.couplings().iter().map(|term| term.weight);
    let limit = largest_magnitude(weights.clone()) / WORTHWHILE;
    (1..=weights.len() / 10).contains(&weights.filter(|weight| weight.abs() > limit).count())
}

/// `form` with its largest couplings several times smaller, if that can be proved safe.
pub(in crate::reduce) fn shrink_outliers(
    form: &Form,
    seed: u64,
    budget: &mut Budget,
) -> Option<Form> {
    let mut mover = Mover::new(form, Bounds::Roof, seed, budget);
    let first = form.variables();
    let before = mover.largest(first);
    mover.shrink(first, budget);
    (mover.largest(first) * WORTHWHILE <= before).then(|| form.after(&mover.moves))
}

#[derive(Debug, Clone)]
struct Mover {
    prover: Prover,
    moves: Vec<Move>,
}

impl Mover {
    fn new(form: &Form, bounds: Bounds, seed: u64, budget: &mut Budget) -> Self {
        Self { prover: Prover::new(form, bounds, seed, budget), moves: Vec::new() }
    }

    fn largest(&self, first: usize) -> f64 {
        largest_magnitude(self.prover.weights()[first..].iter().copied())
    }

    /// Halves the largest magnitude among the entries from `first` on, again and again, until one
    /// cannot follow or half of them would have to.
    fn shrink(&mut self, first: usize, budget: &mut Budget) {
        loop {
            let weights = self.prover.weights();
            let grain = self.prover.scale().grain();
            let limit = (self.largest(first) / 2.0 / grain).floor() * grain;
            let above =
                |limit: f64| (first..weights.len()).filter(move |&e| weights[e].abs() > limit);
            let outliers: Vec<usize> = above(limit).collect();
            if 2 * outliers.len() >= above(0.0).count() || !budget.spend(3 * weights.len()) {
                return;
            }
            let clip = |prover: &mut Prover, entry: usize, budget: &mut Budget| {
                let (weight, margin) = (prover.weights()[entry], limit / 4.0);
                let interval =
                    prover.interval(entry, weight.abs() - limit + 2.0 * margin, budget)?;
                interval.move_to(limit.copysign(weight), margin)
            };
            if !self.move_all(outliers, clip, budget) {
                return;
            }
        }
    }

    /// Moves what it can to a neighbouring grid point, and rounds the rest. The direction that
    /// strengthens the optimum comes first, since it makes the next proofs easier.
    fn snap(mut self, form: &Form, width: Width, budget: &mut Budget) -> Rounding {
        let weights = self.prover.weights();
        let step = finest_step(weights.iter().copied(), width);
        let error = |entry: usize| (weights[entry] - (weights[entry] / step).round() * step).abs();
        let mut entries: Vec<usize> = (0..weights.len()).filter(|&e| error(e) > 0.0).collect();
        entries.sort_by_cached_key(|&entry| std::cmp::Reverse(weights[entry].abs().to_bits()));
        let to_grid = |prover: &mut Prover, entry: usize, budget: &mut Budget| {
            let interval = prover.interval(entry, 0.0, budget)?;
            let steps = prover.weights()[entry] / step;
            let point = if interval.rises { steps.ceil() } else { steps.floor() };
            let point = point.clamp(width.min_weight().into(), width.max_weight().into());
            interval.move_to(point * step, 0.0)
        };
        self.move_all(entries, to_grid, budget);
        Rounding::on_step(form.after(&self.moves), self.moves, step)
    }

    /// Tries each entry, and those that failed again while others still move. Says whether all did.
    fn move_all(
        &mut self,
        mut entries: Vec<usize>,
        attempt: impl Fn(&mut Prover, usize, &mut Budget) -> Option<Move>,
        budget: &mut Budget,
    ) -> bool {
        loop {
            let (mut moved, mut failed) = ([0; 2], [0; 2]);
            entries.retain(|&entry| {
                let kind = usize::from(entry < self.prover.variables());
                if failed[kind] == moved[kind] + PATIENCE || budget.spent() {
                    return true;
                }
                let Some(step) = attempt(&mut self.prover, entry, budget) else {
                    failed[kind] += 1;
                    return true;
                };
                self.prover.apply(step);
                self.moves.push(step);
                moved[kind] += 1;
                false
            });
            if entries.is_empty() || moved == [0; 2] {
                return entries.is_empty();
            }
        }
    }
}
