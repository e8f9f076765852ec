//! The one interface of every way to get tokens.
//!
//! A source moves a [`Cursor`] over the text, one piece at a time, and offers each token to the engine. Some sources
//! ask the engine what may come, which is why they get it. All else that they remember is their *state*.
//!
//! Three things hold for every source, and the callers rely on them:
//!
//! - The cursor only ever stands between characters, and reading never moves it backwards.
//! - A read that fails leaves the cursor and the engine as they were, so reading again fails in the same way.
//! - The same cursor, state and engine give the same pieces again.

use super::cursor::Cursor;
use crate::common::record::{LexerState, PieceKind, Record};
use crate::parsing::engine::{Engine, Gap, Mark};
use crate::support::bits::BitSet;
use crate::support::columns::Column;
use crate::support::intern::Interner;
use crate::support::limits::Limit;
use crate::tables::{LookaheadId, Owner, SkipId, Tables, TerminalId, When};
use std::hash::Hash;
use std::ops::Range;

pub(super) trait TokenSource {
    // Reading.

    /// Passes one token or skip. A token starts where the cursor stood.
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop>;

    /// Gives the engine all tokens that are left. This is the whole of a plain parse, so `read` is inlined here.
    fn run(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<(), Stop> {
        while self.read(cursor, engine)? != Read::End {}
        Ok(())
    }

    /// Reads up to and including the next token, into `record` if there is one. Returns false at the end.
    fn advance(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        mut record: Option<&mut Record>,
    ) -> Result<bool, Stop> {
        loop {
            let state = if record.is_some() {
                self.checkpoint()
            } else {
                LexerState::default()
            };
            let Some(kind) = self.read(cursor, engine)?.kind() else { return Ok(false) };
            if let Some(record) = &mut record {
                record.push(kind, cursor.offset, state);
            }
            if kind == PieceKind::Token {
                return Ok(true);
            }
        }
    }

    // Going back. A source with no state needs none of these.

    /// The present state, which stays valid for as long as the source lives.
    fn checkpoint(&mut self) -> LexerState {
        LexerState::default()
    }

    fn restore(&mut self, _state: LexerState) {}

    /// How many tokens it has passed, if the offset does not show that.
    fn tokens_passed(&self) -> u32 {
        0
    }

    /// Whether it finds its tokens in the text, so that a scan function may add some.
    fn lexes_text(&self) -> bool {
        true
    }

    // Questions about the text, whatever the grammar wants.

    /// The token that stands at the cursor, or else the stray word or character.
    fn peek(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Found, Stop>;

    /// Passes the longest skip that stands at the cursor, even if a token matches more.
    fn pass_skip(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<PassedSkip>, Stop>;

    /// Whether it has [`read_longest`](Self::read_longest). Such a source never gives the engine a token on trial, so
    /// it can go on after the engine has failed one for a limit.
    fn reads_ahead(&self) -> bool {
        false
    }

    /// Passes what [`read`](Self::read) would if the grammar accepted it, and offers it to nobody. The cursor is not at
    /// the end.
    fn read_longest(&mut self, _: &mut Cursor<'_>, _: &mut Engine<'_>) -> Result<Longest, Stop> {
        Err(Stop::Stuck)
    }

    /// Whether a token would win over the skip from `start` to the cursor, if the grammar accepted it.
    fn has_rival(&mut self, _: &mut Cursor<'_>, _: &mut Engine<'_>, _start: usize) -> Result<bool, Stop> {
        Ok(false)
    }

    /// How far a token or skip that starts `text[start..]` after `gap` can read. This tells whether one is open at the
    /// end of `text`, which need not be the text of the cursor.
    fn begun(&mut self, _: &mut Engine<'_>, _text: &str, _start: usize, _gap: Gap) -> Result<Option<Begun>, Limit> {
        Ok(None)
    }

    /// The terminals whose text may start with `prefix`, which is not empty.
    fn starting_with(&mut self, engine: &mut Engine<'_>, prefix: &str) -> Result<BitSet<TerminalId>, Limit> {
        Ok(literals_starting_with(engine.tables, prefix))
    }

    /// Whether `character` belongs to a word, which is what completion replaces.
    fn is_word(&self, character: char) -> bool {
        !character.is_whitespace()
    }

    /// Why one of the `expected` terminals, which seems to stand at the cursor, did not come.
    fn notes(&self, _: &Cursor<'_>, _: &Tables, _expected: &[TerminalId]) -> Vec<String> {
        Vec::new()
    }

    /// Calls `visit` at each place at which the next token of the text could be offered: where the engine stands, and
    /// then after each row of empty tokens that the source could put before it. It changes nothing.
    fn visit_places(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        visit: &mut PlaceVisitor<'_>,
    ) -> Result<(), Limit> {
        visit(engine, cursor.gap)
    }

    /// The columns of the blocks that a line at the cursor could belong to, the innermost first.
    fn open_columns(&self) -> Vec<Column> {
        Vec::new()
    }

    // Edits. After each, the source goes on as if the text had been written that way.

    /// Passes `found`, which stands at the cursor, without offering it.
    fn pass(&mut self, cursor: &mut Cursor<'_>, _: &mut Engine<'_>, found: &Found, _: Fate) -> Result<(), Limit> {
        cursor.offset = found.span.end;
        Ok(())
    }

    /// Passes all that starts before `offset`, unread.
    fn jump(&mut self, cursor: &mut Cursor<'_>, offset: usize) {
        cursor.offset = offset;
    }

    /// Learns of a token that recovery has made up.
    fn assume(&mut self, _: &mut Engine<'_>, _made_up: TerminalId) {}

    /// Goes on from the [`Fault`] that stops it, in the way with this number. `None` if the grammar does not allow
    /// that.
    fn resume(&mut self, _: &mut Cursor<'_>, _: &mut Engine<'_>, _resumption: u8) -> Result<Option<Read>, Limit> {
        Ok(None)
    }

    /// Takes some lines to stand further left or right than they do.
    fn shift(&mut self, _: Shift) {}

    /// Forgets the tokens that it would still give at the end of the text, and returns whether there were any.
    fn close(&mut self) -> bool {
        false
    }
}

pub(crate) type PlaceVisitor<'v> = dyn FnMut(&mut Engine<'_>, Gap) -> Result<(), Limit> + 'v;

/// The methods by which a wrapper hands the questions about the text on to its field `inner`.
macro_rules! answer_as_inner {
    () => {
        fn tokens_passed(&self) -> u32 {
            self.inner.tokens_passed()
        }

        fn peek(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Found, Stop> {
            self.inner.peek(cursor, engine)
        }

        fn pass_skip(
            &mut self,
            cursor: &mut Cursor<'_>,
            engine: &mut Engine<'_>,
        ) -> Result<Option<$crate::parsing::lexer::source::PassedSkip>, Stop> {
            self.inner.pass_skip(cursor, engine)
        }

        fn has_rival(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, start: usize) -> Result<bool, Stop> {
            self.inner.has_rival(cursor, engine, start)
        }

        fn begun(
            &mut self,
            engine: &mut Engine<'_>,
            text: &str,
            start: usize,
            gap: $crate::parsing::engine::Gap,
        ) -> Result<Option<$crate::parsing::lexer::source::Begun>, Limit> {
            self.inner.begun(engine, text, start, gap)
        }

        fn starting_with(
            &mut self,
            engine: &mut Engine<'_>,
            prefix: &str,
        ) -> Result<$crate::support::bits::BitSet<TerminalId>, Limit> {
            self.inner.starting_with(engine, prefix)
        }

        fn is_word(&self, character: char) -> bool {
            self.inner.is_word(character)
        }
    };
}

pub(super) use answer_as_inner;

/// A moment that a wrapper can take its inner source back to, with the cursor and the engine.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    mark: Mark,
    offset: usize,
    gap: Gap,
    state: LexerState,
}

impl Moment {
    #[inline(always)]
    pub fn of(source: &mut (impl TokenSource + ?Sized), cursor: &Cursor<'_>, engine: &Engine<'_>) -> Self {
        let Cursor { offset, gap, .. } = *cursor;
        Self {
            mark: engine.mark(),
            offset,
            gap,
            state: source.checkpoint(),
        }
    }

    #[inline(always)]
    pub fn restore(self, source: &mut (impl TokenSource + ?Sized), cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) {
        engine.rewind(self.mark);
        cursor.offset = self.offset;
        cursor.gap = self.gap;
        source.restore(self.state);
    }
}

/// That the tokens from the cursor up to the offset `end` are to stand `by` so many columns further right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Shift {
    pub end: usize,
    pub by: i64,
}

/// The literals that start with `prefix` in any letter case, since the offer will replace what was typed.
pub(super) fn literals_starting_with(tables: &Tables, prefix: &str) -> BitSet<TerminalId> {
    let prefix = prefix.to_lowercase();
    let starts = |literal: &String| literal.to_lowercase().starts_with(&prefix);
    BitSet::marking(&tables.terminals, |terminal| terminal.literal.as_ref().is_some_and(starts))
}

/// What a source has just passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Read {
    Token,
    /// It may be empty, if only the state has changed.
    Skip(Option<SkipId>),
    /// Nothing is left.
    End,
}

impl Read {
    #[inline(always)]
    pub fn kind(self) -> Option<PieceKind> {
        match self {
            Self::Token => Some(PieceKind::Token),
            Self::Skip(skip) => Some(PieceKind::Skip(skip)),
            Self::End => None,
        }
    }
}

/// Why a source cannot go on.
#[derive(Debug)]
pub(crate) enum Stop {
    Limit(Limit),
    /// Nothing that the grammar accepts stands at the cursor.
    Stuck,
    /// The end of the input is not allowed here.
    Ended,
    /// A token that the grammar does not accept, and that is not lexed from the text at the cursor, such as an
    /// `INDENT`.
    Refused(Box<Found>),
    Faulty(Box<Fault>),
    /// The function with this index gave a length that is not in the text.
    BadMatch(usize),
    /// The function with this index gave too many empty tokens in a row.
    Endless(usize),
    /// An action asked for something that cannot be done.
    Misused(Box<Fault>),
}

impl Stop {
    /// Whether it is no fault of the text, so that no edit can mend it.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::Limit(_) | Self::BadMatch(_) | Self::Endless(_) | Self::Misused(_))
    }

