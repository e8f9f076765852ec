//! Tokens, literals, patterns and skips.

use super::hooks::Caller;
use super::names::Meaning;
use super::{Lowering, Operand};
use crate::lowered::{Match, Skip, Terminal};
use crate::pattern::{self, Fragments};
use crate::source::{Place, Report, Severity};
use crate::surface::lexer::Spelling;
use crate::surface::{Code, Conventions, Literal, Matcher, Name, NamedBy, Naming, SkipDeclaration};
use tailwood_runtime::internal::quoted;
use tailwood_runtime::internal::tables::{Symbol, TerminalId};

/// What makes two uses of an unnamed terminal the same one.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum TerminalKey {
    Literal(String),
    /// In lower case.
    AnyCase(String),
    Pattern(String),
    Character(Vec<(char, char)>),
    StandIn(String),
}

impl From<Spelling> for TerminalKey {
    fn from(spelling: Spelling) -> Self {
        match spelling {
            Spelling::Exact(text) => Self::Literal(text),
            Spelling::AnyCase(text) => Self::AnyCase(text),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn declare_fragments(&mut self) {
        let declared = self.surface.fragments.iter().map(|(name, Name { text, place })| {
            (
                name.clone(),
                self.reports
                    .take(pattern::parse(text, *place))
                    .unwrap_or_else(|| pattern::literal("x", false)),
            )
        });
        self.out.fragments = Fragments::new(declared.collect(), self.reports);
        if let Some(Name { text, place }) = &self.surface.options.word {
            let fault =
                || Report::error(*place, "`word` takes one class of characters").note(r#"as in `#![word(r"[\w$]")]`"#);
            self.out.word = self
                .reports
                .take(pattern::parse(text, *place).and_then(|hir| pattern::characters(&hir).ok_or_else(fault)));
        }
    }

    pub(super) fn declare_tokens(&mut self) {
        self.terminal("the end of the input".to_owned(), Place::default(), Match::Nothing);
        self.declare_layout();
        for token in &self.surface.tokens {
            let Name { text: name, place } = &token.name;
            let terminal = match &token.matcher {
                Some(Matcher::Literal(Literal { text, any_case })) => {
                    self.literal(&text.text, *any_case, text.place, &Conventions::TAILWOOD)
                }
                Some(matcher) => {
                    let matches = self.matcher(matcher);
                    let place = matcher.place();
                    self.terminal(name.clone(), place, matches)
                }
                None => self.terminal(name.clone(), *place, Match::Nothing),
            };
            if let Some(path) = &token.effect {
                self.give_effect(terminal, path);
            }
            let declared = &mut self.out.terminals[terminal];
            declared.reserved = token.reserved.is_some();
            declared.description = token.description.clone().or(declared.description.take());
            if self.names.find(name, Naming::Exact).is_some() {
                let report = Report::error(*place, format!("`{name}` is defined twice"));
                let mut earlier = self.out.token_names.iter().map(|(earlier, _)| earlier);
                let is_included = earlier.any(|one| one.text == *name && one.place.source != place.source);
                let help = "to replace a token of an included file, write `override` before `token`";
                self.reports.add(if is_included { report.note(help) } else { report });
            } else {
                self.names.declare(name, Meaning::Token(terminal));
                self.out.token_names.push((token.name.clone(), terminal));
            }
        }
        for SkipDeclaration { name, matcher, when } in &self.surface.skips {
            let when = self.when(when.as_ref());
            let matches = self.matcher(matcher);
            let place = matcher.place();
            self.out.skips.push(Skip {
                name: name.as_ref().map(|name| name.text.clone()),
                matches,
                place,
                when,
            });
        }
    }

    fn matcher(&mut self, matcher: &Matcher) -> Match {
        match matcher {
            Matcher::Literal(Literal { text: Name { text, place }, any_case }) => {
                self.literal_match(text, *any_case, *place, &Conventions::TAILWOOD)
            }
            Matcher::Pattern(Name { text, place }) => self.pattern_match(text, *place),
            Matcher::Function(path) => Match::Function(path.clone(), None),
            Matcher::Scan(path) => {
                let hook = self.hook(&Code::new(path.clone(), NamedBy::Path), Caller::Scan);
                Match::Function(path.clone(), Some(hook))
            }
        }
    }

    fn literal_match(&mut self, text: &str, any_case: bool, place: Place, conventions: &Conventions) -> Match {
        if !text.is_empty() {
            return Match::Literal {
                text: text.to_owned(),
                any_case: any_case || self.surface.options.ignore_case.is_some(),
            };
        }
        if conventions.refuses_mistakes {
            self.reports
                .add(Report::error(place, "a literal cannot be empty").note("the empty alternative is written `()`"));
        }
        Match::Nothing
    }

    pub(super) fn pattern_match(&mut self, text: &str, place: Place) -> Match {
        let checked = pattern::parse(text, place).and_then(|hir| self.out.fragments.check(&hir, place).map(|()| hir));
        self.reports.take(checked).map_or(Match::Nothing, Match::Pattern)
    }

    pub(super) fn terminal(&mut self, name: String, place: Place, matches: Match) -> TerminalId {
        self.out.terminals.push(Terminal::new(name, place, matches))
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

    fn literal_key(&self, text: &str, any_case: bool) -> TerminalKey {
        if any_case || self.surface.options.ignore_case.is_some() {
            TerminalKey::AnyCase(text.to_lowercase())
        } else {
            TerminalKey::Literal(text.to_owned())
        }
    }

    pub(super) fn literal(
        &mut self,
        text: &str,
        any_case: bool,
        place: Place,
        conventions: &Conventions,
    ) -> TerminalId {
        let name = || quoted(text) + if any_case { "i" } else { "" };
        self.shared(self.literal_key(text, any_case), place, |this| {
            (name(), this.literal_match(text, any_case, place, conventions))
        })
    }

    pub(super) fn pattern(&mut self, text: &str, place: Place) -> TerminalId {
        let fence = if text.contains('"') { "#" } else { "" };
        let name = format!("r{fence}\"{}\"{fence}", pattern::on_one_line(text));
        self.shared(TerminalKey::Pattern(text.to_owned()), place, |this| {
            (name, this.pattern_match(text, place))
        })
    }

    pub(super) fn character(&mut self, ranges: &[(char, char)], place: Place) -> TerminalId {
        let name = match *ranges {
            [_, (lower, _)] => quoted(&lower.to_string()),
            [(only, last)] if only == last && only.is_ascii_alphabetic() => format!("%s\"{only}\""),
            [(only, last)] if only == last && only.is_ascii_graphic() => quoted(&only.to_string()),
            [(only, last)] if only == last => format!("%x{:02X}", only as u32),
            _ => format!("%x{:02X}-{:02X}", ranges[0].0 as u32, ranges[0].1 as u32),
        };
        self.shared(TerminalKey::Character(ranges.to_vec()), place, |_| {
            (name, Match::Pattern(pattern::one_of(ranges)))
        })
    }

    /// What takes the place of a name that was wrong, so that the passes can go on.
    pub(super) fn stand_in(&mut self, name: &Name) -> Operand {
        let terminal = self.shared(TerminalKey::StandIn(name.text.clone()), name.place, |_| {
            (name.text.clone(), Match::Nothing)
        });
        Operand::new(Symbol::Terminal(terminal), false)
    }

    /// Settles what needs all terminals: which are soft, and whether they were meant as bytes.
    pub(super) fn finish_terminals(&mut self) {
        for literal in &self.surface.soft {
            let Literal { text: literal, any_case } = literal;
            match self.terminals.get(&self.literal_key(&literal.text, *any_case)) {
                Some(_) if self.out.lexer.has_own_vocabulary() => {
                    let report = Report::error(literal.place, "`soft` has no effect on the tokens of an ANTLR lexer");
                    let help = "to let this word be a name, add it to the rule for names with `|=`";
                    self.reports.add(report.note(help).with_severity(Severity::Remark));
                }
                Some(&terminal) => self.out.terminals[terminal].soft = true,
                None => self
                    .reports
                    .error(literal.place, format!("no rule has the literal {}", quoted(&literal.text))),
            }
        }
        let values = self.terminals.keys().filter_map(|key| match key {
            TerminalKey::Character(ranges) => ranges.last().map(|&(_, last)| last),
            _ => None,
        });
        self.out.is_of_bytes = values.max().is_some_and(|greatest| ('\u{80}'..='\u{ff}').contains(&greatest));
    }
}
