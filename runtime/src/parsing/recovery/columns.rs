//! Finding the columns in which a line would fit, for a grammar with `#![blocks]`.
//!
//! ```text
//! f = let a = 1
//!           b = 2
//! ```
//!
//! Here the parse takes `1 b` and fails only at the `=`. So it goes back to the start of that line, has the source
//! shift the line to each column that could make a difference, and reads on. The line is in a wrong column if it then
//! parses.

use super::repair::PointId;
use super::table::{BREADTH, CONVINCING, LINES, TRAIL};
use super::trial::{Followed, Trail, Trial};
use crate::common::error::excerpt::quoted_briefly;
use crate::common::error::{Error, ErrorKind};
use crate::parsing::engine::{Engine, StackedToken};
use crate::parsing::lexer::{End, Scanner, Shift, Stop};
use crate::support::columns::{Column, Ruler, is_break};
use crate::support::lines::{BREAKS, Place};
use crate::tables::TokenRole;
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

/// The columns of a block, or all those between two blocks. To a line's first token, they are alike.
type Columns = RangeInclusive<Column>;

const LAST_COLUMN: Column = Column(u32::MAX);

/// The error for the first failure of a text, if the line of that failure would parse in another column.
pub(crate) fn first_wrong_column(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>) -> Result<Option<Error>, Stop> {
    let mut trial = Trial { engine, scanner, traits: &OnceLock::new() };
    let Followed { mut trail, stop } = trial.follow(TRAIL)?;
    // A text that only ends too early may yet be finished.
    let Some(&point) = line_starts(&trial, &trail, 1).first().filter(|_| !matches!(stop, Stop::Ended)) else {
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
    end: usize,
    column: Column,
    /// The columns of the open blocks, from right to left.
    blocks: Vec<Column>,
    /// The column and the end of each line below it that is not blank, up to the first that stands further left.
    below: Vec<(Column, usize)>,
    /// Whether it stands in the column of a block, and its first token is taken there. It was then meant as an item,
    /// though to go on with the line above might hide what is wrong with it.
    is_item: bool,
}

impl Line {
    /// The line that comes next. It leaves the parse where it is.
    pub fn next(trial: &mut Trial<'_, '_, '_>) -> Result<Self, Stop> {
        let before = trial.moment();
        let blocks = trial.scanner.open_columns();
        trial.scanner.upcoming(trial.engine)?;
        let start = trial.scanner.cursor.offset;
        let is_taken = read_past(trial, start, start)?.first_token.is_some();
        trial.go_back(before);

        let cursor = &trial.scanner.cursor;
        let mut read = blocks.len();
        let mut column_at = |offset| Ruler::default().column(cursor.text, offset, &mut read);
        let column = column_at(start);
        let mut below = Vec::new();
        for line in cursor.lines().from(start).skip(1).take(LINES) {
            let Some(indentation) = cursor.text[line.clone()].find(|first: char| !first.is_whitespace()) else {
                continue;
            };
            let own = column_at(line.start + indentation);
            below.push((own, line.end));
            if own < column {
                break;
            }
        }
        trial.engine.spend(Ruler::steps(read))?;
        Ok(Self {
            start,
            end: cursor.lines().around(start).end,
            column,
            is_item: is_taken && blocks.contains(&column),
            blocks,
            below,
        })
    }

    /// The columns in which it may have been meant to stand, from left to right.
    fn choices(&self) -> Vec<Columns> {
        let mut choices = choices(&self.blocks, self.column);
        choices.retain(|choice| !self.is_item || self.blocks.contains(choice.start()));
        choices
    }

    /// Each way to move it that may help, the likeliest first.
    pub fn shifts(&self) -> Vec<Shift> {
        let nearest = |choice: &Columns| self.column.clamp(*choice.start(), *choice.end());
        let mut columns: Vec<Column> = self.choices().iter().map(nearest).collect();
        // If it opens a block, the lines below show where that should be. Most slips are of a column or two.
        if !self.is_item {
            let telling = [self.below.first(), self.below.last()];
            columns.extend(telling.into_iter().flatten().map(|&(column, _)| column));
            columns.extend([-2, -1, 1, 2].map(|by| Column(self.column.0.saturating_add_signed(by).max(1))));
        }
        columns.retain(|&column| column != self.column);
        // The column of a block is likelier than one beside it.
        columns.sort_by_key(|column| (!self.blocks.contains(column), column.0.abs_diff(self.column.0), *column));
        columns.dedup();
        columns.into_iter().flat_map(|column| self.shifts_to(column)).collect()
    }

    /// The line alone; with those below it, up to one that is already in `column`; and with all that stand no further
    /// left.
    fn shifts_to(&self, column: Column) -> Vec<Shift> {
        let end_before = |is_last: &dyn Fn(Column) -> bool| {
            let moved = self.below.iter().take_while(|&&(own, _)| own >= self.column && !is_last(own));
            moved.last().map_or(self.end, |&(_, end)| end)
        };
        let mut ends = vec![self.end, end_before(&|own| own == column), end_before(&|_| false)];
        ends.dedup();
        let by = i64::from(column.0) - i64::from(self.column.0);
        ends.into_iter().map(|end| Shift { by, end }).collect()
    }

    /// Whether `shift` moves this line and no other.
    pub fn is_alone_in(&self, shift: Shift) -> bool {
        shift.end == self.end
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

/// The error for the next line, if the parse gets past its next failure once that line is in another column. `chosen`
/// is a shift that is known to help. It leaves the parse where it is.
pub(super) fn explain(trial: &mut Trial<'_, '_, '_>, chosen: Option<Shift>) -> Result<Option<Error>, Stop> {
    let before = trial.moment();
    let line = Line::next(trial)?;
    trial.follow(1)?;
    let failure = trial.scanner.cursor.offset;
    trial.go_back(before);

    let mut fitting: Vec<Columns> = Vec::new();
    let mut token = None;
    let mut choices = line.choices();
    // To a later line it may matter just where this one opens a block, so nothing is said there of whole ranges.
    choices.retain(|choice| failure <= line.end && !choice.contains(&line.column));
    for choice in choices {
        let Some(first_token) = token_if_it_fits(trial, &line, *choice.start(), failure)? else {
            continue;
        };
        token = Some(first_token);
        match fitting.last_mut() {
            Some(last) if last.end().0 + 1 == choice.start().0 => *last = *last.start()..=*choice.end(),
            _ => fitting.push(choice),
        }
    }
    if let Some(shift) = chosen {
        let column = Column((i64::from(line.column.0) + shift.by) as u32);
        if !fitting.iter().any(|columns| columns.contains(&column)) {
            fitting.push(column..=column);
        }
        trial.scanner.shift(shift);
        token = token.or(read_past(trial, line.start, line.start)?.first_token);
        trial.go_back(before);
    }
    let distance = |columns: &Columns| line.column.clamp(*columns.start(), *columns.end()).0.abs_diff(line.column.0);
    fitting.sort_by_key(distance);
    let note = fitting.first().and_then(|nearest| note_on_block(trial, nearest));
    Ok(token.map(|token| wrong_column(trial.scanner.cursor.text, token, line.column, &fitting).with_notes(note)))
}

/// The first token of `line`, if the line parses in `column`. It leaves the parse where it is.
fn token_if_it_fits(
    trial: &mut Trial<'_, '_, '_>,
    line: &Line,
    column: Column,
    failure: usize,
) -> Result<Option<Range<usize>>, Stop> {
    let before = trial.moment();
    for shift in line.shifts_to(column) {
        trial.scanner.shift(shift);
        let Reading { first_token, reach } = read_past(trial, line.start, failure)?;
        trial.go_back(before);
        // A line in the column of a block may well be in the right one, so it takes more to say that it is not.
        let enough = if line.blocks.contains(&line.column) {
            Reach::NextLine
        } else {
            Reach::EndOfLine
        };
        if reach >= enough {
            return Ok(first_token);
        }
    }
    Ok(None)
}

/// Says where the block starts whose column is `columns`, since it may be that line which has slipped.
fn note_on_block(trial: &Trial<'_, '_, '_>, columns: &Columns) -> Option<String> {
    let Trial { engine, scanner, .. } = trial;
    let is_open = |token: &StackedToken| engine.tables.terminals[token.terminal].role == TokenRole::OpensBlock;
    let mut starts = engine
        .stacked_tokens()
        .filter(is_open)
        .map(|open| engine.chart.spans[open.position].range().start);
    let column = (columns.start() == columns.end()).then_some(*columns.start())?;
    let start = starts.find(|&start| Ruler::default().column(scanner.cursor.text, start, &mut 0) == column)?;
    let Place { line, column } = scanner.cursor.lines().place(start);
    Some(format!("the block of that column starts at {line}:{column}"))
}

struct Reading {
    first_token: Option<Range<usize>>,
    reach: Reach,
}

/// How far a parse gets, from the line on which it had failed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    Within,
    EndOfLine,
    /// It takes the first token of the next line, or the end of the text, or many tokens of a long line.
    NextLine,
}

/// Parses on through the line whose first token is at `start`, and past `failure`.
fn read_past(trial: &mut Trial<'_, '_, '_>, start: usize, failure: usize) -> Result<Reading, Stop> {
    let Trial { engine, scanner, .. } = trial;
    let end_of_line = scanner.cursor.lines().around(failure).end;
    let mut first_token = None;
    let mut tokens_past_failure = 0;
    while tokens_past_failure < CONVINCING {
        match scanner.advance(engine) {
            Ok(true) => {}
            Ok(false) if scanner.cursor.end != End::Closed || engine.can_end(scanner.cursor.gap)? => break,
            Err(stop) if stop.is_fatal() => return Err(stop),
            Ok(false) | Err(_) => {
                let reach = if scanner.cursor.offset >= end_of_line {
                    Reach::EndOfLine
                } else {
                    Reach::Within
                };
                return Ok(Reading { first_token, reach });
            }
        }
        let token = engine.chart.spans.last().map_or(0..0, |span| span.range());
        if token.is_empty() {
            continue;
        }
        if token.start > end_of_line {
            break;
        }
        tokens_past_failure += u32::from(token.end > failure);
        first_token = first_token.or((token.start == start).then_some(token));
    }
    Ok(Reading { first_token, reach: Reach::NextLine })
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
