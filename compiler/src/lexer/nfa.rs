//! Thompson's automaton over code points, and the classes of code points that it cannot tell apart.

use regex_syntax::hir::{Class, Hir, HirKind};
use rustc_hash::FxHashMap;
use tailwood_runtime::ids;
use tailwood_runtime::internal::{IdVec, Interner};

const MOST_STATES: usize = 500_000;

ids! {
    pub(super) struct NfaState;
    /// A literal, pattern or skip.
    pub(super) struct PatternId;
    /// A set of code points, as ranges.
    pub(super) struct RangesId;
}

pub(super) enum Move {
    On(RangesId, NfaState),
    Split(Vec<NfaState>),
    Match,
}

#[derive(Default)]
pub(super) struct Nfa {
    pub states: IdVec<NfaState, (PatternId, Move)>,
    pub starts: Vec<NfaState>,
    ranges: Interner<RangesId, Vec<(u32, u32)>>,
}

/// The partition of the code points.
pub(super) struct Classes {
    /// The first code point of each run, and its class.
    pub runs: Vec<(u32, usize)>,
    pub count: usize,
    pub within: IdVec<RangesId, Vec<usize>>,
}

impl Nfa {
    /// Returns `None` if the automaton grows too large.
    pub fn add(&mut self, pattern: PatternId, hir: &Hir) -> Option<()> {
        let end = self.push(pattern, Move::Match)?;
        let start = self.before(pattern, hir, end)?;
        self.starts.push(start);
        Some(())
    }

    fn push(&mut self, pattern: PatternId, next: Move) -> Option<NfaState> {
        (self.states.len() < MOST_STATES).then(|| self.states.push((pattern, next)))
    }

    fn on(&mut self, pattern: PatternId, ranges: Vec<(u32, u32)>, next: NfaState) -> Option<NfaState> {
        let ranges = self.ranges.intern(ranges);
        self.push(pattern, Move::On(ranges, next))
    }

    /// A state that matches `hir` and goes on to `next`.
    fn before(&mut self, pattern: PatternId, hir: &Hir, next: NfaState) -> Option<NfaState> {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => self.push(pattern, Move::Split(vec![next])),
            HirKind::Literal(literal) => (String::from_utf8_lossy(&literal.0).chars().rev())
                .try_fold(next, |next, character| self.on(pattern, vec![(character as u32, character as u32)], next)),
            HirKind::Class(Class::Unicode(class)) => {
                self.on(pattern, class.iter().map(|range| (range.start() as u32, range.end() as u32)).collect(), next)
            }
            HirKind::Class(Class::Bytes(class)) => {
                self.on(pattern, class.iter().map(|range| (range.start().into(), range.end().into())).collect(), next)
            }
            HirKind::Capture(capture) => self.before(pattern, &capture.sub, next),
            HirKind::Concat(parts) => parts.iter().rev().try_fold(next, |next, part| self.before(pattern, part, next)),
            HirKind::Alternation(branches) => {
                let starts = branches.iter().map(|branch| self.before(pattern, branch, next)).collect::<Option<_>>()?;
                self.push(pattern, Move::Split(starts))
            }
            HirKind::Repetition(repetition) => {
                let optional = match repetition.max {
                    Some(most) => (repetition.min..most).try_fold(next, |rest, _| {
                        let once_more = self.before(pattern, &repetition.sub, rest)?;
                        self.push(pattern, Move::Split(vec![once_more, next]))
                    })?,
                    None => {
                        let junction = self.push(pattern, Move::Match)?;
                        self.states[junction].1 =
                            Move::Split(vec![self.before(pattern, &repetition.sub, junction)?, next]);
                        junction
                    }
                };
                (0..repetition.min).try_fold(optional, |next, _| self.before(pattern, &repetition.sub, next))
            }
        }
    }

    pub fn classes(&self) -> Classes {
        let all = self.ranges.values();
        let mut cuts: Vec<u32> = all.iter().flatten().flat_map(|&(first, last)| [first, last + 1]).chain([0]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let runs_in = |ranges: &[(u32, u32)]| -> Vec<usize> {
            let run = |code: u32| cuts.partition_point(|&cut| cut < code);
            ranges.iter().flat_map(|&(first, last)| run(first)..run(last + 1)).collect()
        };
        // Each set splits every class that it cuts through.
        let (mut labels, mut next_label) = (vec![0; cuts.len()], 1);
        for ranges in all.iter() {
            let mut split: FxHashMap<usize, usize> = FxHashMap::default();
            for run in runs_in(ranges) {
                let fresh = next_label + split.len();
                labels[run] = *split.entry(labels[run]).or_insert(fresh);
            }
            next_label += split.len();
        }
        let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
        for label in &mut labels {
            let fresh = numbers.len();
            *label = *numbers.entry(*label).or_insert(fresh);
        }
        let within = all.iter().map(|ranges| {
            let mut classes: Vec<usize> = runs_in(ranges).into_iter().map(|run| labels[run]).collect();
            classes.sort_unstable();
            classes.dedup();
            classes
        });
        Classes { within: within.collect(), count: numbers.len(), runs: cuts.iter().copied().zip(labels).collect() }
    }
}
