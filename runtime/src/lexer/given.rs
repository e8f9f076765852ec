//! Scanning tokens that the user's own lexer has made, all of which are at hand.

use super::{Cursor, Found, Scanner, Stop};
use crate::engine::{Engine, Gap};
use crate::tables::TerminalId;
use std::ops::Range;

pub(crate) type Given = (TerminalId, Range<usize>);

impl<'s> Scanner<'s> {
    pub fn for_tokens(text: &'s str, tokens: &'s [Given]) -> Self {
        Self { given: Some(tokens), ..Self::new(text) }
    }

    pub(super) fn advance_in_given(&mut self, engine: &mut Engine<'_>, tokens: &[Given]) -> Result<bool, Stop> {
        let Some((terminal, span)) = tokens.get(self.cursor.given as usize).cloned() else { return Ok(false) };
        if span.start > self.cursor.offset {
            (self.cursor.offset, self.cursor.gap) = (span.start, Gap::SPACED);
        }
        let after = Cursor { offset: span.end, gap: Gap::default(), given: self.cursor.given + 1, ..self.cursor };
        if self.offer(engine, terminal.alone(), span.end)? {
            self.cursor = after;
            return Ok(true);
        }
        Err(Stop::Refused(Box::new(Found { span, terminals: vec![terminal], vetoed: Vec::new(), after })))
    }

    /// Passes over all that starts before `offset`.
    pub fn pass_to(&mut self, offset: usize) {
        self.cursor.offset = offset;
        if let Some(tokens) = self.given {
            let passed = tokens.partition_point(|(_, span)| span.start < offset);
            self.cursor.given = passed as u32;
            self.cursor.offset = tokens[..passed].last().map_or(offset, |(_, span)| span.end.max(offset));
        }
    }

    /// Whether the tokens are lexed from the text.
    pub fn reads_text(&self) -> bool {
        self.given.is_none()
    }
}
