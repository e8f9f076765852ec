//! Which of a chart's trees a forest holds: its roots, and the decisions that take readings away.

use super::survey::Survey;
use crate::common::chart::{CellId, Decision, Decisions, Derivations, PackedNode, Position, Vertex, lock};
use crate::common::order::{Allowance, Order};
use crate::reading::parsed::Parsed;
use crate::reading::plan::{Plans, Reader, Run, Turn, Visitor};
use crate::reading::step::Step;
use crate::support::journal::Journal;
use crate::support::limits::{Limit, Limits};
use std::sync::{Arc, Mutex, OnceLock};

pub(crate) struct Selection {
    pub root: Vertex,
    /// The roots of all that completed before an error. There is then no `root`.
    completed: Vec<Vertex>,
    decisions: Option<Arc<Decisions>>,
    /// Present if only the ordered tree of that is left. An ordered parse finds it at once, and else its first use
    /// does.
    ordered: Option<OnceLock<Arc<OrderedTree>>>,
    survey: OnceLock<Box<Survey>>,
}

pub(super) struct OrderedTree {
    root: Vertex,
    /// Its steps, from when it was found until they are first wanted.
    steps: Mutex<Option<Vec<Step>>>,
    /// The packed node that it takes wherever there are several.
    packed_nodes: Journal<Vertex, PackedNode>,
    /// The same as decisions, which most users of a tree never need.
    decisions: OnceLock<Arc<Decisions>>,
}

impl Selection {
    pub fn new(root: Vertex, decisions: Option<Arc<Decisions>>) -> Self {
        Self {
            root,
            completed: Vec::new(),
            decisions,
            ordered: None,
            survey: OnceLock::new(),
        }
    }

    pub fn of_completed(completed: Vec<Vertex>) -> Self {
        Self { completed, ..Self::new(Vertex::NONE, None) }
    }

    pub fn roots(&self) -> &[Vertex] {
        if self.root == Vertex::NONE {
            &self.completed
        } else {
            std::slice::from_ref(&self.root)
        }
    }

    /// Its ordered tree alone. It must not be ordered already.
    pub fn ordered(&self) -> Self {
        Self {
            ordered: Some(OnceLock::new()),
            ..Self::new(self.root, self.decisions.clone())
        }
    }

    pub fn is_ordered(&self) -> bool {
        self.ordered.is_some()
    }

