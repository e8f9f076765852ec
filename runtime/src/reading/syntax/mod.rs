//! The tree of a document, which owns its text and can be walked in any direction.
//!
//! All nodes and tokens lie in one list, each node before its children. For `f(x)`:
//!
//! ```text
//! index   0     1     2     3     4     5
//!         Call  "f"   "("   Name  "x"   ")"
//! after   6     2     3     5     5     6
//! ```
//!
//! So a node's first child is the next entry, its next sibling is the entry `after` it, and its descendants are all
//! between. Skips and deleted text are not in that list. They are in a second one, of all pieces of the text in order.

mod element;
mod entries;
mod piece;

pub use element::{DocumentNode, DocumentToken, Element};
pub use piece::{Deleted, Piece};

use crate::reading::parsed::Parsed;
use crate::reading::token::Lexed;
use crate::reading::tree::Steps;
use crate::support::ids::IdVec;
use entries::{Entry, EntryId};
use piece::StoredPiece;
use std::ops::Range;
use std::sync::Arc;

pub(crate) struct Syntax {
    pub text: String,
    pub parsed: Arc<Parsed>,
    steps: Steps,
    entries: IdVec<EntryId, Entry>,
    pieces: Vec<StoredPiece>,
    /// Where each deleted piece starts, rising.
    deleted: Vec<usize>,
}

/// What a list of steps stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Tree,
    /// The trees that were complete when a parse gave up, the last first. They get a root that has no alternative.
    Row,
}

impl Syntax {
    /// `parsed` has its record. `ends_in_deleted` say where that is to be divided further, and rise.
    pub fn new(text: String, parsed: Arc<Parsed>, steps: Steps, shape: Shape, ends_in_deleted: &[usize]) -> Self {
        let entries = entries::of_steps(&parsed, &steps.list, shape);
        let (pieces, deleted) = piece::of_text(&text, &parsed, &entries, ends_in_deleted);
        Self { text, parsed, steps, entries, pieces, deleted }
    }

    fn lexed(&self) -> Lexed<'_, '_> {
        Lexed { text: &self.text, chart: &self.parsed.chart }
    }

    pub fn root(&self) -> DocumentNode<'_> {
        DocumentNode(self.element(EntryId::ROOT))
    }

    pub fn element(&self, id: EntryId) -> Element<'_> {
        Element { syntax: self, id }
    }

    /// The element with this [`Element::number`].
    pub fn numbered(&self, number: u32) -> Element<'_> {
        self.element(EntryId(number))
    }

    pub fn token_at(&self, offset: usize) -> Option<DocumentToken<'_>> {
        let at = |offset: usize| {
            self.pieces_in(offset..offset.saturating_add(1))
                .find(|piece| !piece.span().is_empty())
        };
        at(offset)
            .and_then(|piece| piece.as_token())
            .or_else(|| at(offset.checked_sub(1)?)?.as_token())
    }

    pub fn node_around<'d>(&'d self, span: Range<usize>) -> DocumentNode<'d> {
        let is_around = |node: &DocumentNode<'_>| node.span().start <= span.start && span.end <= node.span().end;
        // A node that lies around a skip has the token after it.
        let with_text = |piece: Piece<'d>| piece.as_token().filter(|token| !token.span().is_empty());
        let next_token = || self.pieces_in(span.start..usize::MAX).find_map(with_text);
        let token = span.is_empty().then(|| self.token_at(span.start)).flatten().or_else(next_token);
        token.and_then(|token| token.ancestors().find(is_around)).unwrap_or(self.root())
    }
}
