//! Interned sets of suffix items, and the steps between them, remembered as a lazy DFA remembers its transitions.
//!
//! The algorithm is that of Nederhof and Satta ("A Variant of Earley Parsing", 1997), and `docs/algorithm.md` has its
//! six steps. Its items carry no positions, so the same few sets come back all through an input. Each gets a number,
//! and each step on numbers is worked out once. The engine needs two such steps for nearly every token:
//!
//! - [`Cache::shift`] takes a *state*, which is a set `U_j` with its token, to the *kind* of that token's cell.
//! - [`Cache::join`] takes the facing sides of two neighbouring cells to the kind of the cell that spans both.
//!
//! With `E = E "+" "n" | "n";` on `n + n + n + n`, the second `+ n` meets the same states and kinds as the first. It is
//! parsed by look-ups alone, and so is every later one.
//!
//! Two things always hold. Nothing here knows a position, so one cache serves parse after parse. And a number never
//! changes its meaning, so a forest can go on reading kinds while later parses add more.

mod close;
mod followers;
mod item_sets;
mod kind;
mod lexer;
mod lookahead;
mod narrowing;
mod pair_map;
mod state;
mod wanted;

pub(crate) use followers::FunctionSet;
pub(crate) use kind::{Kind, SharedKinds};
pub(crate) use lexer::{GuidedRows, Origin};
pub(crate) use lookahead::{FactsId, Lookahead, Lookaheads};
pub(crate) use narrowing::Narrowing;
pub(crate) use wanted::{Outlook, Prospect, Reach, WantedId, WantedSets};

use crate::support::bits::BitSet;
use crate::support::ids::{Id, IdVec};
use crate::support::intern::Interner;
use crate::support::journal::Journal;
use crate::tables::{ItemId, LookaheadId, RuleId, Tables, TerminalId};
use close::Scratch;
use followers::Followers;
use item_sets::ItemSets;
use lookahead::LookaheadFilter;
use pair_map::PairMap;
use state::{Expansion, Kernel, Prediction};
use std::sync::Arc;

crate::ids! {
    /// A sorted set of suffix items.
    pub(crate) struct ItemSetId;
    pub(crate) struct KernelId;
    pub(crate) struct PredictionId;
    /// A kernel together with the token that comes next.
    pub(crate) struct StateId;
    pub(crate) struct KindId;
    pub(crate) struct LeftId;
    pub(crate) struct RightId;
}

impl ItemSetId {
    pub const EMPTY: Self = Self(0);
}

impl StateId {
    pub const NONE: Self = Self(u32::MAX);

    /// Its index in a table whose first slot is for `NONE`, the start of the input.
    #[inline(always)]
    fn slot(self) -> usize {
        self.0.wrapping_add(1) as usize
    }
}

impl KindId {
    pub const NONE: Self = Self(u32::MAX);
}

impl RightId {
    pub const NONE: Self = Self(u32::MAX);
}

/// The part of a kind that the engine reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    /// What a live cell brings as the left side of a link.
    pub left: LeftId,
    /// What it brings as the right side, or `NONE` if it holds no kernel item.
    pub right: RightId,
    /// The state that it makes if it is the only live cell, or `NONE` if it is not live.
    pub state: StateId,
    /// How many items and productions it holds.
    pub size: u32,
}

impl Summary {
    #[inline]
    pub fn is_live(self) -> bool {
        self.state != StateId::NONE
    }
}

/// A kind, with what the hot loop does next, so that it waits for one load and not two.
#[derive(Clone, Copy, Default)]
pub(crate) struct Transition {
    pub kind: KindId,
    /// A state, or [`Self::LINKING`] plus a right side, or [`Self::OTHER`] if the cell has both or neither.
    onward: u32,
}

impl Transition {
    const LINKING: u32 = 1 << 31;
    const OTHER: u32 = Self::LINKING - 1;

    /// The next state, if the cell is live and links with nothing before it.
    #[inline(always)]
    pub fn only_live(self) -> Option<StateId> {
        (self.onward < Self::OTHER).then_some(StateId(self.onward))
    }

    /// Its right side, if the cell is not live and may link with one before it.
    #[inline(always)]
    pub fn only_linking(self) -> Option<RightId> {
        self.onward.checked_sub(Self::LINKING).map(RightId)
    }
}

/// All that matters of a cell as the left side of a link. Many kinds share one, so the joins are fewer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Left {
    kernel: KernelId,
    /// The items of `U_k` whose head the cell completes.
    advanced: ItemSetId,
    /// Their tails.
    tails: ItemSetId,
}

/// All that matters of a cell as the right side of a link.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Right {
    /// The kernel items of `U_j` that the cell holds.
    held: ItemSetId,
    next: LookaheadId,
}

