//! A deterministic automaton over classes of characters, as rows of one table.

use super::assertions::{Anchor, AssertionId, CharSet};
use super::owner::SkipId;
use super::program::Program;
use crate::support::ids::{Id, IdVec};
use crate::tables::{LookaheadId, TerminalSetId, When};

crate::ids! {
    /// Where a state's row starts in [`Dfa::rows`].
    pub struct DfaState;
}

impl DfaState {
    pub const DEAD: Self = Self(0);
    /// Not a state: the entry for a byte above ASCII, which says to decode a whole character. Also any
    /// entry that a state which branches cannot give before it has asked.
    pub const DECODE: Self = Self(1);
}

/// One automaton for all literals, patterns and skips, over classes of code points.
#[derive(Debug, PartialEq)]
pub struct Dfa {
    /// The column for each byte. Bytes above ASCII share the column that holds [`DfaState::DECODE`].
    pub byte_columns: [u16; 256],
    /// The first code point of each run that shares a column, rising from 0.
    pub runs: Vec<(u32, u16)>,
    /// For each state: its [`Outcome`], its number, `DECODE`, and the next state for each class.
    pub rows: Vec<u32>,
    pub width: u32,
    /// By state number.
    pub accepts: Vec<Accept>,
    /// Where a match starts. Only the second knows the terminals that are always tight.
    pub start: DfaState,
    pub tight_start: DfaState,
    pub assertions: IdVec<AssertionId, Assertion>,
    /// The characters before which a keyword does not end.
    pub word: CharSet,
    /// `\w`, if an assertion needs it.
    pub unicode_word: CharSet,
    pub programs: Vec<Program>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Assertion {
    Anchor(Anchor),
    /// The automaton finds a match from this state. It asks only for anchors on the way.
    Ahead(DfaState),
}

/// A state that reads nothing, and leads to one of two others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Branch {
    pub assertion: AssertionId,
    pub then: DfaState,
    pub otherwise: DfaState,
}

/// What has matched on reaching a state.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Accept {
    /// The literal, with the patterns that tie with it if it is soft.
    pub literal: Option<LookaheadId>,
    pub patterns: Option<LookaheadId>,
    /// Reserved patterns that match here, but may not since the text is a literal.
    pub vetoed: TerminalSetId,
    /// Whether the literal is one that reserved tokens must not match.
    pub reserves: bool,
    /// Whether the literal must not be followed by a word character.
    pub keyword: bool,
    /// The first of the skips that match. One with no `#[when]` comes before the others.
    pub skip: Option<SkipId>,
    /// Where one of those skips may stand.
    pub skip_when: When,
    /// Whether the pattern of an assertion has matched.
    pub is_ahead: bool,
    /// If there is one, nothing else here counts.
    pub branch: Option<Branch>,
    /// The terminals that match here or further on.
    pub reachable: TerminalSetId,
    /// Whether a skip matches here or further on.
    pub skip_reachable: bool,
    /// Where one of those may stand.
    pub reachable_when: When,
}

impl Accept {
    pub fn matches(&self) -> bool {
        self.literal.is_some() || self.patterns.is_some() || self.skip.is_some()
    }
}

/// The first choice of an [`Accept`], packed into its row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome(pub u32);

impl Outcome {
    pub const NOTHING: Self = Self(u32::MAX);
    /// Something matches that the slow path must judge. Only a guided scan tells this from nothing.
    pub const UNDECIDED: Self = Self(u32::MAX - 1);
    pub const BRANCH: Self = Self(u32::MAX - 2);
    /// The two highest bits say whether the rest is a token, a keyword or a skip.
    const KEYWORD: u32 = 1 << 30;
    const SKIP: u32 = 2 << 30;

    pub fn of(accept: &Accept) -> Self {
        match (accept.literal, accept.patterns) {
            (Some(literal), _) if accept.keyword => Self(literal.0 | Self::KEYWORD),
            (Some(lookahead), _) | (None, Some(lookahead)) => Self(lookahead.0),
            (None, None) => match accept.skip {
                Some(skip) => Self::of_skip(skip, accept.skip_when),
                None if accept.branch.is_some() => Self::BRANCH,
                None => Self::NOTHING,
            },
        }
    }

    /// A skip that may not stand everywhere is left to the slow path.
    pub fn of_skip(skip: SkipId, when: When) -> Self {
        if when == When::ALWAYS {
            Self(skip.0 | Self::SKIP)
        } else {
            Self::NOTHING
        }
    }

    #[inline]
    pub fn skip(self) -> Option<SkipId> {
        (self.0 >> 30 == 2).then_some(SkipId(self.0 & !Self::SKIP))
    }

    /// A token with no assertion on what follows.
    #[inline]
    pub fn plain(self) -> Option<LookaheadId> {
        (self.0 < Self::KEYWORD).then_some(LookaheadId(self.0))
    }

    /// A token, unless a word character follows.
    #[inline]
    pub fn keyword(self) -> Option<LookaheadId> {
        (self.0 >> 30 == 1).then_some(LookaheadId(self.0 & !Self::KEYWORD))
    }
}

impl Dfa {
    pub const DECODE_COLUMN: u16 = 2;
    pub const FIRST_CLASS_COLUMN: u16 = 3;

    #[inline]
    pub fn on_byte(&self, state: DfaState, byte: u8) -> DfaState {
        self.on_column(state, self.byte_columns[byte as usize])
    }

    #[inline]
    pub fn on_column(&self, state: DfaState, column: u16) -> DfaState {
        DfaState(self.rows[state.index() + column as usize])
    }

    #[inline(always)]
    pub fn on_character(&self, state: DfaState, character: char) -> DfaState {
        self.on_column(state, self.column_of(character))
    }

    #[inline(always)]
    pub fn column_of(&self, character: char) -> u16 {
        if character.is_ascii() {
            return self.byte_columns[character as usize];
        }
        let run = self.runs.partition_point(|&(first, _)| first <= character as u32) - 1;
        self.runs[run].1
    }

    #[inline]
    pub fn outcome(&self, state: DfaState) -> Outcome {
        Outcome(self.rows[state.index()])
    }

    #[inline]
    pub fn number(&self, state: DfaState) -> usize {
        debug_assert_ne!(state, DfaState::DECODE, "a byte above ASCII leads to no state");
        self.rows[state.index() + 1] as usize
    }

    #[inline]
    pub fn accept(&self, state: DfaState) -> &Accept {
        &self.accepts[self.number(state)]
    }

    #[inline(always)]
    pub fn branch(&self, state: DfaState) -> Option<Branch> {
        if self.outcome(state) == Outcome::BRANCH {
            self.accept(state).branch
        } else {
            None
        }
    }

    /// The live states that `state` may stand for, whatever its assertions say.
    pub fn outcomes(&self, state: DfaState) -> Vec<DfaState> {
        let mut rest = vec![state];
        let mut settled = Vec::new();
        while let Some(state) = rest.pop() {
            match self.branch(state) {
                Some(branch) => rest.extend([branch.then, branch.otherwise]),
                None => {
                    if state != DfaState::DEAD {
                        settled.push(state);
                    }
                }
            }
        }
        settled
    }

    /// The column of each class of characters.
    pub fn columns(&self) -> std::ops::Range<u16> {
        Self::FIRST_CLASS_COLUMN..self.width as u16
    }

    /// Every state but the dead one.
    pub fn states(&self) -> impl Iterator<Item = DfaState> {
        (1..self.accepts.len() as u32).map(|number| DfaState(number * self.width))
    }
}
