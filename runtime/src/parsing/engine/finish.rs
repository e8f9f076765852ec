//! Ending the input.

use super::{Engine, Gap};
use crate::common::chart::CellHeader;
use crate::common::chart::{CellId, Goal, Vertex};
use crate::common::chart::{Chart, Position};
use crate::support::limits::Limit;
use crate::tables::{Symbol, TerminalId};
use rustc_hash::FxHashSet;

/// A copy of a chart whose input has ended.
pub(crate) struct Snapshot {
    pub chart: Chart,
    pub root: Vertex,
}

impl Engine<'_> {
    /// Ends the input. Returns `None`, and changes nothing, if it cannot end here.
    pub fn end(&mut self, gap: Gap) -> Result<Option<Vertex>, Limit> {
        if let Some(root) = self.end_in_one_look(gap)? {
            return Ok(Some(root));
        }
        self.second_look(gap).map_or(Ok(None), |gap| self.end_in_one_look(gap))
    }

    fn end_in_one_look(&mut self, gap: Gap) -> Result<Option<Vertex>, Limit> {
        let gap = self.answered(gap, TerminalId::END.alone(), None)?;
        let Some(end) = self.end_after(gap) else { return Ok(None) };
        let Some(frontier) = self.step(end)? else { return Ok(None) };
        self.chart.narrowing_at_end = self.cache.lookaheads[end].narrowing.clone();
        let cell = frontier.live.single(self.position()).unwrap_or(CellId::EMPTY);
        let root = Vertex::new(cell, Goal::rule(self.settings.entry.rule), self.position());
        // Nodes are numbered by their cell or position and their rule, which could overflow 32 bits.
        let places = self.chart.cell_count() + 2 * (self.chart.tokens.len() + 1);
        places.checked_mul(2 * self.tables.rules.len()).ok_or(Limit::InputSize)?;
        self.replay_chains(&[root])?;
        Ok(Some(root))
    }

    /// The outermost constituents of every way to read the input so far as the start of a sentence.
    pub fn completed_so_far(&mut self) -> Result<Vec<Vertex>, Limit> {
        let mut rest = match self.step(self.tables.any_lookahead())? {
            Some(frontier) => vec![(frontier.live, self.position())],
            None => self
                .chart
                .tokens
                .enumerate()
                .map(|(at, token)| (token.live, at))
                .next_back()
                .into_iter()
                .collect(),
        };
        let mut roots = Vec::new();
        let mut seen: FxHashSet<Position> = FxHashSet::default();
        while let Some((live, end)) = rest.pop() {
            for cell in self.chart.live_lists.cells(live, end) {
                let CellHeader { kind, origin } = self.chart.header(cell);
                for &item in self.cache.advanced(kind).iter() {
                    if let Symbol::Rule(rule) = self.tables.items[item].head {
                        roots.push(Vertex::new(cell, Goal::rule(rule), end));
                    }
                }
                if seen.insert(origin) {
                    rest.push((self.chart.tokens[origin].live, origin));
                }
            }
        }
        self.replay_chains(&roots)?;
        Ok(roots)
    }

    /// What ending the input after `gap` would give, as a copy. The engine can go on.
    pub fn snapshot(&mut self, gap: Gap) -> Result<Option<Snapshot>, Limit> {
        let mark = self.mark();
        let root = self.end(gap);
        let copy = root.map(|root| root.map(|root| Snapshot { chart: self.chart.clone(), root }));
        self.rewind(mark);
        copy
    }
}
