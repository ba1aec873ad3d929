//! Plain descent by one or two flips.

use super::walker::Walker;

/// Takes improving flips of one variable, or of two coupled ones, until there is none.
/// `strongest` holds each variable's largest coupling, in magnitude.
pub(crate) fn polish(walker: &mut Walker, strongest: &[f64]) {
    let (qubo, mut improved) = (walker.qubo(), true);
    while std::mem::take(&mut improved) {
        for (variable, &largest) in strongest.iter().enumerate() {
            // A gain within the fields' rounding error could be taken back and forth for ever.
            let gain = -1e-13 * (largest + qubo.linear()[variable].abs());
            let cost = walker.cost(variable);
            if cost < gain {
                walker.flip(variable);
                improved = true;
            } else if 2.0 * cost < largest {
                // The cheaper end of an improving pair costs less than half their coupling.
                let direction = walker.direction(variable);
                let partner = qubo.adjacency().links(variable).find(|&(other, weight)| {
                    let joint =
                        walker.direction(other) * (walker.fields()[other] + direction * weight);
                    cost + joint < gain - 1e-13 * strongest[other]
                });
                if let Some((other, _)) = partner {
                    walker.flip(variable);
                    walker.flip(other);
                    improved = true;
                }
            }
        }
    }
}
