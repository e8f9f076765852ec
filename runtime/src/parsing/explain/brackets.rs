//! The bracket that is still open at an error.

use super::describe;
use crate::parsing::engine::Engine;
use crate::parsing::lexer::Cursor;
use crate::support::lines::Place;
use crate::tables::TerminalId;

/// The innermost open bracket, and where it starts.
fn open_bracket(engine: &Engine<'_>) -> Option<(TerminalId, usize)> {
    let mut closed = 0;
    let (terminal, position) = engine.stacked_terminals().find(|&(terminal, _)| {
        closed -= engine.tables.terminals[terminal].brackets();
        closed < 0
    })?;
    Some((terminal, engine.chart.spans[position].range().start))
}

/// A note that names the open bracket, if there is one and the text is at hand.
pub(crate) fn note_on_bracket(engine: &Engine<'_>, cursor: &Cursor<'_>) -> Option<String> {
    let (terminal, start) = open_bracket(engine).filter(|&(_, start)| start < cursor.text.len())?;
    let Place { line, column } = cursor.lines().place(start);
    Some(format!("the {} at {line}:{column} is still open", describe(engine.tables, terminal)))
}

/// Whether `offset` is on a later line than the open bracket, and no further indented.
pub(super) fn has_left_bracket(engine: &Engine<'_>, cursor: &Cursor<'_>, offset: usize) -> bool {
    open_bracket(engine).is_some_and(|(_, start)| {
        let [opened, here] = [start, offset].map(|offset| cursor.lines().indentation(offset));
        here != opened && here.len() <= opened.len()
    })
}
