//! The hash table of the hot loop: from two indices to a third.

const FREE: u64 = u64::MAX;

#[inline(always)]
fn key(first: u32, second: u32) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}

/// Open addressing with linear probes, at most half full.
pub(super) struct PairMap<V> {
    slots: Vec<(u64, V)>,
    len: usize,
}

impl<V: Copy + Default> PairMap<V> {
    fn with_slots(count: usize) -> Self {
        Self { slots: vec![(FREE, V::default()); count], len: 0 }
    }

    /// Fibonacci hashing: the high bits of the product depend on all bits of the key.
    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 36) as usize & (self.slots.len() - 1)
    }

    #[inline(always)]
    pub fn get(&self, first: u32, second: u32) -> Option<V> {
        let key = key(first, second);
        let mut at = self.home(key);
        loop {
            let (found, value) = self.slots[at];
            if found == key {
                return Some(value);
            }
            if found == FREE {
                return None;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    /// Adds a pair that is not there yet.
    pub fn insert(&mut self, first: u32, second: u32, value: V) {
        debug_assert!(self.get(first, second).is_none(), "a step is learnt once");
        if self.len * 2 >= self.slots.len() {
            let old = std::mem::replace(self, Self::with_slots(2 * self.slots.len()));
            for (key, value) in old.slots.into_iter().filter(|&(key, _)| key != FREE) {
                self.place(key, value);
            }
        }
        self.place(key(first, second), value);
    }

    fn place(&mut self, key: u64, value: V) {
        let mut at = self.home(key);
        while self.slots[at].0 != FREE {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = (key, value);
        self.len += 1;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}

impl<V: Copy + Default> Default for PairMap<V> {
    fn default() -> Self {
        Self::with_slots(256)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pair_is_found_after_the_table_has_grown() {
        let mut map = PairMap::default();
        for first in 0..40 {
            for second in 0..40 {
                map.insert(first, second, first * 100 + second);
            }
        }
        for first in 0..40 {
            for second in 0..40 {
                assert_eq!(map.get(first, second), Some(first * 100 + second));
            }
            assert_eq!(map.get(first, 40), None);
        }
    }
}
