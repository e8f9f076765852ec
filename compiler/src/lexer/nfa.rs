//! Thompson's automaton over code points ("Regular Expression Search Algorithm", 1968), with assertions.
//!
//! It is built from right to left, so each part is made knowing the state that follows it, and nothing needs patching
//! but loops. `ab?` is a state that reads `a`, and leads to a split between reading `b` and going straight to the
//! match.
//!
//! The branches of a split are in the order in which the `regex` crate would try them, which only lazy patterns depend
//! on. An anchor or a lookahead is a state that reads nothing and asks a *question*, which the lexer answers at run
//! time.

use super::groups::Groups;
use crate::pattern::{FragmentId, Fragments, Special, characters, group_name, special};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};
use rustc_hash::FxHashMap;
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::{Anchor, AssertionId, Edge, GroupId};
use tailwood_runtime::internal::{IdVec, Interner};

const MOST_PARTS: usize = 500_000;
/// How deeply a pattern may nest once its fragments are filled in. Building recurses on that.
const DEEPEST: usize = 256;

ids! {
    pub(super) struct PatternStateId;
    /// A literal, a pattern, a skip, or what an assertion looks for.
    pub(super) struct PatternId;
    /// A set of code points, as ranges.
    pub(super) struct RangesId;
}

pub(super) struct PatternState {
    pub pattern: PatternId,
    pub next: NfaMove,
}

pub(super) enum NfaMove {
    On(RangesId, PatternStateId),
    Split(Vec<PatternStateId>),
    Check(AssertionId, bool, PatternStateId),
    /// A move that only a program has, and what comes after it.
    OfProgram(ProgramMove, PatternStateId),
    Match,
}

#[derive(Clone, Copy)]
pub(super) enum ProgramMove {
    /// The start of a recursive fragment.
    Call(PatternStateId),
    /// A lookahead with a back-reference in it.
    Ahead {
        start: PatternStateId,
        wanted: bool,
    },
    Mark(GroupId, Edge),
    Repeat {
        group: GroupId,
        any_case: bool,
    },
}

/// Which of its matches a pattern takes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Priority {
    Longest,
    /// The first that backtracking would find.
    First,
}

pub(super) struct Pattern {
    pub start: PatternStateId,
    pub priority: Priority,
    pub is_ahead: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Anchor(Anchor),
    /// By the debug form of its pattern. The usual form drops groups, so that `(?:b+)?` would be `b+?`.
    Ahead(String),
}

pub(super) enum PatternFault {
    TooLarge,
    TooDeep,
    /// A lookahead has another in it, or a recursive fragment.
    WithinLookahead,
    /// No group with this name stands before a back-reference to it.
    NoGroup(String),
    /// The group with this name is referred to, and may match more than once.
    RecurringGroup(String),
    /// Two groups have this name, which is referred to.
    TwoGroups(String),
}

pub(super) struct Nfa<'f> {
    fragments: &'f Fragments,
    pub states: IdVec<PatternStateId, PatternState>,
    pub patterns: IdVec<PatternId, Pattern>,
    pub ranges: Interner<RangesId, Vec<(u32, u32)>>,
    pub questions: Interner<AssertionId, Question>,
    pub aheads: FxHashMap<AssertionId, PatternId>,
    parts: usize,
}

/// Where a part of a pattern stands.
#[derive(Clone, Copy)]
struct Within {
    pattern: PatternId,
    depth: usize,
    /// Whether it is inside a repetition, a lookahead or a recursive fragment.
    may_recur: bool,
    /// Whether a lazy repetition is left to the program. The automaton would follow it to the end of the input.
    stops_at_lazy: bool,
}

/// What is kept while a program is being built.
#[derive(Default)]
struct ProgramParts {
    /// A placeholder for the start of each recursive fragment.
    starts: FxHashMap<FragmentId, PatternStateId>,
    unbuilt: Vec<FragmentId>,
    groups: Groups,
}

type Built = Result<PatternStateId, PatternFault>;

impl<'f> Nfa<'f> {
    pub fn new(fragments: &'f Fragments) -> Self {
        Self {
            fragments,
            states: IdVec::default(),
            patterns: IdVec::default(),
            ranges: Interner::default(),
            questions: Interner::default(),
            aheads: FxHashMap::default(),
            parts: 0,
        }
    }

