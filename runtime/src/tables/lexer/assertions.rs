//! What a pattern can ask about the text around one place.

crate::ids! {
    /// An index into [`Dfa::assertions`](super::Dfa::assertions).
    pub struct AssertionId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    TextStart,
    TextEnd,
    LineStart,
    LineEnd,
    /// The same, where a line may also end in CR or CRLF.
    AnyLineStart,
    AnyLineEnd,
    WordBefore,
    WordAfter,
    AsciiWordBefore,
    AsciiWordAfter,
    /// Always true. It marks where a program may match, so that a quick look gives up there.
    Program,
}

/// A set of characters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CharSet {
    /// A bit for each character of ASCII.
    pub(super) ascii: (u64, u64),
    /// First and last code points, rising.
    pub(super) ranges: Vec<(u32, u32)>,
}

impl CharSet {
    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.ranges
    }

    pub fn new(ranges: Vec<(u32, u32)>) -> Self {
        let ascii = ranges
            .iter()
            .flat_map(|&(first, last)| first..=last.min(127))
            .fold(0_u128, |bits, code| bits | 1 << code);
        Self {
            ascii: (ascii as u64, (ascii >> 64) as u64),
            ranges,
        }
    }

    #[inline(always)]
    pub fn contains(&self, character: char) -> bool {
        let code = u32::from(character);
        if code < 128 {
            return (if code < 64 { self.ascii.0 } else { self.ascii.1 }) >> (code % 64) & 1 != 0;
        }
        self.ranges
            .get(self.ranges.partition_point(|&(_, last)| last < code))
            .is_some_and(|&(first, _)| first <= code)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_has_just_its_ranges_within_ascii_and_beyond() {
        let ranges = [0x3f..=0x41, 0x7e..=0x81, 0x1f600..=0x1f600];
        let set = CharSet::new(ranges.iter().map(|range| (*range.start(), *range.end())).collect());
        for character in '\0'..='\u{1ffff}' {
            assert_eq!(
                set.contains(character),
                ranges.iter().any(|range| range.contains(&character.into()))
            );
        }
    }
}
