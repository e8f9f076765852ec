//! The one loop that reads a forest: down from some vertices, each node before its children, and those from right to
//! left.
//!
//! For `(Add (Number 1) "+" (Name x))` a visitor gets `Add`, `Name` and `Number`. That order suits the chart, in which
//! the right side of a link ends where its cell does. Read backwards, it is the order in which an LR parser reduces.
//!
//! The loop follows plans for as long as there is one way on. Where there may be several, it asks its [`Visitor`], and
//! the uses of a forest differ only in the answer: take the only one or stop, take the least, or note the place and
//! pass it by. What lies to the left waits on a stack of tasks, so nothing recurses.

use super::{Exit, Planner, Planners, Plans, Run};
use crate::common::chart::CellHeader;
use crate::common::chart::{CellId, CycleContext, Derivations, Goal, GoalKind, Link, PackedNode, Position, Vertex};
use crate::reading::step::Step;

/// What is done on the way. An *owner* is the nearest visible rule above, if the visitor tracks that.
pub(crate) trait Visitor {
    const TRACKS_OWNERS: bool = false;

    /// Whether to go into a vertex at which a plan starts. No other vertex of a cell can have two parents.
    #[inline(always)]
    fn enters(&mut self, _plans: &Plans, _vertex: Vertex, _owner: Vertex) -> bool {
        true
    }

    /// Nodes that are the only way to go on.
    #[inline(always)]
    fn passes(&mut self, _plans: &Plans, _run: Run, _cell: CellId, _end: Position) {}

    /// A vertex that no plan covers, because it may have several packed nodes. Its own node is not passed.
    fn turns(&mut self, forest: &Derivations<'_>, plans: &Plans, vertex: Vertex, owner: Vertex) -> Turn;
}

pub(crate) enum Turn {
    Take(PackedNode),
    /// Go on with what lies to its left.
    Skip,
    Stop,
}

/// What waits until the nodes to its right are read.
#[derive(Clone, Copy)]
enum Task {
    Derive(CellId, Goal, Position),
    Pass(Run, Position),
    /// The last of [`Buffers::junctions`].
    Junction,
}

#[derive(Default)]
pub(super) struct Buffers {
    tasks: Vec<Task>,
    junctions: Vec<Vertex>,
    /// One for each task, if they are tracked.
    owners: Vec<Vertex>,
    pub steps: Vec<Step>,
}

impl Buffers {
    pub fn bytes(&self) -> usize {
        self.steps.capacity() * size_of::<Step>()
            + self.tasks.capacity() * size_of::<Task>()
            + (self.junctions.capacity() + self.owners.capacity()) * size_of::<Vertex>()
    }

    #[inline(always)]
    fn defer<V: Visitor>(&mut self, task: Task, owner: Vertex) {
        self.tasks.push(task);
        if V::TRACKS_OWNERS {
            self.owners.push(owner);
        }
    }

    fn defer_junction<V: Visitor>(&mut self, vertex: Vertex, owner: Vertex) {
        self.junctions.push(vertex);
        self.defer::<V>(Task::Junction, owner);
    }

    #[inline]
    fn defer_children<V: Visitor>(&mut self, packed: PackedNode, owner: Vertex) {
        for child in packed.branches() {
            if child.is_empty() || child.context != CycleContext::NONE {
                self.defer_junction::<V>(child, owner);
            } else {
                self.defer::<V>(Task::Derive(child.cell, child.goal, child.end), owner);
            }
        }
    }
}

/// A forest, with a planner on loan.
pub(crate) struct Reader<'f> {
    pub forest: Derivations<'f>,
    /// `None` only once it is given back.
    planner: Option<Box<Planner>>,
    home: &'f Planners,
}

impl<'f> Reader<'f> {
    #[inline]
    pub fn new(forest: Derivations<'f>, home: &'f Planners) -> Self {
        Self { forest, planner: Some(home.take()), home }
    }

    #[inline]
    pub fn plans(&self) -> &Plans {
        &self.planner.as_ref().expect("only `drop` takes the planner").plans
    }

    /// A buffer for a tree, which the next reader gets too.
    #[inline]
    pub fn steps(&mut self) -> &mut Vec<Step> {
        &mut self.planner.as_mut().expect("only `drop` takes the planner").buffers.steps
    }

