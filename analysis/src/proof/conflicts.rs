//! Where one token of lookahead does not tell a parser what to do: the conflicts of the canonical LR(1) automaton.
//!
//! That automaton is too large to build, and LALR(1) has conflicts that it has not. With
//! `S = "a" E "c" | "a" F "d" | "b" F "c" | "b" E "d"; E = "e"; F = "e";`, both reductions of `e` have both `c` and `d`
//! as lookahead. But after `a` only `E` goes with `c`, and after `b` only `F` does.
//!
//! So each LALR(1) conflict is traced back through the states before it, to see whether one stack allows both its
//! actions.

use super::alphabet::{Alphabet, Mask};
use super::automaton::{LrAutomaton, LrStateId};
use crate::budget::{Budget, Spent};
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::{ProductionId, RuleId, Symbol, Tables};

/// What a parser does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum LrAction {
    Shift,
    /// The index of a reduction of its state.
    Reduce(u16),
}

/// Two things that a parser can do in one state, before one token.
pub(super) struct Conflict {
    pub state: LrStateId,
    /// Two shifts are of terminals that tie.
    pub actions: [LrAction; 2],
    /// The productions that they end or go on with. `None` is the end of the input.
    pub productions: [Option<ProductionId>; 2],
    pub mask: Mask,
}

/// The LALR(1) conflicts of one state.
pub(super) fn in_state(
    automaton: &LrAutomaton,
    alphabet: &Alphabet<'_>,
    id: LrStateId,
    budget: &Budget,
) -> Result<Vec<Conflict>, Spent> {
    let state = &automaton.states[id];
    let reductions = state.reductions.iter().enumerate().map(|(index, reduction)| {
        Ok((
            LrAction::Reduce(u16::try_from(index).or(Err(Spent))?),
            Some(reduction.production),
            &reduction.lookahead,
        ))
    });
    let shifts = state.moves.iter().filter(|(symbol, _)| symbol.as_rule().is_none());
    let shifts = shifts.map(|&(symbol, next)| {
        Ok((
            LrAction::Shift,
            automaton.states[next].kernel[0].production,
            alphabet.first(symbol),
        ))
    });
    let mut earlier = Vec::<(_, _, &Mask)>::new();
    let mut taken = alphabet.none.clone();
    let mut conflicts = Vec::new();
    for choice in reductions.chain(shifts) {
        let choice @ (action, production, mask) = choice?;
        budget.spend(alphabet.set_cost)?;
        if taken.intersects(mask) {
            budget.spend(earlier.len() * alphabet.set_cost)?;
            conflicts.extend(earlier.iter().filter(|(.., other)| mask.intersects(other)).map(
                |&(first, of_first, other)| Conflict {
                    state: id,
                    actions: [first, action],
                    productions: [of_first, production],
                    mask: mask.and(other),
                },
            ));
        }
        taken.union_with(mask);
        earlier.push(choice);
    }
    Ok(conflicts)
}

/// What a reduction waits for on the way down the stack: the rule, and how many states below it starts.
/// `None` once a rule has been met after which the token can come.
type Need = Option<(RuleId, u32)>;

/// The classes of `conflict` for which some stack allows both actions.
pub(super) fn in_one_stack(
    tables: &Tables,
    automaton: &LrAutomaton,
    alphabet: &Alphabet<'_>,
    conflict: &Conflict,
    budget: &Budget,
) -> Result<Mask, Spent> {
    let need = |action| match action {
        LrAction::Shift => None,
        LrAction::Reduce(index) => {
            let reduction = &automaton.states[conflict.state].reductions[usize::from(index)];
            Some((tables.productions[reduction.production].rule, reduction.len))
        }
    };
    let needs = conflict.actions.map(need);
    if needs.contains(&None) {
        return Ok(conflict.mask.clone());
    }
    let mut real = alphabet.none.clone();
    let mut seen = FxHashMap::<(LrStateId, [Need; 2]), Mask>::default();
    let mut rest = vec![(conflict.state, needs, conflict.mask.clone())];
    while let Some((state, needs, mask)) = rest.pop() {
        budget.spend(alphabet.set_cost)?;
        let mask = mask.without(&real);
        if !seen.entry((state, needs)).or_insert_with(|| alphabet.none.clone()).grow(&mask) {
            continue;
        }
        let here = (0..2).find_map(|side| needs[side].filter(|&(_, below)| below == 0).map(|(rule, _)| (side, rule)));
        if needs == [None, None] {
            real.union_with(&mask);
        } else if let Some((side, rule)) = here {
            let with = |need| if side == 0 { [need, needs[1]] } else { [needs[0], need] };
            let after = automaton.goto(state, Symbol::Rule(rule));
            for dot in after.iter().flat_map(|&after| &automaton.states[after].kernel) {
                let start = alphabet.of_item(dot.rest);
                rest.push((state, with(None), mask.and(&start.first)));
                rest.extend(dot.production.map(|production| {
                    let need = (tables.productions[production].rule, dot.passed - 1);
                    (
                        state,
                        with(Some(need)),
                        mask.and(&start.empty).and(alphabet.allowed(production)),
                    )
                }));
            }
        } else {
            let needs = needs.map(|need| need.map(|(rule, below)| (rule, below - 1)));
            rest.extend(
                automaton.states[state]
                    .before
                    .iter()
                    .map(|&before| (before, needs, mask.clone())),
            );
        }
    }
    Ok(real)
}
