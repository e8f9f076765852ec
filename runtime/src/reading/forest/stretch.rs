//! Reading a surveyed forest, one stretch at a time.

use super::scope::Scope;
use super::survey::{JunctionId, Survey};
use crate::common::chart::{CellId, Derivations, PackedNode, Position, Vertex};
use crate::reading::plan::{Plans, Reader, Run, Turn, Visitor};
use crate::reading::view::Reading;
use crate::support::ids::IdVec;
use crate::tables::AlternativeId;

/// A part of a stretch. They come as the steps of a tree do, so the leftmost and lowest comes last.
#[derive(Clone, Copy)]
pub(super) enum StretchPart {
    Nodes(Run, CellId, Position),
    /// The node of the rule at which the stretch forks off.
    Fork(JunctionId, AlternativeId),
    /// The junction at which a branch of it ends.
    Hole(JunctionId),
}

pub(super) struct Stretches<'f> {
    pub scope: Scope<'f>,
    pub survey: &'f Survey,
    pub reader: Reader<'f>,
}

impl<'f> Stretches<'f> {
    pub fn new(scope: Scope<'f>) -> Self {
        let Scope { view, selection } = scope;
        Self {
            scope,
            survey: selection.survey(view.parsed),
            reader: selection.reader(view.parsed),
        }
    }

    pub fn packed_nodes(&self, id: JunctionId, packed_nodes: &mut Vec<PackedNode>) {
        let junction = self.survey.junctions[id];
        if junction.forks {
            self.reader.forest.packed_nodes(junction.vertex, packed_nodes);
            return;
        }
        packed_nodes.clear();
        let starts = if id == JunctionId::TOP {
            self.scope.selection.roots()
        } else {
            &[junction.vertex]
        };
        packed_nodes.extend(starts.iter().copied().map(PackedNode::to));
    }

    /// Calls `each` on the parts under one packed node of a junction.
    #[inline]
    pub fn read(&mut self, id: JunctionId, packed: PackedNode, mut each: impl FnMut(&Plans, StretchPart)) {
        let junction = self.survey.junctions[id];
        if junction.forks && junction.vertex.goal.as_rule().is_some() {
            each(self.reader.plans(), StretchPart::Fork(id, packed.alternative));
        }
        self.cut::<true, false>(id, packed, |plans, part, _| each(plans, part));
    }

    /// Calls `each` on the holes under one packed node of a junction, from right to left, and passes over all that has
    /// none.
    ///
    /// With `OWNERS`, a hole comes with the nearest visible rule above it, if the stretch has one under its fork.
    #[inline]
    pub fn holes<const OWNERS: bool>(
        &mut self,
        id: JunctionId,
        packed: PackedNode,
        mut each: impl FnMut(JunctionId, Vertex),
    ) {
        self.cut::<false, OWNERS>(id, packed, |_, part, owner| {
            if let StretchPart::Hole(hole) = part {
                each(hole, owner);
            }
        });
    }

    #[inline]
    fn cut<const NODES: bool, const OWNERS: bool>(
        &mut self,
        id: JunctionId,
        packed: PackedNode,
        each: impl FnMut(&Plans, StretchPart, Vertex),
    ) {
        let own = if self.survey.junctions[id].forks {
            JunctionId::TOP
        } else {
            id
        };
        let mut cutter = Cutter::<_, NODES, OWNERS> {
            forest: self.reader.forest,
            survey: self.survey,
            own,
            each,
        };
        self.reader.read(packed, Vertex::NONE, &mut cutter);
    }

    /// Calls `reading` on each visible node under one packed node of a junction, and `hole` on each junction that it
    /// ends in.
    #[inline]
    pub fn readings(
        &mut self,
        id: JunctionId,
        packed: PackedNode,
        mut reading: impl FnMut(Reading<'f>),
        mut hole: impl FnMut(JunctionId),
    ) {
        let view = self.scope.view;
        let survey = self.survey;
        let decisions = self.reader.forest.decisions;
        self.read(id, packed, |plans, part| match part {
            StretchPart::Nodes(run, cell, end) => {
                for node in plans.nodes(run).iter().filter(|node| node.is_visible) {
                    reading(view.reading(node.step.alternative(), node.vertex(cell, end), decisions));
                }
            }
            StretchPart::Fork(_, alternative) if view.tables().is_helper(alternative) => {}
            StretchPart::Fork(id, alternative) => {
                reading(view.reading(alternative, survey.junctions[id].vertex, decisions));
            }
            StretchPart::Hole(id) => hole(id),
        });
    }

    /// A value for each junction from those of its holes, and then the top's. The forest must have no cycle.
    pub fn evaluate<V>(&mut self, mut value_of: impl FnMut(&mut Self, JunctionId, &mut Values<V>) -> V) -> V {
        let survey = self.survey;
        let mut values = Values(survey.junctions.iter().map(|junction| (None, junction.uses)).collect());
        for &id in survey.components().flatten() {
            values.0[id].0 = Some(value_of(self, id, &mut values));
        }
        values.release(JunctionId::TOP).expect("the top has one use")
    }
}

/// The value of each junction, and how many uses of it are to come.
pub(super) struct Values<V>(IdVec<JunctionId, (Option<V>, u32)>);

impl<V> Values<V> {
    pub fn of(&self, hole: JunctionId) -> &V {
        self.0[hole].0.as_ref().expect("children come first")
    }

    /// Ends one use of a value, and gives the value up after the last.
    pub fn release(&mut self, hole: JunctionId) -> Option<V> {
        let (value, uses) = &mut self.0[hole];
        *uses -= 1;
        value.take_if(|_| *uses == 0)
    }
}

struct Cutter<'f, F, const NODES: bool, const OWNERS: bool> {
    forest: Derivations<'f>,
    survey: &'f Survey,
    /// The junction that the stretch goes through.
    own: JunctionId,
    each: F,
}

impl<F: FnMut(&Plans, StretchPart, Vertex), const NODES: bool, const OWNERS: bool> Visitor
    for Cutter<'_, F, NODES, OWNERS>
{
    const TRACKS_OWNERS: bool = OWNERS;

    #[inline(always)]
    fn enters(&mut self, plans: &Plans, vertex: Vertex, owner: Vertex) -> bool {
        if !NODES && !self.survey.may_lie_under(&self.forest, vertex) {
            return false;
        }
        match self.survey.find(self.forest.chart, vertex) {
            Some(hole) if hole != self.own => {
                (self.each)(plans, StretchPart::Hole(hole), owner);
                false
            }
            _ => true,
        }
    }

    #[inline(always)]
    fn passes(&mut self, plans: &Plans, run: Run, cell: CellId, end: Position) {
        if !run.is_empty() {
            (self.each)(plans, StretchPart::Nodes(run, cell, end), Vertex::NONE);
        }
    }

    fn turns(&mut self, forest: &Derivations<'_>, plans: &Plans, vertex: Vertex, owner: Vertex) -> Turn {
        let hole = self
            .survey
            .find(forest.chart, vertex)
            .expect("the survey has read the same stretch");
        (self.each)(plans, StretchPart::Hole(hole), owner);
        Turn::Skip
    }
}
