//! The words of a syntax error.

mod brackets;
mod unfinished;
mod wanted;

pub(crate) use brackets::note_on_bracket;
pub(crate) use wanted::described_rules;

use crate::common::cache::FactsId;
use crate::common::error::excerpt::quoted_briefly;
use crate::common::error::{Error, ErrorKind};
use crate::common::terminal::Expected;
use crate::parsing::engine::{Engine, Gap, Spacing};
use crate::parsing::lexer::automata::folded;
use crate::parsing::lexer::{Cursor, Found, MOST_IN_ROW, Scanner, Stop};
use crate::support::boundaries::Boundaries;
use crate::support::limits::Limit;
use crate::tables::{Alternative, Fact, Tables, TerminalId, TokenRole};
use unfinished::{comment_left_open, malformed_token};
use wanted::wanted;

/// The error for a scanner that stopped.
#[cold]
pub(crate) fn explain_stop(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>, stop: Stop) -> Error {
    unplaced_error(engine, scanner, stop).placed(scanner.cursor.text)
}

/// The same with only its span, since many errors are best given their lines in one pass.
pub(crate) fn unplaced_error(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>, stop: Stop) -> Error {
    let offset = scanner.cursor.offset;
    let explained = match stop {
        Stop::Limit(limit) => return Error::limit(limit).spanning(offset..offset),
        Stop::Faulty(fault) => return Error::new(ErrorKind::Syntax, fault.cause).spanning(fault.span),
        Stop::Misused(fault) => return Error::new(ErrorKind::Usage, fault.cause).spanning(fault.span),
        Stop::BadMatch(index) => {
            let name = &engine.tables.functions[index].name;
            let message = format!("`{name}` gave a length that is past the end of the text or inside a character");
            return Error::new(ErrorKind::Usage, message).spanning(offset..offset);
        }
        Stop::Endless(index) => {
            let name = &engine.tables.functions[index].name;
            let message = format!("`{name}` gave an empty token after {MOST_IN_ROW} such tokens in a row");
            let error = Error::new(ErrorKind::Usage, message).spanning(offset..offset);
            return error
                .with_note("to stop, it can look at the tokens before it, or at a state that its effect changes");
        }
        Stop::Ended => refusal(engine, scanner, None),
        Stop::Refused(found) => refusal(engine, scanner, Some(&found)),
        Stop::Stuck => stuck(engine, scanner),
    };
    match explained {
        Ok(error) => {
            let expected: Vec<TerminalId> = error.expected().iter().map(Expected::id).collect();
            let notes = scanner.notes(engine.tables, &expected);
            error
                .with_notes(notes)
                .with_notes(note_on_bytes(engine.tables, &scanner.cursor))
        }
        Err(stop) => unplaced_error(engine, scanner, stop),
    }
}

fn note_on_bytes(tables: &Tables, cursor: &Cursor<'_>) -> Option<String> {
    let so_far = &cursor.text[..cursor.text.ceil_boundary(cursor.offset + 1)];
    // A character taken for a first byte goes wrong within the three that should follow it.
    let wide = so_far
        .chars()
        .rev()
        .take(4)
        .find(|character| tables.is_of_bytes && !character.is_ascii())?;
    Some(format!(
        "the grammar describes bytes (its values end at %xFF), but text is matched by code points: `{}` is U+{:04X}, not \
         its {} bytes of UTF-8",
        wide.escape_debug(),
        u32::from(wide),
        wide.len_utf8()
    ))
}

fn refusal(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>, found: Option<&Found>) -> Result<Error, Stop> {
    let expected = scanner.expected(engine)?;
    Ok(syntax_error(engine, &scanner.cursor, found, &expected)?)
}

