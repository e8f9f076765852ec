//! The race: two parsers that part at a conflict, run side by side on all texts at once.
//!
//! Two trees of one text are the same up to a conflict, and come together again where both reduce to one rule over one
//! span. If no such *meeting* can follow a conflict, later input always settles it, and it is harmless.
//!
//! Take `S = A "x" "y" | B "x" "z"; A = "a"; B = "a";`. After `a`, with `x` next, one parser can reduce to `A` and one
//! to `B`:
//!
//! ```text
//! first    A    A x    wants "y"
//! second   B    B x    wants "z"
//! ```
//!
//! No token suits both, so the race dies out. With `"y"` in both alternatives, each would shift it and reduce to `S`
//! from the same start. That is a meeting, and `axy` has two trees.
//!
//! There is no text. A state of the race is a *pair* of parsers with a *mask*: the classes of the
//! [`alphabet`](super::alphabet) that the next token may be in. Each side chooses an action, which narrows the mask.
//! They reduce one at a time, and shift together. Where both would build the same subtree, they shift its rule as one
//! symbol, so nesting costs no precision. That makes the test noncanonical, as is Schmitz's ("Conservative Ambiguity
//! Detection in Context-Free Grammars", 2007).
//!
//! Stacks have no bound, so they cannot be kept whole. Below the conflict both parsers have one *shared* stack, of
//! which nothing is known. A side knows the highest shared state that it has not popped, its own top two states, and a
//! small height:
//!
//! ```text
//! first     … ─ base ─ (unknown) ─ (unknown) ─ below ─ top
//!                      └───────────── height ─────────────┘
//! second    … ─ ∙∙∙∙ ─ base ─ (unknown) ─ below ─ top
//!               └ deeper ┘                └─ common ─┘
//! ```
//!
//! Two numbers relate the sides. `deeper` is the distance between their bases, which tells whether two nodes start at
//! one place. `common` counts the symbols on top that both have shifted together, which tells whether a reduction would
//! build the same subtree on both sides.
//!
//! The invariant is that any two trees of one text are covered by some series of pairs, namely the one that shifts
//! each of their common subtrees whole. Wherever a side knows too little, as
//! when a reduction uncovers an unknown state, all possibilities are followed. So a meeting may be false, but none is
//! missed.

use super::alphabet::{Alphabet, Mask};
use super::automaton::{LrAutomaton, LrStateId, Reduction};
use super::conflicts::{Conflict, LrAction};
use super::fallbacks::Fallbacks;
use crate::budget::{Budget, Spent};
use rustc_hash::FxHashMap;
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::rc::Rc;
use tailwood_runtime::ids;
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{RuleId, Shortest, Symbol, Tables, TerminalId};

/// This height stands for itself and all greater ones.
const HIGH: u32 = 5;
/// Bases that lie further apart than this are no longer compared.
const FARTHEST: i32 = 6;
/// What a pair costs in steps, for the memory that it holds.
const PAIR_COST: usize = 16;

ids! {
    pub(super) struct RaceStateId;
}

/// What is known of one of the two parsers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Racer {
    /// The highest state of the shared stack that it has not popped.
    base: LrStateId,
    /// How many states it has above that. Once the next action is a reduction, it is exact enough to tell whether that
    /// reaches the base, and how far.
    height: u32,
    top: LrStateId,
    /// The state under the top. It is unknown only at the conflict itself.
    below: Option<LrStateId>,
    /// A side that waits for the other keeps to what it chose.
    next: Option<LrAction>,
    /// Whether it has used a fallback since the last token. Where that is unknown, it is true of both sides.
    has_fallen_back: bool,
}

/// What is known of both. There are finitely many pairs, so a race ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    sides: [Racer; 2],
    /// How much deeper in the shared stack the first base lies than the second, if that is known.
    deeper: Option<i32>,
    /// How many symbols on top are the same subtrees on both sides.
    common: u32,
}

/// What a symbol covers that both sides shift.
#[derive(Clone, Copy)]
enum Extent {
    Empty,
    Tokens,
}

/// How a pair came from the one before.
#[derive(Clone, Copy)]
pub(super) enum RaceMove {
    /// Both shifted: one rule, one terminal, or two that tie.
    Shift([Symbol; 2]),
    /// This side popped so many states off the shared stack, down to this one.
    Pop {
        side: usize,
        states: u32,
        base: LrStateId,
    },
    Other,
}

