//! The sections about the problem's way to the core.

use super::chart::{Axis, extent, histogram};
use super::heatmap::heatmap;
use super::html::{count, facts, figure, paragraph, percent, rounded, row};
use crate::problem::{Coupling, Problem, Qubo};
use crate::solve::{AnnealOptions, Matrices, Solution};

const SHADED_DECADES: f64 = 4.0;

/// Linear and quadratic weights.
#[derive(Clone, Copy)]
struct Weights<'a>(&'a [f64], &'a [Coupling]);

impl<'a> Weights<'a> {
    fn of(qubo: &'a Qubo) -> Self {
        Self(qubo.linear(), qubo.couplings())
    }

    fn entries(self) -> impl Iterator<Item = (usize, usize, f64)> + 'a {
        let linear = self.0.iter().enumerate().map(|(index, &weight)| (index, index, weight));
        let couplings = self.1.iter().map(|term| (term.i as usize, term.j as usize, term.weight));
        linear.chain(couplings).filter(|entry| entry.2 != 0.0)
    }

    fn magnitudes(self) -> impl Iterator<Item = f64> + 'a {
        self.entries().map(|entry| entry.2.abs().log10())
    }
}

/// The matrices, or a sentence on why there are none to show.
fn annealed(matrices: Option<&Matrices>) -> Result<&Matrices, String> {
    match matrices {
        Some(matrices) if !matrices.free.is_empty() => Ok(matrices),
        Some(_) => Err(paragraph("No variable was left free, so nothing was reduced or rounded.")),
        None => Err(paragraph("This run did not keep its reduced and rounded matrices.")),
    }
}

pub(super) fn sizes(problem: &Problem, solution: &Solution) -> String {
    let before = Weights(problem.linear(), problem.couplings());
    let after = annealed(solution.matrices.as_ref()).map(|matrices| Weights::of(&matrices.reduced));
    let all = before.magnitudes().chain(after.iter().flat_map(|after| after.magnitudes()));
    let Some((low, high)) = extent(all) else {
        return paragraph("The problem has no weights other than zero.");
    };
    let chart = |title, weights: Weights, range: f64, colour| {
        let detail =
            format!("{} weights, {range:.1} bits of range", count(weights.entries().count()));
        let bars =
            histogram(weights.magnitudes(), Axis::decades(low, high), "weight magnitude", colour);
        figure("chart", title, &detail, &bars)
    };
    let range = solution.dynamic_range;
    paragraph(
        "The dynamic range is log<sub>2</sub> of the widest gap between two weights over the \
         narrowest. Presolve fixes variables, and reduction moves weights, without admitting a \
         false optimum.",
    ) + &row(&[
        chart("Before", before, range.before, "grey"),
        after.map_or_else(|why| why, |after| chart("After", after, range.after, "blue")),
    ])
}

pub(super) fn matrices(problem: &Problem, matrices: Option<&Matrices>) -> String {
    if problem.variables() == 0 {
        return paragraph("The problem has no variables.");
    }
    let mut stages = vec![("Input", Weights(problem.linear(), problem.couplings()))];
    if let Ok(matrices) = annealed(matrices) {
        stages.push(("Reduced", Weights::of(&matrices.reduced)));
        stages.push(("Rounded", Weights::of(&matrices.rounded)));
    }
    let (low, high) =
        extent(stages.iter().flat_map(|(_, weights)| weights.magnitudes())).unwrap_or_default();
    // A lone tiny weight would otherwise give all the others one shade.
    let powers = (low.max(high - SHADED_DECADES), high);
    let draw = |&(title, weights): &(&str, Weights)| {
        heatmap(title, weights.0.len(), powers, weights.entries())
    };
    let maps: Vec<String> = stages.iter().map(draw).collect();
    paragraph(
        "<i class=\"blue\"></i>Negative and <i class=\"orange\"></i>positive weights, shaded by \
         magnitude on one logarithmic scale. In a large matrix a cell shows the largest of its block. \
         After the input come the free variables alone, as 0 or 1 and to be minimised.",
    ) + &row(&maps)
}

pub(super) fn rounding(options: &AnnealOptions, matrices: Option<&Matrices>) -> String {
    let Matrices { reduced, rounded: stored, .. } = match annealed(matrices) {
        Ok(matrices) => matrices,
        Err(why) => return why,
    };
    let errors = errors(reduced, stored);
    let (low, high) = extent(errors.iter().copied()).unwrap_or_default();
    let largest = high.max(-low);
    if largest == 0.0 {
        return paragraph("The core holds every weight exactly.");
    }
    let squares: f64 = errors.iter().map(|error| error * error).sum();
    let weights = reduced.couplings().iter().map(|term| term.weight);
    let diagonal = reduced.linear().iter().copied().filter(|_| options.strict_bits);
    let norm = weights.chain(diagonal).map(|weight| weight * weight).sum::<f64>().sqrt();
    let effect = if options.track && !options.strict_bits && options.analog_noise == 0.0 {
        "Between segments the host sends exact fields, so an error counts only where both of its \
         variables flip within one segment."
    } else {
        "Tracking was off, so the core searched the rounded problem."
    };
    let bars = histogram(
        errors.iter().copied(),
        Axis::linear(-largest, largest, 0.0),
        "stored minus exact weight",
        "orange",
    );
    paragraph(&format!("What the core stores, against the reduced weights. {effect}"))
        + &row(&[
            figure("chart", "Errors", "", &bars),
            facts(&[
                ("Weights compared", count(errors.len())),
                ("Stored exactly", count(errors.iter().filter(|&&error| error == 0.0).count())),
                ("Largest error", rounded(largest, 3)),
                ("Root mean square error", rounded((squares / errors.len() as f64).sqrt(), 3)),
                ("Norm of the errors over that of the weights", percent(squares.sqrt(), norm)),
            ]),
        ])
}

/// The error of each coupling in either matrix, and of each linear weight that was changed.
fn errors(exact: &Qubo, stored: &Qubo) -> Vec<f64> {
    let linear = stored.linear().iter().zip(exact.linear()).map(|(stored, exact)| stored - exact);
    let mut errors: Vec<f64> = linear.filter(|&error| error != 0.0).collect();
    let mut stored = stored.couplings().iter().peekable();
    for term in exact.couplings() {
        while let Some(extra) = stored.next_if(|other| (other.i, other.j) < (term.i, term.j)) {
            errors.push(extra.weight);
        }
        let same = stored.next_if(|other| (other.i, other.j) == (term.i, term.j));
        errors.push(same.map_or(0.0, |same| same.weight) - term.weight);
    }
    errors.extend(stored.map(|extra| extra.weight));
    errors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_cover_couplings_that_appear_and_vanish() {
        let qubo = |linear: [f64; 3], terms: [(u32, u32, f64); 2]| {
            let terms = terms.map(|(i, j, weight)| Coupling { i, j, weight });
            Qubo::from_terms(0.0, linear.into(), terms.into())
        };
        let exact = qubo([1.0, 2.0, 3.0], [(0, 2, 0.25), (1, 2, 4.5)]);
        let stored = qubo([1.0, 0.0, 3.0], [(0, 1, 1.0), (1, 2, 4.0)]);
        assert_eq!(errors(&exact, &stored), [-2.0, 1.0, -0.25, -0.5]);
    }
}
