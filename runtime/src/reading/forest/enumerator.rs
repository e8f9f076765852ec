//! Listing the trees of a forest, or the alternatives of one node, in order and one at a time.
//!
//! A *round* reads one tree from the root down and from left to right, and notes each vertex that has several packed
//! nodes as a *choice point*. For the next round, the last point that has a further packed node moves on to it, and all
//! points after that are forgotten. With two points of two packed nodes each, the rounds take (0, 0), (0, 1), (1, 0)
//! and (1, 1).
//!
//! Up to the point that moved, a round meets the same vertices as the one before, so a point is known by its place in
//! the round. Every packed node that is offered leads to a finite tree, so no round is wasted.

use crate::common::chart::{CellId, Copies, Derivations, Goal, PackedNode, Position, Vertex, finishable_packed_nodes};
use crate::reading::plan::{Plans, Reader, Run, Turn, Visitor};
use crate::reading::step::Step;
use crate::tables::{AlternativeId, Tables};
use rustc_hash::{FxHashMap, FxHashSet};

/// How far down the choices go.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    /// To the tokens: whole trees.
    Tokens,
    /// To the first rules that users see: the alternatives of one node.
    Children,
}

/// A vertex with several open packed nodes, and the one that it is at.
struct ChoicePoint {
    /// How many vertices come before it in a round.
    place: usize,
    packed_nodes: Vec<PackedNode>,
    at: usize,
}

/// A round asks it for the packed node of each vertex, from the root down and from left to right.
struct Enumerator {
    depth: Depth,
    /// The only alternative that the vertex at the top may take, if it may not take all.
    only: Option<AlternativeId>,
    choices: Vec<ChoicePoint>,
    is_done: bool,
    /// How many vertices this round has passed, and how many of those were choices.
    vertices_passed: usize,
    choices_passed: usize,
    /// The rules on a cycle that lie above the vertex in hand. None may come again below.
    above: FxHashSet<Vertex>,
    /// For each rule that has a copy among those, the highest.
    highest_copies: FxHashMap<Vertex, Vertex>,
    packed_nodes: Vec<PackedNode>,
}

struct Chosen {
    packed: PackedNode,
    may_have_others: bool,
}

impl Enumerator {
    fn new(depth: Depth) -> Self {
        Self {
            depth,
            only: None,
            choices: Vec::new(),
            is_done: false,
            vertices_passed: 0,
            choices_passed: 0,
            above: FxHashSet::default(),
            highest_copies: FxHashMap::default(),
            packed_nodes: Vec::new(),
        }
    }

    /// The packed node that `vertex` takes in this round.
    fn enter(&mut self, forest: &Derivations<'_>, vertex: Vertex) -> Chosen {
        let tables = forest.tables;
        let place = self.vertices_passed;
        let choice = self.choices_passed;
        let is_cyclic = vertex.goal.height(tables).is_cyclic();
        if is_cyclic && vertex.goal.as_rule().is_some() {
            self.above.insert(vertex);
            self.highest_copies.entry(uncopied(tables, vertex)).or_insert(vertex);
        }
        self.vertices_passed += 1;
        if self.choices.get(choice).is_none_or(|choice| choice.place != place) {
            if let Some(only) = self.only.filter(|_| place == 0) {
                // Only helpers lie between a node and its children, so no packed node of the node itself comes back to
                // it.
                forest.packed_nodes(vertex, &mut self.packed_nodes);
                self.packed_nodes.retain(|packed| packed.alternative == only);
            } else if is_cyclic {
                self.packed_nodes = self.open_packed_nodes(forest, vertex);
            } else {
                forest.packed_nodes(vertex, &mut self.packed_nodes);
            }
            if let [only] = self.packed_nodes[..] {
                return Chosen { packed: only, may_have_others: is_cyclic };
            }
            self.choices.push(ChoicePoint {
                place,
                packed_nodes: std::mem::take(&mut self.packed_nodes),
                at: 0,
            });
        }
        self.choices_passed += 1;
        let choice = &self.choices[choice];
        Chosen {
            packed: choice.packed_nodes[choice.at],
            may_have_others: true,
        }
    }

    /// The packed nodes of `vertex` that lead to a result without coming back to a rule above.
    fn open_packed_nodes(&self, forest: &Derivations<'_>, vertex: Vertex) -> Vec<PackedNode> {
        let stops_at = |other: Vertex| self.depth == Depth::Children && other.goal.is_visible(forest.tables);
        let is_forbidden = |other, copies| {
            let is_above = match copies {
                Copies::AreOne => self.highest_copies.contains_key(&uncopied(forest.tables, other)),
                Copies::Differ => self.above.contains(&other),
            };
            is_above && !stops_at(other)
        };
        // A child that is `vertex` again ends the search like any other, so only the first question is about its own
        // packed nodes.
        let mut is_first = true;
        finishable_packed_nodes(forest.tables, vertex, is_forbidden, |other, packed_nodes| {
            if !std::mem::take(&mut is_first) && stops_at(other) {
                *packed_nodes = vec![PackedNode::to(Vertex::NONE)];
            } else {
                forest.packed_nodes(other, packed_nodes);
            }
        })
    }

