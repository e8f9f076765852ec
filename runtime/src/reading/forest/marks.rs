//! Side tables by cell.

use crate::common::chart::{CellId, Chart, Goal, Vertex};
use rustc_hash::{FxHashMap, FxHashSet};

/// A part of the chart with fewer than one in so many tokens keeps its values in a hash table.
const SPARSE: usize = 64;

/// A value for each cell under some roots. Zeroed pages that are never touched cost nothing.
pub(super) struct ByCell<V> {
    dense: Vec<V>,
    sparse: FxHashMap<CellId, V>,
}

pub(super) fn is_large_part(chart: &Chart, roots: &[Vertex]) -> bool {
    let tokens: usize = roots.iter().map(|&root| (root.end.0 - chart.start(root).0) as usize).sum();
    tokens.saturating_mul(SPARSE) >= chart.tokens.len()
}

impl<V: Copy + Default> ByCell<V> {
    pub fn new(chart: &Chart, roots: &[Vertex]) -> Self {
        let len = if is_large_part(chart, roots) {
            chart.cell_count()
        } else {
            0
        };
        Self {
            dense: vec![V::default(); len],
            sparse: FxHashMap::default(),
        }
    }

    #[inline(always)]
    pub fn get(&self, chart: &Chart, cell: CellId) -> V {
        self.dense
            .get(chart.number(cell))
            .or_else(|| self.sparse.get(&cell))
            .copied()
            .unwrap_or_default()
    }

    #[inline(always)]
    pub fn get_mut(&mut self, chart: &Chart, cell: CellId) -> &mut V {
        match self.dense.get_mut(chart.number(cell)) {
            Some(value) => value,
            None => self.sparse.entry(cell).or_default(),
        }
    }
}

/// A set of goals in cells. Few cells have more than two.
pub(super) struct Marks {
    first: ByCell<[u32; 2]>,
    others: FxHashSet<(CellId, Goal)>,
}

impl Marks {
    pub fn new(chart: &Chart, roots: &[Vertex]) -> Self {
        Self {
            first: ByCell::new(chart, roots),
            others: FxHashSet::default(),
        }
    }

    /// Returns whether `goal` is new in `cell`.
    #[inline(always)]
    pub fn insert(&mut self, chart: &Chart, cell: CellId, goal: Goal) -> bool {
        for slot in self.first.get_mut(chart, cell) {
            if *slot == 0 || *slot == goal.number() {
                return std::mem::replace(slot, goal.number()) == 0;
            }
        }
        self.others.insert((cell, goal))
    }
}
