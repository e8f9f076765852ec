//! The pruner, which drops the live cells that the ordered tree cannot use. It makes lists of lists linear.
//!
//! Take `F = B*; B = "s"+;` on `sss…`. A `B` may start at any `s`, so each position has a live cell for every position
//! before it, and the parse is at best quadratic. But only the ordered tree is wanted. Consider two rivals at position
//! 3:
//!
//! ```text
//! (B s)    then a B that began at 1
//! (B s s)  then a B that began at 2
//! ```
//!
//! Both can go on with exactly the same texts. What waits for them is `B*` over 0..1 and over 0..2, and of those two
//! the second is the lesser, because repetition is greedy. So whatever follows, the second rival makes the lesser tree,
//! and the cell from 1 can go. A regex engine does the same when it keeps only the best way to reach each NFA state.
//! (The `B` that began at 0 is no rival, since no list stands above it yet. And the pruner only starts work on long
//! lists.)
//!
//! Items are suffixes of productions, as `docs/algorithm.md` explains. A cell *advances* the item `[X β]` if it
//! completes its *head* `X`, and after it `β` *waits* for what comes next. A *live item* is a live cell together with
//! one item that it advances. The live items that wait for that item stand above it, and so on up to the entry. Each
//! such path upwards is one of its *stacks*. The items on a stack say what may still come, and its cells are the part
//! of the tree that is finished. One live item *beats* another of the same item if, for each stack of the other, it has
//! one with the same items whose finished part comes first in the order:
//!
//! - If they start at different positions, each live item that waits for the loser must be beaten by one that waits for
//!   the winner, which recurses. Their own cells do not matter. The finished parts above them end at different places,
//!   so those differ, and decide before these cells are read. So the verdict is remembered for the two starts.
//! - The recursion ends at two cells that start at one position and end at two. Those have the same stacks, so
//!   [`Order`] compares the cells themselves.
//!
//! A cell is dropped when all its live items are beaten by cells that stay. The invariant is that the ordered tree of
//! every possible rest of the input is still in the chart. Every doubt, and every bound that is reached, counts as
//! "does not beat". That costs time, and never the result.

use super::Engine;
use crate::common::chart::{CellId, Derivations, Goal, Listed, Live, Position, Vertex};
use crate::common::order::{Allowance, Order};
use crate::support::journal::Journal;
use crate::support::limits::Limit;
use crate::tables::ItemId;

/// Pruning is first tried on a list of more live cells than this many times `Settings::chain_threshold`. The two are
/// tied so that tests can switch both on, or off, with one number.
const PATIENCE: usize = 6;
/// How many live cells to each side are tried as the winner.
const NEIGHBOURS: usize = 8;
/// How many live cells may be looked at to drop one.
const MOST_VISITS: u32 = 20_000;
/// So many of those looks take about as long as one step of the engine.
const VISITS_PER_STEP: u32 = 2;
/// How far up the stacks a comparison goes. This bounds the recursion.
const DEEPEST: u32 = 48;
/// The pruner may do this many times the other work of the engine. So where it does not help, the parse stays cubic.
/// Where it does, the lists grow while it rests, and with them the work that lets it go on.
const MOST_SHARE: u64 = 8;
/// The verdicts start anew at this size. Old ones are seldom asked for again.
const MOST_VERDICTS: usize = 1 << 14;

#[derive(Default)]
pub(super) struct Pruner {
    pub order: Order,
    verdicts: Journal<Rivalry, bool>,
    /// How many more live cells may be looked at for the cell in hand.
    visits_left: u32,
    /// How many cells the last attempt left, if it dropped any.
    left_by_last_pruning: Option<usize>,
    work: u64,
}

/// Whether `item` is better begun at one position than at another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Rivalry {
    item: ItemId,
    winner_start: Position,
    loser_start: Position,
}

impl Pruner {
    /// Returns false, and takes none, if there are not so many left.
    fn take_visits(&mut self, count: u32) -> bool {
        let Some(left) = self.visits_left.checked_sub(count) else { return false };
        self.visits_left = left;
        true
    }

