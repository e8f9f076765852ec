//! Kinds: all that a cell holds apart from positions.

use super::{KindId, Narrowing};
use crate::support::ids::Id;
use crate::tables::{ItemId, ProductionId, RuleId, Tables};
use std::sync::{Arc, OnceLock};

/// What a cache shares with the forests that it made.
#[repr(align(128))]
pub(crate) struct SharedKinds {
    pub tables: Arc<Tables>,
    pub kinds: KindStore,
}

/// The part of a kind that forests read.
#[derive(Debug)]
pub(crate) struct Kind {
    /// The items that links put into the cell. All these lists are sorted.
    pub seed: Arc<[ItemId]>,
    pub items: Box<[ItemId]>,
    pub productions: Box<[ProductionId]>,
    /// The items by which a link can have the cell as its left side, and as its right.
    pub advanced: Arc<[ItemId]>,
    pub held: Arc<[ItemId]>,
    /// The narrowing at the left edge.
    pub before: Narrowing,
    /// The narrowing at the right edge.
    pub after: Narrowing,
}

impl Kind {
    #[inline]
    pub fn holds(&self, item: ItemId) -> bool {
        self.items.binary_search(&item).is_ok()
    }

    #[inline]
    pub fn productions_of(&self, tables: &Tables, rule: RuleId) -> &[ProductionId] {
        tables.rules[rule].productions.within(&self.productions)
    }
}

const FIRST_SEGMENT_BITS: u32 = 6;

/// Kinds that one cache appends while any number of forests read them. Segments double, so none ever moves.
#[derive(Debug, Default)]
pub(crate) struct KindStore {
    segments: [OnceLock<Box<[OnceLock<Kind>]>>; 27],
}

struct Slot {
    segment: usize,
    offset: usize,
}

impl KindStore {
    /// Once the size of the first segment is added to an index, its highest bit tells its segment.
    fn locate(id: KindId) -> Slot {
        let shifted = id.index() + (1 << FIRST_SEGMENT_BITS);
        let bits = shifted.ilog2();
        Slot {
            segment: (bits - FIRST_SEGMENT_BITS) as usize,
            offset: shifted - (1 << bits),
        }
    }

    pub fn put(&self, id: KindId, kind: Kind) {
        let Slot { segment, offset } = Self::locate(id);
        let len = 1_usize << (segment as u32 + FIRST_SEGMENT_BITS);
        let slots = self.segments[segment].get_or_init(|| (0..len).map(|_| OnceLock::new()).collect());
        debug_assert!(
            slots[offset].get().is_none(),
            "a kind never changes, since forests may be reading it"
        );
        slots[offset].get_or_init(|| kind);
    }

    #[inline]
    pub fn get(&self, id: KindId) -> &Kind {
        let Slot { segment, offset } = Self::locate(id);
        let kind = self.segments[segment].get().and_then(|slots| slots[offset].get());
        kind.expect("a kind is stored before any cell names it")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_segments_are_filled_in_order_with_no_gap() {
        let slots = (0..6).flat_map(|segment| (0..64 << segment).map(move |offset| [segment, offset]));
        for (index, wanted) in slots.enumerate() {
            let Slot { segment, offset } = KindStore::locate(KindId::new(index));
            assert_eq!([segment, offset], wanted);
        }
    }
}
