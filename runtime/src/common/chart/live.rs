//! The live cells that end at each position: those that later cells may link with.

use super::{CellId, Position, TAG, grow, shrink};
use crate::common::cache::{KindId, LeftId};
use crate::support::limits::Limit;

/// A longer list is grouped by left side. A shorter one is quicker to try cell by cell.
const LONGEST_UNGROUPED: usize = 16;

/// A live cell in a list. Its kind and left position are repeated here, so that a pass over the list reads no cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Listed {
    pub cell: CellId,
    pub kind: KindId,
    pub origin: Position,
}

/// The live cells that end at one position: one cell, or a place in [`LiveLists`].
///
/// A number below `TAG` is a wide cell. `TAG` itself is the cell of the token before. `TAG + n` is the n-th list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Live(u32);

impl Live {
    /// The empty list, at position 0.
    pub const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn token() -> Self {
        Self(TAG)
    }

    #[inline(always)]
    pub fn one(cell: CellId) -> Self {
        if cell.as_token().is_some() {
            Self::token()
        } else {
            Self(cell.0)
        }
    }

    /// The only live cell that ends at `end`, if there is just one.
    #[inline(always)]
    pub fn single(self, end: Position) -> Option<CellId> {
        match self.0 {
            ..TAG => Some(CellId(self.0)),
            TAG => Some(CellId::token(Position(end.0 - 1))),
            _ => None,
        }
    }
}

/// Neighbours in a list that have the same left side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KindRun {
    pub left: LeftId,
    pub start: u32,
    pub end: u32,
    /// How many runs from this one on have its left side.
    pub in_group: u32,
}

/// The live cells that end at one position, if there are several.
#[derive(Clone, Copy, Default)]
pub(crate) struct LiveList<'c> {
    /// By falling left position.
    pub cells: &'c [Listed],
    /// There are none unless the list is long enough to be grouped.
    pub runs: &'c [KindRun],
}

/// Where a list ends in each vector. It starts where the one before ends.
#[derive(Clone, Copy, Debug, Default)]
struct ListEnds {
    cells: u32,
    runs: u32,
}

/// The lists of the positions that have several live cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct LiveLists {
    ends: Vec<ListEnds>,
    cells: Vec<Listed>,
    runs: Vec<KindRun>,
}

impl LiveLists {
    /// Stores `cells`, which come by falling left position.
    #[inline]
    pub fn push(&mut self, cells: &[Listed], left_of: impl Fn(KindId) -> LeftId) -> Live {
        debug_assert!(!cells.is_empty(), "a token that leaves no live cell is refused");
        debug_assert!(cells.is_sorted_by(|a, b| a.origin > b.origin), "a span has at most one cell");
        if let [only] = cells {
            return Live::one(only.cell);
        }
        self.cells.extend_from_slice(cells);
        if cells.len() > LONGEST_UNGROUPED {
            self.group(cells, left_of);
        }
        self.ends.push(ListEnds {
            cells: self.cells.len() as u32,
            runs: self.runs.len() as u32,
        });
        Live(TAG + self.ends.len() as u32)
    }

    #[inline(never)]
    fn group(&mut self, cells: &[Listed], left_of: impl Fn(KindId) -> LeftId) {
        let first = self.runs.len();
        let mut start = 0;
        for run in cells.chunk_by(|a, b| a.kind == b.kind) {
            let end = start + run.len() as u32;
            self.runs.push(KindRun {
                left: left_of(run[0].kind),
                start,
                end,
                in_group: 0,
            });
            start = end;
        }
        self.runs[first..].sort_unstable_by_key(|run| (run.left, run.start));
        for group in self.runs[first..].chunk_by_mut(|a, b| a.left == b.left) {
            for (run, count) in group.iter_mut().rev().zip(1..) {
                run.in_group = count;
            }
        }
    }

    /// The list of `live`. It is empty for a single cell, which is in no list.
    #[inline(always)]
    pub fn get(&self, live: Live) -> LiveList<'_> {
        let index = live.0.wrapping_sub(TAG + 1) as usize;
        let Some(end) = self.ends.get(index) else { return LiveList::default() };
        let start = self.ends.get(index.wrapping_sub(1)).copied().unwrap_or_default();
        LiveList {
            cells: &self.cells[start.cells as usize..end.cells as usize],
            runs: &self.runs[start.runs as usize..end.runs as usize],
        }
    }

    /// The cells of `live`, which end at `end`.
    pub fn cells(&self, live: Live, end: Position) -> impl Iterator<Item = CellId> {
        live.single(end)
            .into_iter()
            .chain(self.get(live).cells.iter().map(|listed| listed.cell))
    }

    /// Whether `live` is the list that was stored last.
    pub fn is_last(&self, live: Live) -> bool {
        live.0 == TAG + self.ends.len() as u32
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        let end = self.ends.last().copied().unwrap_or_default();
        self.cells.truncate(end.cells as usize);
        self.runs.truncate(end.runs as usize);
    }

    pub(super) fn entries(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.ends[..]) + size_of_val(&self.cells[..]) + size_of_val(&self.runs[..])
    }

    pub(super) fn reserved_bytes(&self) -> usize {
        self.ends.capacity() * size_of::<ListEnds>()
            + self.cells.capacity() * size_of::<Listed>()
            + self.runs.capacity() * size_of::<KindRun>()
    }

    pub(super) fn shrink(&mut self) {
        shrink(&mut self.ends);
        shrink(&mut self.cells);
        shrink(&mut self.runs);
    }

    pub(super) fn try_reserve(&mut self, entries: usize) -> Result<(), Limit> {
        grow(&mut self.ends, entries)?;
        grow(&mut self.cells, entries)?;
        grow(&mut self.runs, entries)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(kinds: impl DoubleEndedIterator<Item = u32>) -> Vec<Listed> {
        let cell = |(kind, at)| Listed {
            cell: CellId(at),
            kind: KindId(kind),
            origin: Position(at),
        };
        let mut cells: Vec<Listed> = kinds.rev().zip(0..).map(cell).collect();
        cells.reverse();
        cells
    }

    #[test]
    fn one_cell_needs_no_list_and_a_truncated_list_is_gone() {
        let mut lists = LiveLists::default();
        let [one, two, three] = [1, 2, 3].map(|len| lists.push(&cells(0..len), |_| LeftId(0)));
        assert_eq!(one.single(Position(9)), Some(CellId(0)));
        assert_eq!([one, two, three].map(|live| lists.cells(live, Position(9)).count()), [1, 2, 3]);
        lists.truncate(1);
        assert_eq!([two, three, Live::NONE].map(|live| lists.get(live).cells.len()), [2, 0, 0]);
    }

    #[test]
    fn a_long_list_is_grouped_by_left_side() {
        let mut lists = LiveLists::default();
        let live = lists.push(&cells((0..20).map(|at| at / 5)), |kind| LeftId(kind.0 % 2));
        let runs: Vec<_> = lists
            .get(live)
            .runs
            .iter()
            .map(|run| (run.left.0, run.start..run.end, run.in_group))
            .collect();
        assert_eq!(runs, [(0, 0..5, 2), (0, 10..15, 1), (1, 5..10, 2), (1, 15..20, 1)]);
    }
}