    fn open(&mut self, priority: Priority, is_ahead: bool) -> Within {
        Within {
            pattern: self.patterns.push(Pattern { start: PatternStateId(0), priority, is_ahead }),
            depth: 0,
            may_recur: false,
            stops_at_lazy: false,
        }
    }

    /// Adds a pattern for the automaton. Of one that needs a program, that is just enough to tell where it may match.
    pub fn add(&mut self, hir: &Hir, priority: Priority) -> Result<PatternId, PatternFault> {
        let traits = self.fragments.traits(hir);
        let priority = if traits.needs_program() {
            Priority::Longest
        } else {
            priority
        };
        let within = Within {
            stops_at_lazy: traits.refers_back,
            ..self.open(priority, false)
        };
        let end = if traits.needs_program() {
            self.leave_to_program(within)?
        } else {
            self.push(within, NfaMove::Match)?
        };
        self.patterns[within.pattern].start = self.before(within, hir, end, &mut None)?;
        Ok(within.pattern)
    }

    /// Adds all of a pattern, for a program.
    pub fn add_program(&mut self, hir: &Hir) -> Result<PatternId, PatternFault> {
        let within = self.open(Priority::Longest, false);
        let mut program = Some(ProgramParts {
            groups: Groups::new(self.fragments.referenced_groups(hir)),
            ..ProgramParts::default()
        });
        let end = self.push(within, NfaMove::Match)?;
        self.patterns[within.pattern].start = self.before(within, hir, end, &mut program)?;
        if let Some(group) = program.as_ref().and_then(|program| program.groups.missing()) {
            return Err(PatternFault::NoGroup(group.to_owned()));
        }
        let within = Within { may_recur: true, ..within };
        while let Some((fragment, start)) = program
            .as_mut()
            .and_then(|program| program.unbuilt.pop().map(|id| (id, program.starts[&id])))
        {
            let body = self.before(within, &self.fragments.all[fragment].hir, end, &mut program)?;
            self.states[start].next = NfaMove::Split(vec![body]);
        }
        Ok(within.pattern)
    }

    fn push(&mut self, within: Within, next: NfaMove) -> Built {
        self.spend()?;
        Ok(self.states.push(PatternState { pattern: within.pattern, next }))
    }

    fn spend(&mut self) -> Result<(), PatternFault> {
        self.parts += 1;
        if self.parts > 2 * MOST_PARTS || self.states.len() >= MOST_PARTS {
            Err(PatternFault::TooLarge)
        } else {
            Ok(())
        }
    }

    fn split(&mut self, within: Within, branches: Vec<PatternStateId>) -> Built {
        self.push(within, NfaMove::Split(branches))
    }

    fn on(&mut self, within: Within, ranges: Vec<(u32, u32)>, next: PatternStateId) -> Built {
        let ranges = self.ranges.intern(ranges);
        self.push(within, NfaMove::On(ranges, next))
    }

    fn check(&mut self, within: Within, anchor: Anchor, wanted: bool, next: PatternStateId) -> Built {
        let assertion = self.questions.intern(Question::Anchor(anchor));
        self.push(within, NfaMove::Check(assertion, wanted, next))
    }

    fn leave_to_program(&mut self, within: Within) -> Built {
        let nowhere = self.split(within, Vec::new())?;
        self.check(within, Anchor::Program, true, nowhere)
    }

