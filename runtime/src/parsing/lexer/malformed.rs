//! Tokens that start well and then go wrong, as a string with a bad escape does.
//!
//! No token matches `"a\q"`, so the parse stops at its first quote. But the pattern for strings reads on as far as the
//! `q`, and that is the place to report. The lexer has no notion of an escape. We take one to start at the last place
//! where the token could have gone on with a space, which here is before the backslash.

use super::cursor::Cursor;
use super::scanner::Scanner;
use super::source::{Begun, Found};
use crate::parsing::engine::Engine;
use crate::support::boundaries::Boundaries;
use crate::support::limits::Limit;
use crate::support::lines::BREAKS;
use crate::tables::TerminalId;
use std::ops::Range;

/// The most characters of an escape, as in `\u{10ffff}`.
const LONGEST_ESCAPE: usize = 10;
/// A token is copied and read again for each bad escape in it, so both their number and its bytes are bounded.
const MOST_BAD_ESCAPES: usize = 16;
const LONGEST_MENDED: usize = 4096;

#[derive(Clone)]
pub(crate) struct Malformed {
    pub start: usize,
    /// The patterns that it could have been. There is at least one.
    pub terminals: Vec<TerminalId>,
    /// The character that it cannot take, from the start of its escape if it lies in one.
    pub fault: Range<usize>,
}

impl Scanner<'_> {
    /// How one of the `expected` patterns goes wrong after the cursor, if it reads further than what is `found` there.
    ///
    /// The prefix of a string, such as the `b` of `b'\q'`, may have passed as a token of its own, and left the quote
    /// stray. Then the pattern starts with that token, and must be one that could have come in its place.
    pub fn malformed(
        &mut self,
        engine: &mut Engine<'_>,
        found: &Found,
        expected: &[TerminalId],
    ) -> Result<Option<Malformed>, Limit> {
        let Cursor { text, offset, .. } = self.cursor;
        let is_stray_quote = self.is_stray_quote(found);
        let least_reach = found.span.end + usize::from(!is_stray_quote);
        if let Some(mut begun) = self.begun_at(engine, text, offset)? {
            begun.terminals.retain(|terminal| expected.contains(terminal));
            if begun.reached >= least_reach && !begun.terminals.is_empty() {
                return self.fault_in(engine, text, offset, begun);
            }
        }
        let last = engine.chart.spans.last().map(|span| span.range());
        let Some(prefix) = last.filter(|last| is_stray_quote && last.end == offset && !last.is_empty()) else {
            return Ok(None);
        };
        let Some(mut begun) = self.begun_at(engine, text, prefix.start)? else {
            return Ok(None);
        };
        begun.terminals.retain(|&terminal| engine.could_replace_last(terminal));
        if begun.is_whole || begun.reached <= found.span.end {
            return Ok(None);
        }
        self.fault_in(engine, text, prefix.start, begun)
    }

    /// How any pattern goes wrong that starts with `found`, if that is a stray quote. The grammar is not asked.
    pub fn malformed_at(&mut self, engine: &mut Engine<'_>, found: &Found) -> Result<Option<Malformed>, Limit> {
        if !self.is_stray_quote(found) {
            return Ok(None);
        }
        let text = self.cursor.text;
        match self.begun_at(engine, text, found.span.start)? {
            Some(begun) if begun.reached > found.span.end => self.fault_in(engine, text, found.span.start, begun),
            _ => Ok(None),
        }
    }

    /// Where a `malformed` token would end if it had none of its bad escapes. This finds quotes of any shape.
    pub fn end_without_escapes(
        &mut self,
        engine: &mut Engine<'_>,
        malformed: &Malformed,
    ) -> Result<Option<usize>, Limit> {
        let text = self.cursor.text;
        let end = text.floor_boundary(malformed.start + LONGEST_MENDED);
        let mut mended = text[malformed.start..end].to_owned();
        for _ in 0..MOST_BAD_ESCAPES {
            let Some(mut begun) = self.begun_at(engine, &mended, 0)? else { break };
            begun.terminals.retain(|terminal| malformed.terminals.contains(terminal));
            let reached = begun.reached;
            if begun.is_whole && !begun.terminals.is_empty() {
                return Ok(Some(end - (mended.len() - reached)));
            }
            // The character that the escape cannot take stays, since it may be the closing quote.
            match self.fault_in(engine, &mended, 0, begun)? {
                Some(next) if next.fault.start < reached => mended.replace_range(next.fault.start..reached, ""),
                _ => break,
            }
        }
        Ok(None)
    }

    /// The last place near the end of `token` where it could go on with a space. There is none unless it is a string.
    pub fn start_of_escape(&mut self, engine: &mut Engine<'_>, token: &str) -> Result<Option<usize>, Limit> {
        let ends = token.char_indices().rev().map(|(at, character)| at + character.len_utf8());
        for end in ends.take(LONGEST_ESCAPE) {
            if self
                .open_at_end(engine, &format!("{} ", &token[..end]), 0, self.cursor.gap)?
                .is_some()
            {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    fn is_stray_quote(&self, found: &Found) -> bool {
        found.terminals.is_empty() && !self.cursor.text[found.span.start..].starts_with(|first| self.is_word(first))
    }

    /// How far the patterns read from `start`, if any does.
    fn begun_at(&mut self, engine: &mut Engine<'_>, text: &str, start: usize) -> Result<Option<Begun>, Limit> {
        let Some(mut begun) = self.source.begun(engine, text, start, self.cursor.gap)? else {
            return Ok(None);
        };
        begun
            .terminals
            .retain(|&terminal| engine.tables.terminals[terminal].literal.is_none());
        Ok(Some(begun))
    }

    /// The fault that stopped what has `begun` at `start`. The end of its line is none, but a missing quote.
    fn fault_in(
        &mut self,
        engine: &mut Engine<'_>,
        text: &str,
        start: usize,
        begun: Begun,
    ) -> Result<Option<Malformed>, Limit> {
        let Begun { reached, terminals, .. } = begun;
        let wrong = text[reached..].chars().next().filter(|wrong| !BREAKS.contains(wrong));
        let Some(wrong) = wrong.filter(|_| !terminals.is_empty()) else {
            return Ok(None);
        };
        let escape = self.start_of_escape(engine, &text[start..reached])?;
        let fault = escape.map_or(reached, |escape| start + escape)..reached + wrong.len_utf8();
        Ok(Some(Malformed { start, terminals, fault }))
    }
}