    /// The ordered tree, which is found now unless it is known. Adds to `work` what that took.
    fn ordered_tree<'t>(
        &self,
        slot: &'t OnceLock<Arc<OrderedTree>>,
        parsed: &Parsed,
        limits: &Limits,
        work: &mut u64,
    ) -> Result<&'t Arc<OrderedTree>, Limit> {
        if let Some(known) = slot.get() {
            return Ok(known);
        }
        let mut reader = parsed.reader(self.decisions.as_deref());
        let mut steps = std::mem::take(reader.steps());
        steps.clear();
        let allowance = Allowance {
            most_work: u64::MAX,
            limits,
            work: parsed.work,
            bytes: parsed.chart.bytes(),
        };
        // The chart is finished, so nothing else needs the memory that the limit of the parse leaves free.
        let order = Order::with_room(parsed.limits.memory.saturating_sub(allowance.bytes) / 2);
        let chooser = LeastPackedNode { order, allowance, reached: None };
        let mut listing = Listing { steps, chooser };
        reader.read(PackedNode::to(self.root), Vertex::NONE, &mut listing);
        *reader.steps() = listing.steps;
        let LeastPackedNode { order, reached, .. } = listing.chooser;
        if let Some(limit) = reached {
            return Err(limit);
        }
        *work += order.work;
        let tree = OrderedTree {
            root: self.root,
            steps: Mutex::new(Some(take_steps(reader.steps()))),
            packed_nodes: order.into_decided(),
            decisions: OnceLock::new(),
        };
        // Another thread may have found the same tree meanwhile.
        Ok(slot.get_or_init(|| Arc::new(tree)))
    }

    /// Finds the ordered tree within the limits of the parse, if that is all it holds. Returns the work that this took.
    pub fn find_order(&self, parsed: &Parsed) -> Result<u64, Limit> {
        let mut work = 0;
        if let Some(slot) = &self.ordered {
            self.ordered_tree(slot, parsed, &parsed.limits, &mut work)?;
        }
        Ok(work)
    }

    /// For the uses of a forest that have no way to fail.
    pub(super) fn ordered_without_limits(&self, parsed: &Parsed) -> Option<&Arc<OrderedTree>> {
        Some(
            self.ordered_tree(self.ordered.as_ref()?, parsed, &Limits::none(), &mut 0)
                .expect("it has no limit"),
        )
    }

    /// The part under `root`.
    pub fn under(&self, parsed: &Parsed, root: Vertex) -> Self {
        let ordered = self.ordered_without_limits(parsed).map(|tree| tree.clone().into());
        Self { ordered, ..Self::new(root, self.decisions.clone()) }
    }

    pub fn decisions(&self, parsed: &Parsed) -> Option<&Arc<Decisions>> {
        let Some(tree) = self.ordered_without_limits(parsed) else {
            return self.decisions.as_ref();
        };
        Some(tree.decisions.get_or_init(|| {
            let mut decisions = self.decisions.as_deref().cloned().unwrap_or_default();
            decisions.extend(
                tree.packed_nodes
                    .iter()
                    .map(|(&vertex, &packed)| (vertex, Decision::One(packed))),
            );
            Arc::new(decisions)
        }))
    }

    pub fn forest<'f>(&'f self, parsed: &'f Parsed) -> Derivations<'f> {
        parsed.forest(self.decisions(parsed).map(|decisions| &**decisions))
    }

    pub fn reader<'f>(&'f self, parsed: &'f Parsed) -> Reader<'f> {
        parsed.reader(self.decisions(parsed).map(|decisions| &**decisions))
    }

    pub fn survey(&self, parsed: &Parsed) -> &Survey {
        self.survey
            .get_or_init(|| Box::new(Survey::new(&mut self.reader(parsed), self.roots())))
    }

    pub fn is_ambiguous(&self, parsed: &Parsed) -> bool {
        !self.is_ordered()
            && !self
                .reader(parsed)
                .read(PackedNode::to(self.root), Vertex::NONE, &mut OnlyPackedNode::default())
    }

    /// Calls `take` on the only tree, or returns `None` if there are several.
    #[inline]
    pub fn with_only_tree<V>(
        &self,
        parsed: &Parsed,
        take: impl FnOnce(&mut Vec<Step>) -> V,
    ) -> Result<Option<V>, Limit> {
        if let Some(slot) = &self.ordered {
            let tree = self.ordered_tree(slot, parsed, &parsed.limits, &mut 0)?;
            let waiting = lock(&tree.steps).take_if(|_| tree.root == self.root);
            if let Some(mut steps) = waiting {
                let value = take(&mut steps);
                parsed.shared.planners.recycle(steps);
                return Ok(Some(value));
            }
        }
        let mut reader = self.reader(parsed);
        let mut steps = std::mem::take(reader.steps());
        steps.clear();
        let mut listing = Listing { steps, chooser: OnlyPackedNode::default() };
        let value = reader
            .read(PackedNode::to(self.root), Vertex::NONE, &mut listing)
            .then(|| take(&mut listing.steps));
        *reader.steps() = listing.steps;
        Ok(value)
    }
}

/// The steps in `buffer`, to keep. A buffer that they would mostly waste stays for the next tree.
pub(super) fn take_steps(buffer: &mut Vec<Step>) -> Vec<Step> {
    if 2 * buffer.len() < buffer.capacity() {
        buffer.clone()
    } else {
        std::mem::take(buffer)
    }
}

/// Goes on while there is one packed node.
#[derive(Default)]
struct OnlyPackedNode {
    packed_nodes: Vec<PackedNode>,
}

impl Visitor for OnlyPackedNode {
    fn turns(&mut self, forest: &Derivations<'_>, _: &Plans, vertex: Vertex, _: Vertex) -> Turn {
        forest.packed_nodes(vertex, &mut self.packed_nodes);
        if let [only] = self.packed_nodes[..] {
            Turn::Take(only)
        } else {
            Turn::Stop
        }
    }
}

/// Takes the packed nodes of the ordered tree, until a limit is reached.
struct LeastPackedNode<'l> {
    order: Order,
    allowance: Allowance<'l>,
    reached: Option<Limit>,
}

impl Visitor for LeastPackedNode<'_> {
    fn turns(&mut self, forest: &Derivations<'_>, _: &Plans, vertex: Vertex, _: Vertex) -> Turn {
        match self.order.least(forest, vertex, self.allowance) {
            Ok(packed) => Turn::Take(packed),
            Err(limit) => {
                self.reached = Some(limit);
                Turn::Stop
            }
        }
    }
}

/// Lists the steps of the tree that `chooser` takes.
pub(super) struct Listing<V> {
    pub steps: Vec<Step>,
    pub chooser: V,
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
        let turn = self.chooser.turns(forest, plans, vertex, owner);
        if let (Turn::Take(packed), Some(_)) = (&turn, vertex.goal.as_rule()) {
            self.steps.push(Step::of(vertex, packed.alternative));
        }
        turn
    }
}
