//! Roof duality and probing, in rounds, each on what the last one left.

use super::{Claim, merge};
use crate::reduce::bounds::{Incumbent, Ising, Network, Probe, autarky};
use crate::reduce::budget::Budget;

/// A round ends after this many probes in a row that came nowhere near fixing a variable.
const PATIENCE: usize = 4;
/// Probing starts with credit for this much work, and this much more for each link.
const CREDIT: (u64, u64) = (2_000_000, 100);
/// Fixing every variable would earn the first credit this many times over.
const EARNINGS: u64 = 20;
const WORK_PER_LINK: usize = 25;

/// The values that flows prove, within the budget.
pub(in crate::reduce) fn persistencies(
    mut model: Ising,
    claim: Claim,
    seed: u64,
    budget: &mut Budget,
) -> Vec<Option<bool>> {
    let mut fixed = vec![None; model.variables()];
    let mut start: Option<Vec<bool>> = None;
    let first_credit = CREDIT.0 + CREDIT.1 * model.size() as u64;
    let wage = EARNINGS * first_credit / model.variables().max(1) as u64;
    let mut credit = first_credit;
    while model.variables() > 0 && budget.spend(WORK_PER_LINK * model.size()) {
        let mut network = Network::new(&model);
        if !network.maximize(budget) {
            break;
        }
        let mut found = vec![None; model.variables()];
        // Where weights were rounded, only a bound that clears the slack proves anything.
        if model.slack == 0 && claim == Claim::SomeOptimum {
            found = autarky(&network);
        } else if model.slack == 0 {
            network.forced().into_iter().for_each(|(variable, bit)| found[variable] = Some(bit));
        }
        if credit > 0 && found.iter().all(Option::is_none) {
            let incumbent = match start {
                Some(state) => Incumbent::descend(&model, state, budget),
                None => Incumbent::find(&model, seed, budget),
            };
            let mut round = Round { model: &model, network, incumbent, claim, found };
            // The next round has to build its network anew.
            credit = round
                .run(credit, wage, budget)
                .saturating_sub((WORK_PER_LINK * model.size()) as u64);
            (start, found) = (Some(round.incumbent.state), round.found);
        }
        if found.iter().all(Option::is_none) {
            break;
        }
        merge(&mut fixed, &found);
        model = model.restricted(&found);
        if let Some(state) = &mut start {
            let mut values = found.iter();
            state.retain(|_| values.next() == Some(&None));
        }
    }
    fixed
}

/// Probes of one network. What they find holds together: each value is in every optimum, unless
/// the incumbent is optimal, and then the incumbent has them all.
struct Round<'a> {
    model: &'a Ising,
    network: Network,
    incumbent: Incumbent,
    claim: Claim,
    found: Vec<Option<bool>>,
}

impl Round<'_> {
    /// Probes while there is credit, which each fixed variable adds `wage` to. Returns what is left.
    fn run(&mut self, mut credit: u64, wage: u64, budget: &mut Budget) -> u64 {
        let model = self.model;
        let mut order: Vec<usize> = (0..model.variables()).collect();
        order.sort_by_cached_key(|&i| -model.pull(i) - model.fields[i].abs());
        let mut hopeless = 0;
        for variable in order {
            if hopeless == PATIENCE || credit == 0 || budget.spent() {
                break;
            }
            if self.found[variable].is_none() {
                let left = budget.left();
                let outcome = self.probe(variable, budget);
                hopeless = if outcome == Outcome::Far { hopeless + 1 } else { 0 };
                credit += if outcome == Outcome::Fixed { wage } else { 0 };
                credit = credit.saturating_sub(left - budget.left());
            }
        }
        credit
    }

    /// The least bound that rules out a value which the incumbent does not have.
    fn threshold(&self) -> i128 {
        self.incumbent.energy + self.model.slack + i128::from(self.claim == Claim::EveryOptimum)
    }

    fn probe(&mut self, variable: usize, budget: &mut Budget) -> Outcome {
        let bit = self.incumbent.state[variable];
        let other = self.condition(variable, !bit, budget);
        if other.bound >= self.threshold() && self.incumbent.state[variable] == bit {
            self.found[variable] = Some(bit);
            return Outcome::Fixed;
        }
        let near = self.is_near(&other);
        if other.forced.len() < 2 {
            return if near { Outcome::Near } else { Outcome::Far };
        }
        let mut same = self.condition(variable, bit, budget);
        if same.bound >= self.threshold() && self.incumbent.state[variable] != bit {
            self.found[variable] = Some(!bit);
            return Outcome::Fixed;
        }
        same.forced.sort_unstable();
        let mut outcome = if near { Outcome::Near } else { Outcome::Far };
        for literal in other.forced {
            if self.model.slack == 0 && same.forced.binary_search(&literal).is_ok() {
                self.found[literal.0] = Some(literal.1);
                outcome = Outcome::Fixed;
            }
        }
        outcome
    }

    fn condition(&mut self, variable: usize, bit: bool, budget: &mut Budget) -> Probe {
        // One more than is needed, so that a flow which only ties runs on to its forced values.
        let enough = self.threshold() + 1;
        let probe = self.network.probe(self.model, &[(variable, bit)], enough, budget);
        if probe.bound < self.incumbent.energy && self.is_near(&probe) {
            self.incumbent.improve(self.model, &probe.forced, budget);
        }
        probe
    }

    /// Whether a probe closed a good part of the gap between the two bounds.
    fn is_near(&self, probe: &Probe) -> bool {
        let lower = self.network.bound();
        probe.bound - lower >= (self.incumbent.energy - lower) / 3
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Fixed,
    Near,
    Far,
}
