//! The values that a maximum flow shows some optimum to have.

use super::flow::Network;

const UNSEEN: u32 = u32::MAX;

/// The largest assignment that no residual arc leaves. Imposing it raises no state's energy.
///
/// The flow must be a maximum one, and its [`Network::forced`] values are part of the result. The
/// rest follows the strongly connected components from the last to the first, as in 2-SAT.
pub(in crate::reduce) fn autarky(network: &Network) -> Vec<Option<bool>> {
    let nodes = network.excess.len();
    let mut values = vec![None; nodes / 2];
    network.forced().into_iter().for_each(|(variable, bit)| values[variable] = Some(bit));
    let mut search = Search {
        network,
        values,
        order: vec![UNSEEN; nodes],
        lowest: vec![0; nodes],
        pending: Vec::new(),
    };
    for root in 0..nodes {
        if search.order[root] == UNSEEN && search.values[root / 2].is_none() {
            search.explore(root);
        }
    }
    search.values
}

/// Tarjan's method, with a stack of its own because paths can be as long as the problem.
struct Search<'a> {
    network: &'a Network,
    values: Vec<Option<bool>>,
    /// Each node's place in `pending`.
    order: Vec<u32>,
    /// The earliest pending node that each reaches, or `UNSEEN` once its component is complete.
    lowest: Vec<u32>,
    pending: Vec<usize>,
}

impl Search<'_> {
    /// The value that `node` implies through `link`, if it does. Averaging the flow with its mirror
    /// image gives a maximum flow in which each implication comes with its contrapositive.
    fn implied(&self, node: usize, link: usize) -> Option<usize> {
        let Network { residual, .. } = self.network;
        let (arc, mirror) = (self.network.arc(node, link), self.network.reverse(node ^ 1, link));
        (residual[arc] != 0 || residual[mirror] != 0).then(|| self.network.head(node, link))
    }

    fn explore(&mut self, root: usize) {
        let mut path = vec![self.enter(root)];
        while let Some((node, links)) = path.last_mut() {
            let node = *node;
            let Some(link) = links.next() else {
                path.pop();
                if self.lowest[node] == self.order[node] {
                    self.complete(node);
                } else if let Some(&(parent, _)) = path.last() {
                    self.lowest[parent] = self.lowest[parent].min(self.lowest[node]);
                }
                continue;
            };
            match self.implied(node, link) {
                Some(head) if self.order[head] != UNSEEN => {
                    self.lowest[node] = self.lowest[node].min(self.lowest[head]);
                }
                Some(head) if self.values[head / 2].is_none() => path.push(self.enter(head)),
                _ => {}
            }
        }
    }

    fn enter(&mut self, node: usize) -> (usize, std::ops::Range<usize>) {
        self.order[node] = self.pending.len() as u32;
        self.lowest[node] = self.order[node];
        self.pending.push(node);
        (node, self.network.graph.links(node / 2))
    }

    /// Takes the component of `root` as true if it is consistent and all that it implies is true.
    fn complete(&mut self, root: usize) {
        let members = self.pending.split_off(self.order[root] as usize);
        let inside = |node: usize| self.lowest[node] != UNSEEN && self.order[node] != UNSEEN;
        let member = |node: usize| inside(node) && self.order[node] >= self.order[root];
        let holds = |node: usize| member(node) || self.values[node / 2] == Some(node % 2 == 1);
        let free = |&node: &usize| {
            let links = self.network.graph.links(node / 2);
            self.values[node / 2].is_none()
                && !member(node ^ 1)
                && links.filter_map(|link| self.implied(node, link)).all(holds)
        };
        let taken = members.iter().all(free);
        for node in members {
            self.lowest[node] = UNSEEN;
            if taken {
                self.values[node / 2] = Some(node % 2 == 1);
            }
        }
    }
}