    pub(super) fn faulty(span: Range<usize>, cause: impl Into<String>, resumptions: u8) -> Self {
        Self::Faulty(Box::new(Fault { span, cause: cause.into(), resumptions }))
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// Text that is wrong whatever the grammar wants, such as bad indentation, or what a token's function refused.
#[derive(Debug)]
pub(crate) struct Fault {
    pub span: Range<usize>,
    pub cause: String,
    /// In how many ways the source can make sense of it after all. The likeliest has the number 0.
    pub resumptions: u8,
}

/// A token, or stray text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Found {
    pub span: Range<usize>,
    /// The terminals that it could be. None for stray text.
    pub terminals: Vec<TerminalId>,
    /// Reserved terminals that it would be, were it not a literal.
    pub vetoed: Vec<TerminalId>,
}

impl Found {
    pub fn token(terminal: TerminalId, span: Range<usize>) -> Self {
        Self {
            span,
            terminals: vec![terminal],
            vetoed: Vec::new(),
        }
    }

    pub fn stray(span: Range<usize>) -> Self {
        Self { span, terminals: Vec::new(), vetoed: Vec::new() }
    }

    /// The word at the cursor as stray text, or else the character or line break.
    pub(super) fn stray_word(cursor: &Cursor<'_>, is_word: impl Fn(char) -> bool) -> Self {
        let rest = cursor.rest();
        let word = rest.len() - rest.trim_start_matches(is_word).len();
        let character = if rest.starts_with("\r\n") {
            2
        } else {
            rest.chars().next().map_or(0, char::len_utf8)
        };
        Self::stray(cursor.offset..cursor.offset + word.max(character))
    }
}

/// Why a token is passed without being offered.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    /// The text is being read with no grammar, so the token still has its effect on the state.
    Read,
    /// It is to be as if the token were not there.
    Deleted,
}

