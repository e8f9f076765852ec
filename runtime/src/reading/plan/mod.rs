//! How a kind derives a goal, worked out once.
//!
//! With `E = E "+" T | T; T = F; F = "n";`, the cell of a lone `n` derives `E` through `T` and `F`. So does every other
//! cell of that kind. A *plan* lists those three nodes, so that a reader gets them as one run, and asks the grammar
//! nothing.
//!
//! A plan goes from a goal down to the first place where something depends on the cell and not only on its kind: a
//! link, a token, or a choice. It also stops at a *confluence*, where two paths through the kind meet. So no two plans
//! of a cell share a vertex, and only the vertex at the start of a plan can have two parents. Reading a forest is then
//! a loop over look-ups, with nothing made for a node.

mod read;

pub(crate) use read::{Reader, Turn, Visitor};

use crate::common::cache::KindId;
use crate::common::chart::{
    CellId, Derivations, Goal, GoalKind, MOST_SPARE_BYTES, PackedNode, Position, Splits, Vertex, lock,
};
use crate::reading::step::Step;
use crate::support::ids::{Id, IdVec};
use crate::support::journal::Journal;
use read::Buffers;
use rustc_hash::FxHashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The idle planner for the kinds of one cache.
#[derive(Default)]
pub(crate) struct Planners {
    idle: Mutex<Option<Box<Planner>>>,
    bytes: AtomicUsize,
}

impl Planners {
    /// The idle planner, or a new one if that is in use.
    fn take(&self) -> Box<Planner> {
        lock(&self.idle).take().unwrap_or_default()
    }

    fn put_back(&self, mut planner: Box<Planner>) {
        if planner.buffers.bytes() > MOST_SPARE_BYTES {
            planner.buffers = Buffers::default();
        }
        self.bytes.store(planner.plans.bytes(), Ordering::Relaxed);
        *lock(&self.idle) = Some(planner);
    }

    /// Keeps the buffer of a tree that is dropped for the next, if it is larger than the one there is.
    pub fn recycle(&self, steps: Vec<Step>) {
        if let Some(planner) = &mut *lock(&self.idle)
            && (planner.buffers.steps.capacity()..=MOST_SPARE_BYTES / size_of::<Step>()).contains(&steps.capacity())
        {
            planner.buffers.steps = steps;
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }
}

#[derive(Default)]
struct Planner {
    plans: Plans,
    buffers: Buffers,
}

#[derive(Default)]
pub(crate) struct Plans {
    /// The first plan of each kind. Most kinds only ever meet one goal.
    first: IdVec<KindId, Plan>,
    later: IdVec<PlanId, Plan>,
    /// For each kind, the goals at which two paths meet, sorted.
    confluences: Journal<KindId, Box<[Goal]>>,
    nodes: Vec<Planned>,
}

/// A node of a plan: a rule or helper, and the alternative that it takes.
#[derive(Clone, Copy)]
pub(crate) struct Planned {
    /// It ends at position 0.
    pub step: Step,
    goal: Goal,
    is_empty: bool,
    pub is_visible: bool,
}

impl Planned {
    /// Its vertex, in the run of `cell` that ends at `end`.
    #[inline]
    pub fn vertex(&self, cell: CellId, end: Position) -> Vertex {
        Vertex::new(if self.is_empty { CellId::EMPTY } else { cell }, self.goal, end)
    }
}

/// Nodes that end at one position, each before its children and those from right to left.
#[derive(Clone, Copy, Default)]
pub(crate) struct Run {
    start: u32,
    len: u32,
}

impl Run {
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }
}

#[derive(Clone, Copy)]
struct Plan {
    goal: Goal,
    /// The nodes that end where the cell ends.
    closing: Run,
    /// The empty nodes at its left edge.
    opening: Run,
    /// The lowest visible rule that fills the cell, if any.
    owner: Goal,
    /// Where the plan stops, and why.
    last: Goal,
    exit: Exit,
    /// What the two sides of a link must derive, unless that is a bare terminal.
    left: Goal,
    right: Goal,
    /// Another plan of the same kind.
    next: PlanId,
}

