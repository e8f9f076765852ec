//! What `override` and `|=` do to the lexer of an ANTLR grammar.

use super::{Definition, Sort};
use crate::pattern::{self, Special};
use crate::source::{Place, Report};
use crate::surface::lexer::{Command, Lexeme, LexerRule, Multiplicity, RuleKind, Set, Spelling};
use crate::surface::{
    Conventions, Form, Greed, Literal, Matcher, Name, Origin, Surface, TokenDeclaration, expressions,
};
use regex_syntax::hir::{Hir, HirKind, Repetition};
use rustc_hash::FxHashSet;

/// A count in a pattern is written out, and this bounds the parts that all of them make together.
const MOST_PARTS: usize = 100_000;

pub(super) fn sort_of(rule: &LexerRule) -> Sort {
    let mut commands = rule.alternatives.iter().flat_map(|alternative| &alternative.commands);
    if rule.kind == RuleKind::Fragment {
        Sort::Fragment
    } else if commands.any(|command| matches!(command, Command::Skip | Command::Channel(_))) {
        Sort::Skip
    } else {
        Sort::Token
    }
}

/// Gives the lexer rule at `index` other text to match. It keeps its rank, its mode, its case, its
/// commands and the actions at its end.
pub(super) fn replace(surface: &mut Surface, index: usize, definition: Definition) -> Result<(), Report> {
    let rule = &mut surface.lexer.get_or_insert_default().rules[index];
    let name = definition.name().map_or(rule.name.place, |name| name.place);
    let cannot = |place, what| Report::error(place, format!("a rule of an ANTLR lexer takes no {what}"));
    if let Definition::Token(TokenDeclaration { effect: Some(effect), .. }) = &definition {
        return Err(cannot(effect.place, "effect").note("remove it"));
    }
    let (matcher, attribute) = match definition {
        Definition::Token(token) => (token.matcher, token.reserved.or(token.description.map(|_| name))),
        Definition::Skip(skip) => (Some(skip.matcher), skip.when.map(|flag| flag.name.place)),
        Definition::Fragment(_, pattern) => (Some(Matcher::Pattern(pattern)), None),
        Definition::Rule(_) => (None, None),
    };
    if let Some(place) = attribute {
        return Err(cannot(place, "attribute").note("remove it"));
    }
    let lexeme = match matcher {
        Some(Matcher::Literal(Literal { text, any_case })) if !text.text.is_empty() => {
            rule.any_case = any_case.then_some(true).or(rule.any_case);
            Lexeme::Text(code_points(&text.text))
        }
        Some(Matcher::Pattern(Name { text, place })) => {
            // It is first read as it is written, so that a fault is shown at its place.
            let mut hir = pattern::parse(&text, place)?;
            if rule.any_case == Some(true) {
                hir = pattern::parse(&format!("(?i){text}"), place)?;
            }
            Converter { place, parts: 0 }.lexeme(&hir)?
        }
        _ => return Err(cannot(name, "function, and must match some text").note("write a literal or a pattern")),
    };
    rule.former_literal = rule.literal();
    rule.name.place = name;
    rule.alternatives.truncate(1);
    rule.alternatives[0].lexeme = lexeme;
    Ok(())
}

