//! The source for NLTK's grammars: each word between white space is a token.

use super::cursor::Cursor;
use super::source::{Found, Longest, PassedSkip, Read, Stop, TokenSource};
use crate::parsing::engine::Engine;
use crate::tables::{Tables, TerminalId, Words};

pub(super) struct WordSource<'g>(pub &'g Words);

impl WordSource<'_> {
    /// The word at the cursor, which is empty at white space.
    fn word<'s>(cursor: &Cursor<'s>) -> &'s str {
        let rest = cursor.rest();
        &rest[..rest.find(char::is_whitespace).unwrap_or(rest.len())]
    }

    fn terminal(&self, tables: &Tables, word: &str) -> Option<TerminalId> {
        self.0
            .candidates(word)
            .find(|&terminal| tables.terminals[terminal].literal.as_deref() == Some(word))
    }
}

impl TokenSource for WordSource<'_> {
    #[inline(always)]
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let word = Self::word(cursor);
        if word.is_empty() {
            return Ok(if cursor.skip_white_space() {
                Read::Skip(None)
            } else {
                Read::End
            });
        }
        match self.terminal(engine.tables, word) {
            Some(terminal) if cursor.offer(engine, terminal.alone(), cursor.offset + word.len())? => Ok(Read::Token),
            _ => Err(Stop::Stuck),
        }
    }

    fn reads_ahead(&self) -> bool {
        true
    }

    fn read_longest(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Longest, Stop> {
        if cursor.skip_white_space() {
            return Ok(Longest::Skip);
        }
        let word = Self::word(cursor);
        let terminal = self.terminal(engine.tables, word).ok_or(Stop::Stuck)?;
        cursor.offset += word.len();
        Ok(Longest::Token(terminal.alone()))
    }

    fn peek(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Found, Stop> {
        let word = Self::word(cursor);
        Ok(match self.terminal(engine.tables, word) {
            Some(terminal) => Found::token(terminal, cursor.offset..cursor.offset + word.len()),
            None => Found::stray_word(cursor, |character| self.is_word(character)),
        })
    }

    fn pass_skip(&mut self, cursor: &mut Cursor<'_>, _: &mut Engine<'_>) -> Result<Option<PassedSkip>, Stop> {
        Ok(cursor.skip_white_space().then_some(PassedSkip::WHITE_SPACE))
    }
}