fn stuck(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>) -> Result<Error, Stop> {
    let Cursor { text, offset, gap, .. } = scanner.cursor;
    let expected = scanner.expected(engine)?;
    let may_skip = engine.may_skip(gap)?;
    let ends_inside = scanner.open_at_end(engine, text, offset, gap)?.is_some_and(|begun| {
        let is_expected = begun.terminals.iter().any(|terminal| expected.contains(terminal));
        !begun.is_whole && (is_expected || may_skip && begun.may_be_skip)
    });
    if ends_inside {
        let span = offset..text.len();
        let wanted = wanted(engine, &expected, &[])?;
        let message = format!(
            "the input ends in the middle of {}; {wanted}",
            quoted_briefly(&text[span.clone()])
        );
        let error = Error::new(ErrorKind::Incomplete, message).spanning(span);
        return Ok(error.with_tokens(Expected::list(engine.tables, &expected), None));
    }
    if let Some(error) = comment_left_open(engine, scanner)? {
        return Ok(error.with_tokens(Expected::list(engine.tables, &expected), None));
    }
    let mut found = scanner.peek(engine)?;
    if let Some(malformed) = scanner.malformed(engine, &found, &expected)? {
        return Ok(malformed_token(engine.tables, &scanner.cursor, &malformed, &expected));
    }
    // A keyword that runs on into a word was not found, though a pattern may match just its letters.
    let is_spelt = |&terminal: &TerminalId| {
        let literal = engine.tables.terminals[terminal].literal.as_ref();
        literal.is_some_and(|literal| lower_case(literal).eq(lower_case(&text[found.span.clone()])))
    };
    if expected.iter().any(is_spelt) {
        found.span.end = text.len() - text[found.span.end..].trim_start_matches(|next| scanner.is_word(next)).len();
    }
    let unclosed = scanner
        .unclosed(engine)?
        .filter(|_| found.span.end <= scanner.cursor.lines().around(offset).end);
    let note = unclosed.map(|_| "this starts something that its line does not close".to_owned());
    Ok(syntax_error(engine, &scanner.cursor, Some(&found), &expected)?.with_notes(note))
}

/// The error for a token, or an end of the input, that the engine refused.
pub(crate) fn syntax_error(
    engine: &mut Engine<'_>,
    cursor: &Cursor<'_>,
    found: Option<&Found>,
    expected: &[TerminalId],
) -> Result<Error, Limit> {
    let Cursor { text, gap, .. } = *cursor;
    let tables = engine.tables;
    if let Some(error) = forbidden_skip(engine, cursor, found)? {
        return Ok(error.with_tokens(
            Expected::list(tables, expected),
            found.map(|found| spelling(text, found).into()),
        ));
    }
    let named = [expected, &helpful_skips(engine, gap, found, expected)?].concat();
    let wanted = wanted(engine, &named, found.map_or(&[], |found| &found.terminals))?;
    let on_predicates = notes_on_predicates(engine, gap, terminals_of(found))?;
    let Some(found) = found else {
        let error = Error::new(ErrorKind::Incomplete, format!("the input ends too early; {wanted}"));
        return Ok(error
            .spanning(engine.last_end()..engine.last_end())
            .with_notes(note_on_bracket(engine, cursor))
            .with_notes(on_predicates)
            .with_tokens(Expected::list(engine.tables, expected), None));
    };
    let spelling = spelling(text, found);
    let is_layout = |&terminal: &TerminalId| tables.terminals[terminal].role != TokenRole::Text;
    let shown = match found.terminals.first() {
        Some(terminal) if spelling.is_empty() || is_layout(terminal) => describe(tables, *terminal).to_owned(),
        _ => quoted_briefly(spelling),
    };
    let is_ruled_out = expected.is_empty() && !on_predicates.is_empty();
    let mut notes = on_predicates;
    let starts_item = |&terminal: &TerminalId| tables.terminals[terminal].role == TokenRole::StartsItem;
    if found.terminals.iter().any(starts_item) {
        notes.push(
            "the item before this line is not finished; a line goes on with it only if it is indented further"
                .to_owned(),
        );
    }
    if let Some(&reserved) = found.vetoed.iter().find(|terminal| expected.contains(terminal)) {
        notes.push(format!(
            "{shown} is a reserved word, so it cannot be {}",
            describe(tables, reserved)
        ));
    }
    let touching = Gap { spacing: Spacing::Touching, ..gap };
    if tables.has_tight()
        && gap.spacing == Spacing::Spaced
        && engine
            .expected(touching)?
            .iter()
            .any(|terminal| found.terminals.contains(terminal))
    {
        notes.push(format!("{shown} can come here only with nothing skipped before it"));
    }
    let only_forbidden = |&terminal: &TerminalId| {
        tables.terminals[terminal].is_forbidden && tables.terminals[terminal].items.iter().len() == 0
    };
    if found.terminals.iter().any(only_forbidden) {
        notes.push(format!("the grammar has {shown} only after a `!`, to forbid it"));
    }
    let closes_bracket = found
        .terminals
        .iter()
        .any(|&terminal| tables.terminals[terminal].brackets() < 0);
    let may_close = expected.iter().any(|&terminal| tables.terminals[terminal].brackets() < 0);
    if may_close && (closes_bracket || brackets::has_left_bracket(engine, cursor, found.span.start)) {
        notes.extend(note_on_bracket(engine, cursor));
    }
    let message = match engine.nonassoc_before(&found.terminals)? {
        Some(alternative) => {
            notes.push(wanted);
            let own = &tables.alternatives[alternative];
            let shares_label = |other: &Alternative| {
                (other.definition, other.variant) == (own.definition, own.variant) && other.index != own.index
            };
            let is_shared = tables.alternatives.iter().any(shares_label);
            let title = if is_shared {
                "it".to_owned()
            } else {
                format!("`{}`", tables.title(alternative))
            };
            format!("{shown} cannot be chained: {title} is non-associative, so one side needs parentheses")
        }
        None if is_ruled_out => format!("{shown} is not allowed here"),
        None => format!("{wanted}, found {shown}"),
    };
    let error = Error::new(ErrorKind::Syntax, message)
        .spanning(found.span.clone())
        .with_notes(notes);
    Ok(error.with_tokens(Expected::list(engine.tables, expected), Some(spelling.to_owned())))
}

