//! The text of a document as a row of tokens, skips and deleted tokens.

use super::entries::{Entry, EntryId, What};
use super::{DocumentToken, Syntax};
use crate::common::record::PieceKind;
use crate::reading::forest::Skipped;
use crate::reading::parsed::Parsed;
use crate::support::ids::IdVec;
use crate::tables::SkipId;
use std::ops::Range;

/// A piece of a [`Document`](crate::Document). Each byte of its text is in just one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Piece<'d> {
    /// A token of the tree. It is empty if recovery made it up, and may be if it stands for layout.
    Token(DocumentToken<'d>),
    /// White space or a comment.
    Skipped(Skipped<'d>),
    /// A token, or stray text, that is not in the tree.
    Deleted(Deleted<'d>),
}

/// Text that recovery left out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deleted<'d> {
    /// The text itself.
    pub text: &'d str,
    /// Where it lies in the document, in bytes.
    pub span: Range<usize>,
}

impl<'d> Piece<'d> {
    /// Where it lies in the document, in bytes.
    pub fn span(&self) -> Range<usize> {
        match self {
            Self::Token(token) => token.span(),
            Self::Skipped(Skipped { span, .. }) | Self::Deleted(Deleted { span, .. }) => span.clone(),
        }
    }

    /// The text of its span.
    pub fn text(&self) -> &'d str {
        match self {
            Self::Token(token) => token.text(),
            Self::Skipped(Skipped { text, .. }) | Self::Deleted(Deleted { text, .. }) => text,
        }
    }

    /// The token, if it is one of the tree.
    pub fn as_token(&self) -> Option<DocumentToken<'d>> {
        if let Self::Token(token) = *self {
            Some(token)
        } else {
            None
        }
    }
}

/// A piece without its end, which is the start of the next, or the end of the text.
#[derive(Clone, Copy)]
pub(super) struct StoredPiece {
    start: u32,
    kind: StoredKind,
}

#[derive(Clone, Copy)]
enum StoredKind {
    Token(EntryId),
    Skip(SkipId),
    /// No declared skip has matched it. The lexer passes over some white space by itself.
    PlainSkip,
    Deleted,
}

impl Syntax {
    /// The pieces that have a byte in `span`, and the empty ones from its start up to its end.
    pub fn pieces_in(&self, span: Range<usize>) -> impl DoubleEndedIterator<Item = Piece<'_>> {
        let before = |offset: usize| self.pieces.partition_point(|piece| (piece.start as usize) < offset);
        let mut first = before(span.start);
        if first > 0 && self.start_of(first) > span.start && !span.is_empty() {
            first -= 1;
        }
        (first..before(span.end)).map(|index| self.piece(index))
    }

    fn start_of(&self, index: usize) -> usize {
        self.pieces.get(index).map_or(self.text.len(), |piece| piece.start as usize)
    }

    fn piece(&self, index: usize) -> Piece<'_> {
        let span = self.start_of(index)..self.start_of(index + 1);
        let name = match self.pieces[index].kind {
            StoredKind::Token(id) => return Piece::Token(DocumentToken(self.element(id))),
            StoredKind::Deleted => return Piece::Deleted(Deleted { text: &self.text[span.clone()], span }),
            StoredKind::Skip(skip) => self.parsed.tables().skips[skip].name.as_deref(),
            StoredKind::PlainSkip => None,
        };
        Piece::Skipped(Skipped { name, text: &self.text[span.clone()], span })
    }
}

/// The pieces, and where the deleted ones start. The tree says where the tokens are, and the record what lies between.
pub(super) fn of_text(
    text: &str,
    parsed: &Parsed,
    entries: &IdVec<EntryId, Entry>,
    ends_in_deleted: &[usize],
) -> (Vec<StoredPiece>, Vec<usize>) {
    let record = parsed.record(text);
    let mut pieces = Vec::with_capacity(record.len() + ends_in_deleted.len() + 1);
    let mut deleted = Vec::new();
    let mut recorded = record.pieces().peekable();
    let mut ends_in_deleted = ends_in_deleted.iter().copied().peekable();
    let tokens = entries.enumerate().filter(|(_, entry)| matches!(entry.what, What::Token(_)));
    let tokens = tokens.map(|(id, entry)| (Some(id), parsed.chart.spans[entry.start].range()));
    let mut at = 0;
    for (token, span) in tokens.chain([(None, text.len()..text.len())]) {
        while at < span.start {
            while recorded.next_if(|piece| piece.span.end <= at).is_some() {}
            while ends_in_deleted.next_if(|&end| end <= at).is_some() {}
            let mut end = recorded.peek().map_or(span.start, |piece| piece.span.end.min(span.start));
            let kind = match recorded.peek().map(|piece| piece.kind) {
                Some(PieceKind::Skip(skip)) => skip.map_or(StoredKind::PlainSkip, StoredKind::Skip),
                _ => {
                    end = ends_in_deleted.peek().map_or(end, |&inner| inner.min(end));
                    deleted.push(at);
                    StoredKind::Deleted
                }
            };
            pieces.push(StoredPiece { start: at as u32, kind });
            at = end;
        }
        if let Some(id) = token {
            debug_assert!(at == span.start, "tokens do not overlap");
            pieces.push(StoredPiece { start: at as u32, kind: StoredKind::Token(id) });
            at = span.end;
        }
    }
    (pieces, deleted)
}
