//! The only tree of a chart, read straight from its cells.
//!
//! How a kind derives a goal, and whether that is the only way, is worked out once and kept as a plan.
//! Reading a tree is then a loop over look-ups that notices ambiguity for free.

use crate::cache::{Empties, KindId, Store};
use crate::chart::{
    CellId, Chart, Goal, GoalKind, Link, MOST_SPARE_BYTES, Position, Root, Spot, Ways, links_for, lock,
};
use crate::ids::{Id, IdVec};
use crate::step::Step;
use crate::tables::{ItemId, RuleId, Symbol, Tables};
use rustc_hash::FxHashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) struct Parsed<'p> {
    pub store: &'p Store,
    pub chart: &'p Chart,
}

/// The idle planner for the kinds of one cache.
#[derive(Default)]
pub(crate) struct Planners {
    idle: Mutex<Option<Box<Planner>>>,
    bytes: AtomicUsize,
}

impl Planners {
    /// The idle planner, or a new one if that is in use.
    pub fn take(&self) -> Box<Planner> {
        lock(&self.idle).take().unwrap_or_default()
    }

    pub fn put_back(&self, mut planner: Box<Planner>) {
        planner.shed_buffers_over(MOST_SPARE_BYTES);
        self.bytes.store(planner.bytes(), Ordering::Relaxed);
        *lock(&self.idle) = Some(planner);
    }

    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }
}

#[derive(Default)]
pub(crate) struct Planner {
    /// For each kind, the plan last used. Most kinds only ever meet one goal.
    recent: IdVec<KindId, Plan>,
    plans: FxHashMap<(KindId, Goal), Plan>,
    planned_steps: Vec<Step>,
    tasks: Vec<Task>,
    /// The tree last read.
    pub steps: Vec<Step>,
}

/// A run of [`Planner::planned_steps`].
#[derive(Clone, Copy, Default)]
struct Run {
    start: u32,
    len: u32,
}

#[derive(Clone, Copy)]
struct Plan {
    goal: Goal,
    /// The nodes that end where the cell ends.
    closing: Run,
    /// The empty nodes at its left edge.
    opening: Run,
    /// The item that a link divides, or the empty item if the cell is a token.
    divided: ItemId,
    /// What the two sides of that link must derive. `NONE` for a bare terminal.
    left: Goal,
    right: Goal,
}

const NO_PLAN: Plan = Plan {
    goal: Goal::NONE,
    closing: Run { start: 0, len: 0 },
    opening: Run { start: 0, len: 0 },
    divided: ItemId::EMPTY,
    left: Goal::NONE,
    right: Goal::NONE,
};

/// What waits until the nodes to its right are read.
#[derive(Clone, Copy)]
enum Task {
    Derive(CellId, Goal, Position),
    Emit(Run, Position),
}

impl Planner {
    /// Reads the tree into [`Planner::steps`]. Returns `None` if there are several.
    pub fn read(&mut self, parsed: &Parsed, root: &Root) -> Option<()> {
        let (mut steps, mut tasks) = (std::mem::take(&mut self.steps), std::mem::take(&mut self.tasks));
        steps.clear();
        tasks.clear();
        let outcome = match &root.spot {
            Spot::Empty(empties) => plan_empty(&parsed.store.tables, empties, [root.rule], false, &mut steps),
            Spot::Cell(cell) => self.descend(parsed, (*cell, Goal::rule(root.rule), root.end), &mut steps, &mut tasks),
        };
        (self.steps, self.tasks) = (steps, tasks);
        outcome
    }

    #[inline(always)]
    fn descend(
        &mut self,
        parsed: &Parsed,
        (mut cell, mut goal, mut end): (CellId, Goal, Position),
        steps: &mut Vec<Step>,
        tasks: &mut Vec<Task>,
    ) -> Option<()> {
        let chart = &parsed.chart;
        loop {
            let (kind, origin) = chart.head(cell);
            if self.recent.get(kind.index()).is_none_or(|plan| plan.goal != goal) {
                self.recall(parsed, cell, goal)?;
            }
            let plan = &self.recent[kind];
            self.emit(plan.closing, end, steps);
            if plan.opening.len > 0 {
                tasks.push(Task::Emit(plan.opening, origin));
            }
            if plan.divided != ItemId::EMPTY {
                let link = match chart.cells[cell.wide_index()].links.single() {
                    Some(link) => link,
                    None => only_link(parsed, cell, plan.divided)?,
                };
                if plan.left != Goal::NONE {
                    let middle = chart.head(link.right).1;
                    if plan.right == Goal::NONE {
                        (cell, goal, end) = (link.left, plan.left, middle);
                        continue;
                    }
                    tasks.push(Task::Derive(link.left, plan.left, middle));
                }
                if plan.right != Goal::NONE {
                    (cell, goal) = (link.right, plan.right);
                    continue;
                }
            }
            (cell, goal, end) = loop {
                match tasks.pop() {
                    Some(Task::Derive(cell, goal, end)) => break (cell, goal, end),
                    Some(Task::Emit(run, at)) => self.emit(run, at, steps),
                    None => return Some(()),
                }
            };
        }
    }

