//! The bracket that is still open at an error.

use super::describe;
use crate::parsing::engine::{Engine, StackedToken};
use crate::parsing::lexer::Cursor;
use crate::support::lines::Place;

/// The innermost open bracket.
fn open_bracket(engine: &Engine<'_>) -> Option<StackedToken> {
    let mut closed = 0;
    for token in engine.stacked_tokens() {
        closed -= engine.tables.terminals[token.terminal].brackets();
        if closed < 0 {
            return Some(token);
        }
    }
    None
}

/// A note that names the open bracket, if there is one and the text is at hand.
pub(crate) fn note_on_bracket(engine: &Engine<'_>, cursor: &Cursor<'_>) -> Option<String> {
    let bracket = open_bracket(engine)?;
    let start = engine.chart.spans[bracket.position].range().start;
    if start >= cursor.text.len() {
        return None;
    }
    let Place { line, column } = cursor.lines().place(start);
    Some(format!(
        "the {} at {line}:{column} is still open",
        describe(engine.tables, bracket.terminal)
    ))
}

/// Whether `offset` is on a later line than the open bracket, and no further indented.
pub(super) fn has_left_bracket(engine: &Engine<'_>, cursor: &Cursor<'_>, offset: usize) -> bool {
    let Some(bracket) = open_bracket(engine) else { return false };
    let opened = cursor.lines().indentation(engine.chart.spans[bracket.position].range().start);
    let here = cursor.lines().indentation(offset);
    here != opened && here.len() <= opened.len()
}
