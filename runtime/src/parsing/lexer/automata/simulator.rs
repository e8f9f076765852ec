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

use crate::support::intern::Interner;
use crate::tables::{Automaton, EffectId, ModeId, NfaState, NfaStateId};
use rustc_hash::FxHashSet;

crate::ids! {
    /// The rules that a configuration is inside of.
    pub struct CallsId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    pub state: NfaStateId,
    /// The start of its outermost rule.
    pub(super) rule: NfaStateId,
    calls: CallsId,
    is_lazy: bool,
}

/// Runs configurations, and holds their stacks.
pub struct Simulator<'a> {
    automaton: &'a Automaton,
    /// Where to return to, and the calls before. The first entry stands for no call.
    calls: Interner<CallsId, (NfaStateId, CallsId)>,
    seen: FxHashSet<Configuration>,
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
            steps_left,
        }
    }

    pub fn start(&mut self, mode: ModeId) -> Vec<Configuration> {
        let first = |&rule| Configuration {
            state: rule,
            rule,
            calls: CallsId(0),
            is_lazy: false,
        };
        self.advance(self.automaton.modes[mode].iter().map(first), false)
    }

    /// The configurations after `character`, or after the end of the text.
    pub fn step(&mut self, configurations: &[Configuration], character: Option<char>) -> Vec<Configuration> {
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
        self.advance(moved, character.is_none())
    }

    /// Takes configurations that have just read on to where they read again, or end.
    pub fn advance(&mut self, moved: impl Iterator<Item = Configuration>, at_end: bool) -> Vec<Configuration> {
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
                if !self.seen.insert(configuration) {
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
        self.calls.bytes() + self.seen.capacity() * size_of::<Configuration>() * 2
    }
}

impl Configuration {
    pub fn at(self, state: NfaStateId) -> Self {
        Self { state, ..self }
    }
}
