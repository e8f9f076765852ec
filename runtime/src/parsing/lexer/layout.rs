//! What the two sources of layout have in common: tokens that are made of white space, and brackets that hide lines.

use super::cursor::{Cursor, End};
use super::source::{Found, Stop};
use crate::common::cache::FactsId;
use crate::common::chart::TokenSpan;
use crate::parsing::engine::{Engine, Gap};
use crate::support::limits::Limit;
use crate::tables::{Layout, Tables, TerminalId};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bracket {
    Opening,
    Closing,
}

/// The brackets in `terminal`, if it is a literal.
#[inline(always)]
pub(super) fn brackets(tables: &Tables, terminal: TerminalId) -> impl Iterator<Item = Bracket> {
    let bytes = tables.terminals[terminal].literal.iter().flat_map(|literal| literal.bytes());
    bytes.filter_map(|byte| match byte {
        b'(' | b'[' | b'{' => Some(Bracket::Opening),
        b')' | b']' | b'}' => Some(Bracket::Closing),
        _ => None,
    })
}

/// The terminal whose brackets count for the last token, which is `text[span]`. That token may be several terminals,
/// but only a literal with its own text has brackets.
#[inline(always)]
pub(super) fn with_brackets(
    engine: &Engine<'_>,
    layout: &Layout,
    text: &str,
    span: Range<usize>,
) -> Option<TerminalId> {
    if !text[span.start..].starts_with(|first| layout.bracket_starts.contains(first)) {
        return None;
    }
    let is_own = |&terminal: &TerminalId| {
        let literal = engine.tables.terminals[terminal].literal.as_ref();
        literal.is_some_and(|own| own.eq_ignore_ascii_case(&text[span.clone()]))
    };
    match engine.cache.token_of(engine.state).terminals[..] {
        [only] => Some(only),
        ref several => several.iter().copied().find(is_own),
    }
}

/// Gives the engine a token of the layout, which needs to touch nothing.
#[inline(always)]
pub(super) fn push(
    cursor: &mut Cursor<'_>,
    engine: &mut Engine<'_>,
    terminal: TerminalId,
    span: Range<usize>,
) -> Result<bool, Limit> {
    let gap = Gap { facts: cursor.gap.facts, ..Gap::SPACED };
    let is_taken = engine.push_only_choice(gap, terminal.alone(), TokenSpan::new(span))?;
    if is_taken {
        cursor.gap.facts = FactsId::NONE;
    }
    Ok(is_taken)
}

/// The same, with the stop for a refusal.
#[inline(always)]
pub(super) fn offer(
    cursor: &mut Cursor<'_>,
    engine: &mut Engine<'_>,
    terminal: TerminalId,
    span: Range<usize>,
) -> Result<(), Stop> {
    if push(cursor, engine, terminal, span.clone())? {
        return Ok(());
    }
    if cursor.is_at_end() && cursor.end == End::Closed {
        return Err(Stop::Ended);
    }
    let shown = if span.is_empty() {
        cursor.offset..cursor.offset
    } else {
        span
    };
    Err(Stop::Refused(Box::new(Found::token(terminal, shown))))
}
