//! The ways in which a cell derives a rule or an item. All that reads a chart goes through here.

use super::{CellId, Chart, Link, Position};
use crate::cache::{Empties, Kind, Store};
use crate::tables::{ItemId, RuleId, Symbol, Tables};

#[derive(Clone)]
pub(crate) struct Root {
    pub spot: Spot,
    pub rule: RuleId,
    pub end: Position,
}

/// Where something is derived. Empty spans have no cell: their derivations come from the grammar alone.
#[derive(Clone)]
pub(crate) enum Spot {
    Cell(CellId),
    Empty(Empties),
}

/// A rule or an item, to be derived.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Goal(u32);

pub(crate) enum GoalKind {
    Rule(RuleId),
    Item(ItemId),
}

impl Goal {
    pub const NONE: Self = Self(u32::MAX);

    pub fn rule(rule: RuleId) -> Self {
        Self(rule.0 * 2)
    }

    pub fn item(item: ItemId) -> Self {
        Self(item.0 * 2 + 1)
    }

    pub fn kind(self) -> GoalKind {
        if self.0 & 1 == 0 { GoalKind::Rule(RuleId(self.0 / 2)) } else { GoalKind::Item(ItemId(self.0 / 2)) }
    }
}

/// The ways in which a cell holds an item `[X β]`.
pub(crate) struct Ways {
    /// `X` is empty and `β` fills the cell.
    pub empty_head: bool,
    /// Links divide the cell between `X` and `β`.
    pub linked: bool,
    /// `X` fills the cell and `β` is empty.
    pub empty_tail: bool,
}

impl Ways {
    pub fn of(tables: &Tables, kind: &Kind, is_token: bool, item: ItemId) -> Self {
        let (head, tail) = (tables.items[item].head, tables.items[item].tail);
        Self {
            empty_head: kind.before.has_symbol(tables, head) && kind.holds(tail),
            linked: kind.seed.binary_search(&item).is_ok(),
            empty_tail: kind.after.has_item(tables, tail) && completes(tables, kind, is_token, head),
        }
    }
}

/// A terminal is asked about only as the head of an item that is held, so the token cannot be another.
fn completes(tables: &Tables, kind: &Kind, is_token: bool, symbol: Symbol) -> bool {
    match symbol {
        Symbol::Terminal(_) => is_token,
        Symbol::Rule(rule) => !kind.productions_of(tables, rule).is_empty(),
    }
}

/// The links by which `cell` holds `item`, shortest head first.
pub(crate) fn links_for(store: &Store, chart: &Chart, cell: CellId, item: ItemId) -> impl Iterator<Item = Link> {
    let (item, kind) = (&store.tables.items[item], |cell| store.kinds.get(chart.head(cell).0));
    let links = chart.links(cell, move |right| kind(right).holds(item.tail));
    links.filter(move |link| completes(&store.tables, kind(link.left), link.left.as_token().is_some(), item.head))
}
