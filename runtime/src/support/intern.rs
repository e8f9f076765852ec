//! Gives equal values one index.

use crate::support::ids::{Id, IdVec};
use crate::support::numbering::{Digest, Numbering};
use std::hash::Hash;
use std::ops::Index;

/// Distinct values, numbered in the order in which they first came.
#[derive(Clone, Debug)]
pub struct Interner<I, T> {
    values: IdVec<I, T>,
    numbering: Numbering,
}

impl<I: Id, T: Eq + Hash> Interner<I, T> {
    pub fn intern(&mut self, value: T) -> I {
        let digest = Digest::of(&value);
        if let Some(known) = self.numbering.find(digest, |index| self.values[I::new(index)] == value) {
            return I::new(known);
        }
        self.numbering.push(digest);
        self.values.push(value)
    }

    pub fn values(&self) -> &IdVec<I, T> {
        &self.values
    }

    pub fn into_values(self) -> IdVec<I, T> {
        self.values
    }

    /// The memory held, apart from what the values own.
    pub fn bytes(&self) -> usize {
        self.values.capacity() * size_of::<T>() + self.numbering.bytes()
    }
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Self {
            values: IdVec::default(),
            numbering: Numbering::default(),
        }
    }
}

impl<I: Id, T> Index<I> for Interner<I, T> {
    type Output = T;
    #[inline]
    fn index(&self, id: I) -> &T {
        &self.values[id]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    crate::ids! {
        struct WordId;
    }

    #[test]
    fn values_are_numbered_as_they_first_come() {
        let mut words: Interner<WordId, &str> = Interner::default();
        assert_eq!(["b", "a", "b"].map(|word| words.intern(word)), [0, 1, 0].map(WordId));
        assert_eq!(words[WordId(1)], "a");
        assert_eq!(*words.into_values(), ["b", "a"]);
    }
}
