//! What an editor can offer at a cursor.

mod inside;
mod slot;

pub use slot::Slot;

use crate::common::chart::TokenSpan;
use crate::common::error::Error;
use crate::common::record::PieceKind;
use crate::common::terminal::Expected;
use crate::parsing::engine::{Engine, Gap, Inner};
use crate::parsing::explain::explain_stop;
use crate::parsing::lexer::{End, Lexer, Scanner};
use crate::parsing::recovery::{MadeRepair, Mended, TerminalTraits, recover};
use crate::support::bits::BitSet;
use crate::support::boundaries::Boundaries;
use crate::support::limits::Limit;
use crate::support::lines::BREAKS;
use crate::tables::{Tables, TerminalId, TokenRole};
use inside::is_in_string_or_comment;
use std::ops::Range;
use std::sync::OnceLock;

/// What may stand at a place in a text. Made by [`Parser::complete_at`](crate::Parser::complete_at).
///
/// ```
/// tailwood::grammar! { mod lets; skip " "; Let = "let" r"[a-z]+" ":" ty:Type; Type = "int" | "text"; }
///
/// let completion = lets::parser().complete_at("let a: i", 8).unwrap();
/// assert_eq!(completion.terminals[0].literal(), Some("int"));
/// assert!(completion.slots.iter().any(|slot| slot.field.as_deref() == Some("ty")));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The bytes that an offer replaces: the word that the cursor is in or at the end of, or else none.
    pub replace: Range<usize>,
    /// The terminals that can stand there, and that can start with what is typed of that word.
    pub terminals: Vec<Expected>,
    /// The names of the rules that one of those would start there, the outermost first. They tell a type from a
    /// variable.
    pub rules: Vec<String>,
    /// Each place in a tree that one of those would take or start.
    pub slots: Vec<Slot>,
}

/// The `known` repairs are those that recovery has made in `text`, if it has run. They spare the search at each error.
pub(crate) fn complete_at(
    engine: &mut Engine<'_>,
    lexer: Lexer,
    traits: &OnceLock<TerminalTraits>,
    text: &str,
    offset: usize,
    known: &[MadeRepair],
) -> Result<Completion, Error> {
    let tables = engine.tables;
    let offset = text.floor_boundary(offset);
    let beginning = engine.mark();
    let nothing = Completion {
        replace: offset..offset,
        terminals: Vec::new(),
        rules: Vec::new(),
        slots: Vec::new(),
    };
    // Only the whole text shows whether a string or comment is open at the cursor.
    let (word, repairs) = lexer.with_scanner(tables, text, End::Open, |scanner| {
        let Mended { record, repairs, .. } = recover(engine, scanner, traits, known)?;
        let is_word = |character| scanner.is_word(character);
        let start = text[..offset].trim_end_matches(is_word).len();
        let end = text.len() - text[offset..].trim_start_matches(is_word).len();
        match is_in_string_or_comment(engine, scanner, &record, start, offset) {
            Ok(is_inside) => Ok(((!is_inside).then_some(start..end), repairs)),
            Err(stop) => Err(explain_stop(engine, scanner, stop)),
        }
    })?;
    let Some(word) = word else { return Ok(nothing) };
    let mut starts = Vec::from_iter(start_of_literal(tables, text, word.start, offset));
    starts.extend([word.start, offset]);
    starts.dedup();
    let mut errors_before_word = usize::MAX;
    for start in starts {
        engine.rewind(beginning);
        let typed = &text[start..offset];
        let (errors, (terminals, rules, mut filled)) =
            lexer.with_scanner(tables, &text[..start], End::BeforeToken, |scanner| {
                let Mended { errors, record, .. } = recover(engine, scanner, traits, &repairs)?;
                // What follows a word that had to be left out would be joined to it.
                if record
                    .overlapping(word.start..start)
                    .any(|piece| piece.kind == PieceKind::Deleted)
                {
                    return Ok((usize::MAX, Default::default()));
                }
                let terminals = offers(engine, scanner, typed).map_err(Error::limit)?;
                let mut rules = Vec::new();
                let mut filled = Vec::new();
                let visited = scanner.visit_places(engine, &mut |engine, _| {
                    filled.extend(engine.slots(&terminals)?);
                    add_rules_started(engine, &terminals, &mut rules)
                });
                visited.map_err(Error::limit)?;
                Ok::<_, Error>((errors.len(), (terminals, rules, filled)))
            })?;
        // A `+` that can stand there is a whole token, and not the start of `+=`.
        let is_typed = |&terminal: &TerminalId| tables.terminals[terminal].literal.as_deref() == Some(typed);
        if word.start == offset && terminals.iter().any(is_typed) {
            continue;
        }
        // A word that starts nothing may be a finished token, as each letter is in a grammar of characters.
        if !terminals.is_empty() && errors <= errors_before_word {
            let end = if start < offset { word.end } else { offset };
            filled.sort_unstable();
            filled.dedup();
            return Ok(Completion {
                replace: start..end,
                terminals: Expected::list(tables, &terminals),
                rules,
                slots: filled.into_iter().map(|filled| Slot::new(tables, filled)).collect(),
            });
        } else if start == word.start {
            errors_before_word = errors;
        }
    }
    Ok(nothing)
}

