//! The backward pass in full: pending cells, taken by falling left position.

use super::chain::Rung;
use super::chart::{Cell, CellId, Link, Links, Position};
use super::{Engine, Frontier};
use crate::cache::{ItemSetId, KindId, LeftId, RightId, StateId};
use crate::forest::{EDGE_BYTES, VERTEX_BYTES};
use crate::ids::IdVec;
use crate::limits::Limit;
use std::collections::BinaryHeap;

/// A step that makes more cells than this is a sign of more than linear growth.
const ORDINARY_CELLS: usize = 8;

crate::ids! {
    struct PendingId;
    struct SeedNodeId;
}

/// The cells that end at the current position and are not closed yet.
#[derive(Default)]
pub(super) struct Agenda {
    origins: BinaryHeap<Position>,
    /// By distance from the current position. A stale entry names no pending cell with that origin.
    slots: Vec<PendingId>,
    pending: IdVec<PendingId, Pending>,
    seed_nodes: IdVec<SeedNodeId, (ItemSetId, Option<SeedNodeId>)>,
    seeds: Vec<ItemSetId>,
    live: Vec<CellId>,
    states: Vec<StateId>,
    end: Position,
}

#[derive(Clone, Copy)]
struct Pending {
    origin: Position,
    links: Links,
    /// The sides of its first link.
    sides: (LeftId, RightId),
    last_seed: ItemSetId,
    /// The seeds that came before, if they were others.
    earlier_seeds: Option<SeedNodeId>,
}

/// What the last link of a right cell came to. In a very ambiguous parse the next left cell is mostly of the same kind.
#[derive(Clone, Copy)]
struct Seeding {
    left_kind: KindId,
    sides: (LeftId, RightId),
    seed: ItemSetId,
    edge_bytes: usize,
}

impl Agenda {
    pub fn reset(&mut self, end: Position) {
        self.origins.clear();
        self.pending.clear();
        self.seed_nodes.clear();
        self.end = end;
    }

    pub fn widest(&self) -> usize {
        self.live.capacity()
    }

    /// The left position of the cell to be taken next.
    pub fn next_origin(&self) -> Option<Position> {
        self.origins.peek().copied()
    }

    /// Left positions are few and far apart in long deterministic input, and then a scan is the quicker way.
    const SCANNED: usize = 8;

    #[inline(always)]
    fn find(&self, origin: Position) -> Option<PendingId> {
        if self.pending.len() <= Self::SCANNED {
            return self.pending.enumerate().find(|(_, pending)| pending.origin == origin).map(|(id, _)| id);
        }
        let id = *self.slots.get((self.end.0 - origin.0) as usize)?;
        self.pending.get(id.0 as usize).filter(|pending| pending.origin == origin).map(|_| id)
    }

    fn add(&mut self, pending: Pending) {
        self.origins.push(pending.origin);
        let newest = self.pending.push(pending);
        if self.pending.len() > Self::SCANNED {
            let first = if self.pending.len() == Self::SCANNED + 1 { 0 } else { newest.0 };
            for id in (first..=newest.0).map(PendingId) {
                let distance = (self.end.0 - self.pending[id].origin.0) as usize;
                if distance >= self.slots.len() {
                    self.slots.resize(distance + 1, PendingId(0));
                }
                self.slots[distance] = id;
            }
        }
    }
}

