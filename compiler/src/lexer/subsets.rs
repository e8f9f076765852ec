//! The subset construction, over classes of code points.
//!
//! A DFA over bytes would need hundreds of states for each keyword beside a Unicode identifier.

use super::nfa::{Classes, Move, Nfa, NfaState, PatternId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use tailwood_runtime::ids;
use tailwood_runtime::internal::{BitSet, Interner};

/// States beyond one for each of the NFA's, so that many keywords are no explosion.
const MOST_EXTRA_STATES: usize = 10_000;
const MOST_WORK: usize = 30_000_000;

ids! {
    pub(super) struct SubsetId;
}

pub(super) struct Subsets {
    /// The dead state, the start, and the rest. Each has only states that read or match.
    pub states: Interner<SubsetId, Rc<[NfaState]>>,
    /// A row for each state, with an entry for each class.
    pub next: Vec<SubsetId>,
}

/// The DFA, or the pattern that is most to blame for its explosion.
pub(super) fn determinise(nfa: &Nfa, classes: &Classes) -> Result<Subsets, PatternId> {
    let mut subsets = Subsets { states: Interner::default(), next: Vec::new() };
    let (mut seen, mut work) = (BitSet::new(nfa.states.len()), 0);
    subsets.states.intern(Rc::from([]));
    subsets.states.intern(closure(nfa, &nfa.starts, &mut seen, &mut work));
    let mut targets: Vec<Vec<NfaState>> = vec![Vec::new(); classes.count];
    let mut known: FxHashMap<Vec<NfaState>, SubsetId> = FxHashMap::default();
    while let Some(subset) = subsets.states.values().get(subsets.next.len() / classes.count).cloned() {
        for &state in subset.iter() {
            if let Move::On(ranges, next) = nfa.states[state].1 {
                classes.within[ranges].iter().for_each(|&class| targets[class].push(next));
            }
        }
        for target in &mut targets {
            work += 1 + target.len();
            let next = if target.is_empty() { Some(SubsetId(0)) } else { known.get(target).copied() };
            subsets.next.push(next.unwrap_or_else(|| {
                let next = subsets.states.intern(closure(nfa, target, &mut seen, &mut work));
                known.insert(target.clone(), next);
                next
            }));
            target.clear();
        }
        if subsets.states.values().len() > nfa.states.len() + MOST_EXTRA_STATES || work > MOST_WORK {
            return Err(most_varied(nfa, &subsets));
        }
    }
    Ok(subsets)
}

fn closure(nfa: &Nfa, from: &[NfaState], seen: &mut BitSet<NfaState>, work: &mut usize) -> Rc<[NfaState]> {
    let mut found: Vec<NfaState> = from.iter().copied().filter(|&state| seen.insert(state)).collect();
    let mut done = 0;
    while let Some(&state) = found.get(done) {
        if let Move::Split(next) = &nfa.states[state].1 {
            found.extend(next.iter().filter(|&&next| seen.insert(next)));
        }
        done += 1;
    }
    *work += done;
    found.iter().for_each(|&state| seen.remove(state));
    found.retain(|&state| !matches!(nfa.states[state].1, Move::Split(_)));
    found.sort_unstable();
    found.into()
}

/// The pattern whose own states come in the most combinations.
fn most_varied(nfa: &Nfa, subsets: &Subsets) -> PatternId {
    let parts =
        subsets.states.values().iter().flat_map(|subset| subset.chunk_by(|&a, &b| nfa.states[a].0 == nfa.states[b].0));
    let mut counts = vec![0_usize; nfa.starts.len()];
    for part in parts.collect::<FxHashSet<_>>() {
        counts[nfa.states[part[0]].0.0 as usize] += 1;
    }
    PatternId(counts.iter().zip(0..).max().map_or(0, |(_, pattern)| pattern))
}
