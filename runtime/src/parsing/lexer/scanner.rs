//! A source of tokens at work on one text. This is all that the rest of the runtime sees of any lexer.

use super::cursor::Cursor;
use super::source::{Begun, Fate, Found, Longest, PlaceVisitor, Read, Shift, Stop, TokenSource};
use crate::common::cache::FactsId;
use crate::common::chart::{TokenSpan, Vertex};
use crate::common::record::{LexerState, PieceKind, Record, RecordedPiece};
use crate::parsing::engine::{Engine, Gap, Spacing};
use crate::support::bits::BitSet;
use crate::support::columns::Column;
use crate::support::limits::Limit;
use crate::tables::{Fact, LookaheadId, Tables, TerminalId, TokenRole};
use std::hash::{Hash, Hasher};
use std::ops::Range;

pub(crate) struct Scanner<'s> {
    pub cursor: Cursor<'s>,
    pub(super) source: &'s mut dyn TokenSource,
    record: Record,
}

/// A moment that a scanner can go back or forward to. The engine must be brought to the same moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ScanPoint {
    pub offset: usize,
    pub gap: Gap,
    state: LexerState,
    /// The length of the record.
    recorded: usize,
}

/// How far a scanner has come. The offset alone does not tell, since the user's own tokens may have no spans.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Progress {
    pub offset: usize,
    tokens: u32,
}

impl Progress {
    /// The bytes and tokens together, as a measure of how much input lies behind. It is no place in the text.
    pub fn amount(self) -> u64 {
        self.offset as u64 + u64::from(self.tokens)
    }
}

/// The next token, which has not been taken.
pub(crate) struct Upcoming {
    pub found: Found,
    pub is_accepted: bool,
}

/// Reading.
impl<'s> Scanner<'s> {
    pub(super) fn new(source: &'s mut dyn TokenSource, cursor: Cursor<'s>) -> Self {
        Self { cursor, source, record: Record::default() }
    }

    /// Gives the engine all tokens that are left, as quickly as the source can, and records nothing.
    pub fn run(&mut self, engine: &mut Engine<'_>) -> Result<(), Stop> {
        self.source.run(&mut self.cursor, engine)
    }

    /// Gives the engine the next token. Returns false at the end of the text.
    pub fn advance(&mut self, engine: &mut Engine<'_>) -> Result<bool, Stop> {
        let record = self.cursor.is_recorded.then_some(&mut self.record);
        self.source.advance(&mut self.cursor, engine, record)
    }

    /// Passes one token or skip, and records nothing. Returns false at the end of the text.
    pub fn read(&mut self, engine: &mut Engine<'_>) -> Result<bool, Stop> {
        Ok(self.source.read(&mut self.cursor, engine)? != Read::End)
    }

    /// All tokens that are left, as they are if the grammar accepts each. There are none if that cannot be told.
    pub fn longest_tokens(&mut self, engine: &mut Engine<'_>) -> Result<Option<Vec<(LookaheadId, TokenSpan)>>, Limit> {
        let mut tokens = Vec::new();
        while !self.cursor.is_at_end() {
            let start = self.cursor.offset;
            match self.source.read_longest(&mut self.cursor, engine) {
                Ok(Longest::Token(token)) => tokens.push((token, TokenSpan::new(start..self.cursor.offset))),
                Ok(Longest::Skip) => {}
                Err(Stop::Limit(limit)) => return Err(limit),
                Err(_) => return Ok(None),
            }
        }
        self.cursor.gap = Gap::default();
        Ok(Some(tokens))
    }

    pub fn end(&self, engine: &mut Engine<'_>) -> Result<Vertex, Stop> {
        engine.end(self.cursor.gap)?.ok_or(Stop::Ended)
    }

    /// Passes the skips before the next token, and says what that is. There is none at the end.
    pub fn upcoming(&mut self, engine: &mut Engine<'_>) -> Result<Option<Upcoming>, Stop> {
        let mark = engine.mark();
        loop {
            let before = self.checkpoint();
            match self.source.read(&mut self.cursor, engine) {
                Ok(Read::Skip(skip)) => self.note(PieceKind::Skip(skip), before.state),
                Ok(Read::End) => return Ok(None),
                Ok(Read::Token) => {
                    let terminals = engine.cache.token_of(engine.state).terminals.clone();
                    let found = Found {
                        terminals,
                        ..Found::stray(before.offset..self.cursor.offset)
                    };
                    engine.rewind(mark);
                    self.restore(before);
                    return Ok(Some(Upcoming { found, is_accepted: true }));
                }
                Err(stop) => {
                    return Ok(self.obstacle(engine, stop)?.map(|found| Upcoming { found, is_accepted: false }));
                }
            }
        }
    }

