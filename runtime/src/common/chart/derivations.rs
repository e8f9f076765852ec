//! A chart, read as a shared packed parse forest (Scott, "SPPF-Style Parsing From Earley Recognisers", 2008).
//!
//! A *vertex* is a cell seen as one rule or item. A *packed node* is one way to derive it: for a rule an alternative,
//! and for an item `[X β]` a place at which `X` ends and `β` starts. For `E = E "+" E | "n";` on `n + n + n`, the
//! vertex `[E "+" E]` over the whole text has two packed nodes, since its first `E` may end after one `n` or after two.
//!
//! Packed nodes are worked out when they are asked for, and always come in the same order. All that reads a chart goes
//! through here, so preferences and decisions are applied in this one place.

use super::{CellId, Chart, Goal, GoalKind, Link, PackedNode, PackedNodeId, Position, Vertex};
use crate::common::cache::{Kind, KindId, Narrowing, SharedKinds};
use crate::support::bits::BitSet;
use crate::support::ids::Id;
use crate::tables::{AlternativeId, ItemId, ProductionId, RuleId, Symbol, Tables};
use rustc_hash::FxHashMap;

/// What a filtered or ordered forest adds to its chart: the packed nodes that are left, where some were taken away.
pub(crate) type Decisions = FxHashMap<Vertex, Decision>;

#[derive(Clone)]
pub(crate) enum Decision {
    One(PackedNode),
    Several(BitSet<PackedNodeId>),
}

/// A chart, read as a forest. Every vertex that it leads to derives at least one finite tree.
#[derive(Clone, Copy)]
pub(crate) struct Derivations<'c> {
    pub tables: &'c Tables,
    store: &'c SharedKinds,
    pub chart: &'c Chart,
    pub decisions: Option<&'c Decisions>,
}

/// The ways in which a kind holds an item `[X β]`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Splits {
    /// `X` is empty and `β` fills the cell.
    pub empty_head: bool,
    /// Links divide the cell between `X` and `β`.
    pub linked: bool,
    /// `X` fills the cell and `β` is empty.
    pub empty_tail: bool,
}

impl<'c> Derivations<'c> {
    #[inline]
    pub fn new(store: &'c SharedKinds, chart: &'c Chart, decisions: Option<&'c Decisions>) -> Self {
        Self { tables: &store.tables, store, chart, decisions }
    }

