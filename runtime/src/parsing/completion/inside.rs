//! Whether a cursor lies in a string or a comment, where there is nothing to offer.
//!
//! The lexer has no notion of either, so they are known by how they behave. A comment is a skip that would take in a
//! letter typed at the cursor. A string is a token that is unfinished at the cursor and would take in a space, there or
//! before an escape. The text of a template is neither: it is a whole token at each letter, and what ends it may come
//! anywhere.

use crate::common::record::{PieceKind, Record, RecordedPiece};
use crate::parsing::engine::{Engine, Gap};
use crate::parsing::lexer::{Begun, Scanner, Stop};
use crate::support::limits::Limit;
use crate::tables::Tables;

/// `record` is what `scanner` read while it recovered from all errors. The word at the cursor starts at `word`, and
/// only what starts before it counts, since the word itself is being typed.
pub(super) fn is_in_string_or_comment(
    engine: &mut Engine<'_>,
    scanner: &mut Scanner<'_>,
    record: &Record,
    word: usize,
    offset: usize,
) -> Result<bool, Stop> {
    let text = scanner.cursor.text;
    let typed = &text[..offset];
    let mut probe = Probe {
        engine,
        scanner,
        typed,
        with_letter: format!("{typed}a"),
    };
    let before_word: Vec<RecordedPiece> = record.overlapping(0..word).collect();
    let last_token = before_word
        .iter()
        .rposition(|piece| piece.kind == PieceKind::Token)
        .unwrap_or(0);
    for piece in &before_word[last_token..] {
        probe.scanner.revisit(piece);
        let goes_on = piece.span.end > offset;
        let is_inside = match piece.kind {
            PieceKind::Deleted => probe.is_in_deleted(piece.span.end.min(word))?,
            _ if piece.span.end < offset => false,
            PieceKind::Skip(_) if text[piece.span.start..offset].trim().is_empty() => false,
            // An ANTLR lexer passes over a string that is made with `more`, if the text ends in it.
            PieceKind::Skip(_) => {
                probe.is_in_comment()? || probe.is_in_string()? || goes_on && !probe.is_whole_skip()?
            }
            PieceKind::Token if goes_on => {
                // A character such as `'a'` takes no space, but starts with a quote. The `1.` of `1.5` does neither.
                let is_quoted = !text[piece.span.start..].starts_with(|first| probe.scanner.is_word(first));
                let tables = probe.engine.tables;
                probe
                    .open(typed)?
                    .is_none_or(|begun| is_quoted && is_unfinished_pattern(tables, &begun))
                    || probe.is_in_string()?
            }
            PieceKind::Token | PieceKind::Inserted(_) => false,
        };
        if is_inside {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Asks about what starts where the scanner stands.
struct Probe<'p, 'g, 's> {
    engine: &'p mut Engine<'g>,
    scanner: &'p mut Scanner<'s>,
    /// The text up to the cursor, and the same with one more letter.
    typed: &'s str,
    with_letter: String,
}

impl Probe<'_, '_, '_> {
    fn open(&mut self, text: &str) -> Result<Option<Begun>, Limit> {
        self.scanner
            .open_at_end(self.engine, text, self.scanner.cursor.offset, Gap::SPACED)
    }

    fn is_whole_skip(&mut self) -> Result<bool, Limit> {
        Ok(self
            .open(self.typed)?
            .is_some_and(|begun| begun.is_whole && begun.terminals.is_empty()))
    }

    fn is_in_comment(&mut self) -> Result<bool, Limit> {
        let start = self.scanner.cursor.offset;
        let open = self.scanner.open_at_end(self.engine, &self.with_letter, start, Gap::SPACED)?;
        Ok(open.is_some_and(|begun| begun.may_be_skip))
    }

    fn is_in_string(&mut self) -> Result<bool, Limit> {
        let start = self.scanner.cursor.offset;
        let is_unfinished = self
            .open(self.typed)?
            .is_some_and(|begun| is_unfinished_pattern(self.engine.tables, &begun));
        Ok(is_unfinished && self.scanner.start_of_escape(self.engine, &self.typed[start..])?.is_some())
    }

    /// The end of the string that starts here, if one does and has a bad escape.
    fn end_of_malformed(&mut self) -> Result<Option<usize>, Stop> {
        let found = match self.scanner.peek(self.engine) {
            Err(Stop::Faulty(_)) => return Ok(None),
            found => found?,
        };
        let Some(malformed) = self.scanner.malformed_at(self.engine, &found)? else {
            return Ok(None);
        };
        Ok(self.scanner.end_without_escapes(self.engine, &malformed)?)
    }

    /// The record does not divide deleted text into tokens, so the source reads it now, up to `end`.
    fn is_in_deleted(&mut self, end: usize) -> Result<bool, Stop> {
        while self.scanner.cursor.offset < end {
            if self.is_in_comment()? || self.is_in_string()? {
                return Ok(true);
            }
            // The closing quote of a string with a bad escape opens nothing.
            if let Some(end_of_string) = self.end_of_malformed()? {
                if end_of_string > self.typed.len() {
                    return Ok(true);
                }
                self.scanner.cursor.offset = end_of_string;
                continue;
            }
            match self.scanner.pass_unguided(self.engine) {
                Ok(_) => {}
                // A function has found something that it cannot close.
                Err(Stop::Faulty(fault)) => return Ok(fault.span.end >= self.typed.len()),
                Err(stop) => return Err(stop),
            }
        }
        Ok(false)
    }
}

/// A half-typed literal such as `@imp` is not one, since it can be completed.
fn is_unfinished_pattern(tables: &Tables, begun: &Begun) -> bool {
    !begun.is_whole
        && begun
            .terminals
            .iter()
            .any(|&terminal| tables.terminals[terminal].literal.is_none())
}
