//! The text between tokens, piece by piece.

use crate::parsed::Shared;
use crate::tables::Lexicon;

/// Splits `gap` as the skips of the grammar match it. Text that recovery deleted stays in one piece.
pub(crate) fn pieces<'a>(shared: &Shared, text: &'a str, gap: std::ops::Range<usize>) -> Vec<&'a str> {
    let tables = &shared.store.tables;
    let skip_at = |at: usize| {
        let rest = &text[at..];
        let matched = match &tables.lexicon {
            Lexicon::Dfa(dfa) => dfa.longest_skip(rest),
            _ => Some(rest.len() - rest.trim_start().len()),
        };
        let skips = tables.functions.iter().zip(&shared.matchers).filter(|(function, _)| function.terminal.is_none());
        let len = skips.filter_map(|(_, matcher)| matcher(rest)).chain(matched).max()?;
        (len > 0 && rest.is_char_boundary(len)).then(|| gap.end.min(at + len))
    };
    let mut pieces = Vec::new();
    let (mut start, mut at) = (gap.start, gap.start);
    while at < gap.end {
        match skip_at(at) {
            Some(end) => {
                pieces.extend([&text[start..at], &text[at..end]]);
                (start, at) = (end, end);
            }
            None => at = text.ceil_char_boundary(at + 1),
        }
    }
    pieces.push(&text[start..gap.end]);
    pieces.retain(|piece| !piece.is_empty());
    pieces
}
