//! The live cells under the last token, read as an LR parser's stack. Messages and recovery use it to see what is open.
//!
//! In `f(a, [1` the `1` starts where the live `[` ends, which starts where the live `,` ends, and so on down to `f`.
//! Where readings compete there are several stacks, and this follows the first, which has the shortest cell on top.

use super::Engine;
use crate::common::chart::CellHeader;
use crate::common::chart::Position;
use crate::support::ids::Id;
use crate::tables::{ItemId, Symbol, TerminalId};
use std::hash::{Hash, Hasher};

/// How many cells from the top are looked at, which keeps each question constant in time.
const DEPTH: usize = 128;

/// A token that stands on the stack as itself, and not inside a rule.
#[derive(Clone, Copy)]
pub(crate) struct StackedToken {
    pub terminal: TerminalId,
    pub position: Position,
}

impl Engine<'_> {
    /// The live cells that end where the token at `position` starts.
    fn live_at(&self, position: Position) -> impl Iterator<Item = CellHeader> {
        self.chart
            .live_lists
            .cells(self.chart.tokens[position].live, position)
            .map(|cell| self.chart.header(cell))
    }

    /// Where the last token starts, and then each constituent that waits under it.
    pub fn stack(&self) -> impl Iterator<Item = Position> {
        let last = self.position().index().checked_sub(1).map(Position::new);
        std::iter::successors(last, |&position| Some(self.live_at(position).next()?.origin)).take(DEPTH)
    }

    /// Whether `terminal` could have come in the place of the last token. It may miss some, since the items that could
    /// not start with that token were dropped.
    pub fn could_replace_last(&self, terminal: TerminalId) -> bool {
        let Some(last) = self.chart.tokens.last() else { return false };
        let items = self.cache.kernel_items(self.cache.kernel_before(last.kind));
        items.iter().any(|&item| self.tables.first(item).contains(terminal))
    }

    /// The tokens on the stack, the last first.
    pub fn stacked_tokens(&self) -> impl Iterator<Item = StackedToken> {
        let top = self.stack().next();
        let last = top.map(|position| StackedToken {
            terminal: self.cache.token_of(self.state).terminals[0],
            position,
        });
        last.into_iter().chain(self.stack().filter_map(|position| {
            let CellHeader { kind, origin } = self.live_at(position).next()?;
            self.cache
                .advanced(kind)
                .iter()
                .find_map(|&item| match self.tables.items[item].head {
                    Symbol::Terminal(terminal) => Some(StackedToken { terminal, position: origin }),
                    Symbol::Rule(_) => None,
                })
        }))
    }

    /// Where the list starts that the token at `position` adds to, if it adds to one.
    pub fn list_before(&self, position: Position) -> Option<Position> {
        let starts_production =
            |&item: &ItemId| self.tables.items[item].head.as_rule().is_some() && !self.tables.whole.of(item).is_empty();
        let mut live = self.live_at(position);
        let list = live.find(|cell| self.cache.advanced(cell.kind).iter().any(starts_production))?;
        Some(list.origin)
    }

    /// Two parses that hash alike will take the same tokens from here on, until they get below the cells looked at.
    pub fn hash_future(&self, hasher: &mut impl Hasher) {
        self.state.hash(hasher);
        if let Some(script) = &self.script {
            script.events_hash().hash(hasher);
        }
        for position in self.stack() {
            for cell in self.live_at(position) {
                self.cache.summary(cell.kind).left.hash(hasher);
            }
        }
    }
}
