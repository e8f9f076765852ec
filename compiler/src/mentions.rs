//! Each place at which a grammar's text defines or uses a name, for an editor.

use crate::source::{Place, Sources};
use crate::surface::editor::EditorLine;
use crate::surface::lexer::{Lexeme, RuleKind};
use crate::surface::{Form, Matcher, Name, Naming, Rule, Surface, elements, expressions};

#[derive(Clone, Debug)]
pub struct Mention {
    pub name: Name,
    pub space: NameSpace,
    /// There is none for a use.
    pub definition: Option<Defined>,
}

/// The names among which one is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameSpace {
    /// Rules, tokens and flags.
    Symbols,
    Fragments,
    Skips,
    /// The parameters of the rule whose name stands here.
    Parameters(Place),
}

#[derive(Clone, Debug)]
pub struct Defined {
    pub sort: Sort,
    pub naming: Naming,
    /// Its doc comment.
    pub docs: Vec<String>,
    /// From its name to the end of its last part.
    pub whole: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Rule,
    Token,
    Flag,
    Fragment,
    Skip,
    Parameter,
}

/// How the definitions of a surface are meant.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Standing {
    Original,
    /// They override or extend others, and so use their names.
    Amending,
}

pub(crate) struct Collector<'s> {
    /// All that is written, which a selector may name.
    pub surfaces: [&'s Surface; 2],
    pub sources: &'s Sources,
    pub mentions: Vec<Mention>,
}

