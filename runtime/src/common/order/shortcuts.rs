//! What earlier comparisons found, so that a long common part is not walked again and again.

use crate::common::chart::Vertex;
use rustc_hash::FxHashMap;

/// A table starts anew at this size, so that its memory is bounded. To forget costs time, and never the result.
const MOST_ENTRIES: usize = 1 << 16;

/// A finding for some pairs of vertices.
pub(super) struct Shortcuts<V>(FxHashMap<(Vertex, Vertex), V>);

impl<V: Copy> Shortcuts<V> {
    #[inline]
    pub fn get(&self, first: Vertex, second: Vertex) -> Option<V> {
        self.0.get(&(first, second)).copied()
    }

    pub fn remember(&mut self, first: Vertex, second: Vertex, finding: V) {
        if self.0.len() == MOST_ENTRIES {
            self.0.clear();
        }
        self.0.insert((first, second), finding);
    }
}

impl<V> Default for Shortcuts<V> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}
