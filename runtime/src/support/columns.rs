//! Columns as a reader sees them: a character takes one, and a tab goes to the next multiple of 8.

const TAB_WIDTH: u32 = 8;

/// A column, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Column(pub u32);

/// Finds the columns of offsets in one text. It measures from the last offset, so that a long line is read only once.
#[derive(Clone, Copy, Default)]
pub struct Ruler {
    offset: usize,
    /// How many columns lie before `offset` on its line.
    width: u32,
}

impl Ruler {
    /// The column of `offset`. Adds to `read` how many bytes it looks at.
    #[inline]
    pub fn column(&mut self, text: &str, offset: usize, read: &mut usize) -> Column {
        let bytes = text.as_bytes();
        if offset < self.offset {
            self.go_back(bytes, offset, read);
        }
        let mut unread = &bytes[self.offset..offset];
        if let Some(line_break) = unread.iter().rposition(is_break) {
            unread = &unread[line_break + 1..];
            self.width = 0;
        }
        for byte in unread {
            let step = match byte {
                b'\t' => TAB_WIDTH - self.width % TAB_WIDTH,
                _ => u32::from(starts_character(byte)),
            };
            self.width = self.width.saturating_add(step);
        }
        *read += unread.len();
        self.offset = offset;
        Column(self.width.saturating_add(1))
    }

    /// The work that it is to look at so many bytes.
    #[inline]
    pub fn steps(read: usize) -> u64 {
        read as u64 / 16
    }

    /// Goes back to `offset`, or to the start of the text if a tab or a line break lies in the way.
    #[cold]
    fn go_back(&mut self, bytes: &[u8], offset: usize, read: &mut usize) {
        let passed = bytes[offset..self.offset].iter().rev();
        for byte in passed {
            *read += 1;
            if *byte == b'\t' || is_break(byte) {
                *self = Self::default();
                return;
            }
            self.width -= u32::from(starts_character(byte));
        }
        self.offset = offset;
    }
}

pub(crate) fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn starts_character(byte: &u8) -> bool {
    byte & 0b1100_0000 != 0b1000_0000
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_does_not_depend_on_the_offset_before() {
        let text = "aé\t𝄞 b\r\n\t\tc→d\n";
        let wanted = [1, 2, 3, 9, 10, 11, 12, 1, 1, 9, 17, 18, 19, 20];
        let places: Vec<_> = text.char_indices().map(|(offset, _)| offset).zip(wanted).collect();
        for &(before, _) in &places {
            for &(offset, column) in &places {
                let mut ruler = Ruler::default();
                ruler.column(text, before, &mut 0);
                assert_eq!(ruler.column(text, offset, &mut 0), Column(column), "from {before} to {offset}");
            }
        }
    }
}
