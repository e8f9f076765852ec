//! The text between tokens, piece by piece.

use crate::common::record::PieceKind;
use crate::reading::parsed::Parsed;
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

/// The pieces of `gap`, which lies between two tokens, as the lexer read them. What lies between its skips was deleted.
pub(super) fn pieces<'f>(parsed: &'f Parsed, text: &'f str, gap: Range<usize>) -> Vec<Skipped<'f>> {
    if text.get(gap.clone()).is_none_or(str::is_empty) {
        return Vec::new();
    }
    let piece = |name, span: Range<usize>| Skipped { name, text: &text[span.clone()], span };
    let mut pieces = Vec::new();
    let mut covered = gap.start;
    for recorded in parsed.record(text).overlapping(gap.clone()) {
        let PieceKind::Skip(skip) = recorded.kind else { continue };
        let span = recorded.span.start.max(gap.start)..recorded.span.end.min(gap.end);
        if covered < span.start {
            pieces.push(piece(None, covered..span.start));
        }
        covered = span.end;
        pieces.push(piece(skip.and_then(|skip| parsed.tables().skips[skip].name.as_deref()), span));
    }
    if covered < gap.end {
        pieces.push(piece(None, covered..gap.end));
    }
    pieces
}
