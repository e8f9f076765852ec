//! Comparing two least trees: both are walked from the left until they differ.
//!
//! To compare `(Add a b)` with `(Add a c)`, the alternatives are equal, so in effect the pairs `(a, a)` and `(b, c)` go
//! on a stack. The first is one shared vertex, and is passed without a look inside. The second is opened in the same
//! way.
//!
//! All that was taken off the stack was equal, so the first difference is the answer for the whole. Each pair on it is
//! one symbol from one position, since what came before was the same on both sides.

use super::lists::Rows;
use super::shortcuts::Milestones;
use super::{Order, Undecided};
use crate::common::chart::{Derivations, Goal, GoalKind, PackedNode, Vertex};
use crate::tables::Tables;
use std::cmp::Ordering;

/// A comparison that can be left when it meets an undecided vertex, and taken up again.
pub(super) struct Comparison {
    /// What is left to compare, the leftmost last. All before it was equal.
    rest: Vec<Comparand>,
    /// Some pairs that were opened and end at different places. Such trees differ, so the answer is theirs too.
    milestones: Milestones<[Vertex; 2]>,
}

enum Comparand {
    Trees(Vertex, Vertex),
    PackedNodes(Goal, Box<[PackedNode; 2]>),
    Lists(Box<Rows>),
    /// The answer, if the comparison gets this far.
    Verdict(Ordering),
}

impl Comparison {
    pub fn of_trees(first: Vertex, second: Vertex, may_grow: bool) -> Self {
        if may_grow {
            Self::of(Comparand::Lists(Rows::new([first, second], true)))
        } else {
            Self::of(Comparand::Trees(first, second))
        }
    }

    pub fn of_packed_nodes(goal: Goal, first: PackedNode, second: PackedNode) -> Self {
        Self::of(Comparand::PackedNodes(goal, Box::new([first, second])))
    }

    fn of(whole: Comparand) -> Self {
        Self {
            rest: vec![whole],
            milestones: Milestones::default(),
        }
    }
}

fn is_list(tables: &Tables, goal: Goal) -> bool {
    match goal.kind() {
        GoalKind::Rule(rule) => {
            let first = tables.productions[tables.rules[rule].productions.start].alternative;
            tables.alternatives[first].list.is_some() || tables.alternatives[first].climb.is_some()
        }
        GoalKind::Item(item) => tables.continued_by(item).is_some(),
        GoalKind::Token(_) | GoalKind::Nothing => false,
    }
}

impl Order {
    /// Goes on with `comparison` until it has its answer, or needs a vertex that is not decided yet.
    pub(super) fn resume(
        &mut self,
        forest: &Derivations<'_>,
        comparison: &mut Comparison,
    ) -> Result<Ordering, Undecided> {
        let tables = forest.tables;
        let Comparison { rest, milestones } = comparison;
        let ordering = loop {
            // Each arm either deals with its part, or gives two packed nodes of one goal for the code below.
            let (goal, first, second) = match rest.pop() {
                None => break Ordering::Equal,
                Some(Comparand::Verdict(ordering)) => break ordering,
                Some(Comparand::Lists(mut rows)) => {
                    if let Err(undecided) = self.unwind(forest, &mut rows) {
                        rest.push(Comparand::Lists(rows));
                        return Err(undecided);
                    }
                    let shared = rows.shared_moves();
                    if let Some(ordering) = rows.ordering_after(shared) {
                        rest.push(Comparand::Verdict(ordering));
                    }
                    for [first, second] in rows.first_items(shared) {
                        rest.push(Comparand::Trees(first, second));
                    }
                    continue;
                }
                Some(Comparand::PackedNodes(goal, both)) if is_list(tables, goal) => {
                    rest.push(Comparand::Lists(Rows::of_packed_nodes(forest, goal, *both)));
                    continue;
                }
                Some(Comparand::PackedNodes(goal, both)) => {
                    let [first, second] = *both;
                    (goal, first, second)
                }
                Some(Comparand::Trees(first, second)) if first == second || !first.goal.has_packed_nodes() => continue,
                Some(Comparand::Trees(first, second)) => {
                    if let Some(known) = self.orderings.get([first, second]) {
                        break known;
                    }
                    if first.end != second.end {
                        milestones.step([first, second]);
                    }
                    if is_list(tables, first.goal) {
                        rest.push(Comparand::Lists(Rows::new([first, second], false)));
                        continue;
                    }
                    match self.both_known(forest, first, second) {
                        Ok([of_first, of_second]) => (first.goal, of_first, of_second),
                        Err(undecided) => {
                            rest.push(Comparand::Trees(first, second));
                            return Err(undecided);
                        }
                    }
                }
            };
            if goal.as_rule().is_some() && first.alternative != second.alternative {
                break tables.alternatives[first.alternative]
                    .index
                    .cmp(&tables.alternatives[second.alternative].index);
            }
            // The left children go on top, so that they are compared first.
            rest.push(Comparand::Trees(first.children[1], second.children[1]));
            rest.push(Comparand::Trees(first.children[0], second.children[0]));
        };
        for &pair in &milestones.passed {
            debug_assert!(ordering != Ordering::Equal, "trees that end at different places differ");
            self.orderings.remember(pair, ordering);
        }
        Ok(ordering)
    }

    #[inline(always)]
    fn both_known(
        &mut self,
        forest: &Derivations<'_>,
        first: Vertex,
        second: Vertex,
    ) -> Result<[PackedNode; 2], Undecided> {
        Ok([self.known_least(forest, first)?, self.known_least(forest, second)?])
    }
}
