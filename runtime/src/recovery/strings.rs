//! The fixes for a string or comment that has lost a quote.

use super::Recovery;
use super::edit::{Edit, Reason};
use super::prices::{self, EARLIER};
use super::search::Search;
use super::spots::{MOST_LINES, Spot};
use crate::lexer::Stop;
use crate::tables::TerminalId;
use std::ops::Range;

/// How many tokens before an error a string may have started.
const LONGEST_STRING: usize = 24;
/// How many tokens the text of the next string may make before the parse fails.
const MOST_BETWEEN: usize = 4;

impl Search<'_, '_, '_, '_> {
    /// If the line of the error leaves a string or comment open, tries each stretch of that line as the string.
    pub(super) fn close_string(&mut self, spots: &[Spot]) -> Result<bool, Stop> {
        let Some((start, terminals)) = self.unclosed_in_line()? else { return Ok(false) };
        let (line, text) = (self.recovery.scanner.lines().around(start), self.recovery.scanner.text);
        // One lost quote must not count twice, as a slip before the string and as the string.
        let price = prices::UNCLOSED + if self.follows_fix_in_line() { prices::GIVE_UP } else { 0 };
        for &spot in spots.iter().take(LONGEST_STRING).take_while(|spot| spot.next >= line.start) {
            let reason = if spot.next == start { Reason::Unclosed } else { Reason::Unpaired };
            let expected = self.insertions(spot.index)?;
            let string = expected.into_iter().find(|terminal| terminals.contains(terminal)).map(Edit::Insert);
            if string.is_none() && (!terminals.is_empty() || spot.next != start) {
                continue;
            }
            for end in word_ends(text, spot.next..line.end).rev() {
                let edits: Vec<Edit> = [Edit::DropTo(end)].into_iter().chain(string).collect();
                self.attempt(spot.index, &edits, price + spot.surcharge, reason)?;
            }
            if spot.next == start {
                let edits: Vec<Edit> = [Edit::DropTo(line.end)].into_iter().chain(string).collect();
                self.visit(spot.index)?;
                if self.is_worth(price) && self.recovery.apply_all(&edits)? {
                    let closing = self.closing_tokens()?;
                    self.attempt_with(spot.index, &edits, &closing, price, reason)?;
                }
            }
        }
        Ok(start == spots[0].next)
    }

    /// If a token just before the error has several lines, tries each of those as its last. It may have lost its closing
    /// quote, and have run on to the opening quote of the next.
    pub(super) fn cut_long_string(&mut self, spots: &[Spot]) -> Result<(), Stop> {
        let price = prices::UNCLOSED + EARLIER;
        for &spot in spots.iter().skip(1).take(MOST_BETWEEN) {
            if !self.is_worth(price) || !self.recovery.scanner.reads_text() {
                break;
            }
            self.visit(spot.index + 1)?;
            let Recovery { engine, scanner, .. } = &*self.recovery;
            let string = engine.tables.plain(engine.cache.token_of(engine.state).terminals[0]);
            let ends = scanner.lines().from(spot.next).map(|line| line.end).take_while(|&end| end < engine.last_end());
            for end in ends.take(MOST_LINES).collect::<Vec<_>>() {
                self.attempt(spot.index, &[Edit::DropTo(end), Edit::Insert(string)], price, Reason::Unclosed)?;
            }
        }
        Ok(())
    }

    /// Where something starts that the rest of the error's line does not close, and what it could have been.
    fn unclosed_in_line(&mut self) -> Result<Option<(usize, Vec<TerminalId>)>, Stop> {
        let Some(found) = self.found.as_ref().filter(|_| self.recovery.scanner.reads_text()) else { return Ok(None) };
        let (start, last) = (found.span.start, self.trail.points.len() - 1);
        self.visit(last)?;
        self.recovery.scanner.unclosed_in_line(self.recovery.engine, start)
    }
}

/// The places in `span`, its start apart, that lie in no word and after no space.
fn word_ends(text: &str, span: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
    text[span.clone()].char_indices().filter_map(move |(at, character)| {
        let end = span.start + at + character.len_utf8();
        let runs_on = character.is_alphanumeric() && text[end..].starts_with(char::is_alphanumeric);
        (!runs_on && !character.is_whitespace()).then_some(end)
    })
}
