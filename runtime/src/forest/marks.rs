//! A set of vertices, for a walk that enters most cells once.

use crate::chart::{CellId, Chart, Goal, Vertex};
use rustc_hash::{FxHashMap, FxHashSet};

/// A part of the chart with fewer than one in so many tokens keeps its marks in a hash table.
const SPARSE: usize = 64;
const FLAG: u32 = 1 << 31;

/// For each cell, the first goal that was marked in it and a flag. The other goals are kept apart.
pub(super) struct Marks {
    dense: Vec<u32>,
    sparse: FxHashMap<CellId, u32>,
    others: FxHashSet<(CellId, Goal)>,
}

impl Marks {
    /// For the cells under `roots`.
    pub fn new(chart: &Chart, roots: &[Vertex]) -> Self {
        let tokens: usize = roots.iter().map(|&root| (root.end.0 - chart.start(root).0) as usize).sum();
        let len = if tokens * SPARSE >= chart.tokens.len() { chart.cell_count() } else { 0 };
        Self { dense: vec![0; len], sparse: FxHashMap::default(), others: FxHashSet::default() }
    }

    #[inline(always)]
    fn slot(&mut self, chart: &Chart, cell: CellId) -> &mut u32 {
        match self.dense.get_mut(chart.number(cell)) {
            Some(slot) => slot,
            None => self.sparse.entry(cell).or_default(),
        }
    }

    /// Returns whether `goal` is new in `cell`.
    #[inline(always)]
    pub fn insert(&mut self, chart: &Chart, cell: CellId, goal: Goal) -> bool {
        let slot = self.slot(chart, cell);
        if *slot & !FLAG == 0 {
            *slot |= goal.number();
            return true;
        }
        *slot & !FLAG != goal.number() && self.others.insert((cell, goal))
    }

    pub fn flag(&mut self, chart: &Chart, cell: CellId) {
        *self.slot(chart, cell) |= FLAG;
    }

    #[inline(always)]
    pub fn is_flagged(&self, chart: &Chart, cell: CellId) -> bool {
        self.dense.get(chart.number(cell)).or_else(|| self.sparse.get(&cell)).is_some_and(|slot| slot & FLAG != 0)
    }

    /// Keeps only what [`Marks::is_flagged`] needs.
    pub fn keep_flags(&mut self) {
        self.others = FxHashSet::default();
    }
}
