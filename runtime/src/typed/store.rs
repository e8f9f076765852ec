//! Where the nodes of typed trees live.
//!
//! Values from actions or from the user's lexer may have to be dropped, which takes an arena for each type. Where a
//! grammar has none, all types share one region. That is quicker, both to run and to compile.

use bumpalo::Bump;
use std::cell::Cell;
use std::panic::AssertUnwindSafe;

pub use typed_arena::Arena;

/// A larger region goes back to the allocator instead of waiting for the next.
const MOST_SPARE_BYTES: usize = 64 << 20;

thread_local! {
    /// The memory of this thread's last region. Fresh pages cost as much as building the nodes in them.
    static SPARE: Cell<Option<Bump>> = const { Cell::new(None) };
}

/// Memory for values that need no drop.
pub struct Region(AssertUnwindSafe<Bump>);

impl Default for Region {
    fn default() -> Self {
        Self(AssertUnwindSafe(take_spare().unwrap_or_default()))
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        let mut bump = std::mem::take(&mut self.0.0);
        bump.reset();
        _ = SPARE.try_with(|spare| spare.set(Some(bump).filter(|bump| bump.allocated_bytes() <= MOST_SPARE_BYTES)));
    }
}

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
        self.0.alloc(value)
    }

    #[inline]
    fn many(&self, values: &mut [Option<V>]) -> &[V] {
        self.0.alloc_slice_fill_with(values.len(), |at| values[at].take().expect("each is taken once"))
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