    /// The token or stray text that caused `stop`, or `None` for the end. Stops that no edit can mend are passed on.
    pub fn obstacle(&mut self, engine: &mut Engine<'_>, stop: Stop) -> Result<Option<Found>, Stop> {
        match stop {
            Stop::Stuck => match self.peek(engine) {
                Err(Stop::Faulty(fault)) => Ok(Some(Found::stray(fault.span))),
                found => found.map(Some),
            },
            Stop::Refused(found) => Ok(Some(*found)),
            Stop::Faulty(fault) => Ok(Some(Found::stray(fault.span))),
            Stop::Ended => Ok(None),
            Stop::Limit(_) | Stop::BadMatch(_) | Stop::Endless(_) | Stop::Misused(_) => Err(stop),
        }
    }
}

/// Going back, and the record.
impl Scanner<'_> {
    pub fn checkpoint(&mut self) -> ScanPoint {
        let Cursor { offset, gap, .. } = self.cursor;
        ScanPoint {
            offset,
            gap,
            state: self.source.checkpoint(),
            recorded: self.record.len(),
        }
    }

    /// While it records, the record is cut back too, so `point` must then be one that was taken while it recorded.
    pub fn restore(&mut self, point: ScanPoint) {
        self.cursor.offset = point.offset;
        self.cursor.gap = point.gap;
        self.source.restore(point.state);
        if self.cursor.is_recorded {
            self.record.truncate(point.recorded);
        }
    }

    /// Goes to the start of a piece of its own record, to read on from there with no grammar.
    pub fn revisit(&mut self, piece: &RecordedPiece) {
        self.cursor.offset = piece.span.start;
        self.cursor.gap = Gap::SPACED;
        self.source.restore(piece.state);
    }

    pub fn progress(&self) -> Progress {
        Progress {
            offset: self.cursor.offset,
            tokens: self.source.tokens_passed(),
        }
    }

    /// Two scanners that hash alike will make the same tokens from here on.
    pub fn hash_future(&mut self, hasher: &mut impl Hasher) {
        (self.cursor.offset, self.cursor.gap, self.source.checkpoint()).hash(hasher);
    }

    /// Starts or suspends the record. What is read in between must be taken back before it goes on.
    pub fn set_recording(&mut self, is_recorded: bool) {
        self.cursor.is_recorded = is_recorded;
        if is_recorded {
            self.record.reserve_for(self.cursor.text.len());
        }
    }

    /// Ends the recording.
    pub fn take_record(&mut self) -> Record {
        self.set_recording(false);
        std::mem::take(&mut self.record)
    }

    /// Records what the cursor has just passed.
    pub(super) fn note(&mut self, kind: PieceKind, state: LexerState) {
        if self.cursor.is_recorded {
            self.record.push(kind, self.cursor.offset, state);
        }
    }
}

/// The source's answers. See [`TokenSource`] for each.
impl Scanner<'_> {
    pub fn peek(&mut self, engine: &mut Engine<'_>) -> Result<Found, Stop> {
        self.source.peek(&self.cursor, engine)
    }

    pub fn reads_ahead(&self) -> bool {
        self.source.reads_ahead()
    }

    pub fn begun(&mut self, engine: &mut Engine<'_>, start: usize, gap: Gap) -> Result<Option<Begun>, Limit> {
        self.source.begun(engine, self.cursor.text, start, gap)
    }

    /// The token or skip that starts at `start`, if it can read to the end of `text`.
    pub fn open_at_end(
        &mut self,
        engine: &mut Engine<'_>,
        text: &str,
        start: usize,
        gap: Gap,
    ) -> Result<Option<Begun>, Limit> {
        Ok(self
            .source
            .begun(engine, text, start, gap)?
            .filter(|begun| begun.reached == text.len()))
    }

    pub fn starting_with(&mut self, engine: &mut Engine<'_>, prefix: &str) -> Result<BitSet<TerminalId>, Limit> {
        self.source.starting_with(engine, prefix)
    }

    pub fn is_word(&self, character: char) -> bool {
        self.source.is_word(character)
    }

    pub fn visit_places(&mut self, engine: &mut Engine<'_>, visit: &mut PlaceVisitor<'_>) -> Result<(), Limit> {
        self.source.visit_places(&mut self.cursor, engine, visit)
    }

    /// Exactly the terminals that can come next. Where the source opens or closes blocks by itself, it has the tokens
    /// behind those, since nobody types an `OPEN`.
    pub fn expected(&mut self, engine: &mut Engine<'_>) -> Result<Vec<TerminalId>, Limit> {
        let terminals = &engine.tables.terminals;
        let mut places = Vec::new();
        self.visit_places(engine, &mut |engine, gap| engine.expected(gap).map(|here| places.push(here)))?;
        let mut expected = places.remove(0);
        if !places.is_empty() {
            expected.retain(|&terminal| terminals[terminal].role.blocks() == 0);
            let behind = places.into_iter().flatten();
            expected.extend(behind.filter(|&terminal| terminals[terminal].role == TokenRole::Text));
            expected.sort_unstable();
            expected.dedup();
        }
        Ok(expected)
    }

    pub fn open_columns(&self) -> Vec<Column> {
        self.source.open_columns()
    }

    pub fn notes(&self, tables: &Tables, expected: &[TerminalId]) -> Vec<String> {
        self.source.notes(&self.cursor, tables, expected)
    }
}

