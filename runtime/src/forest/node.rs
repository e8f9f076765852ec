//! Walking a forest: nodes, their alternatives, and the children of those.

use super::graph::{Graph, Label, VertexId};
use super::odometer::{Depth, Odometer};
use crate::error::excerpt::quoted_briefly;
use crate::reading::{Child, Reading, View};
use crate::token::Extent;
use std::fmt;
use std::ops::{Deref, Range};

/// A rule over one span of the input, with every way in which it derives that span.
///
/// Nodes are shared, so the same one is a child in many places. Equal nodes are the same node.
#[derive(Clone, Copy)]
pub struct Node<'f> {
    pub(crate) view: View<'f>,
    pub(crate) graph: &'f Graph,
    pub(crate) vertex: VertexId,
}

impl<'f> Node<'f> {
    pub(crate) fn extent(&self) -> Extent {
        self.graph.vertices[self.vertex].extent
    }

    /// Its first reading. All have the same rule and span.
    pub(crate) fn first_reading(&self) -> Reading<'f> {
        self.view.reading(self.graph.edges_of(self.vertex)[0].alternative, self.extent())
    }

    /// A number that no other node of its forest has, to remember it by.
    pub fn id(&self) -> usize {
        self.vertex.0 as usize
    }

    /// The name of its rule.
    pub fn rule(&self) -> &'f str {
        self.first_reading().rule()
    }

    /// The bytes that it covers, without skipped text at the edges.
    pub fn span(&self) -> Range<usize> {
        self.first_reading().span()
    }

    /// The text of its span.
    pub fn text(&self) -> &'f str {
        self.first_reading().text()
    }

    /// Each way to read it, one level deep, in the order of [`Forest::trees`](crate::Forest::trees).
    ///
    /// The children of lists and groups stand in line, so an ambiguous list can make very many. They come lazily.
    pub fn alternatives(&self) -> impl Iterator<Item = Alternative<'f>> + use<'f> {
        let node = *self;
        Odometer::new(node.graph, node.vertex, Depth::Children).map(move |choice| Alternative {
            reading: node.view.reading(choice.steps[0].alternative(), node.extent()),
            children: choice.leaves.into_iter().map(|leaf| node.child(leaf)).collect(),
        })
    }

    /// Whether it has more than one alternative. Ambiguity within its children does not count.
    pub fn is_ambiguous(&self) -> bool {
        let mut rest = vec![self.vertex];
        while let Some(vertex) = rest.pop() {
            let [edge] = self.graph.edges_of(vertex) else { return true };
            rest.extend(edge.children().filter(|&child| self.graph.vertices[child].label.is_hidden()));
        }
        false
    }

    fn child(&self, vertex: VertexId) -> Child<'f, Self> {
        match self.graph.vertices[vertex].label {
            Label::Token(terminal) => Child::Token(self.view.leaf(terminal, self.graph.vertices[vertex].extent.start)),
            _ => Child::Node(Self { vertex, ..*self }),
        }
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.graph, other.graph) && self.vertex == other.vertex
    }
}

impl Eq for Node<'_> {}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {:?}", self.rule(), self.span())
    }
}

/// One way to read a [`Node`]: a [`Reading`], to which it dereferences, and its children.
///
/// It displays one level deep: `(Add (Expr "1 + 2") "+" (Number "3"))`.
#[derive(Clone, Debug)]
pub struct Alternative<'f> {
    pub(crate) reading: Reading<'f>,
    pub(crate) children: Vec<Child<'f, Node<'f>>>,
}

impl<'f> Alternative<'f> {
    /// Its nodes and tokens, from left to right.
    pub fn children(&self) -> &[Child<'f, Node<'f>>] {
        &self.children
    }
}

impl<'f> Deref for Alternative<'f> {
    type Target = Reading<'f>;
    fn deref(&self) -> &Reading<'f> {
        &self.reading
    }
}

impl fmt::Display for Alternative<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}", self.title())?;
        self.children.iter().try_for_each(|child| write!(f, " {}", child.outline()))?;
        f.write_str(")")
    }
}

impl<'f> Child<'f, Node<'f>> {
    pub(crate) fn span(&self) -> Range<usize> {
        match self {
            Self::Node(node) => node.span(),
            Self::Token(leaf) => leaf.span(),
        }
    }

    pub(crate) fn outline(&self) -> String {
        let node = match self {
            Self::Token(leaf) => return leaf.brief(),
            Self::Node(node) => node,
        };
        let title =
            if node.graph.edges_of(node.vertex).len() == 1 { node.first_reading().title() } else { node.rule() };
        if node.extent().len() == 0 {
            format!("({title})")
        } else {
            format!("({title} {})", quoted_briefly(node.text()))
        }
    }
}
