//! What one pass over the terms proves, from the range of each variable's field.

use crate::problem::{Coupling, Vartype};
use crate::reduce::form::{Form, largest_magnitude};

/// The least and the most that a variable's field can be, each widened by its rounding error.
#[derive(Debug, Clone, Copy)]
struct Field {
    least: f64,
    most: f64,
}

impl Field {
    fn of(form: &Form, variable: usize) -> Self {
        let (linear, row) = (form.terms.linear()[variable], form.terms.adjacency().row(variable).1);
        // Separate partial sums let the compiler use vector registers.
        let (mut totals, mut sizes) = ([0.0; 8], [0.0; 8]);
        let (chunks, rest) = row.as_chunks::<8>();
        for chunk in chunks {
            for lane in 0..8 {
                totals[lane] += chunk[lane];
                sizes[lane] += chunk[lane].abs();
            }
        }
        let total: f64 = totals.iter().chain(rest).sum();
        let size: f64 = sizes.iter().chain(rest).map(|weight| weight.abs()).sum();
        let (middle, spread) = match form.vartype {
            Vartype::Binary => (linear + total / 2.0, size / 2.0),
            Vartype::Spin => (linear, size),
        };
        let error = 4.0 * f64::EPSILON * (row.len() + 1) as f64 * (size + linear.abs());
        Self { least: middle - spread - error, most: middle + spread + error }
    }

    /// The value that is best whatever the neighbours do.
    fn decided(self) -> Option<bool> {
        (self.least >= 0.0 || self.most <= 0.0).then_some(self.least < 0.0)
    }
}

/// Fixes each variable whose field cannot change its sign, and those that then follow.
pub(super) fn dominated(form: &Form) -> Vec<Option<bool>> {
    let mut fields: Vec<Field> = (0..form.variables()).map(|i| Field::of(form, i)).collect();
    let mut fixed: Vec<Option<bool>> = fields.iter().map(|field| field.decided()).collect();
    let mut news: Vec<usize> = (0..fixed.len()).filter(|&i| fixed[i].is_some()).collect();
    let low = f64::from(form.vartype.value(false));
    while let Some(variable) = news.pop() {
        let value = if fixed[variable] == Some(true) { 1.0 } else { low };
        for (other, weight) in form.terms.adjacency().links(variable) {
            if fixed[other].is_none() {
                fields[other].least += weight * value - weight.min(weight * low);
                fields[other].most += weight * value - weight.max(weight * low);
                fixed[other] = fields[other].decided();
                news.extend(fixed[other].map(|_| other));
            }
        }
    }
    fixed
}

/// Whether some variable's own weight amounts to half of what its neighbours can do.
pub(super) fn has_strong_field(form: &Form) -> bool {
    let mut fields = (0..form.variables()).map(|variable| Field::of(form, variable));
    fields.any(|Field { least, most }| 2.0 * (least + most).abs() > most - least)
}

/// Lowers penalties that are far larger than they need be, if that halves the largest coupling.
///
/// Two bits are never both set in an optimum if their coupling outweighs all that setting one of
/// them can gain. Twice that gain does as well, and no other positive coupling enters the proof.
pub(in crate::reduce) fn tighten_penalties(form: &Form) -> Option<Form> {
    let couplings = form.terms.couplings();
    let largest = couplings.iter().max_by(|a, b| a.weight.abs().total_cmp(&b.weight.abs()))?;
    // A short mantissa drops the allowance for rounding, and keeps whole numbers whole.
    let gain = |i: u32| -f64::from_bits(Field::of(form, i as usize).least.to_bits() & !0 << 32);
    let needed = |term: &Coupling, gains: (f64, f64)| match term.weight {
        ..0.0 => -term.weight,
        weight => weight.min(2.0 * gains.0.min(gains.1).max(0.0)),
    };
    let helps = |limit: f64| limit <= largest.weight.abs() / 2.0;
    if form.vartype == Vartype::Spin || !helps(needed(largest, (gain(largest.i), gain(largest.j))))
    {
        return None;
    }
    let gains: Vec<f64> = (0..form.variables() as u32).map(gain).collect();
    let needs = couplings.iter().map(|c| needed(c, (gains[c.i as usize], gains[c.j as usize])));
    let limit = largest_magnitude(needs);
    let clipped = couplings.iter().map(|term| term.weight.min(limit));
    let weights: Vec<f64> = form.terms.linear().iter().copied().chain(clipped).collect();
    (limit > 0.0 && helps(limit)).then(|| form.with_weights(&weights, form.terms.offset()))
}
