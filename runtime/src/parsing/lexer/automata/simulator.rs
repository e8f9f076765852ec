//! Running the rules of an ANTLR lexer as ANTLR does: an NFA with a stack for calls, simulated on all paths at once.
//!
//! A *configuration* is an NFA state with its stack. The list of them is kept in the order of the grammar, and that
//! order settles every tie: of two rules that match the same text, the one whose configuration comes first wins.
//!
//! It also defines non-greedy loops. With `C: '/*' .*? '*/';` after `/* a */`, one configuration has ended the rule,
//! and a later one is still in the loop. Once a rule has ended, its later configurations that have met such a loop are
//! dropped, so the comment cannot run on to a second `*/`.
//!
//! The compiler runs this to fill a table. The lexer runs it only where that table gives out.

use crate::support::ids::IdVec;
use crate::support::intern::Interner;
use crate::tables::{Automaton, EffectId, HookId, ModeId, NfaState, NfaStateId};
use rustc_hash::FxHashSet;

crate::ids! {
    /// The rules that a configuration is inside of.
    pub struct CallsId;
    /// The actions that a configuration has passed, by the last.
    struct TrailId;
}

/// Gives the answer of a predicate where the configurations stand. With none, it is taken to go either way.
pub type Ask<'a> = dyn FnMut(HookId) -> Option<bool> + 'a;

struct PassedAction {
    action: HookId,
    at: usize,
    earlier: TrailId,
}

impl TrailId {
    const NONE: Self = Self(u32::MAX);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub state: NfaStateId,
    /// The start of its outermost rule.
    pub(super) rule: NfaStateId,
    calls: CallsId,
    is_lazy: bool,
    trail: TrailId,
}

/// Runs configurations, and holds their stacks.
pub struct Simulator<'a> {
    automaton: &'a Automaton,
    /// Where to return to, and the calls before. The first entry stands for no call.
    calls: Interner<CallsId, (NfaStateId, CallsId)>,
    seen: FxHashSet<Configuration>,
    trails: IdVec<TrailId, PassedAction>,
    /// If the actions that are passed are wanted, the offset that the next step comes to.
    pub(super) tracing_at: Option<usize>,
    /// The steps that may still be taken. At 0, results are incomplete.
    pub steps_left: usize,
}

impl<'a> Simulator<'a> {
    pub fn new(automaton: &'a Automaton, steps_left: usize) -> Self {
        let mut calls = Interner::default();
        calls.intern((NfaStateId(u32::MAX), CallsId(0)));
        Self {
            automaton,
            calls,
            seen: FxHashSet::default(),
            trails: IdVec::default(),
            tracing_at: None,
            steps_left,
        }
    }

    pub fn start(&mut self, mode: ModeId, ask: &mut Ask<'_>) -> Vec<Configuration> {
        self.start_rules(&self.automaton.modes[mode], ask)
    }

    pub(super) fn start_rules(&mut self, rules: &[NfaStateId], ask: &mut Ask<'_>) -> Vec<Configuration> {
        self.advance(rules.iter().copied().map(Configuration::first), false, ask)
    }

    /// The configurations after `character`, or after the end of the text.
    pub fn step(
        &mut self,
        configurations: &[Configuration],
        character: Option<char>,
        ask: &mut Ask<'_>,
    ) -> Vec<Configuration> {
        let Automaton { states, sets, .. } = self.automaton;
        let moved =
            configurations
                .iter()
                .filter_map(|&configuration| match (&states[configuration.state], character) {
                    (&NfaState::Read(set, next), Some(character)) if sets[set].contains(character) => {
                        Some(configuration.at(next))
                    }
                    (&NfaState::End(next), None) => Some(configuration.at(next)),
                    _ => None,
                });
        self.advance(moved, character.is_none(), ask)
    }

