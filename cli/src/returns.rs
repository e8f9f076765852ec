//! Inputs whose lines end in a lone CR.
//!
//! Most grammars know only LF. They refuse such a file, or worse, a comment takes all the lines after it. But a CR may
//! also be text in a string, or a token of the grammar. So the parser tries the file both ways.

use std::ops::Range;
use tailwood::{Parser, Recovered};
use tailwood_compiler::encoding;

/// `text` with LF for each lone CR between its tokens, if the grammar makes better sense of that.
pub fn settled(parser: &Parser<'_>, text: &str) -> Option<String> {
    if !encoding::ends_lines_in_returns(text) {
        return None;
    }
    let as_saved = parser.recover(text).ok()?;
    let comments = comments_with_returns(&as_saved, text);
    if as_saved.errors.is_empty() && comments.is_empty() {
        return None;
    }
    let all_converted = encoding::without_lone_returns(text);
    let converted = parser.recover(&all_converted).ok()?;
    let is_refused = as_saved.errors.iter().any(|error| text[error.span().start..].starts_with('\r'));
    let has_fewer_errors = converted.errors.len() < as_saved.errors.len() + usize::from(is_refused);
    if !has_fewer_errors && !hide_anything(&comments, &converted, &all_converted) {
        return None;
    }

    let mut mixed = all_converted.clone();
    for token in converted.forest.tokens().filter(|token| token.text().contains('\n')) {
        let start = token.span().end - token.text().trim_start().len();
        let inside = start..start + token.text().trim().len();
        mixed.replace_range(inside.clone(), &text[inside]);
    }
    let needs_line_feeds = mixed != all_converted && parser.recover(&mixed).ok()?.errors.len() > converted.errors.len();
    Some(if needs_line_feeds { all_converted } else { mixed })
}

/// The skipped stretches that have a CR in their middle, rising.
fn comments_with_returns(recovered: &Recovered<'_>, text: &str) -> Vec<Range<usize>> {
    let forest = &recovered.forest;
    let skipped = forest.tokens().map(Some).chain([None]).flat_map(|token| forest.skipped(token));
    let start = |piece: &str| piece.as_ptr().addr() - text.as_ptr().addr();
    let comments = skipped.map(str::trim).filter(|piece| piece.contains('\r'));
    comments.map(|piece| start(piece)..start(piece) + piece.len()).collect()
}

/// Whether `comments` lie over some token or error of the `converted` text, other than a line break.
fn hide_anything(comments: &[Range<usize>], converted: &Recovered<'_>, text: &str) -> bool {
    let tokens = converted.forest.tokens().map(|token| token.span());
    let errors = converted.errors.iter().map(|error| error.span());
    tokens
        .chain(errors)
        .filter(|span| !text[span.clone()].trim().is_empty())
        .any(|span| {
            let next = comments.partition_point(|comment| comment.end <= span.start);
            comments.get(next).is_some_and(|comment| comment.start <= span.start)
        })
}
