//! Removing readings.

use super::graph::{EdgeId, Graph, Label, VertexId};
use super::node::Node;
use crate::ids::IdVec;
use crate::reading::Reading;

/// The graph of the trees in which every reading passes `keep`, if there are any.
pub(crate) fn filter<'f>(root: Node<'f>, keep: &mut dyn FnMut(Reading<'f>) -> bool) -> Option<Graph> {
    let graph = root.graph;
    let kept: IdVec<EdgeId, bool> = root.weigh_edges(true, keep);
    let survives = |edge: EdgeId, alive: &IdVec<VertexId, bool>| {
        kept[edge] && graph.edges[edge].children().all(|child| alive[child])
    };
    let alive = graph.least_marks(|vertex, alive| {
        let vertex = &graph.vertices[vertex];
        matches!(vertex.label, Label::Token(_)) || vertex.edges.iter().any(|edge| survives(edge, alive))
    });
    alive[root.vertex].then(|| graph.extract(root.vertex, |edge| survives(edge, &alive)))
}

impl<'f> Node<'f> {
    /// A value for each edge of the graph: `weigh` of its reading, or `hidden` if users do not see it.
    pub(super) fn weigh_edges<V: Clone>(&self, hidden: V, weigh: &mut dyn FnMut(Reading<'f>) -> V) -> IdVec<EdgeId, V> {
        let mut weights = IdVec::filled(hidden, self.graph.edges.len());
        for vertex in self.graph.vertices.iter().filter(|vertex| matches!(vertex.label, Label::Rule(_))) {
            for edge in vertex.edges.iter() {
                weights[edge] = weigh(self.view.reading(self.graph.edges[edge].alternative, vertex.extent));
            }
        }
        weights
    }
}
