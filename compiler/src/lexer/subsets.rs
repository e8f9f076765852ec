//! The subset construction (Rabin and Scott, 1959), over classes of code points. A DFA over bytes would need hundreds
//! of states for each keyword beside a Unicode identifier.
//!
//! A state of the DFA is the set of NFA states that a text can lead to. Two things are added to the textbook:
//!
//! - The NFA states of a lazy pattern keep their order, and a match ends those after it. So `/\*.*?\*/` stops at the
//!   first `*/`.
//! - Where the set depends on an assertion, the state is a branch between the two outcomes, which the lexer takes
//!   without reading. After the digits of `[0-9]+\b`, one outcome has matched and the other has not.

use super::classes::Classes;
use super::nfa::{Nfa, NfaMove, PatternId, PatternState, PatternStateId, Priority, Question};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::{Anchor, AssertionId};
use tailwood_runtime::internal::{BitSet, Interner};

/// States beyond one for each of the NFA's, so that many keywords are no explosion.
const MOST_EXTRA_STATES: usize = 10_000;
const MOST_WORK: usize = 30_000_000;
/// How many assertions may be asked at one place. Resolving them recurses on that.
const MOST_CONDITIONS: usize = 64;

ids! {
    pub(super) struct SubsetId;
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Subset {
    /// Only states that read or match, those of one pattern side by side.
    NfaStates(Rc<[PatternStateId]>),
    Branch(AssertionId, [SubsetId; 2]),
}

impl Subset {
    pub fn nfa_states(&self) -> &[PatternStateId] {
        if let Self::NfaStates(nfa_states) = self {
            nfa_states
        } else {
            &[]
        }
    }
}

pub(super) struct Subsets {
    /// The dead state comes first.
    pub states: Interner<SubsetId, Subset>,
    pub starts: Vec<SubsetId>,
    /// A row for each state, with an entry for each class.
    pub next: Vec<SubsetId>,
}

/// An assertion on which the next state depends.
struct Unanswered {
    assertion: AssertionId,
    asker: PatternId,
}

struct Determiniser<'n> {
    nfa: &'n Nfa<'n>,
    states: Interner<SubsetId, Subset>,
    /// Empty between closures.
    seen: BitSet<PatternStateId>,
    work: usize,
}

/// The DFA with a start for each set of patterns, or the pattern that is most to blame for its explosion.
pub(super) fn determinise(nfa: &Nfa<'_>, classes: &Classes, starts: &[Vec<PatternId>]) -> Result<Subsets, PatternId> {
    let mut builder = Determiniser {
        nfa,
        states: Interner::default(),
        seen: BitSet::new(nfa.states.len()),
        work: 0,
    };
    builder.states.intern(Subset::NfaStates(Rc::from([])));
    let start = |patterns: &Vec<PatternId>| {
        builder.resolve(
            &patterns.iter().map(|&pattern| nfa.patterns[pattern].start).collect::<Vec<_>>(),
            &mut Vec::new(),
        )
    };
    let starts = starts.iter().map(start).collect::<Result<_, _>>()?;
    let mut next = Vec::new();
    let mut targets: Vec<Vec<PatternStateId>> = vec![Vec::new(); classes.count];
    let mut known: FxHashMap<Vec<PatternStateId>, SubsetId> = FxHashMap::default();
    while let Some(subset) = builder.states.values().get(next.len() / classes.count).cloned() {
        for &state in subset.nfa_states() {
            if let NfaMove::On(ranges, next) = nfa.states[state].next {
                for &class in &classes.within[ranges] {
                    targets[class].push(next);
                }
            }
        }
        for target in &mut targets {
            builder.work += 1 + target.len();
            let found = if target.is_empty() {
                Some(SubsetId(0))
            } else {
                known.get(target).copied()
            };
            next.push(match found {
                Some(found) => found,
                None => *known.entry(target.clone()).or_insert(builder.resolve(target, &mut Vec::new())?),
            });
            target.clear();
        }
        if builder.is_too_large() {
            return Err(builder.most_varied());
        }
    }
    Ok(Subsets { states: builder.states, starts, next })
}

