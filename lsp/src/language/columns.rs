//! Keeping blocks lined up through an edit.
//!
//! Under `#![blocks]`, a block may start in the middle of a line. A longer name before it moves its first token, so its
//! other lines must move as far:
//!
//! ```text
//! f = let a = 1          fun = let a = 1
//!         b = 2    →               b = 2
//! ```

use tailwood_runtime::internal::tables::TokenRole;
use tailwood_runtime::internal::{BREAKS, terminal_id};
use tailwood_runtime::{Document, DocumentToken, TextEdit};

fn tokens(document: &Document) -> impl Iterator<Item = (DocumentToken<'_>, TokenRole)> {
    let tokens = document.pieces().filter_map(|piece| piece.as_token());
    tokens.map(|token| (token, document.tables().terminals[terminal_id(token.terminal())].role))
}

/// Whether the lines and blocks of two documents start and end in the same order.
pub(super) fn have_same_layout(first: &Document, second: &Document) -> bool {
    let layout = |document| tokens(document).map(|(_, role)| role).filter(|&role| role != TokenRole::Text);
    layout(first).eq(layout(second))
}

/// The changes of indentation that must go with `edits`, which are in the order of the text.
///
/// It counts characters and takes away only spaces, so where tabs are in the way the layout may still change.
pub(super) fn realignments(document: &Document, edits: &[TextEdit]) -> Vec<TextEdit> {
    let text = document.text();
    let width = |text: &str| text.chars().count().cast_signed();
    let mut edits = edits.iter().peekable();
    let mut changes = Vec::new();
    // How many columns each open block moves to the right, and how many the present token does.
    let mut block_shifts = Vec::new();
    let mut shift = 0;
    let mut last_end = 0;
    for (token, role) in tokens(document) {
        let span = token.span();
        while let Some(edit) = edits.next_if(|edit| edit.span.end <= span.start) {
            shift += width(&edit.text) - width(&text[edit.span.clone()]);
        }
        // A name may be a node of several lines, whose line breaks go with it.
        let is_replaced = edits.peek().is_some_and(|edit| edit.span.start < span.start);
        if !is_replaced && text.get(last_end..span.start).is_some_and(|gap| gap.contains(BREAKS)) {
            shift = block_shifts.last().copied().unwrap_or(0);
            changes.extend(shifted(text, span.start, shift));
        }
        match role {
            TokenRole::OpensBlock => block_shifts.push(shift),
            TokenRole::ClosesBlock => _ = block_shifts.pop(),
            // The last line of a token that has several stays where it is.
            _ if token.text().contains(BREAKS) => shift = 0,
            _ => {}
        }
        last_end = last_end.max(span.end);
    }
    changes
}

/// The edit that moves the token at `start` by so many columns, if it needs one and the text before it allows one.
fn shifted(text: &str, start: usize, shift: isize) -> Option<TextEdit> {
    let before = &text[..start];
    let spaces = " ".repeat(shift.unsigned_abs());
    if shift < 0 {
        return before
            .ends_with(&spaces)
            .then(|| TextEdit::new(start - spaces.len()..start, ""));
    }
    // The token may be replaced too, and editors differ on the order of two edits that start at one place.
    let blank = before
        .chars()
        .next_back()
        .filter(|last| shift > 0 && matches!(last, ' ' | '\t'))?;
    Some(TextEdit::new(start - 1..start, format!("{blank}{spaces}")))
}
