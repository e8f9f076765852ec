//! Lines, columns and excerpts.

use crate::support::boundaries::Boundaries;
use crate::support::lines::{BREAKS, line_breaks};
use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;
use unicode_width::UnicodeWidthChar;

/// How many characters an excerpt shows before its place, and from there on.
const BEFORE: usize = 50;
const AFTER: usize = 70;

/// A place in a text, and a picture of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    pub line: usize,
    pub column: usize,
    /// The line with carets under it. No final line break.
    pub picture: String,
}

/// Makes excerpts. A run of them in the order of the text takes linear time.
#[derive(Debug)]
pub struct Locator<'s> {
    text: &'s str,
    offset: usize,
    line: usize,
    column: usize,
}

impl<'s> Locator<'s> {
    pub fn new(text: &'s str) -> Self {
        Self { text, offset: 0, line: 1, column: 1 }
    }

    pub fn excerpt(&mut self, span: Range<usize>) -> Excerpt {
        let start = self.text.floor_boundary(span.start);
        if start < self.offset {
            *self = Self::new(self.text);
        }
        for line_break in line_breaks(self.text, self.offset..start) {
            self.offset = line_break + 1;
            self.line += 1;
            self.column = 1;
        }
        self.column += self.text[self.offset..start].chars().count();
        self.offset = start;
        Excerpt {
            line: self.line,
            column: self.column,
            picture: self.picture(span.end),
        }
    }

    fn picture(&self, end: usize) -> String {
        let before: Vec<char> = self.text[..self.offset]
            .chars()
            .rev()
            .take((self.column - 1).min(BEFORE))
            .collect();
        let mut shown = String::from(if self.column - 1 > BEFORE { "…" } else { "" });
        for character in before.into_iter().rev() {
            show(character, &mut shown);
        }
        let indent = width(&shown);
        let mut carets = 0;
        let rest = &self.text[self.offset..];
        for (count, (at, character)) in rest.char_indices().enumerate() {
            if BREAKS.contains(&character) {
                break;
            }
            if count == AFTER {
                shown.push('…');
                break;
            }
            let from = shown.len();
            show(character, &mut shown);
            if self.offset + at < end {
                carets += width(&shown[from..]);
            }
        }
        let line = self.line.to_string();
        let carets = "^".repeat(carets.max(1));
        let gutter = " ".repeat(line.len());
        let indent = " ".repeat(indent);
        format!(
            "{gutter} |\n{}\n{gutter} | {indent}{carets}",
            format!("{line} | {shown}").trim_end()
        )
    }
}

fn width(text: &str) -> usize {
    text.chars().filter_map(UnicodeWidthChar::width).sum()
}

fn show(character: char, out: &mut String) {
    match character {
        '\t' => out.push_str("    "),
        _ if is_unprintable(character) => out.extend(character.escape_debug()),
        _ => out.push(character),
    }
}

/// Whether a terminal would act on `character`, or hide it, instead of showing it.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200b}' | '\u{200e}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(character, '\u{2066}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// `text` with all escaped that a terminal would act on or XML would refuse, apart from line breaks and tabs.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_kept = |character| matches!(character, '\n' | '\t') || !is_unprintable(character);
    if text.chars().all(is_kept) {
        return text.into();
    }
    text.chars()
        .map(|one| {
            if is_kept(one) {
                one.to_string()
            } else {
                one.escape_default().to_string()
            }
        })
        .collect()
}

/// `text` as a JSON string that is also safe on a terminal and, once escaped, in XML.
pub fn quoted(text: &str) -> String {
    quoted_escaping(text, is_unprintable)
}

fn quoted_escaping(text: &str, is_escaped: fn(char) -> bool) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(character.escape_default()),
            _ if is_escaped(character) => write!(out, "\\u{:04x}", character as u32).expect("a string takes all"),
            _ => out.push(character),
        }
    }
    out.push('"');
    out
}

/// Whether `character` looks like a plain space, or like nothing at all.
fn is_invisible(character: char) -> bool {
    let is_blank = character.is_whitespace() && !character.is_ascii();
    is_blank
        || matches!(character, '\u{ad}' | '\u{180e}' | '\u{200c}'..='\u{200d}' | '\u{2060}'..='\u{2064}' | '\u{3164}')
}

/// Like [`quoted`], but for people: the middle of a long text is left out, and what cannot be seen has its number.
pub fn quoted_briefly(text: &str) -> String {
    const HALF: usize = 18;
    let quoted = |text: &str| quoted_escaping(text, |character| is_unprintable(character) || is_invisible(character));
    match (text.char_indices().nth(HALF), text.char_indices().nth_back(HALF - 1)) {
        (Some((head, _)), Some((tail, _))) if head + 4 < tail => {
            quoted(&format!("{}…{}", &text[..head], &text[tail..]))
        }
        _ => quoted(text),
    }
}
