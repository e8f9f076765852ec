//! A map that can go back to an earlier size.
//!
//! The engine rewinds often, and must then forget what it has learnt about the cells that are gone. To keep the keys in
//! the order of their arrival makes that cost no more than it cost to insert them.

use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

/// A map whose entries never change, and whose latest ones can be dropped at the cost of making them.
pub(crate) struct Journal<K, V> {
    map: FxHashMap<K, V>,
    keys: Vec<K>,
}

impl<K: Copy + Eq + Hash, V> Journal<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        self.map.get(key)
    }

    /// Returns whether `key` is new. If not, its value stays.
    pub fn insert(&mut self, key: K, value: V) -> bool {
        let Entry::Vacant(free) = self.map.entry(key) else { return false };
        free.insert(value);
        self.keys.push(key);
        true
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.map.iter()
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn truncate(&mut self, len: usize) {
        for key in self.keys.drain(len.min(self.keys.len())..) {
            self.map.remove(&key);
        }
    }

    pub fn bytes(&self) -> usize {
        self.map.capacity() * (size_of::<(K, V)>() + 1) + size_of_val(&self.keys[..])
    }
}

impl<K, V> Default for Journal<K, V> {
    fn default() -> Self {
        Self { map: FxHashMap::default(), keys: Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_forgets_the_latest_keys_and_never_changes_a_value() {
        let mut journal = Journal::default();
        assert!(journal.insert('a', 1) && journal.insert('b', 2));
        assert!(!journal.insert('a', 3));
        journal.truncate(5);
        assert_eq!(journal.len(), 2);
        journal.truncate(1);
        assert_eq!([journal.get(&'a'), journal.get(&'b')], [Some(&1), None]);
        assert!(journal.insert('b', 4));
    }
}