    #[inline(always)]
    fn emit(&self, run: Run, end: Position, steps: &mut Vec<Step>) {
        for at in run.start..run.start + run.len {
            steps.push(self.planned_steps[at as usize].ending_at(end));
        }
    }

    #[inline(never)]
    fn recall(&mut self, parsed: &Parsed, cell: CellId, goal: Goal) -> Option<()> {
        let (kind, _) = parsed.chart.head(cell);
        let plan = match self.plans.get(&(kind, goal)) {
            Some(&plan) => plan,
            None => self.make_plan(parsed, cell, goal)?,
        };
        if kind.index() >= self.recent.len() {
            self.recent.resize(kind.index() + 1, NO_PLAN);
        }
        self.recent[kind] = plan;
        Some(())
    }

    #[cold]
    fn make_plan(&mut self, parsed: &Parsed, cell: CellId, goal: Goal) -> Option<Plan> {
        let (tables, kind, is_token) =
            (&*parsed.store.tables, parsed.store.kinds.get(parsed.chart.head(cell).0), cell.as_token().is_some());
        let mut plan = Plan { goal, ..NO_PLAN };
        let (mut closing, mut empty_heads) = (Vec::new(), Vec::new());
        let mut next = goal;
        // Items reached through a link lie in the middle of their rule, where nothing is leading.
        let mut leading = false;
        loop {
            let item = match next.kind() {
                GoalKind::Item(item) => item,
                GoalKind::Rule(rule) => {
                    let &[production] = kind.productions_of(tables, rule) else { return None };
                    closing.push(Step::new(tables.productions[production].alternative, false, Position(0)));
                    leading = true;
                    tables.productions[production].item
                }
            };
            let (head, tail) = (tables.items[item].head, tables.items[item].tail);
            let Ways { empty_head, linked, empty_tail } = Ways::of(tables, kind, is_token, item);
            match (empty_head, linked, empty_tail) {
                (true, false, false) => {
                    empty_heads.extend(head.as_rule().map(|rule| (rule, leading)));
                    next = Goal::item(tail);
                }
                (false, true, false) => {
                    plan.divided = item;
                    plan.left = head.as_rule().map_or(Goal::NONE, Goal::rule);
                    let is_bare =
                        tables.items[tail].tail == ItemId::EMPTY && tables.items[tail].head.as_rule().is_none();
                    plan.right = if is_bare { Goal::NONE } else { Goal::item(tail) };
                    break;
                }
                (false, false, true) => {
                    plan_empty(
                        tables,
                        &kind.after,
                        tables.symbols(tail).filter_map(Symbol::as_rule),
                        false,
                        &mut closing,
                    )?;
                    let Some(rule) = head.as_rule() else { break };
                    next = Goal::rule(rule);
                }
                _ => return None,
            }
        }
        let mut opening = Vec::new();
        for (rule, leading) in empty_heads.into_iter().rev() {
            plan_empty(tables, &kind.before, [rule], leading, &mut opening)?;
        }
        [plan.closing, plan.opening] = [closing, opening].map(|steps| {
            let run = Run { start: self.planned_steps.len() as u32, len: steps.len() as u32 };
            self.planned_steps.extend(steps);
            run
        });
        self.plans.insert((parsed.chart.head(cell).0, goal), plan);
        Some(plan)
    }

    pub fn shed_buffers_over(&mut self, bytes: usize) {
        if self.steps.capacity() * size_of::<Step>() + self.tasks.capacity() * size_of::<Task>() > bytes {
            (self.steps, self.tasks) = (Vec::new(), Vec::new());
        }
    }

    /// The memory of the plans.
    pub fn bytes(&self) -> usize {
        (self.recent.capacity() + 2 * self.plans.capacity()) * size_of::<Plan>()
            + self.planned_steps.capacity() * size_of::<Step>()
    }
}

#[inline(never)]
fn only_link(parsed: &Parsed, cell: CellId, item: ItemId) -> Option<Link> {
    only(links_for(parsed.store, parsed.chart, cell, item))
}

fn only<T>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|_| values.next().is_none())
}

/// Appends the empty trees of a row of rules, if each has just one.
fn plan_empty(
    tables: &Tables,
    empties: &Empties,
    rules: impl IntoIterator<Item = RuleId>,
    leading: bool,
    steps: &mut Vec<Step>,
) -> Option<()> {
    let mut rest = Vec::from_iter(rules);
    while let Some(rule) = rest.pop() {
        let production = &tables.productions[only(empties.productions(tables, rule))?];
        steps.push(Step::new(production.alternative, leading, Position(0)));
        rest.extend(tables.symbols(production.item).filter_map(Symbol::as_rule));
    }
    Some(())
}
