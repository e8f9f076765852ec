//! One tree, by asking the user at each ambiguous node.
//!
//! A first reading stops at each fork, and queues it under the node that the user sees there, since a fork may lie in a
//! list or group. The outermost and leftmost node is asked first. Its answer opens the part below it, which may queue
//! more. So the user is never asked about a node that an earlier answer has left out. A second reading then lists the
//! tree.

use super::ambiguity;
use super::node::{Alternative, Node};
use super::scope::Scope;
use super::selection::Listing;
use crate::common::chart::{Derivations, PackedNode, Position, Vertex};
use crate::common::error::{Error, ErrorKind};
use crate::reading::plan::{Plans, Turn, Visitor};
use crate::reading::step::Step;
use crate::reading::view::Child;
use crate::tables::Height;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A vertex with several packed nodes, after the node whose alternatives differ there. The two may be one.
type Fork = (Vertex, Vertex);

fn fork(forest: &Derivations<'_>, vertex: Vertex, owner: Vertex) -> Fork {
    (
        if vertex.goal.is_visible(forest.tables) {
            vertex
        } else {
            owner
        },
        vertex,
    )
}

/// Reads down to the forks, and queues those in the order in which their nodes open.
#[derive(Default)]
struct Finder {
    queue: BTreeMap<(Position, Reverse<Position>, Reverse<Height>, usize), Fork>,
    found: FxHashSet<Fork>,
    packed_nodes: Vec<PackedNode>,
}

impl Visitor for Finder {
    const TRACKS_OWNERS: bool = true;

    fn turns(&mut self, forest: &Derivations<'_>, _: &Plans, vertex: Vertex, owner: Vertex) -> Turn {
        forest.packed_nodes(vertex, &mut self.packed_nodes);
        if let [only] = self.packed_nodes[..] {
            return Turn::Take(only);
        }
        let fork @ (node, _) = fork(forest, vertex, owner);
        if self.found.insert(fork) {
            let height = node.goal.height(forest.tables);
            self.queue.insert(
                (forest.chart.start(node), Reverse(node.end), Reverse(height), self.found.len()),
                fork,
            );
        }
        Turn::Skip
    }
}

/// The packed nodes picked at each fork, from left to right. An empty helper can stand in one node several times.
#[derive(Default)]
struct Picks {
    picks: FxHashMap<Fork, Vec<PackedNode>>,
    packed_nodes: Vec<PackedNode>,
}

impl Visitor for Picks {
    const TRACKS_OWNERS: bool = true;

    fn turns(&mut self, forest: &Derivations<'_>, _: &Plans, vertex: Vertex, owner: Vertex) -> Turn {
        if let Some(picks) = self.picks.get_mut(&fork(forest, vertex, owner)) {
            picks.rotate_right(1);
            return Turn::Take(picks[0]);
        }
        forest.packed_nodes(vertex, &mut self.packed_nodes);
        Turn::Take(self.packed_nodes[0])
    }
}

pub(super) fn choose<'f>(
    scope: Scope<'f>,
    pick: &mut dyn FnMut(Node<'f>) -> Option<Alternative<'f>>,
) -> Result<Vec<Step>, Error> {
    let mut reader = scope.selection.reader(scope.view.parsed);
    let root = PackedNode::to(scope.selection.root);
    let mut finder = Finder::default();
    let mut picks = Picks::default();
    let mut answers = Answers::default();
    reader.read(root, Vertex::NONE, &mut finder);
    while let Some((_, fork @ (owner, _))) = finder.queue.pop_first() {
        if !picks.picks.contains_key(&fork) {
            let node = Node { scope, vertex: owner };
            let alternative = pick(node).ok_or_else(|| ambiguity::error_at(node))?;
            answers.check(node, &alternative)?;
            for &(vertex, packed) in &alternative.layer.picks {
                picks.picks.entry((owner, vertex)).or_default().push(packed);
            }
        }
        for &packed in &picks.picks[&fork] {
            reader.read(packed, owner, &mut finder);
        }
    }
    let mut listing = Listing { steps: Vec::new(), chooser: picks };
    reader.read(root, Vertex::NONE, &mut listing);
    Ok(listing.steps)
}

/// The alternatives picked for the nodes that may lie on a cycle.
#[derive(Default)]
struct Answers<'f>(FxHashMap<Vertex, Alternative<'f>>);

impl<'f> Answers<'f> {
    /// A cycle closes when the last of its ambiguous nodes gets its answer.
    fn check(&mut self, node: Node<'f>, alternative: &Alternative<'f>) -> Result<(), Error> {
        let refuse = |kind, why: &str| {
            let message = format!("the alternative chosen for this `{}` {why}", node.rule());
            Err(Error::new(kind, message).at(node.scope.view.text, node.span()))
        };
        if alternative.node != node {
            return refuse(ErrorKind::Usage, "belongs to another node");
        } else if !node.vertex.goal.height(node.scope.view.tables()).is_cyclic() {
            return Ok(());
        }
        self.0.insert(node.vertex, alternative.clone());
        let mut rest = vec![alternative.clone()];
        let mut seen = FxHashSet::default();
        while let Some(alternative) = rest.pop() {
            for child in alternative.children().iter().filter_map(Child::as_node) {
                if child == node {
                    return refuse(ErrorKind::Cyclic, "leads back to it, so the tree would have no end");
                } else if child.vertex.cell == node.vertex.cell && seen.insert(child.vertex) {
                    let only = || child.alternatives().next().filter(|_| !child.is_ambiguous());
                    rest.extend(self.0.get(&child.vertex).cloned().or_else(only));
                }
            }
        }
        Ok(())
    }
}
