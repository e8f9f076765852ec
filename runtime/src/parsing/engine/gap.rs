//! What lies between two tokens, as far as the grammar can ask about it.
//!
//! Every token reaches the engine through here, where its *gap* becomes part of its lookahead. A terminal that must
//! touch the token before it has a *tight* twin, which the rules use in its place, so a token that touches is offered
//! as both. All else that a condition can ask is a [`Fact`].

use super::Engine;
use crate::common::cache::{FactsId, Outlook, StateId};
use crate::common::chart::TokenSpan;
use crate::support::limits::Limit;
use crate::tables::{Fact, Flags, LookaheadId, TerminalId, When};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Gap {
    pub spacing: Spacing,
    pub facts: FactsId,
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
    pub const SPACED: Self = Self { spacing: Spacing::Spaced, facts: FactsId::NONE };

    #[inline(always)]
    pub fn has_facts(self) -> bool {
        self.facts != FactsId::NONE
    }
}

impl Engine<'_> {
    pub fn with_fact(&mut self, gap: Gap, fact: Fact) -> Gap {
        Gap {
            facts: self.cache.lookaheads.with_fact(gap.facts, fact),
            ..gap
        }
    }

    /// `gap` after one more skip, which may stand only `when` that says.
    pub fn with_skip(&mut self, gap: Gap, when: When) -> Gap {
        let spaced = Gap { spacing: Spacing::Spaced, ..gap };
        if when == When::ALWAYS {
            spaced
        } else {
            self.with_fact(spaced, Fact::Skipped(when))
        }
    }

    pub fn facts(&self, gap: Gap) -> &[Fact] {
        self.cache.lookaheads.facts(gap.facts)
    }

    /// `gap` with all fallbacks allowed, if the grammar has any.
    pub fn second_look(&mut self, gap: Gap) -> Option<Gap> {
        self.tables
            .conditions
            .has_fallbacks
            .then(|| self.with_fact(gap, Fact::FallsBack))
    }

    /// Takes `token` if the grammar allows it after `gap`, and else changes nothing.
    #[inline(always)]
    pub fn push_after(&mut self, gap: Gap, token: LookaheadId, span: TokenSpan) -> Result<bool, Limit> {
        if self.script.is_some() {
            return self.push_with_hooks(gap, token, span);
        }
        self.push_informed(gap, token, span)
    }

    /// Takes `token` with the facts that `gap` has, and asks for no more.
    #[inline(always)]
    pub(super) fn push_informed(&mut self, gap: Gap, token: LookaheadId, span: TokenSpan) -> Result<bool, Limit> {
        match self.after_gap(token, gap) {
            Some(token) => self.push(token, span),
            None => Ok(false),
        }
    }

    /// [`push_after`](Self::push_after) for a token that has no rival, so that the fallbacks are allowed if it cannot
    /// come without them.
    #[inline(always)]
    pub fn push_only_choice(&mut self, gap: Gap, token: LookaheadId, span: TokenSpan) -> Result<bool, Limit> {
        Ok(self.push_after(gap, token, span)? || self.push_with_fallbacks(gap, token, span)?)
    }

    /// [`push_only_choice`](Self::push_only_choice) for a caller that knows that the grammar has no hooks.
    #[inline(always)]
    pub fn push_without_hooks(&mut self, gap: Gap, token: LookaheadId, span: TokenSpan) -> Result<bool, Limit> {
        Ok(self.push_informed(gap, token, span)? || self.push_with_fallbacks(gap, token, span)?)
    }

    #[cold]
    #[inline(never)]
    fn push_with_fallbacks(&mut self, gap: Gap, token: LookaheadId, span: TokenSpan) -> Result<bool, Limit> {
        match self.second_look(gap) {
            Some(gap) => self.push_after(gap, token, span),
            None => Ok(false),
        }
    }

    /// What `token` is after `gap`. `None` if it is nothing that can come there.
    #[inline(always)]
    pub fn after_gap(&mut self, token: LookaheadId, gap: Gap) -> Option<LookaheadId> {
        match gap.spacing {
            _ if gap.has_facts() => self.after_rare_gap(token, gap),
            Spacing::Spaced => Some(token),
            Spacing::Touching if !self.tables.has_tight() => Some(token),
            Spacing::Touching => Some(self.cache.lookaheads.touching(self.tables, token)),
            Spacing::Glued => self.after_rare_gap(token, gap),
        }
    }

    #[inline(never)]
    fn after_rare_gap(&mut self, mut token: LookaheadId, mut gap: Gap) -> Option<LookaheadId> {
        let tables = self.tables;
        let lookaheads = &mut self.cache.lookaheads;
        if gap.spacing != Spacing::Spaced {
            token = lookaheads.touching(tables, token);
        }
        if gap.spacing == Spacing::Glued {
            let mut twins = lookaheads[token].terminals.clone();
            // No rule can take it as a plain terminal, but to a condition it still is one.
            for plain in twins.extract_if(.., |terminal| !tables.is_tight(*terminal)) {
                if tables.is_watched(plain) {
                    gap.facts = lookaheads.with_fact(gap.facts, Fact::Saw(plain));
                }
            }
            if twins.is_empty() {
                return None;
            }
            token = lookaheads.tie(tables, &twins);
        }
        Some(lookaheads.informed(tables, token, gap.facts))
    }

    /// `gap` once the grammar has refused `token` after it. Conditions still see that token.
    pub fn after_refusal(&mut self, gap: Gap, token: LookaheadId) -> Gap {
        let Some(token) = self.after_gap(token, Gap { facts: FactsId::NONE, ..gap }) else {
            return gap;
        };
        Gap {
            facts: self.cache.lookaheads.having_seen(self.tables, gap.facts, token),
            ..gap
        }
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
        let outlook = self.outlook(gap)?;
        Ok(self.may_skip_with(gap, outlook))
    }

    /// The same, for a caller that has the outlook after `gap`.
    pub fn may_skip_with(&mut self, gap: Gap, outlook: Outlook) -> bool {
        let has_loose = outlook.has_loose || outlook.may_end && !self.settings.entry.is_tight;
        !self.may_want_tight(gap) || gap.spacing != Spacing::Glued && has_loose
    }

    /// Whether some token could come after `gap` and one more skip, to judge by that skip's `when`.
    pub fn allows_skip(&mut self, gap: Gap, when: When) -> Result<bool, Limit> {
        if when == When::ALWAYS {
            return Ok(true);
        }
        let after = self.with_skip(gap, when);
        Ok(self.probe_any(after)?.is_some())
    }

    /// Whether a skip with this `when` has left `gap` so that no token can follow it, but at most the end.
    pub fn allows_only_end(&mut self, gap: Gap, when: When) -> Result<bool, Limit> {
        Ok(when.allows(Flags::NONE) && when != When::ALWAYS && self.plausible(gap)?.iter().eq([TerminalId::END]))
    }
}
