//! The ordered tree: the one that a backtracking parser would find first.
//!
//! Write a tree as the list of its choices, from the root down and from left to right. At a rule an earlier alternative
//! is the lesser choice, and in a list to go on is less than to stop. The ordered tree is the one whose list is least.
//! (An empty item, or one of a non-greedy loop, is the exception: it comes after stopping. And the order sees only the
//! packed nodes that `#[prefer]` and `#[avoid]` have left.)
//!
//! Take `S = A B; A = "a" | "a" "a"; B = "a"+;` on `aaa`. The vertex `[A B]` over the whole text has two packed nodes:
//!
//! ```text
//! A = a    B = aa      choices: A's 1st, B goes on, B stops
//! A = aa   B = a       choices: A's 2nd, B stops
//! ```
//!
//! They differ at the first choice, so the first wins, and neither `B` is looked at.
//!
//! Two different trees of one symbol from one position differ at some choice that both make, even if they end at
//! different places. So nothing to the right can make up for a worse child, and the least tree of a vertex is made of
//! the least trees of its children. That is the invariant which all here rests on: a vertex is *decided* once, for all
//! its parents.
//!
//! To decide a vertex is to hold a contest among its packed nodes, in which `compare` walks two at a time. The walk may
//! meet a vertex below that is not decided. The contest then waits on a stack, and not in recursion, since forests are
//! as deep as their input. Only vertices that the tree or a comparison comes by are ever decided.
//!
//! A cycle has no least tree, as under `A = A | "a";`. So no rule may lie within itself over one span, and then the
//! best tree of a vertex on a cycle depends on the rules above it. Its [`CycleContext`] names those, and makes it
//! another vertex.

mod compare;
mod lists;
mod shortcuts;

pub(crate) use lists::Move;

use crate::common::chart::{Copies, CycleContext, Derivations, GoalKind, PackedNode, Vertex, finishable_packed_nodes};
use crate::support::intern::Interner;
use crate::support::journal::Journal;
use crate::support::limits::{Limit, Limits};
use crate::tables::{Production, RuleId};
use compare::Comparison;
use lists::Parting;
use shortcuts::Shortcuts;
use std::cmp::Ordering;

/// How many rounds of deciding pass between two looks at the limits.
const CHECK_INTERVAL: u64 = 32;

/// The only packed node of a vertex is remembered if it was sought among more links than this.
const FEW_LINKS: usize = 8;

#[derive(Default)]
pub(crate) struct Order {
    decided: Journal<Vertex, PackedNode>,
    /// For each context, its vertex and the rules above that over the same span. The first is [`CycleContext::NONE`].
    contexts: Interner<CycleContext, (Vertex, Vec<RuleId>)>,
    /// How the least trees of two vertices compare. It never holds `Equal`, which would say nothing of what follows.
    orderings: Shortcuts<Ordering>,
    partings: Shortcuts<Parting>,
    /// Working space.
    packed_nodes: Vec<PackedNode>,
    /// How many vertices and packed nodes it has looked at.
    pub work: u64,
    rounds: u64,
}

/// The limits on an order, and what was used of them before its own work and memory.
#[derive(Clone, Copy)]
pub(crate) struct Allowance<'l> {
    pub limits: &'l Limits,
    pub work: u64,
    pub bytes: usize,
    /// A bound on its own work, beside the limits.
    pub most_work: u64,
}

/// A vertex that has several packed nodes, and must be decided before a comparison can go on.
struct Undecided(Vertex);

/// A vertex on its way to a decision. `packed_nodes[0]` is the least so far, and is being compared with the last.
struct Contest {
    vertex: Vertex,
    packed_nodes: Vec<PackedNode>,
    comparison: Option<Comparison>,
}

impl Order {
    /// An order whose shortcuts may take so many `bytes`. They reach no limit, and forget what does not fit.
    pub fn with_room(bytes: usize) -> Self {
        let mut order = Self::default();
        order.orderings.keep_within(bytes / 2);
        order.partings.keep_within(bytes / 2);
        order
    }

