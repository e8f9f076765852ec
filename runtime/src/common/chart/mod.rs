//! The table `T` of the paper, which is also the parse forest: cells and links.
//!
//! A *cell* is a span of tokens with its *kind*: the items and rules that derive that span. A *link* says that two
//! neighbouring cells make a wider one. For `E = E "+" E | "n";` on `n + n`:
//!
//! ```text
//! cell 0..3   holds [E "+" E], completes E    link: 0..1 and 1..3
//! cell 1..3   holds ["+" E]                   link: 1..2 and 2..3
//! cell 0..1, 1..2, 2..3                       one for each token, with no link
//! ```
//!
//! No node is stored. [`Derivations`] reads a cell as one rule or item, and finds its children from the kind and the
//! links.
//!
//! These hold throughout, and debug builds check them:
//!
//! - The two sides of a link are stored before its cell is. The left one starts where the cell does, and is live.
//! - At most one live cell has a given span. So a cell with several links stores only their right sides.
//! - The chart only grows, or goes back to a size that it has had. The one exception is the link at the top of a chain.

mod cycles;
mod derivations;
mod live;
mod preference;
mod spare;
mod vertex;

pub(crate) use cycles::{Copies, finishable_packed_nodes};
pub(crate) use derivations::{Decision, Decisions, Derivations, Splits};
pub(crate) use live::{Listed, Live, LiveList, LiveLists};
pub(crate) use spare::{MOST_SPARE_BYTES, SpareChart, lock};
pub(crate) use vertex::{CycleContext, Goal, GoalKind, PackedNode, PackedNodeId, Vertex};

use crate::common::cache::{KindId, Narrowing};
use crate::support::ids::{Id, IdVec};
use crate::support::limits::Limit;
use std::ops::Range;

crate::ids! {
    /// A place between tokens, or the token that starts there.
    pub(crate) struct Position;
}

/// The bit that tells the cell of a token from a wider one.
const TAG: u32 = 1 << 31;

/// The most entries that any vector of a chart may have, with room for those made between two checks.
pub(crate) const MOST_ENTRIES: usize = (TAG - (1 << 28)) as usize;

/// One `T_{k,m}`: the cell of a single token, or a wider one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellId(u32);

impl CellId {
    /// Stands for the cell that an empty span does not have.
    pub const EMPTY: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn token(position: Position) -> Self {
        Self(position.0 | TAG)
    }

    #[inline(always)]
    pub fn as_token(self) -> Option<Position> {
        (self.0 & TAG != 0).then_some(Position(self.0 & !TAG))
    }

    /// Its index among the wider cells.
    #[inline(always)]
    pub fn wide_index(self) -> usize {
        self.0 as usize
    }
}

/// One application of step 5 or 6, for all items at once: `left` is `k..j` and `right` is `j..m`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub left: CellId,
    pub right: CellId,
}

/// The links of a cell, packed into the space of one.
///
/// Most cells have one link, which is stored as it is. Otherwise the left side is a marker, and the right side says
/// more: after `SEVERAL` it is an index into [`Chart::links`](field@Chart::links), and after `CHAIN` the cell at the
/// bottom of the chain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Links(Link);

impl Links {
    const SEVERAL: CellId = CellId(TAG - 1);
    const CHAIN: CellId = CellId(TAG - 2);

    #[inline(always)]
    pub fn one(link: Link) -> Self {
        Self(link)
    }

    /// Stands for the cells of a right-recursive chain that were jumped over, up from `bottom`.
    pub fn chain(bottom: CellId) -> Self {
        Self(Link { left: Self::CHAIN, right: bottom })
    }

    pub fn chain_bottom(self) -> Option<CellId> {
        (self.0.left == Self::CHAIN).then_some(self.0.right)
    }

    #[inline(always)]
    pub fn single(self) -> Option<Link> {
        (self.0.left != Self::SEVERAL).then_some(self.0)
    }
}

/// What every cell has, be it that of a token or a wider one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellHeader {
    pub kind: KindId,
    /// Its left position. The right one is not stored, since whoever holds a cell knows where it ends.
    pub origin: Position,
}

/// A cell that spans more than one token.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub kind: KindId,
    pub origin: Position,
    pub links: Links,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TokenCell {
    /// Known once the token after it is.
    pub kind: KindId,
    /// The live cells that end where the token starts.
    pub live: Live,
}

/// Where a token lies, in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TokenSpan {
    pub start: u32,
    pub end: u32,
}

