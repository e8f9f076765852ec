//! Going on after a syntax error, with no help from the grammar.
//!
//! At each error `search` tries repairs on the real parser and rolls each back. The winner is then replayed.

mod report;
mod search;

use crate::chart::{TokenSpan, Vertex};
use crate::engine::{Engine, Gap, Mark};
use crate::error::Error;
use crate::explain::explain_stop;
use crate::lexer::{Cursor, Found, Scanner, Stop};
use crate::limits::Limit;
use crate::tables::{Shortest, TerminalId};
use report::Repair;
use std::collections::VecDeque;

/// How many tokens before an error a repair may lie. A missing token often shows only some way on.
const LOOK_BACK: usize = 64;
/// The most tokens that are made up to end an input, apart from a few for each token that it has.
const LONGEST_ENDING: u32 = 1000;
/// A `!` can turn the shortest ending into the start of something else, and do so again and again.
const MOST_ENDINGS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Edit {
    Insert(TerminalId),
    Delete,
}

/// A moment of the whole parse.
#[derive(Clone, Copy)]
struct Point {
    mark: Mark,
    cursor: Cursor,
}

struct Recovery<'e, 'g, 's> {
    engine: &'e mut Engine<'g>,
    scanner: Scanner<'s>,
    /// The points before the latest tokens, back to the last repair.
    history: VecDeque<Point>,
    repairs: Vec<Repair>,
    /// The steps that searches may still take. It grows with the text passed, which keeps the total linear.
    credit: u64,
    credited_to: usize,
}

pub(crate) fn recover(engine: &mut Engine<'_>, text: &str) -> Result<(Vertex, Vec<Error>), Error> {
    let credit = engine.settings.limits.repair.saturating_mul(search::SEARCHES_IN_HAND);
    let scanner = Scanner::new(text);
    let mut recovery =
        Recovery { engine, scanner, history: VecDeque::new(), repairs: Vec::new(), credit, credited_to: 0 };
    let start = recovery.point();
    let stop = match recovery.run() {
        Ok(root) => {
            let errors = report::errors(recovery.engine.tables, text, recovery.repairs);
            return Ok((root, errors));
        }
        Err(Stop::Ended) => {
            recovery.go_to(start);
            recovery.scanner.run(recovery.engine).err().unwrap_or(Stop::Ended)
        }
        Err(stop) => stop,
    };
    Err(explain_stop(recovery.engine, &mut recovery.scanner, stop))
}

impl Recovery<'_, '_, '_> {
    /// Parses to the end. `Stop::Ended` means that no repair was found.
    fn run(&mut self) -> Result<Vertex, Stop> {
        let mut endings = 0..MOST_ENDINGS;
        loop {
            let point = self.point();
            let stop = match self.scanner.advance(self.engine) {
                Ok(true) => {
                    if self.history.len() == LOOK_BACK {
                        self.history.pop_front();
                    }
                    self.history.push_back(point);
                    continue;
                }
                Ok(false) => match self.engine.end(self.scanner.cursor.gap)? {
                    Some(root) => return Ok(root),
                    None => Stop::Ended,
                },
                Err(stop) => stop,
            };
            let found = self.obstacle(stop)?;
            let (from, edits) = match self.search(found.as_ref())? {
                Some(best) => best,
                None if found.is_some() => (self.point(), vec![Edit::Delete]),
                None => {
                    endings.next().ok_or(Stop::Ended)?;
                    let edits = self.ending()?;
                    (self.point(), edits)
                }
            };
            self.commit(from, &edits)?;
        }
    }

    fn point(&self) -> Point {
        Point { mark: self.engine.mark(), cursor: self.scanner.cursor }
    }

    /// Only ever backwards: what lay after `point` is gone.
    fn go_to(&mut self, point: Point) {
        self.engine.rewind(point.mark);
        self.scanner.cursor = point.cursor;
    }

    /// The token that stopped the scanner, or `None` for the end. Stops that no edit can mend are passed on.
    fn obstacle(&mut self, stop: Stop) -> Result<Option<Found>, Stop> {
        match stop {
            Stop::Stuck => self.scanner.found(self.engine).map(Some),
            Stop::Refused(found) | Stop::Faulty(found, _) => Ok(Some(*found)),
            Stop::Ended => Ok(None),
            Stop::Limit(_) | Stop::BadMatch(_) => Err(stop),
        }
    }

    fn insert(&mut self, terminal: TerminalId) -> Result<bool, Limit> {
        let (position, at) = (self.engine.position(), self.engine.last_end());
        // It lies at the end of the last token, so it touches that. But it need not, where `!~` forbids it.
        let mut accepted = false;
        for gap in [Gap::default(), Gap::SPACED]
            .into_iter()
            .take(1 + usize::from(self.engine.tables.terminals[terminal].tight.is_some()))
        {
            let token = self.engine.after_gap(terminal.alone(), gap).unwrap_or(terminal.alone());
            accepted = accepted || self.engine.push(token, TokenSpan::new(at..at))?;
        }
        if accepted {
            self.engine.chart.inserted.push(position);
            self.scanner.cursor.gap.passed = None;
            self.scanner.cursor.count_brackets(self.engine.tables, terminal);
        }
        Ok(accepted)
    }

    /// Passes over the next token, and returns its span. There is none at the end.
    fn delete(&mut self) -> Result<Option<std::ops::Range<usize>>, Stop> {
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

    /// The shortest way to end the input. It closes the open line and blocks itself, so the scanner no longer does.
    fn ending(&mut self) -> Result<Vec<Edit>, Stop> {
        let shortest = Shortest::new(self.engine.tables, |_| true);
        let most = LONGEST_ENDING.saturating_add(self.engine.position().0.saturating_mul(8));
        let ending = self.engine.shortest_ending(&shortest, most)?.filter(|ending| !ending.is_empty());
        let was_open = self.scanner.cursor.close_layout();
        // The ending comes after all that was skipped.
        self.scanner.cursor.gap = Gap::default();
        match ending {
            Some(ending) => {
                Ok(ending.into_iter().map(|terminal| Edit::Insert(self.engine.tables.plain(terminal))).collect())
            }
            // The text is a sentence, were it not for the line or blocks that are still open.
            None if was_open => Ok(Vec::new()),
            None => Err(Stop::Ended),
        }
    }

    fn commit(&mut self, from: Point, edits: &[Edit]) -> Result<(), Stop> {
        self.go_to(from);
        self.history.clear();
        // Edits with no accepted token between them are one error.
        let continues = self.repairs.last().is_some_and(|last| last.resumed_at == from.mark.position);
        if !continues && !edits.is_empty() {
            self.repairs.push(Repair::new(self.engine.last_end(), self.engine.expected(self.scanner.cursor.gap)?));
        }
        for &edit in edits {
            let deleted = match edit {
                Edit::Delete => self.delete()?,
                Edit::Insert(terminal) if self.insert(terminal)? => None,
                // A `!` stands in the way of the shortest ending.
                Edit::Insert(_) => return Err(Stop::Ended),
            };
            let repair = self.repairs.last_mut().expect("one was just added");
            repair.record(edit, deleted, self.engine.position());
        }
        Ok(())
    }
}
