//! What each name stands for.

use super::{Lowering, Operand, Scope};
use crate::lowered::{Role, Written};
use crate::source::{Place, Report, Severity, SourceId};
use crate::suggestions::Suggestions;
use crate::surface::{Expression, Form, Name, Naming, Rule, fold};
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::{Flags, Symbol, TerminalId};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    /// An index into the surface's rules.
    Rule(usize),
    Token(TerminalId),
    Layout(TerminalId),
    Flag(Flags),
    /// An index into the parameters of the rule in hand.
    Parameter(usize),
    EndOfInput,
}

#[derive(Default)]
pub(super) struct SymbolTable {
    exact: FxHashMap<String, Meaning>,
    /// ABNF's names, in which case does not count.
    folded: FxHashMap<String, Meaning>,
    /// The same, for each file alone.
    in_file: FxHashMap<(SourceId, String), Meaning>,
    /// The names that an option brings, and that a definition may hide.
    built_in: FxHashMap<&'static str, Meaning>,
    suggestions: Suggestions,
}

impl SymbolTable {
    pub fn find(&self, name: &str, naming: Naming) -> Option<Meaning> {
        let exact = || self.exact.get(name).copied();
        let folded = || self.folded.get(&fold(name)).copied();
        if naming == Naming::Folded {
            folded().or_else(exact)
        } else {
            exact().or_else(folded)
        }
    }

    /// Returns whether the name was free.
    pub fn declare(&mut self, name: &str, meaning: Meaning) -> bool {
        *self.exact.entry(name.to_owned()).or_insert(meaning) == meaning
    }

    pub fn declare_built_in(&mut self, name: &'static str, meaning: Meaning) {
        self.built_in.insert(name, meaning);
    }

    fn declare_folded(&mut self, rule: &Rule, meaning: Meaning) -> bool {
        let text = &rule.name.text;
        let is_first = *self.folded.entry(fold(text)).or_insert(meaning) == meaning;
        if rule.core {
            return is_first;
        }
        let is_free = *self.in_file.entry((rule.home, fold(text))).or_insert(meaning) == meaning;
        self.exact.entry(text.clone()).or_insert(meaning);
        is_free
    }

    /// What `name` stands for where it is written.
    fn resolve(&self, name: &Name, naming: Naming) -> Option<Meaning> {
        let own = (naming == Naming::Folded).then(|| self.in_file.get(&(name.place.source, fold(&name.text))));
        let defined = own.flatten().copied().or_else(|| self.find(&name.text, naming));
        defined.or_else(|| self.built_in.get(name.text.as_str()).copied())
    }

    /// Adds the nearest known name to `report`, if one is near.
    pub fn suggest(&mut self, name: &str, parameters: &[Name], report: Report) -> Report {
        let parameters = parameters.iter().map(|parameter| &parameter.text);
        let known = self.exact.keys().chain(self.folded.keys()).chain(parameters);
        self.suggestions.add(report, name, known.map(String::as_str))
    }
}