    /// Reads the children of `packed`, which `owner` owns. Returns false if the visitor stopped it.
    #[inline]
    pub fn read<V: Visitor>(&mut self, packed: PackedNode, mut owner: Vertex, visitor: &mut V) -> bool {
        let Planner { plans, buffers } = &mut **self.planner.as_mut().expect("only `drop` takes the planner");
        let forest = &self.forest;
        // A visitor that stopped or panicked has left tasks behind.
        buffers.tasks.clear();
        buffers.junctions.clear();
        buffers.owners.clear();
        buffers.defer_children::<V>(packed, owner);
        while let Some(task) = buffers.tasks.pop() {
            if V::TRACKS_OWNERS {
                owner = buffers.owners.pop().expect("each task has an owner");
            }
            match task {
                Task::Derive(cell, goal, end) => {
                    descend(forest, plans, buffers, Vertex::new(cell, goal, end), owner, visitor);
                }
                Task::Pass(run, at) => visitor.passes(plans, run, CellId::EMPTY, at),
                Task::Junction => {
                    let vertex = buffers.junctions.pop().expect("each such task has a junction");
                    match visitor.turns(forest, plans, vertex, owner) {
                        Turn::Take(packed) if V::TRACKS_OWNERS && vertex.goal.is_visible(forest.tables) => {
                            buffers.defer_children::<V>(packed, vertex);
                        }
                        Turn::Take(packed) => buffers.defer_children::<V>(packed, owner),
                        Turn::Skip => {}
                        Turn::Stop => return false,
                    }
                }
            }
        }
        true
    }
}

/// Follows plans down the right edge of `vertex`, and defers all that lies to the left.
///
/// At the top of each round, all nodes to the right of (`cell`, `goal`, `end`) and above it have been passed, and all
/// to its left wait in `buffers`, the nearest last.
#[inline(always)]
fn descend<V: Visitor>(
    forest: &Derivations<'_>,
    plans: &mut Plans,
    buffers: &mut Buffers,
    Vertex { mut cell, mut goal, mut end, .. }: Vertex,
    mut owner: Vertex,
    visitor: &mut V,
) {
    let chart = forest.chart;
    while visitor.enters(plans, Vertex::new(cell, goal, end), owner) {
        let CellHeader { kind, origin } = chart.header(cell);
        let plan = match plans.find(kind, goal) {
            Some(plan) => plan,
            None => {
                plans.make(forest, kind, Vertex::new(cell, goal, end));
                plans.find(kind, goal).expect("it was just made")
            }
        };
        visitor.passes(plans, plan.closing, cell, end);
        if V::TRACKS_OWNERS && plan.owner != Goal::NOTHING {
            owner = Vertex::new(cell, plan.owner, end);
        }
        if !plan.opening.is_empty() {
            buffers.defer::<V>(Task::Pass(plan.opening, origin), owner);
        }
        let link = match plan.exit {
            Exit::Link => chart.cells[cell.wide_index()]
                .links
                .single()
                .or_else(|| only_link(forest, cell, plan.last)),
            Exit::Token => return,
            Exit::Junction => None,
            Exit::Confluence => {
                goal = plan.last;
                continue;
            }
        };
        let Some(link) = link else {
            buffers.defer_junction::<V>(Vertex::new(cell, plan.last, end), owner);
            return;
        };
        if plan.left != Goal::NOTHING {
            let middle = chart.header(link.right).origin;
            if plan.right == Goal::NOTHING {
                cell = link.left;
                goal = plan.left;
                end = middle;
                continue;
            }
            buffers.defer::<V>(Task::Derive(link.left, plan.left, middle), owner);
        }
        if plan.right == Goal::NOTHING {
            return;
        }
        cell = link.right;
        goal = plan.right;
    }
}

#[inline(never)]
fn only_link(forest: &Derivations<'_>, cell: CellId, goal: Goal) -> Option<Link> {
    let GoalKind::Item(item) = goal.kind() else { return None };
    let mut links = forest.links(cell, item);
    links.next().filter(|_| links.next().is_none())
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        if let Some(planner) = self.planner.take() {
            self.home.put_back(planner);
        }
    }
}