impl Determiniser<'_> {
    fn is_too_large(&self) -> bool {
        self.states.values().len() > self.nfa.states.len() + MOST_EXTRA_STATES || self.work > MOST_WORK
    }

    /// The state for the NFA states at `from`, given the `answers` to some assertions.
    fn resolve(
        &mut self,
        from: &[PatternStateId],
        answers: &mut Vec<(AssertionId, bool)>,
    ) -> Result<SubsetId, PatternId> {
        let Unanswered { assertion, asker } = match self.closure(from, answers) {
            Ok(nfa_states) => return Ok(self.states.intern(Subset::NfaStates(nfa_states.into()))),
            Err(asked) => asked,
        };
        if answers.len() == MOST_CONDITIONS || self.is_too_large() {
            return Err(asker);
        }
        let mut outcomes = [SubsetId(0); 2];
        for (outcome, answer) in outcomes.iter_mut().zip([true, false]) {
            answers.push((assertion, answer));
            *outcome = self.resolve(from, answers)?;
            answers.pop();
        }
        let is_needless =
            outcomes[0] == outcomes[1] && self.nfa.questions[assertion] != Question::Anchor(Anchor::Program);
        Ok(if is_needless {
            outcomes[0]
        } else {
            self.states.intern(Subset::Branch(assertion, outcomes))
        })
    }

    /// The NFA states that `from` lead to without reading, or the first assertion on the way that has no answer.
    fn closure(
        &mut self,
        from: &[PatternStateId],
        answers: &[(AssertionId, bool)],
    ) -> Result<Vec<PatternStateId>, Unanswered> {
        let nfa = self.nfa;
        let mut rest = from.iter().rev().copied().collect::<Vec<_>>();
        let mut visited = Vec::new();
        let mut nfa_states = Vec::new();
        let mut matched = None;
        let mut asked = None;
        while let Some(state) = rest.pop() {
            let PatternState { pattern, next } = &nfa.states[state];
            if matched == Some(*pattern) || !self.seen.insert(state) {
                continue;
            }
            visited.push(state);
            match *next {
                NfaMove::Split(ref branches) => rest.extend(branches.iter().rev()),
                NfaMove::Check(assertion, wanted, next) => match answers.iter().find(|&&(known, _)| known == assertion)
                {
                    Some(&(_, answer)) => {
                        if answer == wanted {
                            rest.push(next);
                        }
                    }
                    None => {
                        asked = Some(Unanswered { assertion, asker: *pattern });
                        break;
                    }
                },
                NfaMove::Match => {
                    nfa_states.push(state);
                    matched = (nfa.patterns[*pattern].priority == Priority::First).then_some(*pattern);
                }
                NfaMove::On(..) | NfaMove::OfProgram(..) => nfa_states.push(state),
            }
        }
        self.work += visited.len();
        for state in visited {
            self.seen.remove(state);
        }
        for own in nfa_states.chunk_by_mut(|&a, &b| nfa.states[a].pattern == nfa.states[b].pattern) {
            if nfa.patterns[nfa.states[own[0]].pattern].priority == Priority::Longest {
                own.sort_unstable();
            }
        }
        asked.map_or(Ok(nfa_states), Err)
    }

    /// The pattern whose own states come in the most combinations.
    fn most_varied(&self) -> PatternId {
        let pattern = |state: PatternStateId| self.nfa.states[state].pattern;
        let parts = self
            .states
            .values()
            .iter()
            .flat_map(|subset| subset.nfa_states().chunk_by(|&a, &b| pattern(a) == pattern(b)));
        let mut counts = vec![0_usize; self.nfa.patterns.len()];
        for part in parts.collect::<FxHashSet<_>>() {
            counts[pattern(part[0]).0 as usize] += 1;
        }
        PatternId(counts.iter().zip(0..).max().map_or(0, |(_, pattern)| pattern))
    }
}
