//! Putting a syntax error into the words of the `#[error]` alternative that explains it.
//!
//! A plain parse keeps nothing that would let it go back, so the input is read again by a second engine.

use crate::api::language::Language;
use crate::common::error::{Error, ErrorKind};
use crate::parsing::engine::Settings;
use crate::parsing::lexer::{End, Scanner};

/// `error` for a parse of `text`, or the author's own for it.
#[cold]
pub(crate) fn in_authors_words(
    error: Error,
    language: &Language,
    settings: &Settings<'_>,
    text: &str,
    end: End,
) -> Error {
    // Most grammars have no mistakes, and their failed parses need no second scanner.
    if language.mistake_search.is_none() {
        return error;
    }
    language
        .lexer
        .with_scanner(settings.tables, text, end, |scanner| reread(error, language, settings, scanner))
}

/// The same for the input that `scanner` is about to read. If the search reaches a limit, `error` is still right.
pub(crate) fn reread(error: Error, language: &Language, settings: &Settings<'_>, scanner: &mut Scanner<'_>) -> Error {
    let is_syntax = matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Incomplete);
    let Some(search) = language.mistake_search.filter(|_| is_syntax) else {
        return error;
    };
    let mut loan = language.lend(settings.clone());
    let mistake = search(&mut loan.engine, scanner);
    loan.release();
    match mistake {
        Ok(Some(mistake)) => error.reworded(mistake).placed(scanner.cursor.text),
        Ok(None) | Err(_) => error,
    }
}
