//! The source for tokens that the user's own lexer has made, all of which are at hand.
//!
//! Its state is the index of the next token. Their spans may all be empty, and the text may be missing.

use super::cursor::Cursor;
use super::source::{Fate, Found, PassedSkip, Read, Stop, TokenSource};
use crate::common::record::{LexerState, PieceKind, Record};
use crate::parsing::engine::Engine;
use crate::support::ids::Id;
use crate::support::limits::Limit;
use crate::tables::TerminalId;
use std::ops::Range;

pub(crate) struct GivenToken {
    pub terminal: TerminalId,
    pub span: Range<usize>,
}

pub(super) struct Given<'t> {
    tokens: &'t [GivenToken],
    next: usize,
}

impl<'t> Given<'t> {
    pub fn new(tokens: &'t [GivenToken]) -> Self {
        Self { tokens, next: 0 }
    }
}

impl TokenSource for Given<'_> {
    #[inline(always)]
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let Some(GivenToken { terminal, span }) = self.tokens.get(self.next) else {
            return Ok(Read::End);
        };
        if span.start > cursor.offset {
            cursor.skip_to(span.start);
            Ok(Read::Skip(None))
        } else if cursor.offer(engine, terminal.alone(), span.end)? {
            self.next += 1;
            Ok(Read::Token)
        } else {
            Err(Stop::Refused(Box::new(Found::token(*terminal, span.clone()))))
        }
    }

    fn checkpoint(&mut self) -> LexerState {
        LexerState::new(self.next)
    }

    fn restore(&mut self, state: LexerState) {
        self.next = state.index();
    }

    fn tokens_passed(&self) -> u32 {
        self.next as u32
    }

    fn lexes_text(&self) -> bool {
        false
    }

    fn peek(&mut self, cursor: &Cursor<'_>, _: &mut Engine<'_>) -> Result<Found, Stop> {
        Ok(match self.tokens.get(self.next) {
            Some(GivenToken { terminal, span }) if span.start == cursor.offset => Found::token(*terminal, span.clone()),
            _ => Found::stray_word(cursor, |character| self.is_word(character)),
        })
    }

    /// All that is known of the user's skips is that they lie between the tokens. Beyond those, white space is taken
    /// for one.
    fn pass_skip(&mut self, cursor: &mut Cursor<'_>, _: &mut Engine<'_>) -> Result<Option<PassedSkip>, Stop> {
        let has_passed = match self.tokens.get(self.next) {
            Some(token) if token.span.start > cursor.offset => {
                cursor.skip_to(token.span.start);
                true
            }
            Some(_) => false,
            None => cursor.skip_white_space(),
        };
        Ok(has_passed.then_some(PassedSkip::WHITE_SPACE))
    }

    fn pass(&mut self, cursor: &mut Cursor<'_>, _: &mut Engine<'_>, found: &Found, _: Fate) -> Result<(), Limit> {
        cursor.offset = found.span.end;
        self.next += usize::from(!found.terminals.is_empty());
        Ok(())
    }

    fn jump(&mut self, cursor: &mut Cursor<'_>, offset: usize) {
        self.next = self.next.max(self.tokens.partition_point(|token| token.span.start < offset));
        // A token that starts before the offset goes whole.
        cursor.offset = self.tokens[..self.next].last().map_or(offset, |last| last.span.end.max(offset));
    }
}

/// Where a token of a repaired input comes from.
pub(crate) enum Provenance {
    /// It is the given token with this index.
    Given(usize),
    MadeUp(TerminalId),
}

/// The provenance of each token in the `record` of some given tokens.
pub(crate) fn provenances(record: &Record) -> impl Iterator<Item = Provenance> {
    record.pieces().filter_map(|piece| match piece.kind {
        PieceKind::Token => Some(Provenance::Given(piece.state.index())),
        PieceKind::Inserted(terminal) => Some(Provenance::MadeUp(terminal)),
        PieceKind::Skip(_) | PieceKind::Deleted => None,
    })
}
