//! The spin model with integer weights on which every bound is computed.

use std::ops::Range;
use std::sync::Arc;

use crate::problem::{Qubo, Vartype};
use crate::reduce::units::Scale;

/// A variable and a value for it.
pub(in crate::reduce) type Literal = (usize, bool);

/// Who is coupled to whom. A link is one end of a coupling; a variable's links are consecutive.
#[derive(Debug, Default)]
pub(super) struct Graph {
    starts: Vec<u32>,
    /// Twice the variable at the far end, plus 1 if the coupling wants the two to differ.
    pub ends: Vec<u32>,
    /// The link at the other end of the same coupling.
    pub twins: Vec<u32>,
}

impl Graph {
    /// Takes `(i, j, weight, positive)` for each coupling, and returns each link's weight too. The
    /// sign comes apart because a weight may have been rounded to zero.
    fn new(
        variables: usize,
        couplings: impl Iterator<Item = (usize, usize, i128, bool)> + Clone,
    ) -> (Self, Vec<i128>) {
        let mut starts = vec![0u32; variables + 1];
        for (i, j, ..) in couplings.clone() {
            starts[i + 1] += 1;
            starts[j + 1] += 1;
        }
        for variable in 0..variables {
            starts[variable + 1] += starts[variable];
        }
        let links = starts[variables] as usize;
        let mut next = starts.clone();
        let mut graph = Self { starts, ends: vec![0; links], twins: vec![0; links] };
        let mut weights = vec![0; links];
        for (i, j, weight, positive) in couplings {
            for (near, far) in [(i, j), (j, i)] {
                let link = next[near] as usize;
                graph.ends[link] = 2 * far as u32 + u32::from(positive);
                graph.twins[link] = next[far];
                weights[link] = weight;
            }
            next[i] += 1;
            next[j] += 1;
        }
        (graph, weights)
    }

    #[inline]
    pub fn links(&self, variable: usize) -> Range<usize> {
        self.starts[variable] as usize..self.starts[variable + 1] as usize
    }

    /// The link from `i` to `j`, which must be coupled.
    pub fn link(&self, i: usize, j: usize) -> usize {
        let links = self.links(i);
        links.start + self.ends[links].partition_point(|&end| (end as usize / 2) < j)
    }
}

/// The sum of `field x spin` and `coupling x spin x spin`. Up to a constant, that is the energy in
/// units of a spin model, or four times that of a binary one.
#[derive(Debug, Clone)]
pub(in crate::reduce) struct Ising {
    pub(super) graph: Arc<Graph>,
    pub fields: Vec<i128>,
    /// One a link. None ever changes its sign.
    pub(super) couplings: Vec<i128>,
    /// How far a difference of two energies may be from the truth: 0 if the scale is exact.
    pub slack: i128,
}

impl Ising {
    /// The work to build a model and its network and to find a first flow, for each entry.
    pub const WORK_PER_ENTRY: usize = 200;

    pub fn new(terms: &Qubo, vartype: Vartype, scale: Scale) -> Self {
        let couplings = terms.couplings().iter();
        let in_units =
            couplings.map(|c| (c.i as usize, c.j as usize, scale.units(c.weight), c.weight > 0.0));
        let (graph, couplings) = Graph::new(terms.variables(), in_units);
        let field = |(variable, &weight): (usize, &f64)| match vartype {
            Vartype::Spin => scale.units(weight),
            Vartype::Binary => {
                2 * scale.units(weight) + couplings[graph.links(variable)].iter().sum::<i128>()
            }
        };
        let fields = terms.linear().iter().enumerate().map(field).collect();
        let entries = terms.variables() + terms.couplings().len();
        let slack = if scale.is_exact() { 0 } else { 4 * entries as i128 };
        Self { graph: Arc::new(graph), fields, couplings, slack }
    }

    pub fn variables(&self) -> usize {
        self.fields.len()
    }

    /// Variables and links: the cost of one pass.
    pub fn size(&self) -> usize {
        self.fields.len() + self.couplings.len()
    }

    /// Each neighbour of `variable`, and its coupling.
    #[inline]
    pub fn row(&self, variable: usize) -> impl Iterator<Item = (usize, i128)> + Clone + '_ {
        let links = self.graph.links(variable);
        let ends = self.graph.ends[links.clone()].iter().map(|&end| end as usize / 2);
        ends.zip(self.couplings[links].iter().copied())
    }

    /// The most that its neighbours can add to the field of `variable`.
    pub fn pull(&self, variable: usize) -> i128 {
        self.couplings[self.graph.links(variable)].iter().map(|coupling| coupling.abs()).sum()
    }

    /// The most that holding `variable` can add to an energy, or to the roof dual.
    pub fn sway(&self, variable: usize) -> i128 {
        2 * (self.fields[variable].abs() + self.pull(variable))
    }

    /// The field of `variable` with what its neighbours add in `state`.
    pub fn field_at(&self, variable: usize, state: &[bool]) -> i128 {
        let added = self.row(variable).map(|(other, coupling)| signed(coupling, state[other]));
        self.fields[variable] + added.sum::<i128>()
    }

    pub fn energy(&self, state: &[bool]) -> i128 {
        let share = |i: usize| {
            let later = self.row(i).filter(|&(j, _)| j > i);
            let field = later.map(|(j, coupling)| signed(coupling, state[j])).sum::<i128>();
            signed(self.fields[i] + field, state[i])
        };
        (0..self.variables()).map(share).sum()
    }

    /// The model over the variables that are not fixed, less a constant.
    pub fn restricted(&self, fixed: &[Option<bool>]) -> Self {
        let free: Vec<usize> = (0..fixed.len()).filter(|&i| fixed[i].is_none()).collect();
        let mut places = vec![0; fixed.len()];
        free.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
        let places = &places;
        let couplings = free.iter().flat_map(|&i| {
            let kept = self.row(i).filter(move |&(j, _)| j > i && fixed[j].is_none());
            kept.map(move |(j, coupling)| (places[i], places[j], coupling, coupling > 0))
        });
        let (graph, couplings) = Graph::new(free.len(), couplings);
        let folded = |i: usize| -> i128 {
            self.row(i).filter_map(|(j, coupling)| Some(signed(coupling, fixed[j]?))).sum()
        };
        let fields = free.iter().map(|&i| self.fields[i] + folded(i)).collect();
        Self { graph: Arc::new(graph), fields, couplings, slack: self.slack }
    }
}

/// `weight` times the spin that `bit` stands for.
#[inline]
pub(in crate::reduce) fn signed(weight: i128, bit: bool) -> i128 {
    if bit { weight } else { -weight }
}
