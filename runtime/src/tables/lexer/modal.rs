//! An ANTLR lexer: its rules as one automaton with a stack, and as much of that as fits into a table.

use super::assertions::{AssertionId, CharSet};
use super::dfa::{Dfa, DfaState};
use super::owner::SkipId;
use crate::support::ids::IdVec;
use crate::tables::{HookId, TerminalId};

crate::ids! {
    pub struct NfaStateId;
    pub struct CharSetId;
    pub struct ModeId;
    pub struct EffectId;
}

#[derive(Debug, PartialEq)]
pub struct Modal {
    pub automaton: Automaton,
    /// The automaton's steps, worked out ahead. Its outcomes are [`EffectId`]s, and `Outcome::BRANCH` where it asks a
    /// predicate or gives out.
    pub dfa: Dfa,
    /// What the branches of the table ask.
    pub predicates: IdVec<AssertionId, HookId>,
    pub starts: IdVec<ModeId, DfaState>,
    /// By state number: what matches if the text ends there, thanks to an `EOF`.
    pub at_end: Vec<Option<EffectId>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Automaton {
    pub states: IdVec<NfaStateId, NfaState>,
    pub sets: IdVec<CharSetId, CharSet>,
    /// Where each rule of each mode starts, rising.
    pub modes: IdVec<ModeId, Vec<NfaStateId>>,
    /// In the order of their rules.
    pub effects: IdVec<EffectId, Effect>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NfaState {
    Read(CharSetId, NfaStateId),
    /// Only the end of the text passes.
    End(NfaStateId),
    /// The first is preferred.
    Split(Vec<NfaStateId>),
    /// The split of a non-greedy loop.
    Lazy(Vec<NfaStateId>),
    /// The start of a rule, and what comes after it.
    Call(NfaStateId, NfaStateId),
    /// Only this answer of a predicate passes.
    Check(HookId, bool, NfaStateId),
    /// An action. It counts only if its rule was not called.
    Act(HookId, NfaStateId),
    /// The effect counts only if the rule was not called.
    Return(EffectId),
}

/// What the commands of a rule add up to.
#[derive(Clone, Debug, PartialEq)]
pub struct Effect {
    /// Where its rule starts.
    pub rule: NfaStateId,
    pub yields: Yield,
    pub changes: Vec<ModeChange>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Yield {
    Token(TerminalId),
    Skip(SkipId),
    /// The text joins that of the next match. With a skip, the whole is on another channel.
    More(Option<SkipId>),
    /// It ends the input, so all text from its start on is this skip.
    End(SkipId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ModeChange {
    Set(ModeId),
    Push(ModeId),
    Pop,
}

impl Yield {
    pub fn terminal(self) -> Option<TerminalId> {
        if let Self::Token(terminal) = self {
            Some(terminal)
        } else {
            None
        }
    }
}

impl Automaton {
    /// The effects that the alternatives of a rule have.
    pub fn effects_of(&self, rule: NfaStateId) -> &[Effect] {
        let rest = &self.effects.as_slice()[self.effects.partition_point(|effect| effect.rule < rule)..];
        &rest[..rest.partition_point(|effect| effect.rule == rule)]
    }
}
