//! The ordered tree: the one whose choices, read from the root down and from left to right, are least.
//!
//! No tree's choices are a prefix of another's for the same symbol, so the least tree of a vertex is made of the least
//! trees of its children. A vertex is therefore decided once, and only when the tree or a comparison comes by it. To
//! decide is to compare its ways, which may need other vertices decided: those wait on a stack, not in recursion.

mod compare;
mod lists;

use crate::chart::{Copies, Derivations, GoalKind, Twin, Vertex, Way, finishable_ways};
use crate::intern::Interner;
use crate::journal::Journal;
use crate::limits::{Limit, Limits};
use crate::tables::{Production, RuleId};
use compare::{Comparison, Shortcuts};
use std::cmp::Ordering;

/// How many rounds of deciding pass between two looks at the limits.
const CHECK_INTERVAL: u64 = 32;

#[derive(Default)]
pub(crate) struct Order {
    decided: Journal<Vertex, Way>,
    /// Each twin's original, and the rules above it over the same span. The first stands for [`Twin::ORIGINAL`].
    twins: Interner<Twin, (Vertex, Vec<RuleId>)>,
    shortcuts: Shortcuts,
    ways: Vec<Way>,
    /// How many vertices and ways it has looked at.
    pub work: u64,
    rounds: u64,
}

/// The limits on an order, and what was used of them before its own work and memory.
#[derive(Clone, Copy)]
pub(crate) struct Allowance<'l> {
    pub limits: &'l Limits,
    pub work: u64,
    pub bytes: usize,
}

/// A vertex that has several ways, and must be decided before a comparison can go on.
struct Undecided(Vertex);

/// A vertex on its way to a decision. `ways[0]` is the least so far, and is being compared with the last.
struct Contest {
    vertex: Vertex,
    ways: Vec<Way>,
    comparison: Option<Comparison>,
}

impl Order {
    /// The way that the least tree of `vertex` takes.
    pub fn way(&mut self, forest: &Derivations<'_>, vertex: Vertex, allowance: Allowance<'_>) -> Result<Way, Limit> {
        self.known_way(forest, vertex).or_else(|undecided| self.decide(forest, undecided, allowance))
    }

    /// Whether the least tree of `first` comes before that of `second`. They are one symbol, from one position.
    ///
    /// If they are lists that `may_grow`, one that begins the other comes neither before nor after it.
    pub fn precedes(
        &mut self,
        forest: &Derivations<'_>,
        [first, second]: [Vertex; 2],
        may_grow: bool,
        allowance: Allowance<'_>,
    ) -> Result<bool, Limit> {
        let mut comparison = Comparison::of_trees(first, second, may_grow);
        loop {
            match self.resume(forest, &mut comparison) {
                Ok(ordering) => return Ok(ordering == Ordering::Less),
                Err(undecided) => self.decide(forest, undecided, allowance)?,
            };
        }
    }

    fn known_way(&mut self, forest: &Derivations<'_>, vertex: Vertex) -> Result<Way, Undecided> {
        self.work += 1;
        if let Some(&way) = self.decided.get(&vertex) {
            return Ok(way);
        }
        if vertex.goal.height(forest.tables).is_cyclic() {
            return Err(Undecided(vertex));
        }
        self.work += forest.links_to_try(vertex) as u64;
        forest.ways(vertex, &mut self.ways);
        if let [only] = self.ways[..] { Ok(only) } else { Err(Undecided(vertex)) }
    }

    /// A comparison needs only vertices below the one in contest, and twins leave no cycle. So this ends.
    fn decide(
        &mut self,
        forest: &Derivations<'_>,
        Undecided(vertex): Undecided,
        allowance: Allowance<'_>,
    ) -> Result<Way, Limit> {
        let mut contest = self.contest(forest, vertex);
        let mut waiting = Vec::new();
        loop {
            if self.rounds.is_multiple_of(CHECK_INTERVAL) {
                allowance.limits.check(allowance.work.saturating_add(self.work), allowance.bytes + self.bytes())?;
            }
            self.rounds += 1;
            let Contest { vertex, ways, comparison } = &mut contest;
            let least = ways[0];
            let rival = ways[ways.len() - 1];
            if ways.len() == 1 {
                self.decided.insert(*vertex, least);
                let Some(outer) = waiting.pop() else { return Ok(least) };
                contest = outer;
                continue;
            }
            let running = comparison.get_or_insert_with(|| Comparison::of_ways(vertex.goal, least, rival));
            match self.resume(forest, running) {
                Ok(ordering) => {
                    *comparison = None;
                    ways.swap_remove(if ordering == Ordering::Greater { 0 } else { ways.len() - 1 });
                }
                Err(Undecided(below)) => waiting.push(std::mem::replace(&mut contest, self.contest(forest, below))),
            }
        }
    }

    fn contest(&mut self, forest: &Derivations<'_>, vertex: Vertex) -> Contest {
        let mut ways = Vec::new();
        if vertex.goal.height(forest.tables).is_cyclic() {
            ways = self.ways_out_of_cycles(forest, vertex);
        } else {
            forest.ways(vertex, &mut ways);
        }
        self.work += ways.len() as u64;
        // Rivals are taken from the back. Neighbours share the most, so they are the quickest to compare.
        ways[1..].reverse();
        Contest { vertex, ways, comparison: None }
    }

    /// The ways in which no rule lies within itself. Their children on the cycle are twins that know what is above.
    fn ways_out_of_cycles(&mut self, forest: &Derivations<'_>, vertex: Vertex) -> Vec<Way> {
        let tables = forest.tables;
        self.twins.intern((Vertex::NONE, Vec::new()));
        let mut above = self.twins[vertex.twin].1.clone();
        above.extend(vertex.goal.as_rule().filter(|_| vertex.goal.is_visible(tables)));
        above.sort_unstable();
        let is_above = |other: Vertex, copies: Copies| {
            let as_one = |rule: RuleId| if copies == Copies::AreOne { tables.rules[rule].original } else { rule };
            other.goal.as_rule().is_some_and(|rule| above.iter().any(|&higher| as_one(higher) == as_one(rule)))
        };
        let mut ways = finishable_ways(tables, vertex.original(), is_above, |other, ways| {
            forest.ways(other, ways);
            self.work += ways.len() as u64;
            // An endless list must not grow by an empty item.
            if let GoalKind::Item(item) = other.goal.kind()
                && let Some(&Production { rule: list, .. }) = tables.continued_by(item)
            {
                ways.retain(|way| way.children[0].goal.as_rule() != Some(list) || way.children[0].cell != other.cell);
            }
        });
        for child in ways.iter_mut().flat_map(|way| &mut way.children) {
            if !above.is_empty() && child.cell == vertex.cell && child.goal.height(tables) == vertex.goal.height(tables)
            {
                child.twin = self.twins.intern((*child, above.clone()));
            }
        }
        ways
    }

    pub fn decisions(&self) -> usize {
        self.decided.len()
    }

    /// The way of each vertex that had several.
    pub fn into_decided(self) -> Journal<Vertex, Way> {
        self.decided
    }

    /// Forgets all but the first `decisions`, for a chart that is cut back to what it was then.
    pub fn truncate(&mut self, decisions: usize) {
        self.decided.truncate(decisions);
        self.shortcuts = Shortcuts::default();
    }

    pub fn bytes(&self) -> usize {
        self.decided.bytes() + self.twins.bytes()
    }
}
