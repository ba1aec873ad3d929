//! Plain rounding on one scale.

use super::certificate::loss_bound;
use crate::Width;
use crate::reduce::bounds::Move;
use crate::reduce::form::Form;
use crate::reduce::units::{Scale, common_divisor};

/// The low mantissa bits that a step leaves clear, so that its 16-bit multiples are exact.
const CLEAR_BITS: u32 = 16;

/// A matrix as integers.
#[derive(Debug, Clone)]
pub(in crate::reduce) struct Rounding {
    /// The moves made first.
    pub moves: Vec<Move>,
    /// The matrix after them.
    pub moved: Form,
    /// The weight that the integer 1 stands for.
    pub step: f64,
    pub integers: Form,
    /// No optimum of `integers` is worse than an optimum of `moved` by more than this.
    pub moved_loss: f64,
}

impl Rounding {
    /// Rounds `form`, after `moves`, on the finest scale that fits.
    pub fn new(form: &Form, moves: Vec<Move>, width: Width) -> Self {
        let moved = form.after(&moves);
        let step = finest_step(moved.weights(), width);
        Self::on_step(moved, moves, step)
    }

    pub(super) fn on_step(moved: Form, moves: Vec<Move>, step: f64) -> Self {
        let integers: Vec<f64> = moved.weights().map(|w| (w / step).round() + 0.0).collect();
        let restored: Vec<f64> = integers.iter().map(|integer| integer * step).collect();
        let moved_loss = loss_bound(&moved, &moved.with_weights(&restored, 0.0));
        Self { integers: moved.with_weights(&integers, 0.0), moves, moved, step, moved_loss }
    }

    /// The bound on the loss in the matrix before the moves.
    pub fn loss(&self) -> f64 {
        // A state on the wrong side of a move loses at least what the move left spare. Only then
        // can the move have hidden some of its loss, and no more than its own size.
        self.moves.iter().rev().fold(self.moved_loss, |loss, step| match loss < step.spare {
            true => loss,
            false => (loss + (step.to - step.from).abs().next_up()).next_up(),
        })
    }
}

/// 1 for integers that already fit, a common divisor if that makes them fit, and otherwise the
/// least step that reaches the largest weight.
pub(super) fn finest_step(weights: impl Iterator<Item = f64> + Clone, width: Width) -> f64 {
    let (lowest, highest) = (f64::from(width.min_weight()), f64::from(width.max_weight()));
    let least = weights.clone().map(|w| (w / lowest).max(w / highest)).fold(0.0, f64::max);
    if least <= 1.0 && weights.clone().all(|weight| weight.fract() == 0.0) {
        return 1.0;
    }
    let scale = Scale::covering(weights.clone());
    let divisor = scale.weight(common_divisor(weights.map(|w| scale.units(w))));
    if scale.is_exact() && divisor > least.next_down() {
        return divisor;
    }
    f64::from_bits(((least.to_bits() >> CLEAR_BITS) + 1) << CLEAR_BITS)
}
