//! Between offsets and the protocol's positions, which count lines and units of some encoding from 0.

use gen_lsp_types::{Position, Range};
use std::cell::Cell;
use std::ops;
use tailwood_runtime::internal::Boundaries;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    /// The cheapest first.
    pub const ALL: [Self; 3] = [Self::Utf8, Self::Utf32, Self::Utf16];

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    pub fn len(self, text: &str) -> usize {
        match self {
            Self::Utf8 => text.len(),
            Self::Utf16 => text.chars().map(char::len_utf16).sum(),
            Self::Utf32 => text.chars().count(),
        }
    }

    /// The bytes of the longest start of `line` that has at most so many `units`.
    pub fn bytes(self, line: &str, units: usize) -> usize {
        let mut passed = 0;
        let is_beyond = |character: char| {
            passed += self.len(character.encode_utf8(&mut [0; 4]));
            passed > units
        };
        line.find(is_beyond).unwrap_or(line.len())
    }
}

/// Adds to the `starts` of the first lines of `text`, until there are so many or no more.
pub(super) fn find_lines(text: &str, starts: &mut Vec<usize>, count: usize) {
    let bytes = text.as_bytes();
    let from = starts.last().copied().unwrap_or(0);
    let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
    let missing = count.saturating_sub(starts.len());
    starts.extend((from..bytes.len()).filter(ends_line).map(|at| at + 1).take(missing));
}

/// Without its line break. A line after the last is the end of the text.
pub(super) fn line_span(text: &str, starts: &[usize], line: u32) -> ops::Range<usize> {
    let start_of = |line: usize| starts.get(line).copied().unwrap_or(text.len());
    let start = start_of(line as usize);
    start..start + text[start..start_of(line as usize + 1)].trim_end_matches(['\n', '\r']).len()
}

pub(super) struct Positions<'t> {
    pub text: &'t str,
    encoding: Encoding,
    starts: Vec<usize>,
    /// The units that the editor has before the text, for a byte order mark.
    lead: usize,
    /// The offset that was last asked for, and its column. Without this a long line would be counted again and again.
    last: Cell<(usize, usize)>,
}

impl<'t> Positions<'t> {
    /// `before` is what the editor has before `text`.
    pub fn new(before: &str, text: &'t str, encoding: Encoding) -> Self {
        let mut starts = vec![0];
        find_lines(text, &mut starts, usize::MAX);
        Self {
            text,
            encoding,
            starts,
            lead: encoding.len(before),
            last: Cell::new((0, 0)),
        }
    }

    pub fn line(&self, line: u32) -> ops::Range<usize> {
        line_span(self.text, &self.starts, line)
    }

    /// A column beyond its line is the end of that, and one inside a character is its start.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let lead = if line == 0 { self.lead } else { 0 };
        let span = self.line(line);
        span.start + self.encoding.bytes(&self.text[span], (character as usize).saturating_sub(lead))
    }

    pub fn span(&self, range: Range) -> ops::Range<usize> {
        let [start, end] = [range.start, range.end].map(|position| self.offset(position));
        start.min(end)..start.max(end)
    }

    /// Any offset will do, since those of the user's code are not to be trusted.
    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let span = self.line(line as u32);
        let offset = offset.min(span.end);
        let column = match self.last.get() {
            (last, column) if (span.start..=offset).contains(&last) => {
                column + self.encoding.len(&self.text[last..offset])
            }
            (last, column) if (offset..=span.end).contains(&last) && last - offset < offset - span.start => {
                column - self.encoding.len(&self.text[offset..last])
            }
            _ => self.encoding.len(&self.text[span.start..offset]),
        };
        self.last.set((offset, column));
        let lead = if line == 0 { self.lead } else { 0 };
        Position {
            line: line as u32,
            character: (lead + column) as u32,
        }
    }

    pub fn range(&self, span: ops::Range<usize>) -> Range {
        Range {
            start: self.position(span.start),
            end: self.position(span.end.max(span.start)),
        }
    }
}
