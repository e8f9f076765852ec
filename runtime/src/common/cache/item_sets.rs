//! Interned sets of suffix items.

use super::ItemSetId;
use crate::support::ids::{Id, IdVec};
use crate::support::numbering::{Digest, Numbering};
use crate::tables::ItemId;
use rustc_hash::FxHasher;
use std::hash::Hasher;
use std::ops::Index;
use std::sync::Arc;

/// Unlike an interner, it copies a set only if that is new, and hashes two items at a time.
#[derive(Default)]
pub(super) struct ItemSets {
    sets: IdVec<ItemSetId, Arc<[ItemId]>>,
    numbering: Numbering,
    item_count: usize,
}

impl ItemSets {
    pub fn intern(&mut self, sorted: &[ItemId]) -> ItemSetId {
        debug_assert!(
            sorted.is_sorted_by(|a, b| a < b),
            "a set has one spelling, or it would get two ids"
        );
        let digest = digest(sorted);
        if let Some(known) = self
            .numbering
            .find(digest, |index| *self.sets[ItemSetId::new(index)] == *sorted)
        {
            return ItemSetId::new(known);
        }
        self.item_count += sorted.len();
        self.numbering.push(digest);
        self.sets.push(sorted.into())
    }

    pub fn bytes(&self) -> usize {
        self.item_count * size_of::<ItemId>() + self.sets.capacity() * 48 + self.numbering.bytes()
    }
}

#[inline]
fn digest(sorted: &[ItemId]) -> Digest {
    let mut hasher = FxHasher::with_seed(sorted.len());
    let (pairs, odd) = sorted.as_chunks::<2>();
    for [a, b] in pairs {
        hasher.write_u64(u64::from(a.0) << 32 | u64::from(b.0));
    }
    if let [last] = odd {
        hasher.write_u32(last.0);
    }
    Digest::of_hash(hasher.finish())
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
        // The first set is made to stand under the digest of the second.
        let first = sets.sets.push([ItemId(1)].into());
        sets.numbering.push(digest(&[ItemId(2)]));
        let second = sets.intern(&[ItemId(2)]);
        assert_ne!(first, second);
        assert_eq!(sets.intern(&[ItemId(2)]), second);
    }
}
