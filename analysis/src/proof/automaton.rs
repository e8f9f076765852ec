//! The LR(0) automaton with LALR(1) lookaheads. It serves the proof alone: no parser runs on it.
//!
//! The lookaheads come from the relations of DeRemer and Pennello ("Efficient Computation of LALR(1) Look-Ahead Sets",
//! 1982). For each move on a rule they find the tokens that can follow, and a reduction gets those of the moves that it
//! may lead to. In `S = "(" E ")" | E; E = "n";`, the reduction to `E` gets `")"` from one move and the end from the
//! other.
//!
//! These sets may be too large, since they merge all stacks that reach a state, but they are never too small.

use super::alphabet::{Alphabet, Mask};
use crate::budget::{Budget, Spent};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::{ItemId, ProductionId, RuleId, Symbol, Tables};
use tailwood_runtime::internal::{BitSet, IdVec, Interner};

ids! {
    /// The first are the starts of the entries.
    pub(crate) struct LrStateId;
    struct GotoId;
}

/// A place in a right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Dot {
    /// `None` for the right side of an entry.
    pub production: Option<ProductionId>,
    pub passed: u32,
    pub rest: ItemId,
}

#[derive(Default)]
pub(super) struct LrState {
    pub kernel: Vec<Dot>,
    /// Sorted, so terminals come first.
    pub moves: Vec<(Symbol, LrStateId)>,
    pub reductions: Vec<Reduction>,
    /// The states with a move to it, and the symbol of all those moves.
    pub before: Vec<LrStateId>,
    pub symbol: Option<Symbol>,
    /// The classes that it can shift.
    pub shifts: Mask,
}

pub(super) struct Reduction {
    pub production: ProductionId,
    pub len: u32,
    pub lookahead: Mask,
    /// The states in which its right side can have started, sorted.
    pub origins: Vec<LrStateId>,
}

pub(super) struct LrAutomaton {
    pub states: IdVec<LrStateId, LrState>,
}

impl LrAutomaton {
    pub fn new(tables: &Tables, alphabet: &Alphabet<'_>, budget: &Budget) -> Result<Self, Spent> {
        let mut automaton = Self::without_lookaheads(tables, alphabet, budget)?;
        automaton.find_lookaheads(tables, alphabet, budget)?;
        Ok(automaton)
    }

    fn without_lookaheads(tables: &Tables, alphabet: &Alphabet<'_>, budget: &Budget) -> Result<Self, Spent> {
        let mut kernels = Interner::<LrStateId, Vec<Dot>>::default();
        let mut states = IdVec::<LrStateId, LrState>::default();
        // Entries that derive nothing have one item, but each needs a state.
        for (entry, passed) in tables.entries.iter().zip(0..) {
            kernels.intern(vec![Dot { production: None, passed, rest: entry.item }]);
        }
        while let Some(kernel) = kernels.values().get(states.len()).cloned() {
            let mut dots = kernel.clone();
            let mut predicted = BitSet::new(tables.rules.len());
            let mut state = LrState {
                kernel,
                shifts: alphabet.none.clone(),
                ..LrState::default()
            };
            let mut targets = BTreeMap::<Symbol, Vec<Dot>>::new();
            while let Some(Dot { production, passed, rest }) = dots.pop() {
                budget.spend(1)?;
                if rest == ItemId::EMPTY {
                    let reduction = |production| Reduction {
                        production,
                        len: passed,
                        lookahead: alphabet.none.clone(),
                        origins: Vec::new(),
                    };
                    state.reductions.extend(production.map(reduction));
                    continue;
                }
                let item = &tables.items[rest];
                targets
                    .entry(item.head)
                    .or_default()
                    .push(Dot { production, passed: passed + 1, rest: item.tail });
                if let Some(rule) = item.head.as_rule().filter(|&rule| predicted.insert(rule)) {
                    let start = |id| Dot {
                        production: Some(id),
                        passed: 0,
                        rest: tables.productions[id].item,
                    };
                    dots.extend(tables.valid_productions(rule).map(start));
                }
            }
            state.reductions.sort_by_key(|reduction| reduction.production);
            for (symbol, mut kernel) in targets {
                kernel.sort_unstable();
                if symbol.as_rule().is_none() {
                    state.shifts.union_with(alphabet.first(symbol));
                }
                state.moves.push((symbol, kernels.intern(kernel)));
            }
            budget.spend(state.moves.len() * alphabet.set_cost + tables.rules.len() / 512)?;
            states.push(state);
        }
        for id in states.ids() {
            for (symbol, next) in states[id].moves.clone() {
                states[next].before.push(id);
                states[next].symbol = Some(symbol);
            }
        }
        Ok(Self { states })
    }

