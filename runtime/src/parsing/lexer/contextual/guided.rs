//! Running the automaton for some of its terminals.
//!
//! The longest match of all is misleading if some token takes nearly any text, as `r"[^$]+"` does, and can come only in
//! a few places. A *guided* scan stops where no wanted terminal and no skip can match any more, and tells only of
//! those.

use crate::common::cache::{Prospect, Reach, WantedId, WantedSets};
use crate::parsing::lexer::automata::{FAST_PATH_BYTES, LongestMatch};
use crate::tables::{Dfa, DfaState, LookaheadId, Outcome, Tables};

/// What `state` is to the `wanted` terminals.
#[inline(always)]
pub(super) fn prospect(
    dfa: &Dfa,
    tables: &Tables,
    sets: &mut WantedSets,
    wanted: WantedId,
    state: DfaState,
) -> Prospect {
    match sets.prospects(wanted).get(dfa.number(state)) {
        Some(&known) if known.reach != Reach::Unknown => known,
        _ => learn(dfa, tables, sets, wanted, state),
    }
}

#[cold]
fn learn(dfa: &Dfa, tables: &Tables, sets: &mut WantedSets, wanted: WantedId, state: DfaState) -> Prospect {
    let accept = dfa.accept(state);
    let terminals = sets.terminals(wanted);
    let meets = |&token: &LookaheadId| tables.members(token).any(|terminal| terminals.contains(terminal));
    let outcome = match (accept.literal.filter(meets), accept.patterns.filter(meets)) {
        _ if accept.branch.is_some() => Outcome::BRANCH,
        (Some(_), _) => Outcome::of(accept),
        (None, Some(patterns)) => Outcome(patterns.0),
        (None, None) => accept
            .skip
            .map_or(Outcome::NOTHING, |skip| Outcome::of_skip(skip, accept.skip_when)),
    };
    let reach = if accept.branch.is_some() || tables.terminal_sets[accept.reachable].intersects(terminals) {
        Reach::Token
    } else if accept.skip_reachable {
        Reach::Skip
    } else {
        Reach::Nothing
    };
    let matches = accept.skip.is_some()
        || accept.literal.iter().chain(&accept.patterns).any(meets)
        || tables.terminal_sets[accept.vetoed].intersects(terminals);
    let prospect = Prospect { outcome, reach, matches };
    sets.learn(wanted, dfa.number(state), prospect);
    prospect
}

/// [`Dfa::longest_match`] among the `wanted` terminals and the skips.
#[inline(always)]
pub(super) fn longest_match(
    dfa: &Dfa,
    tables: &Tables,
    sets: &mut WantedSets,
    wanted: WantedId,
    mut state: DfaState,
    text: &str,
    start: usize,
) -> LongestMatch {
    let horizon = start + FAST_PATH_BYTES;
    let bytes = &text.as_bytes()[..text.len().min(horizon)];
    let mut outcome = Outcome::NOTHING;
    let mut at = start;
    while let Some(&byte) = bytes.get(at) {
        let mut next = dfa.on_byte(state, byte);
        let mut after = at + 1;
        if next <= DfaState::DECODE {
            if next == DfaState::DEAD {
                return LongestMatch { outcome, end: at };
            } else if dfa.outcome(state) == Outcome::BRANCH {
                let Some(settled) = dfa.settle_quickly(state, text, at, horizon) else {
                    return LongestMatch { outcome: Outcome::BRANCH, end: at };
                };
                state = settled;
                outcome = prospect(dfa, tables, sets, wanted, state).outcome;
                continue;
            }
            let Some(character) = text[at..].chars().next() else { break };
            next = dfa.on_character(state, character);
            after = at + character.len_utf8();
        }
        let prospect = prospect(dfa, tables, sets, wanted, next);
        if prospect.reach == Reach::Nothing {
            return LongestMatch { outcome, end: at };
        }
        state = next;
        outcome = prospect.outcome;
        at = dfa.end_of_loop(next, bytes, after);
    }
    // Short of the end of the text, the bound on bytes has stopped it, and a longer match may exist.
    LongestMatch {
        outcome: if at == text.len() { outcome } else { Outcome::NOTHING },
        end: at,
    }
}
