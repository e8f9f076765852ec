//! Tokens, as trees hold them.

mod owned;

pub use owned::OwnedToken;

use crate::common::chart::{Chart, Position};
use crate::common::error::excerpt::quoted;
use crate::support::ids::Id;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

/// A piece of the input that a literal, pattern or function matched.
///
/// Two tokens are equal if they have the same text at the same place.
///
/// ```
/// tailwood::grammar! { mod greeting; skip " "; Greeting = "hello" name:r"[a-z]+"; }
///
/// let arena = greeting::Arena::new();
/// let name = greeting::parse("hello  you").unwrap().ast(&arena).unwrap().name;
/// assert_eq!((name.text(), name.span(), name.leading()), ("you", 7..10, "  "));
/// ```
#[derive(Clone, Copy)]
pub struct Token<'a> {
    input: &'a str,
    previous_end: u32,
    start: u32,
    end: u32,
    inserted: bool,
    /// In a choice of single tokens with different labels, the alternative that took it.
    choice: u16,
}

/// For the methods of `#![accessors]`.
#[inline]
pub fn with_choice(token: Token<'_>, choice: u16) -> Token<'_> {
    Token { choice, ..token }
}

/// What [`with_choice`] has given it.
#[inline]
pub fn choice_of(token: &Token<'_>) -> u16 {
    token.choice
}

impl<'a> Token<'a> {
    /// A token that came from no input, for a node of your own. Its span is that of `text` by itself.
    ///
    /// # Panics
    /// If `text` has 4 GiB or more.
    pub fn new(text: &'a str) -> Self {
        let end = u32::try_from(text.len()).expect("a token is under 4 GiB");
        Self {
            input: text,
            previous_end: 0,
            start: 0,
            end,
            inserted: false,
            choice: 0,
        }
    }

    /// The text that it matched.
    #[inline]
    pub fn text(&self) -> &'a str {
        self.input.get(self.span()).unwrap_or_default()
    }

    /// Where it lies in the input, in bytes.
    #[inline]
    pub fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// All that was passed over between the previous token and this one: white space and comments,
    /// and any text that recovery deleted.
    pub fn leading(&self) -> &'a str {
        self.input
            .get(self.previous_end as usize..self.start as usize)
            .unwrap_or_default()
    }

    /// Whether recovery made it up. Its text is then empty.
    pub fn is_inserted(&self) -> bool {
        self.inserted
    }
}

impl PartialEq for Token<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.span(), self.inserted, self.text()) == (other.span(), other.inserted, other.text())
    }
}

impl Eq for Token<'_> {}

impl fmt::Debug for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug(self.text(), self.span(), self.inserted, f)
    }
}

fn debug(text: &str, span: Range<usize>, is_inserted: bool, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    write!(
        f,
        "{} at {span:?}",
        if is_inserted {
            "<inserted>".to_owned()
        } else {
            quoted(text)
        }
    )
}

impl Hash for Token<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.span(), self.text()).hash(state);
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text())
    }
}

/// A token from the user's own lexer, as it was [pushed](crate::TokenParser::push).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ExternToken<T> {
    /// The lexer's token.
    pub value: T,
    /// Where it lies in the input, in bytes.
    pub span: Range<usize>,
}

impl<T> ExternToken<T> {
    /// A token for a node of your own.
    pub fn new(value: T, span: Range<usize>) -> Self {
        Self { value, span }
    }
}

/// The tokens that a node covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Extent {
    pub start: Position,
    pub end: Position,
    /// For an empty node: whether it opens its parent, and so lies at the token after it, not the one before.
    pub leading: bool,
}

impl Extent {
    pub fn len(self) -> u32 {
        self.end.0 - self.start.0
    }
}

/// A text with its tokens.
#[derive(Clone, Copy)]
pub(crate) struct Lexed<'c, 'a> {
    pub text: &'a str,
    pub chart: &'c Chart,
}

impl<'a> Lexed<'_, 'a> {
    #[inline(always)]
    fn end_before(self, position: Position) -> u32 {
        self.chart
            .spans
            .get(position.index().wrapping_sub(1))
            .map_or(0, |span| span.end)
    }

    #[inline(always)]
    pub fn token(self, position: Position) -> Token<'a> {
        let span = self.chart.spans[position];
        let inserted = span.start == span.end && self.chart.inserted.binary_search(&position).is_ok();
        Token {
            input: self.text,
            previous_end: self.end_before(position),
            start: span.start,
            end: span.end,
            inserted,
            choice: 0,
        }
    }

    #[inline(always)]
    pub fn span(self, extent: Extent) -> Range<usize> {
        if extent.start < extent.end {
            return self.chart.spans[extent.start].start as usize..self.end_before(extent.end) as usize;
        }
        let next = self.chart.spans.get(extent.start.index()).filter(|_| extent.leading);
        let at = next.map_or_else(|| self.end_before(extent.start), |next| next.start) as usize;
        at..at
    }

    pub fn text_of(self, extent: Extent) -> &'a str {
        self.text.get(self.span(extent)).unwrap_or_default()
    }
}