/// A pair that the race has reached, and how.
pub(super) struct RaceState {
    pair: Pair,
    /// What the next token may be.
    pub mask: Mask,
    pub from: Option<(RaceStateId, RaceMove)>,
    /// About how many tokens a text needs to get here. It only orders the search, so that examples are short.
    cost: u32,
}

/// Where two parses may come together: after the state `current`, when each has popped so many shared states down to
/// `base`.
pub(super) struct Meeting {
    pub current: RaceStateId,
    pub pops: [u32; 2],
    pub base: LrStateId,
}

pub(super) enum RaceOutcome {
    Met(Meeting),
    /// There is no further meeting.
    Settled,
    Unfinished,
}

pub(super) struct Race<'a> {
    tables: &'a Tables,
    automaton: &'a LrAutomaton,
    alphabet: &'a Alphabet<'a>,
    shortest: &'a Shortest,
    budget: &'a Budget,
    fallbacks: Fallbacks<'a>,
    pub reached: IdVec<RaceStateId, RaceState>,
    queue: BinaryHeap<Reverse<(u32, RaceStateId)>>,
    /// The pairs that this conflict has led to.
    seen: FxHashMap<Pair, Mask>,
    /// The pairs of earlier conflicts, from which there was no meeting.
    harmless: FxHashMap<Pair, Mask>,
    has_met: bool,
    distances: FxHashMap<(LrStateId, i32), Rc<[LrStateId]>>,
}

impl<'a> Race<'a> {
    pub fn new(
        tables: &'a Tables,
        automaton: &'a LrAutomaton,
        alphabet: &'a Alphabet<'a>,
        shortest: &'a Shortest,
        budget: &'a Budget,
    ) -> Self {
        Self {
            tables,
            automaton,
            alphabet,
            shortest,
            budget,
            fallbacks: Fallbacks::new(tables, automaton),
            reached: IdVec::default(),
            queue: BinaryHeap::new(),
            seen: FxHashMap::default(),
            harmless: FxHashMap::default(),
            has_met: false,
            distances: FxHashMap::default(),
        }
    }

    pub fn start(&mut self, conflict: &Conflict) -> Result<(), Spent> {
        self.has_met = false;
        self.seen = FxHashMap::default();
        self.reached.clear();
        self.queue.clear();
        let sides = conflict.actions.map(|action| Racer {
            base: conflict.state,
            height: 0,
            top: conflict.state,
            below: None,
            next: Some(action),
            has_fallen_back: self.fallbacks.may_precede(conflict.state),
        });
        self.add(Pair { sides, deeper: Some(0), common: 0 }, conflict.mask.clone(), None, 0)
    }

    /// Runs to the next meeting, those after the fewest tokens first, unless that takes more than `most` pairs in all.
    pub fn run(&mut self, most: usize) -> Result<RaceOutcome, Spent> {
        while let Some(Reverse((_, current))) = self.queue.pop() {
            if self.reached.len() > most {
                return Ok(RaceOutcome::Unfinished);
            }
            if let Some(meeting) = self.expand(current)? {
                self.has_met = true;
                return Ok(RaceOutcome::Met(meeting));
            }
        }
        // What led to no meeting here will lead to none after another conflict either.
        if !self.has_met {
            for (pair, mask) in self.seen.drain() {
                self.harmless
                    .entry(pair)
                    .or_insert_with(|| self.alphabet.none.clone())
                    .union_with(&mask);
            }
        }
        Ok(RaceOutcome::Settled)
    }

    /// Adds all states that can follow `current`, and returns the meeting that it may be.
    fn expand(&mut self, current: RaceStateId) -> Result<Option<Meeting>, Spent> {
        match self.reached[current].pair.sides.map(|side| side.next) {
            [None, _] => self.choose(current, 0)?,
            [_, None] => self.choose(current, 1)?,
            [Some(LrAction::Shift), Some(LrAction::Shift)] => {
                self.shift(current)?;
                return Ok(self.acceptance(current));
            }
            // Both read the same text, so the side that wants to shift waits until the other has done reducing.
            [Some(LrAction::Shift), _] => self.reduce(current, 1)?,
            [_, Some(LrAction::Shift)] => self.reduce(current, 0)?,
            _ => return self.reduce_either(current),
        }
        Ok(None)
    }

