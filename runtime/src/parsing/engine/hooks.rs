//! Where the engine calls the user's Rust: predicates before a token, and effects after it.
//!
//! The answer of a predicate is one more fact of the lookahead, so the cache stays right. To call only those that a
//! living reading needs, the compiler gives the rule of each a second production, its *question*:
//!
//! ```text
//! &{ p }   →   ()  where p holds   |   QUESTION_OF_P
//! ```
//!
//! No text is that terminal. But the engine can ask whether it could come, and it can just where a reading has got as
//! far as `p`. So in `&{ p } &{ q }`, the second is called only once the first has held.

use super::{Engine, Gap};
use crate::common::cache::FunctionSet;
use crate::common::chart::TokenSpan;
use crate::support::limits::Limit;
use crate::tables::{Fact, HookId, LookaheadId, Matcher, TerminalId, TerminalSetId};
use std::collections::BTreeSet;

impl Engine<'_> {
    /// [`push_after`](Self::push_after) for a grammar with hooks.
    #[cold]
    #[inline(never)]
    pub(super) fn push_with_hooks(&mut self, gap: Gap, token: LookaheadId, span: TokenSpan) -> Result<bool, Limit> {
        let gap = self.answered(gap, token, Some(span.range().start))?;
        if !self.push_informed(gap, token, span)? {
            return Ok(false);
        }
        let terminal = match self.cache.lookaheads[token].terminals[..] {
            [only] => only,
            _ => self.accepted_terminals().next().expect("the token was taken"),
        };
        if let Some(script) = &mut self.script {
            script.note_token(terminal, span);
        }
        Ok(true)
    }

    /// `gap` with the answers that are needed to tell whether `token` can come after it. A token that is being
    /// taken has a `start`, and one that is only asked about has none.
    #[inline(always)]
    pub(super) fn answered(&mut self, gap: Gap, token: LookaheadId, start: Option<usize>) -> Result<Gap, Limit> {
        if self.script.is_some() && self.may_stand_after_predicate(token) {
            self.ask_predicates(gap, token, start)
        } else {
            Ok(gap)
        }
    }

    #[inline(always)]
    fn may_stand_after_predicate(&self, token: LookaheadId) -> bool {
        let conditions = &self.tables.conditions;
        if !conditions.has_predicates() {
            return false;
        }
        let after = &self.tables.terminal_sets[conditions.after_predicates];
        self.cache.lookaheads[token]
            .terminals
            .iter()
            .any(|&terminal| after.contains(terminal))
    }

    #[inline(never)]
    fn ask_predicates(&mut self, mut gap: Gap, token: LookaheadId, start: Option<usize>) -> Result<Gap, Limit> {
        if self.facts(gap).contains(&Fact::Overruled) {
            return Ok(gap);
        }
        let offset = start.unwrap_or(0).max(self.standpoint.offset()).max(self.last_end());
        let mut undecided = Vec::new();
        while let Some(predicate) = self.needed_predicate(gap, token, &undecided)?
            && let Some(script) = &mut self.script
        {
            let answer = script.ask(predicate, self.standpoint.at(offset));
            // It has looked for a token that is not typed yet, so its answer says nothing of whether that can come.
            if script.take_look_past_end() && start.is_none() && token != TerminalId::END.alone() {
                undecided.push(predicate);
            } else {
                gap = self.with_fact(gap, Fact::Answered(predicate, answer));
            }
            self.spend_on_script()?;
        }
        Ok(gap)
    }

    /// The predicates that keep `terminal`, which may be the end, from coming after `gap`, each with its answer.
    pub fn refusing_predicates(&mut self, gap: Gap, terminal: TerminalId) -> Result<Vec<(HookId, bool)>, Limit> {
        let answered = self.answered(gap, terminal.alone(), None)?;
        let overruled = self.with_fact(gap, Fact::Overruled);
        let mut refusing = Vec::new();
        for fact in self.facts(answered).to_vec() {
            let Fact::Answered(predicate, answer) = fact else { continue };
            let contrary = self.with_fact(overruled, Fact::Answered(predicate, !answer));
            if self.can_come(contrary, terminal)? && !self.can_come(gap, terminal)? {
                refusing.push((predicate, answer));
            }
        }
        Ok(refusing)
    }

    /// A predicate that has not answered and is not `undecided`, and that some reading has come to.
    fn needed_predicate(
        &mut self,
        gap: Gap,
        token: LookaheadId,
        undecided: &[HookId],
    ) -> Result<Option<HookId>, Limit> {
        let tables = self.tables;
        for (predicate, question) in tables.predicates() {
            let after = tables.after_question(question);
            let can_come_after = |&plain: &TerminalId| {
                after.contains(plain) || tables.terminals[plain].tight.is_some_and(|twin| after.contains(twin))
            };
            let is_answer = |fact: &Fact| matches!(*fact, Fact::Answered(answered, _) if answered == predicate);
            if !self.cache.lookaheads[token].terminals.iter().any(can_come_after)
                || !self.may_follow(question)
                || self.facts(gap).iter().any(is_answer)
                || undecided.contains(&predicate)
            {
                continue;
            }
            // The conditions on the way to the predicate must see the real token.
            let is_watching = tables.conditions.watched != TerminalSetId::EMPTY;
            let seen = if is_watching {
                self.after_refusal(gap, token)
            } else {
                gap
            };
            let asking = self.with_fact(seen, Fact::Asking);
            let lookahead = self.cache.lookaheads.informed(tables, question.alone(), asking.facts);
            if self.probe(lookahead)?.is_some() {
                return Ok(Some(predicate));
            }
        }
        Ok(None)
    }

    /// Runs the effects of the last token, and returns the message of the first that refuses it. `made_up` is the text
    /// that they are given if recovery has made it up.
    #[inline]
    pub fn take_effects(&mut self, made_up: Option<&str>) -> Result<Option<String>, Limit> {
        let terminals = &self.tables.terminals;
        let effect = |&terminal: &TerminalId| terminals[terminal].effect;
        if self
            .cache
            .token_of(self.state)
            .terminals
            .iter()
            .all(|terminal| effect(terminal).is_none())
        {
            return Ok(None);
        }
        let mut refusal = None;
        let hooks: BTreeSet<HookId> = self.accepted_terminals().filter_map(|terminal| effect(&terminal)).collect();
        for hook in hooks {
            if let Some(script) = &mut self.script {
                refusal = refusal.or(script.take_effect(hook, self.standpoint.block_column, made_up).err());
            }
        }
        self.spend_on_script()?;
        Ok(refusal)
    }

    /// The terminals as which some reading has taken the last token. One that has a tight twin may come twice.
    fn accepted_terminals(&mut self) -> impl Iterator<Item = TerminalId> {
        let starters = self.cache.starters(self.cache.kernel_of(self.state));
        let all = self.cache.token_of(self.state).terminals.iter();
        all.filter(move |&&terminal| starters.contains(terminal))
            .map(|&terminal| self.tables.plain(terminal))
    }

    /// The functions of tokens and skips that are worth calling here.
    #[inline(always)]
    pub fn functions_to_call(&mut self) -> FunctionSet {
        match self.script {
            Some(_) => self.cache.followers(self.state).functions,
            None => FunctionSet::of(self.settings.matchers.len(), |_| true),
        }
    }

    /// The length that `matcher` gives at `offset` of `text`, or its complaint.
    #[inline(always)]
    pub fn call(&mut self, matcher: Matcher, text: &str, offset: usize) -> Result<Option<usize>, String> {
        let (Matcher::Scan(hook), Some(script)) = (matcher, &mut self.script) else {
            return matcher.call(&text[offset..]);
        };
        let len = script.scan(hook, text, self.standpoint.at(offset));
        self.work += script.take_work();
        len
    }

    pub fn spend_on_script(&mut self) -> Result<(), Limit> {
        let work = self.script.as_mut().map_or(0, |script| script.take_work());
        self.spend(1 + work)
    }
}
