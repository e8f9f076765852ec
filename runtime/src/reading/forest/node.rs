//! Walking a forest: nodes, their alternatives, and the children of those.

use super::enumerator::{self, Layer, LayerWithChildren};
use super::scope::Scope;
use super::walk::ParentsFirst;
use crate::common::chart::{CycleContext, GoalKind, Vertex};
use crate::common::error::excerpt::quoted_briefly;
use crate::reading::rule::Rule;
use crate::reading::token::Extent;
use crate::reading::view::{Child, Reading, in_field};
use crate::support::ids::Id;
use crate::tables::{DefinitionId, RuleId};
use std::fmt;
use std::ops::{Deref, Range};

/// A rule over one span of the input, with every way in which it derives that span.
///
/// Nodes are shared, so the same one is a child in many places. Equal nodes are the same node.
///
/// ```
/// tailwood::grammar! { mod sums; E = lhs:E "+" rhs:E | r"[0-9]"; }
///
/// let forest = sums::parse("1+2+3").unwrap();
/// let left_sides = forest.root().alternatives().map(|sum| sum.field("lhs").unwrap().text());
/// assert_eq!(Vec::from_iter(left_sides), ["1", "1+2"]);
/// ```
#[derive(Clone, Copy)]
pub struct Node<'f> {
    pub(crate) scope: Scope<'f>,
    pub(crate) vertex: Vertex,
}

impl<'f> Node<'f> {
    #[inline]
    pub(crate) fn extent(&self) -> Extent {
        self.scope.view.extent(self.vertex)
    }

    #[inline]
    fn plain_rule(&self) -> RuleId {
        self.vertex.goal.as_rule().expect("a node is a rule")
    }

    #[inline]
    pub(crate) fn definition(&self) -> DefinitionId {
        self.scope.view.tables().rules[self.plain_rule()].definition
    }

    /// A number that no other node of its forest has, to remember it by. The numbers are far apart.
    #[inline]
    pub fn id(&self) -> usize {
        let vertex = self.vertex;
        let chart = &self.scope.view.parsed.chart;
        let place = if vertex.context != CycleContext::NONE {
            return usize::MAX - vertex.context.index();
        } else if vertex.is_empty() {
            chart.cell_count() + 2 * vertex.end.index() + usize::from(vertex.goal.is_leading())
        } else {
            chart.number(vertex.cell)
        };
        place * self.scope.view.tables().rules.len() + self.plain_rule().index()
    }

