//! Comparing two least trees: both are walked from the left until they differ, passing over what they share.

use super::lists::{Added, Rows};
use super::{Order, Undecided};
use crate::common::chart::{Derivations, Goal, GoalKind, PackedNode, Vertex};
use crate::tables::Tables;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// A table of shortcuts starts anew at this size, so that its memory is bounded.
const MOST_SHORTCUTS: usize = 1 << 16;

/// What earlier comparisons found, so that a long common part is not walked again and again.
#[derive(Default)]
pub(super) struct Shortcuts {
    orderings: FxHashMap<(Vertex, Vertex), Ordering>,
    /// For a list and a longer one that starts with it, the item that comes next.
    pub continuations: FxHashMap<(Vertex, Vertex), Added>,
}

pub(super) fn remember<V>(table: &mut FxHashMap<(Vertex, Vertex), V>, pair: (Vertex, Vertex), value: V) {
    if table.len() == MOST_SHORTCUTS {
        table.clear();
    }
    table.insert(pair, value);
}

/// A comparison that can be left when it meets an undecided vertex, and taken up again.
pub(super) struct Comparison {
    /// What is left to compare, the leftmost last. All before it was equal.
    rest: Vec<Part>,
    /// The two vertices whose ordering this is, if that is worth remembering.
    of: Option<(Vertex, Vertex)>,
}

pub(super) enum Part {
    Trees(Vertex, Vertex),
    PackedNodes(Goal, Box<[PackedNode; 2]>),
    Lists(Box<Rows>),
    /// The answer, if the comparison gets this far.
    Verdict(Ordering),
}

impl Comparison {
    pub fn of_trees(first: Vertex, second: Vertex, may_grow: bool) -> Self {
        if may_grow {
            return Self { rest: vec![Part::Lists(Rows::new([first, second], true))], of: None };
        }
        Self { rest: vec![Part::Trees(first, second)], of: Some((first, second)) }
    }

    pub fn of_packed_nodes(goal: Goal, first: PackedNode, second: PackedNode) -> Self {
        Self { rest: vec![Part::PackedNodes(goal, Box::new([first, second]))], of: None }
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
    pub(super) fn resume(
        &mut self,
        forest: &Derivations<'_>,
        comparison: &mut Comparison,
    ) -> Result<Ordering, Undecided> {
        let tables = forest.tables;
        let Comparison { rest, of } = comparison;
        let ordering = loop {
            let (goal, [first, second]) = match rest.pop() {
                None => break Ordering::Equal,
                Some(Part::Verdict(ordering)) => break ordering,
                Some(Part::Lists(mut rows)) => {
                    match self.unwind(forest, &mut rows) {
                        Ok(()) => rows.line_up(rest),
                        Err(undecided) => {
                            rest.push(Part::Lists(rows));
                            return Err(undecided);
                        }
                    }
                    continue;
                }
                Some(Part::PackedNodes(goal, packed_nodes)) if is_list(tables, goal) => {
                    rest.push(Part::Lists(Rows::of_packed_nodes(forest, goal, *packed_nodes)));
                    continue;
                }
                Some(Part::PackedNodes(goal, packed_nodes)) => {
                    // The heads of two splits have different spans, so they differ, and they decide.
                    *of =
                        goal.as_rule().is_none().then_some((packed_nodes[0].children[0], packed_nodes[1].children[0]));
                    (goal, *packed_nodes)
                }
                Some(Part::Trees(first, second)) if first == second || !first.goal.has_packed_nodes() => continue,
                Some(Part::Trees(first, second)) => {
                    if let Some(&known) = self.shortcuts.orderings.get(&(first, second)) {
                        break known;
                    } else if is_list(tables, first.goal) {
                        rest.push(Part::Lists(Rows::new([first, second], false)));
                        continue;
                    }
                    let packed_nodes = self
                        .known_least(forest, first)
                        .and_then(|packed| Ok([packed, self.known_least(forest, second)?]));
                    (first.goal, packed_nodes.inspect_err(|_| rest.push(Part::Trees(first, second)))?)
                }
            };
            if goal.as_rule().is_some() && first.alternative != second.alternative {
                break tables.alternatives[first.alternative].index.cmp(&tables.alternatives[second.alternative].index);
            }
            rest.extend([1, 0].map(|side| Part::Trees(first.children[side], second.children[side])));
        };
        if let Some(pair) = of.filter(|_| ordering != Ordering::Equal) {
            remember(&mut self.shortcuts.orderings, pair, ordering);
        }
        Ok(ordering)
    }
}
