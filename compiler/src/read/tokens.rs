//! The tokens of Tailwood's language, which are Rust's.
//!
//! `grammar!` gets them from rustc. Files are split here, since a token stream made from a string has no
//! places inside a macro, and errors in included files need them. One parser reads both.

use super::Scan;
use crate::source::{Place, Report};
use crate::surface::Name;

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    Word(String),
    /// A string, number or character, as it is spelt.
    Literal(String),
    /// One character of punctuation, and whether another follows at once.
    Punctuation(char, bool),
    /// Brackets are always balanced.
    Open(char),
    Close(char),
    Doc(String),
}

const PUNCTUATION: &str = "!#$%&*+,-./:;<=>?@^|~";

/// After an error, `tokens` has those before it.
pub(super) fn lex(scan: &mut Scan<'_>, tokens: &mut Vec<Token>) -> Result<(), Report> {
    let mut open: Vec<(char, Place)> = Vec::new();
    loop {
        scan.eat_while(char::is_whitespace);
        let start = scan.at;
        let Some(first) = scan.peek() else { break };
        let Some(kind) = token(scan, first)? else { continue };
        let place = scan.since(start);
        match kind {
            TokenKind::Open(bracket) => open.push((closer(bracket), place)),
            TokenKind::Close(bracket) => match open.pop() {
                Some((wanted, _)) if wanted == bracket => {}
                Some((wanted, _)) => {
                    return Err(Report::error(place, format!("expected `{wanted}`, found `{bracket}`")));
                }
                None => return Err(Report::error(place, format!("this `{bracket}` closes nothing"))),
            },
            _ => {}
        }
        tokens.push(Token { kind, place });
    }
    open.pop().map_or(Ok(()), |(wanted, place)| {
        Err(Report::error(place, format!("the closing `{wanted}` is missing")))
    })
}

fn closer(bracket: char) -> char {
    match bracket {
        '(' => ')',
        '[' => ']',
        _ => '}',
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || unicode_ident::is_xid_continue(character)
}

/// The token that starts with `first`, or `None` for a comment.
fn token(scan: &mut Scan<'_>, first: char) -> Result<Option<TokenKind>, Report> {
    let start = scan.at;
    if scan.rest().starts_with("//") {
        let doc = scan.line_comment().strip_prefix("///").filter(|doc| !doc.starts_with('/'));
        return Ok(doc.map(|doc| TokenKind::Doc(doc.trim_end_matches('\r').to_owned())));
    }
    if scan.rest().starts_with("/*") {
        return block_comment(scan).map(|()| None);
    }
    let word = scan.eat_while(is_in_word);
    let hashes = scan.rest().len() - scan.rest().trim_start_matches('#').len();
    if matches!(word, "r" | "br" | "cr") && scan.rest()[hashes..].starts_with('"') {
        let close = format!("\"{}", "#".repeat(hashes));
        scan.at += hashes + 1;
        scan.at += scan.rest().find(&close).ok_or_else(|| unclosed(scan, start, "string"))? + close.len();
    } else if matches!(word, "" | "b" | "c") && scan.eat("\"") {
        quoted(scan, '"').ok_or_else(|| unclosed(scan, start, "string"))?;
    } else if word == "r" && hashes == 1 && scan.rest()[1..].starts_with(is_in_word) {
        scan.at += 1;
        return Ok(Some(TokenKind::Word(scan.eat_while(is_in_word).to_owned())));
    } else if !word.is_empty() && !first.is_ascii_digit() {
        return Ok(Some(TokenKind::Word(word.to_owned())));
    } else if word.is_empty() {
        scan.at += first.len_utf8();
        let is_character = scan.rest().starts_with('\\') || scan.rest().chars().nth(1) == Some('\'');
        match first {
            '\'' if is_character => quoted(scan, '\'').ok_or_else(|| unclosed(scan, start, "character"))?,
            '(' | '[' | '{' => return Ok(Some(TokenKind::Open(first))),
            ')' | ']' | '}' => return Ok(Some(TokenKind::Close(first))),
            _ if first == '\'' || PUNCTUATION.contains(first) => {
                let joint = scan.peek().is_some_and(|next| PUNCTUATION.contains(next));
                return Ok(Some(TokenKind::Punctuation(first, joint)));
            }
            _ => {
                return Err(Report::error(
                    scan.since(start),
                    format!("`{}` has no meaning here", first.escape_debug()),
                ));
            }
        }
    }
    scan.eat_while(is_in_word);
    Ok(Some(TokenKind::Literal(scan.text[start..scan.at].replace("\r\n", "\n"))))
}

fn quoted(scan: &mut Scan<'_>, quote: char) -> Option<()> {
    loop {
        scan.eat_while(|character| character != quote && character != '\\');
        let escaped = scan.eat("\\");
        scan.at += scan.peek()?.len_utf8();
        if !escaped {
            return Some(());
        }
    }
}

fn block_comment(scan: &mut Scan<'_>) -> Result<(), Report> {
    let start = scan.at;
    let mut depth = 0_usize;
    loop {
        if scan.eat("/*") {
            depth += 1;
        } else if scan.eat("*/") {
            depth -= 1;
        } else {
            scan.at += scan.peek().ok_or_else(|| unclosed(scan, start, "comment"))?.len_utf8();
        }
        if depth == 0 {
            scan.comments.push(start..scan.at);
            return Ok(());
        }
    }
}

fn unclosed(scan: &Scan<'_>, start: usize, what: &str) -> Report {
    Report::error(scan.place(start..start + 1), format!("this {what} is never closed"))
}

/// A cursor on tokens.
pub(super) struct TokenCursor<'t> {
    pub tokens: &'t [Token],
    pub at: usize,
    /// Whether the grammar leaves `#[error]` to a trait that it derives.
    pub derives_error: bool,
    /// See [`Surface::stray_whens`](crate::surface::Surface::stray_whens).
    pub stray_whens: Vec<Name>,
    pub warnings: Vec<Report>,
}

