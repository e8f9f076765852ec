//! What may come next. States are filtered by their lookahead, so the last step is done again without one.

use super::{Engine, Gap};
use crate::common::cache::KernelId;
use crate::support::bits::BitSet;
use crate::support::limits::Limit;
use crate::tables::{AlternativeId, LookaheadId, TerminalId, TerminalSetId};
use std::sync::Arc;

/// How many cells are searched for the operator that explains an error.
const NONASSOC_DEPTH: usize = 256;

impl Engine<'_> {
    /// The kernel that `next` would lead to. Changes nothing.
    pub fn probe(&mut self, next: LookaheadId) -> Result<Option<KernelId>, Limit> {
        let before = self.chart.size();
        let frontier = self.step(next)?;
        self.chart.truncate_cells(before);
        Ok(frontier.map(|frontier| self.cache.kernel_of(frontier.state)))
    }

    /// The terminals that could come next if the grammar had no `!`.
    pub fn plausible(&mut self) -> Result<Arc<BitSet<TerminalId>>, Limit> {
        Ok(match self.probe(self.tables.any_lookahead())? {
            Some(kernel) => self.cache.starters(kernel),
            None => Arc::new(BitSet::new(self.tables.terminals.len())),
        })
    }

    pub fn can_end(&mut self, gap: Gap) -> Result<bool, Limit> {
        self.end_after(gap).map_or(Ok(false), |end| Ok(self.probe(end)?.is_some()))
    }

    /// The terminals of [`plausible`](Self::plausible) as users know them, without the end.
    pub fn plausible_tokens(&mut self) -> Result<Vec<TerminalId>, Limit> {
        let mut tokens: Vec<TerminalId> =
            self.plausible()?.iter().map(|terminal| self.tables.plain(terminal)).collect();
        tokens.sort_unstable();
        tokens.dedup();
        tokens.retain(|&terminal| terminal != TerminalId::END);
        Ok(tokens)
    }

    /// Exactly the terminals that can come after `gap`, the end of the input included.
    pub fn expected(&mut self, gap: Gap) -> Result<Vec<TerminalId>, Limit> {
        let mut expected = Vec::from_iter(self.can_end(gap)?.then_some(TerminalId::END));
        for terminal in self.plausible_tokens()? {
            let Some(token) = self.after_gap(terminal.alone(), gap) else { continue };
            let is_plain = token == terminal.alone() && self.tables.terminals[terminal].tight.is_none();
            if is_plain && !self.tables.is_restricted(terminal) || self.probe(token)?.is_some() {
                expected.push(terminal);
            }
        }
        Ok(expected)
    }

    /// A `#[nonassoc]` alternative that has just ended, and that one of `found` would chain with.
    pub fn nonassoc_before(&mut self, found: &[TerminalId]) -> Result<Option<AlternativeId>, Limit> {
        let tables = self.tables;
        let forbids = |set: TerminalSetId| {
            set != TerminalSetId::EMPTY && found.iter().any(|&terminal| tables.terminal_sets[set].contains(terminal))
        };
        if !tables.productions.iter().any(|production| forbids(production.nonassoc)) {
            return Ok(None);
        }
        let before = self.chart.size();
        let first_cell = self.chart.cells.len();
        // A jump could pass over the cell in question. An operator lies near the top of the stack, though.
        let threshold = self.settings.chain_threshold;
        self.settings.chain_threshold = threshold.max(NONASSOC_DEPTH);
        let stepped = self.step(tables.any_lookahead());
        self.settings.chain_threshold = threshold;
        stepped?;
        let kinds = self.chart.cells[first_cell..]
            .iter()
            .map(|cell| self.cache.store.kinds.get(cell.kind));
        let mut completed = kinds.flat_map(|kind| &kind.productions).map(|&id| &tables.productions[id]);
        let chained = completed.find(|production| forbids(production.nonassoc));
        self.chart.truncate_cells(before);
        Ok(chained.map(|production| production.alternative))
    }
}
