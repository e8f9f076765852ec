//! Leo's memo for right recursion, carried over to cells (Leo, "A General Context-Free Parsing Algorithm Running in
//! Linear Time on Every LR(k) Grammar Without Using Lookahead", 1991).
//!
//! With `S = L "a" "b"; L = "a" L | "a";` on `aaaa…`, each token may end the innermost `L`, and so every `L` around it.
//! The step at position `m` makes the cells `m-1..m`, `m-2..m` and so on down to `0..m`, and the parse is quadratic.
//!
//! That is a *chain*: each cell leads to exactly one other, which nothing else leads to, and none below the top is
//! live. Where a cell leads depends only on its kind and its left position, which together are a *Leo item*. So the
//! memo notes the top for each Leo item of a chain. The next step finds one of those at once, jumps to the top, and
//! leaves a marked link.
//!
//! The cells that were jumped over are not live, so no later step needs them. They are made only where a finished tree,
//! or a comparison of the pruner, passes through the marked link.

use super::Engine;
use crate::common::cache::KindId;
use crate::common::chart::CellHeader;
use crate::common::chart::{CellId, Position};
use crate::common::chart::{Derivations, Goal, GoalKind, Vertex};
use crate::support::ids::{Id, IdVec};
use crate::support::journal::Journal;
use crate::support::limits::Limit;

crate::ids! {
    struct JumpId;
}

impl JumpId {
    /// Half the size of an `Option`, and the memo has one for each position.
    const NONE: Self = Self(u32::MAX);
}

/// A cell without its right position.
#[derive(Clone, Copy)]
pub(super) struct LeoItem {
    pub origin: Position,
    pub kind: KindId,
}

struct Jump {
    from: KindId,
    top: LeoItem,
    /// The previous jump from the same position.
    previous: JumpId,
}

#[derive(Default)]
pub(super) struct ChainMemo {
    latest: IdVec<Position, JumpId>,
    jumps: IdVec<JumpId, Jump>,
    /// The entries of `jumps` that a rewind has freed.
    free: Vec<JumpId>,
    /// The chain that the current step is climbing.
    climbed: Vec<LeoItem>,
    /// The right positions of the cells that jumps made, rising.
    jumped_at: Vec<Position>,
    /// The vertices under which no chain is left to replay.
    pub replayed: Journal<(CellId, Goal), ()>,
}

impl ChainMemo {
    fn find(&self, origin: Position, kind: KindId) -> Option<JumpId> {
        let mut id = *self.latest.get(origin.index())?;
        loop {
            let jump = self.jumps.get(id.index())?;
            if jump.from == kind {
                return Some(id);
            }
            id = jump.previous;
        }
    }

    /// The top of the chain above a cell, if it is known and lies clear of the `pending` cells.
    #[inline]
    pub fn jump(&mut self, LeoItem { origin, kind }: LeoItem, pending: Option<Position>) -> Option<LeoItem> {
        let top = self.jumps[self.find(origin, kind)?].top;
        if pending.is_some_and(|pending| pending >= top.origin) {
            return None;
        }
        self.extend_chain(origin, kind);
        Some(top)
    }

    /// Notes that the chart keeps a cell that a jump made, and that ends at `end`.
    pub fn keep_jump_at(&mut self, end: Position) {
        if self.jumped_at.last() != Some(&end) {
            self.jumped_at.push(end);
        }
    }

    fn jumped_within(&self, start: Position, end: Position) -> bool {
        self.jumped_at
            .get(self.jumped_at.partition_point(|&at| at <= start))
            .is_some_and(|&at| at <= end)
    }

    pub fn extend_chain(&mut self, origin: Position, kind: KindId) {
        self.climbed.push(LeoItem { origin, kind });
    }

    pub fn abandon_chain(&mut self) {
        self.climbed.clear();
    }

    /// Remembers that the chain just climbed has this top.
    #[inline(always)]
    pub fn end_chain(&mut self, origin: Position, kind: KindId) {
        // A jump from the last Leo item would save nothing.
        self.climbed.pop();
        while let Some(leo_item) = self.climbed.pop() {
            self.remember(leo_item, LeoItem { origin, kind });
        }
    }

    #[inline(never)]
    fn remember(&mut self, from: LeoItem, top: LeoItem) {
        if let Some(known) = self.find(from.origin, from.kind) {
            self.jumps[known].top = top;
            return;
        }
        if from.origin.index() >= self.latest.len() {
            self.latest.resize(from.origin.index() + 1, JumpId::NONE);
        }
        let previous = self.latest[from.origin];
        let jump = Jump { from: from.kind, top, previous };
        self.latest[from.origin] = match self.free.pop() {
            Some(id) => {
                self.jumps[id] = jump;
                id
            }
            None => self.jumps.push(jump),
        };
    }

    pub fn forget_from(&mut self, position: Position) {
        for &latest in self.latest.get(position.index()..).unwrap_or_default() {
            let mut id = latest;
            while id != JumpId::NONE {
                self.free.push(id);
                id = self.jumps[id].previous;
            }
        }
        self.latest.truncate(position.index());
        self.jumped_at.truncate(self.jumped_at.partition_point(|&at| at <= position));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.latest.as_slice()) + size_of_val(self.jumps.as_slice()) + self.replayed.bytes()
    }
}

impl Engine<'_> {
    /// Makes the cells that jumps passed over, wherever a tree of one of `roots` needs them.
    ///
    /// This follows rules and items, not just links: a cell that is needed for one rule may hold another
    /// whose chain is not, and to replay all of those would take quadratic time again.
    pub(super) fn replay_chains(&mut self, roots: &[Vertex]) -> Result<(), Limit> {
        if self.memo.jumped_at.is_empty() {
            return Ok(());
        }
        let mut rest = roots.to_vec();
        let mut packed_nodes = Vec::new();
        while let Some(vertex @ Vertex { cell, goal, end, .. }) = rest.pop() {
            if vertex.is_empty()
                || cell.as_token().is_some()
                || !self.memo.jumped_within(self.chart.start(vertex), end)
                || !self.memo.replayed.insert((cell, goal), ())
            {
                continue;
            }
            if let Some(bottom) = self.chart.cells[cell.wide_index()].links.chain_bottom()
                && let GoalKind::Item(item) = goal.kind()
                && Derivations::new(&self.cache.store, &self.chart, None).splits(cell, item).linked
            {
                self.replay(bottom, cell)?;
            }
            Derivations::new(&self.cache.store, &self.chart, None).all_packed_nodes(vertex, &mut packed_nodes);
            rest.extend(packed_nodes.iter().flat_map(|packed| packed.branches()));
        }
        Ok(())
    }

    fn replay(&mut self, bottom: CellId, top: CellId) -> Result<(), Limit> {
        let top_origin = self.chart.header(top).origin;
        let mut cell = bottom;
        loop {
            let CellHeader { kind, origin } = self.chart.header(cell);
            self.agenda.reset(self.position());
            self.link_back(cell, origin, self.cache.summary(kind).right)?;
            let next = self.close_next()?.expect("a chain is the same each time it is climbed");
            if next.origin == top_origin {
                self.chart.relink(top, next.links);
                return Ok(());
            }
            cell = self.chart.push_cell(next);
        }
    }
}
