//! Where a forest forks and joins.
//!
//! A *junction* is a vertex that may have several packed nodes, or has several parents. Under each of its packed nodes
//! lies a *stretch*: a piece of tree that plans cover, down to tokens and to *holes*, where other junctions begin.
//!
//! In a file of a thousand statements of which one has two readings, the whole file is one stretch with one hole. That
//! statement is a junction with two stretches, and any part that its readings share is a junction too.
//!
//! Only junctions get state of their own. So whatever is computed over all trees costs a look-up for each cell, and
//! more only where the input is ambiguous. The survey lists the junctions with each after those in its holes, and those
//! of a cycle together, so that one pass can compute a value for each.

use super::marks::{ByCell, Marks, is_large_part};
use crate::common::chart::{Chart, CycleContext, Derivations, PackedNode, Position, Vertex};
use crate::reading::plan::{Plans, Reader, Turn, Visitor};
use crate::support::components::Components;
use crate::support::ids::{Id, IdVec};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::ops::Range;

crate::ids! {
    pub(crate) struct JunctionId;
    /// A place among the junctions that might lie on one cycle.
    struct MemberId;
}

impl JunctionId {
    /// Stands above the roots, with a packed node for each. It has no vertex.
    pub const TOP: Self = Self(0);
}

#[derive(Clone, Copy)]
pub(super) struct Junction {
    pub vertex: Vertex,
    /// How many times stretches end in it.
    pub uses: u32,
    /// Whether no plan covers it. Else it is only shared, and its stretch starts with its own node.
    pub forks: bool,
    /// An earlier junction of the same cell, or the top.
    earlier: JunctionId,
}

/// How many junctions of one cell are found through that cell. Any others are hashed.
const LONGEST_CHAIN: usize = 4;

#[derive(Default)]
pub(crate) struct Survey {
    pub(super) junctions: IdVec<JunctionId, Junction>,
    /// The last junction in each cell's chain, as a number. `None` if the forest is one stretch.
    chains: Option<ByCell<u32>>,
    /// The junctions that are in no chain.
    hashed: FxHashMap<Vertex, JunctionId>,
    /// For each position, where the first junction ends that starts there or later. Empty for a small part of a chart.
    next_ends: Vec<Position>,
    /// Each junction after those that it leads to, cycles apart.
    order: Vec<JunctionId>,
    /// The parts of `order` that are cycles, rising.
    cycles: Vec<Range<usize>>,
}

impl Survey {
    pub(super) fn new(reader: &mut Reader<'_>, roots: &[Vertex]) -> Self {
        let forest = reader.forest;
        let top = Junction {
            vertex: Vertex::NONE,
            uses: 1,
            forks: false,
            earlier: JunctionId::TOP,
        };
        let mut surveyor = Surveyor {
            forest,
            roots,
            survey: Self::default(),
            marks: None,
            unread: Vec::new(),
        };
        surveyor.survey.junctions.push(top);
        // Nothing can be reached twice but through a fork, so the stretch of an only root needs no marks.
        surveyor.marks = (roots.len() > 1).then(|| Marks::new(forest.chart, roots));
        for &root in roots {
            reader.read(PackedNode::to(root), Vertex::NONE, &mut surveyor);
        }
        let mut packed_nodes = Vec::new();
        while let Some(vertex) = surveyor.unread.pop() {
            surveyor.marks.get_or_insert_with(|| Marks::new(forest.chart, roots));
            forest.packed_nodes(vertex, &mut packed_nodes);
            for &packed in &packed_nodes {
                reader.read(packed, Vertex::NONE, &mut surveyor);
            }
        }
        let mut survey = surveyor.survey;
        if surveyor.marks.take().is_some() && is_large_part(forest.chart, roots) {
            survey.find_next_ends(&forest);
        }
        survey.sort(&forest);
        survey
    }

    fn find_next_ends(&mut self, forest: &Derivations<'_>) {
        self.next_ends = vec![Position(u32::MAX); forest.chart.tokens.len() + 1];
        for &Junction { vertex, .. } in self.junctions.iter().skip(1) {
            let end = &mut self.next_ends[forest.chart.start(vertex).index()];
            *end = vertex.end.min(*end);
        }
        let mut earliest = Position(u32::MAX);
        for end in self.next_ends.iter_mut().rev() {
            earliest = earliest.min(*end);
            *end = earliest;
        }
    }

    /// Whether a junction may lie in the span of `vertex`, which is not empty.
    #[inline(always)]
    pub(super) fn may_lie_under(&self, forest: &Derivations<'_>, vertex: Vertex) -> bool {
        self.next_ends
            .get(forest.chart.header(vertex.cell).origin.index())
            .is_none_or(|&end| end <= vertex.end)
    }

