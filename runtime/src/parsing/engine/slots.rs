//! Which part of which alternative the next token would fill.
//!
//! An item alone does not tell, since it is a suffix that productions share: `[NAME ";"]` may belong to `"let" NAME ";"`
//! and to `"print" NAME ";"`. So the search goes left over the live cells that advanced it, until it has a whole right
//! side. If that is a helper's, or the token would be its first, it goes on with the items that wait for its rule.

use super::Engine;
use crate::common::cache::KernelId;
use crate::common::chart::{CellHeader, Live, Position};
use crate::support::limits::Limit;
use crate::tables::editor::ChildSort;
use crate::tables::{AlternativeId, FieldId, InField, ItemId, Symbol, TerminalId};
use rustc_hash::FxHashSet;

/// A child of a node, which the token would be or start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Filled {
    pub alternative: AlternativeId,
    pub field: Option<FieldId>,
    pub child: ChildSort,
}

/// An item that waits at `position`, and has the child in one of its symbols.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Holder {
    position: Position,
    kernel: KernelId,
    item: ItemId,
    /// How many of its symbols come before that one.
    at: usize,
    /// What the helpers in that symbol say of the child's field.
    field: InField,
    child: ChildSort,
}

impl Engine<'_> {
    /// All that one of `terminals` would fill if it came next, in no order. Changes nothing.
    pub fn slots(&mut self, terminals: &[TerminalId]) -> Result<Vec<Filled>, Limit> {
        let before = self.chart.size();
        let filled = self.step(self.tables.any_lookahead()).and_then(|frontier| match frontier {
            Some(frontier) => self.slots_at(self.cache.kernel_of(frontier.state), frontier.live, terminals),
            None => Ok(Vec::new()),
        });
        self.chart.truncate_cells(before);
        filled
    }

    fn slots_at(&mut self, kernel: KernelId, live: Live, terminals: &[TerminalId]) -> Result<Vec<Filled>, Limit> {
        let tables = self.tables;
        let now = self.position();
        let mut rest = Vec::new();
        let expansion = self.cache.expansion(kernel);
        for &plain in terminals {
            let child = ChildSort::Token(plain);
            for terminal in [plain].into_iter().chain(tables.terminals[plain].tight) {
                expansion.for_each_awaiting(tables, Symbol::Terminal(terminal), |item| {
                    rest.push(Holder {
                        position: now,
                        kernel,
                        item,
                        at: 0,
                        field: InField::Outer,
                        child,
                    });
                });
            }
        }
        let mut seen = FxHashSet::default();
        let mut filled = Vec::new();
        while let Some(holder) = rest.pop() {
            self.spend(1)?;
            if seen.insert(holder) {
                let live = if holder.position == now {
                    live
                } else {
                    self.chart.tokens[holder.position].live
                };
                self.go_left(holder, live, &mut rest)?;
                self.go_up(holder, &mut rest, &mut filled);
            }
        }
        Ok(filled)
    }

    /// Adds the items that are one symbol longer. `live` are the cells that end where `holder` waits.
    fn go_left(&mut self, holder: Holder, live: Live, rest: &mut Vec<Holder>) -> Result<(), Limit> {
        let tables = self.tables;
        let at = holder.at + 1;
        let expansion = self.cache.expansion(holder.kernel);
        for &item in tables.after_nullable.of(holder.item) {
            if expansion.contains(item) && expansion.narrowing.is_empty_symbol(tables, tables.items[item].head) {
                rest.push(Holder { item, at, ..holder });
            }
        }
        if self.cache.kernel_items(holder.kernel).binary_search(&holder.item).is_err() {
            return Ok(());
        }
        let mut looked_at = 0;
        for cell in self.chart.live_lists.cells(live, holder.position) {
            let CellHeader { kind, origin: position } = self.chart.header(cell);
            let kernel = self.cache.kernel_before(kind);
            let advanced = self.cache.advanced(kind).iter();
            let longer = advanced.filter(|&&item| tables.items[item].tail == holder.item);
            rest.extend(longer.map(|&item| Holder { position, kernel, item, at, ..holder }));
            looked_at += 1;
        }
        self.spend(looked_at)
    }

    /// Takes the item as a whole right side.
    fn go_up(&mut self, holder: Holder, rest: &mut Vec<Holder>, filled: &mut Vec<Filled>) {
        let tables = self.tables;
        let expansion = self.cache.expansion(holder.kernel);
        for &production in tables.whole.of(holder.item) {
            let production = &tables.productions[production];
            if production.is_mistake || !expansion.predicts(production.rule) {
                continue;
            }
            let alternative = production.alternative;
            let field = holder.field.within(tables.field_at(alternative, holder.at));
            let above = if tables.is_helper(alternative) {
                Holder { at: 0, field, ..holder }
            } else {
                filled.push(Filled {
                    alternative,
                    field: field.named(),
                    child: holder.child,
                });
                if holder.position < self.position() {
                    continue;
                }
                let child = ChildSort::Node(tables.alternatives[alternative].definition);
                Holder { at: 0, field: InField::Outer, child, ..holder }
            };
            expansion.for_each_awaiting(tables, Symbol::Rule(production.rule), |item| {
                rest.push(Holder { item, ..above });
            });
        }
    }
}
