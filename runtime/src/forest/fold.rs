//! Computing over all trees at once.

use super::graph::{Edge, Label, Values};
use super::node::Node;
use crate::error::{Error, ErrorKind};
use crate::reading::{Leaf, Reading};

/// A computation over all trees of a forest that visits each shared part once.
/// See [`Forest::fold`](crate::Forest::fold).
///
/// The children of a node are put together with [`then`](Fold::then), and competing readings with
/// [`or`](Fold::or). The forest decides how they are bracketed, so `then` should be associative, and `then` and
/// [`node`](Fold::node) should distribute over `or`, as × does over +, or + over `min`.
pub trait Fold<'f> {
    /// What is computed for each part.
    type Value;

    /// The value of a token.
    fn token(&mut self, token: Leaf<'f>) -> Self::Value;

    /// The value of no children.
    fn empty(&mut self) -> Self::Value;

    /// The value of some children followed by others.
    fn then(&mut self, left: &Self::Value, right: &Self::Value) -> Self::Value;

    /// The value of a choice between two ways to read the same span.
    fn or(&mut self, first: Self::Value, second: Self::Value) -> Self::Value;

    /// The value of a node, from that of its children.
    fn node(&mut self, reading: Reading<'f>, children: &Self::Value) -> Self::Value;
}

pub(crate) fn fold<'f, F: Fold<'f>>(root: Node<'f>, fold: &mut F) -> Result<F::Value, Error> {
    let Node { view, graph, .. } = root;
    if let Some(vertex) = graph.on_a_cycle() {
        let error = Error::new(ErrorKind::Cyclic, "a fold cannot end, because this span derives itself");
        return Err(error.at(view.text, view.lexed().span(graph.vertices[vertex].extent)));
    }
    let nothing = fold.empty();
    Ok(graph.evaluate(|id, values: &Values<F::Value>| {
        let vertex = &graph.vertices[id];
        let of_edge = |fold: &mut F, edge: &Edge| {
            let mut children = edge.children().map(|child| values.of(child));
            let (left, right) = (children.next().unwrap_or(&nothing), children.next().unwrap_or(&nothing));
            match vertex.label {
                Label::Rule(_) => fold.node(view.reading(edge.alternative, vertex.extent), left),
                _ => fold.then(left, right),
            }
        };
        match (vertex.label, graph.edges_of(id)) {
            (Label::Token(terminal), _) => fold.token(view.leaf(terminal, vertex.extent.start)),
            (_, edges) => {
                let first = of_edge(fold, &edges[0]);
                edges[1..].iter().fold(first, |so_far, edge| {
                    let next = of_edge(fold, edge);
                    fold.or(so_far, next)
                })
            }
        }
    }))
}
