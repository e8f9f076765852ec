//! Reading with no grammar to say what may come: text after an error, and text between the user's own tokens.
//!
//! All of it is built on the questions of [`TokenSource`](super::source::TokenSource), so the real source reads, in its
//! real state.

use super::scanner::Scanner;
use super::source::{Fate, Found, Stop};
use crate::common::record::{LexerState, PieceKind, Record};
use crate::parsing::engine::{Engine, Gap};
use crate::support::boundaries::Boundaries;
use crate::support::limits::Limit;
use crate::tables::{SkipId, TerminalId};
use std::ops::Range;

/// On a line with more bytes left than this, nothing is looked for that it leaves unclosed.
const LONGEST_UNCLOSED: usize = 4096;

/// A string or comment that its line does not close.
pub(crate) struct Unclosed {
    pub start: usize,
    /// The patterns that it could have been. There are none if it can only be a comment.
    pub terminals: Vec<TerminalId>,
}

enum Unguided {
    /// It may be stray text.
    Token(Found),
    Skip(Option<SkipId>),
}

impl Scanner<'_> {
    /// Passes the longest match of all, and returns it unless it is a skip. The cursor must not be at the end.
    pub fn pass_unguided(&mut self, engine: &mut Engine<'_>) -> Result<Option<Found>, Stop> {
        Ok(if let Unguided::Token(found) = self.pass_piece(engine)? {
            Some(found)
        } else {
            None
        })
    }

    fn pass_piece(&mut self, engine: &mut Engine<'_>) -> Result<Unguided, Stop> {
        let found = self.peek(engine)?;
        let before = self.checkpoint();
        if let Some(passed) = self.source.pass_skip(&mut self.cursor, engine)? {
            if found.terminals.is_empty() || self.cursor.offset > found.span.end {
                return Ok(Unguided::Skip(passed.skip));
            }
            self.restore(before);
        }
        self.source.pass(&mut self.cursor, engine, &found, Fate::Read)?;
        Ok(Unguided::Token(found))
    }

    /// What starts at the cursor and is still unfinished at the end of the line, if anything is.
    pub fn unclosed(&mut self, engine: &mut Engine<'_>) -> Result<Option<Unclosed>, Limit> {
        let start = self.cursor.offset;
        let end = self.cursor.lines().around(start).end;
        if !(start + 1..start + LONGEST_UNCLOSED).contains(&end) {
            return Ok(None);
        }
        let open = self.open_at_end(engine, &self.cursor.text[..end], start, Gap::SPACED)?;
        let Some(mut begun) = open.filter(|begun| !begun.is_whole) else {
            return Ok(None);
        };
        begun
            .terminals
            .retain(|&terminal| engine.tables.terminals[terminal].literal.is_none());
        let is_possible = begun.may_be_skip || !begun.terminals.is_empty();
        Ok(is_possible.then_some(Unclosed { start, terminals: begun.terminals }))
    }

    /// The first thing that is [`unclosed`](Self::unclosed) in the line of the next token, from that token on.
    /// It moves the cursor.
    pub fn unclosed_in_line(&mut self, engine: &mut Engine<'_>) -> Result<Option<Unclosed>, Stop> {
        self.upcoming(engine)?;
        let end = self.cursor.lines().around(self.cursor.offset).end;
        while self.cursor.offset < end && end - self.cursor.offset < LONGEST_UNCLOSED {
            let unclosed = self.unclosed(engine)?;
            match self.pass_unguided(engine) {
                // What a later line closes is no fault.
                Ok(_) if unclosed.is_some() && self.cursor.offset <= end => return Ok(unclosed),
                // After a string that goes wrong, the quotes would pair up wrongly.
                Ok(Some(found)) if self.malformed_at(engine, &found)?.is_some() => break,
                Ok(_) => {}
                Err(stop) if stop.is_fatal() => return Err(stop),
                Err(_) => break,
            }
        }
        Ok(None)
    }

    /// The record of a text whose tokens another lexer found. `known` are its pieces, less the skips. That lexer did
    /// not say what lies between them, so this one divides it as far as its own skips match.
    pub fn record_around(
        &mut self,
        engine: &mut Engine<'_>,
        known: impl Iterator<Item = (PieceKind, Range<usize>)>,
    ) -> Result<Record, Limit> {
        let len = self.cursor.text.len();
        self.set_recording(true);
        for (kind, span) in known.take_while(|(_, span)| span.end <= len) {
            self.record_gap(engine, span.start)?;
            let state = self.source.checkpoint();
            match kind {
                // If this lexer finds the same token, that may change its state.
                PieceKind::Token => self.source.pass(&mut self.cursor, engine, &Found::stray(span), Fate::Read)?,
                _ => self.source.jump(&mut self.cursor, span.end),
            }
            self.note(kind, state);
        }
        self.record_gap(engine, len)?;
        Ok(self.take_record())
    }

    /// Records the text up to `end`, which the grammar never sees, as deleted. Its comments and white space are still
    /// skips. It moves the cursor, but leaves the source in its state.
    pub fn record_unread(&mut self, engine: &mut Engine<'_>, end: usize) -> Result<(), Limit> {
        let state = self.source.checkpoint();
        let mut deleted_to = None;
        while self.cursor.offset < end {
            let start = self.cursor.offset;
            let piece = match self.pass_piece(engine) {
                Err(Stop::Limit(limit)) => return Err(limit),
                piece => piece.ok().filter(|_| self.cursor.offset > start),
            };
            let reached = if piece.is_some() {
                self.cursor.offset
            } else {
                self.cursor.text.ceil_boundary(start + 1)
            };
            match piece {
                Some(Unguided::Skip(skip)) if reached <= end => {
                    self.note_up_to(deleted_to.take(), PieceKind::Deleted, state);
                    self.note_up_to(Some(reached), PieceKind::Skip(skip), state);
                }
                _ => deleted_to = Some(reached.min(end)),
            }
            self.cursor.offset = reached.min(end);
        }
        self.note_up_to(deleted_to, PieceKind::Deleted, state);
        self.source.restore(state);
        Ok(())
    }

    /// Where one token ends and the next starts within the deleted pieces of its own `record`, which does not tell.
    /// Text that cannot be read, or not within the limits, stays undivided.
    pub fn ends_in_deleted(&mut self, engine: &mut Engine<'_>, record: &Record) -> Vec<usize> {
        let mut ends = Vec::new();
        for piece in record.pieces().filter(|piece| piece.kind == PieceKind::Deleted) {
            self.revisit(&piece);
            let mut end = piece.span.start;
            while end < piece.span.end && self.pass_piece(engine).is_ok() && self.cursor.offset > end {
                end = self.cursor.offset;
                ends.extend((end < piece.span.end).then_some(end));
            }
        }
        ends
    }

    fn note_up_to(&mut self, end: Option<usize>, kind: PieceKind, state: LexerState) {
        if let Some(end) = end {
            self.cursor.offset = end;
            self.note(kind, state);
        }
    }

    /// Records the text up to `end` as skips. What no skip matches stays in one piece, with no name.
    fn record_gap(&mut self, engine: &mut Engine<'_>, end: usize) -> Result<(), Limit> {
        while self.cursor.offset < end {
            let start = self.cursor.offset;
            let state = self.source.checkpoint();
            match self.source.pass_skip(&mut self.cursor, engine) {
                Ok(Some(passed)) => {
                    let end_of_skip = std::mem::replace(&mut self.cursor.offset, start);
                    self.note(PieceKind::Skip(None), state);
                    self.cursor.offset = end_of_skip.min(end);
                    self.note(PieceKind::Skip(passed.skip), state);
                }
                Err(Stop::Limit(limit)) => return Err(limit),
                Ok(None) | Err(_) => self.cursor.offset = self.cursor.text.ceil_boundary(start + 1),
            }
        }
        let state = self.source.checkpoint();
        self.note(PieceKind::Skip(None), state);
        Ok(())
    }
}
