//! Alternatives: their symbols, and which of those trees keep.

use super::conditions::Drafts;
use super::labels::never_taken;
use super::{Lowering, Operand, Scope};
use crate::lowered::{Alternative, Field, Route, Switches};
use crate::source::Report;
use crate::surface::{self, Expression, Form, Name, Origin};
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::Symbol;

/// A lowered expression, with the names of the fields inside it.
pub(super) struct LoweredPart {
    pub operand: Operand,
    pub inner_names: Vec<Name>,
    /// From its value to those of the labels in it.
    pub routes: Vec<Route>,
}

pub(super) struct Sequence {
    pub alternative: Alternative,
    pub silent: bool,
    /// Its symbols and conditions as text, without names.
    pub spelling: String,
}

impl Lowering<'_> {
    pub(super) fn alternatives(&mut self, written: &[surface::Alternative], scope: &Scope<'_>) -> Vec<Sequence> {
        let mut sequences: Vec<Sequence> = Vec::new();
        let mut seen: FxHashMap<String, usize> = FxHashMap::default();
        for alternative in written {
            let mut scope = scope.within(alternative.label.as_ref());
            if alternative.origin != Origin::Definition {
                scope.conventions = scope.conventions.amended();
            }
            let sequence = self.sequence(alternative, &scope);
            let first = *seen.entry(sequence.spelling.clone()).or_insert(sequences.len());
            if first == sequences.len() {
                sequences.push(sequence);
            } else if scope.conventions.refuses_mistakes {
                let message = format!("this alternative is the same as alternative {}", first + 1);
                self.reports
                    .add(Report::error(alternative.place, message).note("every sentence of it would have two trees"));
            } else if let Some(probability) = &mut sequences[first].alternative.probability {
                *probability = (*probability + alternative.probability.unwrap_or(0.0)).min(1.0);
            } else {
                sequences[first]
                    .alternative
                    .routes
                    .extend(never_taken(&sequence.alternative.routes));
            }
        }
        sequences
    }

    fn sequence(&mut self, written: &surface::Alternative, scope: &Scope<'_>) -> Sequence {
        self.note_attributes_in(written);
        let mut symbols = Vec::with_capacity(written.elements.len());
        let mut switches = Switches::default();
        let mut tight = Vec::new();
        let mut guards = Vec::new();
        let mut conditions = Drafts::default();
        let mut named = Vec::<Field>::new();
        let mut unnamed = Vec::new();
        let mut routes = Vec::new();
        for element in &written.elements {
            if let Form::Guard(guard) = &element.expression.form
                && guard.iter().all(|condition| self.is_on_flags(condition, scope))
            {
                for condition in guard {
                    self.add_condition(condition, scope, &mut conditions);
                }
                continue;
            }
            let mut part = match &element.name {
                Some(name) => self.expression(&element.expression, &scope.within(Some(name))),
                None => self.expression(&element.expression, scope),
            };
            part.routes.extend(self.route_to_label(element, part.operand.symbol));
            let at = symbols.len();
            symbols.push(part.operand.symbol);
            switches.add(at, part.operand.switch);
            if element.tight || scope.is_tight && at > 0 {
                tight.push(at);
            }
            if element.tight && self.is_end_of_input(part.operand.symbol) {
                let report = Report::error(element.expression.place, "`~` needs a part that takes text");
                self.reports
                    .add(report.note("for an end with nothing skipped before it, write `&~EOF`"));
            }
            if matches!(element.expression.form, Form::Guard(_) | Form::Predicate(..))
                || self.is_end_of_input(part.operand.symbol)
            {
                guards.push(at);
            }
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
                        routes.extend((!part.routes.is_empty()).then_some(Route::Field(named.len(), part.routes)));
                        named.push(Field { at, name: Some(name.clone()) });
                    }
                }
                _ if part.operand.silent
                    && (!scope.conventions.keeps_varying_literals || element.expression.form.is_fixed()) => {}
                _ => unnamed.push(Field { at, name: None }),
            }
        }
        for condition in &written.conditions {
            self.add_condition(condition, scope, &mut conditions);
        }
        let mut spelling = self.spell_sequence(written, &symbols, &switches, &tight);
        let conditions = self.keep_conditions(conditions, &mut spelling);
        let silent = named.is_empty() && unnamed.is_empty() && written.label.is_none();
        let alternative = Alternative {
            place: written.place,
            symbols,
            switches,
            fields: if named.is_empty() { unnamed } else { named },
            routes,
            conditions,
            fallback: written.fallback,
            error: written.error.clone(),
            origin: written.origin,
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
    fn spell_sequence(
        &self,
        written: &surface::Alternative,
        symbols: &[Symbol],
        switches: &Switches,
        tight: &[usize],
    ) -> String {
        let mut spelling = match &written.error {
            Some(message) => format!("#[error({message:?})] "),
            None if written.fallback.is_some() => "#[fallback] ".to_owned(),
            None => String::new(),
        };
        if symbols.is_empty() {
            spelling += "()";
        }
        for (at, &symbol) in symbols.iter().enumerate() {
            if at > 0 {
                spelling += " ";
            }
            if tight.binary_search(&at).is_ok() {
                spelling += "~ ";
            }
            spelling += &self.spell_switched(symbol, switches.at(at));
        }
        spelling
    }

    pub(super) fn expression(&mut self, expression: &Expression, scope: &Scope<'_>) -> LoweredPart {
        let terminal = |terminal, silent| Operand::new(Symbol::Terminal(terminal), silent);
        let place = expression.place;
        let operand = match &expression.form {
            Form::Literal(text) => self.literal_in_rule(text, false, place, scope),
            Form::AnyCase(text) => self.literal_in_rule(text, true, place, scope),
            Form::AtLevel(rule, level) => self.at_level(rule, level, scope),
            Form::Guard(conditions) => {
                return self.group(
                    &[surface::Alternative {
                        place,
                        conditions: conditions.clone(),
                        ..Default::default()
                    }],
                    place,
                    scope,
                );
            }
            Form::Switched(item, states) => {
                let part = self.expression(item, scope);
                let switch = part.operand.switch.within(self.switch(states));
                return LoweredPart {
                    operand: Operand { switch, ..part.operand },
                    ..part
                };
            }
            Form::Pattern(text) => terminal(self.pattern(text, place), false),
            Form::Character(ranges) => terminal(self.character(ranges, place), ranges[0].0 == ranges[0].1),
            Form::Reference(name, arguments) => self.reference(name, arguments, scope),
            Form::Group(alternatives) => return self.group(alternatives, place, scope),
            Form::AnyBut(excepted) => self.any_but(excepted, place, scope),
            Form::Prose(text) => self.prose(text, place, scope),
            Form::Predicate(code, wanted) => self.predicate(code, *wanted, place, scope),
            Form::Never => self.never(place, scope),
            Form::End => self.end_of_input(place, scope),
            Form::Optional(item, greed) => return self.optional(item, *greed, place, scope),
            Form::Repeat(repeat) => return self.repeat(repeat, place, scope),
        };
        LoweredPart {
            operand,
            inner_names: Vec::new(),
            routes: Vec::new(),
        }
    }
}
