//! Finding all that matches at the cursor, among the skips and some of the terminals.
//!
//! With `"a" ">"` wanted and the text `>>`, the scan stops after one character, since nothing wanted can match more.

use super::Contextual;
use super::guided::prospect;
use crate::common::cache::{Reach, WantedId};
use crate::parsing::engine::{Engine, Gap};
use crate::parsing::lexer::cursor::Cursor;
use crate::parsing::lexer::source::Stop;
use crate::support::boundaries::Boundaries;
use crate::support::journal::Journal;
use crate::support::limits::Limit;
use crate::support::lines::BREAKS;
use crate::tables::{Accept, Dfa, DfaState, Owner, SkipId, Tables, When};

/// How many bytes lie between two places where a scan notes its state.
const STRIDE: usize = 64;

/// Places from which a scan for some set of terminals is known to match nothing more.
///
/// Without these, `a` beside `a*b` would read a run of `a`s again for each of them (Reps, 1998).
#[derive(Default)]
pub(super) struct DeadEnds(Journal<DeadEnd, ()>);

#[derive(PartialEq, Eq, Hash)]
struct DeadEnd {
    offset: usize,
    state: DfaState,
    /// What the scan was for.
    skips: bool,
    wanted: WantedId,
}

/// What a scan is for.
pub(super) struct Sought {
    pub start: DfaState,
    pub wanted: WantedId,
    pub skips: Skips,
    /// The terminals whose functions may fail the parse.
    pub accepted: Option<WantedId>,
}

impl Sought {
    /// What keeps a scan going in the state that has `accept`, if that is known.
    #[cold]
    fn owner(&self, engine: &Engine<'_>, accept: &Accept) -> Option<Owner> {
        let wanted = engine.cache.wanted.terminals(self.wanted);
        let mut reachable = engine.tables.terminal_sets[accept.reachable].iter();
        reachable
            .find(|&terminal| wanted.contains(terminal))
            .map(Owner::Token)
            .or(accept.skip.map(Owner::Skip))
    }
}

/// Which skips a scan is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Skips {
    None,
    All,
    /// Those whose `#[when]` some reading allows after this gap.
    Allowed(Gap),
}

impl Skips {
    pub fn include(self, engine: &mut Engine<'_>, when: When) -> Result<bool, Limit> {
        match self {
            Self::None => Ok(false),
            Self::All => Ok(true),
            Self::Allowed(gap) => engine.allows_skip(gap, when),
        }
    }
}

/// The text from the cursor to `end`, and what takes it.
#[derive(Clone, Copy)]
pub(super) struct Match<'g> {
    pub end: usize,
    pub by: MatchedBy<'g>,
}

#[derive(Clone, Copy)]
pub(super) enum MatchedBy<'g> {
    Dfa(&'g Accept),
    /// That of a function or a recursive pattern.
    Other(Owner),
}

impl MatchedBy<'_> {
    pub fn skip(self) -> Option<SkipId> {
        match self {
            Self::Dfa(accept) => accept.skip,
            Self::Other(owner) => owner.skip(),
        }
    }

    /// Where the text may stand as a skip, if it is one.
    pub fn when(self, tables: &Tables) -> Option<When> {
        let skip = self.skip()?;
        Some(match self {
            Self::Dfa(accept) => accept.skip_when,
            Self::Other(_) => tables.skips[skip].when,
        })
    }
}