impl Lowering<'_> {
    /// Returns the indices of the rules that hold their names.
    pub(super) fn declare_rules(&mut self) -> Vec<usize> {
        let mut declared = Vec::new();
        let mut rules = Vec::from_iter(self.surface.rules.iter().enumerate());
        // An ABNF rule can do without its name outside its own file, and a core rule without any.
        rules.sort_by_key(|(_, rule)| (rule.core, rule.conventions.naming == Naming::Folded));
        for (index, rule) in rules {
            let Name { text: name, place } = &rule.name;
            let meaning = Meaning::Rule(index);
            let is_free = match rule.conventions.naming {
                Naming::Folded => self.names.declare_folded(rule, meaning),
                Naming::Exact => self.names.declare(name, meaning),
            };
            if is_free {
                declared.push(index);
            } else if !rule.core {
                let help = match self.names.find(name, Naming::Exact) {
                    _ if rule.conventions.naming == Naming::Folded => "to give a rule more alternatives, use `=/`",
                    Some(Meaning::Rule(first)) if self.surface.rules[first].home != rule.home => {
                        "to add to a rule of an included file, write `|=`; to replace it, write `override` before it"
                    }
                    Some(Meaning::Flag(_)) => "flags, rules and tokens share their names",
                    _ => "to give a rule more alternatives, use `|`",
                };
                self.reports
                    .add(Report::error(*place, format!("`{name}` is defined twice")).note(help));
            }
            for (at, name) in rule
                .levels
                .iter()
                .enumerate()
                .filter_map(|(at, level)| Some((at, level.name.as_ref()?)))
            {
                if rule.levels[..at]
                    .iter()
                    .flat_map(|level| &level.name)
                    .any(|earlier| earlier.text == name.text)
                {
                    self.reports
                        .error(name.place, format!("the level `{}` is declared twice", name.text));
                }
            }
            for (at, parameter) in rule.parameters.iter().enumerate() {
                if rule.parameters[..at].iter().any(|earlier| earlier.text == parameter.text) {
                    self.reports
                        .error(parameter.place, format!("the parameter `{}` is declared twice", parameter.text));
                }
            }
        }
        declared.sort_by_key(|&index| (self.surface.rules[index].core, index));
        declared
    }

    /// What `name` stands for in `scope`. A parameter hides a definition, and that hides a word such as `EOF`.
    pub(super) fn meaning(&self, name: &Name, scope: &Scope<'_>) -> Option<Meaning> {
        let parameter = scope.rule.parameters.iter().position(|parameter| parameter.text == name.text);
        let built_in = (scope.conventions.knows_eof && name.text == "EOF").then_some(Meaning::EndOfInput);
        parameter
            .map(Meaning::Parameter)
            .or_else(|| self.names.resolve(name, scope.conventions.naming))
            .or(built_in)
    }

    pub(super) fn reference(&mut self, name: &Name, arguments: &[Expression], scope: &Scope<'_>) -> Operand {
        let Some(meaning) = self.meaning(name, scope) else {
            return self.undefined(name, scope);
        };
        let callee = if let Meaning::Rule(index) = meaning {
            Some(&self.surface.rules[index])
        } else {
            None
        };
        let wanted = callee.map_or(0, |rule| rule.parameters.len());
        if arguments.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            self.reports.error(
                name.place,
                format!("`{}` takes {wanted} argument{plural}, not {}", name.text, arguments.len()),
            );
            return self.stand_in(name);
        }
        match meaning {
            Meaning::Parameter(index) => scope.instance.arguments[index],
            Meaning::EndOfInput => self.end_of_input(name.place, scope),
            Meaning::Flag(_) => {
                let report = Report::error(name.place, format!("`{}` is a flag, and takes no text", name.text));
                let help = format!(
                    "ask for it with `&{0}` or `!{0}`, or turn it on for a part with `[+{0}]`",
                    name.text
                );
                self.reports.add(report.note(help));
                self.stand_in(name)
            }
            Meaning::Token(terminal) => Operand::new(Symbol::Terminal(terminal), false),
            Meaning::Layout(terminal) => Operand::new(Symbol::Terminal(terminal), true),
            Meaning::Rule(index) => {
                let for_action = callee.is_some_and(|rule| rule.value_type.is_some());
                let lower = |argument| self.expression(argument, &Scope { for_action, ..scope.clone() }).operand;
                let arguments: Vec<Operand> = arguments.iter().map(lower).collect();
                let depth = if arguments.is_empty() {
                    0
                } else {
                    scope.instance.depth + 1
                };
                Operand::new(Symbol::Rule(self.instance(index, arguments, depth)), false)
            }
        }
    }

    /// The rule of another file whose name `text` starts with, or else nothing.
    pub(super) fn prose(&mut self, text: &str, place: Place, scope: &Scope<'_>) -> Operand {
        let word = text
            .trim_start()
            .split(|next: char| !next.is_alphanumeric() && !"-_".contains(next))
            .next();
        let word = word.unwrap_or_default();
        let rules = self.surface.rules.iter().enumerate();
        let is_prose = |rule: &Rule| {
            let mut parts = rule.alternatives.iter().flat_map(|alternative| &alternative.elements);
            parts.all(|part| matches!(part.expression.form, Form::Prose(_)))
        };
        let named = rules.filter(|(_, rule)| {
            let name = &rule.name.text;
            let is_elsewhere = rule.home != place.source && !rule.core && rule.parameters.is_empty();
            is_elsewhere && name.len() == word.len() && fold(name) == fold(word)
        });
        if let Some((index, _)) = named.min_by_key(|(_, rule)| (is_prose(rule), rule.name.text != word)) {
            return Operand::new(Symbol::Rule(self.instance(index, Vec::new(), 0)), false);
        }
        let report = Report::error(place, "this prose derives nothing")
            .note("prose stands for a rule only if it starts with the name of one in another included file");
        self.reports.add(report.with_severity(Severity::Warning));
        self.never(place, scope)
    }

    fn undefined(&mut self, name: &Name, scope: &Scope<'_>) -> Operand {
        if !scope.conventions.allows_undefined_rules {
            if !self.surface.broken.iter().any(|broken| broken.eq_ignore_ascii_case(&name.text)) {
                let mut report = Report::error(name.place, format!("there is no rule or token `{}`", name.text));
                if matches!(name.text.as_str(), "NEWLINE" | "INDENT" | "DEDENT") {
                    report = report.note("`#![indentation]` defines it");
                } else if matches!(name.text.as_str(), "OPEN" | "NEXT" | "CLOSE") {
                    report = report.note("`#![blocks]` defines it");
                } else if scope.conventions.knows_eof && matches!(name.text.as_str(), "eof" | "Eof" | "EOI") {
                    report = report.note("the end of the input is `EOF`");
                }
                self.reports.add(self.names.suggest(&name.text, &scope.rule.parameters, report));
            }
            return self.stand_in(name);
        }
        let is_allowed = |(at, one): &(usize, char)| {
            one.is_alphanumeric() || "_/".contains(*one) || *at > 0 && "^<>-".contains(*one)
        };
        if let Some((_, stray)) = name.text.char_indices().find(|one| !is_allowed(one)) {
            let message = format!("`{}` is never defined, and NLTK allows no `{stray}` in a name", name.text);
            let help =
                "a production is `A -> B 'word' | C`: words have straight quotes, and there are no groups and no `;`";
            self.reports.add(Report::error(name.place, message).note(help));
            return self.stand_in(name);
        }
        let rule = self.undefined.get(&name.text).copied().unwrap_or_else(|| {
            let message = format!("`{}` is never defined, so it derives nothing", name.text);
            self.reports
                .add(Report::error(name.place, message).with_severity(Severity::Remark));
            let written = Written {
                name: name.text.clone(),
                title: name.text.clone(),
                conventions: scope.conventions,
                docs: Vec::new(),
                description: None,
                arguments: Vec::new(),
                value_type: None,
                levels: Vec::new(),
                tight: false,
            };
            self.define(name.text.clone(), name.place, Role::Written(Box::new(written)))
        });
        self.undefined.insert(name.text.clone(), rule);
        Operand::new(Symbol::Rule(rule), false)
    }
}
