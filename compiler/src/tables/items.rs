//! Suffix items: one for each distinct suffix of a right side.
//!
//! Each right side is interned from its end, so `"x" B "z"` and `"y" B "z"` share the items `[B "z"]` and `["z"]`. The
//! items are then numbered anew by their heads, so that those which wait for one symbol are a range.

use rustc_hash::FxHashMap;
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{ConditionId, ItemId, Symbol, TerminalId};

pub(super) struct Suffixes {
    /// Head and tail, ordered by head after the empty item.
    pub items: IdVec<ItemId, (Symbol, ItemId)>,
    /// The items but the empty one, each after its tail.
    pub shortest_first: Vec<ItemId>,
    /// The item of each right side that was given.
    pub wholes: Vec<ItemId>,
    /// The items that have a condition at their start.
    pub conditions: Vec<(ItemId, ConditionId)>,
}

pub(super) struct Sequence<'s> {
    pub symbols: &'s [Symbol],
    /// The condition at the start of each symbol, or none. Suffixes with different ones are different items.
    pub conditions: Vec<ConditionId>,
    /// Whether it gets an item of its own, though its tail is shared.
    pub is_unique: bool,
}

pub(super) fn suffixes<'s>(right_sides: impl Iterator<Item = Sequence<'s>>) -> Suffixes {
    let mut found: IdVec<ItemId, (Symbol, ItemId)> = vec![(Symbol::Terminal(TerminalId::END), ItemId::EMPTY)].into();
    let mut known = FxHashMap::default();
    let mut conditions = Vec::new();
    let item_of = |sequence: Sequence<'_>| {
        let mut tail = ItemId::EMPTY;
        for (at, &head) in sequence.symbols.iter().enumerate().rev() {
            let condition = sequence.conditions.get(at).copied().unwrap_or(ConditionId::NONE);
            let mut add = || {
                let item = found.push((head, tail));
                conditions.extend((condition != ConditionId::NONE).then_some((item, condition)));
                item
            };
            tail = if at == 0 && sequence.is_unique {
                add()
            } else {
                *known.entry((head, tail, condition)).or_insert_with(add)
            };
        }
        tail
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
        conditions: conditions
            .into_iter()
            .map(|(old, condition)| (renumbered[old], condition))
            .collect(),
        wholes: wholes.iter().map(|&old| renumbered[old]).collect(),
        shortest_first: renumbered.split_off(1),
    }
}