impl<'g> Contextual<'g> {
    /// Where the skips and terminals that are `sought` end, the farthest first. The list may be given back, to be used
    /// again.
    pub(super) fn matches(
        &mut self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        sought: &Sought,
    ) -> Result<Vec<Match<'g>>, Stop> {
        let dfa = self.dfa;
        let tables = engine.tables;
        let at = cursor.offset;
        let mut matches = self.dfa_matches(cursor, engine, sought)?;
        let is_wanted = |engine: &mut Engine<'_>, owner| match owner {
            Owner::Token(terminal) => Ok(engine.cache.wanted.terminals(sought.wanted).contains(terminal)),
            Owner::Skip(skip) => sought.skips.include(engine, tables.skips[skip].when),
        };
        let mut add = |owner, reserved: bool, end: Option<usize>| {
            if let Some(end) = end
                && !(reserved && is_reserved(dfa, cursor, end))
            {
                let place = matches.partition_point(|found| found.end >= end);
                matches.insert(place, Match { end, by: MatchedBy::Other(owner) });
            }
        };
        for program in &dfa.programs {
            if !is_wanted(engine, program.owner)? {
                continue;
            }
            let attempt = program.attempt(dfa, cursor.text, at, |work, bytes| {
                engine.note_matching(work, |_| Some(program.owner));
                engine.spend_with(work, bytes)
            })?;
            add(program.owner, program.reserved, attempt.end);
        }
        // Tokens of the user's own lexer can be parsed without the functions, so some may be missing.
        let functions = tables.functions.iter().zip(engine.settings.matchers).enumerate();
        for (index, (function, &matcher)) in functions {
            if !is_wanted(engine, function.owner)? {
                continue;
            }
            let called = engine.call(matcher, cursor.text, at);
            let is_accepted = |terminal| {
                let mut accepted = sought
                    .accepted
                    .iter()
                    .flat_map(|&set| engine.cache.wanted.terminals(set).iter());
                accepted.any(|accepted| tables.plain(accepted) == terminal)
            };
            match called {
                Ok(len) => add(function.owner, function.reserved, end_of_match(cursor, engine, index, len)?),
                Err(cause) if function.owner.terminal().is_none_or(is_accepted) => return Err(fault(cursor, cause)),
                Err(_) => {}
            }
        }
        Ok(matches)
    }

    /// The last place at which the scan is in each matching state, the farthest first. It stops once nothing that
    /// is sought can match.
    ///
    /// `matches` has each state once, in the order of the text. While `matching`, its last is `state` and grows with
    /// the scan. `unrewarded` has the strides passed since the last match, which are dead ends if no other comes.
    fn dfa_matches(
        &mut self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        sought: &Sought,
    ) -> Result<Vec<Match<'g>>, Stop> {
        let dfa = self.dfa;
        let Cursor { text, offset: start, .. } = *cursor;
        let mut matches = std::mem::take(&mut self.matches);
        matches.clear();
        let mut looked = 0;
        let mut state = dfa.settle(sought.start, text, start, &mut looked);
        let mut end = start;
        let mut matching = false;
        let mut unrewarded = Vec::new();
        let dead_end = |offset, state| DeadEnd {
            offset,
            state,
            skips: sought.skips != Skips::None,
            wanted: sought.wanted,
        };
        while let Some(character) = text[end..].chars().next() {
            let unsettled = dfa.on_character(state, character);
            let next = dfa.settle(unsettled, text, end + character.len_utf8(), &mut looked);
            if looked > 0 {
                engine.note_matching(looked, |engine| asker(dfa, engine.tables, unsettled));
                engine.spend(std::mem::take(&mut looked) as u64)?;
            }
            if next != state {
                let accept = dfa.accept(next);
                let prospect = prospect(dfa, engine.tables, &mut engine.cache.wanted, sought.wanted, next);
                if prospect.reach == Reach::Nothing {
                    break;
                } else if prospect.reach == Reach::Skip && !sought.skips.include(engine, accept.reachable_when)? {
                    // Whether a `#[when]` holds depends on the parse, so that makes no dead end.
                    unrewarded.retain(|_| sought.skips == Skips::None);
                    break;
                }
                state = next;
                matching = prospect.matches;
                if matching {
                    matches
                        .retain(|found| !matches!(found.by, MatchedBy::Dfa(earlier) if std::ptr::eq(earlier, accept)));
                    matches.push(Match { end, by: MatchedBy::Dfa(accept) });
                }
            }
            let stride = end / STRIDE;
            end += character.len_utf8();
            if matching && let Some(last) = matches.last_mut() {
                end = dfa.end_of_loop(&dfa.rows, state, text.as_bytes(), end);
                last.end = end;
                unrewarded.clear();
            } else if end / STRIDE != stride {
                if self.dead_ends.0.get(&dead_end(end, state)).is_some() {
                    break;
                }
                unrewarded.push((end, state));
            }
        }
        for (end, state) in unrewarded {
            self.dead_ends.0.insert(dead_end(end, state), ());
        }
        engine.note_matching(end - start + looked, |engine| sought.owner(engine, dfa.accept(state)));
        engine.spend((end - start + looked) as u64)?;
        matches.reverse();
        Ok(matches)
    }
}

/// The terminal that has the assertion at which `state` branches: one that fares differently on the two sides.
#[cold]
fn asker(dfa: &Dfa, tables: &Tables, state: DfaState) -> Option<Owner> {
    let branch = dfa.branch(state)?;
    let [then, otherwise] = [branch.then, branch.otherwise].map(|side| dfa.accept(side));
    let fate = |accept: &Accept, terminal| {
        let mut matched = accept
            .literal
            .iter()
            .chain(&accept.patterns)
            .flat_map(|&token| tables.members(token));
        (
            matched.any(|one| one == terminal),
            tables.terminal_sets[accept.reachable].contains(terminal),
        )
    };
    let mut terminals = tables.terminals.ids();
    let terminal = terminals.find(|&terminal| fate(then, terminal) != fate(otherwise, terminal));
    terminal.map(Owner::Token).or(then.skip.or(otherwise.skip).map(Owner::Skip))
}

/// The stop for a function that failed at the cursor. Recovery goes on at the end of the line.
fn fault(cursor: &Cursor<'_>, cause: String) -> Stop {
    let line = cursor.rest().split(BREAKS).next().unwrap_or_default();
    Stop::faulty(
        cursor.offset..cursor.text.ceil_boundary(cursor.offset + line.len().max(1)),
        cause,
        0,
    )
}

/// Whether the text from the cursor to `end` is a literal that reserved tokens must not match.
fn is_reserved(dfa: &Dfa, cursor: &Cursor<'_>, end: usize) -> bool {
    let mut states = dfa.run(dfa.tight_start, cursor.text, cursor.offset);
    states
        .find(|&(at, _)| at == end)
        .is_some_and(|(_, state)| dfa.accept(state).reserves)
}

#[inline(always)]
pub(super) fn word_at(dfa: &Dfa, cursor: &Cursor<'_>, offset: usize) -> bool {
    cursor.text[offset..].starts_with(|character| dfa.word.contains(character))
}

/// Where the automaton starts, given what may come after `gap`.
#[inline(always)]
pub(super) fn start_state(dfa: &Dfa, engine: &mut Engine<'_>, gap: Gap) -> DfaState {
    if engine.may_want_tight(gap) {
        dfa.tight_start
    } else {
        dfa.start
    }
}

/// Where the function with this index says its match ends.
#[inline(always)]
pub(super) fn end_of_match(
    cursor: &Cursor<'_>,
    engine: &mut Engine<'_>,
    index: usize,
    len: Option<usize>,
) -> Result<Option<usize>, Stop> {
    match len {
        None | Some(0) => Ok(None),
        Some(len) if cursor.text[cursor.offset..].is_char_boundary(len) => {
            engine.note_matching(len, |engine| Some(engine.tables.functions[index].owner));
            engine.spend(len as u64)?;
            Ok(Some(cursor.offset + len))
        }
        Some(_) => Err(Stop::BadMatch(index)),
    }
}
