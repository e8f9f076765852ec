//! What may come next. States are filtered by their lookahead, so the last step is done again without one.

use super::{Engine, Gap, Spacing};
use crate::common::cache::{KernelId, Outlook};
use crate::common::chart::Position;
use crate::support::bits::BitSet;
use crate::support::limits::Limit;
use crate::tables::{AlternativeId, LookaheadId, Production, TerminalId, TerminalSetId};
use std::sync::Arc;

/// How many cells are searched for the operator that explains an error. It lies near the top of the stack.
const NONASSOC_DEPTH: usize = 256;

impl Engine<'_> {
    /// The kernel that `next` would lead to. Changes nothing.
    pub fn probe(&mut self, next: LookaheadId) -> Result<Option<KernelId>, Limit> {
        let before = self.chart.size();
        let frontier = self.step(next)?;
        self.chart.truncate_cells(before);
        Ok(frontier.map(|frontier| self.cache.kernel_of(frontier.state)))
    }

    /// The kernel that has all items which could start after `gap`, if no condition asked about the next token.
    pub fn probe_any(&mut self, gap: Gap) -> Result<Option<KernelId>, Limit> {
        let any = self
            .cache
            .lookaheads
            .informed(self.tables, self.tables.any_lookahead(), gap.facts);
        self.probe(any)
    }

    /// False if the last token alone shows that `terminal` cannot come next.
    #[inline(always)]
    pub fn may_follow(&mut self, terminal: TerminalId) -> bool {
        self.cache.followers(self.state).terminals.contains(terminal)
    }

    /// The terminals that could come after `gap` if no condition asked about them.
    pub fn plausible(&mut self, gap: Gap) -> Result<Arc<BitSet<TerminalId>>, Limit> {
        Ok(match self.probe_any(gap)? {
            Some(kernel) => self.cache.starters(kernel),
            None => Arc::new(BitSet::new(self.tables.terminals.len())),
        })
    }

    /// The same in the form that the lexer needs.
    pub fn outlook(&mut self, gap: Gap) -> Result<Outlook, Limit> {
        let kernel = self.probe_any(gap)?;
        Ok(self
            .cache
            .outlook(kernel, self.tables.has_tight() && gap.spacing != Spacing::Spaced))
    }

    /// Whether `terminal`, which may be the end, can come after `gap`, with the fallbacks only if that allows them.
    pub fn accepts_after(&mut self, gap: Gap, terminal: TerminalId) -> Result<bool, Limit> {
        let gap = self.answered(gap, terminal.alone(), None)?;
        let token = match terminal {
            TerminalId::END => self.end_after(gap),
            _ => self.after_gap(terminal.alone(), gap),
        };
        token.map_or(Ok(false), |token| Ok(self.probe(token)?.is_some()))
    }

    /// The same, with or without the fallbacks.
    pub fn can_come(&mut self, gap: Gap, terminal: TerminalId) -> Result<bool, Limit> {
        if self.accepts_after(gap, terminal)? {
            return Ok(true);
        }
        self.second_look(gap).map_or(Ok(false), |gap| self.accepts_after(gap, terminal))
    }

    pub fn can_end(&mut self, gap: Gap) -> Result<bool, Limit> {
        self.can_come(gap, TerminalId::END)
    }

    /// The terminals of [`plausible`](Self::plausible) as users know them, without the end.
    pub fn plausible_tokens(&mut self, gap: Gap) -> Result<Vec<TerminalId>, Limit> {
        let plausible = self.plausible(gap)?;
        let mut tokens: Vec<TerminalId> = plausible.iter().map(|terminal| self.tables.plain(terminal)).collect();
        tokens.sort_unstable();
        tokens.dedup();
        tokens.retain(|&terminal| terminal != TerminalId::END);
        Ok(tokens)
    }

    /// Exactly the terminals that can come after `gap`, the end of the input included.
    pub fn expected(&mut self, gap: Gap) -> Result<Vec<TerminalId>, Limit> {
        let tables = self.tables;
        let is_plain_gap = tables.conditions.only_forbid() && !gap.has_facts() && gap.spacing != Spacing::Glued;
        let mut expected = Vec::from_iter(self.can_end(gap)?.then_some(TerminalId::END));
        for terminal in self.plausible_tokens(gap)? {
            let is_sure = is_plain_gap && tables.terminals[terminal].tight.is_none() && !tables.is_watched(terminal);
            if is_sure || self.can_come(gap, terminal)? {
                expected.push(terminal);
            }
        }
        Ok(expected)
    }

    /// Asks `question` of the productions that the last token can complete, each with where it starts.
    ///
    /// Leo's memo could jump over some, so it is held back for the first `depth` cells.
    pub(super) fn find_completed<V>(
        &mut self,
        depth: usize,
        question: impl Fn(&Production, Position) -> Option<V>,
    ) -> Result<Option<V>, Limit> {
        let before = self.chart.size();
        let first_cell = self.chart.cells.len();
        let threshold = self.settings.chain_threshold;
        self.settings.chain_threshold = threshold.max(depth);
        let stepped = self.step(self.tables.any_lookahead());
        self.settings.chain_threshold = threshold;
        let last_token = self
            .chart
            .tokens
            .enumerate()
            .next_back()
            .map(|(origin, cell)| (cell.kind, origin));
        let wider = self.chart.cells[first_cell..].iter().map(|cell| (cell.kind, cell.origin));
        let found = stepped?.and(wider.chain(last_token).find_map(|(kind, origin)| {
            let mut completed = self.cache.store.kinds.get(kind).productions.iter();
            completed.find_map(|&production| question(&self.tables.productions[production], origin))
        }));
        self.chart.truncate_cells(before);
        Ok(found)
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
        self.find_completed(NONASSOC_DEPTH, |production, _| {
            forbids(production.nonassoc).then_some(production.alternative)
        })
    }
}
