//! The forest with its sharing spelt out: a vertex for each rule, item and token that belongs to a parse.
//!
//! It is made on first use, for all that a single unambiguous tree does not need.

use crate::components::Components;
use crate::ids::{Id, IdRange, IdVec};
use crate::intern::Interner;
use crate::tables::{AlternativeId, DefinitionId, Tables, TerminalId};
use crate::token::Extent;
use std::sync::OnceLock;

crate::ids! {
    pub(crate) struct VertexId;
    pub(crate) struct EdgeId;
}

impl VertexId {
    pub const ROOT: Self = Self(0);
    /// No child: the empty right side.
    pub const NONE: Self = Self(u32::MAX);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    /// A rule that users see.
    Rule(DefinitionId),
    /// A list, option or group.
    Helper,
    /// Two or more symbols that end a right side.
    Item,
    Token(TerminalId),
}

impl Label {
    pub fn of_definition(tables: &Tables, definition: DefinitionId) -> Self {
        if tables.definitions[definition].helper { Self::Helper } else { Self::Rule(definition) }
    }

    pub fn is_hidden(self) -> bool {
        matches!(self, Self::Helper | Self::Item)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    pub label: Label,
    pub extent: Extent,
    pub edges: IdRange<EdgeId>,
}

/// One way to derive a vertex. A rule has an alternative and at most one child; an item has two children.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub alternative: AlternativeId,
    pub children: [VertexId; 2],
}

impl Edge {
    pub fn children(&self) -> impl DoubleEndedIterator<Item = VertexId> + use<> {
        self.children.into_iter().filter(|&child| child != VertexId::NONE)
    }
}

/// Every vertex can be reached from a root, and derives at least one finite tree.
#[derive(Debug, Default)]
pub(crate) struct Graph {
    pub vertices: IdVec<VertexId, Vertex>,
    pub edges: IdVec<EdgeId, Edge>,
    components: OnceLock<Components<VertexId>>,
}

impl Graph {
    pub fn edges_of(&self, vertex: VertexId) -> &[Edge] {
        let edges = self.vertices[vertex].edges;
        &self.edges.as_slice()[edges.start.index()..edges.end.index()]
    }

    pub fn components(&self) -> &Components<VertexId> {
        let children = |vertex| self.edges_of(vertex).iter().flat_map(Edge::children);
        self.components.get_or_init(|| Components::find(self.vertices.len(), children))
    }

    pub fn on_a_cycle(&self) -> Option<VertexId> {
        self.vertices.ids().find(|&vertex| self.components().on_cycle[vertex])
    }

    pub fn is_ambiguous(&self) -> bool {
        self.vertices.iter().any(|vertex| vertex.edges.iter().len() > 1)
    }

    /// The part under `root` that uses only the edges to `keep`.
    pub fn extract(&self, root: VertexId, keep: impl Fn(EdgeId) -> bool) -> Self {
        let mut part = Self::default();
        let mut originals: Interner<VertexId, VertexId> = Interner::default();
        originals.intern(root);
        while let Some(&original) = originals.values().get(part.vertices.len()) {
            let (vertex, start) = (self.vertices[original], part.edges.next_id());
            for edge in vertex.edges.iter().filter(|&edge| keep(edge)).map(|edge| self.edges[edge]) {
                let children =
                    edge.children.map(|child| if child == VertexId::NONE { child } else { originals.intern(child) });
                part.edges.push(Edge { children, ..edge });
            }
            part.vertices.push(Vertex { edges: IdRange { start, end: part.edges.next_id() }, ..vertex });
        }
        part
    }

    /// Marks each vertex for which `holds` is true, given the marks so far: the least solution, children first.
    pub fn least_marks(
        &self,
        mut holds: impl FnMut(VertexId, &IdVec<VertexId, bool>) -> bool,
    ) -> IdVec<VertexId, bool> {
        let mut marks = IdVec::filled(false, self.vertices.len());
        for component in self.components().iter() {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &vertex in component.iter().rev() {
                    if !marks[vertex] && holds(vertex, &marks) {
                        marks[vertex] = true;
                        changed = component.len() > 1;
                    }
                }
            }
        }
        marks
    }

    /// A value for each vertex from those of its children, and the root's. The graph must have no cycle.
    ///
    /// A value is dropped once its last parent has used it.
    pub fn evaluate<V>(&self, mut value_of: impl FnMut(VertexId, &Values<V>) -> V) -> V {
        let mut uses: IdVec<VertexId, u32> = IdVec::filled(0, self.vertices.len());
        self.edges.iter().flat_map(Edge::children).for_each(|child| uses[child] += 1);
        let mut values = Values(self.vertices.ids().map(|_| None).collect());
        for &vertex in &self.components().order {
            values.0[vertex] = Some(value_of(vertex, &values));
            for child in self.edges_of(vertex).iter().flat_map(Edge::children) {
                uses[child] -= 1;
                values.0[child].take_if(|_| uses[child] == 0);
            }
        }
        values.0[VertexId::ROOT].take().expect("the root has no parent")
    }
}

pub(crate) struct Values<V>(IdVec<VertexId, Option<V>>);

impl<V> Values<V> {
    pub fn of(&self, child: VertexId) -> &V {
        self.0[child].as_ref().expect("children come first")
    }
}
