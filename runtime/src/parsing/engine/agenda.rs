//! The cells that end at the current position and are not closed yet: a priority queue by left position, the highest
//! first.
//!
//! It is also a map from a left position to its cell, since a second link must find the cell that the first has made.
//! A plain heap and hash table would do, but this is the inner loop of ambiguous parses. Cells mostly arrive in the
//! order in which they leave, so those go into a plain queue, and only the others into a heap. The map is an array by
//! distance, which is filled only when a step has grown large.

use crate::common::cache::{ItemSetId, LeftId, RightId};
use crate::common::chart::{CellId, Link, Position};
use crate::support::ids::{Id, IdVec};
use crate::support::limits::Limit;
use std::collections::BinaryHeap;

/// Left positions are few and far apart in long deterministic input, and then a scan is the quicker way to find one.
const SCANNED: usize = 8;

/// Lists are used again from step to step, and dropped after this many links, so that they cannot pile up.
const LINKS_BETWEEN_DROPS: usize = 1 << 22;

crate::ids! {
    pub(super) struct PendingId;
    struct LaterId;
}

/// What the cache knows of the two cells of a link.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub left: LeftId,
    pub right: RightId,
}

/// A cell that has at least one link, and may get more.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub origin: Position,
    pub first_link: Link,
    /// The sides of that link.
    pub sides: Sides,
    /// The items that its latest link puts into it.
    pub last_seed: ItemSetId,
    later: Option<LaterId>,
}

/// What a cell gets after its first link.
#[derive(Default)]
pub(super) struct Later {
    /// The right side of each further link.
    pub rights: Vec<CellId>,
    /// The seeds before the last, if they were others.
    pub seeds: Vec<ItemSetId>,
}

/// A cell that has all its links.
pub(super) struct Taken<'a> {
    pub pending: Pending,
    pub later: Option<&'a mut Later>,
}

#[derive(Default)]
pub(super) struct Agenda {
    end: Position,
    pending: IdVec<PendingId, Pending>,
    /// The first `later_in_use` belong to pending cells.
    later: IdVec<LaterId, Later>,
    later_in_use: usize,
    links_since_drop: usize,
    /// The cells that lay left of all others when they came, as most do. They need no sorting.
    in_order: Vec<(Position, PendingId)>,
    taken_in_order: usize,
    out_of_order: BinaryHeap<(Position, PendingId)>,
    /// The first `slotted` cells, by distance from `end`. A stale entry names no cell with that origin.
    slots: Vec<PendingId>,
    slotted: usize,
}

impl Agenda {
    #[inline]
    pub fn reset(&mut self, end: Position) {
        self.pending.clear();
        self.in_order.clear();
        self.out_of_order.clear();
        self.end = end;
        self.taken_in_order = 0;
        self.slotted = 0;
        self.later_in_use = 0;
        if self.links_since_drop > LINKS_BETWEEN_DROPS {
            self.later.clear();
            self.links_since_drop = 0;
        }
    }

    /// How many cells have come since the reset.
    #[inline]
    pub fn arrivals(&self) -> usize {
        self.pending.len()
    }

    /// The left position of the cell to be taken next.
    #[inline]
    pub fn next_origin(&self) -> Option<Position> {
        self.in_order
            .get(self.taken_in_order)
            .max(self.out_of_order.peek())
            .map(|&(origin, _)| origin)
    }

