//! Interned sets, and their spread along a relation between rules.
//!
//! FIRST, FOLLOW and the prediction closures all have one form: a rule has some members of its own, and all those of
//! the rules that it inherits from. With `A = B "x" | "a"; B = A | "b";`, each inherits the other's FIRST, so both have
//! `{a, b}`.
//!
//! All rules of a strongly connected component have the same set, and components come after those that they inherit
//! from. So one pass is enough, as in the digraph algorithm of DeRemer and Pennello (1982), and no loop waits for a
//! fixed point.

use crate::source::{Place, Report};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use tailwood_runtime::internal::tables::{RuleId, TerminalId, TerminalSetId};
use tailwood_runtime::internal::{BitSet, Components, Id, IdVec, Interner};

const MOST_BYTES: usize = 256 << 20;

/// Sets of `M`, numbered by `S`. The first is empty.
pub(crate) struct Sets<S, M> {
    sets: Interner<S, Rc<BitSet<M>>>,
    unions: FxHashMap<Vec<S>, S>,
    bound: usize,
}

/// The sets would fill more than [`MOST_BYTES`].
pub(crate) struct TooLarge;

pub(crate) type TerminalSets = Sets<TerminalSetId, TerminalId>;

impl From<TooLarge> for Report {
    fn from(_: TooLarge) -> Self {
        let message = format!(
            "the grammar is too large: its tables would fill more than {} MiB",
            MOST_BYTES >> 20
        );
        Report::error(Place::default(), message)
    }
}

impl<S: Id + std::hash::Hash, M: Id + std::hash::Hash> Sets<S, M> {
    pub fn new(bound: usize) -> Self {
        let mut sets = Interner::default();
        sets.intern(Rc::new(BitSet::new(bound)));
        Self { sets, unions: FxHashMap::default(), bound }
    }

    fn intern(&mut self, set: BitSet<M>) -> Result<S, TooLarge> {
        if self.sets.values().len() * set.bytes() > MOST_BYTES {
            Err(TooLarge)
        } else {
            Ok(self.sets.intern(Rc::new(set)))
        }
    }

    pub fn get(&self, set: S) -> &BitSet<M> {
        &self.sets[set]
    }

    pub fn of(&mut self, members: impl IntoIterator<Item = M>) -> Result<S, TooLarge> {
        let mut members = members.into_iter().peekable();
        if members.peek().is_none() {
            Ok(S::new(0))
        } else {
            self.intern(BitSet::of(self.bound, members))
        }
    }

    pub fn union(&mut self, mut parts: Vec<S>) -> Result<S, TooLarge> {
        parts.retain(|part| part.index() != 0);
        parts.sort_unstable();
        parts.dedup();
        if parts.len() < 2 {
            return Ok(parts.pop().unwrap_or(S::new(0)));
        }
        if let Some(&known) = self.unions.get(&parts) {
            return Ok(known);
        }
        let union = self.union_with(&parts, [])?;
        self.unions.insert(parts, union);
        Ok(union)
    }

    fn union_with(&mut self, parts: &[S], members: impl IntoIterator<Item = M>) -> Result<S, TooLarge> {
        let mut set = BitSet::of(self.bound, members);
        for &part in parts {
            set.union_with(&self.sets[part]);
        }
        self.intern(set)
    }

    /// For each rule, the union of its own members and sets with those of all rules that it inherits from.
    pub fn spread(&mut self, rules: &IdVec<RuleId, Inherits<S, M>>) -> Result<IdVec<RuleId, S>, TooLarge> {
        let mut result = IdVec::filled(S::new(0), rules.len());
        for component in Components::find(rules.len(), |rule| rules[rule].from.iter().copied()).iter() {
            let own = || component.iter().map(|&rule| &rules[rule]);
            let inherited = own().flat_map(|rule| &rule.from).map(|&from| result[from]);
            let mut parts: Vec<S> = inherited.chain(own().flat_map(|rule| rule.sets.iter().copied())).collect();
            parts.sort_unstable();
            parts.dedup();
            let mut members = own().flat_map(|rule| rule.members.iter().copied()).peekable();
            let set = if members.peek().is_none() {
                self.union(parts)?
            } else {
                self.union_with(&parts, members)?
            };
            for &rule in component {
                result[rule] = set;
            }
        }
        Ok(result)
    }

    pub fn finish(self) -> IdVec<S, BitSet<M>> {
        std::mem::take(&mut *self.sets.into_values())
            .into_iter()
            .map(Rc::unwrap_or_clone)
            .collect()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Inherits<S, M> {
    pub members: Vec<M>,
    pub sets: Vec<S>,
    pub from: Vec<RuleId>,
}