impl<'t> TokenCursor<'t> {
    pub fn new(tokens: &'t [Token]) -> Self {
        Self {
            tokens,
            at: 0,
            derives_error: false,
            stray_whens: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn peek(&self, ahead: usize) -> Option<&'t TokenKind> {
        self.tokens.get(self.at + ahead).map(|token| &token.kind)
    }

    /// The place of the next token, or of the last if there is none.
    pub fn here(&self) -> Place {
        self.tokens
            .get(self.at)
            .or(self.tokens.last())
            .map(|token| token.place)
            .unwrap_or_default()
    }

    pub fn previous(&self) -> Place {
        self.tokens[self.at - 1].place
    }

    /// Whether `text`, which is a keyword, a bracket or punctuation, stands `ahead` tokens on.
    pub fn is_at(&self, ahead: usize, text: &str) -> bool {
        if let Some(TokenKind::Word(word)) = self.peek(ahead) {
            return word == text;
        }
        text.chars().enumerate().all(|(at, wanted)| match self.peek(ahead + at) {
            Some(&TokenKind::Punctuation(found, joint)) => found == wanted && (joint || at + 1 == text.len()),
            Some(&TokenKind::Open(found) | &TokenKind::Close(found)) => found == wanted,
            _ => false,
        })
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.is_at(0, text);
        if found {
            self.at += if matches!(self.peek(0), Some(TokenKind::Word(_))) {
                1
            } else {
                text.len()
            };
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Report> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    pub fn expected(&self, what: &str) -> Report {
        let found = match self.peek(0) {
            None => "the end of the grammar".to_owned(),
            Some(TokenKind::Word(text) | TokenKind::Literal(text)) => format!("`{text}`"),
            Some(TokenKind::Punctuation(one, _) | TokenKind::Open(one) | TokenKind::Close(one)) => format!("`{one}`"),
            Some(TokenKind::Doc(_)) => "a doc comment".to_owned(),
        };
        let report = Report::error(self.here(), format!("expected {what}, found {found}"));
        self.hint().into_iter().fold(report, Report::note)
    }

    /// What was likely meant by the next token, which is out of place.
    fn hint(&self) -> Option<&'static str> {
        let is_word = |ahead| matches!(self.peek(ahead), Some(TokenKind::Word(_)));
        let touches = self.at > 0 && self.here().start == self.previous().end;
        if self.is_at(0, "#") && self.is_at(1, "[") {
            Some("an attribute stands at the very start of its declaration or alternative")
        } else if self.is_at(0, "+=") || self.is_at(0, "/") && touches {
            Some("`|` parts alternatives, and `|=` adds some to a rule")
        } else if self.is_at(0, "-") && is_word(1) && touches {
            Some("a name has no `-`; that of an ABNF rule is written with `_`")
        } else {
            None
        }
    }

    /// Passes one token, or a bracket with all that it holds.
    pub fn skip_tree(&mut self) {
        let mut depth = 0_usize;
        while let Some(kind) = self.peek(0) {
            self.at += 1;
            match kind {
                TokenKind::Open(_) => depth += 1,
                TokenKind::Close(_) => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 {
                break;
            }
        }
    }

    /// Passes Rust code up to `end`, where that stands outside brackets and angle brackets.
    pub fn rust_until(&mut self, end: &str, what: &str) -> Result<Place, Report> {
        let first = self.here();
        let start = self.at;
        let mut angles = 0_usize;
        while angles > 0 || !self.is_at(0, end) {
            if matches!(self.peek(0), None | Some(TokenKind::Close(_))) || self.is_at(0, ";") {
                return Err(self.expected(&format!("`{end}`")));
            } else if self.eat("<") {
                angles += 1;
            } else if self.eat(">") {
                angles = angles.saturating_sub(1);
            } else if !self.eat("->") {
                self.skip_tree();
            }
        }
        if self.at == start {
            Err(self.expected(what))
        } else {
            Ok(first.to(self.previous()))
        }
    }
}
