//! The k cheapest trees, found lazily (Huang and Chiang, "Better k-best Parsing", 2005, algorithm 3).
//!
//! One pass from the bottom up finds the best tree of each junction. Any other tree is a packed node with a *rank* for
//! each of its holes, where 0 is that hole's best tree. If the best tree of a junction has the ranks (0, 0), its second
//! best is (1, 0), or (0, 1), or the best of another packed node. Those go into a heap, and the cheapest comes out.
//!
//! To raise a rank never lowers the cost, so the next tree of a junction is always in its heap, or follows from the
//! last one found. A hole is asked for its next tree only when a candidate needs it.

use super::scope::Scope;
use super::stretch::{StretchPart, Stretches};
use super::survey::JunctionId;
use crate::common::chart::PackedNode;
use crate::common::error::{Error, ErrorKind};
use crate::reading::rule::Untyped;
use crate::reading::step::Step;
use crate::reading::tree::Tree;
use crate::reading::view::Reading;
use crate::support::ids::IdVec;
use rustc_hash::FxHashMap;
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

/// One of the best trees of a forest.
#[non_exhaustive]
pub struct Ranked<'s, R = Untyped, T = ()> {
    /// The sum of the costs of its nodes.
    pub cost: f64,
    /// The tree.
    pub tree: Tree<'s, R, T>,
}

impl<R, T> std::fmt::Debug for Ranked<'_, R, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Ranked")
            .field("cost", &self.cost)
            .field("tree", &self.tree)
            .finish()
    }
}

/// How many trees of a junction are better than one.
type TreeRank = u32;

/// A tree of one junction: a packed node, and a tree for each hole under that.
#[derive(Clone)]
struct Candidate {
    cost: f64,
    /// Its place among the packed nodes.
    packed: usize,
    /// The holes that do not take their best tree, by their place from the left, rising.
    worse: Vec<(usize, TreeRank)>,
}

impl Candidate {
    fn rank_of(&self, place: usize) -> TreeRank {
        self.worse
            .binary_search_by_key(&place, |&(worse, _)| worse)
            .map_or(0, |at| self.worse[at].1)
    }
}

/// Equal costs go by the packed node, and then by the ranks of the holes from the left.
impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        let ranks = |&(place, rank): &(usize, TreeRank)| (Reverse(place), rank);
        let by_holes = || self.worse.iter().map(ranks).cmp(other.worse.iter().map(ranks));
        self.cost
            .total_cmp(&other.cost)
            .then(self.packed.cmp(&other.packed))
            .then_with(by_holes)
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}

/// The trees of a junction beyond its best, for the few that are asked for more.
#[derive(Default)]
struct RunnersUp {
    found: Vec<Candidate>,
    candidates: BinaryHeap<Reverse<Candidate>>,
    exhausted: bool,
}

/// A packed node, its cost so far, and the holes on its cycle whose cost is not in that.
struct Weighed {
    junction: JunctionId,
    packed: usize,
    cost: f64,
    open: Vec<JunctionId>,
}

/// A hole of a tree, with the rank that it takes in a slightly worse tree.
#[derive(Clone, Copy)]
struct Successor {
    /// Its place among the holes, from the left.
    place: usize,
    hole: JunctionId,
    rank: TreeRank,
}

pub(super) struct CostedTree {
    pub cost: f64,
    pub steps: Vec<Step>,
}

pub(super) struct Ranking<'f, C> {
    stretches: Stretches<'f>,
    cost: C,
    refusal: Option<Error>,
    /// The cost and the packed node of each junction's best tree.
    best: IdVec<JunctionId, Option<(f64, usize)>>,
    runners_up: FxHashMap<JunctionId, RunnersUp>,
    packed_nodes: Vec<PackedNode>,
}

