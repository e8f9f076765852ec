//! [`Surface`] to [`Lowered`]: names are resolved, parameters filled in, and sugar turned into helper rules.

mod conditions;
mod hooks;
mod labels;
mod lexer;
mod mistakes;
mod names;
mod sequence;
mod sugar;
mod terminals;

pub use hooks::CODE_IS_IGNORED;

use crate::lowered::{Alternative, Bearer, Definition, GroupName, Lowered, Role, Switch, Written, WrittenConditionId};
use crate::source::{Place, Report, Reports};
use crate::surface::{self, Conventions, DEEPEST, Name, Naming, Surface};
use conditions::SetUse;
use hooks::HookTable;
use names::{Meaning, SymbolTable};
use rustc_hash::{FxHashMap, FxHashSet};
use sugar::HelperKey;
use tailwood_runtime::internal::tables::{RuleId, Symbol, TerminalId};
use terminals::TerminalKey;

const MOST_INSTANCES: usize = 10_000;
const LONGEST_INSTANCE_NAME: usize = 4_000;

/// What lowering leaves for the checks that need the whole grammar.
#[derive(Default)]
pub struct Deferred {
    /// The items of each `*` and `+`, which must not be nullable.
    pub repeated: Vec<Repeated>,
    /// The rules with parameters that have no instance.
    pub uninstantiated: Vec<Name>,
    /// The rules that conditions use as sets of tokens.
    pub sets: Vec<RuleId>,
}

pub struct Repeated {
    pub item: Symbol,
    pub separator: Option<Symbol>,
    pub place: Place,
}

pub struct Outputs {
    pub lowered: Lowered,
    pub deferred: Deferred,
}

/// With `start`, that rule is the only entry.
pub fn lower(surface: &Surface, start: Option<&str>, reports: &mut Reports) -> Outputs {
    let mut lowering = Lowering {
        surface,
        reports,
        out: Lowered {
            ordered: surface.options.ordered.is_some(),
            ..Lowered::default()
        },
        deferred: Deferred::default(),
        names: SymbolTable::default(),
        terminals: FxHashMap::default(),
        instances: FxHashMap::default(),
        helpers: FxHashMap::default(),
        undefined: FxHashMap::default(),
        waiting: Vec::new(),
        hooks: HookTable::new(surface),
        vocabulary: Vec::new(),
        set_uses: Vec::new(),
    };
    lowering.declare_flags();
    lowering.declare_fragments();
    lowering.declare_tokens();
    lowering.declare_lexer();
    let rules = lowering.declare_rules();
    for &index in &rules {
        if surface.rules[index].parameters.is_empty() && !surface.rules[index].core {
            lowering.instance(index, Vec::new(), 0);
        }
    }
    lowering.choose_entries(&rules, start);
    lowering.waiting.reverse();
    while let Some(instance) = lowering.waiting.pop() {
        lowering.lower_rule(&instance);
    }
    lowering.resolve_sets();
    lowering.finish_terminals();
    lowering.soften_words_of_mistakes();
    lowering.choose_lexer();
    lowering.check_hooks();
    let instantiated: FxHashSet<usize> = lowering.instances.keys().map(|(index, _)| *index).collect();
    let unused = rules
        .iter()
        .filter(|index| !instantiated.contains(index))
        .map(|&index| &surface.rules[index]);
    lowering.deferred.uninstantiated = unused.filter(|rule| !rule.core).map(|rule| rule.name.clone()).collect();
    Outputs { lowered: lowering.out, deferred: lowering.deferred }
}