/// Names each predicate that refuses one of the `found` terminals.
fn notes_on_predicates(engine: &mut Engine<'_>, gap: Gap, found: &[TerminalId]) -> Result<Vec<String>, Limit> {
    let mut notes = Vec::new();
    for &terminal in found {
        for (predicate, answer) in engine.refusing_predicates(gap, terminal)? {
            let name = &engine.tables.hooks[predicate].name;
            notes.push(format!(
                "{} could come here if `{name}` were not {answer}",
                describe(engine.tables, terminal)
            ));
        }
    }
    Ok(notes)
}

fn spelling<'s>(text: &'s str, found: &Found) -> &'s str {
    text.get(found.span.clone()).unwrap_or_default()
}

/// The terminals, such as a line break, that would let `found` come if their text were skipped before it. If no token
/// is `expected` as things are, those after which any could come.
fn helpful_skips(
    engine: &mut Engine<'_>,
    gap: Gap,
    found: Option<&Found>,
    expected: &[TerminalId],
) -> Result<Vec<TerminalId>, Limit> {
    let mut helpful = Vec::new();
    for skipped in engine.tables.skippable() {
        let after = engine.with_fact(Gap { spacing: Spacing::Spaced, ..gap }, Fact::Saw(skipped));
        let then = engine.expected(after)?;
        if terminals_of(found).iter().any(|next| then.contains(next)) || expected.is_empty() && !then.is_empty() {
            helpful.push(skipped);
        }
    }
    Ok(helpful)
}

fn terminals_of(found: Option<&Found>) -> &[TerminalId] {
    found.map_or(&[TerminalId::END], |found| &found.terminals)
}

/// The error for skipped text that a condition forbids, if `found` could have come without it, or nothing can come with
/// it.
fn forbidden_skip(engine: &mut Engine<'_>, cursor: &Cursor<'_>, found: Option<&Found>) -> Result<Option<Error>, Limit> {
    let tables = engine.tables;
    // The facts are sorted, and a terminal is the better name.
    let skipped = match engine.facts(cursor.gap).first() {
        Some(&Fact::Saw(terminal)) => describe(tables, tables.plain(terminal)).to_owned(),
        Some(Fact::Skipped(_)) => quoted_briefly(cursor.text.get(engine.last_end()..cursor.offset).unwrap_or_default()),
        _ => return Ok(None),
    };
    let expected = engine.expected(Gap { facts: FactsId::NONE, ..cursor.gap })?;
    let next = terminals_of(found);
    if !next.iter().any(|terminal| expected.contains(terminal)) && !engine.expected(cursor.gap)?.is_empty() {
        return Ok(None);
    }
    let span = found.map_or(engine.last_end()..engine.last_end(), |found| found.span.clone());
    let before = found.map_or(describe(tables, TerminalId::END).to_owned(), |found| {
        quoted_briefly(spelling(cursor.text, found))
    });
    let kind = if found.is_some() {
        ErrorKind::Syntax
    } else {
        ErrorKind::Incomplete
    };
    let error = Error::new(kind, format!("{skipped} is not allowed here, before {before}")).spanning(span);
    Ok(Some(error.with_notes([wanted(engine, &expected, &[])?])))
}

pub(crate) fn describe(tables: &Tables, terminal: TerminalId) -> &str {
    let terminal = &tables.terminals[terminal];
    terminal.description.as_ref().unwrap_or(&terminal.name)
}

/// `str::to_lowercase` would link the tables for a final sigma into every program.
fn lower_case(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(folded)
}
