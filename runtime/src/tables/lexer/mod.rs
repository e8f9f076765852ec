//! The tables of each kind of lexer. They are only data: `crate::parsing::lexer` runs them.

mod assertions;
mod code;
mod codec;
mod dfa;
mod functions;
mod modal;
mod owner;
mod program;
mod words;

pub use assertions::{Anchor, AssertionId, CharSet};
pub use code::{ChannelId, Ending, LexerCode, Step};
pub use dfa::{Accept, Assertion, Branch, Dfa, DfaState, Outcome};
pub use functions::{Function, Matched, Matcher};
pub use modal::{Automaton, CharSetId, Effect, EffectId, Modal, ModeChange, ModeId, NfaState, NfaStateId, Yield};
pub use owner::{Owner, SkipId};
pub use program::{Edge, GroupId, Instruction, InstructionId, Program};
pub use words::Words;

use crate::tables::TerminalId;

/// How text becomes tokens.
#[derive(Debug, PartialEq)]
pub enum Lexicon {
    /// The longest match among the terminals that the grammar accepts at each place.
    Contextual(Box<Dfa>),
    /// The same under `#![indentation]`.
    Indented(Box<Dfa>, Layout),
    /// The same under `#![blocks]`.
    Blocks(Box<Dfa>, Layout),
    /// ANTLR's lexer.
    Modal(Box<Modal>),
    /// The same in a grammar with hooks, where it makes all tokens before the parser gets the first.
    Buffered(Box<Modal>),
    /// Words between white space, as NLTK has them.
    Words(Words),
    /// Tokens come from the user's own lexer.
    External,
}

/// A variant of [`Lexicon`], without its data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LexiconKind {
    Contextual,
    Indented,
    Blocks,
    Modal,
    Buffered,
    Words,
    External,
}

impl Lexicon {
    pub fn kind(&self) -> LexiconKind {
        match self {
            Self::Contextual(_) => LexiconKind::Contextual,
            Self::Indented(..) => LexiconKind::Indented,
            Self::Blocks(..) => LexiconKind::Blocks,
            Self::Modal(_) => LexiconKind::Modal,
            Self::Buffered(_) => LexiconKind::Buffered,
            Self::Words(_) => LexiconKind::Words,
            Self::External => LexiconKind::External,
        }
    }
}

/// What `#![indentation]` or `#![blocks]` adds to a lexer.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// `NEWLINE` or `NEXT`.
    pub line: TerminalId,
    /// `INDENT` or `OPEN`.
    pub open: TerminalId,
    /// `DEDENT` or `CLOSE`.
    pub close: TerminalId,
    /// The first characters of the literals that have a bracket in them. No other token needs a closer look.
    pub bracket_starts: CharSet,
}