    /// DeRemer and Pennello's relations, with what conditions forbid taken out along each edge.
    fn find_lookaheads(&mut self, tables: &Tables, alphabet: &Alphabet<'_>, budget: &Budget) -> Result<(), Spent> {
        let mut gotos = IdVec::<GotoId, (LrStateId, RuleId)>::default();
        let mut follow = IdVec::<GotoId, Mask>::default();
        for (id, state) in self.states.enumerate() {
            for (rule, next) in state.moves.iter().filter_map(|&(symbol, next)| Some((symbol.as_rule()?, next))) {
                budget.spend(self.states[next].kernel.len() * alphabet.set_cost)?;
                let mut first = alphabet.none.clone();
                for dot in &self.states[next].kernel {
                    first.union_with(&alphabet.of_item(dot.rest).first);
                }
                gotos.push((id, rule));
                follow.push(first);
            }
        }
        let numbers: FxHashMap<(LrStateId, RuleId), GotoId> = gotos.enumerate().map(|(id, &goto)| (goto, id)).collect();
        // What follows a rule follows each rule that can end one of its productions, before the rest of that.
        let mut heirs = IdVec::<GotoId, Vec<(GotoId, ProductionId, ItemId)>>::filled(Vec::new(), gotos.len());
        let mut ends = Vec::new();
        for (goto, &(origin, rule)) in gotos.enumerate() {
            for production in tables.valid_productions(rule) {
                let mut state = origin;
                let mut rest = tables.productions[production].item;
                while rest != ItemId::EMPTY {
                    budget.spend(1)?;
                    let item = &tables.items[rest];
                    if let Some(inner) = item.head.as_rule().filter(|_| item.tail_nullable) {
                        heirs[goto].push((numbers[&(state, inner)], production, item.tail));
                    }
                    state = self.goto(state, item.head).expect("the state predicts it");
                    rest = item.tail;
                }
                ends.push((state, production, goto));
            }
        }
        let mut grown = Vec::from_iter(gotos.ids().rev());
        let mut is_listed = BitSet::of(gotos.len(), gotos.ids());
        while let Some(goto) = grown.pop() {
            is_listed.remove(goto);
            for &(heir, production, rest) in &heirs[goto] {
                budget.spend(alphabet.set_cost)?;
                let mut passed = follow[goto].and(alphabet.allowed(production));
                if rest != ItemId::EMPTY {
                    passed = passed.and(&alphabet.of_item(rest).empty);
                }
                if follow[heir].grow(&passed) && is_listed.insert(heir) {
                    grown.push(heir);
                }
            }
        }
        budget.spend(ends.len() * alphabet.set_cost)?;
        for (state, production, goto) in ends {
            let mut reductions = self.states[state].reductions.iter_mut();
            let reduction = reductions
                .find(|reduction| reduction.production == production)
                .expect("it ends there");
            reduction.lookahead.union_with(&follow[goto]);
            reduction.origins.push(gotos[goto].0);
        }
        for reduction in self.states.iter_mut().flat_map(|state| &mut state.reductions) {
            reduction.lookahead = reduction.lookahead.and(alphabet.allowed(reduction.production));
        }
        Ok(())
    }

    pub fn goto(&self, state: LrStateId, symbol: Symbol) -> Option<LrStateId> {
        let moves = &self.states[state].moves;
        moves
            .binary_search_by_key(&symbol, |&(symbol, _)| symbol)
            .ok()
            .map(|at| moves[at].1)
    }

    /// The states that lie `steps` moves after `state`, or before it for a negative count, sorted.
    pub fn at_distance(&self, state: LrStateId, steps: i32, budget: &Budget) -> Result<Vec<LrStateId>, Spent> {
        (0..steps.abs()).try_fold(vec![state], |states, _| {
            let mut next = BitSet::new(self.states.len());
            for state in states.into_iter().map(|state| &self.states[state]) {
                budget.spend(
                    1 + if steps < 0 {
                        state.before.len()
                    } else {
                        state.moves.len()
                    } / 8,
                )?;
                if steps < 0 {
                    next.extend(state.before.iter().copied());
                } else {
                    next.extend(state.moves.iter().map(|&(_, next)| next));
                }
            }
            Ok(next.iter().collect())
        })
    }
}
