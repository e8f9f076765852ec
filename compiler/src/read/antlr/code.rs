//! Code in ANTLR's target language, which is passed over and given a name.
//!
//! `{!this.isNext("get")}?` is the predicate `isNext`, with the argument `get`, where it must not hold. Code that is
//! more than one call with plain arguments is known by its text.

use crate::read::Scan;
use crate::source::{Place, Report};
use crate::surface::{Code, Name, NamedBy, plain_spaces};

/// How ANTLR's targets speak of the lexer or the parser.
const RECEIVERS: [&str; 9] = [
    "this.", "this->", "$this->", "self.", "$self.", "p.", "l.", "recog.", "$parser.",
];

/// `{…}` or `{…}?`.
pub(super) enum Braced {
    /// With the answer that it requires.
    Predicate(Code, bool),
    Action(Code),
}

impl Scan<'_> {
    /// Passes code in the target language, at its bracket. Brackets in its strings and comments do not count.
    pub(super) fn code(&mut self, open: char, close: char) -> Result<(), Report> {
        let start = self.at;
        let mut depth = 0_usize;
        while let Some(character) = self.next_sign() {
            self.at += character.len_utf8();
            if character == open {
                depth += 1;
            } else if character == close {
                depth = depth.saturating_sub(1);
            }
            let mut is_escaped = false;
            let mut ends = |next: char| {
                let was_escaped = std::mem::replace(&mut is_escaped, false);
                is_escaped = !was_escaped && next == '\\';
                next == '\n' || !was_escaped && next == character
            };
            match character {
                _ if depth == 0 => return Ok(()),
                '\\' => self.at += self.peek().map_or(0, char::len_utf8),
                '"' | '\'' => {
                    let len = self.rest().find(&mut ends).filter(|&len| !self.rest()[len..].starts_with('\n'));
                    self.at += len.map_or(0, |len| len + 1);
                }
                _ => {}
            }
        }
        Err(Report::error(
            self.place(start..start + 1),
            format!("this `{open}` is never closed"),
        ))
    }

    /// At its brace.
    pub(super) fn braced(&mut self) -> Result<Braced, Report> {
        let start = self.at;
        self.code('{', '}')?;
        let place = self.since(start);
        let text = self.text[start + 1..self.at - 1].trim();
        let by_text = || Code::new(Name { text: plain_spaces(text), place }, NamedBy::Text);
        let braced = if self.sign("?") {
            let negated = text.strip_prefix('!').or_else(|| text.strip_prefix("not "));
            match call(negated.unwrap_or(text), place) {
                Some(code) => Braced::Predicate(code, negated.is_none()),
                None => Braced::Predicate(by_text(), true),
            }
        } else {
            let call = call(text.trim_end_matches(|last: char| last == ';' || last.is_whitespace()), place);
            Braced::Action(call.unwrap_or_else(by_text))
        };
        self.element_options().map(|_| braced)
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn call(text: &str, place: Place) -> Option<Code> {
    let text = text.trim_start();
    let text = RECEIVERS
        .iter()
        .find_map(|receiver| text.strip_prefix(receiver))
        .unwrap_or(text);
    let (name, rest) = text.split_once('(')?;
    let name = name.trim();
    if name.is_empty() || name.starts_with(char::is_numeric) || !name.chars().all(is_in_name) {
        return None;
    }
    let mut rest = rest.strip_suffix(')')?.trim();
    let mut arguments = Vec::new();
    while !rest.is_empty() {
        let (argument, after) = argument(rest)?;
        arguments.push(argument);
        rest = after.trim_start();
        if !rest.is_empty() {
            rest = rest.strip_prefix(',')?.trim_start();
        }
    }
    Some(Code {
        name: Name { text: name.to_owned(), place },
        named_by: NamedBy::Call,
        arguments,
    })
}

/// The string, number or name that starts `text`, and what follows it.
fn argument(text: &str) -> Option<(String, &str)> {
    let Some(quote) = text.chars().next().filter(|first| matches!(first, '"' | '\'')) else {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let rest = digits.trim_start_matches(|next| is_in_name(next) || next == '.');
        return (rest.len() < digits.len()).then(|| (text[..text.len() - rest.len()].to_owned(), rest));
    };
    let mut value = String::new();
    let mut characters = text[1..].chars();
    loop {
        value.push(match characters.next()? {
            '\\' => match characters.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                other => Some(other).filter(char::is_ascii_punctuation)?,
            },
            last if last == quote => return Some((value, characters.as_str())),
            other => other,
        });
    }
}
