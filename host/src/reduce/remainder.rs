//! What presolve leaves of a user's problem, and the way back to the problem's own variables.

use super::budget::Budget;
use super::form::{Form, largest_magnitude};
use super::presolve::{Fixing, Symmetry, presolve};
use super::{ReduceError, units};
use crate::problem::{Problem, ProblemBuilder};

/// The share of the smallest weight that rounding may cost.
const NEGLIGIBLE: f64 = 1.0 / 1024.0;

/// A problem's free variables.
pub(super) struct Remainder<'a> {
    problem: &'a Problem,
    pub fixed: Vec<Option<bool>>,
    pub form: Form,
    /// The most that an optimum of `form` can lose in the problem, because floats are rounded.
    pub doubt: f64,
}

impl<'a> Remainder<'a> {
    pub fn whole(problem: &'a Problem) -> Self {
        Self {
            problem,
            fixed: vec![None; problem.variables()],
            form: Form::of(problem),
            doubt: 0.0,
        }
    }

    pub fn presolved(problem: &'a Problem, seed: u64, budget: &mut Budget) -> Self {
        let whole = Form::of(problem);
        let Fixing { values: fixed, doubt } = presolve(&whole, Symmetry::Always, seed, budget);
        let form = whole.restricted(&fixed);
        let doubt = units::add_up(doubt, whole.folding_error(&fixed, &form));
        Self { problem, fixed, form, doubt }
    }

    /// Whether the doubt is far below the problem's smallest weight. If not, a term that may decide
    /// the answer has vanished beside a huge one.
    pub fn is_faithful(&self) -> bool {
        self.weights().all(|weight| weight == 0.0 || self.doubt <= NEGLIGIBLE * weight.abs())
    }

    fn weights(&self) -> impl Iterator<Item = f64> {
        let couplings = self.problem.couplings().iter().map(|term| term.weight);
        self.problem.linear().iter().copied().chain(couplings)
    }

    /// What holds fixed variables when no other weight is left: 1, unless that would drown the
    /// optimum's value in the offset.
    fn lone_weight(&self) -> f64 {
        Some(largest_magnitude(self.weights()))
            .filter(|&size| size > 0.0)
            .map_or(1.0, |s| s.min(1.0))
    }

    /// `form`, which is over the free variables, over all of them. Each fixed one gets a lone
    /// linear term, `holds[0]` for its low value and `holds[1]` for its high one.
    pub fn restore(&self, form: &Form, holds: [f64; 2]) -> Result<ProblemBuilder, ReduceError> {
        let mut builder = ProblemBuilder::new(form.vartype, self.fixed.len())?;
        builder.set_labels(self.problem.labels().collect())?;
        let mut free = Vec::new();
        for (variable, fixed) in self.fixed.iter().enumerate() {
            match *fixed {
                Some(bit) => builder.add(variable, variable, holds[usize::from(bit)])?,
                None => free.push(variable),
            }
        }
        for (&variable, &weight) in free.iter().zip(form.terms.linear()) {
            builder.add(variable, variable, weight)?;
        }
        for term in form.terms.couplings() {
            builder.add(free[term.i as usize], free[term.j as usize], term.weight)?;
        }
        Ok(builder)
    }

    /// [`Self::restore`] with the value of the optimum kept, and with lone terms that add as little
    /// range as they can while being large enough to outlast rounding.
    pub fn restore_in_range(&self, form: &Form) -> Result<Problem, ReduceError> {
        let largest = largest_magnitude(form.weights());
        let hold = |sign: f64| {
            let outermost = form.weights().map(|weight| weight * sign).fold(0.0, f64::max);
            let span = largest + outermost;
            let gap = span / form.dynamic_range().exp2();
            sign * match largest {
                0.0 => self.lone_weight(),
                _ if outermost >= largest / 8.0 => outermost,
                _ => outermost + gap.max(largest / 8.0),
            }
        };
        let holds = [hold(1.0), hold(-1.0)];
        let mut builder = self.restore(form, holds)?;
        let paid = |&bit: &bool| -holds[usize::from(bit)] * f64::from(form.vartype.value(bit));
        let constants = self.fixed.iter().flatten().map(paid).chain([form.terms.offset()]);
        builder.add_offset(units::sum(constants))?;
        Ok(builder.build())
    }
}
