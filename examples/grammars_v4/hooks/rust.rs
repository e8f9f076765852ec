//! Rust, as in `rust`.

use super::{last, nothing};
use tailwood::{Grammar, GrammarError, Scan};

pub fn with_hooks(grammar: &Grammar) -> Result<Grammar, GrammarError> {
    grammar
        .with_action("nextToken", nothing::<()>)?
        // To this grammar a first line `#![…]` is a shebang too.
        .with_predicate("SOF", |scan: &Scan| scan.offset() == 0)?
        // `pair.0.1` has no float.
        .with_predicate("FloatLiteralPossible", |scan: &Scan| last(scan) != Some("DOT"))?
        // Nor have `1..2` and `1.max(2)`.
        .with_predicate("FloatDotPossible", |scan: &Scan| {
            !scan
                .rest()
                .starts_with(|next: char| next == '.' || next == '_' || next.is_alphabetic())
        })?
        .with_predicate("NextLT", touches_next)?
        .with_predicate("NextGT", touches_next)
}

/// `<<` and `>>` are two tokens each, with nothing between them.
fn touches_next(scan: &Scan) -> bool {
    let mut pair = scan.tokens().zip(scan.ahead());
    pair.next()
        .is_some_and(|(first, second)| first.span().end == second.span().start)
}
