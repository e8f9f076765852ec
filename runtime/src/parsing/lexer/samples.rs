//! Texts that each terminal matches, which tell terminals apart whatever they are called.

use crate::support::ids::IdVec;
use crate::tables::{Dfa, DfaState, Lexicon, Tables, TerminalId};
use std::collections::BTreeMap;

/// Texts are cut off after so many bytes, or a long literal would take memory for each of its prefixes.
const LONGEST_SAMPLE: usize = 64;

/// For each terminal, the least text that leads to each state in which it matches: shorter texts first, and then in the
/// order of their characters. Terminals that no automaton matches have none.
pub(crate) fn sample_texts(tables: &Tables) -> IdVec<TerminalId, Vec<String>> {
    let mut samples = IdVec::filled(Vec::new(), tables.terminals.len());
    let Some((dfa, starts)) = automaton(tables) else { return samples };
    for (text, state) in least_texts(dfa, &starts) {
        let accept = dfa.accept(state);
        for terminal in accept
            .literal
            .into_iter()
            .chain(accept.patterns)
            .flat_map(|token| tables.members(token))
        {
            samples[terminal].push(text.clone());
        }
    }
    samples
}

fn automaton(tables: &Tables) -> Option<(&Dfa, Vec<DfaState>)> {
    match &tables.lexicon {
        Lexicon::Contextual(dfa) | Lexicon::Indented(dfa, _) | Lexicon::Blocks(dfa, _) => {
            Some((dfa, vec![dfa.tight_start]))
        }
        Lexicon::Modal(modal) | Lexicon::Buffered(modal) => Some((&modal.dfa, modal.starts.to_vec())),
        Lexicon::Words(_) | Lexicon::External => None,
    }
}

/// Whether white space may well stand between two tokens. Some lexers pass over it with no skip.
pub(crate) fn parts_by_spaces(tables: &Tables) -> bool {
    !tables.skips.is_empty() || matches!(tables.lexicon, Lexicon::Words(_) | Lexicon::External)
}

/// `text` with another character that the lexer takes alike for each that a person would not type, such as the NUL that
/// is the least of `[^']`.
pub(crate) fn printable(tables: &Tables, text: &str) -> String {
    let Some((dfa, _)) = automaton(tables) else { return text.to_owned() };
    let alike = |character: char| {
        let mut typed = ('a'..='z').chain('!'..='~').chain([' ']);
        typed.find(|&other| character.is_control() && dfa.column_of(other) == dfa.column_of(character))
    };
    text.chars().map(|character| alike(character).unwrap_or(character)).collect()
}

/// The least text that ends the token which starts with `begun`, or with no `terminal` the skip.
pub(crate) fn closing_text(tables: &Tables, begun: &str, terminal: Option<TerminalId>) -> Option<String> {
    let (dfa, starts) = automaton(tables)?;
    let step = |state, character| {
        let mut next = dfa
            .outcomes(state)
            .into_iter()
            .map(|outcome| dfa.on_character(outcome, character));
        next.find(|&next| next != DfaState::DEAD)
    };
    let reached = Vec::from_iter(starts.iter().filter_map(|&start| begun.chars().try_fold(start, step)));
    let is_whole = |state| {
        let accept = dfa.accept(state);
        let mut matched = accept.patterns.into_iter().flat_map(|token| tables.members(token));
        terminal.map_or(accept.skip.is_some(), |terminal| matched.any(|one| one == terminal))
    };
    let (closing, _) = least_texts(dfa, &reached).into_iter().find(|&(_, state)| is_whole(state))?;
    Some(printable(tables, &closing)).filter(|closing| (1..LONGEST_SAMPLE).contains(&closing.len()))
}

/// Each terminal with a whole text that it matches, if one is known.
pub(crate) fn shortest_texts(tables: &Tables) -> impl Iterator<Item = (TerminalId, String)> {
    let samples = sample_texts(tables);
    let programs = match &tables.lexicon {
        Lexicon::Contextual(dfa) | Lexicon::Indented(dfa, _) | Lexicon::Blocks(dfa, _) => &dfa.programs[..],
        Lexicon::Modal(_) | Lexicon::Buffered(_) | Lexicon::Words(_) | Lexicon::External => &[],
    };
    tables.terminals.enumerate().filter_map(move |(id, terminal)| {
        let program = programs.iter().find(|program| program.owner.terminal() == Some(id));
        let of_automaton = samples[id].first().filter(|text| text.len() < LONGEST_SAMPLE);
        let text = terminal
            .literal
            .as_ref()
            .or(program.map_or(of_automaton, |program| program.sample.as_ref()))?;
        Some((id, text.clone()))
    })
}

/// Each state with the least text that leads to it, in the order of those texts. The search is breadth first.
fn least_texts(dfa: &Dfa, starts: &[DfaState]) -> Vec<(String, DfaState)> {
    let mut first_of_column = BTreeMap::new();
    for &(first, column) in &dfa.runs {
        if let Some(character) = char::from_u32(first) {
            first_of_column.entry(column).or_insert(character);
        }
    }
    let mut is_reached = vec![false; dfa.accepts.len()];
    let mut found = Vec::new();
    let mut level: Vec<(String, DfaState)> = starts.iter().map(|&start| (String::new(), start)).collect();
    while !level.is_empty() {
        level.sort_unstable();
        let first_new = found.len();
        for (text, state) in level.drain(..) {
            for outcome in dfa.outcomes(state) {
                if !std::mem::replace(&mut is_reached[dfa.number(outcome)], true) {
                    found.push((text.clone(), outcome));
                }
            }
        }
        for (text, state) in &found[first_new..] {
            for (&column, character) in &first_of_column {
                let next = dfa.on_column(*state, column);
                if next != DfaState::DEAD && !is_reached[dfa.number(next)] {
                    let longer = if text.len() < LONGEST_SAMPLE {
                        format!("{text}{character}")
                    } else {
                        text.clone()
                    };
                    level.push((longer, next));
                }
            }
        }
    }
    found
}
