//! The traps among the operators and brackets of Tailwood's own lexer.

use super::traps::{Contexts, Suspect, Trap};
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::{Dfa, Tables, TerminalId};

pub(super) fn traps(tables: &Tables, dfa: &Dfa, contexts: &dyn Contexts) -> Vec<Trap> {
    let is_sign = |text: &&str| !text.contains(|character: char| character.is_alphanumeric() || character == '_');
    let plain = tables.terminals.enumerate().filter(|&(id, _)| !tables.is_tight(id));
    let signs: Vec<(TerminalId, &str)> = plain
        .filter_map(|(id, terminal)| Some((id, terminal.literal.as_deref().filter(is_sign)?)))
        .collect();
    let mut traps = literals_that_take_two(tables, &signs, contexts);
    if !tables.skips.is_empty() {
        let keywords = signs.iter().filter(|(_, text)| text.ends_with(|last| dfa.word.contains(last)));
        traps.extend(
            keywords.filter_map(|&(sign, _)| Some(Trap::OperatorIsKeyword(sign, word_after(tables, dfa, sign)?))),
        );
    }
    traps
}

fn literals_that_take_two(tables: &Tables, signs: &[(TerminalId, &str)], contexts: &dyn Contexts) -> Vec<Trap> {
    let by_text: FxHashMap<&str, TerminalId> = signs.iter().map(|&(id, text)| (text, id)).collect();
    let mut suspects = Vec::new();
    for &(long, text) in signs {
        let pair = |(at, _)| Some([*by_text.get(&text[..at])?, *by_text.get(&text[at..])?]);
        suspects.extend(text.char_indices().skip(1).filter_map(pair).map(|pair| Suspect { long, pair }));
    }
    // Between an operator and a prefix, as in `a--b` or `a&&b`, people expect the longest match.
    let is_prefix = |terminal: TerminalId| {
        tables.terminals[terminal]
            .items
            .iter()
            .any(|item| !tables.whole.of(item).is_empty())
    };
    let is_bracket = |terminal: TerminalId| tables.terminals[terminal].brackets() != 0;
    let operators = tables.operators();
    suspects.retain(|&Suspect { long, pair: [first, second] }| {
        is_bracket(long) || !operators.contains(first) || !is_prefix(second)
    });
    if !suspects.is_empty() {
        suspects = contexts.rivals_of_pairs(suspects);
    }
    suspects
        .into_iter()
        .map(|Suspect { long, pair }| Trap::LiteralTakesTwo(long, pair))
        .collect()
}

/// A pattern that may follow `sign`, and may start with a letter or a digit.
fn word_after(tables: &Tables, dfa: &Dfa, sign: TerminalId) -> Option<TerminalId> {
    let starts = dfa
        .outcomes(dfa.start)
        .into_iter()
        .flat_map(|start| ['a', 'A', '1'].map(|first| dfa.on_character(start, first)));
    let states: Vec<_> = starts.flat_map(|state| dfa.outcomes(state)).collect();
    let is_word = |&terminal: &TerminalId| {
        let starts_it = |&state| tables.terminal_sets[dfa.accept(state).reachable].contains(terminal);
        tables.terminals[terminal].literal.is_none() && states.iter().any(starts_it)
    };
    let items = tables.terminals[sign].items.iter().map(|item| &tables.items[item]);
    let sets = items
        .flat_map(|item| [Some(item.tail_first), item.tail_nullable.then_some(item.follow)])
        .flatten();
    sets.flat_map(|set| tables.terminal_sets[set].iter()).find(is_word)
}
