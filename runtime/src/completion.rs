//! What an editor can offer at a cursor.

use crate::bits::BitSet;
use crate::chart::TokenSpan;
use crate::engine::{Engine, Gap};
use crate::error::Error;
use crate::lexer::{End, Scanner};
use crate::limits::Limit;
use crate::lines::BREAKS;
use crate::recovery::recover;
use crate::tables::{Dfa, DfaState, ItemId, Lexicon, Tables, TerminalId};
use crate::terminal::Expected;
use std::collections::VecDeque;
use std::ops::Range;

/// What may stand at a place in a text. Made by [`Parser::complete_at`](crate::Parser::complete_at).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The bytes that an offer replaces: the word that the cursor is in or at the end of, or else none.
    pub replace: Range<usize>,
    /// The terminals that can stand there, and that can start with what is typed of that word.
    pub terminals: Vec<Expected>,
    /// The names of the rules that one of those would start there, the outermost first. They tell a type from a variable.
    pub rules: Vec<String>,
}

pub(crate) fn complete_at(engine: &mut Engine<'_>, text: &str, offset: usize) -> Result<Completion, Error> {
    let (tables, offset, beginning) = (engine.tables, text.floor_char_boundary(offset), engine.mark());
    let is_word = |character: char| match &tables.lexicon {
        Lexicon::Dfa(dfa) => dfa.word.contains(character),
        Lexicon::Words(_) => !character.is_whitespace(),
        Lexicon::Modal(_) | Lexicon::External => character.is_alphanumeric() || character == '_',
    };
    let (word, end) =
        (text[..offset].trim_end_matches(is_word).len(), text.len() - text[offset..].trim_start_matches(is_word).len());
    let nothing = Completion { replace: offset..offset, terminals: Vec::new(), rules: Vec::new() };
    // Only the whole text shows whether a string or comment is open at the cursor.
    recover(engine, &mut Scanner::for_prefix(text, End::Open))?;
    let spans = engine.chart.spans.iter().map(|span| span.range());
    let last = spans.take_while(|span| span.start < word).filter(|span| !span.is_empty()).last().unwrap_or_default();
    if is_inside_token(tables, text, if last.end > word { last.start } else { last.end }..word, offset) {
        return Ok(nothing);
    }
    let mut starts: Vec<usize> =
        start_of_literal(tables, text, word, offset).into_iter().chain([word, offset]).collect();
    starts.dedup();
    let mut errors_before_word = usize::MAX;
    for start in starts {
        engine.rewind(beginning);
        let mut scanner = Scanner::for_prefix(&text[..start], End::BeforeToken);
        let errors = recover(engine, &mut scanner)?.errors;
        let (gap, typed) = (scanner.cursor.gap, &text[start..offset]);
        let mut terminals = offers(engine, gap, typed).map_err(Error::limit)?;
        if terminals.is_empty() && text[engine.last_end()..start].contains(BREAKS) {
            terminals = offers_after_terminator(engine, gap, typed).map_err(Error::limit)?;
        }
        // A `+` that can stand there is a whole token, and not the start of `+=`.
        if word == offset
            && terminals.iter().any(|&terminal| tables.terminals[terminal].literal.as_deref() == Some(typed))
        {
            continue;
        }
        // A word that starts nothing may be a finished token, as each letter is in a grammar of characters.
        if !terminals.is_empty() && errors.len() <= errors_before_word {
            let rules = rules_started(engine, &terminals).map_err(Error::limit)?;
            return Ok(Completion {
                replace: start..if start < offset { end } else { offset },
                terminals: Expected::list(tables, &terminals),
                rules,
            });
        } else if start == word {
            errors_before_word = errors.len();
        }
    }
    Ok(nothing)
}

fn offers(engine: &mut Engine<'_>, gap: Gap, typed: &str) -> Result<Vec<TerminalId>, Limit> {
    let mut terminals = engine.expected(gap)?;
    terminals.retain(|&terminal| terminal != TerminalId::END && can_start(engine.tables, terminal, typed));
    Ok(terminals)
}

