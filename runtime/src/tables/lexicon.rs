//! The lexer's tables.

use super::{Branch, CharSet, Condition, ConditionId, LookaheadId, Modal, Program, TerminalId, TerminalSetId};
use crate::ids::{Id, IdVec};

/// How text becomes tokens.
#[derive(Debug, PartialEq)]
pub enum Lexicon {
    Dfa(Box<Dfa>),
    Modal(Box<Modal>),
    /// Words between white space, as NLTK has them.
    Words(Words),
    /// Tokens come from the user's own lexer.
    External,
}

impl Lexicon {
    /// Its automaton over characters, if it has one.
    pub fn dfa(&self) -> Option<&Dfa> {
        match self {
            Self::Dfa(dfa) => Some(dfa),
            Self::Modal(modal) => Some(&modal.dfa),
            Self::Words(_) | Self::External => None,
        }
    }
}

/// A Rust function that matches a token or a skip: the length of its match at the start of the text.
#[derive(Clone, Copy)]
pub enum Matcher {
    Plain(fn(&str) -> Option<usize>),
    /// It may also say why the text is wrong.
    Fallible(fn(&str) -> Result<Option<usize>, String>),
}

impl Matcher {
    #[inline(always)]
    pub fn call(self, text: &str) -> Result<Option<usize>, String> {
        match self {
            Self::Plain(function) => Ok(function(text)),
            Self::Fallible(function) => function(text),
        }
    }
}

/// What the function of a token or skip may return.
#[diagnostic::on_unimplemented(
    message = "the function of a token or skip cannot return `{Self}`",
    note = "return `Option<usize>`, or `Result<Option<usize>, E>` where `E` is `Display`"
)]
pub trait Matched {
    fn into_result(self) -> Result<Option<usize>, String>;
}

impl Matched for Option<usize> {
    #[inline(always)]
    fn into_result(self) -> Result<Option<usize>, String> {
        Ok(self)
    }
}

impl<E: std::fmt::Display> Matched for Result<Option<usize>, E> {
    #[inline(always)]
    fn into_result(self) -> Result<Option<usize>, String> {
        self.map_err(|cause| cause.to_string())
    }
}

/// What a piece of text is matched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Token(TerminalId),
    Skip(SkipId),
}

impl Owner {
    pub fn terminal(self) -> Option<TerminalId> {
        if let Self::Token(terminal) = self { Some(terminal) } else { None }
    }

    pub fn skip(self) -> Option<SkipId> {
        if let Self::Skip(skip) = self { Some(skip) } else { None }
    }
}

/// A token or skip that a Rust function matches.
#[derive(Debug, PartialEq)]
pub struct Function {
    pub name: String,
    pub owner: Owner,
    pub reserved: bool,
}

/// The terminals that `#![indentation]` adds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub newline: TerminalId,
    pub indent: TerminalId,
    pub dedent: TerminalId,
}

