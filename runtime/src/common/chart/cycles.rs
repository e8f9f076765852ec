//! Keeping out of cycles, so that a forest with endlessly many trees still gives finite ones.
//!
//! With `A = B | "a"; B = A;` on `a`, the vertex `A` has two packed nodes. The first leads through `B` back to `A`, and
//! is of no use if `A` must not come again. To see that takes a search, since the way back may be long, and may have
//! exits.
//!
//! The search is the usual one for productive symbols: a vertex is *finishable* if it is not forbidden, and all
//! children of one of its packed nodes are. A cycle lies within one cell and one height, so anything else counts as
//! finishable.

use super::{PackedNode, Vertex};
use crate::tables::Tables;
use rustc_hash::{FxHashMap, FxHashSet};

/// Whether the copies that `~` makes of a rule count as that rule.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Copies {
    AreOne,
    Differ,
}

/// The packed nodes of `vertex` that lead to a finite tree with nothing `forbidden` in it, `vertex` itself apart.
///
/// A rule lies within its own copy only where there is no other tree, as when a token can only come tightly.
/// `packed_nodes_of` gives the packed nodes of each vertex that is met.
pub(crate) fn finishable_packed_nodes(
    tables: &Tables,
    vertex: Vertex,
    forbidden: impl Fn(Vertex, Copies) -> bool,
    mut packed_nodes_of: impl FnMut(Vertex, &mut Vec<PackedNode>),
) -> Vec<PackedNode> {
    let mut own = Vec::new();
    packed_nodes_of(vertex, &mut own);
    let packed_nodes = packed_nodes_without(
        tables,
        vertex,
        own.clone(),
        |other| forbidden(other, Copies::AreOne),
        &mut packed_nodes_of,
    );
    if packed_nodes.is_empty() {
        packed_nodes_without(tables, vertex, own, |other| forbidden(other, Copies::Differ), packed_nodes_of)
    } else {
        packed_nodes
    }
}

/// Those of its `own` packed nodes that can do without all that is `forbidden`.
fn packed_nodes_without(
    tables: &Tables,
    vertex: Vertex,
    mut own: Vec<PackedNode>,
    forbidden: impl Fn(Vertex) -> bool,
    mut packed_nodes_of: impl FnMut(Vertex, &mut Vec<PackedNode>),
) -> Vec<PackedNode> {
    let height = vertex.goal.height(tables);
    let is_near = |other: &Vertex| other.cell == vertex.cell && other.goal.height(tables) == height;
    let mut packed_nodes = Vec::new();

    // Each packed node near `vertex` waits for its children that are near. Those that wait for none start a wave
    // upwards.
    let mut waiting: Vec<(Vertex, usize)> = Vec::new();
    let mut waiters: FxHashMap<Vertex, Vec<usize>> = FxHashMap::default();
    let mut rest: Vec<Vertex> = own.iter().flat_map(|packed| packed.branches()).filter(is_near).collect();
    let mut seen = FxHashSet::default();
    let mut ready = Vec::new();
    while let Some(next) = rest.pop() {
        if forbidden(next) || !seen.insert(next) {
            continue;
        }
        packed_nodes_of(next, &mut packed_nodes);
        for packed in &packed_nodes {
            let mut near = 0;
            for child in packed.branches().filter(is_near) {
                waiters.entry(child).or_default().push(waiting.len());
                rest.push(child);
                near += 1;
            }
            match near {
                0 => ready.push(next),
                count => waiting.push((next, count)),
            }
        }
    }
    let mut finishable = FxHashSet::default();
    while let Some(next) = ready.pop() {
        if !finishable.insert(next) {
            continue;
        }
        for &waiter in waiters.get(&next).into_iter().flatten() {
            waiting[waiter].1 -= 1;
            if waiting[waiter].1 == 0 {
                ready.push(waiting[waiter].0);
            }
        }
    }
    own.retain(|packed| packed.branches().filter(is_near).all(|child| finishable.contains(&child)));
    own
}
