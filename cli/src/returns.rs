//! Inputs whose lines end in a lone CR.
//!
//! Most grammars know only LF. They refuse such a file, or worse, a comment takes all the lines after it. But a CR may
//! also be text in a string, or a token of the grammar. So the parser tries the file both ways. LF for CR moves no
//! offset, so the spans of one reading hold in the other.

use std::ops::Range;
use tailwood::{Forest, Parser, Recovered};
use tailwood_compiler::encoding;
use tailwood_runtime::internal::tables_of;

/// Whether a literal of `grammar` has a carriage return, so that none may be taken from its input.
pub fn are_written(grammar: &tailwood::Grammar) -> bool {
    let mut terminals = tables_of(&grammar.parser()).terminals.iter();
    terminals.any(|terminal| terminal.literal.as_ref().is_some_and(|text| text.contains('\r')))
}

/// Whether a literal of the grammar has a CR that is no part of a CRLF.
pub fn are_named(parser: &Parser<'_>) -> bool {
    let mut literals = tables_of(parser)
        .terminals
        .iter()
        .filter_map(|terminal| terminal.literal.as_ref());
    literals.any(|literal| literal.replace("\r\n", "").contains('\r'))
}

/// Whether `line` parses with its CRs, and has none of them in a comment.
pub fn belong_to(parser: &Parser<'_>, line: &str) -> bool {
    parser
        .parse(line)
        .is_ok_and(|forest| comments_with_returns(&forest, line).is_empty())
}

/// `text` with LF for each lone CR between its tokens, if the grammar makes better sense of that.
pub fn settled(parser: &Parser<'_>, text: &str) -> Option<String> {
    if !encoding::ends_lines_in_returns(text) {
        return None;
    }
    let as_saved = parser.recover(text).ok()?;
    let comments = comments_with_returns(&as_saved.forest, text);
    if as_saved.errors.is_empty() && comments.is_empty() {
        return None;
    }
    let everywhere = encoding::without_lone_returns(text);
    let between_tokens = restored(&everywhere, text, as_saved.forest.tokens().map(|token| token.span()));
    let first_reading = parser.recover(&between_tokens).ok()?;
    let candidates = conversions(text, &between_tokens, &first_reading.forest, everywhere);
    // Mostly all candidates are the text that has just been read.
    let mut unused_reading = Some(first_reading);
    let tried = candidates.iter().filter_map(|candidate| {
        let known = unused_reading.take_if(|_| *candidate == between_tokens);
        Some((candidate, known.or_else(|| parser.recover(candidate).ok())?))
    });
    let (best, converted) = tried.min_by_key(|(_, recovered)| recovered.errors.len())?;

    // With as many errors either way, the one that names a CR as the fault helps less.
    let is_refused = as_saved.errors.iter().any(|error| text[error.span().start..].starts_with('\r'));
    let wins_ties = is_refused && !are_named(parser);
    let has_fewer_errors = converted.errors.len() < as_saved.errors.len() + usize::from(wins_ties);
    (has_fewer_errors || hide_anything(&comments, &converted, text)).then(|| best.clone())
}

/// The ways to put LF for CR, from the one that keeps the most CRs to the one that keeps none.
/// `forest` is that of `between_tokens`, and may have tokens that a comment of `text` had taken.
fn conversions(text: &str, between_tokens: &str, forest: &Forest<'_>, everywhere: String) -> Vec<String> {
    let tokens = forest.tokens().map(|token| token.span());
    let whole: Vec<Range<usize>> = tokens.filter(|span| !text[span.clone()].trim().is_empty()).collect();
    let inner = whole.iter().map(|span| span_of(text[span.clone()].trim(), text));
    let mut all = vec![
        restored(between_tokens, text, whole.iter().cloned()),
        restored(between_tokens, text, inner),
        between_tokens.to_owned(),
        everywhere,
    ];
    all.dedup();
    all
}

/// `converted`, with `spans` as they are in `text`.
fn restored(converted: &str, text: &str, spans: impl Iterator<Item = Range<usize>>) -> String {
    let mut restored = converted.to_owned();
    for span in spans {
        restored.replace_range(span.clone(), &text[span]);
    }
    restored
}

/// Where `part`, which is a slice of `text`, lies in it.
pub fn span_of(part: &str, text: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

/// The skipped stretches that have a CR in their middle.
fn comments_with_returns(forest: &Forest<'_>, text: &str) -> Vec<Range<usize>> {
    let skipped = forest.tokens().map(Some).chain([None]).flat_map(|token| forest.skipped(token));
    let comments = skipped.map(str::trim).filter(|piece| piece.contains('\r'));
    comments.map(|piece| span_of(piece, text)).collect()
}

/// Whether one of the `comments` of `text` ends well at its first line break once that is `converted`, and had taken
/// some token or error after it.
fn hide_anything(comments: &[Range<usize>], converted: &Recovered<'_>, text: &str) -> bool {
    let errors: Vec<usize> = converted.errors.iter().map(|error| error.span().start).collect();
    let solid_tokens = converted.forest.tokens().filter(|token| !token.text().trim().is_empty());
    let tokens: Vec<usize> = solid_tokens.map(|token| token.span().start).collect();
    let any_in = |starts: &[usize], span: Range<usize>| {
        let first = starts.partition_point(|&start| start < span.start);
        starts.get(first).is_some_and(|start| span.contains(start))
    };
    comments.iter().any(|comment| {
        let line_break = comment.start + text[comment.clone()].find('\r').unwrap_or_default();
        let after = line_break..comment.end;
        !any_in(&errors, comment.start..line_break) && (any_in(&tokens, after.clone()) || any_in(&errors, after))
    })
}
