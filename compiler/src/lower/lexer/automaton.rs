//! An ANTLR lexer's rules as the NFA states of an automaton.

use super::charsets::{self, Ranges};
use crate::pattern;
use crate::source::{Place, Report, Reports};
use crate::surface::lexer::{Lexeme, LexerAlternative, LexerRule, Multiplicity};
use crate::surface::{Greed, Name};
use rustc_hash::FxHashMap;
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::{Automaton, CharSet, CharSetId, EffectId, HookId, NfaState, NfaStateId};
use tailwood_runtime::internal::{Components, Id, IdVec, Interner};

ids! {
    /// A rule starts at the NFA state with its own number.
    struct LexerRuleId;
}

/// The hook of each predicate and inner action that runs, by its place.
pub(super) type CodeHooks = FxHashMap<Place, HookId>;

struct NfaBuilder<'a> {
    hooks: &'a CodeHooks,
    rules: &'a [LexerRule],
    by_name: FxHashMap<&'a str, LexerRuleId>,
    /// For each rule that is built and is one character, which that may be.
    as_sets: IdVec<LexerRuleId, Option<Ranges>>,
    states: IdVec<NfaStateId, NfaState>,
    sets: Interner<CharSetId, Ranges>,
    any_case: bool,
    reports: &'a mut Reports,
}

/// An automaton with its states and sets, and as yet no modes or effects. The rule with an index starts at that NFA
/// state, and `effects` has one for each alternative.
pub(super) fn build(
    rules: &[LexerRule],
    effects: &[Vec<EffectId>],
    hooks: &CodeHooks,
    reports: &mut Reports,
) -> Automaton {
    let mut builder = NfaBuilder {
        hooks,
        rules,
        by_name: rules
            .iter()
            .zip(0..)
            .map(|(rule, id)| (rule.name.text.as_str(), LexerRuleId(id)))
            .collect(),
        as_sets: IdVec::filled(None, rules.len()),
        states: IdVec::filled(NfaState::Split(Vec::new()), rules.len()),
        sets: Interner::default(),
        any_case: false,
        reports,
    };
    // Callees come first, so that those which are sets are known as such.
    let order = Components::find(rules.len(), |rule| builder.callees(rule, None).into_iter());
    let mut nullable = IdVec::filled(false, rules.len());
    for component in order.iter() {
        for &rule in component {
            builder.rule(rule, &effects[rule.index()]);
        }
        while let Some(&rule) = component
            .iter()
            .find(|&&rule| !nullable[rule] && builder.can_be_empty(rule, &nullable))
        {
            nullable[rule] = true;
        }
    }
    let corners = Components::find(rules.len(), |rule| builder.callees(rule, Some(&nullable)).into_iter());
    for (rule, _) in rules.iter().zip(corners.on_cycle.iter()).filter(|&(_, &is_cyclic)| is_cyclic) {
        let message = format!("the lexer rule `{}` can start with itself", rule.name.text);
        builder
            .reports
            .add(Report::error(rule.name.place, message).note("write the repetition with `*` or `+`"));
    }
    let sets = builder.sets.into_values().iter().cloned().map(CharSet::new).collect();
    Automaton {
        states: builder.states,
        sets,
        ..Automaton::default()
    }
}

type Nullable = IdVec<LexerRuleId, bool>;

