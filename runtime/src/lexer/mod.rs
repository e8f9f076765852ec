//! From text to tokens.
//!
//! Each way of lexing is a [`TokenSource`](source::TokenSource). [`with_scanner`] picks the one that a grammar has, once
//! for each parse, and hands out a [`Scanner`] over it. The sources are private to this module, so no caller can know
//! which it has: recovery, completion and messages ask the scanner.

pub(crate) mod automata;
mod contextual;
mod cursor;
mod given;
mod indentation;
mod modal;
mod samples;
mod scanner;
mod source;
mod unguided;
mod words;

pub(crate) use cursor::{Cursor, End};
pub(crate) use given::{GivenToken, Provenance, provenances};
pub(crate) use samples::sample_texts;
pub(crate) use scanner::{Progress, ScanPoint, Scanner, Upcoming};
pub(crate) use source::{Begun, Found, Stop};
pub(crate) use unguided::{Malformed, Unclosed};

use crate::tables::{Lexicon, Matcher, Tables};
use contextual::Contextual;
use given::Given;
use indentation::Indentation;
use modal::ModalSource;
use source::TokenSource;
use words::WordSource;

/// Calls `work` with a scanner that reads `text` with the grammar's own lexer.
#[inline(always)]
pub(crate) fn with_scanner<V>(tables: &Tables, text: &str, end: End, work: impl FnOnce(&mut Scanner<'_>) -> V) -> V {
    let source: &mut dyn TokenSource = match &tables.lexicon {
        Lexicon::Contextual(dfa) => &mut Contextual::new(dfa),
        Lexicon::Indented(dfa, layout) => &mut Indentation::new(Contextual::new(dfa), layout, text),
        Lexicon::Modal(modal) => &mut ModalSource::new(modal),
        Lexicon::Words(words) => &mut WordSource(words),
        Lexicon::External => &mut Given::new(&[]),
    };
    work(&mut Scanner::new(source, Cursor::new(text, end)))
}

/// Calls `work` with a scanner that reads the `tokens` of the user's own lexer, whose spans lie in `text`.
pub(crate) fn with_given_tokens<V>(text: &str, tokens: &[GivenToken], work: impl FnOnce(&mut Scanner<'_>) -> V) -> V {
    work(&mut Scanner::new(&mut Given::new(tokens), Cursor::new(text, End::Closed)))
}

/// Why the grammar's own lexer cannot read text, if it cannot.
#[inline]
pub(crate) fn missing_code(tables: &Tables, matchers: &[Matcher]) -> Option<String> {
    if let Some(function) = tables.functions.get(matchers.len()) {
        Some(format!("the grammar needs the Rust function `{}` to match its tokens", function.name))
    } else if matches!(tables.lexicon, Lexicon::External) {
        Some("the grammar has `extern token`s, so it needs a lexer written in Rust".to_owned())
    } else {
        None
    }
}