#[derive(Clone, Copy)]
pub(super) struct PassedSkip {
    pub skip: Option<SkipId>,
    /// Where it may stand, which nobody has checked.
    pub when: When,
}

impl PassedSkip {
    pub const WHITE_SPACE: Self = Self { skip: None, when: When::ALWAYS };
}

/// The longest match of all.
pub(super) enum Longest {
    Token(LookaheadId),
    Skip,
}

/// The start of a token or skip, read as far as it goes.
pub(crate) struct Begun {
    /// The end of the text, or else the first character that nothing can take.
    pub reached: usize,
    /// The terminals that the text up to there is or may become.
    pub terminals: Vec<TerminalId>,
    /// Whether it is or may become a skip.
    pub may_be_skip: bool,
    /// Whether it is a match as it stands.
    pub is_whole: bool,
}

impl Begun {
    pub(super) fn of(owners: &[Owner], reached: usize, is_whole: bool) -> Self {
        let terminals = owners.iter().filter_map(|owner| owner.terminal()).collect();
        Self {
            reached,
            terminals,
            may_be_skip: owners.iter().any(|owner| owner.skip().is_some()),
            is_whole,
        }
    }
}

/// The states that a source has been asked to keep, each under its number.
pub(super) struct States<S> {
    all: Interner<LexerState, S>,
    /// A state mostly lasts for many tokens, so this spares most of the hashing.
    last: Option<(S, LexerState)>,
    /// A bracket or mode that closes mostly leads back to this one.
    before_last: Option<(S, LexerState)>,
}

impl<S: Copy + Eq + Hash> States<S> {
    pub fn new() -> Self {
        Self {
            all: Interner::default(),
            last: None,
            before_last: None,
        }
    }

    #[inline]
    pub fn number(&mut self, state: S) -> LexerState {
        match self.last {
            Some((last, number)) if last == state => number,
            _ => self.intern(state),
        }
    }

    #[inline(never)]
    fn intern(&mut self, state: S) -> LexerState {
        let number = match self.before_last {
            Some((known, number)) if known == state => number,
            _ => self.all.intern(state),
        };
        self.before_last = self.last.replace((state, number));
        number
    }

    pub fn get(&self, number: LexerState) -> S {
        self.all[number]
    }
}
