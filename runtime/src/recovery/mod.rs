//! Going on after a syntax error, with no help from the grammar.
//!
//! At an error, `moves` proposes repairs, each at a price from `prices`. `search` tries them on the real parser, rolls
//! each back, and follows the best through the errors that come after. The cheapest series is then replayed.

mod edit;
mod moves;
mod prices;
mod report;
mod search;
mod spots;
mod strings;

use crate::chart::Vertex;
use crate::engine::{Engine, Mark};
use crate::error::Error;
use crate::explain::explain_stop;
use crate::lexer::{Cursor, End, Found, Scanner, Stop};
use crate::tables::TerminalId;
use edit::{Edit, Fix, Reason};
use prices::Prices;
use report::Repair;
use std::cell::OnceCell;
use std::collections::VecDeque;
use std::ops::Range;

/// How many tokens before an error a repair may lie. A missing `end` often shows only at the end of the file.
const LONGEST_TRAIL: usize = 32_768;
/// A `!` can turn the shortest ending into the start of something else, and do so again and again.
const MOST_ENDINGS: usize = 8;

/// A moment of the whole parse.
#[derive(Clone, Copy)]
struct Point {
    mark: Mark,
    cursor: Cursor,
}

/// The points between the tokens since the last repair.
#[derive(Default)]
struct Trail {
    points: VecDeque<Point>,
    /// How many of them the parse has not gone back over. The marks of the others must be made anew, since the memo
    /// for right recursion may lead to other cells the next time.
    intact: usize,
}

struct Recovery<'e, 'g, 's> {
    engine: &'e mut Engine<'g>,
    scanner: &'e mut Scanner<'s>,
    /// Made at the first error.
    prices: OnceCell<Prices>,
    repairs: Vec<Repair<'g>>,
    /// The steps that searches may still take. It grows with the text passed, which keeps the total linear.
    credit: i64,
    credited_to: usize,
}

/// What recovery did to an input.
pub(crate) struct Mended {
    /// `None` for a text with an open end.
    pub root: Option<Vertex>,
    pub errors: Vec<Error>,
    /// The tokens that were made up, in order.
    pub inserted: Vec<TerminalId>,
    /// Which of the given tokens were left out, in order.
    pub left_out: Vec<Range<u32>>,
}

pub(crate) fn recover(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>) -> Result<Mended, Error> {
    let mut recovery =
        Recovery { engine, scanner, prices: OnceCell::new(), repairs: Vec::new(), credit: i64::MAX, credited_to: 0 };
    let start = recovery.point();
    let stop = match recovery.run() {
        Ok(root) => return Ok(report::mended(recovery.engine.tables, recovery.scanner.text, recovery.repairs, root)),
        Err(Stop::Ended) => {
            recovery.go_to(start);
            recovery.first_stop()
        }
        Err(stop) => stop,
    };
    Err(explain_stop(recovery.engine, recovery.scanner, stop))
}

impl Recovery<'_, '_, '_> {
    /// Parses to the end. `Stop::Ended` means that no repair was found.
    fn run(&mut self) -> Result<Option<Vertex>, Stop> {
        let mut endings = 0..MOST_ENDINGS;
        loop {
            let (mut trail, stop) = self.follow(LONGEST_TRAIL)?;
            if matches!(stop, Stop::Ended) {
                if self.scanner.end != End::Closed {
                    return Ok(None);
                } else if self.at_end()?
                    && let Some(root) = self.engine.end(self.scanner.cursor.gap)?
                {
                    return Ok(Some(root));
                }
            }
            let (found, last) = (self.obstacle(stop)?, trail.points.len() - 1);
            let is_at_end = found.is_none();
            let mut fixes = self.search(&mut trail, found)?;
            if fixes.is_empty() {
                let edit = if is_at_end { Edit::End } else { Edit::Delete };
                fixes.push(Fix { after: last, edits: vec![edit], reason: Reason::Tokens });
            }
            if fixes.iter().any(|fix| fix.edits == [Edit::End]) {
                endings.next().ok_or(Stop::Ended)?;
            }
            self.visit(&mut trail, fixes[0].after)?;
            for (index, fix) in fixes.iter().enumerate() {
                self.pass(if index == 0 { 0 } else { fix.after })?;
                self.commit(fix)?;
            }
        }
    }

    /// Parses on until that fails or the text ends, and keeps the last `most` points.
    fn follow(&mut self, most: usize) -> Result<(Trail, Stop), Stop> {
        let mut points = VecDeque::new();
        loop {
            if points.len() == most {
                points.pop_front();
            }
            points.push_back(self.point());
            let stop = match self.scanner.advance(self.engine) {
                Ok(true) => continue,
                Ok(false) => Stop::Ended,
                Err(stop) if stop.is_fatal() => return Err(stop),
                Err(stop) => stop,
            };
            return Ok((Trail { intact: points.len(), points }, stop));
        }
    }

    /// Whether the scanner has nothing left, given that it stopped at the end. It may have a `NEWLINE` that is refused.
    fn at_end(&mut self) -> Result<bool, Stop> {
        match self.scanner.advance(self.engine) {
            Err(Stop::Ended) => Ok(false),
            other => other.map(|has_token| !has_token),
        }
    }

    /// Parses on to the next error.
    fn first_stop(&mut self) -> Stop {
        self.follow(1).map_or_else(|stop| stop, |(_, stop)| stop)
    }

    /// Takes `tokens` tokens that were taken here before.
    fn pass(&mut self, tokens: usize) -> Result<(), Stop> {
        (0..tokens).try_for_each(|_| self.scanner.advance(self.engine).map(drop))
    }

    fn point(&self) -> Point {
        Point { mark: self.engine.mark(), cursor: self.scanner.cursor }
    }

    /// Only ever backwards: what lay after `point` is gone.
    fn go_to(&mut self, point: Point) {
        self.engine.rewind(point.mark);
        self.scanner.cursor = point.cursor;
    }

    /// Goes to a point of `trail`, backwards or forwards.
    fn visit(&mut self, trail: &mut Trail, index: usize) -> Result<(), Stop> {
        self.go_to(trail.points[index.min(trail.intact - 1)]);
        for later in trail.intact..=index {
            self.pass(1)?;
            trail.points[later] = self.point();
        }
        trail.intact = index + 1;
        Ok(())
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

    fn prices(&self) -> &Prices {
        self.prices.get_or_init(|| Prices::new(self.engine.tables))
    }
}