impl<'f, C: FnMut(Reading<'f>) -> f64> Ranking<'f, C> {
    pub fn new(scope: Scope<'f>, cost: C) -> Result<Self, Error> {
        let stretches = Stretches::new(scope);
        let survey = stretches.survey;
        let mut weighed = Vec::new();
        let best = IdVec::filled(None, survey.junctions.len());
        let mut ranking = Self {
            stretches,
            cost,
            refusal: None,
            best,
            runners_up: FxHashMap::default(),
            packed_nodes: Vec::new(),
        };
        for component in survey.components() {
            for &junction in component {
                ranking.weigh(junction, None, &mut weighed);
            }
            ranking.settle(&mut weighed);
        }
        ranking.refusal.take().map_or(Ok(ranking), Err)
    }

    /// Adds to `weighed` the packed nodes of `junction`, all but one, with the best tree in each hole.
    fn weigh(&mut self, junction: JunctionId, but: Option<usize>, weighed: &mut Vec<Weighed>) {
        let Self { stretches, cost, refusal, best, packed_nodes, .. } = self;
        let is_cyclic = stretches.survey.on_a_cycle().is_some();
        stretches.packed_nodes(junction, packed_nodes);
        for (place, &packed) in packed_nodes.iter().enumerate().filter(|&(place, _)| Some(place) != but) {
            let mut own = 0.0;
            let mut below = 0.0;
            let mut open = Vec::new();
            let reading = |reading| match cost(reading) {
                cost if cost >= 0.0 || cost.is_finite() && !is_cyclic => own += cost,
                cost => {
                    refusal.get_or_insert_with(|| refuse(reading, cost));
                }
            };
            stretches.readings(junction, packed, reading, |hole| match best[hole] {
                Some((cost, _)) => below += cost,
                None => open.push(hole),
            });
            weighed.push(Weighed { junction, packed: place, cost: own + below, open });
        }
    }

    /// Finds the best tree of each junction of a component, the cheapest first, so that none runs round a cycle.
    fn settle(&mut self, weighed: &mut Vec<Weighed>) {
        while !weighed.is_empty() {
            let complete = weighed.iter().filter_map(|one| {
                Some((
                    one.open
                        .iter()
                        .try_fold(one.cost, |sum, &hole| Some(sum + self.best[hole]?.0))?,
                    one,
                ))
            });
            let cheapest = complete.min_by(|(a, _), (b, _)| a.total_cmp(b));
            let (cost, &Weighed { junction, packed, .. }) = cheapest.expect("every junction has a finite tree");
            self.best[junction] = Some((cost, packed));
            weighed.retain(|one| one.junction != junction);
        }
    }

    fn ranked(&self, junction: JunctionId, rank: TreeRank) -> Option<Candidate> {
        match rank.checked_sub(1) {
            None => self.best[junction].map(|(cost, packed)| Candidate { cost, packed, worse: Vec::new() }),
            Some(index) => self.runners_up.get(&junction)?.found.get(index as usize).cloned(),
        }
    }

    fn is_decided(&self, junction: JunctionId, rank: TreeRank) -> bool {
        rank == 0
            || self
                .runners_up
                .get(&junction)
                .is_some_and(|more| more.exhausted || more.found.len() >= rank as usize)
    }

    /// The ways to make `tree` one rank worse. A hole's rank rises only while those after it are 0, so none comes
    /// twice.
    fn successors(&mut self, junction: JunctionId, tree: &Candidate) -> Vec<Successor> {
        let mut holes = Vec::new();
        self.stretches.packed_nodes(junction, &mut self.packed_nodes);
        self.stretches
            .holes::<false>(junction, self.packed_nodes[tree.packed], |hole, _| holes.push(hole));
        let rising = holes
            .into_iter()
            .rev()
            .enumerate()
            .skip(tree.worse.last().map_or(0, |&(place, _)| place));
        rising
            .map(|(place, hole)| Successor { place, hole, rank: tree.rank_of(place) + 1 })
            .collect()
    }

    /// Finds the top's tree of this rank. All better ranks must have been found.
    fn find(&mut self, rank: TreeRank) {
        let mut wanted = vec![(JunctionId::TOP, rank)];
        while let Some(&(junction, rank)) = wanted.last() {
            if self.is_decided(junction, rank) {
                wanted.pop();
                continue;
            }
            let previous = self.ranked(junction, rank - 1).expect("ranks are asked for in order");
            let successors = self.successors(junction, &previous);
            let waiting = wanted.len();
            wanted.extend(
                successors
                    .iter()
                    .map(|next| (next.hole, next.rank))
                    .filter(|&(hole, rank)| !self.is_decided(hole, rank)),
            );
            if wanted.len() > waiting {
                continue;
            }
            let mut others = Vec::new();
            if rank == 1 {
                self.weigh(junction, Some(previous.packed), &mut others);
            }
            let others =
                others
                    .into_iter()
                    .map(|Weighed { packed, cost, .. }| Candidate { cost, packed, worse: Vec::new() });
            let new: Vec<_> = successors
                .into_iter()
                .filter_map(|next| self.worsened(&previous, next))
                .chain(others)
                .collect();
            let more = self.runners_up.entry(junction).or_default();
            more.candidates.extend(new.into_iter().map(Reverse));
            match more.candidates.pop() {
                // Sums in another order may round to a little less.
                Some(Reverse(next)) => more.found.push(Candidate { cost: next.cost.max(previous.cost), ..next }),
                None => more.exhausted = true,
            }
        }
    }

    fn worsened(&self, tree: &Candidate, Successor { place, hole, rank }: Successor) -> Option<Candidate> {
        let old = self.ranked(hole, rank - 1)?.cost;
        let new = self.ranked(hole, rank)?.cost;
        let kept = tree.worse.iter().copied().filter(|&(worse, _)| worse != place);
        let cost = if new == old { tree.cost } else { tree.cost + (new - old) };
        Some(Candidate {
            cost,
            packed: tree.packed,
            worse: kept.chain([(place, rank)]).collect(),
        })
    }

    /// The tree of this rank, if there is one. Ranks must be asked for in order, from 0.
    pub fn tree(&mut self, rank: TreeRank) -> Result<Option<CostedTree>, Error> {
        self.find(rank);
        if let Some(refusal) = self.refusal.take() {
            return Err(refusal);
        }
        let Some(Candidate { cost, .. }) = self.ranked(JunctionId::TOP, rank) else {
            return Ok(None);
        };
        let mut steps = Vec::new();
        let mut rest = vec![StretchPart::Hole(JunctionId::TOP)];
        let mut ranks = vec![rank];
        while let Some(part) = rest.pop() {
            match part {
                StretchPart::Nodes(run, _, end) => steps.extend(
                    self.stretches
                        .reader
                        .plans()
                        .nodes(run)
                        .iter()
                        .rev()
                        .map(|node| node.step.ending_at(end)),
                ),
                StretchPart::Fork(id, alternative) => {
                    steps.push(Step::of(self.stretches.survey.junctions[id].vertex, alternative));
                }
                StretchPart::Hole(hole) => {
                    let tree = ranks
                        .pop()
                        .and_then(|rank| self.ranked(hole, rank))
                        .expect("a tree is made of ranked ones");
                    let mut holes = 0;
                    self.stretches.packed_nodes(hole, &mut self.packed_nodes);
                    self.stretches.read(hole, self.packed_nodes[tree.packed], |_, part| {
                        holes += usize::from(matches!(part, StretchPart::Hole(_)));
                        rest.push(part);
                    });
                    ranks.extend((0..holes).rev().map(|place| tree.rank_of(place)));
                }
            }
        }
        steps.reverse();
        Ok(Some(CostedTree { cost, steps }))
    }
}

#[cold]
fn refuse(reading: Reading<'_>, cost: f64) -> Error {
    let (kind, why) = if cost.is_finite() {
        (ErrorKind::Cyclic, "but a cyclic forest needs costs of 0 or more")
    } else {
        (ErrorKind::Usage, "which cannot be added up")
    };
    Error::new(kind, format!("the cost of this `{}` is {cost}, {why}", reading.title()))
        .at(reading.view.text, reading.span())
}
