//! The one text of a lexer rule that is spelt out in parts, for messages and completion.
//!
//! Grammars from before `caseInsensitive` write a keyword as `GET: G E T;` with `fragment G: [gG];`. Its text is `GET`.

use crate::surface::lexer::{Lexeme, LexerRule, Set, lossy};
use rustc_hash::FxHashMap;

/// How many parts a rule may have, with those of the rules that it calls. This also bounds the recursion.
const MOST_PARTS: usize = 512;

pub(super) struct FixedTexts<'l>(FxHashMap<&'l str, &'l LexerRule>);

impl<'l> FixedTexts<'l> {
    pub fn new(rules: &'l [LexerRule]) -> Self {
        Self(rules.iter().map(|rule| (rule.name.text.as_str(), rule)).collect())
    }

    /// The text that `rule` matches, if all others differ from that only in case.
    pub fn of(&self, rule: &LexerRule) -> Option<String> {
        self.of_rule(rule, &mut { MOST_PARTS }).filter(|text| !text.is_empty())
    }

    fn of_rule(&self, rule: &LexerRule, parts_left: &mut usize) -> Option<String> {
        the_one(
            rule.alternatives
                .iter()
                .map(|alternative| self.of_lexeme(&alternative.lexeme, parts_left)),
        )
    }

    fn of_lexeme(&self, lexeme: &Lexeme, parts_left: &mut usize) -> Option<String> {
        *parts_left = parts_left.checked_sub(1)?;
        match lexeme {
            Lexeme::Text(text) => Some(lossy(text)),
            Lexeme::Set(Set { ranges, exact }) if exact.is_empty() => {
                the_one(ranges.iter().map(|&(first, last)| (first == last).then(|| lossy(&[first]))))
            }
            Lexeme::Call(name) => self.of_rule(self.0.get(name.text.as_str())?, parts_left),
            Lexeme::Sequence(parts) => parts.iter().map(|part| self.of_lexeme(part, parts_left)).collect(),
            Lexeme::Choice(parts) => the_one(parts.iter().map(|part| self.of_lexeme(part, parts_left))),
            Lexeme::Predicate(..) | Lexeme::Action(_) => Some(String::new()),
            Lexeme::Set(_) | Lexeme::Not(..) | Lexeme::End | Lexeme::Repeat(..) => None,
        }
    }
}

/// The least of `texts`, which has the most capitals, if they differ only in case.
fn the_one(mut texts: impl Iterator<Item = Option<String>>) -> Option<String> {
    let first = texts.next()??;
    texts.try_fold(first, |least, text| {
        text.filter(|text| text.to_lowercase() == least.to_lowercase())
            .map(|text| text.min(least))
    })
}