/// A `;` that the line before lacks shows only at the word that is being typed, so recovery has not met it.
fn offers_after_terminator(engine: &mut Engine<'_>, gap: Gap, typed: &str) -> Result<Vec<TerminalId>, Limit> {
    let (tables, mark, end) = (engine.tables, engine.mark(), engine.last_end());
    let mut terminators = engine.expected(gap)?;
    terminators.retain(|&terminal| matches!(tables.terminals[terminal].literal.as_deref(), Some(";" | "," | ".")));
    terminators.sort_by_key(|&terminal| std::cmp::Reverse(&tables.terminals[terminal].literal));
    for terminator in terminators {
        engine.push(terminator.alone(), TokenSpan::new(end..end))?;
        let terminals = offers(engine, gap, typed)?;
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
        text.get(start..offset).is_some_and(|typed| literals().any(|literal| is_part(typed, literal)))
    })
}

fn can_start(tables: &Tables, terminal: TerminalId, typed: &str) -> bool {
    let may_become = |dfa: &Dfa| {
        let mut with_own_matcher = dfa
            .programs
            .iter()
            .map(|program| program.owner)
            .chain(tables.functions.iter().map(|function| function.owner));
        let state = dfa
            .run(dfa.tight_start, typed, 0)
            .find(|&(end, _)| end == typed.len())
            .map_or(DfaState::DEAD, |(_, state)| state);
        tables.terminal_sets[dfa.accept(state).reachable].contains(terminal)
            || with_own_matcher.any(|owner| owner.terminal() == Some(terminal))
    };
    let starts = |literal: &str| literal.get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed));
    match &tables.lexicon {
        _ if typed.is_empty() => true,
        Lexicon::Dfa(dfa) => may_become(dfa),
        _ => tables.terminals[terminal].literal.as_deref().is_none_or(starts),
    }
}

/// Whether `offset` lies inside a string or comment that starts within `between`, which is lexed with no grammar.
fn is_inside_token(tables: &Tables, text: &str, between: Range<usize>, offset: usize) -> bool {
    let Some(dfa) = tables.lexicon.dfa() else { return false };
    let mut at = between.start;
    while at < between.end {
        let (mut longest, mut open) = (text.ceil_char_boundary(at + 1), None);
        for (end, state) in dfa.run(dfa.start, text, at).take_while(|&(end, _)| end <= offset) {
            longest = if dfa.accept(state).matches() { end } else { longest };
            open = Some(state).filter(|_| end == offset);
        }
        // The text of a template is a whole token at each letter, and what ends it may come anywhere.
        if open
            .is_some_and(|state| dfa.accept(state).patterns.is_none() && dfa.on_character(state, ' ') != DfaState::DEAD)
            && !text[at..].starts_with(char::is_whitespace)
        {
            return true;
        }
        at = longest;
    }
    false
}

fn rules_started(engine: &mut Engine<'_>, terminals: &[TerminalId]) -> Result<Vec<String>, Limit> {
    let (tables, mut names) = (engine.tables, Vec::new());
    let kernel = engine.probe(tables.any_lookahead())?;
    let mut rest: VecDeque<ItemId> =
        kernel.iter().flat_map(|&kernel| engine.cache.kernel_items(kernel).iter().copied()).collect();
    let (mut seen, offered) =
        (BitSet::new(tables.items.len()), BitSet::of(tables.terminals.len(), terminals.iter().copied()));
    while let Some(item) = rest.pop_front() {
        let is_new = item != ItemId::EMPTY && seen.insert(item);
        let Some(rule) = tables.items[item].head.as_rule().filter(|_| is_new) else { continue };
        let (rule, is_offered) = (&tables.rules[rule], |item| {
            tables.first(item).iter().any(|terminal| offered.contains(tables.plain(terminal)))
        });
        let (starts, definition) = (
            rule.productions.iter().map(|production| tables.productions[production].item),
            &tables.definitions[rule.definition],
        );
        if !definition.helper && !names.contains(&definition.name) && starts.clone().any(is_offered) {
            names.push(definition.name.clone());
        }
        rest.extend(starts.chain(rule.nullable.then_some(tables.items[item].tail)));
    }
    Ok(names)
}
