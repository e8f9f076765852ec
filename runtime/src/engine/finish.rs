//! From an engine to what a forest keeps.

use super::Engine;
use crate::chart::{Chart, Position};
use crate::chart::{Root, Spot};
use crate::limits::Limit;
use crate::tables::{Symbol, TerminalId};
use rustc_hash::FxHashSet;

impl Engine<'_> {
    /// Ends the input. Returns `None`, and changes nothing, if it cannot end here.
    pub fn end(&mut self) -> Result<Option<Root>, Limit> {
        let end = TerminalId::END.alone();
        let Some(frontier) = self.step(end)? else { return Ok(None) };
        let spot = match frontier.live.single(self.position()) {
            Some(cell) => Spot::Cell(cell),
            None => Spot::Empty(self.cache.lookahead(end).empties.clone()),
        };
        let root = Root { spot, rule: self.settings.entry.rule, end: self.position() };
        self.replay_chains(std::slice::from_ref(&root))?;
        Ok(Some(root))
    }

    /// The outermost constituents of every way to read the input so far as the start of a sentence.
    pub fn completed_so_far(&mut self) -> Result<Vec<Root>, Limit> {
        let mut rest = match self.step(self.tables.any_lookahead())? {
            Some(frontier) => vec![(frontier.live, self.position())],
            None => self.chart.tokens.enumerate().map(|(at, token)| (token.live, at)).next_back().into_iter().collect(),
        };
        let mut roots = Vec::new();
        let mut seen: FxHashSet<Position> = FxHashSet::default();
        while let Some((live, end)) = rest.pop() {
            for cell in self.chart.live_lists.cells(live, end) {
                let (kind, origin) = self.chart.head(cell);
                for &item in self.cache.advanced(kind).1 {
                    if let Symbol::Rule(rule) = self.tables.items[item].head {
                        roots.push(Root { spot: Spot::Cell(cell), rule, end });
                    }
                }
                rest.extend(seen.insert(origin).then(|| (self.chart.tokens[origin].live, origin)));
            }
        }
        self.replay_chains(&roots)?;
        Ok(roots)
    }

    /// What ending the input would give, as a copy. The engine can go on.
    pub fn snapshot(&mut self) -> Result<Option<(Chart, Root)>, Limit> {
        if self.probe(TerminalId::END.alone())?.is_none() {
            return Ok(None);
        }
        // Ending rewrites the links of chains in place, so the engine goes on with a copy.
        let kept = self.chart.clone();
        let root = self.end();
        let chart = std::mem::replace(&mut self.chart, kept);
        Ok(root?.map(|root| (chart, root)))
    }
}
