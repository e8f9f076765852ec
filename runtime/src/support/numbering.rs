//! A hash table over a list that lies elsewhere: it finds the index of a value by that value's hash.
//!
//! It knows neither the values nor their type. So a program has its code once, however many kinds of value it looks up,
//! where each `HashMap<K, V>` brings its own code to grow. And no value is stored a second time as a key.

use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

const FREE: u32 = u32::MAX;
const FEWEST_SLOTS: usize = 16;

/// The part of a value's hash that a [`Numbering`] keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Digest(u32);

impl Digest {
    #[inline(always)]
    pub fn of(value: &(impl Hash + ?Sized)) -> Self {
        Self::of_hash(FxBuildHasher.hash_one(value))
    }

    #[inline(always)]
    pub fn of_hash(hash: u64) -> Self {
        Self(hash as u32)
    }
}

/// Open addressing with linear probes, at most half full. The indices are always placed in rising order, so no probe
/// for an earlier one passes over a later one, and the latest can simply be cleared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbering {
    digests: Vec<Digest>,
    slots: Vec<u32>,
}

impl Numbering {
    /// The index with this digest for which `is_wanted` holds.
    #[inline(always)]
    pub fn find(&self, digest: Digest, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let mask = self.slots.len().wrapping_sub(1);
        let mut slot = digest.0 as usize & mask;
        loop {
            let index = *self.slots.get(slot)? as usize;
            // A free slot is no index of the list, and so ends the search.
            if *self.digests.get(index)? == digest && is_wanted(index) {
                return Some(index);
            }
            slot = (slot + 1) & mask;
        }
    }

    /// Learns that the list has one more value at its end.
    pub fn push(&mut self, digest: Digest) {
        if 2 * self.digests.len() >= self.slots.len() {
            self.grow();
        }
        self.place(digest, self.digests.len());
        self.digests.push(digest);
    }

    /// Learns that the list has only its first `len` values left.
    pub fn truncate(&mut self, len: usize) {
        while self.digests.len() > len
            && let Some(digest) = self.digests.pop()
        {
            let slot = self.slot_with(digest, self.digests.len() as u32);
            self.slots[slot] = FREE;
        }
    }

    pub fn bytes(&self) -> usize {
        self.digests.capacity() * size_of::<Digest>() + size_of_val(&self.slots[..])
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![FREE; (2 * self.slots.len()).max(FEWEST_SLOTS)];
        for index in 0..self.digests.len() {
            self.place(self.digests[index], index);
        }
    }

    #[inline(always)]
    fn place(&mut self, digest: Digest, index: usize) {
        let slot = self.slot_with(digest, FREE);
        self.slots[slot] = index as u32;
    }

    /// The first slot on the probe for `digest` that holds `content`. There must be one.
    #[inline(always)]
    fn slot_with(&self, digest: Digest, content: u32) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = digest.0 as usize & mask;
        while self.slots[slot] != content {
            slot = (slot + 1) & mask;
        }
        slot
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_just_the_values_that_are_left_though_their_digests_collide() {
        let digest = |value: usize| Digest((value % 7 * 61) as u32);
        let mut numbering = Numbering::default();
        let mut count = 0;
        for len in [0, 100, 37, 300, 299, 0, 5] {
            numbering.truncate(len);
            for value in count..len {
                numbering.push(digest(value));
            }
            count = len;
            for value in 0..310 {
                let found = numbering.find(digest(value), |index| index == value);
                assert_eq!(found, (value < len).then_some(value));
            }
        }
    }
}
