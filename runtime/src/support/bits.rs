//! Sets of indices, one bit each.

use crate::support::ids::{Id, IdRange, IdVec};
use std::marker::PhantomData;

/// A set of indices below a bound that is fixed when it is made.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BitSet<I> {
    pub(crate) words: Vec<u64>,
    members: PhantomData<fn(I)>,
}

impl<I: Id> BitSet<I> {
    pub fn new(bound: usize) -> Self {
        Self::from_words(vec![0; bound.div_ceil(64)])
    }

    pub(crate) fn from_words(words: Vec<u64>) -> Self {
        Self { words, members: PhantomData }
    }

    pub fn of(bound: usize, members: impl IntoIterator<Item = I>) -> Self {
        let mut set = Self::new(bound);
        set.extend(members);
        set
    }

    /// The indices of the values that pass `test`.
    #[inline]
    pub fn marking<T>(values: &IdVec<I, T>, test: impl Fn(&T) -> bool) -> Self {
        let word = |chunk: &[T]| chunk.iter().rev().fold(0, |word, value| word << 1 | u64::from(test(value)));
        Self::from_words(values.chunks(64).map(word).collect())
    }

    #[inline]
    pub fn contains(&self, id: I) -> bool {
        self.words[id.index() / 64] >> (id.index() % 64) & 1 != 0
    }

    /// Like [`contains`](Self::contains), for an `id` that may lie beyond the bound.
    pub fn has(&self, id: I) -> bool {
        id.index() / 64 < self.words.len() && self.contains(id)
    }

    /// Returns whether `id` is new.
    #[inline]
    pub fn insert(&mut self, id: I) -> bool {
        let word = &mut self.words[id.index() / 64];
        let bit = 1 << (id.index() % 64);
        let new = *word & bit == 0;
        *word |= bit;
        new
    }

    #[inline]
    pub fn remove(&mut self, id: I) {
        self.words[id.index() / 64] &= !(1 << (id.index() % 64));
    }

    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    pub fn union_with(&mut self, other: &Self) {
        // An indexed loop, because macros run this unoptimised.
        let mine = &mut self.words[..];
        let theirs = &other.words[..];
        let mut at = 0;
        while at < theirs.len() {
            mine[at] |= theirs[at];
            at += 1;
        }
    }

    /// The members for which `keep`, on a word of each set, sets their bit.
    fn combined(&self, other: &Self, keep: impl Fn(u64, u64) -> u64) -> Self {
        let mut result = self.clone();
        let theirs = &other.words[..];
        let mut at = 0;
        let mine = &mut result.words[..];
        while at < theirs.len() {
            mine[at] = keep(mine[at], theirs[at]);
            at += 1;
        }
        result
    }

    pub fn and(&self, other: &Self) -> Self {
        self.combined(other, |mine, theirs| mine & theirs)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.combined(other, |mine, theirs| mine & !theirs)
    }

    /// Like [`union_with`](Self::union_with), and returns whether any member is new.
    pub fn grow(&mut self, other: &Self) -> bool {
        let mine = &mut self.words[..];
        let theirs = &other.words[..];
        let mut at = 0;
        let mut new = 0;
        while at < theirs.len() {
            new |= theirs[at] & !mine[at];
            mine[at] |= theirs[at];
            at += 1;
        }
        new != 0
    }

    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).any(|(a, b)| a & b != 0)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    /// The members, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = I> {
        self.words.iter().enumerate().flat_map(|(at, &word)| ones(at, word))
    }

    /// Sorts `ids` and drops repeats, with this set, which must be empty and is left so, as working space.
    pub fn sort_distinct(&mut self, ids: &mut Vec<I>) {
        // Sorting one index costs about as much as passing four empty words.
        if ids.len() * 4 < self.words.len() {
            ids.sort_unstable();
            ids.dedup();
            return;
        }
        let words = &mut self.words[..];
        for id in ids.iter() {
            words[id.index() / 64] |= 1 << (id.index() % 64);
        }
        ids.clear();
        for (at, word) in words.iter_mut().enumerate() {
            if *word != 0 {
                ids.extend(ones::<I>(at, std::mem::take(word)));
            }
        }
    }

    /// Keeps the `values` whose `key` is a member. It takes no branch on that, since none could be predicted.
    #[inline]
    pub fn keep_where<T: Copy>(&self, values: &mut Vec<T>, key: impl Fn(T) -> I) {
        let all = &mut values[..];
        let mut kept = 0;
        for at in 0..all.len() {
            all[kept] = all[at];
            kept += usize::from(self.contains(key(all[at])));
        }
        values.truncate(kept);
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Calls `visit` on the members that lie in `range`.
    #[inline(always)]
    pub fn for_each_in(&self, range: IdRange<I>, mut visit: impl FnMut(I)) {
        let start = range.start.index();
        let end = range.end.index();
        for at in start / 64..end.div_ceil(64) {
            let mut word = self.words[at];
            if at == start / 64 {
                word &= !0 << (start % 64);
            }
            if at == end / 64 {
                word &= !(!0 << (end % 64));
            }
            for id in ones(at, word) {
                visit(id);
            }
        }
    }
}

impl<I: Id> Extend<I> for BitSet<I> {
    fn extend<T: IntoIterator<Item = I>>(&mut self, members: T) {
        for id in members {
            self.insert(id);
        }
    }
}

#[inline]
fn ones<I: Id>(at: usize, mut word: u64) -> impl Iterator<Item = I> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(I::new(at * 64 + bit))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    crate::ids! {
        struct ItemId;
    }

    #[test]
    fn both_ways_to_sort_drop_repeats_and_leave_the_set_empty() {
        // Few indices under a large bound are sorted, and many under a small one go through the bits.
        for bound in [130, 10_000] {
            let mut set = BitSet::new(bound);
            let mut ids = [129, 3, 64, 3, 0].map(ItemId).to_vec();
            set.sort_distinct(&mut ids);
            assert_eq!(ids, [0, 3, 64, 129].map(ItemId));
            assert!(set.is_empty());
        }
    }

    #[test]
    fn growing_tells_whether_a_member_is_new() {
        let mut set = BitSet::of(100, [ItemId(1), ItemId(70)]);
        assert!(!set.grow(&BitSet::of(100, [ItemId(70)])));
        assert!(set.grow(&BitSet::of(100, [ItemId(70), ItemId(99)])));
        assert_eq!(Vec::from_iter(set.iter()), [1, 70, 99].map(ItemId));
    }

    #[test]
    fn a_range_is_cut_at_both_ends_across_words() {
        let members = [0, 1, 63, 64, 65, 127, 128, 191];
        let set = BitSet::of(192, members.map(ItemId));
        for start in 0..=192 {
            for end in start..=192 {
                let mut seen = Vec::new();
                set.for_each_in(IdRange { start: ItemId(start), end: ItemId(end) }, |id| seen.push(id.0));
                let expected: Vec<u32> = members.into_iter().filter(|id| (start..end).contains(id)).collect();
                assert_eq!(seen, expected);
            }
        }
    }
}
