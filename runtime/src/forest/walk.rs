//! Every node under a node, once each.

use super::marks::Marks;
use super::node::{Node, Scope};
use super::stretch::{Piece, Stretches};
use super::survey::JunctionId;
use crate::bits::BitSet;
use crate::chart::{CellId, Derivations, Position, Twin, Vertex, Way};
use crate::plan::Run;
use rustc_hash::FxHashSet;

/// The nodes of a forest, from left to right, each after its children.
pub(super) struct ChildrenFirst<'f> {
    stretches: Stretches<'f>,
    /// What is left, the next last.
    rest: Vec<Piece>,
    /// What is left of the run in hand.
    run: (Run, CellId, Position),
    entered: BitSet<JunctionId>,
    /// Plans repeat their empty nodes, and do not make them junctions.
    empty: FxHashSet<Vertex>,
    ways: Vec<Way>,
}

impl<'f> ChildrenFirst<'f> {
    pub fn new(scope: Scope<'f>) -> Self {
        let stretches = Stretches::new(scope);
        let (entered, run) =
            (BitSet::new(stretches.survey.junctions.len()), (Run::default(), CellId::EMPTY, Position(0)));
        let rest = vec![Piece::Hole(JunctionId::TOP)];
        Self { stretches, rest, run, entered, empty: FxHashSet::default(), ways: Vec::new() }
    }

    #[inline(never)]
    fn enter(&mut self, junction: JunctionId) {
        let Self { stretches, rest, entered, ways, .. } = self;
        if !entered.insert(junction) {
            return;
        }
        stretches.ways(junction, ways);
        // The node of a fork comes once, after the children of all its ways.
        let mut is_first = true;
        for &way in ways.iter().rev() {
            stretches.read(junction, way, |_, piece| match piece {
                Piece::Fork(..) if !std::mem::take(&mut is_first) => {}
                Piece::Hole(hole) if entered.contains(hole) => {}
                _ => rest.push(piece),
            });
        }
    }
}

impl<'f> Iterator for ChildrenFirst<'f> {
    type Item = Node<'f>;

    #[inline]
    fn next(&mut self) -> Option<Node<'f>> {
        let scope = self.stretches.scope;
        loop {
            let (run, cell, end) = &mut self.run;
            let vertex = match self.stretches.reader.plans().pop(run) {
                Some(node) if node.is_visible => node.vertex(*cell, *end),
                Some(_) => continue,
                None => match self.rest.pop()? {
                    Piece::Nodes(run, cell, end) => {
                        self.run = (run, cell, end);
                        continue;
                    }
                    Piece::Hole(junction) => {
                        self.enter(junction);
                        continue;
                    }
                    Piece::Fork(_, alternative) if scope.view.tables().is_helper(alternative) => continue,
                    Piece::Fork(junction, _) => self.stretches.survey.junctions[junction].vertex,
                },
            };
            if !vertex.is_empty() || self.empty.insert(vertex) {
                return Some(Node { scope, vertex });
            }
        }
    }
}

/// The nodes under one node, from left to right, each before its children.
pub(super) struct ParentsFirst<'f> {
    top: Node<'f>,
    forest: Derivations<'f>,
    /// What is left, the next last, and whether it lies under a fork. Only then can it come twice.
    rest: Vec<(Vertex, bool)>,
    marks: Option<Marks>,
    /// The vertices that have no cell to be marked in.
    others: FxHashSet<Vertex>,
    ways: Vec<Way>,
}

impl<'f> ParentsFirst<'f> {
    pub fn under(top: Node<'f>) -> Self {
        let (forest, others) = (top.scope.forest(), FxHashSet::default());
        let mut walk = Self { top, forest, rest: Vec::new(), marks: None, others, ways: Vec::new() };
        walk.enter(top.vertex, false);
        walk
    }

    /// Returns whether `vertex` is new.
    fn enter(&mut self, vertex: Vertex, is_under_fork: bool) -> bool {
        let chart = self.forest.chart;
        let is_new = if vertex.is_empty() || vertex.twin != Twin::ORIGINAL {
            self.others.insert(vertex)
        } else if is_under_fork || vertex.goal.height(self.forest.tables).is_cyclic() {
            self.marks.get_or_insert_with(|| Marks::new(chart, &[self.top.vertex])).insert(
                chart,
                vertex.cell,
                vertex.goal,
            )
        } else {
            true
        };
        if is_new {
            self.forest.ways(vertex, &mut self.ways);
            let is_under_fork = is_under_fork || self.ways.len() > 1;
            self.rest.extend(self.ways.iter().flat_map(|way| way.branches()).rev().map(|child| (child, is_under_fork)));
        }
        is_new
    }
}

impl<'f> Iterator for ParentsFirst<'f> {
    type Item = Node<'f>;

    fn next(&mut self) -> Option<Node<'f>> {
        loop {
            let (vertex, is_under_fork) = self.rest.pop()?;
            if self.enter(vertex, is_under_fork) && vertex.goal.is_visible(self.forest.tables) {
                return Some(Node { vertex, ..self.top });
            }
        }
    }
}