crate::ids! {
    /// Where a state's row starts in [`Dfa::rows`].
    pub struct DfaState;
    /// An index into [`Tables::skips`](super::Tables::skips).
    pub struct SkipId;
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
    pub conditions: IdVec<ConditionId, Condition>,
    /// The characters before which a keyword does not end.
    pub word: CharSet,
    /// `\w`, if a condition needs it.
    pub unicode_word: CharSet,
    pub programs: Vec<Program>,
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
    /// The first of the skips that match.
    pub skip: Option<SkipId>,
    /// Whether the pattern of a condition has matched.
    pub is_ahead: bool,
    /// If there is one, nothing else here counts.
    pub branch: Option<Branch>,
    /// The terminals that match here or further on.
    pub reachable: TerminalSetId,
    /// Whether a skip matches here or further on.
    pub skip_reachable: bool,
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
    pub const SKIP: Self = Self(u32::MAX - 1);
    pub const BRANCH: Self = Self(u32::MAX - 2);
    const KEYWORD: u32 = 1 << 30;

    pub fn of(accept: &Accept) -> Self {
        match (accept.literal, accept.patterns) {
            (Some(literal), _) if accept.keyword => Self(literal.0 | Self::KEYWORD),
            (Some(lookahead), _) | (None, Some(lookahead)) => Self(lookahead.0),
            (None, None) if accept.skip.is_some() => Self::SKIP,
            (None, None) if accept.branch.is_some() => Self::BRANCH,
            (None, None) => Self::NOTHING,
        }
    }

    /// A token with no condition on what follows.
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

    /// Passes the bytes from `at` on that lead from `state` to itself. No load here waits for the one before.
    #[inline(always)]
    pub fn end_of_loop(&self, state: DfaState, bytes: &[u8], mut at: usize) -> usize {
        let row = &self.rows[state.index()..];
        while bytes.get(at).is_some_and(|&byte| row[usize::from(self.byte_columns[usize::from(byte)])] == state.0) {
            at += 1;
        }
        at
    }

    #[inline]
    pub fn on_column(&self, state: DfaState, column: u16) -> DfaState {
        DfaState(self.rows[state.index() + column as usize])
    }

    #[inline]
    pub fn on_character(&self, state: DfaState, character: char) -> DfaState {
        if character.is_ascii() {
            return self.on_byte(state, character as u8);
        }
        let run = self.runs.partition_point(|&(first, _)| first <= character as u32) - 1;
        self.on_column(state, self.runs[run].1)
    }

    #[inline]
    pub fn outcome(&self, state: DfaState) -> Outcome {
        Outcome(self.rows[state.index()])
    }

    #[inline]
    pub fn number(&self, state: DfaState) -> usize {
        self.rows[state.index() + 1] as usize
    }

    #[inline]
    pub fn accept(&self, state: DfaState) -> &Accept {
        &self.accepts[self.number(state)]
    }

    #[inline]
    pub fn branch(&self, state: DfaState) -> Option<Branch> {
        if self.outcome(state) == Outcome::BRANCH { self.accept(state).branch } else { None }
    }

    /// The live states that `state` may stand for, whatever its conditions say.
    pub fn outcomes(&self, state: DfaState) -> Vec<DfaState> {
        let (mut rest, mut settled) = (vec![state], Vec::new());
        while let Some(state) = rest.pop() {
            match self.branch(state) {
                Some(branch) => rest.extend([branch.then, branch.otherwise]),
                None => settled.extend((state != DfaState::DEAD).then_some(state)),
            }
        }
        settled
    }

    /// The column of each class of characters.
    pub fn columns(&self) -> std::ops::Range<u16> {
        Self::FIRST_CLASS_COLUMN..self.width as u16
    }

    /// Each end of a character from `at` on, with the state there, until the automaton dies.
    pub fn run(&self, start: DfaState, text: &str, at: usize) -> impl Iterator<Item = (usize, DfaState)> {
        text[at..].char_indices().scan(self.settle(start, text, at, &mut 0), move |state, (offset, character)| {
            let end = at + offset + character.len_utf8();
            *state = self.settle(self.on_character(*state, character), text, end, &mut 0);
            (*state != DfaState::DEAD).then_some((end, *state))
        })
    }

    /// Where the longest skip from `at` ends, recursive ones apart.
    pub fn longest_skip(&self, text: &str, at: usize) -> Option<(usize, SkipId)> {
        let states = self.run(self.start, text, at).take_while(|&(_, state)| self.accept(state).skip_reachable);
        states.filter_map(|(end, state)| Some((end, self.accept(state).skip?))).last()
    }
}

/// A hash table from words to terminals, open addressed. [`TerminalId::END`] marks a free slot.
#[derive(Debug, PartialEq)]
pub struct Words {
    pub(super) slots: Vec<TerminalId>,
}

impl Words {
    pub fn new(words: &[(TerminalId, &str)]) -> Self {
        let mut table = Self { slots: vec![TerminalId::END; (words.len() * 3).next_power_of_two()] };
        for &(terminal, word) in words {
            let free = table.probe(word).find(|&slot| table.slots[slot] == TerminalId::END);
            table.slots[free.expect("two slots in three are free")] = terminal;
        }
        table
    }

    /// The terminals that `word` might be.
    pub fn candidates(&self, word: &str) -> impl Iterator<Item = TerminalId> {
        self.probe(word).map(|slot| self.slots[slot]).take_while(|&terminal| terminal != TerminalId::END)
    }

    /// FNV-1a, which is the same on the machine that builds and the one that runs.
    fn probe(&self, word: &str) -> impl Iterator<Item = usize> + use<> {
        let hash = word.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        let mask = self.slots.len() - 1;
        (0..=mask).map(move |step| ((hash >> 8) as usize + step) & mask)
    }
}
