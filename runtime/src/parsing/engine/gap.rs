//! What lies between two tokens, as far as the grammar can ask about it.
//!
//! A terminal that must touch the token before it has a *tight* twin, which the rules use in its place. A token that
//! touches is offered as both.

use super::Engine;
use crate::common::cache::StateId;
use crate::support::limits::Limit;
use crate::tables::{LookaheadId, TerminalId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Gap {
    pub spacing: Spacing,
    /// The terminals that matched skipped text, and would have come here if they could. They count for `!`.
    pub passed: Option<LookaheadId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Spacing {
    #[default]
    Touching,
    /// The last token is a keyword that runs on into a word, so only a tight token can come.
    Glued,
    Spaced,
}

impl Gap {
    pub const SPACED: Self = Self { spacing: Spacing::Spaced, passed: None };
}

impl Engine<'_> {
    /// What `token` is after `gap`. `None` if it is nothing that can come there.
    #[inline(always)]
    pub fn after_gap(&mut self, token: LookaheadId, gap: Gap) -> Option<LookaheadId> {
        match gap {
            Gap { spacing: Spacing::Spaced, passed: None } => Some(token),
            Gap { spacing: Spacing::Touching, passed: None } if !self.tables.has_tight() => Some(token),
            Gap { spacing: Spacing::Touching, passed: None } => Some(self.cache.touching(token)),
            _ => self.after_rare_gap(token, gap),
        }
    }

    #[cold]
    fn after_rare_gap(&mut self, token: LookaheadId, Gap { spacing, passed }: Gap) -> Option<LookaheadId> {
        let token = if spacing == Spacing::Spaced {
            token
        } else {
            self.cache.touching(token)
        };
        let mut terminals = self.cache.lookahead(token).terminals.clone();
        terminals.retain(|&terminal| spacing != Spacing::Glued || self.tables.is_tight(terminal));
        terminals.extend(passed.iter().flat_map(|&passed| &self.cache.lookahead(passed).terminals));
        terminals.sort_unstable();
        terminals.dedup();
        (!terminals.is_empty()).then(|| self.cache.tie(&terminals))
    }

    /// The lookahead for the end of the input after `gap`, unless the entry forbids that gap.
    pub fn end_after(&mut self, gap: Gap) -> Option<LookaheadId> {
        let is_forbidden = self.settings.entry.is_tight && gap.spacing == Spacing::Spaced;
        self.after_gap(TerminalId::END.alone(), gap).filter(|_| !is_forbidden)
    }

    /// Whether a tight token may come next, to judge by the last token and the items that it advances.
    #[inline(always)]
    pub fn may_want_tight(&mut self, gap: Gap) -> bool {
        self.tables.has_tight()
            && gap.spacing != Spacing::Spaced
            && (self.state == StateId::NONE || self.cache.precedes_tight(self.state))
    }

    /// Whether a skip is a candidate: it is not where only tight tokens can come.
    #[inline]
    pub fn may_skip(&mut self, gap: Gap) -> Result<bool, Limit> {
        if !self.may_want_tight(gap) {
            return Ok(true);
        }
        let plausible = self.plausible()?;
        let ends_tight = self.settings.entry.is_tight;
        let is_loose = |terminal| {
            if terminal == TerminalId::END {
                !ends_tight
            } else {
                !self.tables.is_tight(terminal)
            }
        };
        Ok(gap.spacing != Spacing::Glued && plausible.iter().any(is_loose))
    }
}
