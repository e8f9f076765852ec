//! Thompson's automaton over code points ("Regular Expression Search Algorithm", 1968), with assertions.
//!
//! It is built from right to left, so each part is made knowing the state that follows it, and nothing needs patching
//! but loops. `ab?` is a state that reads `a`, and leads to a split between reading `b` and going straight to the
//! match.
//!
//! The branches of a split are in the order in which the `regex` crate would try them, which only lazy patterns depend
//! on. An anchor or a lookahead is a state that reads nothing and asks a *question*, which the lexer answers at run
//! time.

use crate::pattern::{FragmentId, Fragments, Special, characters, special};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};
use rustc_hash::FxHashMap;
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::{Anchor, AssertionId};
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
    /// A recursive fragment, and what comes after it. Only a program has these.
    Call(PatternStateId, PatternStateId),
    Match,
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
}

/// The recursive fragments of the program that is being built: a placeholder for the start of each, and those to do.
#[derive(Default)]
struct Calls {
    starts: FxHashMap<FragmentId, PatternStateId>,
    unbuilt: Vec<FragmentId>,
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
        }
    }

    /// Adds a pattern for the automaton. Of a recursive one that is just enough to tell where it may be needed.
    pub fn add(&mut self, hir: &Hir, priority: Priority) -> Result<PatternId, PatternFault> {
        let recurses = self.fragments.traits(hir).recurses;
        let within = self.open(if recurses { Priority::Longest } else { priority }, false);
        let end = if recurses {
            self.recursion(within)?
        } else {
            self.push(within, NfaMove::Match)?
        };
        self.patterns[within.pattern].start = self.before(within, hir, end, &mut None)?;
        Ok(within.pattern)
    }

    /// Adds all of a recursive pattern, for a program.
    pub fn add_program(&mut self, hir: &Hir) -> Result<PatternId, PatternFault> {
        let within = self.open(Priority::Longest, false);
        let mut calls = Some(Calls::default());
        let end = self.push(within, NfaMove::Match)?;
        self.patterns[within.pattern].start = self.before(within, hir, end, &mut calls)?;
        while let Some((fragment, start)) = calls
            .as_mut()
            .and_then(|calls| calls.unbuilt.pop().map(|id| (id, calls.starts[&id])))
        {
            let body = self.before(within, &self.fragments.all[fragment].hir, end, &mut calls)?;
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

    fn recursion(&mut self, within: Within) -> Built {
        let nowhere = self.split(within, Vec::new())?;
        self.check(within, Anchor::Recursion, true, nowhere)
    }

    /// A state that matches `hir` and goes on to `next`.
    fn before(&mut self, within: Within, hir: &Hir, next: PatternStateId, calls: &mut Option<Calls>) -> Built {
        let within = Within { depth: within.depth + 1, ..within };
        if within.depth > DEEPEST {
            return Err(PatternFault::TooDeep);
        }
        self.spend()?;
        match (special(hir), hir.kind()) {
            (Some(Special::Call(name)), _) => self.call(within, name, next, calls),
            (Some(Special::Ahead { wanted, pattern }), _) => self.ahead(within, pattern, wanted, next),
            (_, HirKind::Empty) => Ok(next),
            (_, HirKind::Look(look)) => self.look(within, *look, next),
            (_, HirKind::Literal(literal)) => String::from_utf8_lossy(&literal.0)
                .chars()
                .rev()
                .try_fold(next, |next, character| {
                    self.on(within, vec![(character as u32, character as u32)], next)
                }),
            (_, HirKind::Class(_)) => self.on(within, characters(hir).unwrap_or_default(), next),
            (_, HirKind::Capture(capture)) => self.before(within, &capture.sub, next, calls),
            (_, HirKind::Concat(parts)) => parts
                .iter()
                .rev()
                .try_fold(next, |next, part| self.before(within, part, next, calls)),
            (_, HirKind::Alternation(branches)) => {
                let starts = branches
                    .iter()
                    .map(|branch| self.before(within, branch, next, calls))
                    .collect::<Result<_, _>>()?;
                self.split(within, starts)
            }
            (_, HirKind::Repetition(repetition)) => self.repetition(within, repetition, next, calls),
        }
    }

    fn repetition(
        &mut self,
        within: Within,
        repetition: &Repetition,
        next: PatternStateId,
        calls: &mut Option<Calls>,
    ) -> Built {
        let Repetition { min, max, greedy, ref sub } = *repetition;
        let either = |more, stop| NfaMove::Split(if greedy { vec![more, stop] } else { vec![stop, more] });
        let (rest, required) = if let Some(most) = max {
            let optional = (min..most).try_fold(next, |rest, _| {
                let more = self.before(within, sub, rest, calls)?;
                self.push(within, either(more, next))
            });
            (optional?, min)
        } else {
            let again = self.push(within, NfaMove::Match)?;
            let once = self.before(within, sub, again, calls)?;
            self.states[again].next = either(once, next);
            match min {
                // What can be empty is repeated as `(x+)?`, so that an empty round ends the loop where it stands.
                0 if self.fragments.shortest(sub) == Some(0) => (self.push(within, either(once, next))?, 0),
                0 => (again, 0),
                _ => (once, min - 1),
            }
        };
        (0..required).try_fold(rest, |next, _| self.before(within, sub, next, calls))
    }

    fn call(&mut self, within: Within, name: &str, next: PatternStateId, calls: &mut Option<Calls>) -> Built {
        let id = self.fragments.find(name).expect("lowering has checked the names");
        let fragment = &self.fragments.all[id];
        match calls {
            _ if !fragment.is_recursive => self.before(within, &fragment.hir, next, calls),
            _ if self.patterns[within.pattern].is_ahead => Err(PatternFault::WithinLookahead),
            Some(calls) => {
                let placeholder = self.split(within, Vec::new())?;
                let start = *calls.starts.entry(id).or_insert(placeholder);
                if start == placeholder {
                    calls.unbuilt.push(id);
                }
                self.push(within, NfaMove::Call(start, next))
            }
            // Its first characters spare most tokens the program. It does not start with itself, so this ends.
            None => self.first_characters(within, &fragment.hir),
        }
    }

    /// A state that reads what `hir` must start with, and then says that a program is needed.
    fn first_characters(&mut self, within: Within, hir: &Hir) -> Built {
        let needed = self.recursion(within)?;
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
