//! Every node under a node, once each.
//!
//! In a tree no node comes twice, so a walk notes what it has met only under a fork or on a cycle. A walk of an
//! unambiguous forest then needs no memory for its nodes.

use super::marks::Marks;
use super::scope::Scope;
use crate::common::chart::{CellId, Chart, CycleContext, Derivations, PackedNode, Position, Vertex};
use crate::reading::plan::{Plans, Reader, Run, Turn, Visitor};
use rustc_hash::FxHashSet;
use std::ops::Range;

/// Within a larger part, one of so many tokens is read only when its turn comes. Its cells are then still at hand.
const DEFERRED: Range<u32> = 24..2048;

/// The vertices that a walk has met. Only those under a fork or on a cycle can come again, and need to be noted.
struct Met<'f> {
    chart: &'f Chart,
    roots: Vec<Vertex>,
    marks: Option<Marks>,
    /// Those that have no cell to be marked in, and forks.
    others: FxHashSet<Vertex>,
}

impl<'f> Met<'f> {
    fn new(chart: &'f Chart, roots: &[Vertex]) -> Self {
        Self {
            chart,
            roots: roots.to_vec(),
            marks: None,
            others: FxHashSet::default(),
        }
    }

    /// Returns whether `vertex` is new.
    #[inline(always)]
    fn insert(&mut self, vertex: Vertex) -> bool {
        if vertex.is_empty() || vertex.context != CycleContext::NONE {
            return self.others.insert(vertex);
        }
        self.marks.get_or_insert_with(|| Marks::new(self.chart, &self.roots)).insert(
            self.chart,
            vertex.cell,
            vertex.goal,
        )
    }
}

enum Visit {
    Nodes(Run, CellId, Position),
    /// A vertex at which a plan starts, and which has been noted.
    Deferred(Vertex),
    Fork(Vertex),
    /// The last of [`ChildrenFirst::packed_nodes`]. The packed nodes of a fork overlap, so each is read when the one
    /// before is done.
    PackedNode,
    /// The end of a fork, with its node.
    Leave(Vertex),
}

/// Collects what there is to visit under one packed node, the next last.
struct Visits<'f> {
    rest: Vec<Visit>,
    met: Met<'f>,
    open_forks: usize,
    /// The deferred vertex that is being read.
    resumed: Option<Vertex>,
}

impl Visitor for Visits<'_> {
    #[inline(always)]
    fn enters(&mut self, _: &Plans, vertex: Vertex, _: Vertex) -> bool {
        if self.open_forks > 0 && self.resumed != Some(vertex) && !self.met.insert(vertex) {
            return false;
        }
        let defers =
            self.resumed.is_none() && DEFERRED.contains(&(vertex.end.0 - self.met.chart.header(vertex.cell).origin.0));
        if defers {
            self.rest.push(Visit::Deferred(vertex));
        }
        !defers
    }

    #[inline(always)]
    fn passes(&mut self, _: &Plans, run: Run, cell: CellId, end: Position) {
        if !run.is_empty() {
            self.rest.push(Visit::Nodes(run, cell, end));
        }
    }

    fn turns(&mut self, _: &Derivations<'_>, _: &Plans, vertex: Vertex, _: Vertex) -> Turn {
        self.rest.push(Visit::Fork(vertex));
        Turn::Skip
    }
}

/// The nodes of a forest, from left to right, each after its children.
pub(super) struct ChildrenFirst<'f> {
    reader: Reader<'f>,
    visits: Visits<'f>,
    /// What is left of the run in hand.
    run: (Run, CellId, Position),
    /// The packed nodes of the open forks that are still to be read, the next last.
    packed_nodes: Vec<PackedNode>,
    scratch: Vec<PackedNode>,
    /// Plans repeat their empty nodes.
    empty: FxHashSet<Vertex>,
}