impl TokenSpan {
    #[inline(always)]
    pub fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub tokens: IdVec<Position, TokenCell>,
    pub spans: IdVec<Position, TokenSpan>,
    pub cells: Vec<Cell>,
    /// For each cell with several links: their number, then their right sides. The left sides are implied.
    links: Vec<u32>,
    pub live_lists: LiveLists,
    /// What work on the forest could take for the cells that compete with others, in bytes.
    pub junction_bytes: usize,
    /// The cells whose chains have been replayed, each with the link that marked its chain.
    replayed: Vec<(CellId, Links)>,
    /// The narrowing before the end of the input. Only an input with no tokens has no kind to tell.
    pub narrowing_at_end: Narrowing,
    /// The tokens that recovery made up, rising.
    pub inserted: Vec<Position>,
}

/// How far the cells of a chart went at some moment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ChartSize {
    cells: usize,
    links: usize,
    live_lists: usize,
    junction_bytes: usize,
    replayed: usize,
}

impl Chart {
    #[inline(always)]
    pub fn header(&self, cell: CellId) -> CellHeader {
        match cell.as_token() {
            Some(position) => CellHeader { kind: self.tokens[position].kind, origin: position },
            None => {
                let Cell { kind, origin, .. } = self.cells[cell.wide_index()];
                CellHeader { kind, origin }
            }
        }
    }

    #[inline(always)]
    pub fn push_cell(&mut self, cell: Cell) -> CellId {
        debug_assert!(
            self.is_made_of_earlier_cells(cell),
            "a link joins two stored cells, and starts where its cell does"
        );
        let id = CellId(self.cells.len() as u32);
        self.cells.push(cell);
        id
    }

    /// Whether the single link of `cell`, if it has just one, fits it. [`Chart::push_links`] checks the others.
    fn is_made_of_earlier_cells(&self, cell: Cell) -> bool {
        let Some(Link { left, right }) = cell.links.single() else { return true };
        let starts_within = self.header(right).origin > cell.origin;
        starts_within && (left == Links::CHAIN || self.header(left).origin == cell.origin)
    }

    #[inline]
    pub fn start(&self, vertex: Vertex) -> Position {
        if vertex.is_empty() {
            vertex.end
        } else {
            self.header(vertex.cell).origin
        }
    }

    /// A number for each cell, below [`Chart::cell_count`].
    #[inline(always)]
    pub fn number(&self, cell: CellId) -> usize {
        cell.as_token().map_or_else(|| self.tokens.len() + cell.wide_index(), Id::index)
    }

    pub fn cell_count(&self) -> usize {
        self.tokens.len() + self.cells.len()
    }

    /// Gives the top of a chain its real links, until the chart is cut back.
    pub fn relink(&mut self, top: CellId, links: Links) {
        let marked = std::mem::replace(&mut self.cells[top.wide_index()].links, links);
        debug_assert!(marked.chain_bottom().is_some(), "only the top of a chain changes its links");
        self.replayed.push((top, marked));
    }

    /// Stores the links of a cell that has several: its first, and the right sides of the `later` ones.
    pub fn push_links(&mut self, first: Link, later: &[CellId]) -> Result<Links, Limit> {
        debug_assert!(
            std::iter::once(&first.right)
                .chain(later)
                .map(|&right| self.header(right).origin)
                .is_sorted_by(|a, b| a > b),
            "links come by falling middle position, which is the order of trees read backwards"
        );
        // These links were gathered over many checks of the limits, so no check has made room for them.
        if self.links.len() + later.len() > MOST_ENTRIES {
            return Err(Limit::InputSize);
        }
        grow(&mut self.links, later.len() + 2)?;
        let start = self.links.len() as u32;
        self.links.extend([later.len() as u32 + 1, first.right.0]);
        self.links.extend(later.iter().map(|right| right.0));
        Ok(Links(Link { left: Links::SEVERAL, right: CellId(start + 1) }))
    }

    /// The links of `cell` whose right side is `wanted`, shortest left side first. A token has none.
    pub fn links(&self, cell: CellId, mut wanted: impl FnMut(CellId) -> bool) -> impl Iterator<Item = Link> {
        let links = self.stored_links(cell);
        let single = links.and_then(Links::single);
        let listed = self.listed(links);
        let rights = single
            .map(|link| link.right)
            .into_iter()
            .chain(listed.iter().rev().map(|&right| CellId(right)));
        rights.filter(move |&right| wanted(right)).map(move |right| {
            single.unwrap_or_else(|| Link {
                left: self.live_between(self.header(cell).origin, self.header(right).origin),
                right,
            })
        })
    }

