//! The tokens of `#![owned]` trees.

use super::Token;
use std::fmt;
use std::ops::Range;

/// A token that holds its own text.
///
/// With the feature `serde` it is `{"text": "a", "span": {"start": 0, "end": 1}, "inserted": false}`.
/// A [`Token`] is written in the same way.
///
/// ```
/// tailwood::grammar! { mod word; #![owned] Word = token:r"[a-z]+"; }
///
/// let mut word = word::parse("old").unwrap().eval().unwrap();
/// word.token.set_text("newer");
/// assert_eq!((word.token.text(), word.token.span()), ("newer", 0..3));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct OwnedToken {
    text: String,
    span: Range<usize>,
    #[cfg_attr(feature = "serde", serde(default))]
    inserted: bool,
}

impl OwnedToken {
    /// A token that came from no input. Its span is empty.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), span: 0..0, inserted: false }
    }

    /// Its text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Changes its text. Its span still says where it was read.
    pub fn set_text(&mut self, text: impl Into<String>) {
        self.text = text.into();
    }

    /// Where it lay in the input, in bytes.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Whether recovery made it up.
    pub fn is_inserted(&self) -> bool {
        self.inserted
    }
}

impl From<Token<'_>> for OwnedToken {
    fn from(token: Token<'_>) -> Self {
        Self {
            text: token.text().to_owned(),
            span: token.span(),
            inserted: token.is_inserted(),
        }
    }
}

impl fmt::Debug for OwnedToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        super::debug(self.text(), self.span(), self.inserted, f)
    }
}

impl fmt::Display for OwnedToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text())
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Token<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        OwnedToken::from(*self).serialize(serializer)
    }
}