    /// The name of its rule.
    #[inline]
    pub fn rule(&self) -> &'f str {
        &self.scope.view.tables().definitions[self.definition()].name
    }

    /// Whether its rule is `R`, one of the grammar's `rules`: `node.is::<rules::Stmt>()`.
    #[inline]
    pub fn is<R: Rule>(&self) -> bool {
        R::is(self.scope.view.tables(), self.definition())
    }

    /// The bytes that it covers, without skipped text at the edges.
    #[inline]
    pub fn span(&self) -> Range<usize> {
        self.scope.view.lexed().span(self.extent())
    }

    /// The text of its span.
    pub fn text(&self) -> &'f str {
        self.scope.view.lexed().text_of(self.extent())
    }

    /// Each way to read it, one level deep, in the order of [`Forest::trees`](crate::Forest::trees).
    ///
    /// Lists make no nodes, so each way to divide a list is one, and there can be very many. They come lazily.
    pub fn alternatives(&self) -> impl Iterator<Item = Alternative<'f>> + use<'f> {
        let node = *self;
        let forest = node.scope.forest();
        enumerator::layers(forest, node.vertex, None).map(move |LayerWithChildren { layer, children }| Alternative {
            reading: node
                .scope
                .view
                .reading(layer.steps[0].alternative(), node.vertex, forest.decisions),
            children: children.into_iter().map(|child| node.child(child)).collect(),
            node,
            layer,
        })
    }

    fn first_alternative(&self) -> Alternative<'f> {
        self.alternatives().next().expect("a node has a tree")
    }

    /// The nodes and tokens of its first alternative, which is its only one unless it [is
    /// ambiguous](Self::is_ambiguous).
    pub fn children(&self) -> Vec<Child<'f, Self>> {
        self.first_alternative().children
    }

    /// The [fields](Alternative::fields) of its first alternative.
    pub fn fields(&self, name: &str) -> Vec<Child<'f, Self>> {
        self.first_alternative().fields(name)
    }

    /// The first of [`fields`](Self::fields).
    pub fn field(&self, name: &str) -> Option<Child<'f, Self>> {
        self.first_alternative().field(name)
    }

    /// The nodes under it in any of its trees, once each: from left to right, and each before its children.
    pub fn descendants(&self) -> impl Iterator<Item = Self> + use<'f> {
        let scope = self.scope;
        ParentsFirst::under(scope.forest(), self.vertex).map(move |vertex| Self { scope, vertex })
    }

    /// Whether it has more than one alternative. Ambiguity within its children does not count.
    pub fn is_ambiguous(&self) -> bool {
        let forest = self.scope.forest();
        let mut rest = vec![self.vertex];
        let mut packed_nodes = Vec::new();
        while let Some(vertex) = rest.pop() {
            forest.packed_nodes(vertex, &mut packed_nodes);
            let [packed] = packed_nodes[..] else { return true };
            rest.extend(packed.branches().filter(|child| !child.goal.is_visible(forest.tables)));
        }
        false
    }

    /// Its label if all its alternatives have the same, and else the name of its rule.
    fn title(&self) -> &'f str {
        let mut packed_nodes = Vec::new();
        self.scope.forest().packed_nodes(self.vertex, &mut packed_nodes);
        if let [only] = packed_nodes[..] {
            self.scope.view.tables().title(only.alternative)
        } else {
            self.rule()
        }
    }

    fn child(&self, vertex: Vertex) -> Child<'f, Self> {
        let view = self.scope.view;
        match vertex.goal.kind() {
            GoalKind::Token(terminal) => Child::Token(view.leaf(terminal, view.parsed.chart.start(vertex))),
            _ => Child::Node(Self { vertex, ..*self }),
        }
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.scope.selection, other.scope.selection) && self.vertex == other.vertex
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
#[derive(Clone)]
pub struct Alternative<'f> {
    reading: Reading<'f>,
    children: Vec<Child<'f, Node<'f>>>,
    pub(super) node: Node<'f>,
    pub(super) layer: Layer,
}

impl<'f> Alternative<'f> {
    /// Its nodes and tokens, from left to right.
    pub fn children(&self) -> &[Child<'f, Node<'f>>] {
        &self.children
    }

    /// The children that it calls `name`: the items of a list, without separators, or the one in an option.
    pub fn fields(&self, name: &str) -> Vec<Child<'f, Node<'f>>> {
        in_field(self.view.tables(), &self.layer.steps, &self.children, name)
    }

    /// The first of [`fields`](Self::fields).
    pub fn field(&self, name: &str) -> Option<Child<'f, Node<'f>>> {
        self.fields(name).first().copied()
    }
}

impl<'f> Deref for Alternative<'f> {
    type Target = Reading<'f>;
    fn deref(&self) -> &Reading<'f> {
        &self.reading
    }
}

impl fmt::Debug for Alternative<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Alternative")
            .field("reading", &self.reading)
            .field("children", &self.children)
            .finish()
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
    /// The bytes that it covers, whether it is a node or a token.
    pub fn span(&self) -> Range<usize> {
        match self {
            Self::Node(node) => node.span(),
            Self::Token(leaf) => leaf.span(),
        }
    }

    /// The text of its span.
    pub fn text(&self) -> &'f str {
        match self {
            Self::Node(node) => node.text(),
            Self::Token(leaf) => leaf.text(),
        }
    }

    pub(crate) fn outline(&self) -> String {
        let node = match self {
            Self::Token(leaf) => return leaf.brief(),
            Self::Node(node) => node,
        };
        let title = node.title();
        if node.extent().len() == 0 {
            format!("({title})")
        } else {
            format!("({title} {})", quoted_briefly(node.text()))
        }
    }
}
