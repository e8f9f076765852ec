//! The small parts of a `.g4` file: blanks, names, literals, sets and options.

use super::properties::property;
use crate::read::Scan;
use crate::source::Report;
use crate::surface::Name;
use crate::surface::lexer::Set;

impl Scan<'_> {
    /// Passes white space and comments, and returns the next character.
    pub(super) fn next_sign(&mut self) -> Option<char> {
        loop {
            self.eat_while(|character| character.is_whitespace() || character == '\u{feff}');
            let start = self.at;
            if self.rest().starts_with("//") {
                self.line_comment();
            } else if self.eat("/*") {
                self.at = self.rest().find("*/").map_or(self.text.len(), |len| self.at + len + 2);
                self.comments.push(start..self.at);
            } else {
                return self.peek();
            }
        }
    }

    pub(super) fn sign(&mut self, sign: &str) -> bool {
        self.next_sign();
        self.eat(sign)
    }

    pub(super) fn require(&mut self, sign: &str) -> Result<(), Report> {
        if self.sign(sign) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{sign}`")))
        }
    }

    /// A name, or a number.
    pub(super) fn word(&mut self) -> Result<Name, Report> {
        self.next_sign();
        let start = self.at;
        match self.eat_while(|character| character.is_alphanumeric() || "_\u{b7}".contains(character)) {
            "" => Err(self.expected("a name")),
            text => Ok(Name { text: text.to_owned(), place: self.since(start) }),
        }
    }

    /// Passes `keyword`, if it is the next word and `then` comes after it.
    pub(super) fn keyword(&mut self, keyword: &str, then: &str) -> bool {
        let mut ahead = Scan { comments: Vec::new(), ..*self };
        let is_there = ahead.word().is_ok_and(|word| word.text == keyword) && ahead.sign(then);
        is_there && self.word().is_ok() && self.sign(then)
    }

    /// `'…'`, at its first quote.
    pub(super) fn quoted(&mut self) -> Result<Vec<u32>, Report> {
        let start = self.at;
        let mut text = Vec::<u32>::new();
        self.at += 1;
        while !self.eat("'") {
            match (self.code_point(start, '\'')?, text.last_mut()) {
                (low @ 0xDC00..=0xDFFF, Some(high @ 0xD800..=0xDBFF)) => {
                    *high = 0x10000 + ((*high - 0xD800) << 10) + (low - 0xDC00);
                }
                (code, _) => text.push(code),
            }
        }
        if text.is_empty() {
            Err(Report::error(self.since(start), "a literal cannot be empty"))
        } else {
            Ok(text)
        }
    }

    /// The literal that comes next, as it is written.
    pub(super) fn literal_ahead(&mut self) -> Option<String> {
        self.next_sign().filter(|&next| next == '\'')?;
        let mut ahead = Scan { comments: Vec::new(), ..*self };
        ahead.quoted().ok().map(|_| self.text[self.at..ahead.at].to_owned())
    }

    /// `[…]`, at its bracket.
    pub(super) fn set(&mut self) -> Result<Set, Report> {
        let start = self.at;
        let mut set = Set::default();
        self.at += 1;
        while !self.eat("]") {
            let from = self.at;
            if self.eat("\\p{") || self.eat("\\P{") {
                let is_negated = self.text[from..].starts_with("\\P");
                let name = self.until('}', from)?;
                set.exact.extend(property(name, is_negated, self.since(from))?);
                continue;
            }
            let first = self.code_point(start, ']')?;
            let is_range = !self.rest().starts_with("-]") && self.eat("-");
            let last = if is_range { self.code_point(start, ']')? } else { first };
            if last < first {
                return Err(Report::error(self.since(from), "this range is empty"));
            }
            set.ranges.push((first, last));
        }
        Ok(set)
    }

    /// One character of what began at `start`, escaped or not.
    fn code_point(&mut self, start: usize, close: char) -> Result<u32, Report> {
        let from = self.at;
        let is_escaped = self.eat("\\");
        let unclosed = || Report::error(self.since(start), format!("the closing `{close}` is missing on this line"));
        let character = self.peek().filter(|&next| next != '\n').ok_or_else(unclosed)?;
        self.at += character.len_utf8();
        let code = match character {
            _ if !is_escaped => Some(character.into()),
            'u' => {
                let digits = if self.eat("{") {
                    self.until('}', from)?
                } else {
                    let four = self.rest().get(..4).unwrap_or_default();
                    self.at += four.len();
                    four
                };
                u32::from_str_radix(digits, 16).ok().filter(|&code| code <= char::MAX.into())
            }
            _ if character.is_ascii_punctuation() => Some(character.into()),
            _ => "btnfr".find(character).map(|at| [8, 9, 10, 12, 13][at]),
        };
        code.ok_or_else(|| Report::error(self.since(from), "this is no escape that ANTLR knows"))
    }

    /// `<…>`, if that comes. Returns whether it says `assoc=right`.
    pub(super) fn element_options(&mut self) -> Result<bool, Report> {
        let mut is_right = false;
        let mut goes_on = self.sign("<");
        while goes_on {
            let name = self.word()?;
            let value = if self.sign("=") { self.value()? } else { String::new() };
            is_right |= name.text == "assoc" && value == "right";
            goes_on = self.sign(",");
            if !goes_on {
                self.require(">")?;
            }
        }
        Ok(is_right)
    }

    /// The value of an option.
    pub(super) fn value(&mut self) -> Result<String, Report> {
        match self.next_sign() {
            Some('\'') => self.quoted().map(|text| crate::surface::lexer::lossy(&text)),
            Some('{') => self.code('{', '}').map(|()| String::new()),
            _ => {
                let mut path = self.word()?.text;
                while self.sign(".") {
                    path = format!("{path}.{}", self.word()?.text);
                }
                Ok(path)
            }
        }
    }
}
