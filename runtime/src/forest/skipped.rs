//! The text between tokens, piece by piece.

use crate::parsed::Shared;
use crate::tables::{Lexicon, SkipId};
use std::convert::Infallible;
use std::ops::Range;

/// A piece of the text between two tokens: what one `skip` matched, or text that recovery deleted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped<'f> {
    /// The name of its skip, if that was declared as `skip NAME = …`.
    pub name: Option<&'f str>,
    /// The text itself.
    pub text: &'f str,
    /// Where it lies in the input, in bytes.
    pub span: Range<usize>,
}

/// Splits `gap` as the skips of the grammar match it. Text that recovery deleted stays in one piece.
pub(crate) fn pieces<'f>(shared: &'f Shared, text: &'f str, gap: Range<usize>) -> Vec<Skipped<'f>> {
    let piece = |span: Range<usize>, skip: Option<SkipId>| {
        let name = skip.and_then(|skip| shared.store.tables.skips[skip].as_deref());
        Skipped { name, text: &text[span.clone()], span }
    };
    let mut pieces = Vec::new();
    let (mut start, mut at) = (gap.start, gap.start);
    while at < gap.end {
        match longest_skip(shared, text, at) {
            Some((end, skip)) => {
                let end = end.min(gap.end);
                pieces.extend([piece(start..at, None), piece(at..end, skip)]);
                (start, at) = (end, end);
            }
            None => at = text.ceil_char_boundary(at + 1),
        }
    }
    pieces.push(piece(start..gap.end, None));
    pieces.retain(|piece| !piece.text.is_empty());
    pieces
}

/// Where it ends, and which it is: the first declared of those that tie.
fn longest_skip(shared: &Shared, text: &str, at: usize) -> Option<(usize, Option<SkipId>)> {
    let (tables, rest) = (&shared.store.tables, &text[at..]);
    let Lexicon::Dfa(dfa) = &tables.lexicon else {
        return Some((text.len() - rest.trim_start().len(), None)).filter(|&(end, _)| end > at);
    };
    let programs = dfa.programs.iter().filter_map(|program| {
        let skip = program.owner.skip()?;
        let Ok(attempt) = program.attempt(dfa, text, at, |_, _| Ok::<(), Infallible>(()));
        Some((attempt.end?, skip))
    });
    let functions = tables.functions.iter().zip(&shared.matchers).filter_map(|(function, matcher)| {
        let skip = function.owner.skip()?;
        Some((at + matcher.call(rest).ok()?.filter(|&len| len > 0 && rest.is_char_boundary(len))?, skip))
    });
    let all = dfa.longest_skip(text, at).into_iter().chain(programs).chain(functions);
    all.min_by_key(|&(end, skip)| (std::cmp::Reverse(end), skip)).map(|(end, skip)| (end, Some(skip)))
}
