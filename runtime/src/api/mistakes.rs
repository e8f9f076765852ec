//! Putting a syntax error into the words of the `#[error]` alternative that explains it.
//!
//! A plain parse keeps nothing that would let it go back, so the input is read again by a second engine.

use crate::api::language::Language;
use crate::common::error::{Error, ErrorKind};
use crate::parsing::engine::Settings;
use crate::parsing::lexer::{End, GivenToken, Scanner, with_given_tokens};
use crate::parsing::recovery::first_mistake;

/// What a failed parse was reading.
#[derive(Clone, Copy)]
pub(crate) enum Input<'t> {
    Text,
    Tokens(&'t [GivenToken]),
}

/// `error`, or the author's own for it. If the search for that reaches a limit, `error` is still right.
#[cold]
pub(crate) fn in_authors_words(
    error: Error,
    language: &Language,
    settings: &Settings<'_>,
    text: &str,
    input: Input<'_>,
    end: End,
) -> Error {
    let is_syntax = matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Incomplete);
    if !is_syntax || settings.tables.conditions.mistakes.is_empty() {
        return error;
    }
    let mut loan = language.lend(settings.clone());
    let search = |scanner: &mut Scanner<'_>| first_mistake(&mut loan.engine, scanner);
    let mistake = match input {
        Input::Text => language.lexer.with_scanner(settings.tables, text, end, search),
        Input::Tokens(tokens) => with_given_tokens(text, tokens, end, search),
    };
    loan.release();
    match mistake {
        Ok(Some(mistake)) => error.reworded(mistake).placed(text),
        Ok(None) | Err(_) => error,
    }
}
