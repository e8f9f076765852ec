//! Which of a chart's trees a forest holds: its roots, and the decisions that take readings away.

use super::survey::Survey;
use crate::chart::{CellId, Decision, Decisions, Derivations, Position, Vertex, Way};
use crate::order::Order;
use crate::parsed::Parsed;
use crate::plan::{Plans, Reader, Run, Turn, Visitor};
use crate::step::Step;
use std::sync::{Arc, OnceLock};

pub(crate) struct Selection {
    pub root: Vertex,
    /// The roots of all that completed before an error. There is then no `root`.
    completed: Vec<Vertex>,
    decisions: Option<Arc<Decisions>>,
    /// Present if only the ordered tree of that is left. Its decisions are made on first use.
    ordered: Option<OnceLock<Arc<Decisions>>>,
    survey: OnceLock<Box<Survey>>,
}

impl Selection {
    pub fn new(root: Vertex, decisions: Option<Arc<Decisions>>) -> Self {
        Self { root, completed: Vec::new(), decisions, ordered: None, survey: OnceLock::new() }
    }

    pub fn of_completed(completed: Vec<Vertex>) -> Self {
        Self { completed, ..Self::new(Vertex::NONE, None) }
    }

    pub fn roots(&self) -> &[Vertex] {
        if self.root == Vertex::NONE { &self.completed } else { std::slice::from_ref(&self.root) }
    }

    /// Its ordered tree alone. It must not be ordered already.
    pub fn ordered(&self) -> Self {
        Self { ordered: Some(OnceLock::new()), ..Self::new(self.root, self.decisions.clone()) }
    }

    pub fn is_ordered(&self) -> bool {
        self.ordered.is_some()
    }

    /// The part under `root`.
    pub fn under(&self, parsed: &Parsed, root: Vertex) -> Self {
        match self.decisions(parsed) {
            Some(decisions) if self.is_ordered() => {
                Self { ordered: Some(decisions.clone().into()), ..Self::new(root, None) }
            }
            decisions => Self::new(root, decisions.cloned()),
        }
    }

    pub fn decisions(&self, parsed: &Parsed) -> Option<&Arc<Decisions>> {
        let Some(ordered) = &self.ordered else { return self.decisions.as_ref() };
        Some(ordered.get_or_init(|| {
            let mut deciding = Deciding::default();
            parsed.reader(self.decisions.as_deref()).read(Way::to(self.root), Vertex::NONE, &mut deciding);
            Arc::new(deciding.decisions)
        }))
    }

    pub fn forest<'f>(&'f self, parsed: &'f Parsed) -> Derivations<'f> {
        parsed.forest(self.decisions(parsed).map(|decisions| &**decisions))
    }

    pub fn reader<'f>(&'f self, parsed: &'f Parsed) -> Reader<'f> {
        parsed.reader(self.decisions(parsed).map(|decisions| &**decisions))
    }

    pub fn survey(&self, parsed: &Parsed) -> &Survey {
        self.survey.get_or_init(|| Box::new(Survey::new(&mut self.reader(parsed), self.roots())))
    }

    pub fn is_ambiguous(&self, parsed: &Parsed) -> bool {
        !self.is_ordered() && !self.reader(parsed).read(Way::to(self.root), Vertex::NONE, &mut OnlyWay::default())
    }

    /// Calls `take` on the only tree, or returns `None` if there are several.
    pub fn with_only_tree<V>(&self, parsed: &Parsed, take: impl FnOnce(&mut Vec<Step>) -> V) -> Option<V> {
        // Ordering and reading are one pass, unless the decisions are there already.
        let is_to_order = self.ordered.as_ref().is_some_and(|ordered| ordered.get().is_none());
        let mut reader = if is_to_order { parsed.reader(self.decisions.as_deref()) } else { self.reader(parsed) };
        let mut steps = std::mem::take(reader.steps());
        steps.clear();
        let mut listing = Listing { steps, ways: OnlyWay { order: is_to_order.then(Box::default), ways: Vec::new() } };
        let value = reader.read(Way::to(self.root), Vertex::NONE, &mut listing).then(|| take(&mut listing.steps));
        *reader.steps() = listing.steps;
        value
    }
}

/// Goes on while there is one way, or an order to pick one.
#[derive(Default)]
struct OnlyWay {
    order: Option<Box<Order>>,
    ways: Vec<Way>,
}

impl Visitor for OnlyWay {
    fn turns(&mut self, forest: &Derivations<'_>, _: &Plans, vertex: Vertex, _: Vertex) -> Turn {
        if let Some(order) = &mut self.order {
            return Turn::Take(order.way(forest, vertex));
        }
        forest.ways(vertex, &mut self.ways);
        if let [only] = self.ways[..] { Turn::Take(only) } else { Turn::Stop }
    }
}

/// Lists the steps of the tree that `ways` takes.
pub(super) struct Listing<V> {
    pub steps: Vec<Step>,
    pub ways: V,
}

impl<V: Visitor> Visitor for Listing<V> {
    const TRACKS_OWNERS: bool = V::TRACKS_OWNERS;

    #[inline(always)]
    fn passes(&mut self, plans: &Plans, run: Run, _: CellId, end: Position) {
        for node in plans.nodes(run) {
            self.steps.push(node.step.ending_at(end));
        }
    }

    #[inline(never)]
    fn turns(&mut self, forest: &Derivations<'_>, plans: &Plans, vertex: Vertex, owner: Vertex) -> Turn {
        let turn = self.ways.turns(forest, plans, vertex, owner);
        if let (Turn::Take(way), Some(_)) = (&turn, vertex.goal.as_rule()) {
            self.steps.push(Step::of(vertex, way.alternative));
        }
        turn
    }
}

/// Notes the way that the ordered tree takes at each of its junctions.
#[derive(Default)]
struct Deciding {
    order: Order,
    decisions: Decisions,
}

impl Visitor for Deciding {
    fn turns(&mut self, forest: &Derivations<'_>, _: &Plans, vertex: Vertex, _: Vertex) -> Turn {
        let way = self.order.way(forest, vertex);
        self.decisions.insert(vertex, Decision::One(way));
        Turn::Take(way)
    }
}