    /// A child ends no later than its parent and starts no earlier. Over the same span, the grammar has an order.
    fn sort(&mut self, forest: &Derivations<'_>) {
        let key = |vertex: Vertex| {
            (
                vertex.end,
                Reverse(forest.chart.start(vertex)),
                vertex.goal.height(forest.tables),
            )
        };
        let mut keyed: Vec<_> = self
            .junctions
            .enumerate()
            .skip(1)
            .map(|(id, one)| (key(one.vertex), id))
            .collect();
        keyed.sort_unstable();
        for peers in keyed.chunk_by(|a, b| a.0 == b.0) {
            let (.., height) = peers[0].0;
            let members = peers.iter().map(|&(_, id)| id);
            if height.is_cyclic() {
                self.add_cycles(forest, members.collect());
            } else {
                self.order.extend(members);
            }
        }
        self.order.push(JunctionId::TOP);
    }

    /// Orders `members`, which rise, have one span, and lie on one cycle of the grammar. No plan covers those.
    fn add_cycles(&mut self, forest: &Derivations<'_>, members: Vec<JunctionId>) {
        let components = Components::find(members.len(), |member: MemberId| {
            let mut packed_nodes = Vec::new();
            forest.packed_nodes(self.junctions[members[member.index()]].vertex, &mut packed_nodes);
            let children = packed_nodes
                .into_iter()
                .flat_map(PackedNode::branches)
                .filter_map(|child| self.find(forest.chart, child));
            children
                .filter_map(|child| members.binary_search(&child).ok())
                .map(MemberId::new)
        });
        for component in components.iter() {
            let start = self.order.len();
            self.order.extend(component.iter().map(|member| members[member.index()]));
            if components.on_cycle[component[0]] {
                self.cycles.push(start..self.order.len());
            }
        }
    }

    #[inline(always)]
    pub(super) fn find(&self, chart: &Chart, vertex: Vertex) -> Option<JunctionId> {
        self.search(chart, vertex).ok()
    }

    /// The junction of `vertex`, or else whether its cell's chain has room for it.
    #[inline(always)]
    fn search(&self, chart: &Chart, vertex: Vertex) -> Result<JunctionId, bool> {
        if !vertex.is_empty() {
            let mut id = JunctionId(self.chains.as_ref().map_or(0, |chains| chains.get(chart, vertex.cell)));
            for _ in 0..LONGEST_CHAIN {
                if id == JunctionId::TOP {
                    return Err(true);
                } else if self.junctions[id].vertex == vertex {
                    return Ok(id);
                }
                id = self.junctions[id].earlier;
            }
        }
        self.hashed.get(&vertex).copied().ok_or(false)
    }

    /// All junctions, children first: each alone, or with the others of its cycle. The top comes last.
    pub(super) fn components(&self) -> impl Iterator<Item = &[JunctionId]> {
        let mut at = 0;
        let mut cycles = self.cycles.iter().peekable();
        std::iter::from_fn(move || {
            let range = cycles.next_if(|cycle| cycle.start == at).cloned().unwrap_or(at..at + 1);
            at = range.end;
            self.order.get(range)
        })
    }

    /// A vertex that derives itself, if there is one.
    pub(super) fn on_a_cycle(&self) -> Option<Vertex> {
        self.cycles.first().map(|cycle| self.junctions[self.order[cycle.start]].vertex)
    }
}

struct Surveyor<'f> {
    forest: Derivations<'f>,
    roots: &'f [Vertex],
    survey: Survey,
    marks: Option<Marks>,
    /// The forks whose packed nodes are still to be read.
    unread: Vec<Vertex>,
}

impl Surveyor<'_> {
    /// Counts a use of `vertex`, which has had `uses` before if it is a new junction.
    fn use_junction(&mut self, vertex: Vertex, uses: u32) -> &mut Junction {
        let chart = self.forest.chart;
        let survey = &mut self.survey;
        let id = survey.search(chart, vertex).unwrap_or_else(|has_room| {
            let id = survey.junctions.next_id();
            let mut earlier = JunctionId::TOP;
            if has_room {
                let chains = survey.chains.get_or_insert_with(|| ByCell::new(chart, self.roots));
                earlier.0 = std::mem::replace(chains.get_mut(chart, vertex.cell), id.0);
            } else {
                survey.hashed.insert(vertex, id);
            }
            survey.junctions.push(Junction { vertex, uses, forks: false, earlier })
        });
        survey.junctions[id].uses += 1;
        &mut survey.junctions[id]
    }
}

impl Visitor for Surveyor<'_> {
    #[inline(always)]
    fn enters(&mut self, _: &Plans, vertex: Vertex, _: Vertex) -> bool {
        debug_assert!(vertex.context == CycleContext::NONE);
        let marks = self.marks.as_mut();
        let is_new = marks.is_none_or(|marks| marks.insert(self.forest.chart, vertex.cell, vertex.goal));
        if !is_new {
            self.use_junction(vertex, 1);
        }
        is_new
    }

    fn turns(&mut self, _: &Derivations<'_>, _: &Plans, vertex: Vertex, _: Vertex) -> Turn {
        if !std::mem::replace(&mut self.use_junction(vertex, 0).forks, true) {
            self.unread.push(vertex);
        }
        Turn::Skip
    }
}
