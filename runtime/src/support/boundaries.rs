//! Rounding an offset in a text to the boundary of a character.
//!
//! The standard library has this only from Rust 1.91, which is later than the oldest Rust that we support.

/// The boundaries between the characters of a text. An offset past the end is taken for the end.
pub trait Boundaries {
    /// The last boundary at or before `offset`.
    fn floor_boundary(&self, offset: usize) -> usize;

    /// The first boundary at or after `offset`.
    fn ceil_boundary(&self, offset: usize) -> usize;
}

impl Boundaries for str {
    #[inline]
    fn floor_boundary(&self, offset: usize) -> usize {
        let mut offset = offset.min(self.len());
        while !self.is_char_boundary(offset) {
            offset -= 1;
        }
        offset
    }

    #[inline]
    fn ceil_boundary(&self, offset: usize) -> usize {
        let mut offset = offset.min(self.len());
        while !self.is_char_boundary(offset) {
            offset += 1;
        }
        offset
    }
}

#[cfg(test)]
mod tests {
    use super::Boundaries;

    #[test]
    fn offsets_round_to_the_nearest_character() {
        let text = "aé😀";
        assert_eq!(
            Vec::from_iter((0..9).map(|offset| text.floor_boundary(offset))),
            [0, 1, 1, 3, 3, 3, 3, 7, 7]
        );
        assert_eq!(
            Vec::from_iter((0..9).map(|offset| text.ceil_boundary(offset))),
            [0, 1, 3, 3, 7, 7, 7, 7, 7]
        );
        assert_eq!(("".floor_boundary(usize::MAX), "".ceil_boundary(usize::MAX)), (0, 0));
    }
}
