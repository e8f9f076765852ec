//! Alternatives: their symbols, and which of those trees keep.

use super::{Lowering, Operand, Scope};
use crate::lowered::{Alternative, Field};
use crate::source::Report;
use crate::surface::{self, Element, Expression, Form, Name};
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::{Symbol, TerminalId};

/// A lowered expression, with the names of the fields inside it.
pub(super) struct LoweredPart {
    pub operand: Operand,
    pub inner_names: Vec<Name>,
}

pub(super) struct Sequence {
    pub alternative: Alternative,
    pub silent: bool,
    /// Its symbols and restrictions as text, without names.
    pub spelling: String,
}

impl Lowering<'_> {
    pub(super) fn alternatives(&mut self, written: &[surface::Alternative], scope: &Scope<'_>) -> Vec<Sequence> {
        let mut sequences: Vec<Sequence> = Vec::new();
        let mut seen: FxHashMap<String, usize> = FxHashMap::default();
        for alternative in written {
            let sequence = self.sequence(alternative, &scope.within(alternative.label.as_ref()));
            let first = *seen.entry(sequence.spelling.clone()).or_insert(sequences.len());
            if first == sequences.len() {
                sequences.push(sequence);
            } else if scope.rule.conventions.refuses_mistakes {
                let message = format!("this alternative is the same as alternative {}", first + 1);
                self.reports
                    .add(Report::error(alternative.place, message).note("every sentence of it would have two trees"));
            } else if let Some(probability) = &mut sequences[first].alternative.probability {
                *probability = (*probability + alternative.probability.unwrap_or(0.0)).min(1.0);
            }
        }
        sequences
    }

    fn sequence(&mut self, written: &surface::Alternative, scope: &Scope<'_>) -> Sequence {
        self.note_attributes_in(written);
        let mut symbols = Vec::new();
        let mut named = Vec::<Field>::new();
        let mut unnamed = Vec::new();
        for (at, element) in written.elements.iter().enumerate() {
            let part = match &element.name {
                Some(name) => self.expression(&element.expression, &scope.within(Some(name))),
                None => self.expression(&element.expression, scope),
            };
            symbols.push(part.operand.symbol);
            // A name inside an unnamed group names the whole, so that `("else" body:Block)?` is a field `body`.
            // Beside named parts, a group with several names would be lost, so it goes by the first.
            let is_beside_names = written.elements.iter().any(|element| element.name.is_some());
            let inner_names = &part.inner_names[..part.inner_names.len().min(if is_beside_names { 1 } else { 2 })];
            match (&element.name, inner_names) {
                (Some(name), _) | (None, [name]) => {
                    if named
                        .iter()
                        .flat_map(|field| &field.name)
                        .any(|earlier| earlier.text == name.text)
                    {
                        self.reports
                            .error(name.place, format!("this alternative already has a field `{}`", name.text));
                    } else {
                        named.push(Field { at, name: Some(name.clone()) });
                    }
                }
                _ if part.operand.silent
                    && (!scope.rule.conventions.keeps_varying_literals || element.expression.form.is_fixed()) => {}
                _ => unnamed.push(Field { at, name: None }),
            }
        }
        let mut unless = Vec::new();
        for one in &written.unless {
            self.restriction(&one.tokens, one.only_touching, scope, &mut unless);
        }
        unless.sort_unstable();
        unless.dedup();

        let positions = |test: &dyn Fn(usize, &Element) -> bool| -> Vec<usize> {
            written
                .elements
                .iter()
                .enumerate()
                .filter(|&(at, element)| test(at, element))
                .map(|(at, _)| at)
                .collect()
        };
        let tight = positions(&|at, element| element.tight || scope.is_tight && at > 0);
        let guards = positions(&|_, element| matches!(element.expression.form, Form::Guard(_) | Form::End));
        let spelling = self.spell_sequence(&symbols, &tight, &unless);
        let silent = named.is_empty() && unnamed.is_empty() && written.label.is_none();
        let alternative = Alternative {
            place: written.place,
            symbols,
            fields: if named.is_empty() { unnamed } else { named },
            unless,
            tight,
            guards,
            level: written.level,
            label: written.label.clone(),
            action: written.action,
            docs: written.docs.clone(),
            probability: written.probability,
            preference: written.preference,
            ..Alternative::default()
        };
        Sequence { alternative, silent, spelling }
    }

    /// `tight` has the positions of the symbols that must touch the one before.
    fn spell_sequence(&self, symbols: &[Symbol], tight: &[usize], unless: &[TerminalId]) -> String {
        let mut spelling = String::from(if symbols.is_empty() { "()" } else { "" });
        for (at, &symbol) in symbols.iter().enumerate() {
            if at > 0 {
                spelling += " ";
            }
            if tight.binary_search(&at).is_ok() {
                spelling += "~ ";
            }
            spelling += self.out.spelling(symbol);
        }
        for &terminal in unless {
            spelling += " !";
            spelling += &self.out.terminals[terminal].name;
        }
        spelling
    }

    fn restriction(
        &mut self,
        expression: &Expression,
        only_touching: bool,
        scope: &Scope<'_>,
        unless: &mut Vec<TerminalId>,
    ) {
        match &expression.form {
            Form::Group(choices) if !choices.is_empty() && choices.iter().all(|choice| choice.elements.len() == 1) => {
                for choice in choices {
                    self.restriction(&choice.elements[0].expression, only_touching, scope, unless);
                }
            }
            _ => match self.expression(expression, scope).operand.symbol {
                Symbol::Terminal(terminal) if only_touching => unless.push(self.out.tight_twin(terminal)),
                Symbol::Terminal(terminal) => {
                    self.out.terminals[terminal].is_forbidden = true;
                    unless.push(terminal);
                }
                Symbol::Rule(_) => self
                    .reports
                    .error(expression.place, "`!` takes one token, or a choice of single tokens"),
            },
        }
    }

    pub(super) fn expression(&mut self, expression: &Expression, scope: &Scope<'_>) -> LoweredPart {
        let terminal = |terminal, silent| Operand { symbol: Symbol::Terminal(terminal), silent };
        let place = expression.place;
        let operand = match &expression.form {
            Form::Literal(text) => self.literal_in_rule(text, false, place, scope),
            Form::AnyCase(text) => self.literal_in_rule(text, true, place, scope),
            Form::AtLevel(rule, level) => self.at_level(rule, level, scope),
            Form::Guard(unless) => {
                return self.group(
                    &[surface::Alternative {
                        place,
                        unless: unless.clone(),
                        ..Default::default()
                    }],
                    place,
                    scope,
                );
            }
            Form::Pattern(text) => terminal(self.pattern(text, place), false),
            Form::Character(ranges) => terminal(self.character(ranges, place), ranges[0].0 == ranges[0].1),
            Form::Reference(name, arguments) => self.reference(name, arguments, scope),
            Form::Group(alternatives) => return self.group(alternatives, place, scope),
            Form::AnyBut(excepted) => self.any_but(excepted, place, scope),
            Form::Prose(text) => self.prose(text, place, scope),
            Form::Never => self.never(place, scope),
            Form::End => self.end_of_input(place, scope),
            Form::Optional(item, greed) => return self.optional(item, *greed, place, scope),
            Form::Repeat(repeat) => return self.repeat(repeat, place, scope),
        };
        LoweredPart { operand, inner_names: Vec::new() }
    }
}
