//! `&x` and `!x`, and flags.

use super::names::Meaning;
use super::{Lowering, Scope};
use crate::lowered::{Condition, Switch, WrittenConditionId};
use crate::source::{Place, Report};
use crate::surface::{self, Expression, FlagState, Form, Name, Naming, misplaced_when};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use tailwood_runtime::internal::tables::{Flags, RuleId, Symbol, TerminalId, When};

const MOST_FLAGS: usize = u64::BITS as usize;

/// A condition, of which the rules that stand for sets are still to be looked into.
#[derive(Default)]
pub(super) struct Draft {
    condition: Condition,
    sets: Vec<SetUse>,
}

#[derive(Clone, Copy)]
pub(super) struct SetUse {
    rule: RuleId,
    place: Place,
    only_touching: bool,
}

/// The conditions at the end of one alternative. All that it forbids is one.
#[derive(Default)]
pub(super) struct Drafts {
    forbidden: Option<Draft>,
    required: Vec<Draft>,
}

impl Lowering<'_> {
    pub(super) fn declare_flags(&mut self) {
        for name in &self.surface.flags {
            if self.names.find(&name.text, Naming::Exact).is_some() {
                self.reports.error(name.place, format!("`{}` is defined twice", name.text));
            } else if self.out.flags.len() == MOST_FLAGS {
                let report = Report::error(name.place, format!("a grammar may have at most {MOST_FLAGS} flags"));
                self.overflow(report);
            } else {
                self.names.declare(&name.text, Meaning::Flag(Flags(1 << self.out.flags.len())));
                self.out.flags.push(name.clone());
            }
        }
        for name in &self.surface.stray_whens {
            if matches!(self.names.find(&name.text, Naming::Exact), Some(Meaning::Flag(_))) {
                self.reports.add(misplaced_when(name));
            }
        }
    }

    /// The flag with this name, or none after an error.
    fn flag(&mut self, Name { text, place }: &Name) -> Flags {
        let meaning = self.names.find(text, Naming::Exact);
        if let Some(Meaning::Flag(flag)) = meaning {
            return flag;
        }
        let report = Report::error(*place, format!("there is no flag `{text}`"));
        let report = match meaning {
            Some(_) => report.note("that is the name of a rule or token; declare a flag with another"),
            None => self
                .names
                .suggest(text, &[], report)
                .note(format!("declare it with `flag {text};`")),
        };
        self.reports.add(report);
        Flags::NONE
    }

    pub(super) fn switch(&mut self, states: &[FlagState]) -> Switch {
        let mut switch = Switch::NONE;
        for FlagState { name, is_on } in states {
            let flag = self.flag(name);
            if switch.decided().and(flag) != Flags::NONE {
                let report = Report::error(name.place, format!("`{}` is already turned on or off here", name.text));
                self.reports.add(report.note("name each flag once"));
            }
            let side = if *is_on { &mut switch.on } else { &mut switch.off };
            *side = side.or(flag);
        }
        switch
    }

    pub(super) fn when(&mut self, state: Option<&FlagState>) -> When {
        state.map_or(When::ALWAYS, |state| {
            let Switch { on, off } = self.switch(std::slice::from_ref(state));
            When { on, off }
        })
    }

    /// `symbol` with `switch` after it, as the grammar would spell that.
    pub(super) fn spell_switched(&self, symbol: Symbol, switch: Switch) -> Cow<'_, str> {
        let spelling = self.out.spelling(symbol);
        if switch == Switch::NONE {
            return spelling.into();
        }
        let signed = |flags, sign| self.flag_names(flags).map(move |name| format!("{sign}{name}"));
        let all: Vec<String> = signed(switch.on, '+').chain(signed(switch.off, '-')).collect();
        format!("{spelling}[{}]", all.join(", ")).into()
    }

    fn flag_names(&self, flags: Flags) -> impl Iterator<Item = &str> {
        let named = self.out.named_flags().filter(move |(flag, _)| flag.and(flags) != Flags::NONE);
        named.map(|(_, name)| name.text.as_str())
    }

    /// Whether `condition` asks about flags alone. It then holds for its whole alternative or not at all.
    pub(super) fn is_on_flags(&self, condition: &surface::Condition, scope: &Scope<'_>) -> bool {
        choices(&condition.subject)
            .into_iter()
            .all(|choice| self.as_flag(choice, scope).is_some())
    }

    fn as_flag(&self, expression: &Expression, scope: &Scope<'_>) -> Option<Flags> {
        match &expression.form {
            Form::Reference(name, arguments) if arguments.is_empty() => match self.meaning(name, scope)? {
                Meaning::Flag(flag) => Some(flag),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn add_condition(&mut self, written: &surface::Condition, scope: &Scope<'_>, drafts: &mut Drafts) {
        let surface::Condition { subject, is_required, only_touching } = written;
        let mut required = Draft::default();
        let draft = if *is_required {
            &mut required
        } else {
            drafts.forbidden.get_or_insert_default()
        };
        draft.condition.is_required = *is_required;
        for choice in choices(subject) {
            if let Some(flag) = self.as_flag(choice, scope) {
                if *only_touching {
                    self.reports
                        .add(Report::error(choice.place, "a flag touches nothing").note("remove the `~`"));
                }
                draft.condition.flags = draft.condition.flags.or(flag);
                continue;
            }
            match self.expression(choice, scope).operand.symbol {
                Symbol::Terminal(terminal) => self.add_terminal(&mut draft.condition, terminal, *only_touching),
                end if self.is_end_of_input(end) => {
                    self.add_terminal(&mut draft.condition, TerminalId::END, *only_touching);
                }
                Symbol::Rule(rule) => draft.sets.push(SetUse {
                    rule,
                    place: choice.place,
                    only_touching: *only_touching,
                }),
            }
        }
        if *is_required {
            drafts.required.push(required);
        }
    }

    fn add_terminal(&mut self, condition: &mut Condition, plain: TerminalId, only_touching: bool) {
        let terminal = if only_touching {
            self.out.tight_twin(plain)
        } else {
            plain
        };
        self.out.terminals[plain].is_forbidden |= !condition.is_required && !only_touching;
        if let Err(at) = condition.terminals.binary_search(&terminal) {
            condition.terminals.insert(at, terminal);
        }
    }

    /// Stores `drafts`, and adds their text to the `spelling` of their alternative.
    pub(super) fn keep_conditions(&mut self, drafts: Drafts, spelling: &mut String) -> Vec<WrittenConditionId> {
        let mut kept = Vec::new();
        for Draft { condition, sets } in drafts.forbidden.into_iter().chain(drafts.required) {
            let terminals = condition
                .terminals
                .iter()
                .map(|&terminal| self.out.terminals[terminal].name.clone());
            let rules = sets.iter().map(|set| {
                format!(
                    "{}{}",
                    if set.only_touching { "~" } else { "" },
                    self.out.definitions[set.rule].name
                )
            });
            let flags = self.flag_names(condition.flags).map(str::to_owned);
            let names: Vec<String> = terminals.chain(rules).chain(flags).collect();
            match &names[..] {
                _ if !condition.is_required => *spelling += &format!(" !{}", names.join(" !")),
                [only] => *spelling += &format!(" &{only}"),
                _ => *spelling += &format!(" &({})", names.join(" | ")),
            }
            let id = self.out.conditions.push(condition);
            self.set_uses.extend(sets.into_iter().map(|set| (id, set)));
            kept.push(id);
        }
        kept
    }

    /// Puts the tokens of each rule that a condition names into that condition. It needs all rules to be lowered.
    pub(super) fn resolve_sets(&mut self) {
        let mut known = FxHashMap::default();
        for (id, SetUse { rule, place, only_touching }) in std::mem::take(&mut self.set_uses) {
            self.deferred.sets.push(rule);
            let Some(members) = known.entry(rule).or_insert_with(|| self.members(rule)) else {
                let sign = if self.out.conditions[id].is_required { '&' } else { '!' };
                let report = Report::error(place, format!("`{sign}` takes one token, or a choice of single tokens"));
                let name = &self.out.definitions[rule].name;
                let help =
                    format!("a rule will do if each alternative is just one token, which is not so for `{name}`");
                self.reports.add(report.note(help));
                continue;
            };
            let mut condition = std::mem::take(&mut self.out.conditions[id]);
            for &terminal in members.iter() {
                self.add_terminal(&mut condition, terminal, only_touching);
            }
            self.out.conditions[id] = condition;
        }
    }

    /// The tokens that `set` can be, if it is nothing else. Its alternatives may be other such rules, and `EOF`.
    fn members(&self, set: RuleId) -> Option<Vec<TerminalId>> {
        let mut members = Vec::new();
        let mut seen = FxHashSet::from_iter([set]);
        let mut rest = vec![set];
        while let Some(rule) = rest.pop() {
            for alternative in self.out.alternatives_of(rule).filter(|one| one.error.is_none()) {
                let is_end = |condition: &Condition| {
                    condition.is_required && condition.terminals == [TerminalId::END] && condition.flags == Flags::NONE
                };
                match (&alternative.symbols[..], &alternative.conditions[..]) {
                    _ if alternative.fallback.is_some() => return None,
                    (&[Symbol::Terminal(terminal)], []) => members.push(terminal),
                    (&[Symbol::Rule(inner)], []) => rest.extend(seen.insert(inner).then_some(inner)),
                    ([], &[only]) if is_end(&self.out.conditions[only]) => members.push(TerminalId::END),
                    _ => return None,
                }
            }
        }
        Some(members)
    }
}

/// What stands between the bars of `subject`, at any depth, or else itself.
fn choices(subject: &Expression) -> Vec<&Expression> {
    match &subject.form {
        Form::Group(all) if !all.is_empty() && all.iter().all(|choice| choice.elements.len() == 1) => {
            all.iter().flat_map(|choice| choices(&choice.elements[0].expression)).collect()
        }
        _ => vec![subject],
    }
}
