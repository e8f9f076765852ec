//! The live cells under the last token, read as an LR parser's stack. Where readings compete it follows the first.

use super::Engine;
use crate::common::cache::KindId;
use crate::common::chart::Position;
use crate::support::ids::Id;
use crate::tables::{ItemId, Symbol, TerminalId};
use std::hash::{Hash, Hasher};

/// How many cells from the top are looked at, which keeps each question constant in time.
const DEPTH: usize = 128;

impl Engine<'_> {
    /// The kind and origin of each live cell that ends where the token at `position` starts.
    fn live_at(&self, position: Position) -> impl Iterator<Item = (KindId, Position)> {
        self.chart.live_lists.cells(self.chart.tokens[position].live, position).map(|cell| self.chart.head(cell))
    }

    /// Where the last token starts, and then each constituent that waits under it.
    pub fn stack(&self) -> impl Iterator<Item = Position> {
        let last = self.position().index().checked_sub(1).map(Position::new);
        std::iter::successors(last, |&position| Some(self.live_at(position).next()?.1)).take(DEPTH)
    }

    /// The terminals that stand on the stack as themselves, and not inside a rule: the last first.
    pub fn stacked_terminals(&self) -> impl Iterator<Item = (TerminalId, Position)> {
        let last = self.stack().next().map(|position| (self.cache.token_of(self.state).terminals[0], position));
        last.into_iter().chain(self.stack().filter_map(|position| {
            let (kind, origin) = self.live_at(position).next()?;
            self.cache.advanced(kind).1.iter().find_map(|&item| match self.tables.items[item].head {
                Symbol::Terminal(terminal) => Some((terminal, origin)),
                Symbol::Rule(_) => None,
            })
        }))
    }

    /// Where the list starts that the token at `position` adds to, if it adds to one.
    pub fn list_before(&self, position: Position) -> Option<Position> {
        let starts_production =
            |&item: &ItemId| self.tables.items[item].head.as_rule().is_some() && !self.tables.whole.of(item).is_empty();
        let mut live = self.live_at(position);
        live.find(|&(kind, _)| self.cache.advanced(kind).1.iter().any(starts_production)).map(|(_, origin)| origin)
    }

    /// Two parses that hash alike will take the same tokens from here on, until they get below the cells looked at.
    pub fn hash_future(&self, hasher: &mut impl Hasher) {
        self.state.hash(hasher);
        for position in self.stack() {
            for (kind, _) in self.live_at(position) {
                self.cache.summary(kind).left.hash(hasher);
            }
        }
    }
}
