//! Plain productions, and the facts that several passes need of them.

use crate::lowered::{Condition, Lowered};
use std::collections::BTreeMap;
use tailwood_runtime::internal::tables::{AlternativeId, DefinitionId, Flags, RuleId, Symbol, TerminalId};
use tailwood_runtime::internal::{BitSet, Id, IdVec};

#[derive(Clone, Debug)]
pub struct Bnf {
    pub entries: Vec<RuleId>,
    pub rules: IdVec<RuleId, Rule>,
    /// For each rule that keeps some of the derivations of another, that other.
    pub originals: BTreeMap<RuleId, RuleId>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub definition: DefinitionId,
    pub productions: Vec<Production>,
}

#[derive(Clone, Debug)]
pub struct Production {
    pub symbols: Vec<Symbol>,
    pub alternative: AlternativeId,
    pub conditions: Vec<Condition>,
    /// The flags that are on where it starts, of those that matter to it.
    pub flags: Flags,
}

/// The most productions that one pass may make.
pub const MOST_PRODUCTIONS: usize = 1_000_000;

pub type RuleMarks = IdVec<RuleId, bool>;

pub fn as_rule(symbol: &Symbol) -> Option<RuleId> {
    symbol.as_rule()
}

pub fn is_marked(marks: &RuleMarks, symbol: Symbol) -> bool {
    matches!(symbol, Symbol::Rule(rule) if marks[rule])
}

/// The symbols that can come first, given which rules are `nullable`.
pub fn corners<'s>(symbols: impl Iterator<Item = &'s Symbol>, nullable: &RuleMarks) -> impl Iterator<Item = Symbol> {
    let mut open = true;
    symbols
        .copied()
        .take_while(move |&symbol| std::mem::replace(&mut open, is_marked(nullable, symbol)))
}

impl Production {
    /// Whether it has a tree with no `#[error]` alternative in it, if just the `valid` rules have.
    pub fn is_valid(&self, lowered: &Lowered, valid: &RuleMarks) -> bool {
        lowered.alternatives[self.alternative].error.is_none()
            && self.symbols.iter().filter_map(as_rule).all(|part| valid[part])
    }
}

impl Bnf {
    pub fn new(lowered: &Lowered) -> Self {
        let production = |&id: &AlternativeId| {
            let alternative = &lowered.alternatives[id];
            Production {
                symbols: alternative.symbols.clone(),
                alternative: id,
                conditions: alternative
                    .conditions
                    .iter()
                    .map(|&id| lowered.conditions[id].clone())
                    .collect(),
                flags: Flags::NONE,
            }
        };
        let rules = lowered.definitions.enumerate().map(|(id, definition)| Rule {
            definition: DefinitionId::new(id.index()),
            productions: definition.alternatives.iter().map(production).collect(),
        });
        Self {
            rules: rules.collect(),
            entries: lowered.entries.clone(),
            originals: BTreeMap::new(),
        }
    }

    pub fn productions(&self) -> impl Iterator<Item = (RuleId, &Production)> {
        self.rules
            .enumerate()
            .flat_map(|(id, rule)| rule.productions.iter().map(move |production| (id, production)))
    }

    pub fn nullable(&self) -> RuleMarks {
        self.deriving(|_, production| production.symbols.iter().all(|symbol| as_rule(symbol).is_some()))
    }

    pub fn productive(&self) -> RuleMarks {
        self.deriving(|_, _| true)
    }

    /// The rules that have a tree with no `#[error]` alternative in it.
    pub fn valid(&self, lowered: &Lowered) -> RuleMarks {
        self.deriving(|_, production| lowered.alternatives[production.alternative].error.is_none())
    }

    /// The rules that have a finite tree of `usable` productions.
    pub fn deriving(&self, usable: impl Fn(RuleId, &Production) -> bool) -> RuleMarks {
        let mut users: IdVec<RuleId, Vec<usize>> = IdVec::filled(Vec::new(), self.rules.len());
        let mut waiting: Vec<(RuleId, usize)> = Vec::new();
        for (rule, production) in self.productions().filter(|&(rule, production)| usable(rule, production)) {
            let mut uses = 0;
            for used in production.symbols.iter().filter_map(as_rule) {
                users[used].push(waiting.len());
                uses += 1;
            }
            waiting.push((rule, uses));
        }
        let ready = waiting.iter().filter(|&&(_, uses)| uses == 0).map(|&(rule, _)| rule).collect();
        self.spread(ready, |rule, next| {
            for &user in &users[rule] {
                waiting[user].1 -= 1;
                if waiting[user].1 == 0 {
                    next.push(waiting[user].0);
                }
            }
        })
    }

    pub fn reachable(&self, entries: &[RuleId]) -> RuleMarks {
        self.spread(entries.to_vec(), |rule, next| {
            next.extend(
                self.rules[rule]
                    .productions
                    .iter()
                    .flat_map(|production| &production.symbols)
                    .filter_map(as_rule),
            );
        })
    }

    /// The terminals, of `count` in all, that the `marked` rules use or ask about.
    pub fn terminals_of(&self, marked: &RuleMarks, count: usize) -> BitSet<TerminalId> {
        let mut used = BitSet::new(count);
        for (_, Production { symbols, conditions, .. }) in self.productions().filter(|&(rule, _)| marked[rule]) {
            used.extend(symbols.iter().filter_map(|symbol| symbol.as_terminal()));
            used.extend(conditions.iter().flat_map(|condition| &condition.terminals).copied());
        }
        used
    }

    /// Marks the rules in `next`, and those that `visit` adds for each newly marked one.
    pub fn spread(&self, mut next: Vec<RuleId>, mut visit: impl FnMut(RuleId, &mut Vec<RuleId>)) -> RuleMarks {
        let mut marks = RuleMarks::filled(false, self.rules.len());
        while let Some(rule) = next.pop() {
            if !std::mem::replace(&mut marks[rule], true) {
                visit(rule, &mut next);
            }
        }
        marks
    }
}
