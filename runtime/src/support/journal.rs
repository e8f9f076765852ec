//! A map that keeps its entries in the order of their arrival, and can go back to an earlier size.
//!
//! It serves for all that is worked out once and then looked up. The engine rewinds often, and must then forget what it
//! has learnt about the cells that are gone, which costs no more than it cost to insert them.

use crate::support::numbering::{Digest, Numbering};
use std::borrow::Borrow;
use std::hash::Hash;

/// A map whose entries never change, and whose latest ones can be dropped at the cost of making them.
pub(crate) struct Journal<K, V> {
    entries: Vec<(K, V)>,
    numbering: Numbering,
}

impl<K: Eq + Hash, V> Journal<K, V> {
    #[inline]
    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let is_wanted = |index: usize| self.entries[index].0.borrow() == key;
        let index = self.numbering.find(Digest::of(key), is_wanted)?;
        Some(&self.entries[index].1)
    }

    /// The value of `key`, which `make` gives if there is none yet.
    #[inline]
    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &V {
        let digest = Digest::of(&key);
        let known = self.numbering.find(digest, |index| self.entries[index].0 == key);
        let index = known.unwrap_or(self.entries.len());
        if known.is_none() {
            self.entries.push((key, make()));
            self.numbering.push(digest);
        }
        &self.entries[index].1
    }

    /// Returns whether `key` is new. If not, its value stays.
    pub fn insert(&mut self, key: K, value: V) -> bool {
        let len = self.len();
        self.get_or_insert_with(key, || value);
        self.len() > len
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.entries.iter().map(|(key, value)| (key, value))
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.entries.truncate(len);
        self.numbering.truncate(len);
    }

    /// The memory held, apart from what the entries own.
    pub fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<(K, V)>() + self.numbering.bytes()
    }
}

impl<K, V> Default for Journal<K, V> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            numbering: Numbering::default(),
        }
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
