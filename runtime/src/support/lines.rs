//! Offsets to lines and columns, and back.

use crate::support::boundaries::Boundaries;
use std::borrow::Cow;
use std::ops::Range;

/// The characters that can end a line.
pub const BREAKS: [char; 2] = ['\n', '\r'];

/// The last byte of each line break within `span`.
pub(crate) fn line_breaks(text: &str, span: Range<usize>) -> impl Iterator<Item = usize> {
    let all = text[span.clone()].match_indices(BREAKS).map(move |(at, _)| span.start + at);
    all.filter(|&at| !text[at..].starts_with("\r\n"))
}

pub(crate) fn line_starts(text: &str) -> Vec<usize> {
    let later = line_breaks(text, 0..text.len()).map(|at| at + 1);
    [0].into_iter().chain(later).collect()
}

/// The lines of a text. A line ends at LF, at CRLF, or at a lone CR, as in editors.
///
/// Lines and columns count from 1, as in errors. The Language Server Protocol counts from 0.
///
/// ```
/// use tailwood::{Lines, Place, Unit};
///
/// let lines = Lines::new("one\ntwö!");
/// assert_eq!(lines.place(8), Place { line: 2, column: 4 });
/// assert_eq!(lines.offset(Place { line: 2, column: 1 }, Unit::Chars), Some(4));
/// ```
#[derive(Clone, Debug)]
pub struct Lines<'s> {
    text: &'s str,
    starts: Cow<'s, [usize]>,
}

/// A line and a column, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// The line.
    pub line: usize,
    /// The column, in the [`Unit`] that was asked for.
    pub column: usize,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// Code points.
    Chars,
    /// Bytes of UTF-8.
    Bytes,
    /// Code units of UTF-16.
    Utf16,
}

impl Unit {
    fn of(self, character: char) -> usize {
        match self {
            Self::Chars => 1,
            Self::Bytes => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
        }
    }
}

impl<'s> Lines<'s> {
    /// Finds the lines of `text`.
    pub fn new(text: &'s str) -> Self {
        Self { text, starts: line_starts(text).into() }
    }

    /// `starts` are the [`line_starts`] of `text`.
    pub(crate) fn with_starts(text: &'s str, starts: &'s [usize]) -> Self {
        Self { text, starts: starts.into() }
    }

    /// The line that holds `offset`. Unlike a column, it takes no time for the length of that line.
    #[doc(hidden)]
    pub fn number(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }

    /// The line that holds `offset`, without its line break.
    pub(crate) fn around(&self, offset: usize) -> Range<usize> {
        self.span(self.number(offset))
    }

    /// The line that holds `offset`, and each after it.
    pub(crate) fn from(&self, offset: usize) -> impl Iterator<Item = Range<usize>> {
        (self.number(offset)..=self.starts.len()).map(|line| self.span(line))
    }

    fn span(&self, line: usize) -> Range<usize> {
        self.starts[line - 1]..self.starts[line - 1] + self.line(line).map_or(0, str::len)
    }

    /// The white space that starts the line which holds `offset`.
    pub(crate) fn indentation(&self, offset: usize) -> Range<usize> {
        let line = self.around(offset);
        line.start..line.end - self.text[line].trim_start().len()
    }

    /// The text of a line, without its line break.
    pub fn line(&self, line: usize) -> Option<&'s str> {
        let start = *self.starts.get(line.checked_sub(1)?)?;
        Some(self.text[start..self.starts.get(line).copied().unwrap_or(self.text.len())].trim_end_matches(['\n', '\r']))
    }

    /// Where the byte at `offset` lies, with the column in characters.
    pub fn place(&self, offset: usize) -> Place {
        self.place_in(offset, Unit::Chars)
    }

    /// Where the byte at `offset` lies. An offset inside a character or a line break is taken for its start, and one
    /// past the end for the end.
    pub fn place_in(&self, offset: usize, unit: Unit) -> Place {
        let line = self.number(offset);
        let text = self.line(line).unwrap_or_default();
        let before = &text[..text.floor_boundary(offset - self.starts[line - 1])];
        Place {
            line,
            column: 1 + before.chars().map(|character| unit.of(character)).sum::<usize>(),
        }
    }

    /// The offset of `place`, unless there is no such line. A column inside a character is taken for its start, and one
    /// past the end of the line for that end.
    pub fn offset(&self, place: Place, unit: Unit) -> Option<usize> {
        let text = self.line(place.line)?;
        let mut column = 1;
        let within = text.find(|character| {
            column += unit.of(character);
            column > place.column
        });
        Some(self.starts[place.line - 1] + within.unwrap_or(text.len()))
    }
}
