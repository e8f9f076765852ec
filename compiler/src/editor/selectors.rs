//! What a selector such as `Stmt::Let.name` stands for.
//!
//! A document shows the children of lists and groups as those of the node around them. So the parts of an alternative
//! are found by going through its helpers, and each gets the innermost field that it is in, as it does there.

use crate::lowered::{Lowered, Written};
use crate::source::{Place, Report};
use crate::suggestions::Suggestions;
use crate::surface::editor::Selector;
use crate::surface::{Name, Naming, Surface, elements, fold};
use crate::tables::fields;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use tailwood_runtime::internal::tables::editor::{ChildSort, Part};
use tailwood_runtime::internal::tables::{AlternativeId, DefinitionId, RuleId, Symbol, TerminalId};

pub(super) struct Selectors<'g> {
    surface: &'g Surface,
    lowered: &'g Lowered,
    /// ANTLR's labels by their places. Of two fields with one label, the second has a number in its name.
    labels: FxHashMap<Place, &'g str>,
    suggestions: Suggestions,
}

pub(super) struct Selected {
    pub alternative: AlternativeId,
    pub part: Option<Part>,
}

/// A child that a node can have.
#[derive(Clone, Copy)]
struct Child<'g> {
    symbol: Symbol,
    field: Option<&'g Name>,
}

impl Child<'_> {
    /// A name that a reader has made up stands nowhere in the text, and does not count as the author's.
    fn has_written_field(self) -> bool {
        self.field.is_some_and(|name| name.place.start < name.place.end)
    }
}

fn is_named(written: &Written, name: &str) -> bool {
    written.name == name || written.conventions.naming == Naming::Folded && fold(&written.name) == fold(name)
}

impl<'g> Selectors<'g> {
    pub fn new(surface: &'g Surface, lowered: &'g Lowered) -> Self {
        let elements = elements(surface.rules.iter().flat_map(|rule| &rule.alternatives));
        let labels = elements.filter_map(|element| element.label.as_ref());
        Self {
            surface,
            lowered,
            labels: labels.map(|label| (label.name.place, label.name.text.as_str())).collect(),
            suggestions: Suggestions::default(),
        }
    }

    pub fn resolve(&mut self, selector: &Selector) -> Result<Vec<Selected>, Report> {
        let alternatives = self.alternatives(selector)?;
        let mut selected = Vec::new();
        for &alternative in &alternatives {
            let parts = match &selector.part {
                Some(name) => self.parts(alternative, &name.text).into_iter().map(Some).collect(),
                None => vec![None],
            };
            selected.extend(parts.into_iter().map(|part| Selected { alternative, part }));
        }
        match &selector.part {
            Some(name) if selected.is_empty() && !alternatives.is_empty() => {
                Err(self.no_such_part(&title(selector), name, &alternatives))
            }
            _ => Ok(selected),
        }
    }

    /// The parts of `alternative` that the `name` after an `in` stands for.
    pub fn parts_for_in(&mut self, alternative: AlternativeId, name: &Name) -> Result<Vec<Part>, Report> {
        let parts = self.parts(alternative, &name.text);
        if parts.is_empty() {
            let written = &self.lowered.alternatives[alternative];
            let rule = &self.lowered.definitions[written.rule].name;
            let title = written
                .label
                .as_ref()
                .map_or(rule.clone(), |label| format!("{rule}::{}", label.text));
            return Err(self.no_such_part(&title, name, &[alternative]));
        }
        Ok(parts)
    }

    pub fn token(&self, name: &str) -> Option<TerminalId> {
        let declared = self.lowered.token_names.iter().find(|(known, _)| known.text == name);
        let spelt = || self.lowered.terminals.enumerate().find(|(_, terminal)| terminal.name == name);
        declared.map(|&(_, terminal)| terminal).or_else(|| Some(spelt()?.0))
    }

    pub fn terminals_with_text(&self, text: &str) -> Vec<TerminalId> {
        let literals = self
            .lowered
            .terminals
            .enumerate()
            .filter_map(|(id, terminal)| Some((id, terminal.literal()?)));
        let fixed = self.lowered.fixed_texts.iter().map(|(id, text)| (*id, text.as_str()));
        let has_text = |&(_, known): &(TerminalId, &str)| known.to_lowercase() == text.to_lowercase();
        let mut found = Vec::from_iter(literals.chain(fixed).filter(has_text));
        if found.iter().any(|&(_, known)| known == text) {
            found.retain(|&(_, known)| known == text);
        }
        found.into_iter().map(|(id, _)| id).collect()
    }

    /// The parts that `selector` could name, in words.
    pub fn describe_parts(&mut self, selector: &Selector) -> Result<String, Report> {
        let alternatives = self.alternatives(selector)?;
        Ok(described(&title(selector), &self.names_of_parts(&alternatives)))
    }

