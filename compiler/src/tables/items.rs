//! Suffix items: one for each distinct suffix of a right side.
//!
//! Each right side is interned from its end, so `"x" B "z"` and `"y" B "z"` share the items `[B "z"]` and `["z"]`. The
//! items are then numbered anew by their heads, so that those which wait for one symbol are a range.

use rustc_hash::FxHashMap;
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{ItemId, Symbol, TerminalId};

pub(super) struct Suffixes {
    /// Head and tail, ordered by head after the empty item.
    pub items: IdVec<ItemId, (Symbol, ItemId)>,
    /// The items but the empty one, each after its tail.
    pub shortest_first: Vec<ItemId>,
    /// The item of each right side that was given.
    pub wholes: Vec<ItemId>,
}

/// A right side that is marked gets an item of its own, though its tail is shared.
pub(super) fn suffixes<'s>(right_sides: impl Iterator<Item = (&'s [Symbol], bool)>) -> Suffixes {
    let mut found: IdVec<ItemId, (Symbol, ItemId)> = vec![(Symbol::Terminal(TerminalId::END), ItemId::EMPTY)].into();
    let mut known = FxHashMap::default();
    let item_of = |(symbols, is_own): (&[Symbol], bool)| {
        let (own, shared) = symbols.split_at(usize::from(is_own));
        let prepend = |tail, &head| *known.entry((head, tail)).or_insert_with(|| found.push((head, tail)));
        let tail = shared.iter().rev().fold(ItemId::EMPTY, prepend);
        own.first().map_or(tail, |&head| found.push((head, tail)))
    };
    let wholes: Vec<ItemId> = right_sides.map(item_of).collect();

    let mut by_head: Vec<ItemId> = found.ids().collect();
    by_head[1..].sort_by_key(|&item| found[item].0);
    let mut renumbered = IdVec::filled(ItemId::EMPTY, found.len());
    for (&old, new) in by_head.iter().zip(found.ids()) {
        renumbered[old] = new;
    }
    Suffixes {
        items: by_head.iter().map(|&old| (found[old].0, renumbered[found[old].1])).collect(),
        wholes: wholes.iter().map(|&old| renumbered[old]).collect(),
        shortest_first: renumbered.split_off(1),
    }
}