impl NfaBuilder<'_> {
    fn find(&self, name: &Name) -> Option<LexerRuleId> {
        self.by_name.get(name.text.as_str()).copied()
    }

    fn can_be_empty(&self, rule: LexerRuleId, nullable: &Nullable) -> bool {
        let mut alternatives = self.rules[rule.index()].alternatives.iter();
        alternatives.any(|one| self.visit(&one.lexeme, Some(nullable), &mut Vec::new()))
    }

    /// The rules that `rule` calls. With `nullable`, those that it can call before it has read anything.
    fn callees(&self, rule: LexerRuleId, nullable: Option<&Nullable>) -> Vec<LexerRuleId> {
        let mut found = Vec::new();
        for LexerAlternative { lexeme, .. } in &self.rules[rule.index()].alternatives {
            self.visit(lexeme, nullable, &mut found);
        }
        found
    }

    /// Adds callees to `found`, and returns whether `lexeme` can be passed without reading.
    fn visit(&self, lexeme: &Lexeme, nullable: Option<&Nullable>, found: &mut Vec<LexerRuleId>) -> bool {
        match lexeme {
            Lexeme::Text(_) | Lexeme::Set(_) => nullable.is_none(),
            Lexeme::Not(item, _) => nullable.is_none() && self.visit(item, nullable, found),
            Lexeme::End | Lexeme::Predicate(..) | Lexeme::Action(_) => true,
            Lexeme::Call(name) => {
                found.extend(self.find(name));
                nullable.is_none_or(|nullable| self.find(name).is_some_and(|rule| nullable[rule]))
            }
            Lexeme::Sequence(parts) => parts.iter().all(|part| self.visit(part, nullable, found)),
            Lexeme::Choice(parts) => {
                let mut can_pass = false;
                for part in parts {
                    can_pass |= self.visit(part, nullable, found);
                }
                can_pass
            }
            Lexeme::Repeat(item, count, _) => self.visit(item, nullable, found) || *count != Multiplicity::AtLeastOne,
        }
    }

    fn rule(&mut self, id: LexerRuleId, effects: &[EffectId]) {
        let rule = &self.rules[id.index()];
        self.any_case = rule.any_case == Some(true);
        self.as_sets[id] = self.union(rule.alternatives.iter().map(|one| &one.lexeme));
        // A Unicode category is often a fragment with hundreds of alternatives, which must not each cut the classes.
        if let Some(ranges) = self.as_sets[id]
            .clone()
            .filter(|_| effects.windows(2).all(|pair| pair[0] == pair[1]))
        {
            let end = self.states.push(NfaState::Return(effects[0]));
            self.states[NfaStateId(id.0)] = NfaState::Split(vec![self.read(ranges, end)]);
            return;
        }
        let starts = rule
            .alternatives
            .iter()
            .zip(effects)
            .map(|(LexerAlternative { lexeme, .. }, &effect)| {
                let end = self.states.push(NfaState::Return(effect));
                self.before(lexeme, end)
            });
        self.states[NfaStateId(id.0)] = NfaState::Split(starts.collect());
    }

    /// The characters of `lexeme`, if it is always one. One set in the place of many configurations changes no match.
    fn as_set(&self, lexeme: &Lexeme) -> Option<Ranges> {
        match lexeme {
            Lexeme::Text(text) if text.len() == 1 => Some(charsets::cases((text[0], text[0]), self.any_case)),
            Lexeme::Set(set) => Some(charsets::of_set(set, self.any_case)),
            Lexeme::Not(item, _) => self.as_set(item).map(|ranges| pattern::complement(&ranges)),
            Lexeme::Call(name) => self.as_sets[self.find(name)?].clone(),
            Lexeme::Choice(parts) => self.union(parts.iter()),
            Lexeme::Sequence(parts) => {
                let mut live = parts.iter().filter(|part| !self.is_ignored(part));
                live.next().filter(|_| live.next().is_none()).and_then(|only| self.as_set(only))
            }
            _ => None,
        }
    }

    fn is_ignored(&self, lexeme: &Lexeme) -> bool {
        matches!(lexeme, Lexeme::Predicate(code, _) | Lexeme::Action(code) if !self.hooks.contains_key(&code.name.place))
    }

    fn union<'l>(&self, parts: impl Iterator<Item = &'l Lexeme>) -> Option<Ranges> {
        Some(charsets::tidy(
            parts.map(|part| self.as_set(part)).collect::<Option<Vec<_>>>()?.concat(),
        ))
    }

    fn read(&mut self, ranges: Ranges, next: NfaStateId) -> NfaStateId {
        self.states.push(NfaState::Read(self.sets.intern(ranges), next))
    }

    /// An NFA state that matches `lexeme` and goes on to `next`.
    fn before(&mut self, lexeme: &Lexeme, next: NfaStateId) -> NfaStateId {
        if let Some(ranges) = self.as_set(lexeme) {
            return self.read(ranges, next);
        }
        let state = match lexeme {
            Lexeme::Text(text) => {
                let read = |next, &code| self.read(charsets::cases((code, code), self.any_case), next);
                return text.iter().rev().fold(next, read);
            }
            Lexeme::Sequence(parts) => return parts.iter().rev().fold(next, |next, part| self.before(part, next)),
            Lexeme::Repeat(item, count, greed) => return self.repeat(item, *count, *greed, next),
            Lexeme::Choice(parts) => NfaState::Split(parts.iter().map(|part| self.before(part, next)).collect()),
            Lexeme::End => NfaState::End(next),
            _ if self.is_ignored(lexeme) => return next,
            Lexeme::Predicate(code, wanted) => NfaState::Check(self.hooks[&code.name.place], *wanted, next),
            Lexeme::Action(code) => NfaState::Act(self.hooks[&code.name.place], next),
            Lexeme::Call(name) => match self.find(name) {
                Some(rule) => NfaState::Call(NfaStateId(rule.0), next),
                None => {
                    self.reports
                        .error(name.place, format!("there is no lexer rule `{}`", name.text));
                    return next;
                }
            },
            Lexeme::Not(_, place) => {
                self.reports
                    .error(*place, "`~` takes one character, a set, or a choice of those");
                return next;
            }
            Lexeme::Set(_) => unreachable!("it is a set"),
        };
        self.states.push(state)
    }

    fn repeat(&mut self, item: &Lexeme, count: Multiplicity, greed: Greed, next: NfaStateId) -> NfaStateId {
        let split = self.states.push(NfaState::Split(Vec::new()));
        let once = self.before(item, if count == Multiplicity::AtMostOne { next } else { split });
        self.states[split] = match greed {
            Greed::Greedy => NfaState::Split(vec![once, next]),
            Greed::Lazy => NfaState::Lazy(vec![next, once]),
        };
        if count == Multiplicity::AtLeastOne { once } else { split }
    }
}