/// The edits of recovery.
impl Scanner<'_> {
    /// Leaves out the next token, and returns its span. There is none at the end.
    pub fn delete(&mut self, engine: &mut Engine<'_>) -> Result<Option<Range<usize>>, Stop> {
        let Some(Upcoming { found, .. }) = self.upcoming(engine)? else {
            return Ok(None);
        };
        let state = self.source.checkpoint();
        self.source.pass(&mut self.cursor, engine, &found, Fate::Deleted)?;
        self.note_edit(PieceKind::Deleted, state);
        Ok(Some(found.span))
    }

    /// Leaves out the text from the next token up to `offset`, unread, and returns its span unless it is blank.
    pub fn delete_to(&mut self, engine: &mut Engine<'_>, offset: usize) -> Result<Option<Range<usize>>, Stop> {
        self.pass_skips(engine)?;
        let deleted = self
            .cursor
            .text
            .get(self.cursor.offset..offset)
            .unwrap_or_default()
            .trim_start();
        if deleted.is_empty() {
            return Ok(None);
        }
        let ScanPoint { offset: start, gap, state, .. } = self.checkpoint();
        if self.cursor.is_recorded {
            self.record_unread(engine, offset)?;
            self.cursor.offset = start;
            self.cursor.gap = gap;
        }
        self.source.jump(&mut self.cursor, offset);
        self.note_edit(PieceKind::Deleted, state);
        Ok(Some(offset - deleted.len()..offset))
    }

    /// Passes the skips before the next token, but no change of state that only that token causes.
    fn pass_skips(&mut self, engine: &mut Engine<'_>) -> Result<(), Stop> {
        let mark = engine.mark();
        let mut after_skips = self.checkpoint();
        loop {
            let state = self.source.checkpoint();
            match self.source.read(&mut self.cursor, engine) {
                Ok(Read::Skip(skip)) => self.note(PieceKind::Skip(skip), state),
                Err(stop) if stop.is_fatal() => return Err(stop),
                _ => break,
            }
            if self.cursor.offset > after_skips.offset {
                after_skips = self.checkpoint();
            }
        }
        engine.rewind(mark);
        self.restore(after_skips);
        Ok(())
    }

    /// Learns that the engine has taken a made-up token.
    pub fn assume(&mut self, engine: &mut Engine<'_>, made_up: TerminalId) {
        let state = self.source.checkpoint();
        self.source.assume(engine, made_up);
        self.cursor.gap.facts = FactsId::NONE;
        self.note_edit(PieceKind::Inserted(made_up), state);
    }

    pub fn shift(&mut self, shift: Shift) {
        self.source.shift(shift);
    }

    /// Goes on as if `fact` were known of the place before the next token.
    pub fn suppose(&mut self, engine: &mut Engine<'_>, fact: Fact) {
        self.cursor.gap = engine.with_fact(self.cursor.gap, fact);
    }

    /// Goes on from the fault that comes next, in the way with this number. Returns whether that is possible.
    pub fn resume(&mut self, engine: &mut Engine<'_>, resumption: u8) -> Result<bool, Stop> {
        match self.advance(engine) {
            Err(Stop::Faulty(fault)) if resumption < fault.resumptions => {}
            Err(stop) if stop.is_fatal() => return Err(stop),
            _ => return Ok(false),
        }
        let state = self.source.checkpoint();
        let Some(kind) = self.source.resume(&mut self.cursor, engine, resumption)?.and_then(Read::kind) else {
            return Ok(false);
        };
        self.note(kind, state);
        Ok(true)
    }

    /// Forgets all that is still open at the end of the text, and returns whether anything was.
    pub fn close(&mut self) -> bool {
        self.cursor.gap = Gap::default();
        self.source.close()
    }

    /// Deleted text is no skip, or nothing could be deleted between tight tokens. But it parts a keyword from the word
    /// that it ran on into, and so does a made-up token.
    fn note_edit(&mut self, kind: PieceKind, state: LexerState) {
        if self.cursor.gap.spacing == Spacing::Glued {
            self.cursor.gap.spacing = Spacing::Touching;
        }
        self.note(kind, state);
    }
}