/// The remembered steps, each under the two arguments of the method that takes it.
#[derive(Default)]
struct Maps {
    first_states: PairMap<Option<StateId>>,
    shifts: PairMap<Transition>,
    joins: PairMap<Transition>,
    seeds: PairMap<ItemSetId>,
    merges: PairMap<StateId>,
}

pub(crate) struct Cache {
    pub store: Arc<SharedKinds>,
    pub lookaheads: Lookaheads,
    pub wanted: WantedSets,
    pub guided: GuidedRows,
    sets: ItemSets,
    /// The tails of each set of advanced items.
    tails: Journal<ItemSetId, ItemSetId>,
    kernels: Interner<KernelId, Kernel>,
    expansions: IdVec<KernelId, Option<Arc<Expansion>>>,
    predicted: Interner<PredictionId, (Arc<BitSet<RuleId>>, Option<LookaheadId>)>,
    predictions: IdVec<PredictionId, Arc<Prediction>>,
    starters: Journal<KernelId, Arc<BitSet<TerminalId>>>,
    states: Interner<StateId, (KernelId, LookaheadId)>,
    before_tight: IdVec<StateId, Option<bool>>,
    followers: Vec<Option<Followers>>,
    lefts: Interner<LeftId, Left>,
    rights: Interner<RightId, Right>,
    summaries: IdVec<KindId, Summary>,
    /// For each kind, how many packed nodes it has beyond one for each item and rule.
    forks: IdVec<KindId, u32>,
    /// The largest of `forks`.
    pub most_forks: usize,
    leading_to: Journal<(KernelId, ItemId), Option<Arc<[ItemId]>>>,
    closed: Journal<(KernelId, ItemSetId, LookaheadId), KindId>,
    maps: Maps,
    scratch: Scratch,
    /// Memory behind the pointers in the fields above.
    owned_bytes: usize,
}

impl Cache {
    pub fn new(tables: &Arc<Tables>) -> Self {
        let mut cache = Self {
            store: Arc::new(SharedKinds { tables: tables.clone(), kinds: Default::default() }),
            lookaheads: Lookaheads::new(tables),
            wanted: WantedSets::default(),
            guided: GuidedRows::default(),
            sets: ItemSets::default(),
            tails: Journal::default(),
            kernels: Interner::default(),
            expansions: IdVec::default(),
            predicted: Interner::default(),
            predictions: IdVec::default(),
            starters: Journal::default(),
            states: Interner::default(),
            before_tight: IdVec::default(),
            followers: Vec::new(),
            lefts: Interner::default(),
            rights: Interner::default(),
            summaries: IdVec::default(),
            forks: IdVec::default(),
            most_forks: 0,
            leading_to: Journal::default(),
            closed: Journal::default(),
            maps: Maps::default(),
            scratch: Scratch::new(tables),
            owned_bytes: 0,
        };
        cache.sets.intern(&[]);
        cache
    }

    #[inline(always)]
    pub fn summary(&self, kind: KindId) -> Summary {
        self.summaries[kind]
    }

    /// A cell whose link came to nothing is of no kind, and has none.
    pub fn forks(&self, kind: KindId) -> usize {
        self.forks.get(kind.index()).map_or(0, |&forks| forks as usize)
    }

    /// The kind of the cell of the token that `state` was made for.
    #[inline(always)]
    pub fn shift(&mut self, state: StateId, next: LookaheadId) -> Transition {
        self.maps
            .shifts
            .get(state.0, next.0)
            .unwrap_or_else(|| self.learn_shift(state, next))
    }

    #[cold]
    fn learn_shift(&mut self, state: StateId, next: LookaheadId) -> Transition {
        let (kernel, token) = self.states[state];
        let kind = self.make_kind(kernel, ItemSetId::EMPTY, Some(token), next);
        let transition = self.transition(kind);
        self.maps.shifts.insert(state.0, next.0, transition);
        transition
    }

    /// The kind of a cell whose only link has these sides, or `NONE` if they make no link.
    #[inline(always)]
    pub fn join(&mut self, left: LeftId, right: RightId) -> Transition {
        self.maps
            .joins
            .get(left.0, right.0)
            .unwrap_or_else(|| self.learn_join(left, right))
    }

    #[cold]
    fn learn_join(&mut self, left: LeftId, right: RightId) -> Transition {
        let seed = self.seed(left, right);
        let kind = if seed == ItemSetId::EMPTY {
            KindId::NONE
        } else {
            self.close(left, seed, right)
        };
        let transition = self.transition(kind);
        self.maps.joins.insert(left.0, right.0, transition);
        transition
    }

