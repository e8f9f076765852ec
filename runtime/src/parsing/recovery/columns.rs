//! Finding the columns in which a line would fit, for a grammar with `#![blocks]`.
//!
//! ```text
//! f = let a = 1
//!           b = 2
//! ```
//!
//! Here the parse takes `1 b` and fails only at the `=`. So it goes back to the start of that line, has the source shift
//! the line to each column that could make a difference, and reads on. The line is in a wrong column if it then parses.

use super::repair::PointId;
use super::table::{BREADTH, CONVINCING, LINES, TRAIL};
use super::trial::{Followed, Trail, Trial};
use crate::common::error::excerpt::quoted_briefly;
use crate::common::error::{Error, ErrorKind};
use crate::parsing::engine::Engine;
use crate::parsing::lexer::{End, Scanner, Shift, Stop};
use crate::support::columns::{Column, Ruler, is_break};
use crate::support::lines::BREAKS;
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

/// The columns of a block, or all those between two blocks. To a line's first token, they are alike.
type Columns = RangeInclusive<Column>;

const LAST_COLUMN: Column = Column(u32::MAX);

/// The error for the first failure of a text, if the line of that failure would parse in another column.
pub(crate) fn first_wrong_column(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>) -> Result<Option<Error>, Stop> {
    let mut trial = Trial { engine, scanner, traits: &OnceLock::new() };
    let Followed { mut trail, .. } = trial.follow(TRAIL)?;
    let Some(&point) = line_starts(&trial, &trail, 1).first() else {
        return Ok(None);
    };
    trial.visit(&mut trail, point)?;
    explain(&mut trial, None)
}

/// The points between the last `most` lines and the lines before them, the last first. The parse must stand at the
/// failure at the end of `trail`.
pub(super) fn line_starts(trial: &Trial<'_, '_, '_>, trail: &Trail, most: usize) -> Vec<PointId> {
    let cursor = &trial.scanner.cursor;
    let spans = &trial.engine.chart.spans;
    let mut next_start = (!cursor.is_at_end()).then_some(cursor.offset);
    let mut points = Vec::new();
    for point in (0..=trail.last().0).rev().map(PointId) {
        let before = spans.as_slice()[..trail.position(point).0 as usize]
            .last()
            .map(|span| span.range());
        // The tokens of the layout belong to the line after them.
        if point.0 > 0 && before.as_ref().is_some_and(Range::is_empty) {
            continue;
        }
        let is_broken = |start: usize| match &before {
            Some(before) => cursor.text.as_bytes()[before.end.saturating_sub(1)..start].iter().any(is_break),
            None => true,
        };
        points.extend(next_start.is_some_and(is_broken).then_some(point));
        if points.len() == most {
            break;
        }
        next_start = before.map(|before| before.start);
    }
    points
}

/// A line, and the blocks that are open before it.
pub(super) struct Line {
    /// Where its first token starts.
    start: usize,
    column: Column,
    /// From left to right. Deep inside many blocks, only those near its own column.
    choices: Vec<Columns>,
    /// Its end, and that of the lines below it which stand no further left.
    ends: [usize; 2],
    /// The column of the next line that is not blank.
    below: Option<Column>,
}

impl Line {
    /// The line that comes next. It leaves the parse where it is.
    pub fn next(trial: &mut Trial<'_, '_, '_>) -> Result<Self, Stop> {
        let before = trial.moment();
        let blocks = trial.scanner.open_columns();
        trial.scanner.upcoming(trial.engine)?;
        let start = trial.scanner.cursor.offset;
        trial.go_back(before);

        let cursor = &trial.scanner.cursor;
        let mut read = blocks.len();
        let mut column_at = |offset| Ruler::default().column(cursor.text, offset, &mut read);
        let column = column_at(start);
        let mut ends = [cursor.lines().around(start).end; 2];
        let mut below = None;
        for line in cursor.lines().from(start).skip(1).take(LINES) {
            let Some(indentation) = cursor.text[line.clone()].find(|first: char| !first.is_whitespace()) else {
                continue;
            };
            let own = column_at(line.start + indentation);
            below.get_or_insert(own);
            if own < column {
                break;
            }
            ends[1] = line.end;
        }
        trial.engine.spend(Ruler::steps(read))?;
        Ok(Self {
            start,
            column,
            choices: choices(&blocks, column),
            ends,
            below,
        })
    }

    /// Each way to move it that may help, with or without the lines that go with it. The least move comes first.
    pub fn shifts(&self) -> Vec<Shift> {
        let nearest = |choice: &Columns| self.column.clamp(*choice.start(), *choice.end());
        let mut columns: Vec<Column> = self.choices.iter().map(nearest).chain(self.below).collect();
        columns.retain(|&column| column != self.column);
        // The column of a block is likelier than one beside it.
        let is_between = |column: Column| !self.choices.contains(&(column..=column));
        columns.sort_by_key(|&column| (is_between(column), column.0.abs_diff(self.column.0), column));
        let shifts = |end| columns.iter().map(move |&column| self.shift_to(column, end));
        let mut all: Vec<Shift> = shifts(self.ends[0]).collect();
        if self.ends[1] > self.ends[0] {
            all.extend(shifts(self.ends[1]));
        }
        all
    }

