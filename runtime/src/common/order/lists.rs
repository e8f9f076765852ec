//! Comparing lists, which the chart holds the other way round from how the order reads them.
//!
//! A list is a left-recursive helper, `L = L X | X`, so its root is its *last* item. But the order goes by the first
//! item first. So two lists are taken apart from their ends, each into a *row*, until what is left of both is the same
//! vertex. The rows are then compared from the left, as a series of *moves*:
//!
//! ```text
//! ((x y) z)  ─→  shared: x    row: More y, More z, Stop
//! (x w)      ─→  shared: x    row: More w, Stop
//! ```
//!
//! The last `Stop` is implied, and is not stored. Here `y` against `w` decides. Were those equal, `More` would beat
//! `Stop`, which is what makes repetition greedy. The left-recursive rules of an ANTLR grammar are read in the same
//! way, as an operand and then operators.

use super::shortcuts::Milestones;
use super::{Order, Undecided};
use crate::common::chart::{Derivations, Goal, GoalKind, PackedNode, Vertex};
use crate::tables::{Addition, Alternative, Climb};
use std::cmp::Ordering;

/// What a list does at one place, the most wanted first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Move {
    /// An operand or an operator, by the index of its alternative. All alternatives of a plain rule are operands.
    Climb(Climb, u32),
    More,
    /// It stops, with a last separator.
    Trail,
    Stop,
    /// It takes an empty item that it need not have, or one of a non-greedy loop. So it does that only where nothing
    /// else parses.
    Idle,
}

impl Move {
    /// What it is to take `alternative` with something that is not empty. One that only ends its list is no move.
    pub fn of(alternative: &Alternative) -> Option<Self> {
        match alternative.list.map(|step| step.adds) {
            None => Some(Self::Climb(alternative.climb.unwrap_or(Climb::Operand), alternative.index)),
            Some(Addition::Nothing) => None,
            Some(Addition::Separator) => Some(Self::Trail),
            Some(Addition::ReluctantItem) => Some(Self::Idle),
            Some(Addition::OptionalItem | Addition::RequiredItem) => Some(Self::More),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Added {
    what: Move,
    vertex: Vertex,
}

/// A list, taken apart from its end.
#[derive(Default)]
struct Row {
    /// The list before the `added` items, or `None` at its start.
    before: Option<Vertex>,
    /// The last first.
    added: Vec<Added>,
}

/// Two lists that start at one position.
pub(super) struct Rows {
    rows: [Row; 2],
    /// Whether more items may still come, so that to end first is no choice yet.
    may_grow: bool,
    /// What was left of both lists at some moments, and how many items each row then had.
    milestones: Milestones<([Vertex; 2], [usize; 2])>,
}

/// What each of two lists adds first to the part that they share. One that is all of that part adds nothing.
pub(super) type Parting = [Option<Added>; 2];

/// Whether the order of two lists that part in this way is known without their later items.
fn decides(parting: Parting) -> bool {
    let [Some(first), Some(second)] = parting else { return true };
    first.what != second.what || first.vertex.end != second.vertex.end
}

impl Row {
    /// Steps from the list `goal` to what comes before its last part, which `packed` tells.
    fn take_apart(&mut self, forest: &Derivations<'_>, goal: Goal, packed: PackedNode) {
        let tables = forest.tables;
        let [first, second] = packed.children;
        let (alternative, vertex) = match goal.kind() {
            GoalKind::Item(item) => (tables.continued_by(item).map(|production| production.alternative), second),
            _ => (Some(packed.alternative), first),
        };
        let alternative = &tables.alternatives[alternative.expect("the item of a list continues it")];
        self.before = alternative.continues().then_some(first);
        // The right side of a rule that continues a list is an item that is taken apart in its turn.
        if alternative.continues() && goal.as_rule().is_some() {
            return;
        }
        let Some(mut what) = Move::of(alternative) else { return };
        if vertex.is_empty() && alternative.list.is_some_and(|step| step.adds == Addition::OptionalItem) {
            what = Move::Idle;
        }
        self.added.push(Added { what, vertex });
    }
}

impl Rows {
    pub fn new(lists: [Vertex; 2], may_grow: bool) -> Box<Self> {
        Box::new(Self {
            rows: lists.map(|list| Row { before: Some(list), ..Row::default() }),
            may_grow,
            milestones: Milestones::default(),
        })
    }

    pub fn of_packed_nodes(forest: &Derivations<'_>, goal: Goal, packed_nodes: [PackedNode; 2]) -> Box<Self> {
        let mut rows: [Row; 2] = Default::default();
        for (row, packed) in rows.iter_mut().zip(packed_nodes) {
            row.take_apart(forest, goal, packed);
        }
        Box::new(Self {
            rows,
            may_grow: false,
            milestones: Milestones::default(),
        })
    }

    /// How many moves the rows start with that are the same. Both must be unwound to the same beginning.
    pub fn shared_moves(&self) -> usize {
        let [first, second] = &self.rows;
        let pairs = first.added.iter().rev().zip(second.added.iter().rev());
        pairs.take_while(|(first, second)| first.what == second.what).count()
    }

    /// The first `count` items of both rows, side by side, and from right to left.
    pub fn first_items(&self, count: usize) -> impl Iterator<Item = [Vertex; 2]> {
        let [first, second] = self.rows.each_ref().map(|row| &row.added[row.added.len() - count..]);
        first.iter().zip(second).map(|(first, second)| [first.vertex, second.vertex])
    }

    /// How the rows compare if their first `shared` items turn out equal. `None` if both end there.
    pub fn ordering_after(&self, shared: usize) -> Option<Ordering> {
        let next = self
            .rows
            .each_ref()
            .map(|row| row.added.iter().nth_back(shared).map(|added| added.what));
        match next {
            [None, None] => None,
            [None, _] | [_, None] if self.may_grow => Some(Ordering::Equal),
            [first, second] => Some(first.unwrap_or(Move::Stop).cmp(&second.unwrap_or(Move::Stop))),
        }
    }
}

impl Order {
    /// Takes both lists apart, the one that reaches farther first, until what is left of them is the same.
    pub(super) fn unwind(&mut self, forest: &Derivations<'_>, lists: &mut Rows) -> Result<(), Undecided> {
        let Rows { rows, milestones, .. } = lists;
        while rows[0].before != rows[1].before {
            let left = rows.each_ref().map(|row| row.before.unwrap_or(Vertex::NONE));
            if let Some(parting) = self.partings.get(left)
                && decides([0, 1].map(|side| parting[side].or(rows[side].added.last().copied())))
            {
                // The items between those and the ones that were taken off are left out, since nothing will read them.
                for (row, first) in rows.iter_mut().zip(parting) {
                    row.added.extend(first);
                }
                break;
            }
            let [first_end, second_end] = rows.each_ref().map(|row| row.before.map(|list| list.end));
            let longer = usize::from(first_end <= second_end);
            let packed = self.known_least(forest, left[longer])?;
            milestones.step((left, rows.each_ref().map(|row| row.added.len())));
            rows[longer].take_apart(forest, left[longer].goal, packed);
        }
        for &(left, taken) in &milestones.passed {
            self.partings
                .remember(left, [0, 1].map(|side| rows[side].added[taken[side]..].last().copied()));
        }
        Ok(())
    }
}
