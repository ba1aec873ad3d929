//! A guess, from a sample of triangles, at whether flows would be wasted on a problem.

use super::dominance::has_strong_field;
use crate::reduce::form::Form;

/// Flows on fewer entries than this cost too little to guess about.
const SMALL: usize = 5_000;
const SAMPLES: usize = 512;
/// Fewer triangles than this say nothing.
const EVIDENCE: usize = 16;

/// Whether `form` is large, frustrated throughout and without a strong field. Roof duality then
/// leaves every variable at one half. A wrong guess costs only the variables it might have fixed.
pub(in crate::reduce) fn is_beyond_flows(form: &Form) -> bool {
    if form.terms.couplings().len() < SMALL {
        return false;
    }
    let adjacency = form.terms.adjacency();
    let is_frustrated = |sample: usize| {
        let (neighbours, weights) = adjacency.row(sample * form.variables() / SAMPLES);
        let first = sample.checked_rem(neighbours.len())?;
        let second = (first + neighbours.len() / 2) % neighbours.len();
        let (far, closing) = adjacency.row(neighbours[first] as usize);
        let third = closing[far.binary_search(&neighbours[second]).ok()?];
        Some((weights[first] > 0.0) ^ (weights[second] > 0.0) ^ (third > 0.0))
    };
    let triangles: Vec<bool> = (0..SAMPLES).filter_map(is_frustrated).collect();
    let frustrated = triangles.iter().filter(|&&frustrated| frustrated).count();
    triangles.len() >= EVIDENCE && 3 * frustrated > triangles.len() && !has_strong_field(form)
}
