//! What a source of tokens read, piece by piece.
//!
//! The record of `let  a // b` might be a token, a skip, a token, a skip, and a skip named `COMMENT`. Each piece starts
//! where the one before it ends, so together they are the text, and a token with no text is an empty piece.

use crate::tables::{SkipId, TerminalId};
use std::ops::Range;

crate::ids! {
    /// All that a source of tokens remembers between two pieces, such as its modes or open blocks.
    /// Only that source can read it. Equal states have equal numbers.
    pub(crate) struct LexerState;
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    entries: Vec<StoredPiece>,
}

/// A piece without its start, which is the end of the one before.
#[derive(Clone, Copy, Debug)]
struct StoredPiece {
    kind: PieceKind,
    end: u32,
    state: LexerState,
}

#[derive(Clone, Debug)]
pub(crate) struct RecordedPiece {
    pub kind: PieceKind,
    pub span: Range<usize>,
    /// The state in which the source came to it.
    pub state: LexerState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PieceKind {
    Token,
    /// A token that recovery made up.
    Inserted(TerminalId),
    /// Text between tokens, with the skip that matched it if one did.
    Skip(Option<SkipId>),
    /// Text that recovery left out.
    Deleted,
}

impl Record {
    /// Makes room for a text of `len` bytes. Few have a piece for every three.
    pub fn reserve_for(&mut self, len: usize) {
        // If there is no such room, it grows as it needs to.
        _ = self.entries.try_reserve((len / 3).saturating_sub(self.entries.len()));
    }

    /// Adds the piece from the end of the last to `end`. A skip with no text is none.
    #[inline]
    pub fn push(&mut self, kind: PieceKind, end: usize, state: LexerState) {
        debug_assert!(end >= self.end(), "a source never reads backwards");
        if !matches!(kind, PieceKind::Skip(_)) || end > self.end() {
            self.entries.push(StoredPiece { kind, end: end as u32, state });
        }
    }

    /// Where the last piece ends.
    #[inline]
    pub fn end(&self) -> usize {
        self.entries.last().map_or(0, |entry| entry.end as usize)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.entries.truncate(len);
    }

    pub fn pieces(&self) -> impl DoubleEndedIterator<Item = RecordedPiece> {
        (0..self.entries.len()).map(|index| self.piece(index))
    }

    /// The pieces that have some of their text in `span`.
    pub fn overlapping(&self, span: Range<usize>) -> impl Iterator<Item = RecordedPiece> {
        let first = self.entries.partition_point(|entry| entry.end as usize <= span.start);
        let later = (first..self.entries.len()).map(|index| self.piece(index));
        later
            .take_while(move |piece| piece.span.start.max(span.start) < span.end)
            .filter(|piece| !piece.span.is_empty())
    }

    fn piece(&self, index: usize) -> RecordedPiece {
        let StoredPiece { kind, end, state } = self.entries[index];
        let start = index.checked_sub(1).map_or(0, |before| self.entries[before].end);
        RecordedPiece { kind, span: start as usize..end as usize, state }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_follow_each_other_and_an_empty_skip_is_none() {
        let mut record = Record::default();
        let skip = PieceKind::Skip(None);
        for (kind, end) in [
            (PieceKind::Token, 3),
            (skip, 3),
            (PieceKind::Token, 3),
            (skip, 5),
            (PieceKind::Deleted, 9),
        ] {
            record.push(kind, end, LexerState::default());
        }
        assert_eq!(
            Vec::from_iter(record.pieces().map(|piece| piece.span)),
            [0..3, 3..3, 3..5, 5..9]
        );
        assert_eq!(Vec::from_iter(record.overlapping(2..5).map(|piece| piece.span)), [0..3, 3..5]);
        assert_eq!(record.overlapping(4..4).count(), 0);
    }
}