    /// Takes configurations that have just read on to where they read again, or end.
    pub fn advance(
        &mut self,
        moved: impl Iterator<Item = Configuration>,
        at_end: bool,
        ask: &mut Ask<'_>,
    ) -> Vec<Configuration> {
        let mut reached = Vec::new();
        let mut rest = Vec::new();
        let mut ended = None;
        self.seen.clear();
        for configuration in moved {
            if configuration.is_lazy && ended == Some(configuration.rule) {
                continue;
            }
            rest.push(configuration);
            while let Some(configuration) = rest.pop().filter(|_| self.steps_left > 0) {
                self.steps_left -= 1;
                // Of two ways to one place only the first can win, so the actions on the second do not matter.
                if !self.seen.insert(Configuration { trail: TrailId::NONE, ..configuration }) {
                    continue;
                }
                match self.automaton.states[configuration.state] {
                    NfaState::End(next) if at_end => rest.push(configuration.at(next)),
                    NfaState::Read(..) | NfaState::End(_)
                        if configuration.is_lazy && ended == Some(configuration.rule) => {}
                    NfaState::Read(..) | NfaState::End(_) => reached.push(configuration),
                    NfaState::Split(ref branches) => {
                        rest.extend(branches.iter().rev().map(|&next| configuration.at(next)));
                    }
                    NfaState::Lazy(ref branches) => {
                        rest.extend(
                            branches
                                .iter()
                                .rev()
                                .map(|&next| Configuration { is_lazy: true, ..configuration.at(next) }),
                        );
                    }
                    NfaState::Call(start, next) => {
                        rest.push(Configuration {
                            calls: self.calls.intern((next, configuration.calls)),
                            ..configuration.at(start)
                        });
                    }
                    NfaState::Check(predicate, wanted, next) => {
                        if ask(predicate).is_none_or(|answer| answer == wanted) {
                            rest.push(configuration.at(next));
                        }
                    }
                    NfaState::Act(action, next) => rest.push(self.after_action(configuration, action).at(next)),
                    NfaState::Return(_) if configuration.calls == CallsId(0) => {
                        reached.push(configuration);
                        ended = Some(configuration.rule);
                    }
                    NfaState::Return(_) => {
                        let (next, calls) = self.calls[configuration.calls];
                        rest.push(Configuration { calls, ..configuration.at(next) });
                    }
                }
            }
        }
        reached
    }

    fn after_action(&mut self, configuration: Configuration, action: HookId) -> Configuration {
        let Some(at) = self.tracing_at.filter(|_| configuration.calls == CallsId(0)) else {
            return configuration;
        };
        let trail = self.trails.push(PassedAction { action, at, earlier: configuration.trail });
        Configuration { trail, ..configuration }
    }

    /// The actions that the winner has passed while they were traced, each with its offset.
    pub(super) fn actions_of_winner(&self, configurations: &[Configuration]) -> Vec<(HookId, usize)> {
        let has_ended = |one: &&Configuration| matches!(self.automaton.states[one.state], NfaState::Return(_));
        let mut trail = configurations
            .iter()
            .find(has_ended)
            .map_or(TrailId::NONE, |winner| winner.trail);
        let mut actions = Vec::new();
        while trail != TrailId::NONE {
            let PassedAction { action, at, earlier } = self.trails[trail];
            actions.push((action, at));
            trail = earlier;
        }
        actions.reverse();
        actions
    }

    /// What has matched, if anything has.
    pub fn winner(&self, configurations: &[Configuration]) -> Option<EffectId> {
        configurations
            .iter()
            .find_map(|configuration| match self.automaton.states[configuration.state] {
                NfaState::Return(effect) => Some(effect),
                _ => None,
            })
    }

    /// Whether a return address repeats on the stack. Such stacks are unbounded, so the DFA is not built beyond them.
    pub fn has_recursed(&self, configuration: Configuration) -> bool {
        let stack = |calls| std::iter::successors(Some(calls), |&calls| Some(self.calls[calls].1));
        let returns = |calls| {
            stack(calls)
                .take_while(|&calls| calls != CallsId(0))
                .map(|calls| self.calls[calls])
        };
        returns(configuration.calls).any(|(next, before)| returns(before).any(|(earlier, _)| earlier == next))
    }

    pub fn bytes(&self) -> usize {
        self.calls.bytes()
            + self.seen.capacity() * size_of::<Configuration>() * 2
            + self.trails.len() * size_of::<PassedAction>()
    }
}

impl Configuration {
    /// At the start of a rule.
    pub fn first(rule: NfaStateId) -> Self {
        Self {
            state: rule,
            rule,
            calls: CallsId(0),
            is_lazy: false,
            trail: TrailId::NONE,
        }
    }

    pub fn at(self, state: NfaStateId) -> Self {
        Self { state, ..self }
    }
}
