//! The text between tokens, piece by piece.

use crate::parsed::Shared;
use crate::tables::{Frames, Lexed, Lexicon, Modal, Modes, Owner, SkipId};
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
    if let Lexicon::Modal(modal) = &shared.store.tables.lexicon {
        // The forest does not keep the modes. The first in which all of the gap is skipped stands for the true one.
        let mut splits = modal.starts.ids().map(|mode| split_in_mode(modal, text, gap.clone(), Modes::only(mode)));
        if let Some(split) = splits.find_map(|split| split) {
            return split.into_iter().map(|(span, skip)| piece(span, skip)).collect();
        }
    }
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

fn split_in_mode(
    modal: &Modal,
    text: &str,
    gap: Range<usize>,
    mut modes: Modes,
) -> Option<Vec<(Range<usize>, Option<SkipId>)>> {
    let (mut at, mut pieces, mut frames) = (gap.start, Vec::new(), Frames::default());
    while at < gap.end {
        let Ok(lexed) = modal.lex(text, at, modes, &mut frames, |_, _| Ok::<(), Infallible>(()));
        let Lexed::Piece { owner: owner @ (None | Some(Owner::Skip(_))), end, after } = lexed else { return None };
        pieces.extend((end > at).then(|| (at..end, owner.and_then(Owner::skip))));
        (at, modes) = (end, after);
    }
    (at == gap.end).then_some(pieces)
}

/// Where it ends, and which it is: the first declared of those that tie.
fn longest_skip(shared: &Shared, text: &str, at: usize) -> Option<(usize, Option<SkipId>)> {
    let (tables, rest) = (&shared.store.tables, &text[at..]);
    let Some(dfa) = tables.lexicon.dfa() else {
        return Some((text.len() - rest.trim_start().len(), None)).filter(|&(end, _)| end > at);
    };
    if let Lexicon::Modal(modal) = &tables.lexicon {
        let Ok(lexed) = modal.lex(text, at, Modes::default(), &mut Frames::default(), |_, _| Ok::<(), Infallible>(()));
        let Lexed::Piece { owner: Some(Owner::Skip(skip)), end, .. } = lexed else { return None };
        return (end > at).then_some((end, Some(skip)));
    }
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
