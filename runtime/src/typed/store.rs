//! Where the nodes of typed trees live.
//!
//! Values from actions or from the user's lexer may have to be dropped, which takes an arena for each type. Where a
//! grammar has none, all types share one region. That is quicker, both to run and to compile.

use std::panic::AssertUnwindSafe;

pub use typed_arena::Arena;

/// Memory for values that need no drop.
#[derive(Default)]
pub struct Region(AssertUnwindSafe<bumpalo::Bump>);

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