    #[inline]
    pub fn kind(&self, cell: CellId) -> &'c Kind {
        self.store.kinds.get(self.chart.header(cell).kind)
    }

    /// The packed nodes of `vertex` that preferences and decisions leave: an earlier alternative or a shorter head
    /// first.
    pub fn packed_nodes(&self, vertex: Vertex, packed_nodes: &mut Vec<PackedNode>) {
        let decision = self.decisions.and_then(|decisions| decisions.get(&vertex));
        if let Some(Decision::One(packed)) = decision {
            packed_nodes.clear();
            packed_nodes.push(*packed);
            return;
        }
        self.all_packed_nodes(vertex, packed_nodes);
        if self.tables.has_preferences && packed_nodes.len() > 1 && vertex.goal.as_rule().is_some() {
            self.keep_preferred(vertex, packed_nodes);
            self.keep_preferred_variants(vertex, packed_nodes);
        }
        for (number, packed) in packed_nodes.iter_mut().enumerate() {
            packed.number = PackedNodeId::new(number);
        }
        if let Some(Decision::Several(kept)) = decision {
            packed_nodes.retain(|packed| kept.has(packed.number));
        }
    }

    /// How many links are looked at to find the packed nodes of `vertex`, if it has a list of them.
    #[inline(always)]
    pub fn links_to_try(&self, vertex: Vertex) -> usize {
        let has_links = matches!(vertex.goal.kind(), GoalKind::Item(_)) && !vertex.is_empty();
        if has_links {
            self.chart.listed(self.chart.stored_links(vertex.cell)).len()
        } else {
            0
        }
    }

    /// The packed nodes of `vertex` that the chart holds.
    pub fn all_packed_nodes(&self, vertex: Vertex, packed_nodes: &mut Vec<PackedNode>) {
        packed_nodes.clear();
        match vertex.goal.kind() {
            GoalKind::Rule(rule) => self.packed_nodes_of_rule(vertex, rule, packed_nodes),
            GoalKind::Item(item) if vertex.is_empty() => {
                self.packed_nodes_of_splits(vertex, item, Splits::default(), packed_nodes);
            }
            GoalKind::Item(item) => {
                self.packed_nodes_of_splits(vertex, item, self.splits(vertex.cell, item), packed_nodes);
            }
            GoalKind::Token(_) | GoalKind::Nothing => {}
        }
    }

    fn packed_nodes_of_rule(&self, vertex: Vertex, rule: RuleId, packed_nodes: &mut Vec<PackedNode>) {
        let tables = self.tables;
        let packed = |production: ProductionId| {
            let production = &tables.productions[production];
            let body = if vertex.is_empty() {
                self.empty(production.item, vertex.end, vertex.goal.is_leading())
            } else {
                Vertex::new(vertex.cell, Goal::item(tables, production.item, true), vertex.end)
            };
            PackedNode::of(production.alternative, [body, Vertex::NONE])
        };
        if vertex.is_empty() {
            packed_nodes.extend(self.narrowing_at(vertex.end).empty_productions(tables, rule).map(packed));
        } else {
            packed_nodes.extend(self.kind(vertex.cell).productions_of(tables, rule).iter().copied().map(packed));
        }
    }

    /// The packed nodes of `vertex`, which is `item`, by some of its `splits`.
    pub fn packed_nodes_of_splits(
        &self,
        vertex: Vertex,
        item: ItemId,
        splits: Splits,
        packed_nodes: &mut Vec<PackedNode>,
    ) {
        packed_nodes.clear();
        let Vertex { cell, end, .. } = vertex;
        let leading = vertex.goal.is_leading();
        let head = Goal::symbol(self.tables.items[item].head);
        let tail = self.tables.items[item].tail;
        let mut add = |head, tail| packed_nodes.push(PackedNode::of(AlternativeId::default(), [head, tail]));
        let empty_head = |at| Vertex::new(CellId::EMPTY, head.leading_if(leading), at);
        if vertex.is_empty() {
            add(empty_head(end), self.empty(tail, end, leading));
            return;
        }
        if splits.empty_head {
            add(
                empty_head(self.chart.start(vertex)),
                Vertex::new(cell, Goal::item(self.tables, tail, leading), end),
            );
        }
        if splits.linked {
            let rest = Goal::item(self.tables, tail, false);
            for Link { left, right } in self.links(cell, item) {
                add(
                    Vertex::new(left, head, self.chart.header(right).origin),
                    Vertex::new(right, rest, end),
                );
            }
        }
        if splits.empty_tail {
            add(Vertex::new(cell, head, end), self.empty(tail, end, false));
        }
    }

    /// `item` over the empty span at `at`.
    fn empty(&self, item: ItemId, at: Position, leading: bool) -> Vertex {
        Vertex::new(CellId::EMPTY, Goal::item(self.tables, item, false).leading_if(leading), at)
    }

    fn narrowing_at(&self, position: Position) -> &'c Narrowing {
        match position.0.checked_sub(1) {
            Some(before) => &self.kind(CellId::token(Position(before))).after,
            None if self.chart.tokens.is_empty() => &self.chart.narrowing_at_end,
            None => &self.kind(CellId::token(position)).before,
        }
    }

    pub fn splits(&self, cell: CellId, item: ItemId) -> Splits {
        let tables = self.tables;
        let kind = self.kind(cell);
        let head = tables.items[item].head;
        let tail = tables.items[item].tail;
        Splits {
            empty_head: kind.before.is_empty_symbol(tables, head) && kind.holds(tail),
            linked: kind.seed.binary_search(&item).is_ok(),
            empty_tail: kind.after.is_empty_item(tables, tail) && self.completes(cell, head),
        }
    }

    /// A terminal is asked about only as the head of an item that is held, so the token cannot be another.
    fn completes(&self, cell: CellId, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Terminal(_) => cell.as_token().is_some(),
            Symbol::Rule(rule) => !self.kind(cell).productions_of(self.tables, rule).is_empty(),
        }
    }

    /// The links by which `cell` holds `item`, shortest head first.
    pub fn links(self, cell: CellId, item: ItemId) -> impl Iterator<Item = Link> {
        let item = &self.tables.items[item];
        let holds_tail = self.by_kind(move |right| self.kind(right).holds(item.tail));
        let mut completes_head = self.by_kind(move |left| self.completes(left, item.head));
        self.chart.links(cell, holds_tail).filter(move |link| completes_head(link.left))
    }

    /// `test`, asked once for a run of cells of one kind. A very ambiguous chart has long ones.
    fn by_kind(self, test: impl Fn(CellId) -> bool) -> impl FnMut(CellId) -> bool {
        let mut last = (KindId::NONE, false);
        move |cell| {
            let kind = self.chart.header(cell).kind;
            if kind != last.0 {
                last = (kind, test(cell));
            }
            last.1
        }
    }
}
