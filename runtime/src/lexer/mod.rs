//! The contextual lexer: the longest match among the skips and the terminals that the grammar accepts here.
//!
//! Which terminals those are is known only after the backward pass, which needs the token. So the lexer
//! first offers the longest match overall. Only if that is refused does it ask what may come (`exact`).

mod exact;
mod found;
mod given;
mod layout;
mod modes;

pub(crate) use found::Found;
pub(crate) use given::Given;
pub(crate) use layout::Margin;

use crate::cache::StateId;
use crate::chart::{TokenSpan, Vertex};
use crate::engine::{Engine, Gap, Spacing};
use crate::ids::{Id, IdVec};
use crate::limits::Limit;
use crate::lines::Lines;
use crate::tables::{Dfa, DfaState, Frames, Lexicon, LookaheadId, Modes, Outcome, Owner, TerminalId, Words};
use exact::DeadEnds;
use layout::{Blocks, LineState};
use std::cell::OnceCell;
use std::ops::Range;

/// How far the first look reads. It cannot know which tokens are wanted, so it must not be unbounded.
const GLANCE: usize = 1024;
/// A state in which the first look read this many bytes in vain gets none again.
const WASTED: usize = 16;

pub(crate) struct Scanner<'s> {
    pub text: &'s str,
    pub cursor: Cursor,
    blocks: Blocks,
    frames: Frames,
    dead_ends: DeadEnds,
    /// For each state, a bit for each first byte (modulo 64) after which the first look went far astray.
    /// It is not kept in the cache, so that the work of a parse does not depend on those before it.
    misleading: IdVec<StateId, u64>,
    pub end: End,
    /// The tokens of the user's own lexer, if those are read and not the text.
    given: Option<&'s [Given]>,
    lines: OnceCell<Lines<'s>>,
}

/// All that changes as the scanner moves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    pub offset: usize,
    /// What has been skipped since the last token. The quick loop keeps it only if the grammar has a tight token.
    pub gap: Gap,
    line: LineState,
    modes: Modes,
    /// How many given tokens are behind it.
    pub given: u32,
}

impl Cursor {
    /// Grows with each token of the text, and with each given one, which may have no span.
    pub fn progress(self) -> usize {
        self.offset + self.given as usize
    }
}

/// What the end of the text stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Closed,
    /// More text may follow, so it closes no line and no block.
    Open,
    /// A token follows, so the margin of the last line is whole.
    BeforeToken,
}

/// Why the scanner cannot go on.
#[derive(Debug)]
pub(crate) enum Stop {
    Limit(Limit),
    /// Nothing that the grammar accepts stands at the cursor.
    Stuck,
    /// The end of the input is not allowed here.
    Ended,
    /// A token that the grammar does not accept, and that is not lexed from the text at the cursor, such as an `INDENT`.
    Refused(Box<Found>),
    /// Text that is wrong whatever the grammar wants, and why: a bad margin, or what a token's function refused.
    Faulty(Box<Found>, String),
    /// The function with this index gave a length that is not in the text.
    BadMatch(usize),
}

impl Stop {
    /// Whether it is no fault of the text, so that no edit can mend it.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::Limit(_) | Self::BadMatch(_))
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// What the scanner has just passed.
#[derive(Clone, Copy, PartialEq)]
enum Piece {
    Token,
    Skipped,
}

impl<'s> Scanner<'s> {
    pub fn new(text: &'s str) -> Self {
        Self {
            text,
            cursor: Cursor::default(),
            blocks: Blocks::default(),
            frames: Frames::default(),
            dead_ends: DeadEnds::default(),
            misleading: IdVec::default(),
            end: End::Closed,
            given: None,
            lines: OnceCell::new(),
        }
    }

    pub fn for_prefix(text: &'s str, end: End) -> Self {
        Self { end, ..Self::new(text) }
    }

    /// The lines of the text, found on first use.
    pub fn lines(&self) -> &Lines<'s> {
        self.lines.get_or_init(|| Lines::new(self.text))
    }

    /// Gives the engine all tokens that are left in the text.
    pub fn run(&mut self, engine: &mut Engine<'_>) -> Result<(), Stop> {
        match &engine.tables.lexicon {
            Lexicon::Dfa(dfa) if engine.tables.layout.is_none() && !engine.tables.has_tight() => {
                while self.cursor.offset < self.text.len() {
                    self.piece::<false>(engine, dfa)?;
                }
            }
            _ => while self.advance(engine)? {},
        }
        Ok(())
    }

