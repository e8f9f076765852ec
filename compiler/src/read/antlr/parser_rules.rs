//! The right side of a parser rule.

use super::code::Braced;
use super::{Suffix, fields, suffix};
use crate::read::{Scan, too_deep};
use crate::source::{Place, Report};
use crate::surface::lexer::{Multiplicity, lossy};
use crate::surface::{
    Alternative, Associativity, DEEPEST, Element, Expression, Form, Label, Level, Name, Repeat, Rule,
};

/// What reading parser rules gathers beside them.
#[derive(Default)]
pub(super) struct Mentions {
    pub literals: Vec<Literal>,
    pub names: Vec<Name>,
    pub dead_code: Vec<Place>,
}

pub(super) struct Literal {
    pub code_points: Vec<u32>,
    /// With its quotes and its escapes.
    pub written: Name,
}

pub(super) struct RuleBody<'a, 't> {
    pub scan: &'a mut Scan<'t>,
    pub mentions: &'a mut Mentions,
}

impl RuleBody<'_, '_> {
    /// Gives `rule` its alternatives. In a left-recursive rule each is a level of its own, as ANTLR has it.
    pub fn fill(&mut self, rule: &mut Rule) -> Result<(), Report> {
        while rule.alternatives.is_empty() || self.scan.sign("|") {
            let side = if self.scan.element_options()? {
                Associativity::Right
            } else {
                Associativity::Left
            };
            let mut alternative = self.sequence(0)?;
            alternative.label = self.scan.sign("#").then(|| self.scan.word()).transpose()?;
            alternative.level = rule.levels.len();
            rule.levels.push(Level {
                associativity: Some((side, alternative.place)),
                ..Level::default()
            });
            rule.alternatives.push(alternative);
        }
        let recurses = |alternative: &Alternative| match &alternative.elements[..] {
            [first, _, ..] => matches!(&first.expression.form, Form::Reference(name, _) if name.text == rule.name.text),
            _ => false,
        };
        if !rule.alternatives.iter().any(recurses) {
            rule.levels.clear();
        }
        Ok(())
    }

    fn sequence(&mut self, depth: usize) -> Result<Alternative, Report> {
        self.scan.next_sign();
        let mut alternative = Alternative {
            place: self.scan.since(self.scan.at),
            ..Alternative::default()
        };
        loop {
            let element = match self.scan.next_sign() {
                None | Some('|' | ')' | ';' | '#') => break,
                Some('{') => match self.scan.braced()? {
                    Braced::Action(code) => {
                        self.mentions.dead_code.push(code.name.place);
                        continue;
                    }
                    Braced::Predicate(code, wanted) => {
                        let place = code.name.place;
                        Form::Predicate(Box::new(code), wanted).unnamed_at(place)
                    }
                },
                _ => self.element(depth)?,
            };
            alternative.place.end = element.expression.place.end;
            alternative.elements.push(element);
        }
        fields::name_all(&mut alternative.elements);
        Ok(alternative)
    }

    fn element(&mut self, depth: usize) -> Result<Element, Report> {
        let start = self.scan.at;
        let label = self.scan.word().ok().and_then(|name| {
            let is_list = self.scan.sign("+=");
            (is_list || self.scan.sign("=")).then_some(Label { name, is_list })
        });
        let name = label.as_ref().map(|label| label.name.clone());
        if name.is_none() {
            self.scan.at = start;
            self.scan
                .comments
                .truncate(self.scan.comments.partition_point(|comment| comment.start < start));
        }
        let item = self.atom(depth)?;
        let Some(Suffix { count, greed }) = suffix(self.scan) else {
            return Ok(Element { name, label, ..item.form.unnamed_at(item.place) });
        };
        let place = item.place.to(self.scan.since(start));
        let form = if count == Multiplicity::AtMostOne {
            Form::Optional(Box::new(item), greed)
        } else {
            let least = usize::from(count == Multiplicity::AtLeastOne);
            Form::Repeat(Box::new(Repeat {
                item,
                least,
                most: None,
                separator: None,
                trailing: false,
                greed,
            }))
        };
        Ok(Element { name, label, ..form.unnamed_at(place) })
    }

    fn atom(&mut self, depth: usize) -> Result<Expression, Report> {
        let next = self.scan.next_sign();
        let start = self.scan.at;
        if depth >= DEEPEST {
            return Err(too_deep(self.scan.place(start..start + 1)));
        }
        let form = if next == Some('\'') {
            let code_points = self.scan.quoted()?;
            let text = lossy(&code_points);
            let written = Name {
                text: self.scan.text[start..self.scan.at].to_owned(),
                place: self.scan.since(start),
            };
            self.mentions.literals.push(Literal { code_points, written });
            Form::Literal(text)
        } else if self.scan.eat(".") {
            Form::AnyBut(Vec::new())
        } else if self.scan.eat("~") {
            Form::AnyBut(vec![self.atom(depth + 1)?])
        } else if self.scan.eat("(") {
            self.group(depth + 1)?
        } else {
            let name = self
                .scan
                .word()
                .map_err(|_| self.scan.expected("a name, a literal, `(` or `;`"))?;
            self.mentions.names.push(name.clone());
            if name.text == "EOF" {
                Form::End
            } else {
                Form::Reference(name, Vec::new())
            }
        };
        let expression = form.at(self.scan.since(start));
        if matches!(expression.form, Form::Literal(_)) && self.scan.sign("..") {
            let report = Report::error(self.scan.since(start), "a range can stand only in a lexer rule");
            return Err(report.note("give it a rule whose name starts with a capital; for any two tokens, write `. .`"));
        }
        // Arguments serve only actions and predicates.
        if self.scan.next_sign() == Some('[') && matches!(expression.form, Form::Reference(..)) {
            self.scan.code('[', ']')?;
        }
        self.scan.element_options().map(|_| expression)
    }

    fn group(&mut self, depth: usize) -> Result<Form, Report> {
        if self.scan.keyword("options", "{") {
            super::options(self.scan)?;
        }
        self.scan.sign(":");
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.scan.sign("|") {
            self.scan.element_options()?;
            alternatives.push(self.sequence(depth)?);
        }
        self.scan.require(")").map(|()| Form::Group(alternatives))
    }
}
