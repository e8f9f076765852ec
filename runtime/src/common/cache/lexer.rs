//! The lexer's automaton, cut down to the terminals that are wanted, as far as a scan has needed it.
//!
//! A state here is a state of the [`Dfa`] together with the wanted terminals that can still match. Its row has the
//! layout of the automaton's own, so that a guided scan costs no more for a byte than a plain one. An entry that is not
//! learnt yet holds [`DfaState::DECODE`], at which the quick loop stops anyway.

use super::{StateId, WantedId};
use crate::support::ids::Id;
use crate::support::intern::Interner;
use crate::tables::{Dfa, DfaState, Outcome};

crate::ids! {
    struct OriginId;
}

/// What a row stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub state: DfaState,
    pub wanted: WantedId,
}

#[derive(Default)]
pub(crate) struct GuidedRows {
    /// For each state: its [`Outcome`], the number of its origin, and its transitions. The dead state is the first.
    rows: Vec<u32>,
    origins: Interner<OriginId, Origin>,
    /// Where a scan starts after each state of the engine, without and with the tight tokens.
    starts: Vec<[DfaState; 2]>,
    /// The row at which the latest scan ended. It is the dead one if the bound on bytes stopped that scan.
    pub last: DfaState,
}

impl GuidedRows {
    #[inline(always)]
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    pub fn origin(&self, row: DfaState) -> Origin {
        self.origins[OriginId(self.rows[row.index() + 1])]
    }

    /// The row of `origin`. A new one gets `outcome`.
    pub fn row(&mut self, dfa: &Dfa, origin: Origin, outcome: Outcome) -> DfaState {
        let width = dfa.width as usize;
        if self.rows.is_empty() {
            self.rows.push(Outcome::NOTHING.0);
            self.rows.resize(width, DfaState::DEAD.0);
        }
        let id = self.origins.intern(origin);
        let start = (id.index() + 1) * width;
        if start == self.rows.len() {
            self.rows.extend([outcome.0, id.0]);
            self.rows.resize(start + width, DfaState::DECODE.0);
        }
        DfaState::new(start)
    }

    pub fn link(&mut self, row: DfaState, column: u16, next: DfaState) {
        self.rows[row.index() + usize::from(column)] = next.0;
    }

    #[inline(always)]
    pub fn start(&self, after: StateId, is_tight: bool) -> Option<DfaState> {
        let start = self.starts.get(after.slot())?[usize::from(is_tight)];
        (start != DfaState::DECODE).then_some(start)
    }

    pub fn set_start(&mut self, after: StateId, is_tight: bool, start: DfaState) {
        let len = self.starts.len().max(after.slot() + 1);
        self.starts.resize(len, [DfaState::DECODE; 2]);
        self.starts[after.slot()][usize::from(is_tight)] = start;
    }

    pub(super) fn bytes(&self) -> usize {
        (self.rows.capacity() + 2 * self.starts.capacity()) * size_of::<u32>() + self.origins.bytes()
    }
}
