//! The backward pass in full, for a step in which a cell has several links, or leads to several cells.
//!
//! All cells of a step end at the same position, so each is known by where it starts. With `E = E "+" E | "n";` at the
//! end of `n + n + n`, the cell 0..5 gets one link from the cell 3..5 and one from 1..5. Its kind depends on both, so
//! it must wait on the `agenda` until both are done.
//!
//! A link always makes a cell that starts further left. So if cells are taken by falling left position, each has all
//! its links when its turn comes, and is closed just once.

use super::agenda::{Agenda, Pending, Sides, Taken};
use super::chain::LeoItem;
use super::memory::{JUNCTION_BYTES, crowded_bytes};
use super::{Engine, Frontier};
use crate::common::cache::{ItemSetId, KindId, RightId, StateId};
use crate::common::chart::CellHeader;
use crate::common::chart::{Cell, CellId, Link, Links, Listed, LiveList, Position};
use crate::support::limits::Limit;

/// A step that makes more cells than this is a sign of more than linear growth.
const ORDINARY_CELLS: usize = 8;

/// The live cells that a step has made so far, and the states that they lead to.
#[derive(Default)]
pub(super) struct Survivors {
    cells: Vec<Listed>,
    states: Vec<StateId>,
}

impl Survivors {
    /// At least as many as any step has left.
    pub fn most(&self) -> usize {
        self.cells.capacity()
    }
}

