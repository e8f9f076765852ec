//! The empty tokens of scan functions, which come before all others.

use super::cursor::Cursor;
use super::source::Stop;
use crate::common::cache::FactsId;
use crate::common::chart::TokenSpan;
use crate::parsing::engine::{Engine, Gap};
use crate::tables::Matcher;

/// More empty tokens in a row than this are taken for a function that would never stop.
pub(crate) const MOST_IN_ROW: u32 = 32;

/// Gives the engine an empty token after `gap`, if a scan function finds one at the cursor and the grammar accepts it.
/// Of several, it is the one that was declared first.
#[inline(always)]
pub(super) fn take_empty(cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, gap: Gap) -> Result<bool, Stop> {
    for index in engine.functions_to_call() {
        let function = &engine.tables.functions[index];
        let (Some(hook), Some(terminal)) = (function.scan, function.owner.terminal()) else {
            continue;
        };
        if engine.call(Matcher::Scan(hook), cursor.text, cursor.offset) != Ok(Some(0)) {
            continue;
        }
        let in_row = engine.script.as_ref().map_or(0, |script| script.empty_in_row(cursor.offset));
        if in_row == MOST_IN_ROW {
            if engine.accepts_after(gap, terminal)? {
                return Err(Stop::Endless(index));
            }
        } else if engine.push_after(gap, terminal.alone(), TokenSpan::new(cursor.offset..cursor.offset))? {
            if let Some(script) = &mut engine.script {
                script.note_empty(in_row + 1);
            }
            // It has no text, so what was skipped before it still parts the next token from the last.
            cursor.gap.facts = FactsId::NONE;
            return Ok(true);
        }
    }
    Ok(false)
}