crate::ids! {
    struct PlanId;
}

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Token,
    Link,
    Confluence,
    /// Which packed node comes next may depend on decisions.
    Junction,
}

const NO_PLAN: Plan = Plan {
    goal: Goal::NOTHING,
    closing: Run { start: 0, len: 0 },
    opening: Run { start: 0, len: 0 },
    owner: Goal::NOTHING,
    last: Goal::NOTHING,
    exit: Exit::Token,
    left: Goal::NOTHING,
    right: Goal::NOTHING,
    next: PlanId(u32::MAX),
};

impl Plans {
    #[inline(always)]
    pub fn nodes(&self, run: Run) -> &[Planned] {
        &self.nodes[run.start as usize..][..run.len as usize]
    }

    /// Takes the last node off `run`.
    #[inline(always)]
    pub fn pop(&self, run: &mut Run) -> Option<&Planned> {
        run.len = run.len.checked_sub(1)?;
        Some(&self.nodes[(run.start + run.len) as usize])
    }

    #[inline(always)]
    fn find(&self, kind: KindId, goal: Goal) -> Option<&Plan> {
        let mut plan = self.first.get(kind.index())?;
        while plan.goal != goal {
            plan = self.later.get(plan.next.index())?;
        }
        Some(plan)
    }

    /// Adds the plan of `kind` for the goal of `vertex`, which is any vertex of that kind.
    ///
    /// It steps down while the kind alone leaves one packed node, with one child that fills the cell. So nothing that
    /// it notes depends on the cell. Empty siblings go to `closing` if they lie to the right, and else to `opening`.
    #[cold]
    fn make(&mut self, forest: &Derivations<'_>, kind: KindId, mut vertex: Vertex) {
        let tables = forest.tables;
        let mut packed_nodes = Vec::new();
        let confluences = self.confluences.get_or_insert_with(kind, || confluences(forest, vertex));
        let mut plan = Plan { goal: vertex.goal, ..NO_PLAN };
        let start = self.nodes.len();
        let mut opening = Vec::new();
        plan.exit = loop {
            if !vertex.goal.has_packed_nodes() {
                break Exit::Token;
            } else if vertex.goal != plan.goal && confluences.binary_search(&vertex.goal).is_ok() {
                break Exit::Confluence;
            }
            let linked = packed_nodes_within(forest, vertex, &mut packed_nodes);
            let packed = match (&packed_nodes[..], linked) {
                _ if vertex.goal.height(tables).is_cyclic() => break Exit::Junction,
                (&[packed], None) => packed,
                ([], Some(sides)) => {
                    [plan.left, plan.right] =
                        sides.map(|side| if side.has_packed_nodes() { side } else { Goal::NOTHING });
                    break Exit::Link;
                }
                _ => break Exit::Junction,
            };
            let [first, second] = packed.children;
            if vertex.goal.as_rule().is_some() {
                self.nodes.push(planned(forest, vertex, packed));
                if vertex.goal.is_visible(tables) {
                    plan.owner = vertex.goal;
                }
                vertex = first;
                continue;
            }
            let (empty, full) = if first.is_empty() {
                (first, second)
            } else {
                (second, first)
            };
            let Some(nodes) = only_empty_tree(forest, empty) else { break Exit::Junction };
            if first.is_empty() {
                opening.push(nodes);
            } else {
                self.nodes.extend(nodes);
            }
            vertex = full;
        };
        plan.last = vertex.goal;
        let middle = self.nodes.len();
        self.nodes.extend(opening.into_iter().rev().flatten());
        let run = |start: usize, end: usize| Run { start: start as u32, len: (end - start) as u32 };
        plan.closing = run(start, middle);
        plan.opening = run(middle, self.nodes.len());
        if kind.index() >= self.first.len() {
            self.first.resize(kind.index() + 1, NO_PLAN);
        }
        let earlier = std::mem::replace(&mut self.first[kind], plan);
        if earlier.goal != Goal::NOTHING {
            self.first[kind] = Plan {
                next: self.later.push(Plan { next: earlier.next, ..plan }),
                ..earlier
            };
        }
    }

