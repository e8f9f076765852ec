//! What the user's functions see of a parse.

use super::surroundings::Surroundings;
use crate::common::chart::TokenSpan;
use std::fmt;
use std::ops::Range;

/// A place in the text that is being parsed, as a scan function, a predicate or an effect sees it. `S` is the type of
/// the grammar's `#![state(…)]`.
///
/// ```
/// # use tailwood_runtime as tailwood;
/// /// Matches a row of `=` that is as long as the token before it.
/// fn underline(scan: &tailwood::Scan) -> Option<usize> {
///     let title = scan.tokens().next()?.text();
///     let len = scan.rest().bytes().take_while(|&byte| byte == b'=').count();
///     (len == title.chars().count()).then_some(len)
/// }
/// ```
pub struct Scan<'a, S = ()> {
    pub(super) surroundings: &'a Surroundings<'a>,
    pub(super) state: &'a S,
}

impl<'a, S> Scan<'a, S> {
    /// The whole text.
    #[inline]
    pub fn text(&self) -> &'a str {
        self.surroundings.text
    }

    /// Where the scan stands, in bytes.
    #[inline]
    pub fn offset(&self) -> usize {
        self.surroundings.offset
    }

    /// The text from there on.
    #[inline]
    pub fn rest(&self) -> &'a str {
        self.text().get(self.offset()..).unwrap_or_default()
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        let past = self.surroundings.past;
        past.measures.line(&past.text, self.offset().min(past.text.len()))
    }

    /// The column, from 1. It counts characters, and a tab goes to the next multiple of 8.
    pub fn column(&self) -> usize {
        let past = self.surroundings.past;
        past.measures.column(&past.text, self.offset().min(past.text.len())).0 as usize
    }

    /// The column of the innermost block of `#![blocks]`. There is none if no block is open, or a bracket hides it.
    #[inline]
    pub fn block_column(&self) -> Option<usize> {
        self.surroundings.block_column.map(|column| column.0 as usize)
    }

    /// The tokens before it, the last first. Those with no text, such as `INDENT`, are among them. Skips are not.
    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = ScannedToken<'a>> + ExactSizeIterator + use<'a, S> {
        let Surroundings { past, tokens, .. } = *self.surroundings;
        past.tokens.as_slice()[..tokens].iter().rev().map(move |token| ScannedToken {
            name: &past.tables.terminals[token.terminal].name,
            text: past.text.get(token.span.range()).unwrap_or_default(),
            span: token.span,
        })
    }

    /// The state that the effects of those tokens have left.
    #[inline]
    pub fn state(&self) -> &'a S {
        self.state
    }
}

impl<S: fmt::Debug> fmt::Debug for Scan<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scan")
            .field("offset", &self.offset())
            .field("state", self.state)
            .finish_non_exhaustive()
    }
}

/// A token that lies before a [`Scan`].
#[derive(Clone, Copy, Debug)]
pub struct ScannedToken<'a> {
    name: &'a str,
    text: &'a str,
    span: TokenSpan,
}

impl<'a> ScannedToken<'a> {
    /// Its terminal as the grammar spells it: `NAME`, or `"if"` with its quotes. Of several that tie, it is the first
    /// that the grammar accepts.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// Its text.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// Where it lies, in bytes.
    pub fn span(&self) -> Range<usize> {
        self.span.range()
    }
}
