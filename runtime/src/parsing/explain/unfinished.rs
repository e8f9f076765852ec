//! The words for a token or comment that starts well, and is not finished.

use super::describe;
use crate::common::chart::Position;
use crate::common::error::excerpt::printable;
use crate::common::error::{Error, ErrorKind};
use crate::common::terminal::Expected;
use crate::parsing::engine::{Engine, Gap};
use crate::parsing::lexer::{Cursor, Malformed, Scanner};
use crate::support::boundaries::Boundaries;
use crate::support::limits::Limit;
use crate::support::lines::Place;
use crate::tables::{Tables, TerminalId};
use std::sync::Arc;

/// The most tokens that the opening of a comment is taken for, as `<!--` may be.
const LONGEST_OPENING: usize = 4;

/// The error for a comment with no end, if the last tokens were made of its opening. `/*` is then a `/` and an error.
pub(super) fn comment_left_open(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>) -> Result<Option<Error>, Limit> {
    let Cursor { text, offset, .. } = scanner.cursor;
    let mut start = offset;
    for position in (0..engine.position().0).rev().take(LONGEST_OPENING).map(Position) {
        let span = engine.chart.spans[position].range();
        if span.end != start || span.is_empty() {
            break;
        }
        start = span.start;
        let open = scanner.open_at_end(engine, text, start, Gap::SPACED)?;
        if open.is_some_and(|begun| begun.may_be_skip && !begun.is_whole) {
            let error = Error::new(ErrorKind::Incomplete, "this comment is never closed");
            return Ok(Some(error.spanning(start..text.ceil_boundary(offset + 1))));
        }
    }
    Ok(None)
}

/// The error at the place where a token goes wrong.
pub(super) fn malformed_token(
    tables: &Arc<Tables>,
    cursor: &Cursor<'_>,
    Malformed { start, terminals, fault }: &Malformed,
    expected: &[TerminalId],
) -> Error {
    let wrong = &cursor.text[fault.clone()];
    let shown = if wrong.contains(char::is_whitespace) {
        format!("{wrong:?}")
    } else {
        format!("`{}`", printable(wrong))
    };
    let Place { line, column } = cursor.lines().place(*start);
    let message = format!("unexpected {shown} in {}", describe(tables, terminals[0]));
    let error = Error::new(ErrorKind::Syntax, message).spanning(fault.clone());
    let error = error.with_notes([format!("it starts at {line}:{column}")]);
    error.with_tokens(Expected::list(tables, expected), Some(wrong.to_owned()))
}
