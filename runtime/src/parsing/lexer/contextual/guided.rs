//! Running the automaton for some of its terminals.
//!
//! The longest match of all is misleading if some token takes nearly any text, as `r"[^$]+"` does, and can come only in
//! a few places. A *guided* scan stops where no wanted terminal and no skip can match any more, and tells only of
//! those. Its steps are learnt as they are needed, and kept in the cache.

use crate::common::cache::{Cache, Origin, Prospect, Reach, StateId, WantedId, WantedSets};
use crate::parsing::lexer::automata::{FAST_PATH_BYTES, LongestMatch};
use crate::support::bits::BitSet;
use crate::support::ids::Id;
use crate::tables::{Dfa, DfaState, LookaheadId, Outcome, Tables, TerminalId};

/// How far a scan goes back to its last match. Further ones are left to the slow path, which remembers its dead ends.
const MOST_TAKEN_BACK: usize = 128;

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
    let prospect = judge(dfa, tables, sets.terminals(wanted), state);
    sets.learn(wanted, dfa.number(state), prospect);
    prospect
}

fn judge(dfa: &Dfa, tables: &Tables, terminals: &BitSet<TerminalId>, state: DfaState) -> Prospect {
    let accept = dfa.accept(state);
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
    let is_undecided = matches && outcome == Outcome::NOTHING;
    let outcome = if is_undecided { Outcome::UNDECIDED } else { outcome };
    Prospect { outcome, reach, matches }
}

/// [`Dfa::longest_match`] among the skips and the terminals that can follow the token of `after`. `first` is one of the
/// automaton's two starts. Also returns by how many bytes the scan went back.
#[inline(always)]
pub(super) fn longest_match(
    dfa: &Dfa,
    cache: &mut Cache,
    after: StateId,
    first: DfaState,
    text: &str,
    start: usize,
) -> (LongestMatch, usize) {
    let is_tight = first != dfa.start;
    let mut row = (cache.guided.start(after, is_tight)).unwrap_or_else(|| learn_start(dfa, cache, after, first));
    let horizon = start + FAST_PATH_BYTES;
    let bytes = &text.as_bytes()[..text.len().min(horizon)];
    let mut rows = cache.guided.rows();
    let mut at = start;
    let mut last_match = None;
    loop {
        // A state that branches may match, though the scan passes it without asking.
        if Outcome(rows[row.index()]) != Outcome::NOTHING {
            last_match = Some((row, at));
        }
        let Some(&byte) = bytes.get(at) else {
            // Short of the end of the text, the bound on bytes has stopped it, and a longer match may exist.
            if at < text.len() {
                row = DfaState::DEAD;
                last_match = None;
            }
            break;
        };
        let next = DfaState(rows[row.index() + usize::from(dfa.byte_columns[usize::from(byte)])]);
        if next > DfaState::DECODE {
            row = next;
            at = dfa.end_of_loop(rows, next, bytes, at + 1);
            continue;
        } else if next == DfaState::DEAD {
            break;
        }
        let Some(reached) = careful_step(dfa, cache, row, text, at, horizon) else {
            break;
        };
        (row, at) = reached;
        rows = cache.guided.rows();
    }
    let farthest = at;
    if Outcome(cache.guided.rows()[row.index()]) == Outcome::NOTHING
        && let Some((shorter, end)) = last_match.filter(|&(_, end)| start < end && at - end <= MOST_TAKEN_BACK)
        && let Some(settled) = settle(dfa, cache, shorter, text, end, horizon)
        && Outcome(cache.guided.rows()[settled.index()]) != Outcome::NOTHING
    {
        (row, at) = (settled, end);
    }
    cache.guided.last = row;
    let outcome = Outcome(cache.guided.rows()[row.index()]);
    (LongestMatch { outcome, end: at }, farthest - at)
}

#[cold]
fn learn_start(dfa: &Dfa, cache: &mut Cache, after: StateId, first: DfaState) -> DfaState {
    let followers = cache.followers(after).terminals.clone();
    let wanted = cache.wanted.intern(followers);
    let outcome = judge(dfa, &cache.store.tables, cache.wanted.terminals(wanted), first).outcome;
    let row = cache.guided.row(dfa, Origin { state: first, wanted }, outcome);
    cache.guided.set_start(after, first != dfa.start, row);
    row
}

/// The step from `row` where its entry for the byte at `at` does not tell: the row and the offset that come next, or
/// `None` if the scan ends.
#[inline(never)]
fn careful_step(
    dfa: &Dfa,
    cache: &mut Cache,
    row: DfaState,
    text: &str,
    at: usize,
    horizon: usize,
) -> Option<(DfaState, usize)> {
    let Origin { state, wanted } = cache.guided.origin(row);
    if dfa.outcome(state) == Outcome::BRANCH && dfa.on_byte(state, text.as_bytes()[at]) == DfaState::DECODE {
        return Some((settle(dfa, cache, row, text, at, horizon)?, at));
    }
    let character = text[at..].chars().next()?;
    let column = dfa.column_of(character);
    let mut next = DfaState(cache.guided.rows()[row.index() + usize::from(column)]);
    if next == DfaState::DECODE {
        next = learn_row(dfa, cache, wanted, dfa.on_column(state, column));
        cache.guided.link(row, column, next);
    }
    (next != DfaState::DEAD).then_some((next, at + character.len_utf8()))
}

/// The row that `row` stands for at `at`. See [`Dfa::settle_quickly`].
#[inline(never)]
fn settle(dfa: &Dfa, cache: &mut Cache, row: DfaState, text: &str, at: usize, horizon: usize) -> Option<DfaState> {
    let Origin { state, wanted } = cache.guided.origin(row);
    let settled = dfa.settle_quickly(state, text, at, horizon)?;
    if settled == state {
        return Some(row);
    }
    let outcome = prospect(dfa, &cache.store.tables, &mut cache.wanted, wanted, settled).outcome;
    Some(cache.guided.row(dfa, Origin { state: settled, wanted }, outcome))
}

/// The row for `state`, which is the dead one if nothing that is `wanted` can match any more.
#[cold]
fn learn_row(dfa: &Dfa, cache: &mut Cache, mut wanted: WantedId, state: DfaState) -> DfaState {
    let tables = &cache.store.tables;
    let terminals = cache.wanted.terminals(wanted);
    let Prospect { outcome, reach, .. } = judge(dfa, tables, terminals, state);
    if reach == Reach::Nothing {
        return DfaState::DEAD;
    }
    // Inside a string it no longer matters what else was wanted. To forget that lets all such scans share their rows.
    if dfa.outcome(state) != Outcome::BRANCH {
        let reachable = &tables.terminal_sets[dfa.accept(state).reachable];
        let left = terminals.iter().filter(|&terminal| reachable.contains(terminal));
        wanted = cache.wanted.intern(BitSet::of(tables.terminals.len(), left));
    }
    cache.guided.row(dfa, Origin { state, wanted }, outcome)
}