    /// Forgets what it knew of the part of the chart that a rewind has cut off.
    pub fn truncate(&mut self, decisions: usize) {
        self.order.truncate(decisions);
        self.verdicts = Journal::default();
    }
}

/// A live cell, with the position at which it ends.
#[derive(Clone, Copy)]
struct LiveCell {
    cell: CellId,
    end: Position,
}

impl Engine<'_> {
    fn pruner(&mut self) -> &mut Pruner {
        self.pruner.get_or_insert_default()
    }

    /// Drops the cells of `live` whose live items are all beaten, and returns the list that is left.
    pub(super) fn prune(&mut self, live: Live) -> Result<Live, Limit> {
        debug_assert!(self.settings.ordered, "pruning loses trees, so only an ordered parse may do it");
        // Most short lists end by themselves. Where pruning has just helped, it will help again.
        let left_by_last_pruning = self.pruner.as_ref().and_then(|pruner| pruner.left_by_last_pruning);
        let tolerated = left_by_last_pruning.unwrap_or(self.settings.chain_threshold.saturating_mul(PATIENCE));
        let cells = self.chart.live_lists.get(live).cells;
        if cells.len() <= tolerated {
            return Ok(live);
        }
        debug_assert!(
            self.chart.live_lists.is_last(live),
            "no link may have used a cell that is dropped"
        );
        let mut cells = cells.to_vec();
        if self.pruner().verdicts.len() > MOST_VERDICTS {
            self.pruner().verdicts = Journal::default();
        }
        let count = cells.len();
        // A cell goes at once, so that it cannot be the reason to drop another.
        for at in (0..count).rev() {
            let before = self.work;
            let own = self.pruner().work;
            if own / MOST_SHARE > before.saturating_sub(own + self.work_of_descent) || self.is_out_of_patience() {
                break;
            } else if self.is_beaten(&cells, at)? {
                cells.remove(at);
            }
            let visits = MOST_VISITS - self.pruner().visits_left;
            self.spend(u64::from(visits / VISITS_PER_STEP))?;
            self.pruner().work += self.work - before;
        }
        debug_assert!(!cells.is_empty(), "each cell that is dropped leaves one that beats it");
        if cells.len() == count {
            self.pruner().left_by_last_pruning = None;
            return Ok(live);
        }
        self.pruner().left_by_last_pruning = Some(cells.len());
        self.chart.live_lists.truncate(self.chart.live_lists.len() - 1);
        Ok(self.chart.live_lists.push(&cells, |kind| self.cache.summary(kind).left))
    }

    /// Whether each live item of `cells[at]` is beaten by one of a neighbour.
    fn is_beaten(&mut self, cells: &[Listed], at: usize) -> Result<bool, Limit> {
        let end = self.position();
        let near = at.saturating_sub(NEIGHBOURS)..cells.len().min(at + NEIGHBOURS + 1);
        let rivals = near
            .filter(|&other| other != at)
            .map(|other| LiveCell { cell: cells[other].cell, end });
        let loser = LiveCell { cell: cells[at].cell, end };
        self.pruner().visits_left = MOST_VISITS;
        for &item in self.cache.advanced(cells[at].kind).clone().iter() {
            if !self.one_beats(item, rivals.clone(), loser, 0)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether one of `rivals` also advances `item`, and beats `loser` in it.
    fn one_beats(
        &mut self,
        item: ItemId,
        rivals: impl Iterator<Item = LiveCell>,
        loser: LiveCell,
        depth: u32,
    ) -> Result<bool, Limit> {
        for rival in rivals {
            if !self.pruner().take_visits(1) {
                break;
            }
            if self.advances(rival, item) && self.beats(item, rival, loser, depth)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    fn advances(&self, live: LiveCell, item: ItemId) -> bool {
        self.cache
            .advanced(self.chart.header(live.cell).kind)
            .binary_search(&item)
            .is_ok()
    }

    fn beats(&mut self, item: ItemId, winner: LiveCell, loser: LiveCell, depth: u32) -> Result<bool, Limit> {
        debug_assert!(
            self.advances(winner, item) && self.advances(loser, item),
            "rivals must have the same future"
        );
        self.spend(1)?;
        let winner_start = self.chart.header(winner.cell).origin;
        let loser_start = self.chart.header(loser.cell).origin;
        if winner_start == loser_start {
            return self.head_precedes(item, winner, loser);
        }
        let rivalry = Rivalry { item, winner_start, loser_start };
        if let Some(&known) = self.pruner().verdicts.get(&rivalry) {
            return Ok(known);
        }
        let verdict = depth < DEEPEST && self.has_better_stacks(item, winner.cell, loser.cell, depth + 1)?;
        self.pruner().verdicts.insert(rivalry, verdict);
        Ok(verdict)
    }

    /// Two live items from one position have the same stacks, so their own heads decide.
    fn head_precedes(&mut self, item: ItemId, winner: LiveCell, loser: LiveCell) -> Result<bool, Limit> {
        let head = Goal::symbol(self.tables.items[item].head);
        let heads = [
            Vertex::new(winner.cell, head, winner.end),
            Vertex::new(loser.cell, head, loser.end),
        ];
        // The order reads the trees under the heads, so the cells that Leo's memo jumped over must be there.
        self.replay_chains(&heads)?;
        let forest = Derivations::new(&self.cache.store, &self.chart, None);
        let order = &mut self.pruner.get_or_insert_default().order;
        // One comparison may have to decide most of the chart. So it is left only as much work as the parse has taken.
        let allowance = Allowance {
            limits: &self.settings.limits,
            work: self.work,
            most_work: self.work,
            bytes: self.chart.bytes(),
        };
        // If the head is a list that `item` is about to extend, to be the shorter says nothing yet.
        let may_grow = self.tables.continued_by(item).is_some();
        let precedes = order.precedes(&forest, heads, may_grow, allowance);
        let work = std::mem::take(&mut order.work);
        self.spend(work)?;
        if precedes == Err(Limit::Work) {
            Ok(false)
        } else {
            precedes
        }
    }

    /// Whether each live item that waits for `item` where `loser` starts is beaten by one where `winner` starts.
    fn has_better_stacks(&mut self, item: ItemId, winner: CellId, loser: CellId, depth: u32) -> Result<bool, Limit> {
        let winner = self.chart.header(winner);
        let loser = self.chart.header(loser);
        let winner_kernel = self.cache.kernel_before(winner.kind);
        let loser_kernel = self.cache.kernel_before(loser.kind);
        // There are none if a rule on the way has a `#[prefer]`, which could still take the winner's tree away.
        let Some(leading_items) = self.cache.leading_to(loser_kernel, item) else {
            return Ok(false);
        };
        // At the start only the entry waits, and it is no live item. And where conditions leave other things at
        // one of the two places, the same item need not predict the same there.
        if loser.origin == Position(0) || !self.cache.have_same_narrowing([winner_kernel, loser_kernel]) {
            return Ok(false);
        }
        let rivals = self.live_cells_at(winner.origin);
        let waiting = self.live_cells_at(loser.origin);
        if !self.pruner().take_visits(waiting.len() as u32) {
            return Ok(false);
        }
        for parent in waiting {
            for &parent_item in self.cache.advanced(self.chart.header(parent.cell).kind).clone().iter() {
                let waits = leading_items.binary_search(&self.tables.items[parent_item].tail).is_ok();
                if waits && !self.one_beats(parent_item, rivals.iter().copied(), parent, depth)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The live cells that end at `end`. Of too long a list it gives just enough to use up the visits that are left.
    fn live_cells_at(&mut self, end: Position) -> Vec<LiveCell> {
        let most = self.pruner().visits_left as usize + 1;
        let cells = self.chart.live_lists.cells(self.chart.tokens[end].live, end);
        cells.take(most).map(|cell| LiveCell { cell, end }).collect()
    }
}
