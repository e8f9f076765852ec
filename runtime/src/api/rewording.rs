//! Finding better words for a syntax error: those of the `#[error]` alternative that explains it, or that its line is
//! in a wrong column.
//!
//! A plain parse keeps nothing that would let it go back, so the input is read again by a second engine.

use crate::api::language::{Language, Search, Searches};
use crate::common::error::{Error, ErrorKind};
use crate::parsing::engine::Settings;
use crate::parsing::lexer::{End, Scanner};

/// `error` for a parse of `text`, or a better one for it.
#[cold]
pub(crate) fn in_best_words(error: Error, language: &Language, settings: &Settings<'_>, text: &str, end: End) -> Error {
    let Searches { mistake, column, .. } = language.searches;
    let reread = |search| {
        let lexer = language.lexer;
        lexer.with_scanner(settings.tables, text, end, |scanner| {
            find(search, &error, language, settings, scanner)
        })
    };
    if let Some(mistake) = mistake.and_then(reread) {
        error.reworded(mistake).placed(text)
    } else if let Some(wrong_column) = column.and_then(reread) {
        error.explained_by(wrong_column).placed(text)
    } else {
        error
    }
}

/// What `search` finds for `error` in the input that `scanner` is about to read. If it reaches a limit, `error` is
/// still right.
pub(crate) fn find(
    search: Search,
    error: &Error,
    language: &Language,
    settings: &Settings<'_>,
    scanner: &mut Scanner<'_>,
) -> Option<Error> {
    if !matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Incomplete) {
        return None;
    }
    let mut loan = language.lend(settings.clone(), scanner.cursor.text);
    let found = search(&mut loan.engine, scanner);
    loan.release();
    found.ok().flatten()
}