impl Engine<'_> {
    /// Finishes a step that has made `made` cells, none of them live but perhaps the last, `cell`.
    pub(super) fn run_agenda(&mut self, cell: CellId, made: usize) -> Result<Option<Frontier>, Limit> {
        let before = self.chart.extent();
        let outcome = self.take_all(cell, made);
        if outcome.is_err() || self.agenda.live.is_empty() {
            self.chart.truncate_cells(before);
            self.discard(made);
            return outcome.map(|()| None);
        }
        self.work += made as u64;
        let state = self.cache.merge(&mut self.agenda.states);
        Ok(Some(Frontier { state, live: self.chart.push_live(&self.agenda.live) }))
    }

    fn take_all(&mut self, mut cell: CellId, mut made: usize) -> Result<(), Limit> {
        self.agenda.reset(self.position());
        self.agenda.live.clear();
        self.agenda.states.clear();
        self.memo.abandon_chain();
        self.spend(0)?;
        if self.chart.head(cell).0 == KindId::NONE {
            return Ok(());
        }
        let mut needed = self.chart.extent();
        loop {
            let (kind, origin) = self.chart.head(cell);
            let summary = self.cache.summary(kind);
            if summary.is_live() {
                self.agenda.live.push(cell);
                if self.agenda.states.last() != Some(&summary.state) {
                    self.agenda.states.push(summary.state);
                }
                needed = self.chart.extent();
                self.memo.end_chain(origin, kind);
            }
            let watching = made >= self.settings.chain_threshold;
            made += 1;
            if made > ORDINARY_CELLS {
                self.chart.index_bytes += summary.size as usize * VERTEX_BYTES;
            }
            if watching
                && let Some(top) = self.memo.jump(Rung { origin, kind }, self.position(), self.agenda.next_origin())
            {
                self.spend(1)?;
                cell = self.chart.push_cell(Cell { kind: top.kind, origin: top.origin, links: Links::chain(cell) });
                continue;
            }
            let (waiting, rival) = (self.agenda.origins.len(), self.agenda.next_origin());
            let met_others = summary.right != RightId::NONE && self.link_back(cell, origin, summary.right)?;
            let leads_to_one = self.agenda.origins.len() == waiting + 1 && self.agenda.next_origin() != rival;
            if watching && leads_to_one && !met_others {
                self.memo.extend_chain(origin, kind);
            } else {
                self.memo.end_chain(origin, kind);
            }
            let Some(next) = self.close_next() else { break };
            cell = self.chart.push_cell(next);
        }
        // Nothing can ever reach a cell that was made after the last live one.
        self.chart.truncate_cells(needed);
        Ok(())
    }

    /// Links `cell` with the live cells that end where it starts. Returns whether it added to a cell already pending.
    pub(super) fn link_back(&mut self, cell: CellId, origin: Position, right: RightId) -> Result<bool, Limit> {
        let live = self.chart.tokens[origin].live;
        let mut seeding = Seeding {
            left_kind: KindId::NONE,
            sides: (LeftId::default(), right),
            seed: ItemSetId::EMPTY,
            edge_bytes: 0,
        };
        if let Some(left) = live.single(origin) {
            self.spend(1)?;
            return Ok(self.link(Link { left, right: cell }, &mut seeding));
        }
        let list = self.chart.live_list(live);
        self.spend(list.len() as u64)?;
        let mut met_others = false;
        for at in list {
            met_others |= self.link(Link { left: self.chart.listed_cell(at), right: cell }, &mut seeding);
        }
        Ok(met_others)
    }

    #[inline(always)]
    fn link(&mut self, link: Link, seeding: &mut Seeding) -> bool {
        let (left_kind, origin) = self.chart.head(link.left);
        if left_kind != seeding.left_kind {
            let sides = (self.cache.summary(left_kind).left, seeding.sides.1);
            let seed = self.cache.seed(sides.0, sides.1);
            *seeding = Seeding { left_kind, sides, seed, edge_bytes: self.cache.set_len(seed) * EDGE_BYTES };
        }
        let Seeding { sides, seed, edge_bytes, .. } = *seeding;
        if seed == ItemSetId::EMPTY {
            return false;
        }
        let Some(id) = self.agenda.find(origin) else {
            self.agenda.add(Pending { origin, links: Links::one(link), sides, last_seed: seed, earlier_seeds: None });
            return false;
        };
        let pending = &mut self.agenda.pending[id];
        pending.links = self.chart.add_link(pending.links, link);
        self.chart.index_bytes += edge_bytes;
        if seed != pending.last_seed {
            pending.earlier_seeds = Some(self.agenda.seed_nodes.push((pending.last_seed, pending.earlier_seeds)));
            pending.last_seed = seed;
        }
        true
    }

    /// Closes the pending cell with the highest left position. It has all its links by now.
    pub(super) fn close_next(&mut self) -> Option<Cell> {
        let origin = self.agenda.origins.pop()?;
        let Pending { links, sides: (left, right), last_seed, earlier_seeds, .. } =
            self.agenda.pending[self.agenda.find(origin)?];
        let Some(earlier) = earlier_seeds else {
            return Some(Cell { kind: self.cache.join(left, right).kind, origin, links });
        };
        let Agenda { seeds, seed_nodes, .. } = &mut self.agenda;
        seeds.clear();
        seeds.push(last_seed);
        seeds.extend(std::iter::successors(Some(earlier), |&node| seed_nodes[node].1).map(|node| seed_nodes[node].0));
        seeds.sort_unstable();
        seeds.dedup();
        let seed = self.cache.union(seeds);
        Some(Cell { kind: self.cache.close(left, seed, right), origin, links })
    }
}
