//! A vertex of the forest is a view: a cell, seen as one rule, item or token. None is stored.

use super::{CellId, Position};
use crate::tables::{AlternativeId, Height, ItemId, RuleId, Symbol, Tables, TerminalId};

/// A rule, an item of two or more symbols, or a terminal, to be derived.
///
/// It is *leading* if it opens its parent and may be or start with an empty node, which then lies at the token after
/// it and not at the one before.
///
/// The two lowest bits are its [`GoalKind`], the third says whether it is leading, and the rest are an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Goal(u32);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum GoalKind {
    Rule(RuleId),
    Item(ItemId),
    Token(TerminalId),
    /// The empty right side.
    Nothing,
}

impl Goal {
    pub const NOTHING: Self = Self(0);
    const LEADING: u32 = 4;

    #[inline]
    pub fn rule(rule: RuleId) -> Self {
        Self(rule.0 << 3 | 1)
    }

    #[inline]
    pub fn symbol(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Rule(rule) => Self::rule(rule),
            Symbol::Terminal(terminal) => Self(terminal.0 << 3 | 3),
        }
    }

    /// `item` over a span that is not empty. An item of one symbol is that symbol.
    #[inline]
    pub fn item(tables: &Tables, id: ItemId, opens_parent: bool) -> Self {
        let item = &tables.items[id];
        if id == ItemId::EMPTY {
            Self::NOTHING
        } else if item.tail == ItemId::EMPTY {
            Self::symbol(item.head)
        } else {
            let may_open_empty = matches!(item.head, Symbol::Rule(rule) if tables.rules[rule].nullable);
            Self(id.0 << 3 | 2).leading_if(opens_parent && may_open_empty)
        }
    }

    #[inline]
    pub fn leading_if(self, leading: bool) -> Self {
        if leading && self != Self::NOTHING {
            Self(self.0 | Self::LEADING)
        } else {
            self
        }
    }

    #[inline]
    pub fn is_leading(self) -> bool {
        self.0 & Self::LEADING != 0
    }

    #[inline]
    pub fn kind(self) -> GoalKind {
        match self.0 & 3 {
            0 => GoalKind::Nothing,
            1 => GoalKind::Rule(RuleId(self.0 >> 3)),
            2 => GoalKind::Item(ItemId(self.0 >> 3)),
            _ => GoalKind::Token(TerminalId(self.0 >> 3)),
        }
    }

    #[inline]
    pub fn as_rule(self) -> Option<RuleId> {
        if let GoalKind::Rule(rule) = self.kind() {
            Some(rule)
        } else {
            None
        }
    }

    /// Whether it is a rule or an item, and so has packed nodes.
    #[inline]
    pub fn has_packed_nodes(self) -> bool {
        matches!(self.kind(), GoalKind::Rule(_) | GoalKind::Item(_))
    }

    /// Whether it is a rule that users see, and not a helper.
    pub fn is_visible(self, tables: &Tables) -> bool {
        self.as_rule()
            .is_some_and(|rule| !tables.definitions[tables.rules[rule].definition].helper)
    }

    pub fn height(self, tables: &Tables) -> Height {
        match self.kind() {
            GoalKind::Rule(rule) => tables.nesting().of_rule(rule),
            GoalKind::Item(item) => tables.nesting().of_item(item),
            GoalKind::Token(_) | GoalKind::Nothing => Height::default(),
        }
    }

    /// A number, which is 0 only for [`Goal::NOTHING`].
    #[inline]
    pub fn number(self) -> u32 {
        self.0
    }
}

crate::ids! {
    /// The rules that lie above a vertex on a cycle, over the same span. Its ordered tree must avoid those, so it is
    /// another vertex in each context. Only `order` makes any but `NONE`.
    pub(crate) struct CycleContext;
}

impl CycleContext {
    pub const NONE: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Vertex {
    /// [`CellId::EMPTY`] for an empty span, whose derivations come from the grammar alone.
    pub cell: CellId,
    pub goal: Goal,
    pub end: Position,
    pub context: CycleContext,
}

impl Vertex {
    pub const NONE: Self = Self::new(CellId::EMPTY, Goal::NOTHING, Position(0));

    #[inline]
    pub const fn new(cell: CellId, goal: Goal, end: Position) -> Self {
        Self { cell, goal, end, context: CycleContext::NONE }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.cell == CellId::EMPTY
    }

    pub fn without_context(self) -> Self {
        Self { context: CycleContext::NONE, ..self }
    }
}

/// One way to derive a vertex. A rule has an alternative and its right side; an item has its head and its tail.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PackedNode {
    /// Of no meaning for an item.
    pub alternative: AlternativeId,
    pub children: [Vertex; 2],
    /// Its place among the packed nodes of its vertex, before any decision.
    pub number: PackedNodeId,
}

crate::ids! {
    pub(crate) struct PackedNodeId;
}

impl PackedNode {
    /// A packed node that only leads to `vertex`.
    pub fn to(vertex: Vertex) -> Self {
        Self::of(AlternativeId::default(), [vertex, Vertex::NONE])
    }

    #[inline]
    pub fn of(alternative: AlternativeId, children: [Vertex; 2]) -> Self {
        Self { alternative, children, number: PackedNodeId(0) }
    }

    /// The children that are rules or items.
    #[inline]
    pub fn branches(self) -> impl DoubleEndedIterator<Item = Vertex> {
        self.children.into_iter().filter(|child| child.goal.has_packed_nodes())
    }
}
