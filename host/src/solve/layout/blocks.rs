//! Cutting a problem that is larger than the core into blocks, along its graph.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::problem::Qubo;

/// Splits the variables into ascending lists of at most `size`, all about equally long. Each
/// grows breadth first from random seeds, so that coupled variables tend to share one.
pub(crate) fn partition(qubo: &Qubo, size: usize, rng: &mut impl Rng) -> Vec<Vec<u32>> {
    let variables = qubo.variables();
    let size = variables.div_ceil(variables.div_ceil(size));
    let mut seeds: Vec<u32> = (0..variables as u32).collect();
    seeds.shuffle(rng);
    let mut taken = vec![false; variables];
    let mut blocks = Vec::new();
    let mut left = variables;
    while left > 0 {
        let wanted = size.min(left);
        let mut block = Vec::with_capacity(wanted);
        let mut expanded = 0;
        while block.len() < wanted {
            let seed;
            let candidates = if let Some(&member) = block.get(expanded) {
                expanded += 1;
                qubo.adjacency().row(member as usize).0
            } else {
                seed = [seeds.pop().expect("every variable that is left is still a seed")];
                &seed
            };
            // From a random place, or a long row would always give its first neighbours.
            let (front, back) = candidates.split_at(rng.random_range(0..=candidates.len()));
            for &candidate in back.iter().chain(front) {
                if block.len() < wanted && !std::mem::replace(&mut taken[candidate as usize], true)
                {
                    block.push(candidate);
                }
            }
        }
        block.sort_unstable();
        blocks.push(block);
        left -= wanted;
    }
    blocks
}