impl<'f> ChildrenFirst<'f> {
    pub fn new(scope: Scope<'f>) -> Self {
        let roots = scope.selection.roots();
        let parsed = scope.view.parsed;
        let rest = roots.iter().map(|_| Visit::PackedNode).collect();
        let met = Met::new(&parsed.chart, roots);
        Self {
            reader: scope.selection.reader(parsed),
            visits: Visits {
                rest,
                met,
                open_forks: usize::from(roots.len() > 1),
                resumed: None,
            },
            run: (Run::default(), CellId::EMPTY, Position(0)),
            packed_nodes: roots.iter().rev().copied().map(PackedNode::to).collect(),
            scratch: Vec::new(),
            empty: FxHashSet::default(),
        }
    }

    /// Does all but a run. Returns the node that is due, if one is.
    #[inline(never)]
    fn open(&mut self, visit: Visit) -> Option<Vertex> {
        let Self { reader, visits, packed_nodes, scratch, .. } = self;
        let packed = match visit {
            Visit::Deferred(vertex) => PackedNode::to(*visits.resumed.insert(vertex)),
            Visit::PackedNode => packed_nodes.pop()?,
            Visit::Fork(vertex) if visits.met.others.insert(vertex) => {
                reader.forest.packed_nodes(vertex, scratch);
                packed_nodes.extend(scratch.iter().rev());
                visits.rest.push(Visit::Leave(vertex));
                visits.rest.extend(scratch.iter().map(|_| Visit::PackedNode));
                visits.open_forks += 1;
                return None;
            }
            Visit::Leave(vertex) => {
                visits.open_forks -= 1;
                return vertex.goal.is_visible(reader.forest.tables).then_some(vertex);
            }
            Visit::Fork(_) | Visit::Nodes(..) => return None,
        };
        reader.read(packed, Vertex::NONE, visits);
        visits.resumed = None;
        None
    }
}

impl Iterator for ChildrenFirst<'_> {
    type Item = Vertex;

    #[inline(always)]
    fn next(&mut self) -> Option<Vertex> {
        loop {
            let (run, cell, end) = &mut self.run;
            let vertex = match self.reader.plans().pop(run) {
                Some(node) if node.is_visible => node.vertex(*cell, *end),
                Some(_) => continue,
                None => match self.visits.rest.pop()? {
                    Visit::Nodes(run, cell, end) => {
                        self.run = (run, cell, end);
                        continue;
                    }
                    other => match self.open(other) {
                        Some(vertex) => vertex,
                        None => continue,
                    },
                },
            };
            if !vertex.is_empty() || self.empty.insert(vertex) {
                return Some(vertex);
            }
        }
    }
}

/// The nodes under one node, from left to right, each before its children.
pub(super) struct ParentsFirst<'f> {
    forest: Derivations<'f>,
    /// What is left, the next last, and whether it lies under a fork. Only then can it come twice.
    rest: Vec<(Vertex, bool)>,
    met: Met<'f>,
    packed_nodes: Vec<PackedNode>,
}

impl<'f> ParentsFirst<'f> {
    pub fn under(forest: Derivations<'f>, top: Vertex) -> Self {
        let mut walk = Self {
            forest,
            rest: Vec::new(),
            met: Met::new(forest.chart, &[top]),
            packed_nodes: Vec::new(),
        };
        walk.enter(top, false);
        walk
    }

    /// Returns whether `vertex` is new.
    fn enter(&mut self, vertex: Vertex, is_under_fork: bool) -> bool {
        let may_come_again = is_under_fork || vertex.is_empty() || vertex.goal.height(self.forest.tables).is_cyclic();
        let is_new = !may_come_again || self.met.insert(vertex);
        if is_new {
            self.forest.packed_nodes(vertex, &mut self.packed_nodes);
            let is_under_fork = is_under_fork || self.packed_nodes.len() > 1;
            self.rest.extend(
                self.packed_nodes
                    .iter()
                    .flat_map(|packed| packed.branches())
                    .rev()
                    .map(|child| (child, is_under_fork)),
            );
        }
        is_new
    }
}

impl Iterator for ParentsFirst<'_> {
    type Item = Vertex;

    fn next(&mut self) -> Option<Vertex> {
        loop {
            let (vertex, is_under_fork) = self.rest.pop()?;
            if self.enter(vertex, is_under_fork) && vertex.goal.is_visible(self.forest.tables) {
                return Some(vertex);
            }
        }
    }
}
