//! The fields of a reading, which is what `filter`, `best_by` and `fold` show of a node.

use super::enumerator::{LayerWithChildren, layers};
use crate::common::chart::{GoalKind, Vertex};
use crate::reading::tree::TreeNode;
use crate::reading::view::{Child, Home, Reading, in_field};

impl<'f> Reading<'f> {
    /// The children that its alternative calls `name`: the items of a list, without separators, or the one in an
    /// option.
    ///
    /// Where the alternative can divide its span in several ways, they are those of the way that comes first in
    /// [`Forest::trees`](crate::Forest::trees). Likewise, a child that has several readings is the first of them.
    pub fn fields(&self, name: &str) -> Vec<Child<'f, Self>> {
        let view = self.view;
        let (vertex, decisions) = match self.home {
            Home::Forest(vertex, decisions) => (vertex, decisions),
            Home::Tree(step) => {
                return TreeNode::new(view, step)
                    .fields(name)
                    .into_iter()
                    .map(|child| child.map(|node| *node))
                    .collect();
            }
        };
        let forest = view.parsed.forest(decisions);
        let LayerWithChildren { layer, children } = layers(forest, vertex, Some(self.alternative))
            .next()
            .expect("a reading has a tree");
        let mut packed_nodes = Vec::new();
        let child = |child: Vertex| match child.goal.kind() {
            GoalKind::Token(terminal) => Child::Token(view.leaf(terminal, view.parsed.chart.start(child))),
            _ => {
                forest.packed_nodes(child, &mut packed_nodes);
                Child::Node(view.reading(packed_nodes[0].alternative, child, decisions))
            }
        };
        in_field(view.tables(), &layer.steps, &children, name)
            .into_iter()
            .map(child)
            .collect()
    }

    /// The first of [`fields`](Self::fields).
    pub fn field(&self, name: &str) -> Option<Child<'f, Self>> {
        self.fields(name).first().copied()
    }
}
