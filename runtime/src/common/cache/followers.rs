//! What can follow a token, to judge by the items that wait for it and by their FOLLOW sets alone.
//!
//! The engine knows exactly what can come, but only by taking a step. These answers may say yes too often, and cost one
//! load. The lexer asks them before it looks for tight tokens, tries to open a block, or calls the user's Rust.

use super::{Cache, StateId};
use crate::support::bits::BitSet;
use crate::support::ids::Id;
use crate::tables::{Function, Symbol, TerminalId};

#[derive(Clone)]
pub(crate) struct Followers {
    /// A tight twin counts as its plain terminal.
    pub terminals: BitSet<TerminalId>,
    /// The functions that are worth calling. A scan function is mostly for one context, such as the inside of a string,
    /// and would match far too much elsewhere.
    pub functions: FunctionSet,
    /// Whether one of the terminals has an effect.
    pub has_effect: bool,
}

/// Some of the [`functions`](crate::tables::Tables::functions) of a grammar, as an iterator over their indices. It
/// needs no borrow, so they can be called in the loop. It always has those beyond the first 64.
#[derive(Clone, Copy)]
pub(crate) struct FunctionSet {
    first: u64,
    further: u32,
    count: u32,
}

impl FunctionSet {
    /// Those of `count` functions that pass `test`.
    #[inline(always)]
    pub fn of(count: usize, test: impl Fn(usize) -> bool) -> Self {
        let first = (0..count.min(u64::BITS as usize)).fold(0, |bits, index| bits | u64::from(test(index)) << index);
        Self { first, further: u64::BITS, count: count as u32 }
    }
}

impl Iterator for FunctionSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.first != 0 {
            let index = self.first.trailing_zeros();
            self.first &= self.first - 1;
            return Some(index as usize);
        }
        self.further += 1;
        (self.further <= self.count).then(|| self.further as usize - 1)
    }
}

impl Cache {
    /// Whether a tight terminal can follow the token of `state` in some item that waits for it.
    #[inline(always)]
    pub fn precedes_tight(&mut self, state: StateId) -> bool {
        self.before_tight
            .get(state.index())
            .copied()
            .flatten()
            .unwrap_or_else(|| self.learn_precedes_tight(state))
    }

    #[cold]
    fn learn_precedes_tight(&mut self, state: StateId) -> bool {
        let tables = self.store.tables.clone();
        let ends_tight = tables.entries.iter().any(|entry| entry.is_tight);
        let is_tight = |terminal| tables.is_tight(terminal) || terminal == TerminalId::END && ends_tight;
        let precedes = self.token_of(state).precedes_tight && self.find_followers(state).iter().any(is_tight);
        self.before_tight.resize(self.states.values().len(), None);
        *self.before_tight[state].insert(precedes)
    }

    #[inline(always)]
    pub fn followers(&mut self, state: StateId) -> &Followers {
        let slot = state.slot();
        if self.followers.get(slot).is_none_or(Option::is_none) {
            self.learn_followers(state, slot);
        }
        self.followers[slot].as_ref().expect("they were just learnt")
    }

    #[cold]
    fn learn_followers(&mut self, state: StateId, slot: usize) {
        let tables = self.store.tables.clone();
        let mut terminals = BitSet::new(tables.terminals.len());
        match state {
            StateId::NONE => terminals.extend(tables.terminals.ids()),
            _ => terminals.extend(self.find_followers(state).iter().map(|terminal| tables.plain(terminal))),
        }
        let is_worth_calling = |index: usize| {
            let Function { scan, owner, .. } = &tables.functions[index];
            scan.is_none() || owner.terminal().is_none_or(|terminal| terminals.contains(terminal))
        };
        let functions = FunctionSet::of(tables.functions.len(), is_worth_calling);
        let has_effect = terminals.iter().any(|terminal| tables.terminals[terminal].effect.is_some());
        let followers = Followers { terminals, functions, has_effect };
        self.owned_bytes += followers.terminals.bytes() + 64;
        self.followers.resize(self.states.values().len() + 1, None);
        self.followers[slot] = Some(followers);
    }

    /// It has the terminals that conditions name too, since those must be matched where no item has them.
    fn find_followers(&mut self, state: StateId) -> BitSet<TerminalId> {
        let expansion = self.expansion(self.kernel_of(state));
        let tables = &*self.store.tables;
        let sets = &tables.terminal_sets;
        let mut followers = BitSet::new(tables.terminals.len());
        followers.union_with(&sets[tables.conditions.watched]);
        for &terminal in &self.token_of(state).terminals {
            expansion.for_each_awaiting(tables, Symbol::Terminal(terminal), |item| {
                let item = &tables.items[item];
                followers.union_with(&sets[item.tail_first]);
                if item.tail_nullable {
                    followers.union_with(&sets[item.follow]);
                }
            });
        }
        followers
    }
}
