//! From text to tokens.
//!
//! Each way of lexing is a [`TokenSource`](source::TokenSource). A [`Lexer`] makes the one that a grammar has, once
//! for each parse, and hands out a [`Scanner`] over it. The sources are private to this module, so no caller can know
//! which it has: recovery, completion and messages ask the scanner.

pub(crate) mod automata;
mod blocks;
mod buffered;
mod contextual;
mod cursor;
mod empty;
mod given;
mod indentation;
mod layout;
mod malformed;
mod modal;
mod samples;
mod scanner;
mod scripted;
mod source;
mod unguided;
mod words;

pub(crate) use cursor::{Cursor, End};
pub(crate) use empty::MOST_IN_ROW;
pub(crate) use given::{GivenToken, Provenance, provenances};
pub(crate) use malformed::Malformed;
pub(crate) use samples::{closing_text, parts_by_spaces, printable, sample_texts, shortest_texts};
pub(crate) use scanner::{Progress, ScanPoint, Scanner, Upcoming};
pub(crate) use source::{Begun, Found, Shift, Stop};
pub(crate) use unguided::Unclosed;

use crate::tables::{Lexicon, LexiconKind, Matcher, Tables};
use blocks::Blocks;
use buffered::Buffered;
use contextual::Contextual;
use given::Given;
use indentation::Indentation;
use modal::ModalSource;
use scripted::Scripted;
use source::TokenSource;
use words::WordSource;

/// The code that runs a grammar's own lexer.
///
/// It is a pointer to a function, and not a `match` at each parse, so that a program holds the code of only those
/// sources that its grammars use.
#[derive(Clone, Copy)]
pub(crate) struct Lexer {
    source: fn(&Tables, &str, &mut UseSource<'_>),
    /// There is none unless the grammar has hooks.
    wrapper: Option<fn(&mut dyn TokenSource, &mut UseSource<'_>)>,
}

type UseSource<'a> = dyn FnMut(&mut dyn TokenSource) + 'a;

impl Lexer {
    pub const fn new(kind: LexiconKind) -> Self {
        const OTHER_KIND: &str = "a lexer runs only on tables of its own kind";
        let source: fn(&Tables, &str, &mut UseSource<'_>) = match kind {
            LexiconKind::Contextual => |tables, _, work| match &tables.lexicon {
                Lexicon::Contextual(dfa) => work(&mut Contextual::new(dfa)),
                _ => unreachable!("{OTHER_KIND}"),
            },
            LexiconKind::Indented => |tables, text, work| match &tables.lexicon {
                Lexicon::Indented(dfa, layout) => work(&mut Indentation::new(Contextual::new(dfa), layout, text)),
                _ => unreachable!("{OTHER_KIND}"),
            },
            LexiconKind::Blocks => |tables, _, work| match &tables.lexicon {
                Lexicon::Blocks(dfa, layout) => work(&mut Blocks::new(Contextual::new(dfa), layout)),
                _ => unreachable!("{OTHER_KIND}"),
            },
            LexiconKind::Modal => |tables, _, work| match &tables.lexicon {
                Lexicon::Modal(modal) => work(&mut ModalSource::new(modal)),
                _ => unreachable!("{OTHER_KIND}"),
            },
            LexiconKind::Buffered => |tables, _, work| match &tables.lexicon {
                Lexicon::Buffered(modal) => work(&mut Buffered::new(modal)),
                _ => unreachable!("{OTHER_KIND}"),
            },
            LexiconKind::Words => |tables, _, work| match &tables.lexicon {
                Lexicon::Words(words) => work(&mut WordSource(words)),
                _ => unreachable!("{OTHER_KIND}"),
            },
            LexiconKind::External => |_, _, work| work(&mut Given::new(&[])),
        };
        Self { source, wrapper: None }
    }

    /// The same lexer for a grammar with hooks.
    pub fn scripted(self) -> Self {
        Self {
            wrapper: Some(|inner, work| work(&mut Scripted::new(inner))),
            ..self
        }
    }

    /// The lexer of `tables`.
    pub fn of(tables: &Tables) -> Self {
        Self::new(tables.lexicon.kind())
    }

    /// The lexer of the tables that [`Tables::to_bytes`] wrote as `bytes`.
    pub const fn of_bytes(bytes: &[u8]) -> Self {
        Self::new(LexiconKind::of_bytes(bytes))
    }

    /// Calls `work` with a scanner that reads `text`.
    #[inline(always)]
    pub fn with_scanner<V>(self, tables: &Tables, text: &str, end: End, work: impl FnOnce(&mut Scanner<'_>) -> V) -> V {
        self.with_source(text, end, work, |use_source| (self.source)(tables, text, use_source))
    }

    /// Calls `work` with a scanner that reads the `tokens` of the user's own lexer, whose spans lie in `text`.
    pub fn with_given_tokens<V>(
        self,
        text: &str,
        tokens: &[GivenToken],
        end: End,
        work: impl FnOnce(&mut Scanner<'_>) -> V,
    ) -> V {
        self.with_source(text, end, work, |use_source| use_source(&mut Given::new(tokens)))
    }

    #[inline(always)]
    fn with_source<V>(
        self,
        text: &str,
        end: End,
        work: impl FnOnce(&mut Scanner<'_>) -> V,
        make: impl FnOnce(&mut UseSource<'_>),
    ) -> V {
        let mut work = Some(work);
        let mut value = None;
        let mut scan = |source: &mut dyn TokenSource| {
            if let Some(work) = work.take() {
                value = Some(work(&mut Scanner::new(source, Cursor::new(text, end))));
            }
        };
        match self.wrapper {
            Some(wrap) => make(&mut |inner| wrap(inner, &mut scan)),
            None => make(&mut scan),
        }
        value.expect("a lexer hands out its source")
    }
}

/// Why the grammar's own lexer cannot read text, if it cannot.
#[inline]
pub(crate) fn missing_code(tables: &Tables, matchers: &[Matcher]) -> Option<String> {
    if let Some(function) = tables.functions.get(matchers.len()) {
        Some(format!(
            "the grammar needs the Rust function `{}` to match its tokens",
            function.name
        ))
    } else if matches!(tables.lexicon, Lexicon::External) {
        Some("the grammar has `extern token`s, so it needs a lexer written in Rust".to_owned())
    } else {
        None
    }
}