    fn bytes(&self) -> usize {
        (self.first.capacity() + self.later.capacity()) * size_of::<Plan>()
            + self.confluences.bytes()
            + self.nodes.capacity() * size_of::<Planned>()
    }
}

fn planned(forest: &Derivations<'_>, vertex: Vertex, packed: PackedNode) -> Planned {
    Planned {
        step: Step::of(vertex, packed.alternative).ending_at(Position(0)),
        goal: vertex.goal,
        is_empty: vertex.is_empty(),
        is_visible: vertex.goal.is_visible(forest.tables),
    }
}

/// The packed nodes of `vertex` that its kind alone decides. Returns the goals of the two sides if it also has links.
fn packed_nodes_within(
    forest: &Derivations<'_>,
    vertex: Vertex,
    packed_nodes: &mut Vec<PackedNode>,
) -> Option<[Goal; 2]> {
    let tables = forest.tables;
    match vertex.goal.kind() {
        GoalKind::Item(id) if !vertex.is_empty() => {
            let splits = forest.splits(vertex.cell, id);
            forest.packed_nodes_of_splits(vertex, id, Splits { linked: false, ..splits }, packed_nodes);
            let item = &tables.items[id];
            return splits
                .linked
                .then(|| [Goal::symbol(item.head), Goal::item(tables, item.tail, false)]);
        }
        _ => forest.all_packed_nodes(vertex, packed_nodes),
    }
    if tables.has_preferences && packed_nodes.len() > 1 {
        forest.keep_preferred(vertex, packed_nodes);
    }
    None
}

fn only_empty_tree(forest: &Derivations<'_>, root: Vertex) -> Option<Vec<Planned>> {
    let mut nodes = Vec::new();
    let mut rest = vec![root];
    let mut packed_nodes = Vec::new();
    while let Some(vertex) = rest.pop() {
        packed_nodes_within(forest, vertex, &mut packed_nodes);
        let [packed] = packed_nodes[..] else { return None };
        if vertex.goal.height(forest.tables).is_cyclic() {
            return None;
        }
        if vertex.goal.as_rule().is_some() {
            nodes.push(planned(forest, vertex, packed));
        }
        rest.extend(packed.branches());
    }
    Some(nodes)
}

/// The goals that can be reached by two paths in any cell of the kind of `sample`, where a link from above counts as
/// one.
fn confluences(forest: &Derivations<'_>, sample: Vertex) -> Box<[Goal]> {
    let tables = forest.tables;
    let kind = forest.kind(sample.cell);
    let heads = kind.advanced.iter().map(|&item| Goal::symbol(tables.items[item].head));
    let mut rest: Vec<Goal> = heads
        .chain(kind.held.iter().map(|&item| Goal::item(tables, item, false)))
        .collect();
    rest.sort_unstable();
    rest.dedup();
    let mut paths: FxHashMap<Goal, u32> = FxHashMap::default();
    let mut packed_nodes = Vec::new();
    let mut confluences = Vec::new();
    while let Some(goal) = rest.pop() {
        match paths.entry(goal).and_modify(|paths| *paths += 1).or_insert(1) {
            1 => {
                packed_nodes_within(forest, Vertex { goal, ..sample }, &mut packed_nodes);
                let within = packed_nodes
                    .iter()
                    .flat_map(|packed| packed.branches())
                    .filter(|child| !child.is_empty());
                rest.extend(within.map(|child| child.goal));
            }
            2 => confluences.push(goal),
            _ => {}
        }
    }
    confluences.sort_unstable();
    confluences.into()
}
