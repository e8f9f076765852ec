//! Where a forest forks and joins.
//!
//! A *junction* is a vertex that may have several ways, or has several parents. Under each of its ways lies a *stretch*:
//! a piece of tree that plans cover, down to tokens and other junctions. Only junctions get state of their own, so
//! whatever is computed over all trees costs a look-up for each cell, and more only where the input is ambiguous.

use super::marks::Marks;
use crate::chart::{Derivations, Twin, Vertex, Way};
use crate::components::Components;
use crate::ids::{Id, IdVec};
use crate::plan::{Plans, Reader, Turn, Visitor};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::ops::Range;

crate::ids! {
    pub(crate) struct JunctionId;
    /// A place among the junctions that might lie on one cycle.
    struct MemberId;
}

impl JunctionId {
    /// Stands above the roots, with a way to each. It has no vertex.
    pub const TOP: Self = Self(0);
}

#[derive(Clone, Copy)]
pub(super) struct Junction {
    pub vertex: Vertex,
    /// How many times stretches end in it.
    pub uses: u32,
    /// Whether no plan covers it. Else it is only shared, and its stretch starts with its own node.
    pub forks: bool,
}

pub(crate) struct Survey {
    pub(super) junctions: IdVec<JunctionId, Junction>,
    ids: FxHashMap<Vertex, JunctionId>,
    /// The cells that have a junction are flagged. `None` if the forest is one stretch.
    marks: Option<Marks>,
    /// Each junction after those that it leads to, cycles apart.
    order: Vec<JunctionId>,
    /// The parts of `order` that are cycles, rising.
    cycles: Vec<Range<usize>>,
}

impl Survey {
    pub(super) fn new(reader: &mut Reader<'_>, roots: &[Vertex]) -> Self {
        let forest = reader.forest;
        let junctions = vec![Junction { vertex: Vertex::NONE, uses: 1, forks: false }].into();
        let survey = Self { junctions, ids: FxHashMap::default(), marks: None, order: Vec::new(), cycles: Vec::new() };
        let mut surveyor = Surveyor { forest, survey, unread: Vec::new() };
        // Nothing can be reached twice but through a fork, so the stretch of an only root needs no marks.
        surveyor.survey.marks = (roots.len() > 1).then(|| Marks::new(forest.chart, roots));
        for &root in roots {
            reader.read(Way::to(root), Vertex::NONE, &mut surveyor);
        }
        let mut ways = Vec::new();
        while let Some(vertex) = surveyor.unread.pop() {
            surveyor.survey.marks.get_or_insert_with(|| Marks::new(forest.chart, roots));
            forest.ways(vertex, &mut ways);
            for &way in &ways {
                reader.read(way, Vertex::NONE, &mut surveyor);
            }
        }
        let mut survey = surveyor.survey;
        if let Some(marks) = &mut survey.marks {
            marks.keep_flags();
            let in_cells = survey.junctions.iter().filter(|junction| !junction.vertex.is_empty());
            in_cells.for_each(|junction| marks.flag(forest.chart, junction.vertex.cell));
        }
        survey.sort(&forest);
        survey
    }

    /// A child ends no later than its parent and starts no earlier. Over the same span, the grammar has an order.
    fn sort(&mut self, forest: &Derivations<'_>) {
        let key = |vertex: Vertex| (vertex.end, Reverse(forest.chart.start(vertex)), vertex.goal.height(forest.tables));
        let mut keyed: Vec<_> = self.junctions.enumerate().skip(1).map(|(id, one)| (key(one.vertex), id)).collect();
        keyed.sort_unstable();
        for peers in keyed.chunk_by(|a, b| a.0 == b.0) {
            let ((.., height), members) = (peers[0].0, peers.iter().map(|&(_, id)| id));
            if height.is_cyclic() { self.add_cycles(forest, members.collect()) } else { self.order.extend(members) }
        }
        self.order.push(JunctionId::TOP);
    }

    /// Orders `members`, which rise, have one span, and lie on one cycle of the grammar. No plan covers those.
    fn add_cycles(&mut self, forest: &Derivations<'_>, members: Vec<JunctionId>) {
        let components = Components::find(members.len(), |member: MemberId| {
            let mut ways = Vec::new();
            forest.ways(self.junctions[members[member.index()]].vertex, &mut ways);
            let children = ways.into_iter().flat_map(Way::branches).filter_map(|child| self.ids.get(&child));
            children.filter_map(|child| members.binary_search(child).ok()).map(MemberId::new)
        });
        for component in components.iter() {
            let start = self.order.len();
            self.order.extend(component.iter().map(|member| members[member.index()]));
            self.cycles.extend(components.on_cycle[component[0]].then_some(start..self.order.len()));
        }
    }

    #[inline(always)]
    pub(super) fn find(&self, forest: &Derivations<'_>, vertex: Vertex) -> Option<JunctionId> {
        let marks = self.marks.as_ref()?;
        (vertex.is_empty() || marks.is_flagged(forest.chart, vertex.cell)).then(|| self.ids.get(&vertex).copied())?
    }

    /// All junctions, children first: each alone, or with the others of its cycle. The top comes last.
    pub(super) fn components(&self) -> impl Iterator<Item = &[JunctionId]> {
        let (mut at, mut cycles) = (0, self.cycles.iter().peekable());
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
    survey: Survey,
    /// The forks whose ways are still to be read.
    unread: Vec<Vertex>,
}

impl Surveyor<'_> {
    /// Counts a use of `vertex`, which has had `earlier` ones if it is a new junction.
    fn use_junction(&mut self, vertex: Vertex, earlier: u32) -> &mut Junction {
        let Survey { junctions, ids, .. } = &mut self.survey;
        let id = *ids.entry(vertex).or_insert_with(|| junctions.push(Junction { vertex, uses: earlier, forks: false }));
        junctions[id].uses += 1;
        &mut junctions[id]
    }
}

impl Visitor for Surveyor<'_> {
    #[inline(always)]
    fn enters(&mut self, _: &Plans, vertex: Vertex, _: Vertex) -> bool {
        debug_assert!(vertex.twin == Twin::ORIGINAL);
        let marks = self.survey.marks.as_mut();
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
