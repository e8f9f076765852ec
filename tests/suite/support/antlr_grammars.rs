//! Seeded random ANTLR grammars, as text.
//!
//! They keep clear of what ANTLR refuses or never finishes: a token is never empty, nothing that is repeated can be,
//! and only a rule's own name makes left recursion.

use super::numbers::Numbers;

/// Some have another case only in one direction, or one that is several characters.
pub const ALPHABET: [&str; 14] = ["a", "a", "a", "b", "b", "c", "A", "B", " ", "é", "😀", "İ", "i", "ᾳ"];
const SETS: [&str; 9] = [
    "[ab]",
    "[a-c]",
    "~[a ]",
    "~('b' | 'é')",
    ".",
    "'a'..'b'",
    r"[\p{Lu}]",
    "[A-b]",
    "[ᾼÉ]",
];
const SUFFIXES: [&str; 6] = ["?", "*", "+", "??", "*?", "+?"];
const MODES: [&str; 3] = ["DEFAULT_MODE", "M1", "M2"];
const RULES: usize = 3;

pub struct Writer<'n> {
    numbers: &'n mut Numbers,
    tokens: usize,
    modes: usize,
    /// Whether the lexer has the predicate `beforeA` and the action `note`, and the parser the predicate `always`.
    has_code: bool,
}

impl<'n> Writer<'n> {
    pub fn new(numbers: &'n mut Numbers) -> Self {
        Self {
            tokens: 3 + numbers.below(5),
            modes: 1 + numbers.below(3),
            has_code: numbers.below(2) == 0,
            numbers,
        }
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.numbers.below(count) == 0
    }

    fn several(&mut self, most: usize, between: &str, mut one: impl FnMut(&mut Self) -> String) -> String {
        (0..=self.numbers.below(most))
            .map(|_| one(self))
            .collect::<Vec<_>>()
            .join(between)
    }

    /// The grammar `L`.
    pub fn lexer(&mut self) -> String {
        let mut text = "lexer grammar L;\n".to_owned();
        if self.one_in(4) {
            text += "options { caseInsensitive = true; }\n";
        }
        text += &format!("fragment F: {};\n", self.lexemes(1, false));
        text += "fragment NESTED: 'a' (NESTED | 'c')* 'b';\n";
        let mut mode = 0;
        for token in 0..self.tokens {
            if token * self.modes / self.tokens > mode {
                mode += 1;
                text += &format!("mode {};\n", MODES[mode]);
            }
            let body = match self.numbers.below(4) {
                0 => self.lexemes(0, true),
                _ => self.character(),
            };
            text += &format!("T{token}: {body}{};\n", self.commands(token));
        }
        text
    }

    fn character(&mut self) -> String {
        if self.one_in(4) {
            self.numbers.pick(&SETS).to_string()
        } else {
            format!("'{}'", self.numbers.pick(&ALPHABET))
        }
    }

    /// A sequence that cannot be empty.
    fn lexemes(&mut self, depth: usize, is_in_token: bool) -> String {
        let mut parts = Vec::new();
        let required = self.numbers.below(2);
        for index in 0..=required + self.numbers.below(2) {
            let item = match self.numbers.below(10) {
                0 | 1 if depth < 2 => {
                    format!("({})", self.several(3, " | ", |this| this.lexemes(depth + 1, is_in_token)))
                }
                2 if is_in_token => self.numbers.pick(&["F", "NESTED"]).to_string(),
                _ => self.character(),
            };
            let suffix = if index == required || self.one_in(3) {
                ""
            } else {
                *self.numbers.pick(&SUFFIXES)
            };
            parts.push(item + suffix);
            if self.has_code && self.one_in(3) {
                let choices = ["{beforeA()}?", "{!beforeA()}?", "{note();}"];
                let code = choices[self.numbers.below(2 + usize::from(is_in_token))];
                parts.insert(self.numbers.below(parts.len() + 1), code.to_owned());
            }
        }
        if depth == 0 && self.one_in(8) {
            parts.push("('c' | EOF)".to_owned());
        }
        parts.join(" ")
    }

    /// The first rule has a token of its own, so that `type` can name it.
    fn commands(&mut self, token: usize) -> String {
        let mut commands = Vec::new();
        if token > 0 && self.one_in(3) {
            let choices = [
                "skip",
                "more",
                "more",
                "channel(HIDDEN)",
                "type(T0)",
                "type(1)",
                "type(EOF)",
            ];
            commands.push(self.numbers.pick(&choices).to_string());
        }
        if self.modes > 1 && self.one_in(2) {
            let mode = MODES[self.numbers.below(self.modes)];
            let is_in_first = token * self.modes < self.tokens;
            commands.push(match self.numbers.below(3) {
                0 => format!("mode({mode})"),
                1 if !is_in_first => "popMode".to_owned(),
                _ => format!("pushMode({mode})"),
            });
        }
        if commands.is_empty() {
            String::new()
        } else {
            format!(" -> {}", commands.join(", "))
        }
    }

    /// The grammar `P`. Its entry `all` takes any tokens, and `start` those of the random rules.
    pub fn parser(&mut self) -> String {
        let mut text = "parser grammar P;\noptions { tokenVocab = L; }\nstart: r0 EOF;\nall: .* EOF;\n".to_owned();
        for rule in 0..RULES {
            let mut alternatives = vec![self.elements(rule, 0)];
            for _ in 0..self.numbers.below(4) {
                let token = self.token();
                let guard = if self.has_code && self.one_in(3) {
                    "{always()}?"
                } else {
                    ""
                };
                let alternative = match self.numbers.below(9) {
                    0 => format!("r{rule} {token} r{rule} {guard}"),
                    1 => format!("<assoc=right> r{rule} {guard} {token} r{rule}"),
                    2 => format!("r{rule} {token} {guard}"),
                    3 => format!("{token} r{rule} {guard}"),
                    _ => format!("{guard} {}", self.elements(rule, 0)),
                };
                alternatives.insert(self.numbers.below(alternatives.len() + 1), alternative);
            }
            text += &format!("r{rule}: {};\n", alternatives.join(" | "));
        }
        text
    }

    fn token(&mut self) -> String {
        match self.numbers.below(6) {
            0 => ".".to_owned(),
            1 => "~T0".to_owned(),
            2 | 3 => "T0".to_owned(),
            _ => format!("T{}", self.numbers.below(self.tokens)),
        }
    }

    /// A sequence of the rule with this number that cannot be empty.
    fn elements(&mut self, rule: usize, depth: usize) -> String {
        let required = self.numbers.below(2);
        let count = 1 + required + self.numbers.below(2);
        let element = |index: usize| {
            let item = match self.numbers.below(6) {
                0 if depth < 2 => format!("({})", self.several(3, " | ", |this| this.elements(rule, depth + 1))),
                1 | 2 if rule + 1 < RULES => format!("r{}", rule + 1 + self.numbers.below(RULES - rule - 1)),
                3 if index > required => format!("r{}", self.numbers.below(RULES)),
                _ => self.token(),
            };
            item + if index == required || self.one_in(3) {
                ""
            } else {
                *self.numbers.pick(&SUFFIXES)
            }
        };
        (0..count).map(element).collect::<Vec<_>>().join(" ")
    }
}
