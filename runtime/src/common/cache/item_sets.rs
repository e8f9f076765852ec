//! Interned sets of suffix items.

use super::ItemSetId;
use crate::support::ids::IdVec;
use crate::tables::ItemId;
use rustc_hash::{FxHashMap, FxHasher};
use std::collections::hash_map::Entry;
use std::hash::Hasher;
use std::ops::Index;
use std::sync::Arc;

/// Keyed by the hash of each set, so that a long one is read once, and not again whenever the table grows.
#[derive(Default)]
pub(super) struct ItemSets {
    sets: IdVec<ItemSetId, Arc<[ItemId]>>,
    by_hash: FxHashMap<u64, ItemSetId>,
    item_count: usize,
}

impl ItemSets {
    pub fn intern(&mut self, sorted: &[ItemId]) -> ItemSetId {
        debug_assert!(
            sorted.is_sorted_by(|a, b| a < b),
            "a set has one spelling, or it would get two ids"
        );
        let mut hasher = FxHasher::with_seed(sorted.len());
        let (pairs, odd) = sorted.as_chunks::<2>();
        for [a, b] in pairs {
            hasher.write_u64(u64::from(a.0) << 32 | u64::from(b.0));
        }
        if let [last] = odd {
            hasher.write_u32(last.0);
        }
        let mut hash = hasher.finish();
        loop {
            match self.by_hash.entry(hash) {
                Entry::Occupied(known) if *self.sets[*known.get()] == *sorted => return *known.get(),
                // Another set has this hash, so the next number serves as this one's key.
                Entry::Occupied(_) => hash = hash.wrapping_add(1),
                Entry::Vacant(free) => {
                    self.item_count += sorted.len();
                    return *free.insert(self.sets.push(sorted.into()));
                }
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.item_count * size_of::<ItemId>() + self.sets.capacity() * 48 + self.by_hash.capacity() * 18
    }
}

impl Index<ItemSetId> for ItemSets {
    type Output = Arc<[ItemId]>;
    #[inline]
    fn index(&self, id: ItemSetId) -> &Arc<[ItemId]> {
        &self.sets[id]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_sets_get_one_number() {
        let mut sets = ItemSets::default();
        let lists: [&[ItemId]; 4] = [
            &[],
            &[ItemId(1), ItemId(2)],
            &[ItemId(1), ItemId(2), ItemId(3)],
            &[ItemId(1)],
        ];
        let ids = lists.map(|list| sets.intern(list));
        assert_eq!(ids, [0, 1, 2, 3].map(ItemSetId));
        assert_eq!(lists.map(|list| sets.intern(list)), ids);
        assert_eq!(*sets[ids[2]], *lists[2]);
    }

    #[test]
    fn sets_with_one_hash_stay_apart() {
        let mut sets = ItemSets::default();
        let first = sets.intern(&[ItemId(1)]);
        // The first set is made to stand under the hash of the second.
        let mut other = ItemSets::default();
        other.intern(&[ItemId(2)]);
        sets.by_hash.extend(other.by_hash.keys().map(|&hash| (hash, first)));
        let second = sets.intern(&[ItemId(2)]);
        assert_ne!(first, second);
        assert_eq!(sets.intern(&[ItemId(2)]), second);
    }
}
