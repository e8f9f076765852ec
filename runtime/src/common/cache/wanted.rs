//! The sets of terminals that the lexer looks for, and what it has found out about each.
//!
//! Its automaton matches all terminals at once. To look for only some, it must know of each of its states whether one
//! of those matches there, or still can. Few sets come up, and each meets few states, so that is learnt once.

use super::{Cache, KernelId};
use crate::support::bits::BitSet;
use crate::support::ids::{Id, IdVec};
use crate::support::intern::Interner;
use crate::support::journal::Journal;
use crate::tables::{Outcome, Tables, TerminalId};

crate::ids! {
    pub(crate) struct WantedId;
}

/// What one state of the lexer's automaton is to one set of terminals.
#[derive(Clone, Copy)]
pub(crate) struct Prospect {
    /// The best of them that matches there, or else the skip.
    pub outcome: Outcome,
    pub reach: Reach,
    /// Whether one of them or a skip matches there, or would but for being reserved.
    pub matches: bool,
}

/// What matches in a state or further on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    Unknown,
    Nothing,
    Skip,
    Token,
}

/// What may come at one place, to judge by its kernel.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    /// The terminals that some item waits for.
    pub plausible: WantedId,
    /// The terminals whose matches matter: those, and the ones that a condition asks about.
    pub wanted: WantedId,
    /// Whether the end is plausible, and whether another terminal is that need not touch the last.
    pub may_end: bool,
    pub has_loose: bool,
}

#[derive(Default)]
pub(crate) struct WantedSets {
    sets: Interner<WantedId, BitSet<TerminalId>>,
    /// By the number of the state. They grow as far as they are needed.
    prospects: IdVec<WantedId, Vec<Prospect>>,
    /// By kernel, and by whether the next token may touch the last.
    outlooks: Journal<(Option<KernelId>, bool), Outlook>,
    owned_bytes: usize,
}

impl WantedSets {
    pub fn intern(&mut self, terminals: BitSet<TerminalId>) -> WantedId {
        let bytes = terminals.bytes();
        let id = self.sets.intern(terminals);
        if id.index() == self.prospects.len() {
            self.prospects.push(Vec::new());
            self.owned_bytes += bytes + size_of::<Vec<Prospect>>();
        }
        id
    }

    #[inline(always)]
    pub fn terminals(&self, wanted: WantedId) -> &BitSet<TerminalId> {
        &self.sets[wanted]
    }

    /// Those that are not learnt yet are missing, or have [`Reach::Unknown`].
    #[inline(always)]
    pub fn prospects(&self, wanted: WantedId) -> &[Prospect] {
        &self.prospects[wanted]
    }

    pub fn learn(&mut self, wanted: WantedId, state_number: usize, prospect: Prospect) {
        let prospects = &mut self.prospects[wanted];
        let missing = (state_number + 1).saturating_sub(prospects.len());
        prospects.resize(prospects.len() + missing, Prospect { reach: Reach::Unknown, ..prospect });
        prospects[state_number] = prospect;
        self.owned_bytes += 2 * missing * size_of::<Prospect>();
    }

    pub(super) fn bytes(&self) -> usize {
        self.sets.bytes() + self.outlooks.bytes() + self.owned_bytes
    }
}

impl Cache {
    /// With no kernel, nothing can come.
    #[inline]
    pub fn outlook(&mut self, kernel: Option<KernelId>, may_touch: bool) -> Outlook {
        let known = self.wanted.outlooks.get(&(kernel, may_touch)).copied();
        known.unwrap_or_else(|| self.learn_outlook(kernel, may_touch))
    }

    #[cold]
    fn learn_outlook(&mut self, kernel: Option<KernelId>, may_touch: bool) -> Outlook {
        let tables: &Tables = &self.store.tables.clone();
        let mut plausible = BitSet::new(tables.terminals.len());
        if let Some(kernel) = kernel {
            plausible.union_with(&self.starters(kernel));
        }
        let mut wanted = plausible.clone();
        wanted.union_with(&tables.terminal_sets[tables.conditions.watched]);
        if may_touch {
            wanted.extend(wanted.clone().iter().map(|terminal| tables.plain(terminal)));
        }
        let has_loose = plausible
            .iter()
            .any(|terminal| terminal != TerminalId::END && !tables.is_tight(terminal));
        let outlook = Outlook {
            may_end: plausible.contains(TerminalId::END),
            has_loose,
            plausible: self.wanted.intern(plausible),
            wanted: self.wanted.intern(wanted),
        };
        self.wanted.outlooks.insert((kernel, may_touch), outlook);
        outlook
    }
}