    #[inline(always)]
    pub fn take(&mut self) -> Option<Taken<'_>> {
        let in_order = self.in_order.get(self.taken_in_order).copied();
        let (_, id) = if self.out_of_order.peek().copied() > in_order {
            self.out_of_order.pop()?
        } else {
            self.taken_in_order += usize::from(in_order.is_some());
            in_order?
        };
        let pending = self.pending[id];
        let later = pending.later.map(|later| &mut self.later[later]);
        self.links_since_drop += later.as_ref().map_or(0, |later| later.rights.len());
        Some(Taken { pending, later })
    }

    #[inline(always)]
    fn is_leftmost(&self, origin: Position) -> bool {
        self.in_order.last().is_none_or(|&(leftmost, _)| origin < leftmost)
    }

    #[inline(always)]
    pub fn find(&mut self, origin: Position) -> Option<PendingId> {
        self.in_slot(origin).or_else(|| {
            if self.is_leftmost(origin) {
                None
            } else {
                self.find_unslotted(origin)
            }
        })
    }

    #[inline(always)]
    fn in_slot(&self, origin: Position) -> Option<PendingId> {
        let id = *self.slots.get(self.end.index() - origin.index())?;
        self.pending
            .get(id.index())
            .filter(|pending| pending.origin == origin)
            .map(|_| id)
    }

    #[inline(never)]
    fn find_unslotted(&mut self, origin: Position) -> Option<PendingId> {
        if self.pending.len() <= SCANNED {
            return self
                .pending
                .enumerate()
                .find(|(_, pending)| pending.origin == origin)
                .map(|(id, _)| id);
        }
        for id in (self.slotted..self.pending.len()).map(PendingId::new) {
            let distance = self.end.index() - self.pending[id].origin.index();
            if distance >= self.slots.len() {
                self.slots.resize(distance + 1, PendingId(0));
            }
            self.slots[distance] = id;
        }
        self.slotted = self.pending.len();
        self.in_slot(origin)
    }

    /// Adds a cell that is not there yet.
    #[inline(always)]
    pub fn add(&mut self, origin: Position, first_link: Link, sides: Sides, seed: ItemSetId) {
        let id = self.pending.push(Pending {
            origin,
            first_link,
            sides,
            last_seed: seed,
            later: None,
        });
        if self.is_leftmost(origin) {
            self.in_order.push((origin, id));
        } else {
            self.out_of_order.push((origin, id));
        }
    }

    /// Gives a cell one more link.
    #[inline(always)]
    pub fn extend(&mut self, id: PendingId, right: CellId, seed: ItemSetId) -> Result<(), Limit> {
        let later = self.pending[id].later.unwrap_or_else(|| self.start_later(id));
        let pending = &mut self.pending[id];
        let later = &mut self.later[later];
        later.rights.try_reserve(1).map_err(|_| Limit::Memory)?;
        later.rights.push(right);
        if seed != pending.last_seed {
            // Room for this one, and for the last, which joins them when the cell is closed.
            later.seeds.try_reserve(2).map_err(|_| Limit::Memory)?;
            later.seeds.push(std::mem::replace(&mut pending.last_seed, seed));
        }
        Ok(())
    }

    #[inline(never)]
    fn start_later(&mut self, id: PendingId) -> LaterId {
        let later = LaterId::new(self.later_in_use);
        self.later_in_use += 1;
        if later == self.later.next_id() {
            self.later.push(Later::default());
        }
        self.later[later].rights.clear();
        self.later[later].seeds.clear();
        *self.pending[id].later.insert(later)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_leave_by_falling_origin_with_all_their_links() {
        let mut agenda = Agenda::default();
        let sides = Sides { left: LeftId(0), right: RightId(0) };
        // The short step finds its cells by a scan, and the long one by slots. The last meets the stale slots of that.
        for len in [5, 40, 13] {
            agenda.reset(Position(100));
            for origin in (0..2 * len).map(|step| Position(step * 7 % len)) {
                let right = CellId::token(origin);
                match agenda.find(origin) {
                    Some(id) => agenda.extend(id, right, ItemSetId(1)).unwrap(),
                    None => agenda.add(origin, Link { left: right, right }, sides, ItemSetId(1)),
                }
            }
            for origin in (0..len).rev().map(Position) {
                let Taken { pending, later } = agenda.take().unwrap();
                assert_eq!(pending.origin, origin);
                assert_eq!(later.unwrap().rights, [CellId::token(origin)]);
            }
            assert!(agenda.take().is_none());
        }
    }
}
