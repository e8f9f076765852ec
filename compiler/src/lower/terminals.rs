//! Tokens, literals, patterns and skips.

use super::names::Meaning;
use super::{Lowering, Operand};
use crate::lexer::pattern;
use crate::lowered::{Input, Match, Terminal};
use crate::source::{Place, Report};
use crate::surface::{Format, Matcher, Name};
use tailwood_runtime::internal::quoted;
use tailwood_runtime::internal::tables::{Layout, Symbol, TerminalId};

/// What makes two uses of an unnamed terminal the same one.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum TerminalKey {
    Literal(String),
    Pattern(String),
    Character(Vec<(char, char)>),
    StandIn(String),
}

impl Lowering<'_> {
    pub(super) fn declare_tokens(&mut self) {
        let options = &self.surface.options;
        self.out.ignore_case = options.ignore_case.is_some();
        self.terminal("the end of the input".to_owned(), Place::default(), Match::Nothing);
        if let Some(place) = options.indentation {
            let names = [
                ("NEWLINE", "the end of the line"),
                ("INDENT", "an indented block"),
                ("DEDENT", "the end of the block"),
            ];
            let [newline, indent, dedent] = names.map(|(name, description)| {
                let terminal = self.terminal(name.to_owned(), place, Match::Nothing);
                self.out.terminals[terminal].description = Some(description.to_owned());
                self.names.declare(name, Meaning::Layout(terminal));
                terminal
            });
            self.out.layout = Some(Layout { newline, indent, dedent });
        }
        for token in &self.surface.tokens {
            let Name { text: name, place } = &token.name;
            let terminal = match &token.matcher {
                Some(Matcher::Literal(literal)) => self.literal(&literal.text, literal.place, Format::Tailwood),
                Some(matcher) => {
                    let (matches, place) = self.matcher(matcher);
                    self.terminal(name.clone(), place, matches)
                }
                None => self.terminal(name.clone(), *place, Match::Nothing),
            };
            let declared = &mut self.out.terminals[terminal];
            declared.reserved = token.reserved.is_some();
            declared.description = token.description.clone().or(declared.description.take());
            if self.names.find(name, Format::Tailwood).is_some() {
                self.reports.error(*place, format!("`{name}` is defined twice"));
            } else {
                self.names.declare(name, Meaning::Token(terminal));
                self.out.token_names.push((token.name.clone(), terminal));
            }
        }
        self.out.skips = self.surface.skips.iter().map(|skip| self.matcher(skip)).collect();
    }

    fn matcher(&mut self, matcher: &Matcher) -> (Match, Place) {
        match matcher {
            Matcher::Literal(Name { text, place }) => (self.literal_match(text, *place, Format::Tailwood), *place),
            Matcher::Pattern(Name { text, place }) => (self.pattern_match(text, *place), *place),
            Matcher::Function(path) => (Match::Function(path.clone()), path.place),
        }
    }

    fn literal_match(&mut self, text: &str, place: Place, format: Format) -> Match {
        if !text.is_empty() {
            return Match::Literal(text.to_owned());
        }
        if format == Format::Tailwood {
            self.reports
                .add(Report::error(place, "a literal cannot be empty").note("the empty alternative is written `()`"));
        }
        Match::Nothing
    }

    fn pattern_match(&mut self, text: &str, place: Place) -> Match {
        self.reports.take(pattern::parse(text, place)).map_or(Match::Nothing, Match::Pattern)
    }

    fn terminal(&mut self, name: String, place: Place, matches: Match) -> TerminalId {
        self.out.terminals.push(Terminal { name, place, matches, description: None, reserved: false, soft: false })
    }

    fn shared(
        &mut self,
        key: TerminalKey,
        place: Place,
        make: impl FnOnce(&mut Self) -> (String, Match),
    ) -> TerminalId {
        self.terminals.get(&key).copied().unwrap_or_else(|| {
            let (name, matches) = make(self);
            let terminal = self.terminal(name, place, matches);
            self.terminals.insert(key, terminal);
            terminal
        })
    }

    fn literal_key(&self, text: &str) -> TerminalKey {
        TerminalKey::Literal(if self.out.ignore_case { text.to_lowercase() } else { text.to_owned() })
    }

    pub(super) fn literal(&mut self, text: &str, place: Place, format: Format) -> TerminalId {
        self.shared(self.literal_key(text), place, |this| (quoted(text), this.literal_match(text, place, format)))
    }

    pub(super) fn pattern(&mut self, text: &str, place: Place) -> TerminalId {
        let fence = if text.contains('"') { "#" } else { "" };
        let name = format!("r{fence}\"{}\"{fence}", pattern::on_one_line(text));
        self.shared(TerminalKey::Pattern(text.to_owned()), place, |this| (name, this.pattern_match(text, place)))
    }

    pub(super) fn character(&mut self, ranges: &[(char, char)], place: Place) -> TerminalId {
        let name = match *ranges {
            [_, (lower, _)] => quoted(&lower.to_string()),
            [(only, last)] if only == last && only.is_ascii_alphabetic() => format!("%s\"{only}\""),
            [(only, last)] if only == last && only.is_ascii_graphic() => quoted(&only.to_string()),
            [(only, last)] if only == last => format!("%x{:02X}", only as u32),
            _ => format!("%x{:02X}-{:02X}", ranges[0].0 as u32, ranges[0].1 as u32),
        };
        self.shared(TerminalKey::Character(ranges.to_vec()), place, |_| (name, Match::Pattern(pattern::one_of(ranges))))
    }

    /// What takes the place of a name that was wrong, so that the passes can go on.
    pub(super) fn stand_in(&mut self, name: &Name) -> Operand {
        let terminal =
            self.shared(TerminalKey::StandIn(name.text.clone()), name.place, |_| (name.text.clone(), Match::Nothing));
        Operand { symbol: Symbol::Terminal(terminal), silent: false }
    }

    /// Settles what needs all terminals: which are soft, what the input is, and what is skipped unasked.
    pub(super) fn finish_terminals(&mut self) {
        for literal in &self.surface.soft {
            match self.terminals.get(&self.literal_key(&literal.text)) {
                Some(&terminal) => self.out.terminals[terminal].soft = true,
                None => self.reports.error(literal.place, format!("no rule has the literal {}", quoted(&literal.text))),
            }
        }
        let options = &self.surface.options;
        let mut for_lexer: Vec<Place> = self.out.skips.iter().map(|(_, place)| *place).collect();
        let matched = self
            .out
            .terminals
            .iter()
            .filter(|terminal| matches!(terminal.matches, Match::Pattern(_) | Match::Function(_)));
        for_lexer.extend(matched.map(|terminal| terminal.place).chain(options.indentation).chain(options.ignore_case));
        let has_words = self.surface.rules.iter().any(|rule| rule.format == Format::Nltk);

        if options.token_type.is_some() || self.surface.tokens.iter().any(|token| token.matcher.is_none()) {
            self.out.input = Input::ExternTokens;
            for place in for_lexer.into_iter().chain(self.surface.soft.iter().map(|literal| literal.place)) {
                self.reports
                    .error(place, "this cannot take effect: with `extern token`, your own lexer makes all tokens");
            }
        } else if has_words && for_lexer.is_empty() {
            self.out.input = Input::Words;
        } else if let Some(place) = options.indentation {
            let blanks = [r"[ \t]+", r"\r?\n"].map(|blank| (self.pattern_match(blank, place), place));
            self.out.skips.extend(blanks);
        } else if has_words && self.out.skips.is_empty() {
            self.out.skips = vec![(self.pattern_match(r"\s+", Place::default()), Place::default())];
        }
    }
}
