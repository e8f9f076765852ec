//! From cells and links to the graph.

use super::derivation::{Goal, GoalKind, Parsed, Spot, Ways, links_for};
use super::graph::{Edge, Graph, Label, Vertex, VertexId};
use crate::engine::{CellId, Position};
use crate::ids::IdRange;
use crate::tables::{AlternativeId, ItemId, RuleId, Symbol, Tables, TerminalId};
use crate::token::Extent;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The graph of all that the roots of `parsed` reach. The first root is [`VertexId::ROOT`].
pub(crate) fn unfold(parsed: &Parsed) -> Graph {
    let mut unfolder = Unfolder {
        parsed,
        tables: parsed.tables(),
        graph: Graph::default(),
        known: FxHashMap::default(),
        waiting: VecDeque::new(),
    };
    for root in &parsed.roots {
        unfolder.symbol(&root.spot, Symbol::Rule(root.rule), root.end, false);
    }
    while let Some((vertex, spot, goal)) = unfolder.waiting.pop_front() {
        let (start, extent) = (unfolder.graph.edges.next_id(), unfolder.graph.vertices[vertex].extent);
        match goal.kind() {
            GoalKind::Rule(rule) => unfolder.rule_edges(&spot, rule, extent),
            GoalKind::Item(item) => unfolder.item_edges(&spot, item, extent),
        }
        unfolder.graph.vertices[vertex].edges = IdRange { start, end: unfolder.graph.edges.next_id() };
    }
    unfolder.graph
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Token(Position, TerminalId),
    Wide(CellId, Goal, bool),
    Empty(Position, Goal, bool),
}

struct Unfolder<'p> {
    parsed: &'p Parsed,
    tables: &'p Tables,
    graph: Graph,
    known: FxHashMap<Key, VertexId>,
    waiting: VecDeque<(VertexId, Spot, Goal)>,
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
            for link in links_for(&parsed.store, &parsed.chart, cell, item) {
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
        let key = match (label, spot) {
            (Label::Token(terminal), _) => Key::Token(end, terminal),
            (_, Spot::Cell(cell)) => Key::Wide(*cell, goal, leading),
            (_, Spot::Empty(_)) => Key::Empty(end, goal, leading),
        };
        *self.known.entry(key).or_insert_with(|| {
            let start = if let Spot::Cell(cell) = spot { self.parsed.chart.head(*cell).1 } else { end };
            let extent = Extent { start, end, leading };
            let vertex = self.graph.vertices.push(Vertex { label, extent, edges: IdRange::default() });
            if goal != Goal::NONE {
                self.waiting.push_back((vertex, spot.clone(), goal));
            }
            vertex
        })
    }
}
