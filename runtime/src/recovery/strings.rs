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
    /// Returns where it starts, and whether it can only be a comment.
    pub(super) fn close_string(&mut self, spots: &[Spot]) -> Result<Option<(usize, bool)>, Stop> {
        let Some((start, terminals)) = self.unclosed_in_line(spots)? else { return Ok(None) };
        let (line, text) = (self.recovery.scanner.lines().around(start), self.recovery.scanner.text);
        // One lost quote must not count twice, as a slip before the string and as the string.
        let price = prices::UNCLOSED + if self.follows_fix_in_line() { prices::GIVE_UP } else { 0 };
        for &spot in spots.iter().take(LONGEST_STRING).take_while(|spot| spot.next >= line.start) {
            let string = self.insertions(spot.index)?.into_iter().find(|terminal| terminals.contains(terminal));
            if string.is_none() && (!terminals.is_empty() || spot.next != start) {
                continue;
            }
            let reason = if spot.next == start { Reason::Unclosed(string) } else { Reason::Unpaired(string) };
            let up_to = |end| Vec::from_iter([Edit::DropTo(end)].into_iter().chain(string.map(Edit::Insert)));
            let (likely, others) = ends_of_string(text, spot.next..line.end);
            for end in likely.into_iter().chain(others) {
                self.attempt(spot.index, &up_to(end), price + if spot.next == start { 0 } else { EARLIER }, reason)?;
            }
            if spot.next == start {
                self.visit(spot.index)?;
                if self.is_worth(price) && self.recovery.apply_all(&up_to(line.end))? {
                    let closing = self.closing_tokens()?;
                    self.attempt_with(spot.index, &up_to(line.end), &closing, price, reason)?;
                }
            }
        }
        Ok(Some((start, terminals.is_empty())))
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
            let lines =
                scanner.lines().from(spot.next).take_while(|line| line.end < engine.last_end()).take(MOST_LINES);
            let parts = lines.map(|line| line.start.max(spot.next).min(line.end)..line.end);
            for end in parts.flat_map(|part| ends_of_string(scanner.text, part).0).collect::<Vec<_>>() {
                let edits = [Edit::DropTo(end), Edit::Insert(string)];
                self.attempt(spot.index, &edits, price, Reason::Unclosed(Some(string)))?;
            }
        }
        Ok(())
    }

    /// Where something starts that the rest of the error's line does not close, and what it could have been.
    fn unclosed_in_line(&mut self, spots: &[Spot]) -> Result<Option<(usize, Vec<TerminalId>)>, Stop> {
        if self.found.is_none() || !self.recovery.scanner.reads_text() {
            return Ok(None);
        }
        self.visit(spots[0].index)?;
        let Recovery { engine, scanner, .. } = &mut *self.recovery;
        // The `/` of a comment that has no end is taken for an operator, and then its `*` is the error.
        let before =
            spots.get(1).filter(|before| engine.last_end() == spots[0].next && before.next + 1 == spots[0].next);
        scanner.unclosed_in_line(engine, before.unwrap_or(&spots[0]).next)
    }
}

/// Where a string may end that takes the start of `span`: in no word, and after no space. The likely places are those from
/// its last word on, from left to right, since the punctuation there is mostly code. The others go from right to left.
fn ends_of_string(text: &str, span: Range<usize>) -> (Vec<usize>, Vec<usize>) {
    let last_word = span.start + text[span.clone()].trim_end_matches(|last: char| !last.is_alphanumeric()).len();
    let ends = text[span.clone()].char_indices().filter_map(|(at, character)| {
        let end = span.start + at + character.len_utf8();
        let runs_on = character.is_alphanumeric() && text[end..].starts_with(char::is_alphanumeric);
        (!runs_on && !character.is_whitespace()).then_some(end)
    });
    let (likely, mut others): (Vec<usize>, Vec<usize>) = ends.partition(|&end| end >= last_word);
    others.reverse();
    (likely, others)
}