    /// A state that matches `hir` and goes on to `next`.
    fn before(&mut self, within: Within, hir: &Hir, next: PatternStateId, program: &mut Option<ProgramParts>) -> Built {
        let within = Within { depth: within.depth + 1, ..within };
        if within.depth > DEEPEST {
            return Err(PatternFault::TooDeep);
        }
        self.spend()?;
        match (special(hir), hir.kind()) {
            (Some(Special::Call(name)), _) => self.call(within, name, next, program),
            (Some(Special::Ahead { wanted, pattern }), _) if !self.fragments.traits(pattern).refers_back => {
                self.ahead(within, pattern, wanted, next)
            }
            (Some(Special::Ahead { wanted, pattern }), _) if program.is_some() => {
                let end = self.push(within, NfaMove::Match)?;
                let start = self.before(Within { may_recur: true, ..within }, pattern, end, program)?;
                self.push(within, NfaMove::OfProgram(ProgramMove::Ahead { start, wanted }, next))
            }
            (Some(Special::BackReference { group, any_case }), _) => {
                let Some(program) = program else { return self.leave_to_program(within) };
                let group = program.groups.refer_to(group);
                self.push(within, NfaMove::OfProgram(ProgramMove::Repeat { group, any_case }, next))
            }
            (Some(Special::Ahead { .. }), _) => self.leave_to_program(within),
            (_, HirKind::Repetition(repetition)) if within.stops_at_lazy && !repetition.greedy => {
                self.leave_to_program(within)
            }
            (_, HirKind::Empty) => Ok(next),
            (_, HirKind::Look(look)) => self.look(within, *look, next),
            (_, HirKind::Literal(literal)) => String::from_utf8_lossy(&literal.0)
                .chars()
                .rev()
                .try_fold(next, |next, character| {
                    self.on(within, vec![(character as u32, character as u32)], next)
                }),
            (_, HirKind::Class(_)) => self.on(within, characters(hir).unwrap_or_default(), next),
            (_, HirKind::Capture(capture)) => self.group(within, group_name(hir), &capture.sub, next, program),
            (_, HirKind::Concat(parts)) => parts
                .iter()
                .rev()
                .try_fold(next, |next, part| self.before(within, part, next, program)),
            (_, HirKind::Alternation(branches)) => {
                let starts = branches
                    .iter()
                    .map(|branch| self.before(within, branch, next, program))
                    .collect::<Result<_, _>>()?;
                self.split(within, starts)
            }
            (_, HirKind::Repetition(repetition)) => self.repetition(within, repetition, next, program),
        }
    }

    /// A group that nothing refers back to is only brackets.
    fn group(
        &mut self,
        within: Within,
        name: Option<&str>,
        inside: &Hir,
        next: PatternStateId,
        program: &mut Option<ProgramParts>,
    ) -> Built {
        let Some((name, group)) = name.and_then(|name| Some((name, program.as_mut()?.groups.define(name)?))) else {
            return self.before(within, inside, next, program);
        };
        if within.may_recur {
            return Err(PatternFault::RecurringGroup(name.to_owned()));
        } else if program.as_mut().is_some_and(|program| program.groups.is_taken(group, inside)) {
            return Err(PatternFault::TwoGroups(name.to_owned()));
        }
        let end = self.push(within, NfaMove::OfProgram(ProgramMove::Mark(group, Edge::End), next))?;
        let first = self.before(within, inside, end, program)?;
        self.push(within, NfaMove::OfProgram(ProgramMove::Mark(group, Edge::Start), first))
    }

    fn repetition(
        &mut self,
        within: Within,
        repetition: &Repetition,
        next: PatternStateId,
        program: &mut Option<ProgramParts>,
    ) -> Built {
        let Repetition { min, max, greedy, ref sub } = *repetition;
        let within = Within {
            may_recur: within.may_recur || max != Some(1),
            ..within
        };
        let either = |more, stop| NfaMove::Split(if greedy { vec![more, stop] } else { vec![stop, more] });
        let (rest, required) = if let Some(most) = max {
            let optional = (min..most).try_fold(next, |rest, _| {
                let more = self.before(within, sub, rest, program)?;
                self.push(within, either(more, next))
            });
            (optional?, min)
        } else {
            let again = self.push(within, NfaMove::Match)?;
            let once = self.before(within, sub, again, program)?;
            self.states[again].next = either(once, next);
            match min {
                // What can be empty is repeated as `(x+)?`, so that an empty round ends the loop where it stands.
                0 if self.fragments.shortest(sub) == Some(0) => (self.push(within, either(once, next))?, 0),
                0 => (again, 0),
                _ => (once, min - 1),
            }
        };
        (0..required).try_fold(rest, |next, _| self.before(within, sub, next, program))
    }