struct Lowering<'s> {
    surface: &'s Surface,
    reports: &'s mut Reports,
    out: Lowered,
    deferred: Deferred,
    names: SymbolTable,
    terminals: FxHashMap<TerminalKey, TerminalId>,
    /// By index into the surface's rules, and arguments.
    instances: FxHashMap<(usize, Vec<Operand>), RuleId>,
    helpers: FxHashMap<HelperKey, RuleId>,
    /// The rules that an NLTK grammar uses and never defines.
    undefined: FxHashMap<String, RuleId>,
    waiting: Vec<Instance>,
    hooks: HookTable,
    /// The terminals that an ANTLR lexer can give to the parser.
    vocabulary: Vec<TerminalId>,
    set_uses: Vec<(WrittenConditionId, SetUse)>,
}

/// A lowered expression.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Operand {
    symbol: Symbol,
    /// Whether it is all literals, which trees drop unless it has a name.
    silent: bool,
    switch: Switch,
}

impl Operand {
    fn new(symbol: Symbol, silent: bool) -> Self {
        Self { symbol, silent, switch: Switch::NONE }
    }
}

struct Instance {
    id: RuleId,
    index: usize,
    arguments: Vec<Operand>,
    /// How many instances with parameters led to this one.
    depth: usize,
}

/// Where an expression stands.
#[derive(Clone)]
struct Scope<'s> {
    rule: &'s surface::Rule,
    /// Those of the rule, unless the expression is in an extension of it.
    conventions: &'static Conventions,
    instance: &'s Instance,
    /// Whether its value goes to an action, and not into a tree.
    for_action: bool,
    /// Whether each part must touch the one before.
    is_tight: bool,
    group_name: GroupName,
}

impl Scope<'_> {
    fn within(&self, name: Option<&Name>) -> Self {
        let mut scope = self.clone();
        scope.group_name.path.extend(name.map(|name| name.text.clone()));
        scope
    }
}

