//! ANTLR's way to run the automaton of a lexer's rules.
//!
//! All rules of a mode run at once, as threads in the order of the grammar. The first thread to end wins among those of
//! one length. Once a thread of a rule has ended, its later threads that have met a non-greedy loop are dropped.
//! The compiler runs this to fill a table. The lexer runs it only where that table gives out.

use crate::intern::Interner;
use crate::tables::{Automaton, EffectId, ModeId, Station, StationId};
use rustc_hash::FxHashSet;

crate::ids! {
    /// The rules that a thread is inside of.
    pub struct CallsId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    pub station: StationId,
    /// The start of its outermost rule.
    pub(super) rule: StationId,
    calls: CallsId,
    is_lazy: bool,
}

/// Runs threads, and holds their stacks.
pub struct Threads<'a> {
    automaton: &'a Automaton,
    /// Where to return to, and the calls before. The first entry stands for no call.
    calls: Interner<CallsId, (StationId, CallsId)>,
    seen: FxHashSet<Thread>,
    /// The steps that may still be taken. At 0, results are incomplete.
    pub allowance: usize,
}

impl<'a> Threads<'a> {
    pub fn new(automaton: &'a Automaton, allowance: usize) -> Self {
        let mut calls = Interner::default();
        calls.intern((StationId(u32::MAX), CallsId(0)));
        Self { automaton, calls, seen: FxHashSet::default(), allowance }
    }

    pub fn start(&mut self, mode: ModeId) -> Vec<Thread> {
        let first = |&rule| Thread { station: rule, rule, calls: CallsId(0), is_lazy: false };
        self.advance(self.automaton.modes[mode].iter().map(first), false)
    }

    /// The threads after `character`, or after the end of the text.
    pub fn step(&mut self, threads: &[Thread], character: Option<char>) -> Vec<Thread> {
        let Automaton { stations, sets, .. } = self.automaton;
        let moved = threads.iter().filter_map(|&thread| match (&stations[thread.station], character) {
            (&Station::Read(set, next), Some(character)) if sets[set].contains(character) => Some(thread.at(next)),
            (&Station::End(next), None) => Some(thread.at(next)),
            _ => None,
        });
        self.advance(moved, character.is_none())
    }

    /// Takes threads that have just read on to where they read again, or end.
    pub fn advance(&mut self, moved: impl Iterator<Item = Thread>, at_end: bool) -> Vec<Thread> {
        let mut reached = Vec::new();
        let mut rest = Vec::new();
        let mut ended = None;
        self.seen.clear();
        for thread in moved {
            if thread.is_lazy && ended == Some(thread.rule) {
                continue;
            }
            rest.push(thread);
            while let Some(thread) = rest.pop().filter(|_| self.allowance > 0) {
                self.allowance -= 1;
                if !self.seen.insert(thread) {
                    continue;
                }
                match self.automaton.stations[thread.station] {
                    Station::End(next) if at_end => rest.push(thread.at(next)),
                    Station::Read(..) | Station::End(_) if thread.is_lazy && ended == Some(thread.rule) => {}
                    Station::Read(..) | Station::End(_) => reached.push(thread),
                    Station::Split(ref branches) => rest.extend(branches.iter().rev().map(|&next| thread.at(next))),
                    Station::Lazy(ref branches) => {
                        rest.extend(branches.iter().rev().map(|&next| Thread { is_lazy: true, ..thread.at(next) }));
                    }
                    Station::Call(start, next) => {
                        rest.push(Thread { calls: self.calls.intern((next, thread.calls)), ..thread.at(start) });
                    }
                    Station::Return(_) if thread.calls == CallsId(0) => {
                        reached.push(thread);
                        ended = Some(thread.rule);
                    }
                    Station::Return(_) => {
                        let (next, calls) = self.calls[thread.calls];
                        rest.push(Thread { calls, ..thread.at(next) });
                    }
                }
            }
        }
        reached
    }

    /// What has matched, if anything has.
    pub fn winner(&self, threads: &[Thread]) -> Option<EffectId> {
        threads.iter().find_map(|thread| match self.automaton.stations[thread.station] {
            Station::Return(effect) => Some(effect),
            _ => None,
        })
    }

    /// Whether `thread` is inside one call twice. Of such threads there can be no end.
    pub fn has_recursed(&self, thread: Thread) -> bool {
        let stack = |calls| std::iter::successors(Some(calls), |&calls| Some(self.calls[calls].1));
        let returns = |calls| stack(calls).take_while(|&calls| calls != CallsId(0)).map(|calls| self.calls[calls]);
        returns(thread.calls).any(|(next, before)| returns(before).any(|(earlier, _)| earlier == next))
    }

    pub fn bytes(&self) -> usize {
        self.calls.bytes() + self.seen.capacity() * size_of::<Thread>() * 2
    }
}

impl Thread {
    pub fn at(self, station: StationId) -> Self {
        Self { station, ..self }
    }
}
