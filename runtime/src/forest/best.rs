//! The k cheapest trees, found lazily (Huang and Chiang, "Better k-best parsing", 2005, algorithm 3).

use super::graph::{EdgeId, Graph, Label, VertexId};
use super::node::Node;
use crate::error::{Error, ErrorKind};
use crate::ids::IdVec;
use crate::reading::Reading;
use crate::rule::Untyped;
use crate::step::Step;
use crate::tree::Tree;
use rustc_hash::FxHashMap;
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

/// One of the best trees of a forest.
#[non_exhaustive]
pub struct Ranked<'s, R = Untyped, T = ()> {
    /// The sum of the costs of its nodes.
    pub cost: f64,
    /// The tree.
    pub tree: Tree<'s, R, T>,
}

impl<R, T> std::fmt::Debug for Ranked<'_, R, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Ranked").field("cost", &self.cost).field("tree", &self.tree).finish()
    }
}

/// A tree of one vertex: an edge, and for each child the rank of its tree.
#[derive(Clone, Copy, Default)]
struct Candidate {
    cost: f64,
    edge: EdgeId,
    ranks: [u32; 2],
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        self.cost.total_cmp(&other.cost).then((self.edge, self.ranks).cmp(&(other.edge, other.ranks)))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}

/// The trees of a vertex beyond its best, for the few vertices that are asked for more.
#[derive(Default)]
struct RunnersUp {
    found: Vec<Candidate>,
    candidates: BinaryHeap<Reverse<Candidate>>,
    exhausted: bool,
}

pub(crate) struct Ranking<'g> {
    graph: &'g Graph,
    costs: IdVec<EdgeId, f64>,
    best: IdVec<VertexId, Option<Candidate>>,
    runners_up: FxHashMap<VertexId, RunnersUp>,
}

impl<'g> Ranking<'g> {
    pub fn new(root: Node<'g>, cost: &mut dyn FnMut(Reading<'g>) -> f64) -> Result<Self, Error> {
        let graph = root.graph;
        let cyclic = graph.on_a_cycle().is_some();
        let mut refused = None;
        let costs = root.weigh_edges(0.0, &mut |reading| {
            let cost = cost(reading);
            if cost.is_nan() || cost == f64::NEG_INFINITY {
                refused.get_or_insert((ErrorKind::Usage, "which cannot be added up", cost, reading));
            } else if cyclic && cost < 0.0 {
                refused.get_or_insert((
                    ErrorKind::Cyclic,
                    "but a cyclic forest needs costs of 0 or more",
                    cost,
                    reading,
                ));
            }
            cost
        });
        if let Some((kind, why, cost, reading)) = refused {
            let message = format!("the cost of this `{}` is {cost}, {why}", reading.title());
            return Err(Error::new(kind, message).at(root.view.text, reading.span()));
        }
        let best = IdVec::filled(None, graph.vertices.len());
        let mut ranking = Self { graph, costs, best, runners_up: FxHashMap::default() };
        graph.components().iter().for_each(|component| ranking.settle(component));
        Ok(ranking)
    }

    /// Finds the best tree of each vertex of a component, the cheapest first, so that none runs round a cycle.
    fn settle(&mut self, component: &[VertexId]) {
        for _ in component {
            let open = component.iter().filter(|&&vertex| self.best[vertex].is_none());
            let cheapest = open.filter_map(|&vertex| Some((self.cheapest_edge(vertex)?, vertex))).min();
            let (tree, vertex) = cheapest.expect("every vertex has a finite tree");
            self.best[vertex] = Some(tree);
        }
    }

    fn cheapest_edge(&self, vertex: VertexId) -> Option<Candidate> {
        let vertex = &self.graph.vertices[vertex];
        let leaf = matches!(vertex.label, Label::Token(_)).then(Candidate::default);
        leaf.or_else(|| vertex.edges.iter().filter_map(|edge| self.combine(edge, [0, 0])).min())
    }

    fn ranked(&self, vertex: VertexId, rank: u32) -> Option<Candidate> {
        match rank.checked_sub(1) {
            None => self.best[vertex],
            Some(index) => self.runners_up.get(&vertex)?.found.get(index as usize).copied(),
        }
    }

    fn combine(&self, edge: EdgeId, ranks: [u32; 2]) -> Option<Candidate> {
        let mut children = self.graph.edges[edge].children().zip(ranks);
        let cost =
            children.try_fold(self.costs[edge], |sum, (child, rank)| Some(sum + self.ranked(child, rank)?.cost))?;
        Some(Candidate { cost, edge, ranks })
    }

    fn is_decided(&self, vertex: VertexId, rank: u32) -> bool {
        self.ranked(vertex, rank).is_some()
            || self.graph.edges_of(vertex).is_empty()
            || self.runners_up.get(&vertex).is_some_and(|more| more.exhausted)
    }

    /// The ways to make `tree` one rank worse. The first rank rises only while the second is 0, so none comes twice.
    fn successors(&self, tree: Candidate) -> impl Iterator<Item = (VertexId, u32, [u32; 2])> + use<> {
        let sides = self.graph.edges[tree.edge].children().enumerate();
        sides.filter(move |&(side, _)| side == 1 || tree.ranks[1] == 0).map(move |(side, child)| {
            let mut ranks = tree.ranks;
            ranks[side] += 1;
            (child, ranks[side], ranks)
        })
    }

    /// Finds the root's tree of this rank. All better ranks must have been found.
    fn find(&mut self, rank: u32) {
        let mut wanted = vec![(VertexId::ROOT, rank)];
        while let Some(&(vertex, rank)) = wanted.last() {
            if self.is_decided(vertex, rank) {
                wanted.pop();
                continue;
            }
            let previous = self.ranked(vertex, rank - 1).expect("ranks are asked for in order");
            if let Some((child, rank, _)) =
                self.successors(previous).find(|&(child, rank, _)| !self.is_decided(child, rank))
            {
                wanted.push((child, rank));
                continue;
            }
            let mut new: Vec<Candidate> =
                self.successors(previous).filter_map(|(.., ranks)| self.combine(previous.edge, ranks)).collect();
            if rank == 1 {
                let others = self.graph.vertices[vertex].edges.iter().filter(|&edge| edge != previous.edge);
                new.extend(others.filter_map(|edge| self.combine(edge, [0, 0])));
            }
            let more = self.runners_up.entry(vertex).or_default();
            more.candidates.extend(new.into_iter().map(Reverse));
            match more.candidates.pop() {
                Some(Reverse(next)) => more.found.push(next),
                None => more.exhausted = true,
            }
        }
    }

    /// The cost and the steps of the tree of this rank. Ranks must be asked for in order, from 0.
    pub fn tree(&mut self, rank: u32) -> Option<(f64, Vec<Step>)> {
        self.find(rank);
        let cost = self.ranked(VertexId::ROOT, rank)?.cost;
        let (mut steps, mut rest) = (Vec::new(), vec![(VertexId::ROOT, rank)]);
        while let Some((vertex, rank)) = rest.pop() {
            let tree = self.ranked(vertex, rank)?;
            match self.graph.vertices[vertex].label {
                Label::Token(_) => continue,
                Label::Item => {}
                Label::Rule(_) | Label::Helper => steps.push(self.graph.step(vertex, tree.edge)),
            }
            rest.extend(self.graph.edges[tree.edge].children().zip(tree.ranks));
        }
        Some((cost, steps))
    }
}