/// The terminals that can follow the scanner's text, and can start with what is `typed` after it.
fn offers(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>, typed: &str) -> Result<Vec<TerminalId>, Limit> {
    let terminals = fitting(engine, scanner, typed)?;
    if terminals.is_empty() && scanner.cursor.text[engine.last_end()..].contains(BREAKS) {
        return offers_after_terminator(engine, scanner, typed);
    }
    Ok(terminals)
}

fn fitting(engine: &mut Engine<'_>, scanner: &mut Scanner<'_>, typed: &str) -> Result<Vec<TerminalId>, Limit> {
    let mut terminals = scanner.expected(engine)?;
    let roles = &engine.tables.terminals;
    terminals.retain(|&terminal| terminal != TerminalId::END && roles[terminal].role != TokenRole::StartsItem);
    if !typed.is_empty() {
        let possible = scanner.starting_with(engine, typed)?;
        terminals.retain(|&terminal| possible.contains(terminal));
    }
    Ok(terminals)
}

/// A `;` that the line before lacks shows only at the word that is being typed, so recovery has not met it.
fn offers_after_terminator(
    engine: &mut Engine<'_>,
    scanner: &mut Scanner<'_>,
    typed: &str,
) -> Result<Vec<TerminalId>, Limit> {
    let tables = engine.tables;
    let mark = engine.mark();
    let end = engine.last_end();
    let mut terminators = engine.expected(scanner.cursor.gap)?;
    terminators.retain(|&terminal| matches!(tables.terminals[terminal].literal.as_deref(), Some(";" | "," | ".")));
    terminators.sort_by_key(|&terminal| std::cmp::Reverse(&tables.terminals[terminal].literal));
    for terminator in terminators {
        engine.push_only_choice(Gap::SPACED, terminator.alone(), TokenSpan::new(end..end))?;
        let terminals = fitting(engine, scanner, typed)?;
        if !terminals.is_empty() {
            return Ok(terminals);
        }
        engine.rewind(mark);
    }
    Ok(Vec::new())
}

/// Where a literal like `@import` or `==` starts, of which the text has a part up to `offset`.
fn start_of_literal(tables: &Tables, text: &str, word: usize, offset: usize) -> Option<usize> {
    let literals = || tables.terminals.iter().filter_map(|terminal| terminal.literal.as_deref());
    let longest = literals().map(str::len).max()?;
    (offset.saturating_sub(longest)..word).find(|&start| {
        let is_part = |typed: &str, literal: &str| literal.starts_with(typed) && (word < offset || literal != typed);
        text.get(start..offset)
            .is_some_and(|typed| literals().any(|literal| is_part(typed, literal)))
    })
}

/// Adds to `names` the rules that one of `terminals` would start where the engine stands.
fn add_rules_started(engine: &mut Engine<'_>, terminals: &[TerminalId], names: &mut Vec<String>) -> Result<(), Limit> {
    let tables = engine.tables;
    let offered = BitSet::of(tables.terminals.len(), terminals.iter().copied());
    let is_offered = |item| {
        tables
            .first(item)
            .iter()
            .any(|terminal| offered.contains(tables.plain(terminal)))
    };
    engine.walk_predicted(|rule| {
        let definition = &tables.definitions[tables.rules[rule].definition];
        if !definition.helper && !names.contains(&definition.name) && tables.valid_right_sides(rule).any(is_offered) {
            names.push(definition.name.clone());
        }
        Inner::Visit
    })
}