impl Collector<'_> {
    /// `surface` must not be amended yet, since an `override` takes the text of what it replaces out of it.
    pub fn add(&mut self, surface: &Surface, standing: Standing) {
        for rule in surface.rules.iter().filter(|rule| !rule.core) {
            self.rule(rule, standing);
        }
        for token in &surface.tokens {
            let last = token.matcher.as_ref().map_or(token.name.place, Matcher::place);
            self.declared(&token.name, NameSpace::Symbols, Sort::Token, last, standing);
            token.matcher.iter().for_each(|matcher| self.matcher(matcher));
        }
        for skip in &surface.skips {
            if let Some(name) = &skip.name {
                self.declared(name, NameSpace::Skips, Sort::Skip, skip.matcher.place(), standing);
            }
            self.matcher(&skip.matcher);
            skip.when.iter().for_each(|flag| self.used(&flag.name, NameSpace::Symbols));
        }
        for flag in &surface.flags {
            self.declared(flag, NameSpace::Symbols, Sort::Flag, flag.place, standing);
        }
        for (name, pattern) in &surface.fragments {
            self.declared(name, NameSpace::Fragments, Sort::Fragment, pattern.place, standing);
            self.pattern(pattern.place);
        }
        surface.options.word.iter().for_each(|word| self.pattern(word.place));
        self.antlr_lexer(surface);
        surface.editor.iter().for_each(|line| self.editor_line(line, surface));
    }

    fn used(&mut self, name: &Name, space: NameSpace) {
        self.mentions.push(Mention { name: name.clone(), space, definition: None });
    }

    fn declared(&mut self, name: &Name, space: NameSpace, sort: Sort, last: Place, standing: Standing) {
        let is_later = last.source == name.place.source && last.end > name.place.end;
        let whole = if is_later { name.place.to(last) } else { name.place };
        let defined = Defined {
            sort,
            naming: Naming::Exact,
            docs: Vec::new(),
            whole,
        };
        let definition = (standing == Standing::Original).then_some(defined);
        self.mentions.push(Mention { name: name.clone(), space, definition });
    }

    fn rule(&mut self, rule: &Rule, standing: Standing) {
        let last = rule.alternatives.last().map_or(rule.name.place, |last| last.place);
        self.declared(&rule.name, NameSpace::Symbols, Sort::Rule, last, standing);
        if let Some(defined) = self.mentions.last_mut().and_then(|mention| mention.definition.as_mut()) {
            defined.naming = rule.conventions.naming;
            defined.docs = rule.docs.clone();
        }
        let own = NameSpace::Parameters(rule.name.place);
        for parameter in &rule.parameters {
            self.declared(parameter, own, Sort::Parameter, parameter.place, Standing::Original);
        }
        for expression in expressions(&rule.alternatives, |_| true) {
            match &expression.form {
                Form::Reference(name, _) => {
                    let is_parameter = rule.parameters.iter().any(|parameter| parameter.text == name.text);
                    self.used(name, if is_parameter { own } else { NameSpace::Symbols });
                }
                Form::Switched(_, flags) => flags.iter().for_each(|flag| self.used(&flag.name, NameSpace::Symbols)),
                Form::Pattern(_) => self.pattern(expression.place),
                _ => {}
            }
        }
    }

    fn matcher(&mut self, matcher: &Matcher) {
        if let Matcher::Pattern(pattern) = matcher {
            self.pattern(pattern.place);
        }
    }

    /// A pattern is a raw string, so each `(?&NAME)` stands in the source as it is.
    fn pattern(&mut self, place: Place) {
        let text = self.sources[place.source].text.as_deref();
        let text = text.and_then(|text| text.get(place.start..place.end)).unwrap_or_default();
        for (at, opening) in text.match_indices("(?&") {
            let rest = &text[at + opening.len()..];
            let after = rest.trim_start_matches(|character: char| character.is_alphanumeric() || character == '_');
            let name = &rest[..rest.len() - after.len()];
            let is_escaped = (at - text[..at].trim_end_matches('\\').len()) % 2 == 1;
            if after.starts_with(')') && !is_escaped {
                let start = place.start + at + opening.len();
                let place = Place { start, end: start + name.len(), ..place };
                self.used(&Name { text: name.to_owned(), place }, NameSpace::Fragments);
            }
        }
    }

    fn antlr_lexer(&mut self, surface: &Surface) {
        let Some(lexer) = &surface.lexer else { return };
        let rules = lexer.rules.iter().filter(|rule| rule.kind != RuleKind::Implicit);
        let fragments = Vec::from_iter(rules.clone().filter(|rule| rule.kind == RuleKind::Fragment));
        let space_of = |name: &Name| match fragments.iter().any(|fragment| fragment.name.text == name.text) {
            true => (NameSpace::Fragments, Sort::Fragment),
            false => (NameSpace::Symbols, Sort::Token),
        };
        for name in rules.clone().map(|rule| &rule.name).chain(&lexer.declared) {
            let (space, sort) = space_of(name);
            self.declared(name, space, sort, name.place, Standing::Original);
        }
        let mut rest = Vec::from_iter(rules.flat_map(|rule| &rule.alternatives).map(|one| &one.lexeme));
        while let Some(lexeme) = rest.pop() {
            match lexeme {
                Lexeme::Call(name) => self.used(name, space_of(name).0),
                Lexeme::Not(inner, _) | Lexeme::Repeat(inner, ..) => rest.push(inner),
                Lexeme::Sequence(parts) | Lexeme::Choice(parts) => rest.extend(parts),
                Lexeme::Text(_) | Lexeme::Set(_) | Lexeme::End | Lexeme::Predicate(..) | Lexeme::Action(_) => {}
            }
        }
    }

    fn editor_line(&mut self, line: &EditorLine, surface: &Surface) {
        let is_skip = |name: &Name| {
            surface
                .skips
                .iter()
                .flat_map(|skip| &skip.name)
                .any(|skip| skip.text == name.text)
        };
        let within = if let EditorLine::Refer { within, .. } = line {
            within.as_ref()
        } else {
            None
        };
        for selector in line.selectors() {
            let may_be_skip = matches!(line, EditorLine::Highlight { .. }) && selector.part.is_none();
            let space = if may_be_skip && is_skip(&selector.rule) {
                NameSpace::Skips
            } else {
                NameSpace::Symbols
            };
            self.used(&selector.rule, space);
            for part in selector.part.iter().chain(within) {
                if !has_field(self.surfaces, &selector.rule, part) {
                    self.used(part, NameSpace::Symbols);
                }
            }
        }
    }
}

fn has_field(surfaces: [&Surface; 2], rule: &Name, field: &Name) -> bool {
    let rules = surfaces
        .into_iter()
        .flat_map(|surface| &surface.rules)
        .filter(|known| known.name.text == rule.text);
    let elements = elements(rules.flat_map(|rule| &rule.alternatives));
    let mut names = elements.filter_map(|element| element.name.as_ref());
    names.any(|name| name.text == field.text && name.place.start < name.place.end)
}
