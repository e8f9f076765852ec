//! The strongly connected components of a graph, by Tarjan's algorithm ("Depth-First Search and Linear Graph
//! Algorithms", 1972). The search keeps its own stack, since a grammar or a forest may be deeper than the machine's.
//!
//! With the edges `0 → 1`, `1 → 2`, `2 → 1` and `2 → 3`, the components are `[3]`, `[1, 2]` and `[0]`, in that order.
//! Each comes after all that it points to, so whatever is computed from successors can be computed in one pass.

use crate::support::ids::{Id, IdVec};

/// The components of a graph. Each comes after every component that it points to.
#[derive(Debug)]
pub struct Components<I> {
    /// All nodes, those of one component side by side.
    pub order: Vec<I>,
    /// For each node, where its component starts in `order`.
    pub start: IdVec<I, u32>,
    /// For each node, whether it lies on a cycle.
    pub on_cycle: IdVec<I, bool>,
}

const UNSET: u32 = u32::MAX;

impl<I: Id> Components<I> {
    pub fn find<S: Iterator<Item = I>>(len: usize, successors: impl Fn(I) -> S) -> Self {
        let mut found = Self {
            order: Vec::with_capacity(len),
            start: IdVec::filled(UNSET, len),
            on_cycle: IdVec::filled(false, len),
        };
        // A node's number is its place on `open`; `low` is the least place that it reaches.
        let mut low: IdVec<I, u32> = IdVec::filled(UNSET, len);
        let mut open: Vec<I> = Vec::new();
        let mut path: Vec<(I, u32, S)> = Vec::new();
        for root in (0..len).map(I::new) {
            let mut entering = (low[root] == UNSET).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    low[node] = open.len() as u32;
                    path.push((node, low[node], successors(node)));
                    open.push(node);
                }
                let Some((node, place, rest)) = path.last_mut() else { break };
                let node = *node;
                let place = *place;
                match rest.next() {
                    Some(next) if low[next] == UNSET => entering = Some(next),
                    Some(next) if found.start[next] == UNSET => {
                        low[node] = low[node].min(low[next]);
                        found.on_cycle[node] = true;
                    }
                    Some(_) => {}
                    None => {
                        path.pop();
                        if low[node] == place {
                            found.close(open.drain(place as usize..));
                        } else if let Some(&(parent, ..)) = path.last() {
                            low[parent] = low[parent].min(low[node]);
                            found.on_cycle[parent] = true;
                        }
                    }
                }
            }
        }
        found
    }

    fn close(&mut self, members: impl Iterator<Item = I>) {
        let start = self.order.len() as u32;
        for member in members {
            self.start[member] = start;
            self.order.push(member);
        }
    }

    /// The nodes in the component of `node`.
    pub fn around(&self, node: I) -> &[I] {
        let rest = &self.order[self.start[node] as usize..];
        &rest[..rest.iter().take_while(|&&other| self.start[other] == self.start[node]).count()]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[I]> {
        self.order.chunk_by(|&a, &b| self.start[a] == self.start[b])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    crate::ids! {
        struct NodeId;
    }

    #[test]
    fn a_component_comes_after_those_that_it_points_to() {
        let edges: [&[u32]; 5] = [&[1], &[2], &[1, 3], &[], &[4]];
        let found = Components::find(edges.len(), |node: NodeId| edges[node.index()].iter().copied().map(NodeId));
        let components: Vec<Vec<u32>> = found.iter().map(|nodes| nodes.iter().map(|node| node.0).collect()).collect();
        assert_eq!(components, [vec![3], vec![1, 2], vec![0], vec![4]]);
        assert_eq!(*found.on_cycle, [false, true, true, false, true]);
        assert_eq!(found.around(NodeId(2)), [NodeId(1), NodeId(2)]);
    }

    #[test]
    fn a_long_circle_needs_no_deep_stack() {
        let len = 500_000;
        let found = Components::find(len, |node: NodeId| [NodeId::new((node.index() + 1) % len)].into_iter());
        assert_eq!(found.around(NodeId(0)).len(), len);
    }
}