impl Lowering<'_> {
    fn choose_entries(&mut self, rules: &[usize], start: Option<&str>) {
        let all = &self.surface.rules;
        let mut in_order: Vec<usize> = rules.iter().copied().filter(|&index| !all[index].core).collect();
        in_order.sort_by_key(|&index| (all[index].is_auxiliary, all[index].home != Place::ROOT));
        let first = in_order.iter().copied().find(|&index| all[index].parameters.is_empty());
        let mut entries: Vec<usize> = in_order.into_iter().filter(|&index| all[index].public).collect();
        // Inferred entries were not asked for, so they leave the default to the rules around them.
        if entries
            .first()
            .is_some_and(|&index| all[index].conventions.has_inferred_entries)
        {
            entries.splice(..0, first.filter(|&index| !all[index].conventions.has_inferred_entries));
        }

        let is_own = |index: usize| all[index].conventions.overrides_included_start && all[index].home == Place::ROOT;
        let declared = self
            .surface
            .starts
            .first()
            .filter(|_| entries.is_empty() && !first.is_some_and(is_own));
        let asked = start.map(|text| Name { text: text.to_owned(), place: Place::default() });
        if let Some(name) = asked.as_ref().or(declared) {
            let Some(Meaning::Rule(index)) = self.names.find(&name.text, Naming::Exact) else {
                let report = Report::error(name.place, format!("there is no rule `{}` to start from", name.text));
                self.reports.add(self.names.suggest(&name.text, &[], report));
                return;
            };
            entries = vec![index];
        }
        if entries.is_empty() {
            entries.extend(first);
        }
        if entries.is_empty() && !self.reports.has_errors() {
            let mut report = Report::error(Place::default(), "the grammar has no rule to start from");
            if self.out.lexer.has_own_vocabulary() {
                report = report.note("it is only a lexer; name the parser grammar that has it as its `tokenVocab`");
            }
            self.reports.add(report);
        }
        for index in entries {
            if all[index].parameters.is_empty() {
                let entry = self.instance(index, Vec::new(), 0);
                self.out.entries.push(entry);
            } else {
                self.reports
                    .error(all[index].name.place, "a rule with parameters cannot be an entry point");
            }
        }
    }

    fn instance(&mut self, index: usize, arguments: Vec<Operand>, depth: usize) -> RuleId {
        let key = (index, arguments);
        if let Some(&known) = self.instances.get(&key) {
            return known;
        }
        let rule = &self.surface.rules[index];
        let arguments = key.1.clone();
        let mut name = rule.name.text.clone();
        let mut title = name.clone();
        if !arguments.is_empty() {
            let titles: Vec<&str> = arguments.iter().map(|argument| self.out.title(argument.symbol)).collect();
            title = format!("{title}<{}>", titles.join(", "));
            let spellings: Vec<_> = arguments
                .iter()
                .map(|one| self.spell_switched(one.symbol, one.switch))
                .collect();
            name = format!("{name}<{}>", spellings.join(", "));
            if depth > DEEPEST
                || name.len() > LONGEST_INSTANCE_NAME
                || self.instances.len() > self.surface.rules.len() + MOST_INSTANCES
            {
                let message = format!("`{}` is instantiated with ever new arguments", rule.name.text);
                let limits =
                    format!("instances may nest {DEEPEST} deep, and a grammar may have {MOST_INSTANCES} of them");
                self.overflow(Report::error(rule.name.place, message).note(limits));
            }
        }
        let written = Written {
            name: rule.name.text.clone(),
            title,
            conventions: rule.conventions,
            docs: rule.docs.clone(),
            description: rule.description.clone(),
            arguments: rule
                .parameters
                .iter()
                .zip(&arguments)
                .map(|(name, value)| (name.text.clone(), value.symbol))
                .collect(),
            value_type: rule.value_type,
            levels: rule.levels.clone(),
            tight: rule.tight,
        };
        let id = self.define(name, rule.name.place, Role::Written(Box::new(written)));
        self.instances.insert(key, id);
        if !self.out.is_cut_short {
            self.waiting.push(Instance { id, index, arguments, depth });
        }
        id
    }

    fn overflow(&mut self, report: Report) {
        if !std::mem::replace(&mut self.out.is_cut_short, true) {
            self.reports.add(report);
        }
        self.waiting.clear();
    }

    fn lower_rule(&mut self, instance: &Instance) {
        let rule = &self.surface.rules[instance.index];
        let group_name = GroupName { rule: instance.id, path: Vec::new() };
        let has_skips = !self.out.skips.is_empty();
        let is_tight = rule.tight || rule.conventions.refuses_skips && has_skips;
        let scope = Scope {
            rule,
            conventions: rule.conventions,
            instance,
            for_action: rule.value_type.is_some(),
            is_tight,
            group_name,
        };
        self.note_attributes(Bearer::Rule, rule.name.place, &rule.attributes);
        let sequences = self.alternatives(&rule.alternatives, &scope);
        for sequence in sequences {
            self.add(instance.id, sequence.alternative);
        }
    }

    fn note_attributes(&mut self, bearer: Bearer, place: Place, attributes: &[Place]) {
        if !attributes.is_empty() {
            self.out.attributes.insert((bearer, place), attributes.to_vec());
        }
    }

    /// Notes those of `written` and of its fields.
    fn note_attributes_in(&mut self, written: &surface::Alternative) {
        self.note_attributes(Bearer::Alternative, written.place, &written.attributes);
        for (name, element) in written
            .elements
            .iter()
            .filter_map(|element| Some((element.name.as_ref()?, element)))
        {
            self.note_attributes(Bearer::Field, name.place, &element.attributes);
            if !element.docs.is_empty() {
                self.out.field_docs.insert(name.place, element.docs.clone());
            }
        }
    }

    fn define(&mut self, name: String, place: Place, role: Role) -> RuleId {
        self.out
            .definitions
            .push(Definition { name, place, role, alternatives: Vec::new() })
    }

    fn add(&mut self, rule: RuleId, alternative: Alternative) {
        let id = self.out.alternatives.push(Alternative { rule, ..alternative });
        self.out.definitions[rule].alternatives.push(id);
    }
}