    /// Gives the engine the next token. Returns false at the end of the text.
    pub fn advance(&mut self, engine: &mut Engine<'_>) -> Result<bool, Stop> {
        if let Some(tokens) = self.given {
            return self.advance_in_given(engine, tokens);
        }
        match (&engine.tables.lexicon, engine.tables.layout) {
            (Lexicon::Dfa(dfa), Some(layout)) => self.advance_in_layout(engine, dfa, layout),
            (Lexicon::Dfa(dfa), None) => {
                while self.cursor.offset < self.text.len() {
                    if self.piece_out_of_line(engine, dfa)? == Piece::Token {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (Lexicon::Modal(modal), _) => self.advance_in_modes(engine, modal),
            (Lexicon::Words(words), _) => self.word(engine, words),
            (Lexicon::External, _) => Ok(false),
        }
    }

    pub fn end(&self, engine: &mut Engine<'_>) -> Result<Vertex, Stop> {
        engine.end(self.cursor.gap)?.ok_or(Stop::Ended)
    }

    #[inline(never)]
    fn piece_out_of_line(&mut self, engine: &mut Engine<'_>, dfa: &Dfa) -> Result<Piece, Stop> {
        self.piece::<true>(engine, dfa)
    }

    /// Passes one token or skip. Without `MINDS_GAPS`, which no grammar with a tight token may do, it may pass several.
    #[inline(always)]
    fn piece<const MINDS_GAPS: bool>(&mut self, engine: &mut Engine<'_>, dfa: &Dfa) -> Result<Piece, Stop> {
        let start = self.cursor.offset;
        if self.misleading.get(engine.state.index()).is_some_and(|bytes| bytes & self.first_byte_bit() != 0) {
            return self.second_look(engine, dfa, start, MINDS_GAPS);
        }
        let first = if MINDS_GAPS { self.start(engine, dfa) } else { dfa.start };
        let (mut outcome, mut reached) = glance(dfa, first, self.text, start);
        if !engine.tables.functions.is_empty() {
            (outcome, reached) = self.against_functions(engine, outcome, reached)?;
        }
        if outcome == Outcome::SKIP && (!MINDS_GAPS || engine.may_skip(self.cursor.gap)?) {
            self.cursor.offset = reached;
            if MINDS_GAPS {
                self.cursor.gap.spacing = Spacing::Spaced;
            }
            engine.spend(1)?;
            return Ok(Piece::Skipped);
        }
        if let Some(token) = outcome.plain().or_else(|| outcome.keyword().filter(|_| !self.word_at(dfa, reached)))
            && if MINDS_GAPS {
                self.offer(engine, token, reached)?
            } else {
                engine.push(token, TokenSpan::new(start..reached))?
            }
        {
            self.cursor.offset = reached;
            return Ok(Piece::Token);
        }
        self.second_look(engine, dfa, reached, MINDS_GAPS)
    }

    /// The longest match overall, given that of the DFA. A tie is left to the second look.
    #[inline(always)]
    fn against_functions(
        &self,
        engine: &mut Engine<'_>,
        mut outcome: Outcome,
        mut reached: usize,
    ) -> Result<(Outcome, usize), Stop> {
        let (start, matchers) = (self.cursor.offset, engine.settings.matchers);
        let (rest, was_cut_short) = (&self.text[start..], reached - start >= GLANCE || outcome == Outcome::BRANCH);
        for (index, matcher) in matchers.iter().enumerate() {
            let Ok(len) = matcher.call(rest) else { return Ok((Outcome::NOTHING, start)) };
            if let Some(end) = self.end_of_match(engine, index, len)?.filter(|&end| end >= reached) {
                outcome = match engine.tables.functions[index].owner {
                    _ if end == reached || was_cut_short => Outcome::NOTHING,
                    Owner::Token(terminal) => Outcome(terminal.0),
                    Owner::Skip(_) => Outcome::SKIP,
                };
                reached = end;
            }
        }
        Ok((outcome, reached))
    }

    #[cold]
    fn second_look(
        &mut self,
        engine: &mut Engine<'_>,
        dfa: &Dfa,
        reached: usize,
        minds_gaps: bool,
    ) -> Result<Piece, Stop> {
        let (state, bit) = (engine.state, self.first_byte_bit());
        let mut piece = self.exact(engine, dfa)?;
        if reached >= self.cursor.offset + WASTED && state != StateId::NONE {
            let len = self.misleading.len().max(state.index() + 1);
            self.misleading.resize(len, 0);
            self.misleading[state] |= bit;
        }
        while !minds_gaps && self.cursor.gap.passed.is_some() && self.cursor.offset < self.text.len() {
            piece = self.exact(engine, dfa)?;
        }
        Ok(piece)
    }

    fn first_byte_bit(&self) -> u64 {
        1 << (self.text.as_bytes()[self.cursor.offset] % 64)
    }

    #[inline(always)]
    fn word_at(&self, dfa: &Dfa, offset: usize) -> bool {
        self.text[offset..].starts_with(|character| dfa.word.contains(character))
    }

    /// Offers the text from the cursor to `end` as `token`, and passes it if it is taken.
    #[inline(always)]
    fn offer(&mut self, engine: &mut Engine<'_>, token: LookaheadId, end: usize) -> Result<bool, Limit> {
        let Some(token) = engine.after_gap(token, self.cursor.gap) else { return Ok(false) };
        let is_taken = engine.push(token, TokenSpan::new(self.cursor.offset..end))?;
        if is_taken {
            (self.cursor.offset, self.cursor.gap) = (end, Gap::default());
        }
        Ok(is_taken)
    }

    /// Where the automaton starts, given what may come.
    #[inline(always)]
    pub fn start(&self, engine: &mut Engine<'_>, dfa: &Dfa) -> DfaState {
        if engine.may_want_tight(self.cursor.gap) { dfa.tight_start } else { dfa.start }
    }

    fn word(&mut self, engine: &mut Engine<'_>, words: &Words) -> Result<bool, Stop> {
        let span = self.next_word();
        if span.start > self.cursor.offset {
            (self.cursor.offset, self.cursor.gap) = (span.start, Gap::SPACED);
        }
        if span.is_empty() {
            return Ok(false);
        }
        match self.terminal_of_word(engine, words, span.clone()) {
            Some(terminal) if self.offer(engine, terminal.alone(), span.end)? => Ok(true),
            _ => Err(Stop::Stuck),
        }
    }

    fn next_word(&self) -> Range<usize> {
        let rest = self.text[self.cursor.offset..].trim_start();
        let start = self.text.len() - rest.len();
        start..start + rest.find(char::is_whitespace).unwrap_or(rest.len())
    }

    fn terminal_of_word(&self, engine: &Engine<'_>, words: &Words, span: Range<usize>) -> Option<TerminalId> {
        let word = &self.text[span];
        words.candidates(word).find(|&terminal| engine.tables.terminals[terminal].literal.as_deref() == Some(word))
    }
}

/// Runs the DFA from `start` until it dies. Returns what matches just there, and where that is.
/// [`Outcome::BRANCH`] means that it gave up at a condition.
#[inline(always)]
fn glance(dfa: &Dfa, mut state: DfaState, text: &str, start: usize) -> (Outcome, usize) {
    let bytes = &text.as_bytes()[..text.len().min(start + GLANCE)];
    let mut at = start;
    while let Some(&byte) = bytes.get(at) {
        let next = dfa.on_byte(state, byte);
        if next > DfaState::DECODE {
            (state, at) = (next, dfa.end_of_loop(next, bytes, at + 1));
            continue;
        }
        if next == DfaState::DEAD {
            return (dfa.outcome(state), at);
        } else if dfa.outcome(state) == Outcome::BRANCH {
            let Some(settled) = dfa.settle_quickly(state, text, at, start + GLANCE) else {
                return (Outcome::BRANCH, at);
            };
            state = settled;
            continue;
        }
        match text[at..].chars().next().map(|character| (dfa.on_character(state, character), character.len_utf8())) {
            None | Some((DfaState::DEAD, _)) => return (dfa.outcome(state), at),
            Some((next, len)) => (state, at) = (next, at + len),
        }
    }
    (if at == text.len() { dfa.outcome(state) } else { Outcome::NOTHING }, at)
}