    /// Those of each instance of the rule. One with parameters may have none.
    fn alternatives(&mut self, Selector { rule, label, .. }: &Selector) -> Result<Vec<AlternativeId>, Report> {
        let lowered = self.lowered;
        let named = lowered
            .definitions
            .iter()
            .filter(|one| one.written().is_some_and(|one| is_named(one, &rule.text)));
        let mut alternatives = Vec::from_iter(named.flat_map(|definition| &definition.alternatives).copied());
        let rules = self.surface.rules.iter().map(|rule| rule.name.text.as_str());
        let mut declared = rules.clone().chain(self.surface.broken.iter().map(String::as_str));
        if alternatives.is_empty() && !declared.any(|known| known == rule.text) {
            let report = Report::error(rule.place, format!("there is no rule `{}`", rule.text));
            if self.token(&rule.text).is_some() {
                return Err(report.note("it is a token; name the rule that has it, and then its field or the token"));
            }
            let tokens = lowered.token_names.iter().map(|(name, _)| name.text.as_str());
            return Err(self.suggestions.add(report, &rule.text, rules.chain(tokens)));
        }
        let Some(label) = label.as_ref().filter(|_| !alternatives.is_empty()) else {
            return Ok(alternatives);
        };
        let label_of = |&id: &AlternativeId| lowered.alternatives[id].label.as_ref().map(|label| label.text.as_str());
        let labels = Vec::from_iter(alternatives.iter().filter_map(label_of));
        alternatives.retain(|id| label_of(id) == Some(&label.text));
        if alternatives.is_empty() {
            let report = Report::error(label.place, format!("`{}` has no label `{}`", rule.text, label.text));
            return Err(self.suggestions.add(report, &label.text, labels.into_iter()));
        }
        Ok(alternatives)
    }

    /// The children in the field `name`, and those in no field whose rule or token is `name`.
    fn parts(&self, alternative: AlternativeId, name: &str) -> Vec<Part> {
        let mut parts = Vec::new();
        for child in self.children(alternative) {
            let field = child.field.map(|field| field.text.clone());
            let part = if child
                .field
                .is_some_and(|field| field.text == name || self.written_name(field) == name)
            {
                Part { field, sort: None }
            } else if !child.has_written_field() && self.is_symbol_named(child.symbol, name) {
                Part { field, sort: Some(sort_of(child.symbol)) }
            } else {
                continue;
            };
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        parts
    }

    fn written_name(&self, field: &'g Name) -> &'g str {
        self.labels.get(&field.place).copied().unwrap_or(&field.text)
    }

    fn is_symbol_named(&self, symbol: Symbol, name: &str) -> bool {
        match symbol {
            Symbol::Terminal(terminal) => self.token(name) == Some(terminal),
            Symbol::Rule(rule) => self.lowered.definitions[rule]
                .written()
                .is_some_and(|rule| is_named(rule, name)),
        }
    }

    fn children(&self, alternative: AlternativeId) -> Vec<Child<'g>> {
        let lowered = self.lowered;
        let mut children = Vec::new();
        let mut seen: FxHashSet<(RuleId, Option<Place>)> = FxHashSet::default();
        let mut rest = vec![(alternative, None)];
        while let Some((alternative, outer)) = rest.pop() {
            let alternative = &lowered.alternatives[alternative];
            let kept = fields(lowered, alternative);
            for (at, &symbol) in alternative.symbols.iter().enumerate() {
                let own = || alternative.fields.iter().find(|field| field.at == at)?.name.as_ref();
                let entry = kept.iter().find(|field| field.at as usize == at);
                let field = entry.and_then(|entry| if entry.name.is_some() { own() } else { outer });
                match symbol.as_rule().filter(|&rule| lowered.definitions[rule].written().is_none()) {
                    Some(helper) if seen.insert((helper, field.map(|name| name.place))) => {
                        rest.extend(lowered.definitions[helper].alternatives.iter().map(|&inner| (inner, field)));
                    }
                    Some(_) => {}
                    None => children.push(Child { symbol, field }),
                }
            }
        }
        children
    }

    fn names_of_parts(&self, alternatives: &[AlternativeId]) -> BTreeSet<&'g str> {
        let lowered = self.lowered;
        let name = |child: Child<'g>| match child.symbol {
            _ if child.has_written_field() => child.field.map(|field| self.written_name(field)),
            Symbol::Rule(rule) => lowered.definitions[rule].written().map(|rule| rule.name.as_str()),
            Symbol::Terminal(terminal) => {
                let declared = lowered.token_names.iter().find(|&&(_, named)| named == terminal);
                declared.map(|(name, _)| name.text.as_str())
            }
        };
        alternatives
            .iter()
            .flat_map(|&alternative| self.children(alternative))
            .filter_map(name)
            .collect()
    }

    fn no_such_part(&mut self, title: &str, name: &Name, alternatives: &[AlternativeId]) -> Report {
        let known = self.names_of_parts(alternatives);
        let report = Report::error(name.place, format!("`{title}` has no field `{}`", name.text));
        self.suggestions
            .add(report, &name.text, known.iter().copied())
            .note(described(title, &known))
    }
}

fn sort_of(symbol: Symbol) -> ChildSort {
    match symbol {
        Symbol::Terminal(terminal) => ChildSort::Token(terminal),
        Symbol::Rule(rule) => ChildSort::Node(DefinitionId(rule.0)),
    }
}

fn title(Selector { rule, label, .. }: &Selector) -> String {
    label
        .as_ref()
        .map_or(rule.text.clone(), |label| format!("{}::{}", rule.text, label.text))
}

fn described(title: &str, parts: &BTreeSet<&str>) -> String {
    if parts.is_empty() {
        return format!("`{title}` has no part that a selector can name; give one a field, as in `name:NAME`");
    }
    let parts = Vec::from_iter(parts.iter().map(|part| format!("`{part}`")));
    format!("the parts of `{title}` are {}", parts.join(", "))
}
