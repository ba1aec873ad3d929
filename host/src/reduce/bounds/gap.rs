//! How far from optimal a given state can be.

use super::exact::best_below;
use super::{Ising, Network};
use crate::problem::{Problem, Vartype};
use crate::reduce::budget::Budget;
use crate::reduce::form::Form;
use crate::reduce::units::Scale;
use crate::reduce::{Bounds, ReduceError, WORK};

/// The most by which any state of `problem` is better than `state`.
pub(crate) fn optimality_gap(
    problem: &Problem,
    state: &[bool],
    bounds: Bounds,
) -> Result<f64, ReduceError> {
    bounds.check(problem.variables())?;
    let form = Form::of(problem);
    let scale = Scale::covering(form.weights());
    let model = Ising::new(&form.terms, form.vartype, scale);
    let upper = model.energy(state);
    let lower = match bounds {
        Bounds::Roof => {
            let mut network = Network::new(&model);
            network.maximize(&mut Budget::new(WORK));
            network.bound()
        }
        Bounds::Exact => {
            let best = best_below(&model, &[], upper, &mut Budget::new(u64::MAX));
            best.map_or(upper, |best| best.energy)
        }
    };
    let gap = scale.weight(upper - lower + model.slack);
    Ok(if form.vartype == Vartype::Binary { gap / 4.0 } else { gap })
}
