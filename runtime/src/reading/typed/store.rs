//! Where the nodes of typed trees live.
//!
//! Values from actions or from the user's lexer may have to be dropped, which takes an arena for each type. Where a
//! grammar has none, all types share one region. That is quicker, both to run and to compile.

use bumpalo::Bump;
use std::cell::{Cell, OnceCell};
use std::panic::AssertUnwindSafe;

pub use typed_arena::Arena;

/// A larger region goes back to the allocator instead of waiting for the next.
const MOST_SPARE_BYTES: usize = 64 << 20;

thread_local! {
    /// The memory of this thread's last region. Fresh pages cost as much as building the nodes in them.
    static SPARE: Cell<Option<Bump>> = const { Cell::new(None) };
}

/// A tree takes the spare region only if that has no more than this for each of its steps, which is a few times what
/// they need. Else a small tree that is kept would hold all the memory of a large one.
const MOST_BYTES_A_STEP: usize = 256;
/// So much is never a waste.
const SMALL_BYTES: usize = 2048;

/// Memory for values that need no drop. It has none until it is used.
#[derive(Default)]
pub struct Region(AssertUnwindSafe<OnceCell<Bump>>);

impl Region {
    /// Gets ready for a tree of so many `steps`.
    #[inline]
    pub fn expect(&self, steps: usize) {
        if self.0.get().is_some() {
            return;
        }
        let most = steps.saturating_mul(MOST_BYTES_A_STEP).max(SMALL_BYTES);
        match take_spare() {
            Some(spare) if spare.allocated_bytes() <= most => _ = self.0.set(spare),
            Some(spare) => keep_spare(spare),
            None => {}
        }
    }

    #[inline]
    fn bump(&self) -> &Bump {
        self.0.get_or_init(Bump::new)
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        if let Some(mut bump) = self.0.0.take() {
            bump.reset();
            keep_spare(bump);
        }
    }
}

/// Of `bump` and the spare there is, the larger stays.
#[inline]
fn keep_spare(bump: Bump) {
    let bytes = bump.allocated_bytes();
    if bytes <= MOST_SPARE_BYTES {
        _ = SPARE.try_with(|spare| {
            if let Some(larger) = spare.replace(Some(bump)).filter(|other| other.allocated_bytes() > bytes) {
                spare.set(Some(larger));
            }
        });
    }
}

#[inline]
pub(crate) fn take_spare() -> Option<Bump> {
    SPARE.try_with(Cell::take).ok().flatten()
}

#[expect(clippy::mut_from_ref, reason = "each value is a new one")]
pub trait Store<V> {
    fn one(&self, value: V) -> &mut V;

    /// Takes the values out of `values`, which must all be there.
    fn many(&self, values: &mut [Option<V>]) -> &[V];
}

impl<V> Store<V> for Region {
    #[inline]
    fn one(&self, value: V) -> &mut V {
        self.bump().alloc(value)
    }

    #[inline]
    fn many(&self, values: &mut [Option<V>]) -> &[V] {
        self.bump()
            .alloc_slice_fill_with(values.len(), |at| values[at].take().expect("each is taken once"))
    }
}

impl<V> Store<V> for Arena<V> {
    #[inline]
    fn one(&self, value: V) -> &mut V {
        self.alloc(value)
    }

    #[inline]
    fn many(&self, values: &mut [Option<V>]) -> &[V] {
        self.alloc_extend(values.iter_mut().map(|value| value.take().expect("each is taken once")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(steps: usize) -> Region {
        let region = Region::default();
        region.expect(steps);
        for _ in 0..steps {
            region.one([0_u64; 4]);
        }
        region
    }

    #[test]
    fn only_a_large_tree_takes_over_the_memory_of_a_large_one() {
        drop(filled(100_000));
        let small = filled(10);
        assert!(small.bump().allocated_bytes() <= 10 * MOST_BYTES_A_STEP);
        drop(small);
        let large = Region::default();
        large.expect(100_000);
        assert!(large.bump().allocated_bytes() > 1_000_000);
    }
}