    fn transition(&self, kind: KindId) -> Transition {
        debug_assert!(
            self.states.values().len() < Transition::OTHER as usize,
            "a state must not look like a flag"
        );
        let onward = match self.summaries.get(kind.index()) {
            Some(&Summary { right: RightId::NONE, state, .. }) if state != StateId::NONE => state.0,
            Some(&Summary { right, state: StateId::NONE, .. }) if right != RightId::NONE => {
                Transition::LINKING + right.0
            }
            _ => Transition::OTHER,
        };
        Transition { kind, onward }
    }

    /// Steps 5 and 6 for all items at once: each `[X β]` where `left` completes `X` and `right` holds `[β]`.
    #[inline(always)]
    pub fn seed(&mut self, left: LeftId, right: RightId) -> ItemSetId {
        self.maps
            .seeds
            .get(left.0, right.0)
            .unwrap_or_else(|| self.learn_seed(left, right))
    }

    #[cold]
    fn learn_seed(&mut self, left: LeftId, right: RightId) -> ItemSetId {
        let Left { advanced, tails, .. } = self.lefts[left];
        let held = self.rights[right].held;
        let mut items = std::mem::take(&mut self.scratch.items);
        let all = self.store.tables.items.as_slice();
        let marked = &mut self.scratch.marked;
        let waited_for = &self.sets[tails][..];
        let held = &self.sets[held][..];
        // Most pairs of cells have nothing to do with each other, and `held` is the short list.
        let seed = if held.iter().any(|item| waited_for.binary_search(item).is_ok()) {
            marked.extend(held.iter().copied());
            items.clear();
            items.extend_from_slice(&self.sets[advanced]);
            marked.keep_where(&mut items, |item| all[item.index()].tail);
            for &item in held {
                marked.remove(item);
            }
            self.sets.intern(&items)
        } else {
            ItemSetId::EMPTY
        };
        self.scratch.items = items;
        self.maps.seeds.insert(left.0, right.0, seed);
        seed
    }

    /// The kind of a cell that holds `seed`. The sides of any one of its links say where it lies.
    pub fn close(&mut self, left: LeftId, seed: ItemSetId, right: RightId) -> KindId {
        debug_assert!(seed != ItemSetId::EMPTY, "a cell wider than a token holds something by a link");
        let kernel = self.lefts[left].kernel;
        let next = self.rights[right].next;
        let key = (kernel, seed, next);
        if let Some(&known) = self.closed.get(&key) {
            return known;
        }
        let kind = self.make_kind(kernel, seed, None, next);
        self.closed.insert(key, kind);
        kind
    }

    pub fn union(&mut self, sets: &[ItemSetId]) -> ItemSetId {
        let mut items = std::mem::take(&mut self.scratch.items);
        items.clear();
        for &set in sets {
            items.extend_from_slice(&self.sets[set]);
        }
        self.scratch.marked.sort_distinct(&mut items);
        let union = self.sets.intern(&items);
        self.scratch.items = items;
        union
    }

    /// The kernel of the set `U_k` at which a live cell of this kind starts.
    pub fn kernel_before(&self, kind: KindId) -> KernelId {
        self.lefts[self.summaries[kind].left].kernel
    }

    /// The items of that set which a live cell of this kind advances, sorted.
    pub fn advanced(&self, kind: KindId) -> &Arc<[ItemId]> {
        &self.sets[self.lefts[self.summaries[kind].left].advanced]
    }

    /// The token that `state` was made for.
    #[inline]
    pub fn token_of(&self, state: StateId) -> &Lookahead {
        &self.lookaheads[self.states[state].1]
    }

    /// What the token `next` lets start and complete.
    pub fn filter(&mut self, next: LookaheadId) -> LookaheadFilter<'_> {
        self.lookaheads[next].filter(&self.store.tables, &mut self.owned_bytes)
    }

    /// An estimate of the memory held, on the high side.
    pub fn bytes(&self) -> usize {
        let Maps { first_states, shifts, joins, seeds, merges } = &self.maps;
        let maps = first_states.bytes() + shifts.bytes() + joins.bytes() + seeds.bytes() + merges.bytes();
        let sets = self.sets.bytes() + self.kernels.bytes() + self.predicted.bytes() + self.states.bytes();
        let kinds = self.lefts.bytes() + self.rights.bytes() + self.summaries.capacity() * (size_of::<Summary>() + 4);
        let rest = self.tails.bytes() + self.closed.bytes() + self.expansions.capacity() * 8 + self.lookaheads.bytes();
        maps + sets + kinds + rest + self.wanted.bytes() + self.guided.bytes() + self.owned_bytes
    }
}