    pub fn link_count(&self, links: Links) -> usize {
        if links.chain_bottom().is_some() {
            1
        } else {
            self.listed(Some(links)).len().max(1)
        }
    }

    #[inline(always)]
    fn stored_links(&self, cell: CellId) -> Option<Links> {
        cell.as_token().is_none().then(|| self.cells[cell.wide_index()].links)
    }

    /// The right cell of each of `links`, unless there is just one.
    #[inline(always)]
    fn listed(&self, links: Option<Links>) -> &[u32] {
        let first = links
            .filter(|links| links.single().is_none())
            .map(|links| links.0.right.wide_index());
        first.map_or(&[], |first| &self.links[first..][..self.links[first - 1] as usize])
    }

    /// The live cell with this span, which must exist.
    fn live_between(&self, origin: Position, end: Position) -> CellId {
        let live = self.tokens[end].live;
        live.single(end).unwrap_or_else(|| {
            let list = self.live_lists.get(live).cells;
            // A long list is mostly even, and a guess saves many misses in the processor's cache.
            let high = list[0].origin.0;
            let low = list[list.len() - 1].origin.0;
            let guess = list[(u64::from(high - origin.0) * (list.len() as u64 - 1) / u64::from(high - low)) as usize];
            if guess.origin == origin {
                return guess.cell;
            }
            let found = list[list.partition_point(|listed| listed.origin > origin)];
            debug_assert!(found.origin == origin, "the left side of every link is a live cell");
            found.cell
        })
    }

    #[inline(always)]
    pub fn size(&self) -> ChartSize {
        ChartSize {
            cells: self.cells.len(),
            links: self.links.len(),
            live_lists: self.live_lists.len(),
            junction_bytes: self.junction_bytes,
            replayed: self.replayed.len(),
        }
    }

    pub fn truncate_cells(&mut self, size: ChartSize) {
        debug_assert!(
            size.cells <= self.cells.len()
                && size.links <= self.links.len()
                && size.live_lists <= self.live_lists.len(),
            "a chart can only go back to a size that it has had"
        );
        for (cell, links) in self.replayed.drain(size.replayed..) {
            self.cells[cell.wide_index()].links = links;
        }
        self.cells.truncate(size.cells);
        self.links.truncate(size.links);
        self.live_lists.truncate(size.live_lists);
        self.junction_bytes = size.junction_bytes;
    }

    pub fn truncate_tokens(&mut self, end: Position) {
        self.tokens.truncate(end.index());
        self.spans.truncate(end.index());
        self.inserted.truncate(self.inserted.partition_point(|&token| token < end));
    }

    pub fn clear(&mut self) {
        self.truncate_tokens(Position(0));
        self.truncate_cells(ChartSize::default());
    }

    /// The bytes in use, spans apart.
    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&self.links[..]) + self.live_lists.bytes();
        size_of_val(self.tokens.as_slice()) + size_of_val(&self.cells[..]) + lists
    }

    pub fn reserved_bytes(&self) -> usize {
        self.tokens.capacity() * (size_of::<TokenCell>() + size_of::<TokenSpan>())
            + self.cells.capacity() * size_of::<Cell>()
            + self.links.capacity() * size_of::<u32>()
            + self.live_lists.reserved_bytes()
    }

    /// Gives back the room that a parse of this size does not need.
    pub fn shrink(&mut self) {
        shrink(&mut self.tokens);
        shrink(&mut self.spans);
        shrink(&mut self.cells);
        shrink(&mut self.links);
        self.live_lists.shrink();
    }

    pub fn most_entries(&self) -> usize {
        self.tokens.len().max(self.cells.len()).max(self.live_lists.entries())
    }

    /// Grows the large vectors ahead of need, where a refusal can still be reported.
    pub fn try_reserve(&mut self, entries: usize) -> Result<(), Limit> {
        grow(&mut self.tokens, entries)?;
        grow(&mut self.spans, entries)?;
        grow(&mut self.cells, entries)?;
        self.live_lists.try_reserve(entries)
    }
}

fn shrink<T>(vector: &mut Vec<T>) {
    vector.shrink_to(vector.len() + vector.len() / 4);
}

fn grow<T>(vector: &mut Vec<T>, entries: usize) -> Result<(), Limit> {
    if vector.len() < entries || vector.capacity() - vector.len() >= entries {
        return Ok(());
    }
    // Pages that are never touched cost nothing, but every move copies into fresh ones.
    let grown = vector
        .try_reserve(7 * vector.len())
        .or_else(|_| vector.try_reserve_exact(vector.len() / 4 + entries));
    grown.map_err(|_| Limit::Memory)
}