impl Engine<'_> {
    /// Finishes a step that has made `made` cells, none of them live but perhaps the last, `cell`.
    pub(super) fn run_agenda(&mut self, cell: CellId, made: usize) -> Result<Option<Frontier>, Limit> {
        let before = self.chart.size();
        let outcome = self.take_all(cell, made);
        if outcome.is_err() || self.survivors.cells.is_empty() {
            self.chart.truncate_cells(before);
            self.discard(made);
            return outcome.map(|()| None);
        }
        self.work += made as u64;
        // Readings that run side by side can share a part for each live cell that they have.
        self.chart.junction_bytes += (self.survivors.cells.len().min(ORDINARY_CELLS) - 1) * JUNCTION_BYTES;
        let state = self.cache.merge(&mut self.survivors.states);
        let live = self
            .chart
            .live_lists
            .push(&self.survivors.cells, |kind| self.cache.summary(kind).left);
        Ok(Some(Frontier { state, live }))
    }

    /// Takes `cell`, and then each pending cell, until none is left.
    ///
    /// Cells come by falling origin, so each has all its links when it is closed, and no origin comes twice. `needed`
    /// is the chart as of the last live cell. From the threshold on, the memo watches for a chain: cells that each lead
    /// to just one other, which nothing else reaches. A chain that it knows is jumped.
    fn take_all(&mut self, mut cell: CellId, mut made: usize) -> Result<(), Limit> {
        self.agenda.reset(self.position());
        self.survivors.cells.clear();
        self.survivors.states.clear();
        self.memo.abandon_chain();
        self.spend(0)?;
        if self.chart.header(cell).kind == KindId::NONE {
            return Ok(());
        }
        let mut needed = self.chart.size();
        let mut jumped = false;
        let mut has_rival_links = false;
        loop {
            let CellHeader { kind, origin } = self.chart.header(cell);
            let summary = self.cache.summary(kind);
            if summary.is_live() {
                self.survivors.cells.push(Listed { cell, kind, origin });
                if self.survivors.states.last() != Some(&summary.state) {
                    self.survivors.states.push(summary.state);
                }
                needed = self.chart.size();
                self.memo.end_chain(origin, kind);
                if jumped {
                    self.memo.keep_jump_at(self.position());
                }
            }
            let watching = made >= self.settings.chain_threshold;
            made += 1;
            if made > ORDINARY_CELLS || has_rival_links {
                self.chart.junction_bytes += crowded_bytes(summary);
            }
            if watching && let Some(top) = self.memo.jump(LeoItem { origin, kind }, self.agenda.next_origin()) {
                self.spend(1)?;
                jumped = true;
                cell = self.chart.push_cell(Cell {
                    kind: top.kind,
                    origin: top.origin,
                    links: Links::chain(cell),
                });
                continue;
            }
            let arrivals = self.agenda.arrivals();
            let rival = self.agenda.next_origin();
            let met_others = summary.right != RightId::NONE && self.link_back(cell, origin, summary.right)?;
            let leads_to_one = self.agenda.arrivals() == arrivals + 1 && self.agenda.next_origin() != rival;
            if watching && leads_to_one && !met_others {
                self.memo.extend_chain(origin, kind);
            } else {
                self.memo.end_chain(origin, kind);
            }
            let Some(next) = self.close_next()? else { break };
            debug_assert!(next.origin < origin, "cells are closed by falling left position");
            has_rival_links = next.links.single().is_none();
            cell = self.chart.push_cell(next);
        }
        // Nothing can ever reach a cell that was made after the last live one.
        self.chart.truncate_cells(needed);
        Ok(())
    }

    /// Links `cell` with the live cells that end where it starts. Returns whether it added to a cell already pending.
    ///
    /// A short list of live cells is tried kind by kind. A long one has `runs`, grouped by their left side, and then
    /// each cell is in exactly one run.
    pub(super) fn link_back(&mut self, cell: CellId, origin: Position, right: RightId) -> Result<bool, Limit> {
        let live = self.chart.tokens[origin].live;
        let single = live.single(origin).map(|left| {
            let CellHeader { kind, origin } = self.chart.header(left);
            Listed { cell: left, kind, origin }
        });
        let LiveList { cells: listed, mut runs } = self.chart.live_lists.get(live);
        let cache = &mut *self.cache;
        let agenda = &mut self.agenda;
        let mut tried = 0;
        let mut met_others = false;
        if runs.is_empty() {
            let lefts = if single.is_some() { single.as_slice() } else { listed };
            for run in lefts.chunk_by(|a, b| a.kind == b.kind) {
                let left = cache.summary(run[0].kind).left;
                met_others |= link_all(agenda, run, cell, Sides { left, right }, cache.seed(left, right))?;
            }
            tried = lefts.len();
        }
        // A group that waits for nothing that the cell holds is passed in one step, as Earley's completer would.
        while let Some(first) = runs.first() {
            let seed = cache.seed(first.left, right);
            let (group, later_runs) = runs.split_at(first.in_group as usize);
            runs = later_runs;
            if seed == ItemSetId::EMPTY {
                tried += 1;
                continue;
            }
            for run in group {
                let lefts = &listed[run.start as usize..run.end as usize];
                met_others |= link_all(agenda, lefts, cell, Sides { left: first.left, right }, seed)?;
                tried += lefts.len();
            }
        }
        self.spend(tried as u64)?;
        Ok(met_others)
    }

    /// Closes the pending cell with the highest left position. It has all its links by now.
    #[inline(always)]
    pub(super) fn close_next(&mut self) -> Result<Option<Cell>, Limit> {
        let Some(Taken { pending, later }) = self.agenda.take() else {
            return Ok(None);
        };
        let Pending {
            origin,
            first_link,
            sides: Sides { left, right },
            last_seed,
            ..
        } = pending;
        let links = match &later {
            Some(later) => self.chart.push_links(first_link, &later.rights)?,
            None => Links::one(first_link),
        };
        let Some(seeds) = later.map(|later| &mut later.seeds).filter(|seeds| !seeds.is_empty()) else {
            return Ok(Some(Cell {
                kind: self.cache.join(left, right).kind,
                origin,
                links,
            }));
        };
        seeds.push(last_seed);
        seeds.sort_unstable();
        seeds.dedup();
        let seed = self.cache.union(seeds);
        Ok(Some(Cell {
            kind: self.cache.close(left, seed, right),
            origin,
            links,
        }))
    }
}

/// Links each of `lefts` with `cell`, unless `seed` is empty. Returns whether it added to a cell already pending.
#[inline(always)]
fn link_all(agenda: &mut Agenda, lefts: &[Listed], cell: CellId, sides: Sides, seed: ItemSetId) -> Result<bool, Limit> {
    if seed == ItemSetId::EMPTY {
        return Ok(false);
    }
    let mut met_others = false;
    for &Listed { cell: left, origin, .. } in lefts {
        if let Some(id) = agenda.find(origin) {
            agenda.extend(id, cell, seed)?;
            met_others = true;
        } else {
            agenda.add(origin, Link { left, right: cell }, sides, seed);
        }
    }
    Ok(met_others)
}