    /// The packed node that the least tree of `vertex` takes.
    pub fn least(
        &mut self,
        forest: &Derivations<'_>,
        vertex: Vertex,
        allowance: Allowance<'_>,
    ) -> Result<PackedNode, Limit> {
        self.known_least(forest, vertex)
            .or_else(|undecided| self.decide(forest, undecided, allowance))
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

    /// The least packed node of `vertex`, if it is decided or has no other.
    fn known_least(&mut self, forest: &Derivations<'_>, vertex: Vertex) -> Result<PackedNode, Undecided> {
        self.work += 1;
        if let Some(&packed) = self.decided.get(&vertex) {
            return Ok(packed);
        }
        if vertex.goal.height(forest.tables).is_cyclic() {
            return Err(Undecided(vertex));
        }
        let links = forest.links_to_try(vertex);
        self.work += links as u64;
        forest.packed_nodes(vertex, &mut self.packed_nodes);
        let [only] = self.packed_nodes[..] else { return Err(Undecided(vertex)) };
        if links > FEW_LINKS {
            self.decided.insert(vertex, only);
        }
        Ok(only)
    }

    /// A comparison needs only vertices below the one in contest, and no rule comes twice over one span. So this ends.
    fn decide(
        &mut self,
        forest: &Derivations<'_>,
        Undecided(vertex): Undecided,
        allowance: Allowance<'_>,
    ) -> Result<PackedNode, Limit> {
        let mut contest = self.contest(forest, vertex);
        let mut waiting = Vec::new();
        loop {
            if self.work > allowance.most_work {
                return Err(Limit::Work);
            } else if self.rounds.is_multiple_of(CHECK_INTERVAL) {
                allowance
                    .limits
                    .check(allowance.work.saturating_add(self.work), allowance.bytes + self.bytes())?;
            }
            self.rounds += 1;
            let Contest { vertex, packed_nodes, comparison } = &mut contest;
            let least = packed_nodes[0];
            let rival = packed_nodes[packed_nodes.len() - 1];
            if packed_nodes.len() == 1 {
                self.decided.insert(*vertex, least);
                let Some(outer) = waiting.pop() else { return Ok(least) };
                contest = outer;
                continue;
            }
            let running = comparison.get_or_insert_with(|| Comparison::of_packed_nodes(vertex.goal, least, rival));
            match self.resume(forest, running) {
                Ok(ordering) => {
                    *comparison = None;
                    // To remove the first moves the rival into its place.
                    let loser = if ordering == Ordering::Greater {
                        0
                    } else {
                        packed_nodes.len() - 1
                    };
                    packed_nodes.swap_remove(loser);
                }
                Err(Undecided(below)) => {
                    waiting.push(contest);
                    contest = self.contest(forest, below);
                }
            }
        }
    }

    fn contest(&mut self, forest: &Derivations<'_>, vertex: Vertex) -> Contest {
        let mut packed_nodes = Vec::new();
        if vertex.goal.height(forest.tables).is_cyclic() {
            packed_nodes = self.acyclic_packed_nodes(forest, vertex);
        } else {
            forest.packed_nodes(vertex, &mut packed_nodes);
        }
        self.work += packed_nodes.len() as u64;
        // Rivals are taken from the back, so this makes them come in their own order. Neighbours share the most, and so
        // are the quickest to compare.
        packed_nodes[1..].reverse();
        Contest { vertex, packed_nodes, comparison: None }
    }

    /// The packed nodes by which no rule lies within itself. Their children on the cycle get a context of what is
    /// above.
    fn acyclic_packed_nodes(&mut self, forest: &Derivations<'_>, vertex: Vertex) -> Vec<PackedNode> {
        let tables = forest.tables;
        // The first use takes the number of `CycleContext::NONE`, above which there is nothing.
        self.contexts.intern((Vertex::NONE, Vec::new()));
        let mut above = self.contexts[vertex.context].1.clone();
        // A helper is no node of the tree, so only written rules count as lying above.
        above.extend(vertex.goal.as_rule().filter(|_| vertex.goal.is_visible(tables)));
        above.sort_unstable();
        let is_above = |other: Vertex, copies: Copies| {
            let as_one = |rule: RuleId| {
                if copies == Copies::AreOne {
                    tables.rules[rule].original
                } else {
                    rule
                }
            };
            other
                .goal
                .as_rule()
                .is_some_and(|rule| above.iter().any(|&higher| as_one(higher) == as_one(rule)))
        };
        let mut packed_nodes =
            finishable_packed_nodes(tables, vertex.without_context(), is_above, |other, packed_nodes| {
                forest.packed_nodes(other, packed_nodes);
                self.work += packed_nodes.len() as u64;
                // A `*` or `+` must not grow by an empty item.
                if let GoalKind::Item(item) = other.goal.kind()
                    && let Some(&Production { rule: list, .. }) = tables.continued_by(item)
                {
                    packed_nodes.retain(|packed| {
                        packed.children[0].goal.as_rule() != Some(list) || packed.children[0].cell != other.cell
                    });
                }
            });
        for child in packed_nodes.iter_mut().flat_map(|packed| &mut packed.children) {
            // Goals have the same height in the grammar's `Nesting` just if they lie on one cycle.
            if !above.is_empty() && child.cell == vertex.cell && child.goal.height(tables) == vertex.goal.height(tables)
            {
                child.context = self.contexts.intern((*child, above.clone()));
            }
        }
        packed_nodes
    }

    pub fn decisions(&self) -> usize {
        self.decided.len()
    }

    /// The packed node of each vertex that had several, and of some others.
    pub fn into_decided(self) -> Journal<Vertex, PackedNode> {
        self.decided
    }

    /// Forgets all but the first `decisions`, for a chart that is cut back to what it was then.
    pub fn truncate(&mut self, decisions: usize) {
        self.decided.truncate(decisions);
        self.orderings = Shortcuts::default();
        self.partings = Shortcuts::default();
    }

    pub fn bytes(&self) -> usize {
        self.decided.bytes() + self.contexts.bytes()
    }
}