/// Makes a token of each new literal, ahead of the lexer's rules, and drops those of literals that no rule has any
/// more. That is what ANTLR would do with the same changes in a combined grammar.
pub(super) fn update_literals(surface: &mut Surface) {
    let Some(lexer) = &mut surface.lexer else { return };
    let mut used = FxHashSet::default();
    let mut known: FxHashSet<Spelling> = lexer.rules.iter().flat_map(LexerRule::spellings).collect();
    let mut cases = lexer.rules.iter().filter(|rule| rule.kind != RuleKind::Fragment);
    let usual_case = cases.next().and_then(|rule| rule.any_case);
    let mut new = Vec::new();
    for rule in &surface.rules {
        for alternative in &rule.alternatives {
            let is_own = *rule.conventions != Conventions::ANTLR || alternative.origin != Origin::Definition;
            // A token for a mistake would take its text from the valid ones.
            for expression in expressions([alternative], |one| one.error.is_none()) {
                let (Form::Literal(text) | Form::AnyCase(text)) = &expression.form else {
                    continue;
                };
                let spellings = Spelling::both(text);
                let is_known = spellings.iter().any(|spelling| known.contains(spelling));
                used.extend(spellings);
                if is_own && !text.is_empty() && !is_known {
                    let any_case = matches!(expression.form, Form::AnyCase(_)).then_some(true).or(usual_case);
                    let token = LexerRule {
                        any_case,
                        ..LexerRule::implicit(code_points(text), expression.place)
                    };
                    known.extend(token.spellings());
                    new.push(token);
                }
            }
        }
    }
    lexer
        .rules
        .retain(|rule| rule.kind != RuleKind::Implicit || rule.spellings().any(|one| used.contains(&one)));
    lexer.rules.splice(..0, new);
}

fn code_points(text: &str) -> Vec<u32> {
    text.chars().map(u32::from).collect()
}

/// A pattern has all the cases that it means, so the lexer must add none.
fn exactly(exact: Vec<(u32, u32)>) -> Lexeme {
    Lexeme::Set(Set { ranges: Vec::new(), exact })
}

/// Says a pattern as an ANTLR lexer would.
struct Converter {
    place: Place,
    parts: usize,
}

impl Converter {
    /// It recurses on the depth of the pattern, which is bounded.
    fn lexeme(&mut self, hir: &Hir) -> Result<Lexeme, Report> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            return Err(Report::error(self.place, "this pattern is too large").note("make its counts smaller"));
        }
        Ok(match (pattern::special(hir), hir.kind()) {
            (Some(Special::Call(name)), _) => Lexeme::Call(Name { text: name.to_owned(), place: self.place }),
            (Some(Special::BackReference { .. }), _) => {
                let report = Report::error(self.place, "an ANTLR lexer has no back-references");
                return Err(report.note("write an alternative for each delimiter"));
            }
            (Some(Special::Ahead { .. }), _) | (_, HirKind::Look(_)) => {
                let report = Report::error(self.place, "an ANTLR lexer has no lookahead and no anchors");
                return Err(report.note("match only the text of the token itself"));
            }
            (_, HirKind::Literal(bytes)) => {
                let codes = code_points(&String::from_utf8_lossy(&bytes.0));
                Lexeme::Sequence(codes.into_iter().map(|code| exactly(vec![(code, code)])).collect())
            }
            (_, HirKind::Class(_)) => exactly(pattern::characters(hir).unwrap_or_default()),
            (_, HirKind::Repetition(repetition)) => self.repetition(repetition)?,
            (_, HirKind::Alternation(choices)) => Lexeme::Choice(self.all(choices)?),
            (_, other) => Lexeme::Sequence(self.all(other.subs())?),
        })
    }

    fn all(&mut self, parts: &[Hir]) -> Result<Vec<Lexeme>, Report> {
        parts.iter().map(|part| self.lexeme(part)).collect()
    }

    fn repetition(&mut self, Repetition { min, max, greedy, sub }: &Repetition) -> Result<Lexeme, Report> {
        let greed = if *greedy { Greed::Greedy } else { Greed::Lazy };
        let (further, multiplicity) = max.map_or((1, Multiplicity::Any), |max| (max - min, Multiplicity::AtMostOne));
        let mut parts = Vec::new();
        for _ in 0..*min {
            parts.push(self.lexeme(sub)?);
        }
        for _ in 0..further {
            parts.push(Lexeme::Repeat(Box::new(self.lexeme(sub)?), multiplicity, greed));
        }
        Ok(Lexeme::Sequence(parts))
    }
}
