//! What recovery can do to an input.

use super::prices::{MADE_UP_LENGTH, Prices};
use super::{Point, Recovery};
use crate::chart::TokenSpan;
use crate::engine::Gap;
use crate::lexer::{Margin, Stop};
use crate::limits::Limit;
use crate::tables::TerminalId;
use std::ops::Range;

/// The most tokens that are made up to end an input, apart from a few for each token that it has.
const LONGEST_ENDING: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Edit {
    Insert(TerminalId),
    /// Leaves out the next token.
    Delete,
    /// Leaves out the text up to this offset, unread, since a lost quote makes nonsense of its tokens.
    DropTo(usize),
    Margin(Margin),
    /// Inserts the shortest ending.
    End,
}

/// The edits at one place.
#[derive(Clone, Debug)]
pub(super) struct Fix {
    /// How many tokens lie between it and the fix before, or the start of the trail.
    pub after: usize,
    pub edits: Vec<Edit>,
    pub reason: Reason,
}

/// The slip that a fix takes the text to have, which decides its message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reason {
    /// Just these tokens are missing or too many.
    Tokens,
    /// This token, or else a comment, starts here and has no end.
    Unclosed(Option<TerminalId>),
    /// One of the quotes in this text has no partner.
    Unpaired(Option<TerminalId>),
    /// The edits only let the parse go on, and are no guess at what was meant.
    Unknown,
}

/// What an edit changed.
#[derive(Default)]
pub(super) struct Change {
    pub deleted: Option<Range<usize>>,
    pub inserted: Vec<TerminalId>,
}

impl Recovery<'_, '_, '_> {
    /// Returns false if `edit` cannot be made here. The parse is then in no state to go on.
    pub(super) fn apply(&mut self, edit: Edit, change: &mut Change) -> Result<bool, Stop> {
        let deleted = match edit {
            Edit::Insert(terminal) => return Ok(self.insert(terminal, change)?),
            Edit::Margin(margin) => return self.scanner.accept_margin(self.engine, margin),
            Edit::End => return self.end(change),
            Edit::Delete => self.delete()?,
            Edit::DropTo(offset) => self.drop_to(offset),
        };
        let Some(span) = deleted else { return Ok(false) };
        change.deleted.get_or_insert(span.clone()).end = span.end;
        Ok(true)
    }

    pub(super) fn apply_all(&mut self, edits: &[Edit]) -> Result<bool, Stop> {
        let mut change = Change::default();
        edits.iter().try_fold(true, |so_far, &edit| Ok(so_far && self.apply(edit, &mut change)?))
    }

    fn insert(&mut self, terminal: TerminalId, change: &mut Change) -> Result<bool, Limit> {
        let (position, at) = (self.engine.position(), self.engine.last_end());
        // It lies at the end of the last token, so it touches that. But it need not, where `!~` forbids it.
        let has_twin = self.engine.tables.terminals[terminal].tight.is_some();
        for gap in [Gap::default()].into_iter().chain(has_twin.then_some(Gap::SPACED)) {
            let token = self.engine.after_gap(terminal.alone(), gap).unwrap_or(terminal.alone());
            if self.engine.push(token, TokenSpan::new(at..at))? {
                self.engine.chart.inserted.push(position);
                self.scanner.cursor.gap.passed = None;
                self.scanner.cursor.count_brackets(self.engine.tables, terminal);
                change.inserted.push(terminal);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Passes over the next token, and returns its span. There is none at the end.
    fn delete(&mut self) -> Result<Option<Range<usize>>, Stop> {
        let before = self.point();
        let (span, after) = match self.scanner.advance(self.engine) {
            Ok(true) => (self.engine.chart.spans[before.mark.position].range(), self.scanner.cursor),
            Ok(false) => return Ok(None),
            Err(stop) => match self.obstacle(stop)? {
                Some(found) => (found.span, found.after),
                None => return Ok(None),
            },
        };
        // Deleted text is no skip, or nothing could be deleted between tight tokens.
        let mut cursor = after.with_brackets_of(before.cursor);
        cursor.gap = if span.start == before.cursor.offset { before.cursor.gap } else { Gap::SPACED };
        self.go_to(Point { cursor, ..before });
        Ok(Some(span))
    }

    fn drop_to(&mut self, offset: usize) -> Option<Range<usize>> {
        let dropped = self.scanner.text.get(self.scanner.cursor.offset..offset)?;
        let span = offset - dropped.trim_start().len()..offset;
        if span.start > self.scanner.cursor.offset {
            self.scanner.cursor.gap = Gap::SPACED;
        }
        self.scanner.pass_to(offset);
        Some(span).filter(|span| !span.is_empty())
    }

    /// The ending closes the open line and blocks itself, so the scanner no longer does.
    fn end(&mut self, change: &mut Change) -> Result<bool, Stop> {
        let ending = self.ending()?;
        if !self.at_end_of_text()? {
            return Ok(false);
        }
        let was_open = self.scanner.cursor.close_layout();
        // The ending comes after all that was skipped.
        self.scanner.cursor.gap = Gap::default();
        // With none, the text may be a sentence but for the line or blocks that are still open.
        let is_change = was_open || !ending.is_empty();
        // A `!` may stand in the way.
        ending.into_iter().try_fold(is_change, |so_far, terminal| Ok(so_far && self.insert(terminal, change)?))
    }

    /// Passes the last skips, and says whether no token came instead.
    fn at_end_of_text(&mut self) -> Result<bool, Stop> {
        match self.scanner.advance(self.engine) {
            Ok(false) | Err(Stop::Ended) => Ok(true),
            Err(stop) if stop.is_fatal() => Err(stop),
            _ => Ok(false),
        }
    }

    /// The fewest tokens after which the input could end. None if there are none within reach.
    pub(super) fn ending(&mut self) -> Result<Vec<TerminalId>, Limit> {
        let tables = self.engine.tables;
        let most = LONGEST_ENDING.saturating_add(self.engine.position().0.saturating_mul(8));
        let shortest = &self.prices.get_or_init(|| Prices::new(tables)).shortest;
        let ending = self.engine.shortest_ending(shortest, most.saturating_mul(MADE_UP_LENGTH))?;
        Ok(ending.into_iter().flatten().map(|terminal| tables.plain(terminal)).collect())
    }
}
