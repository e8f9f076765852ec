//! Lists the ways to choose an edge at each vertex, as an odometer does: the last choice turns fastest.

use super::graph::{EdgeId, Graph, Label, VertexId};
use crate::step::Step;
use rustc_hash::FxHashSet;

/// How far down the choices go.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    /// To the tokens: whole trees.
    Tokens,
    /// To the first rules that users see: the alternatives of one node.
    Children,
}

/// One result: a tree, and the vertices at which it stops, from left to right.
#[derive(Default)]
pub(crate) struct Choice {
    pub steps: Vec<Step>,
    pub leaves: Vec<VertexId>,
}

pub(crate) struct Odometer<'g> {
    graph: &'g Graph,
    root: VertexId,
    depth: Depth,
    /// For each vertex with a choice, in preorder: the edge taken and the next that could be. `None` when done.
    wheels: Option<Vec<(EdgeId, Option<EdgeId>)>>,
    /// The rules on a cycle that lie above the vertex in hand. None may come again below.
    above: FxHashSet<VertexId>,
}

enum Visit {
    Enter(VertexId),
    Leave(VertexId, EdgeId),
}

impl<'g> Odometer<'g> {
    pub fn new(graph: &'g Graph, root: VertexId, depth: Depth) -> Self {
        Self { graph, root, depth, wheels: Some(Vec::new()), above: FxHashSet::default() }
    }

    fn stops_at(&self, vertex: VertexId) -> bool {
        match self.graph.vertices[vertex].label {
            Label::Token(_) => true,
            Label::Rule(_) => self.depth == Depth::Children,
            Label::Helper | Label::Item => false,
        }
    }

    /// The edges of `vertex`, from `first` on, that lead to a tree without coming back to a rule above.
    fn two_open_edges(&self, vertex: VertexId, first: EdgeId) -> (EdgeId, Option<EdgeId>) {
        let (graph, components) = (self.graph, self.graph.components());
        let mut finishable = FxHashSet::default();
        let is_open = |finishable: &FxHashSet<VertexId>, edge: EdgeId| {
            graph.edges[edge].children().all(|child| {
                components.start[child] != components.start[vertex]
                    || self.stops_at(child)
                    || finishable.contains(&child)
            })
        };
        let mut changed = components.on_cycle[vertex];
        while std::mem::take(&mut changed) {
            for &other in components.around(vertex).iter().rev().filter(|other| !self.above.contains(other)) {
                if !finishable.contains(&other)
                    && graph.vertices[other].edges.iter().any(|edge| is_open(&finishable, edge))
                {
                    changed = finishable.insert(other);
                }
            }
        }
        let edges = (first.0..graph.vertices[vertex].edges.end.0).map(EdgeId);
        let mut open = edges.filter(|&edge| is_open(&finishable, edge));
        (open.next().expect("a vertex is entered only if it can be finished"), open.next())
    }
}

impl Iterator for Odometer<'_> {
    type Item = Choice;

    fn next(&mut self) -> Option<Choice> {
        let (graph, mut wheels) = (self.graph, self.wheels.take()?);
        let mut choice = Choice::default();
        let (mut rest, mut wheel, mut at_root) = (vec![Visit::Enter(self.root)], 0, true);
        while let Some(visit) = rest.pop() {
            match visit {
                Visit::Enter(vertex) if !std::mem::take(&mut at_root) && self.stops_at(vertex) => {
                    choice.leaves.push(vertex)
                }
                Visit::Enter(vertex) => {
                    let (label, edges) = (graph.vertices[vertex].label, graph.vertices[vertex].edges);
                    if label != Label::Item && graph.components().on_cycle[vertex] {
                        self.above.insert(vertex);
                    }
                    let mut edge = edges.start;
                    if edges.iter().len() > 1 {
                        if wheel + 1 >= wheels.len() {
                            let first = wheels.get(wheel).map_or(edge, |&(taken, _)| taken);
                            wheels.truncate(wheel);
                            wheels.push(self.two_open_edges(vertex, first));
                        }
                        edge = wheels[wheel].0;
                        wheel += 1;
                    }
                    rest.extend((label != Label::Item).then_some(Visit::Leave(vertex, edge)));
                    rest.extend(graph.edges[edge].children().rev().map(Visit::Enter));
                }
                Visit::Leave(vertex, edge) => {
                    self.above.remove(&vertex);
                    choice.steps.push(graph.step(vertex, edge));
                }
            }
        }
        choice.steps.reverse();
        while let Some((_, next)) = wheels.pop() {
            if let Some(next) = next {
                wheels.push((next, None));
                self.wheels = Some(wheels);
                break;
            }
        }
        Some(choice)
    }
}

impl Graph {
    /// The node that a rule or helper makes with one of its edges.
    pub fn step(&self, vertex: VertexId, edge: EdgeId) -> Step {
        let extent = self.vertices[vertex].extent;
        Step::new(self.edges[edge].alternative, extent.leading, extent.end)
    }
}
