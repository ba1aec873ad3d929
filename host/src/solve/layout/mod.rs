//! Which variables the core sees together.

pub mod blocks;
pub mod plan;
pub mod view;

use nibble_protocol::{CoreParams, Width};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::problem::Qubo;
use blocks::partition;
use view::View;

/// More levels than this would resolve couplings below an `f64`'s precision.
const MAX_LEVELS: usize = 16;
/// Different partitions of a large problem, so that no coupling is always cut.
const PARTITIONS: usize = 4;
/// A level clamps the variables that have a coupling within this factor of the last one's largest.
const LEVEL_RATIO: f64 = 3.0;
/// A flip costs the model, and a load costs a board, in proportion to the block's size, and larger
/// blocks find no better answers for it.
const MAX_BLOCK: usize = 256;

/// Variables that are annealed together.
#[derive(Debug)]
pub(crate) struct Level {
    /// Ways to take them through the core, each a list of views that holds every one once.
    pub covers: Vec<Vec<View>>,
    pub variables: usize,
    /// The energy that temperatures are set in.
    pub heat_unit: f64,
}

impl From<View> for Level {
    fn from(view: View) -> Self {
        Self { variables: view.lanes(), heat_unit: view.heat_unit, covers: vec![vec![view]] }
    }
}

/// The first level holds the whole problem. Each further one clamps the variables with the
/// strongest couplings, which have settled by then, and spends all the bits on the rest.
#[derive(Debug)]
pub(crate) struct Layout {
    pub levels: Vec<Level>,
}

impl Layout {
    pub fn new(qubo: &Qubo, core: CoreParams, seed: u64) -> Self {
        let levels = if qubo.variables() <= core.lanes() {
            by_scale(qubo, core.width())
        } else {
            vec![in_blocks(qubo, core, seed)]
        };
        Self { levels }
    }

    /// What one run puts on a link in one segment of the first level.
    pub fn bytes_a_segment(&self, width: Width) -> u64 {
        self.levels[0].covers[0].iter().map(|view| view.run_bytes(width)).sum()
    }

    /// The view of the whole problem, if it fits the core.
    pub fn whole(&self) -> Option<&View> {
        match self.levels[0].covers[0].as_slice() {
            [view] => Some(view),
            _ => None,
        }
    }
}

fn by_scale(qubo: &Qubo, width: Width) -> Vec<Level> {
    let mut views = vec![View::whole(qubo, width)];
    while views.len() < MAX_LEVELS {
        let last = &views[views.len() - 1];
        let limit = last.strongest.iter().fold(0.0, |most: f64, &one| most.max(one)) / LEVEL_RATIO;
        let weak = (0..last.lanes()).filter(|&lane| last.strongest[lane] < limit);
        let variables: Vec<u32> = weak.map(|lane| last.variable(lane) as u32).collect();
        if last.is_lossless() || variables.len() < 2 {
            break;
        }
        views.push(View::part(qubo, variables, width));
    }
    views.into_iter().map(Level::from).collect()
}

fn in_blocks(qubo: &Qubo, core: CoreParams, seed: u64) -> Level {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let variables = qubo.variables();
    let size = core.lanes().min(MAX_BLOCK);
    let cover = |_| {
        let blocks = partition(qubo, size, &mut rng).into_iter();
        blocks.map(|block| View::part(qubo, block, core.width())).collect()
    };
    let covers = (0..PARTITIONS).map(cover).collect();
    let norm =
        |variable| qubo.adjacency().row(variable).1.iter().map(|w| w * w).sum::<f64>().sqrt();
    let heat_unit = (0..variables).map(norm).sum::<f64>() / (2 * variables) as f64;
    Level { covers, variables, heat_unit }
}