    /// Under `S = S | "a";`, the conflict comes when one tree of `a` is already complete: one parser accepts it, and
    /// the other goes round the cycle first. No reduction is left for them to share, so they meet where both accept.
    fn acceptance(&self, current: RaceStateId) -> Option<Meeting> {
        let RaceState { pair: Pair { sides, .. }, mask, .. } = &self.reached[current];
        let end = Symbol::Terminal(TerminalId::END);
        let accepts = sides[0].top == sides[1].top && self.automaton.goto(sides[0].top, end).is_some();
        let agree = sides[0].has_fallen_back == sides[1].has_fallen_back;
        (accepts && agree && self.alphabet.first(end).intersects(mask)).then_some(Meeting {
            current,
            pops: [0, 0],
            base: sides[0].base,
        })
    }

    /// Queues `pair` for those classes of `mask` with which it is new. To get there takes so many more `tokens`.
    fn add(
        &mut self,
        pair: Pair,
        mut mask: Mask,
        from: Option<(RaceStateId, RaceMove)>,
        tokens: u32,
    ) -> Result<(), Spent> {
        self.budget.spend(self.alphabet.set_cost)?;
        for known in [self.harmless.get(&pair), self.seen.get(&pair)].into_iter().flatten() {
            mask = mask.without(known);
        }
        if mask != self.alphabet.none {
            self.budget.spend(PAIR_COST * self.alphabet.set_cost)?;
            self.seen
                .entry(pair)
                .or_insert_with(|| self.alphabet.none.clone())
                .union_with(&mask);
            let cost = from.map_or(0, |(from, _)| self.reached[from].cost).saturating_add(tokens);
            // What is open has yet to be closed.
            let estimate = cost.saturating_add(pair.sides[0].height.max(pair.sides[1].height));
            self.queue
                .push(Reverse((estimate, self.reached.push(RaceState { pair, mask, from, cost }))));
        }
        Ok(())
    }