    fn call(&mut self, within: Within, name: &str, next: PatternStateId, program: &mut Option<ProgramParts>) -> Built {
        let id = self.fragments.find(name).expect("lowering has checked the names");
        let fragment = &self.fragments.all[id];
        match program {
            _ if !fragment.is_recursive => self.before(within, &fragment.hir, next, program),
            _ if self.patterns[within.pattern].is_ahead => Err(PatternFault::WithinLookahead),
            Some(program) => {
                let placeholder = self.split(within, Vec::new())?;
                let start = *program.starts.entry(id).or_insert(placeholder);
                if start == placeholder {
                    program.unbuilt.push(id);
                }
                self.push(within, NfaMove::OfProgram(ProgramMove::Call(start), next))
            }
            // Its first characters spare most tokens the program. It does not start with itself, so this ends.
            None => self.first_characters(within, &fragment.hir),
        }
    }

    /// A state that reads what `hir` must start with, and then says that a program is needed.
    fn first_characters(&mut self, within: Within, hir: &Hir) -> Built {
        let needed = self.leave_to_program(within)?;
        let mut first = hir;
        while let (None, HirKind::Concat(_) | HirKind::Capture(_)) = (special(first), first.kind()) {
            first = &first.kind().subs()[0];
        }
        match first.kind() {
            HirKind::Literal(_) | HirKind::Class(_) => self.before(within, first, needed, &mut None),
            _ => Ok(needed),
        }
    }

    fn ahead(&mut self, within: Within, hir: &Hir, wanted: bool, next: PatternStateId) -> Built {
        if self.patterns[within.pattern].is_ahead {
            return Err(PatternFault::WithinLookahead);
        }
        let assertion = self.questions.intern(Question::Ahead(format!("{hir:?}")));
        if !self.aheads.contains_key(&assertion) {
            let own = Within {
                depth: within.depth,
                ..self.open(Priority::Longest, true)
            };
            let end = self.push(own, NfaMove::Match)?;
            self.patterns[own.pattern].start = self.before(own, hir, end, &mut None)?;
            self.aheads.insert(assertion, own.pattern);
        }
        self.push(within, NfaMove::Check(assertion, wanted, next))
    }

    fn look(&mut self, within: Within, look: Look, next: PatternStateId) -> Built {
        const START: [Option<bool>; 2] = [Some(false), Some(true)];
        const END: [Option<bool>; 2] = [Some(true), Some(false)];
        // Whether a word character lies before and after, for each way to hold.
        let (is_ascii, cases): (bool, &[[Option<bool>; 2]]) = match look {
            Look::Start => return self.check(within, Anchor::TextStart, true, next),
            Look::End => return self.check(within, Anchor::TextEnd, true, next),
            Look::StartLF => return self.check(within, Anchor::LineStart, true, next),
            Look::EndLF => return self.check(within, Anchor::LineEnd, true, next),
            Look::StartCRLF => return self.check(within, Anchor::AnyLineStart, true, next),
            Look::EndCRLF => return self.check(within, Anchor::AnyLineEnd, true, next),
            Look::WordAscii | Look::WordUnicode => (look == Look::WordAscii, &[START, END]),
            Look::WordAsciiNegate | Look::WordUnicodeNegate => {
                (look == Look::WordAsciiNegate, &[[Some(true); 2], [Some(false); 2]])
            }
            Look::WordStartAscii | Look::WordStartUnicode => (look == Look::WordStartAscii, &[START]),
            Look::WordEndAscii | Look::WordEndUnicode => (look == Look::WordEndAscii, &[END]),
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => {
                (look == Look::WordStartHalfAscii, &[[Some(false), None]])
            }
            Look::WordEndHalfAscii | Look::WordEndHalfUnicode => {
                (look == Look::WordEndHalfAscii, &[[None, Some(false)]])
            }
        };
        let anchors = if is_ascii {
            [Anchor::AsciiWordBefore, Anchor::AsciiWordAfter]
        } else {
            [Anchor::WordBefore, Anchor::WordAfter]
        };
        let case = |sides: &[Option<bool>; 2]| {
            let mut checks = anchors
                .into_iter()
                .zip(*sides)
                .filter_map(|(anchor, wanted)| Some((anchor, wanted?)));
            checks.try_fold(next, |next, (anchor, wanted)| self.check(within, anchor, wanted, next))
        };
        let starts = cases.iter().map(case).collect::<Result<_, _>>()?;
        self.split(within, starts)
    }
}
