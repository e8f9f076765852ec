//! Dropping the live cells that the ordered tree cannot use, as a regex engine keeps one live item for each state.
//!
//! A *live item* is a live cell with one item that it advances. Above it stand the live items that wait for that item, and
//! so on up to the entry: its stacks. A live item *beats* another of the same item if, for each stack of the other, it
//! has one with the same items whose finished part comes first in the order. Whatever follows, a tree that goes through
//! the other is then not the least. Every doubt counts as "does not beat", which costs time and never the result.

use super::Engine;
use crate::common::chart::{CellId, Derivations, Goal, Live, Position, Vertex};
use crate::common::order::{Allowance, Order};
use crate::support::limits::Limit;
use crate::tables::ItemId;
use rustc_hash::FxHashMap;

/// How many times longer than a short chain a list must be before pruning is tried afresh.
const PATIENCE: usize = 6;
/// How many live cells to each side are tried as the winner.
const NEIGHBOURS: usize = 8;
/// How many live items one attempt may look at, and how far up their stacks. The second bounds the recursion.
const MOST_VISITS: u32 = 20_000;
const DEEPEST: u32 = 48;
/// The verdicts start anew at this size. Old ones are seldom asked for again.
const MOST_VERDICTS: usize = 1 << 14;

#[derive(Default)]
pub(super) struct Pruner {
    pub order: Order,
    /// Whether an item is better begun at the first position than at the second.
    verdicts: FxHashMap<(ItemId, Position, Position), bool>,
    visits_left: u32,
    /// How many cells the last attempt left, if it dropped any.
    fruitful: Option<usize>,
}

impl Pruner {
    pub fn truncate(&mut self, decisions: usize) {
        self.order.truncate(decisions);
        self.verdicts = FxHashMap::default();
    }
}

/// A live cell, and where it ends.
#[derive(Clone, Copy)]
struct Ended(CellId, Position);

impl Engine<'_> {
    fn pruner(&mut self) -> &mut Pruner {
        self.pruner.get_or_insert_default()
    }

    /// Drops the cells of `live`, which must be the last list, whose live items are all beaten.
    pub(super) fn prune(&mut self, live: Live) -> Result<Live, Limit> {
        // Most short lists end by themselves. Where pruning has just helped, it will help again.
        let cells = self.chart.live_lists.get(live).0;
        let end = self.position();
        if cells.len()
            <= self
                .pruner
                .as_ref()
                .and_then(|pruner| pruner.fruitful)
                .unwrap_or(self.settings.chain_threshold.saturating_mul(PATIENCE))
        {
            return Ok(live);
        }
        let mut cells = cells.to_vec();
        if self.pruner().verdicts.len() > MOST_VERDICTS {
            self.pruner().verdicts.clear();
        }
        let count = cells.len();
        'cells: for at in (0..count).rev() {
            let near = at.saturating_sub(NEIGHBOURS)..cells.len().min(at + NEIGHBOURS + 1);
            let loser = Ended(cells[at].cell, end);
            self.pruner().visits_left = MOST_VISITS;
            for &item in self.cache.advanced(cells[at].kind).1.clone().iter() {
                let rivals = near.clone().filter(|&other| other != at).map(|other| Ended(cells[other].cell, end));
                if !self.one_beats(item, rivals, loser, 0)? {
                    continue 'cells;
                }
            }
            cells.remove(at);
        }
        self.pruner().fruitful = (cells.len() < count).then_some(cells.len());
        if cells.len() == count {
            return Ok(live);
        }
        self.chart.live_lists.truncate(self.chart.live_lists.len() - 1);
        Ok(self.chart.live_lists.push(&cells, |kind| self.cache.summary(kind).left))
    }

    fn one_beats(
        &mut self,
        item: ItemId,
        rivals: impl Iterator<Item = Ended>,
        loser: Ended,
        depth: u32,
    ) -> Result<bool, Limit> {
        for rival in rivals {
            let Some(left) = self.pruner().visits_left.checked_sub(1) else { break };
            self.pruner().visits_left = left;
            let (kind, _) = self.chart.head(rival.0);
            if self.cache.advanced(kind).1.binary_search(&item).is_ok() && self.beats(item, rival, loser, depth)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn beats(&mut self, item: ItemId, winner: Ended, loser: Ended, depth: u32) -> Result<bool, Limit> {
        self.spend(1)?;
        let [first, second] = [winner, loser].map(|Ended(cell, _)| self.chart.head(cell).1);
        if first == second {
            return self.head_precedes(item, winner, loser);
        }
        if let Some(&known) = self.pruner().verdicts.get(&(item, first, second)) {
            return Ok(known);
        }
        let verdict = depth < DEEPEST && self.has_better_stacks(item, winner.0, loser.0, depth + 1)?;
        self.pruner().verdicts.insert((item, first, second), verdict);
        Ok(verdict)
    }

    /// Two live items from one position have the same stacks, so their own heads decide.
    fn head_precedes(&mut self, item: ItemId, winner: Ended, loser: Ended) -> Result<bool, Limit> {
        let head = Goal::symbol(self.tables.items[item].head);
        let [first, second] = [winner, loser].map(|Ended(cell, end)| Vertex::new(cell, head, end));
        self.replay_chains(&[first, second])?;
        let forest = Derivations::new(&self.cache.store, &self.chart, None);
        let order = &mut self.pruner.get_or_insert_default().order;
        let allowance = Allowance { limits: &self.settings.limits, work: self.work, bytes: self.chart.bytes() };
        let precedes = order.precedes(&forest, [first, second], self.tables.continued_by(item).is_some(), allowance);
        let work = std::mem::take(&mut order.work);
        self.spend(work)?;
        precedes
    }

    /// Whether each live item that waits for `item` where `loser` starts is beaten by one where `winner` starts.
    fn has_better_stacks(&mut self, item: ItemId, winner: CellId, loser: CellId, depth: u32) -> Result<bool, Limit> {
        let [(winner_kind, first), (loser_kind, second)] = [winner, loser].map(|cell| self.chart.head(cell));
        let kernels = [winner_kind, loser_kind].map(|kind| self.cache.advanced(kind).0);
        let Some(tails) = self.cache.leading_to(kernels[1], item) else { return Ok(false) };
        // At the start only the entry waits, and it has no live item.
        if second == Position(0) || !self.cache.have_same_empties(kernels) {
            return Ok(false);
        }
        let most = self.pruner().visits_left as usize;
        let [rivals, waiting] = [first, second].map(|at| {
            let cells = self.chart.live_lists.cells(self.chart.tokens[at].live, at).map(|cell| Ended(cell, at));
            cells.take(most + 1).collect::<Vec<_>>()
        });
        let Some(left) = self.pruner().visits_left.checked_sub(waiting.len() as u32) else { return Ok(false) };
        self.pruner().visits_left = left;
        for above in waiting {
            for &longer in self.cache.advanced(self.chart.head(above.0).0).1.clone().iter() {
                let waits = tails.binary_search(&self.tables.items[longer].tail).is_ok();
                if waits && !self.one_beats(longer, rivals.iter().copied(), above, depth)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