    fn reduction(&self, side: Racer) -> Option<&'a Reduction> {
        let Some(LrAction::Reduce(index)) = side.next else { return None };
        Some(&self.automaton.states[side.top].reductions[usize::from(index)])
    }

    fn rule(&self, reduction: &Reduction) -> RuleId {
        self.tables.productions[reduction.production].rule
    }

    fn has_fallen_back_after(&self, side: Racer, reduction: &Reduction) -> bool {
        side.has_fallen_back || self.fallbacks.is_fallback(reduction.production)
    }

    pub fn at_distance(&mut self, state: LrStateId, steps: i32) -> Result<Rc<[LrStateId]>, Spent> {
        if !self.distances.contains_key(&(state, steps)) {
            self.distances
                .insert((state, steps), self.automaton.at_distance(state, steps, self.budget)?.into());
        }
        Ok(self.distances[&(state, steps)].clone())
    }

    /// Commits one side to each of its actions.
    fn choose(&mut self, current: RaceStateId, side: usize) -> Result<(), Spent> {
        let pair = self.reached[current].pair;
        let mask = self.reached[current].mask.clone();
        let own = pair.sides[side];
        let from = Some((current, RaceMove::Other));
        let with = |height, action| {
            let mut pair = pair;
            pair.sides[side] = Racer { height, next: Some(action), ..own };
            pair
        };
        let state = &self.automaton.states[own.top];
        if mask.intersects(&state.shifts) {
            self.add(with(own.height, LrAction::Shift), mask.and(&state.shifts), from, 0)?;
        }
        for (reduction, index) in state
            .reductions
            .iter()
            .zip(0..)
            .filter(|(one, _)| mask.intersects(&one.lookahead))
        {
            // A reduction must know whether it reaches the shared stack, so each height that `HIGH` may hide is tried.
            let highest = if own.height == HIGH {
                HIGH + reduction.len.saturating_sub(1)
            } else {
                own.height
            };
            for height in own.height..=highest {
                self.add(with(height, LrAction::Reduce(index)), mask.and(&reduction.lookahead), from, 0)?;
            }
        }
        Ok(())
    }

    /// Shifts each rule that both can, and each terminal too unless both are about to make the same empty rule.
    fn shift(&mut self, current: RaceStateId) -> Result<(), Spent> {
        let pair = self.reached[current].pair;
        let mask = self.reached[current].mask.clone();
        let alphabet = self.alphabet;
        let [first, second] = pair.sides.map(|side| side.top);
        let both_reduce_empty = pair.sides[0].next != Some(LrAction::Shift);
        // At the conflict itself the two must differ, or they would not have parted.
        let is_parting = self.reached[current].from.is_none();
        self.budget
            .spend(self.automaton.states[first].moves.len() * alphabet.set_cost)?;
        for &(symbol, _) in &self.automaton.states[first].moves {
            let starts = alphabet.first(symbol).intersects(&mask);
            match symbol {
                Symbol::Rule(_) if is_parting => {}
                Symbol::Rule(_) => {
                    if starts {
                        self.push(current, [symbol; 2], Extent::Tokens)?;
                    }
                    // That push allows any next token, so it covers an empty rule too, but for its fallbacks.
                    if both_reduce_empty && (!starts || self.tables.conditions.has_fallbacks) {
                        self.push(current, [symbol; 2], Extent::Empty)?;
                    }
                }
                Symbol::Terminal(terminal) if starts && !both_reduce_empty && terminal != TerminalId::END => {
                    for class in alphabet.first(symbol).and(&mask).iter() {
                        let others = alphabet.classes[class].iter().map(|&other| Symbol::Terminal(other));
                        for other in others.filter(|&other| !is_parting || other != symbol) {
                            if self.automaton.goto(second, other).is_some() {
                                self.push(current, [symbol, other], Extent::Tokens)?;
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Has the two sides shift `symbols`, if both can.
    fn push(&mut self, current: RaceStateId, symbols: [Symbol; 2], extent: Extent) -> Result<(), Spent> {
        let mut pair = self.reached[current].pair;
        let [first, second] = pair.sides.map(|side| side.has_fallen_back);
        let (mask, fallen_back) = match extent {
            Extent::Tokens if first != second && !self.fallbacks.may_start(symbols[0]) => return Ok(()),
            Extent::Tokens => (self.alphabet.all.clone(), [self.fallbacks.may_end(symbols[0]); 2]),
            Extent::Empty => {
                let mask = self.reached[current].mask.and(self.alphabet.empty(symbols[0]));
                (mask, [first, second].map(|own| own || self.fallbacks.may_end(symbols[0])))
            }
        };
        pair.common = if symbols[0] == symbols[1] { pair.common + 1 } else { 0 };
        let mut longest = 0;
        for ((side, symbol), has_fallen_back) in pair.sides.iter_mut().zip(symbols).zip(fallen_back) {
            let Some(top) = self.automaton.goto(side.top, symbol) else { return Ok(()) };
            *side = Racer {
                height: HIGH.min(side.height + 1),
                top,
                below: Some(side.top),
                next: None,
                has_fallen_back,
                ..*side
            };
            longest = self.automaton.states[top]
                .kernel
                .iter()
                .fold(longest, |longest, dot| longest.max(dot.passed));
        }
        // Symbols below all that the tops are in the middle of can no longer be reduced together.
        pair.common = pair.common.min(longest);
        let tokens = self.shortest.of_symbol(symbols[0]).unwrap_or(0).max(1);
        self.add(pair, mask, Some((current, RaceMove::Shift(symbols))), tokens)
    }

    /// Both are about to reduce. The one whose node lies within the other's goes first, so that neither runs past a
    /// node that they have in common.
    fn reduce_either(&mut self, current: RaceStateId) -> Result<Option<Meeting>, Spent> {
        let Pair { sides, deeper, common } = self.reached[current].pair;
        let [Some(first), Some(second)] = sides.map(|side| self.reduction(side)) else {
            return Ok(None);
        };
        if first.production == second.production && first.len <= common {
            // Both would build the same subtree. This series of pairs can be dropped, because the pair at which that
            // subtree began has also shifted its rule whole. An empty subtree begins here.
            if first.len == 0 {
                self.shift(current)?;
            }
            return Ok(None);
        }
        let pops = [
            first.len.checked_sub(sides[0].height),
            second.len.checked_sub(sides[1].height),
        ];
        let [Some(of_first), Some(of_second)] = pops else {
            // A node that starts after the conflict cannot be the one at which the trees meet, so it is made first.
            self.reduce(current, usize::from(pops[0].is_some()))?;
            return Ok(None);
        };
        let rules = [first, second].map(|reduction| self.rule(reduction));
        let nesting = self.tables.nesting();
        // Both nodes end here. The lesser starts later, or is the lower over the same span, and so lies within the
        // other. If the distance between the bases is unknown, either may be the lesser or they may meet, so all three
        // are followed.
        let order = deeper.map(|deeper| {
            (deeper + of_first as i32)
                .cmp(&(of_second as i32))
                .then(nesting.of_rule(rules[0]).cmp(&nesting.of_rule(rules[1])))
        });
        // If only one side has used a fallback here, both trees exist only if the other does too before the next token.
        // So the race goes on until that shows.
        let fallen_back = [(0, first), (1, second)].map(|(side, own)| self.has_fallen_back_after(sides[side], own));
        let may_meet = rules[0] == rules[1] && fallen_back[0] == fallen_back[1];
        let is_same_node = may_meet && order == Some(Ordering::Equal);
        for (side, wrong_order) in [(0, Ordering::Greater), (1, Ordering::Less)] {
            if order != Some(wrong_order) && !is_same_node {
                self.reduce(current, side)?;
            }
        }
        let [of_one, of_other] = [first, second].map(|reduction| {
            self.tables.alternatives[self.tables.productions[reduction.production].alternative].preference
        });
        // A `#[prefer]` takes one of two such trees away, and then their meeting is no ambiguity.
        let both_stay = of_one == of_other || nesting.of_rule(rules[0]).is_cyclic();
        if !may_meet || order.is_some_and(Ordering::is_ne) || !both_stay {
            return Ok(None);
        }
        let others = self.origins(sides[1], second)?;
        let base = self
            .origins(sides[0], first)?
            .into_iter()
            .find(|origin| others.binary_search(origin).is_ok());
        Ok(base.map(|base| Meeting { current, pops: [of_first, of_second], base }))
    }

    /// The states that a reduction of `side` may uncover, sorted.
    fn origins(&mut self, side: Racer, reduction: &Reduction) -> Result<Vec<LrStateId>, Spent> {
        let height = side.height as i32 - reduction.len as i32;
        let from_top = match (reduction.len, side.below) {
            (0, _) => return Ok(vec![side.top]),
            (len, Some(below)) => Some(self.at_distance(below, 1 - len as i32)?),
            (_, None) => None,
        };
        // A height that stood for all greater ones leaves one of `HIGH - 1` or more.
        let from_base = (height < HIGH as i32 - 1)
            .then(|| self.at_distance(side.base, height))
            .transpose()?;
        let sets = [Some(&*reduction.origins), from_top.as_deref(), from_base.as_deref()]
            .into_iter()
            .flatten();
        let fewest = sets.clone().min_by_key(|set| set.len()).unwrap_or_default();
        self.budget.spend(1 + fewest.len() / 4)?;
        Ok(fewest
            .iter()
            .copied()
            .filter(|origin| sets.clone().all(|set| set.binary_search(origin).is_ok()))
            .collect())
    }

    /// Makes the reduction that `side` has chosen, once for each state that it may uncover.
    fn reduce(&mut self, current: RaceStateId, side: usize) -> Result<(), Spent> {
        let before = self.reached[current].pair;
        let mask = self.reached[current].mask.clone();
        let own = before.sides[side];
        let other = before.sides[1 - side];
        let Some(reduction) = self.reduction(own) else { return Ok(()) };
        let rule = Symbol::Rule(self.rule(reduction));
        let pops = reduction.len.saturating_sub(own.height);
        let deeper = before
            .deeper
            .map(|deeper| deeper + if side == 0 { pops as i32 } else { -(pops as i32) });
        let deeper = deeper.filter(|deeper| deeper.abs() <= FARTHEST);
        // Both bases lie in one stack.
        let beside = deeper
            .filter(|_| pops > 0)
            .map(|deeper| self.at_distance(other.base, if side == 0 { -deeper } else { deeper }));
        let beside = beside.transpose()?;
        for origin in self.origins(own, reduction)? {
            let top = self.automaton.goto(origin, rule).expect("it is an origin of the rule");
            if beside.as_ref().is_some_and(|beside| beside.binary_search(&origin).is_err()) {
                continue;
            }
            let (base, step) = if pops > 0 {
                (origin, RaceMove::Pop { side, states: pops, base: origin })
            } else {
                (own.base, RaceMove::Other)
            };
            let mut pair = Pair { deeper, common: 0, ..before };
            pair.sides[side] = Racer {
                base,
                height: HIGH.min(own.height.saturating_sub(reduction.len) + 1),
                top,
                below: Some(origin),
                next: None,
                has_fallen_back: self.has_fallen_back_after(own, reduction),
            };
            self.add(pair, mask.clone(), Some((current, step)), pops)?;
        }
        Ok(())
    }
}