    fn leave(&mut self, tables: &Tables, rule: Vertex) {
        if !self.above.is_empty() {
            self.above.remove(&rule);
            let original = uncopied(tables, rule);
            if self.highest_copies.get(&original) == Some(&rule) {
                self.highest_copies.remove(&original);
            }
        }
    }

    fn end_round(&mut self) {
        while self
            .choices
            .pop_if(|choice| choice.at + 1 == choice.packed_nodes.len())
            .is_some()
        {}
        match self.choices.last_mut() {
            Some(choice) => choice.at += 1,
            None => self.is_done = true,
        }
        self.vertices_passed = 0;
        self.choices_passed = 0;
    }
}

/// `vertex` as one of the rule that its own is a copy of.
fn uncopied(tables: &Tables, vertex: Vertex) -> Vertex {
    let Some(rule) = vertex.goal.as_rule() else { return vertex };
    Vertex {
        goal: Goal::rule(tables.rules[rule].original).leading_if(vertex.goal.is_leading()),
        ..vertex
    }
}

enum RoundTask {
    Enter(Vertex),
    Leave(Vertex, Step),
    Planned(Run, Position),
}

/// Collects what a round has to do under one packed node, the next last.
struct RoundTasks(Vec<RoundTask>);

impl Visitor for RoundTasks {
    #[inline(always)]
    fn passes(&mut self, _: &Plans, run: Run, _: CellId, end: Position) {
        if !run.is_empty() {
            self.0.push(RoundTask::Planned(run, end));
        }
    }

    fn turns(&mut self, _: &Derivations<'_>, _: &Plans, vertex: Vertex, _: Vertex) -> Turn {
        self.0.push(RoundTask::Enter(vertex));
        Turn::Skip
    }
}

/// The steps of each tree under `root`.
pub(super) fn trees(mut reader: Reader<'_>, root: Vertex) -> impl Iterator<Item = Vec<Step>> {
    let mut enumerator = Enumerator::new(Depth::Tokens);
    std::iter::from_fn(move || {
        if enumerator.is_done {
            return None;
        }
        let mut steps = Vec::new();
        let mut tasks = RoundTasks(Vec::new());
        reader.read(PackedNode::to(root), Vertex::NONE, &mut tasks);
        while let Some(task) = tasks.0.pop() {
            match task {
                RoundTask::Enter(vertex) => {
                    let packed = enumerator.enter(&reader.forest, vertex).packed;
                    if vertex.goal.as_rule().is_some() {
                        tasks.0.push(RoundTask::Leave(vertex, Step::of(vertex, packed.alternative)));
                    }
                    reader.read(packed, Vertex::NONE, &mut tasks);
                }
                RoundTask::Leave(vertex, step) => {
                    enumerator.leave(reader.forest.tables, vertex);
                    steps.push(step);
                }
                RoundTask::Planned(run, end) => {
                    steps.extend(reader.plans().nodes(run).iter().rev().map(|node| node.step.ending_at(end)));
                }
            }
        }
        enumerator.end_round();
        steps.reverse();
        Some(steps)
    })
}

/// One way to read a node down to its children.
#[derive(Clone, Debug, Default)]
pub(super) struct Layer {
    /// Those of the node itself and of its helpers.
    pub steps: Vec<Step>,
    /// The packed nodes that it takes where there may be others, from left to right.
    pub picks: Vec<(Vertex, PackedNode)>,
}

pub(super) struct LayerWithChildren {
    pub layer: Layer,
    /// The visible rules and tokens under it, from left to right.
    pub children: Vec<Vertex>,
}

/// Each way to read `node`. With `only`, just those that take that alternative.
pub(super) fn layers(
    forest: Derivations<'_>,
    node: Vertex,
    only: Option<AlternativeId>,
) -> impl Iterator<Item = LayerWithChildren> {
    let mut enumerator = Enumerator { only, ..Enumerator::new(Depth::Children) };
    std::iter::from_fn(move || {
        if enumerator.is_done {
            return None;
        }
        let mut layer = Layer::default();
        let mut children = Vec::new();
        let mut rest = vec![(node, None)];
        let mut is_top = true;
        while let Some((vertex, finished)) = rest.pop() {
            if let Some(step) = finished {
                enumerator.leave(forest.tables, vertex);
                layer.steps.push(step);
            } else if std::mem::take(&mut is_top)
                || vertex.goal.has_packed_nodes() && !vertex.goal.is_visible(forest.tables)
            {
                let Chosen { packed, may_have_others } = enumerator.enter(&forest, vertex);
                if may_have_others {
                    layer.picks.push((vertex, packed));
                }
                if vertex.goal.as_rule().is_some() {
                    rest.push((vertex, Some(Step::of(vertex, packed.alternative))));
                }
                rest.extend(packed.children.into_iter().rev().map(|child| (child, None)));
            } else if vertex.goal != Vertex::NONE.goal {
                children.push(vertex);
            }
        }
        enumerator.end_round();
        layer.steps.reverse();
        Some(LayerWithChildren { layer, children })
    })
}
