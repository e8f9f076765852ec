//! The right side of a parser rule.

use super::{Suffix, fields, suffix};
use crate::read::{Scan, too_deep};
use crate::source::{Report, Reports};
use crate::surface::lexer::{Multiplicity, lossy};
use crate::surface::{Alternative, Associativity, DEEPEST, Element, Expression, Form, Level, Name, Repeat, Rule};

/// What reading parser rules gathers beside them.
#[derive(Default)]
pub(super) struct Mentions {
    /// Each literal, as code points and as text.
    pub literals: Vec<(Vec<u32>, Name)>,
    pub names: Vec<Name>,
}

pub(super) struct RuleBody<'a, 't> {
    pub scan: &'a mut Scan<'t>,
    pub reports: &'a mut Reports,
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
            match self.scan.next_sign() {
                None | Some('|' | ')' | ';' | '#') => break,
                Some('{') => self.scan.action(self.reports)?,
                _ => {
                    let element = self.element(depth)?;
                    alternative.place.end = element.expression.place.end;
                    alternative.elements.push(element);
                }
            }
        }
        fields::name_all(&mut alternative.elements);
        Ok(alternative)
    }

    fn element(&mut self, depth: usize) -> Result<Element, Report> {
        let start = self.scan.at;
        let name = self.scan.word().ok().filter(|_| self.scan.sign("=") || self.scan.sign("+="));
        if name.is_none() {
            self.scan.at = start;
            self.scan
                .comments
                .truncate(self.scan.comments.partition_point(|comment| comment.start < start));
        }
        let item = self.atom(depth)?;
        let Some(Suffix { count, greed }) = suffix(self.scan) else {
            return Ok(Element { name, ..item.form.unnamed_at(item.place) });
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
        Ok(Element { name, ..form.unnamed_at(place) })
    }

    fn atom(&mut self, depth: usize) -> Result<Expression, Report> {
        let next = self.scan.next_sign();
        let start = self.scan.at;
        if depth >= DEEPEST {
            return Err(too_deep(self.scan.place(start..start + 1)));
        }
        let form = if next == Some('\'') {
            let text = self.scan.quoted()?;
            let literal = Name { text: lossy(&text), place: self.scan.since(start) };
            self.mentions.literals.push((text, literal.clone()));
            Form::Literal(literal.text)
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
        // Arguments serve only actions and predicates.
        if self.scan.next_sign() == Some('[') && matches!(expression.form, Form::Reference(..)) {
            self.scan.code('[', ']')?;
        }
        self.scan.element_options().map(|_| expression)
    }

    fn group(&mut self, depth: usize) -> Result<Form, Report> {
        if self.scan.keyword("options", "{") {
            super::options(self.scan, self.reports)?;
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
