//! What an ANTLR lexer needs beyond its automaton once the grammar has hooks.
//!
//! Without hooks, the commands of a rule add up to one [`Effect`](super::Effect) when the grammar is compiled. But an
//! action may do all that a command does, and a later command overrules it. So here they are kept one by one, with the
//! names by which hooks speak of modes and channels.

use super::modal::{EffectId, ModeChange, ModeId};
use super::owner::SkipId;
use crate::support::ids::IdVec;
use crate::tables::{HookId, TerminalId};

crate::ids! {
    pub struct ChannelId;
}

impl ChannelId {
    /// The one that the parser reads.
    pub const DEFAULT: Self = Self(0);
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct LexerCode {
    pub endings: IdVec<EffectId, Ending>,
    pub modes: IdVec<ModeId, String>,
    pub channels: IdVec<ChannelId, String>,
    /// For each token of the lexer, the skip that it is where the parser does not get it.
    pub skips: IdVec<TerminalId, Option<SkipId>>,
    /// The action that stands for the lexer's `superClass`. It runs for each token, and at the end of the text.
    pub class: Option<HookId>,
}

/// What happens when one alternative of a rule has matched.
#[derive(Clone, Debug, PartialEq)]
pub struct Ending {
    /// The token of its rule.
    pub token: TerminalId,
    /// Whether it has actions before its end. Which of those run depends on the way that the match took.
    pub has_inner_actions: bool,
    pub steps: Vec<Step>,
}

/// An action at the end of an alternative, or a command.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Act(HookId),
    Skip,
    More,
    /// `type(EOF)`.
    End,
    Type(TerminalId),
    Channel(ChannelId),
    Mode(ModeChange),
}
