//! From cells and links to the graph.

use super::graph::{Edge, Graph, Label, Vertex, VertexId};
use crate::chart::{CellId, Position};
use crate::chart::{Goal, GoalKind, Spot, Ways, links_for};
use crate::ids::{Id, IdRange};
use crate::parsed::Parsed;
use crate::tables::{AlternativeId, ItemId, RuleId, Symbol, Tables};
use crate::token::Extent;
use rustc_hash::FxHashMap;

/// A cell with more items and productions gets no slots, since few of them may belong to a parse.
const MOST_SLOTS: usize = 64;

/// The graph of all that the roots of `parsed` reach. The first root is [`VertexId::ROOT`].
pub(crate) fn unfold(parsed: &Parsed) -> Graph {
    let mut unfolder = Unfolder {
        parsed,
        tables: parsed.tables(),
        graph: Graph::default(),
        slots: vec![VertexId::NONE],
        first_slots: vec![0; parsed.chart.tokens.len() + parsed.chart.cells.len()],
        others: FxHashMap::default(),
        waiting: Vec::new(),
    };
    for root in &parsed.roots {
        unfolder.symbol(&root.spot, Symbol::Rule(root.rule), root.end, false);
    }
    while let Some((vertex, spot, goal)) = unfolder.waiting.pop() {
        let (start, extent) = (unfolder.graph.edges.next_id(), unfolder.graph.vertices[vertex].extent);
        match goal.kind() {
            GoalKind::Rule(rule) => unfolder.rule_edges(&spot, rule, extent),
            GoalKind::Item(item) => unfolder.item_edges(&spot, item, extent),
        }
        unfolder.graph.vertices[vertex].edges = IdRange { start, end: unfolder.graph.edges.next_id() };
    }
    unfolder.graph
}

/// A cell unless the span is empty, its end, what it derives, and whether it is leading.
type Key = (Option<CellId>, Position, Goal, Label, bool);

struct Unfolder<'p> {
    parsed: &'p Parsed,
    tables: &'p Tables,
    graph: Graph,
    /// The vertices so far. A cell's lie side by side, which misses the processor's cache less than hashing.
    slots: Vec<VertexId>,
    /// For each token's cell and then each wider one: its first slot, or 0 if it has none yet.
    first_slots: Vec<usize>,
    /// The few vertices that have no slot.
    others: FxHashMap<Key, VertexId>,
    waiting: Vec<(VertexId, Spot, Goal)>,
}

impl Unfolder<'_> {
    fn rule_edges(&mut self, spot: &Spot, rule: RuleId, extent: Extent) {
        let (tables, parsed) = (self.tables, self.parsed);
        let mut add = |production, leading| {
            let production = &tables.productions[production];
            let children = [self.item(spot, production.item, extent.end, leading), VertexId::NONE];
            self.graph.edges.push(Edge { alternative: production.alternative, children });
        };
        match spot {
            Spot::Cell(cell) => parsed.kind(*cell).productions_of(tables, rule).iter().for_each(|&id| add(id, true)),
            Spot::Empty(empties) => empties.productions(tables, rule).for_each(|id| add(id, extent.leading)),
        }
    }

    fn item_edges(&mut self, spot: &Spot, item: ItemId, Extent { start, end, leading }: Extent) {
        let (parsed, head, tail) = (self.parsed, self.tables.items[item].head, self.tables.items[item].tail);
        let mut add = |left: &Spot, middle, right: &Spot| {
            let head_is_empty = middle == start;
            let children =
                [self.symbol(left, head, middle, leading), self.item(right, tail, end, leading && head_is_empty)];
            self.graph.edges.push(Edge { alternative: AlternativeId::default(), children });
        };
        let &Spot::Cell(cell) = spot else { return add(spot, end, spot) };
        let kind = parsed.kind(cell);
        let ways = Ways::of(parsed.tables(), kind, cell.as_token().is_some(), item);
        if ways.empty_head {
            add(&Spot::Empty(kind.before.clone()), start, spot);
        }
        if ways.linked {
            for link in links_for(&parsed.shared.store, &parsed.chart, cell, item) {
                add(&Spot::Cell(link.left), parsed.chart.head(link.right).1, &Spot::Cell(link.right));
            }
        }
        if ways.empty_tail {
            add(spot, end, &Spot::Empty(kind.after.clone()));
        }
    }

    /// An item of one symbol needs no vertex of its own.
    fn item(&mut self, spot: &Spot, id: ItemId, end: Position, leading: bool) -> VertexId {
        let item = &self.tables.items[id];
        if id == ItemId::EMPTY {
            return VertexId::NONE;
        }
        if item.tail == ItemId::EMPTY {
            return self.symbol(spot, item.head, end, leading);
        }
        let may_open_empty = matches!(item.head, Symbol::Rule(rule) if self.tables.rules[rule].nullable);
        self.vertex(spot, Goal::item(id), Label::Item, end, leading && may_open_empty)
    }

    fn symbol(&mut self, spot: &Spot, symbol: Symbol, end: Position, leading: bool) -> VertexId {
        match symbol {
            Symbol::Terminal(terminal) => self.vertex(spot, Goal::NONE, Label::Token(terminal), end, false),
            Symbol::Rule(rule) => {
                let label = Label::of_definition(self.tables, self.tables.rules[rule].definition);
                self.vertex(spot, Goal::rule(rule), label, end, leading && matches!(spot, Spot::Empty(_)))
            }
        }
    }

    fn vertex(&mut self, spot: &Spot, goal: Goal, label: Label, end: Position, leading: bool) -> VertexId {
        let fresh = self.graph.vertices.next_id();
        let cell = if let Spot::Cell(cell) = spot { Some(*cell) } else { None };
        let known = match cell.filter(|_| !leading).and_then(|cell| self.slot(cell, goal, label)) {
            Some(slot) => &mut self.slots[slot],
            None => self.others.entry((cell, end, goal, label, leading)).or_insert(VertexId::NONE),
        };
        if *known != VertexId::NONE {
            return *known;
        }
        *known = fresh;
        let start = cell.map_or(end, |cell| self.parsed.chart.head(cell).1);
        self.waiting.extend((goal != Goal::NONE).then(|| (fresh, spot.clone(), goal)));
        self.graph.vertices.push(Vertex { label, extent: Extent { start, end, leading }, edges: IdRange::default() })
    }

    /// Where the vertex is kept. A cell has a slot for one reading of its token, then one for each item and production.
    fn slot(&mut self, cell: CellId, goal: Goal, label: Label) -> Option<usize> {
        let (chart, kind) = (&self.parsed.chart, self.parsed.kind(cell));
        let count = 1 + kind.items.len() + kind.productions.len();
        if count > MOST_SLOTS {
            return None;
        }
        let number = cell.as_token().map_or_else(|| chart.tokens.len() + cell.wide_index(), Id::index);
        let first = &mut self.first_slots[number];
        if *first == 0 {
            *first = self.slots.len();
            self.slots.resize(*first + count, VertexId::NONE);
        }
        if let Label::Token(_) = label {
            let taken = self.graph.vertices.get(self.slots[*first].index());
            return taken.is_none_or(|taken| taken.label == label).then_some(*first);
        }
        let offset = match goal.kind() {
            GoalKind::Item(item) => kind.items.partition_point(|&held| held < item),
            GoalKind::Rule(rule) => {
                let earliest = self.tables.rules[rule].productions.start;
                kind.items.len() + kind.productions.partition_point(|&held| held < earliest)
            }
        };
        Some(*first + 1 + offset)
    }
}