    fn shift_to(&self, column: Column, end: usize) -> Shift {
        Shift {
            by: i64::from(column.0) - i64::from(self.column.0),
            end,
        }
    }
}

/// `blocks` are the columns of the open blocks, from right to left.
fn choices(blocks: &[Column], own: Column) -> Vec<Columns> {
    let mut choices = Vec::new();
    let mut free = Column(1);
    for &block in blocks.iter().rev() {
        choices.extend([free..=Column(block.0 - 1), block..=block]);
        free = Column(block.0.saturating_add(1));
    }
    choices.push(free..=LAST_COLUMN);
    choices.retain(|choice| !choice.is_empty());
    let middle = choices.partition_point(|choice| *choice.end() < own);
    choices
        .into_iter()
        .skip(middle.saturating_sub(2 * BREADTH))
        .take(4 * BREADTH)
        .collect()
}

/// The error for the next line, if the parse gets past its next failure once that line is in another column. `chosen` is
/// a shift that is known to help. It leaves the parse where it is.
pub(super) fn explain(trial: &mut Trial<'_, '_, '_>, chosen: Option<Shift>) -> Result<Option<Error>, Stop> {
    let before = trial.moment();
    let line = Line::next(trial)?;
    trial.follow(1)?;
    let failure = trial.scanner.cursor.offset;
    trial.go_back(before);

    let chosen_column = chosen.map(|shift| Column((i64::from(line.column.0) + shift.by) as u32));
    let end = chosen.map_or(line.ends[0], |shift| shift.end);
    // To a later line, it may matter just where this one opens a block.
    let is_own_failure = failure <= line.ends[0] || chosen.is_none();
    let mut fitting: Vec<Columns> = Vec::new();
    let mut token = None;
    for choice in &line.choices {
        let is_chosen = chosen_column.is_some_and(|column| choice.contains(&column));
        let column = chosen_column.filter(|_| is_chosen).unwrap_or(*choice.start());
        let is_worth_trying = is_chosen || is_own_failure && !choice.contains(&line.column);
        if !is_worth_trying {
            continue;
        }
        trial.scanner.shift(line.shift_to(column, end));
        let Reading { first_token, fits } = read_past(trial, line.start, failure)?;
        trial.go_back(before);
        if !fits && !is_chosen {
            continue;
        }
        token = token.or(first_token);
        let columns = if is_own_failure && !choice.contains(&line.column) {
            choice.clone()
        } else {
            column..=column
        };
        match fitting.last_mut() {
            Some(last) if last.end().0 + 1 == columns.start().0 => *last = *last.start()..=*columns.end(),
            _ => fitting.push(columns),
        }
    }
    Ok(token.map(|token| wrong_column(trial.scanner.cursor.text, token, line.column, &fitting)))
}

struct Reading {
    first_token: Option<Range<usize>>,
    /// Whether the parse got to the end of the line on which it had failed, or well past the failure.
    fits: bool,
}

/// Parses on through the line whose first token is at `start`, and past `failure`.
fn read_past(trial: &mut Trial<'_, '_, '_>, start: usize, failure: usize) -> Result<Reading, Stop> {
    let Trial { engine, scanner, .. } = trial;
    let end_of_line = scanner.cursor.lines().around(failure).end;
    let mut reading = Reading { first_token: None, fits: true };
    let mut tokens_past_failure = 0;
    while tokens_past_failure < CONVINCING && scanner.cursor.offset <= end_of_line {
        match scanner.advance(engine) {
            Ok(true) => {}
            Ok(false) if scanner.cursor.end != End::Closed || engine.can_end(scanner.cursor.gap)? => break,
            Err(stop) if stop.is_fatal() => return Err(stop),
            Ok(false) | Err(_) => {
                reading.fits = scanner.cursor.offset > end_of_line && !scanner.cursor.is_at_end();
                break;
            }
        }
        if scanner.cursor.offset > start {
            reading.first_token.get_or_insert(start..scanner.cursor.offset);
        }
        tokens_past_failure += u32::from(scanner.cursor.offset > failure);
    }
    Ok(reading)
}

fn wrong_column(text: &str, token: Range<usize>, own: Column, fitting: &[Columns]) -> Error {
    let in_words = |columns: &Columns| match (columns.start().0, *columns.end()) {
        (first, LAST_COLUMN) => format!("column {first} or beyond"),
        (first, Column(last)) if first == last => format!("column {first}"),
        (first, Column(last)) => format!("columns {first} to {last}"),
    };
    let fitting: Vec<String> = fitting.iter().map(in_words).collect();
    let message = format!(
        "{} is in the wrong column: it stands in column {}, and would fit in {}",
        quoted_briefly(&text[token.clone()]),
        own.0,
        fitting.join(", or in ")
    );
    let has_tab = text[..token.start]
        .rsplit(BREAKS)
        .next()
        .is_some_and(|before| before.contains('\t'));
    let note = has_tab.then(|| "a tab goes to the next multiple of 8 columns".to_owned());
    Error::new(ErrorKind::Syntax, message).spanning(token).with_notes(note)
}
