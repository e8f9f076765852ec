//! The slow path of the contextual lexer, which knows what may come. It spells out the three rules for tokens:
//!
//! 1. The longest match wins, among the skips and the terminals that the grammar accepts here.
//! 2. Of equally long ones a literal beats a pattern, and both beat a skip. Patterns tie, also with a soft literal.
//! 3. A keyword does not match before a word character.
//!
//! With `"a" ">"` wanted and the text `>>`, the scan stops after one character, since nothing wanted can match more.
//! The set of wanted terminals may be too large, because it ignores `!`. So matches are offered to the engine from the
//! longest down, and the engine has the last word.

use super::Contextual;
use crate::parsing::engine::{Engine, Gap, Spacing};
use crate::parsing::lexer::cursor::Cursor;
use crate::parsing::lexer::source::{Read, Stop};
use crate::support::bits::BitSet;
use crate::support::lines::BREAKS;
use crate::tables::{Accept, Dfa, DfaState, LookaheadId, Owner, SkipId, TerminalId, TerminalSetId};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// How many bytes lie between two places where a scan notes its state.
const STRIDE: usize = 64;

/// Places from which a scan for some set of terminals is known to match nothing more.
///
/// Without these, `a` beside `a*b` would read a run of `a`s again for each of them (Reps, 1998).
#[derive(Default)]
pub(super) struct DeadEnds(FxHashSet<DeadEnd>);

#[derive(PartialEq, Eq, Hash)]
struct DeadEnd {
    offset: usize,
    state: DfaState,
    /// What the scan was for.
    skips: bool,
    wanted: Arc<BitSet<TerminalId>>,
}

/// What a scan is for, apart from its terminals.
pub(super) struct Sought {
    pub start: DfaState,
    pub skips: bool,
    /// The terminals whose functions may fail the parse.
    pub accepted: Arc<BitSet<TerminalId>>,
}

/// What has matched better than the token in hand, and was refused.
#[derive(Default)]
struct RefusedMatches {
    /// These are out, since a pattern takes its longest match or none.
    patterns: Vec<TerminalId>,
    /// These still count for `!`. They join the lookahead, where they can only be refused again.
    restricted: Vec<TerminalId>,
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
}

/// What text of one length may be.
struct Choices {
    /// The best first: a literal, then the patterns that tie.
    tokens: [Option<LookaheadId>; 2],
    /// A keyword that runs on into a word.
    glued: Option<LookaheadId>,
    /// The first declared of the skips that match.
    skip: Option<SkipId>,
}

impl<'g> Contextual<'g> {
    /// Offers each match to the engine, the longest first, until one is taken or is a skip. All that was refused so far
    /// is in `passed`.
    #[inline(never)]
    pub(super) fn exact(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let tables = engine.tables;
        let gap = cursor.gap;
        let mut wanted = engine.plausible()?;
        let sought = Sought {
            start: start_state(self.dfa, engine, gap),
            skips: engine.may_skip(gap)?,
            accepted: wanted.clone(),
        };
        if tables.restricted != TerminalSetId::EMPTY {
            Arc::make_mut(&mut wanted).union_with(&tables.terminal_sets[tables.restricted]);
        }
        if tables.has_tight() && gap.spacing != Spacing::Spaced {
            let plain: Vec<TerminalId> = wanted.iter().map(|terminal| tables.plain(terminal)).collect();
            Arc::make_mut(&mut wanted).extend(plain);
        }
        let matches = self.matches(cursor, engine, &wanted, &sought)?;
        let mut passed = RefusedMatches::default();
        for equals in matches.chunk_by(|a, b| a.end == b.end) {
            let end = equals[0].end;
            let choices = self.choices(cursor, engine, equals, &mut passed);
            if let Some(keyword) = choices.glued
                && Self::offer_glued(cursor, engine, keyword, end)?
            {
                return Ok(Read::Token);
            }
            for token in choices.tokens.into_iter().flatten() {
                if cursor.offer(engine, token, end)? {
                    return Ok(Read::Token);
                }
            }
            if choices.skip.is_some() && sought.skips {
                let refused = (!passed.restricted.is_empty()).then(|| engine.cache.tie(&passed.restricted));
                let passed = refused.and_then(|refused| engine.after_gap(refused, gap)).or(gap.passed);
                cursor.offset = end;
                cursor.gap = Gap { spacing: Spacing::Spaced, passed };
                return Ok(Read::Skip(choices.skip));
            }
        }
        Err(Stop::Stuck)
    }

    /// A keyword needs no end of the word where a tight token can follow it.
    fn offer_glued(
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        keyword: LookaheadId,
        end: usize,
    ) -> Result<bool, Stop> {
        let mark = engine.mark();
        let Cursor { offset, gap, .. } = *cursor;
        if cursor.offer(engine, keyword, end)? {
            if engine.plausible()?.iter().any(|terminal| engine.tables.is_tight(terminal)) {
                cursor.gap.spacing = Spacing::Glued;
                return Ok(true);
            }
            engine.rewind(mark);
            cursor.offset = offset;
            cursor.gap = gap;
        }
        Ok(false)
    }

    /// Where skips and `wanted` terminals end, the farthest first.
    pub(super) fn matches(
        &mut self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        wanted: &Arc<BitSet<TerminalId>>,
        sought: &Sought,
    ) -> Result<Vec<Match<'g>>, Stop> {
        let dfa = self.dfa;
        let tables = engine.tables;
        let at = cursor.offset;
        let mut matches = self.dfa_matches(cursor, engine, wanted, sought)?;
        let is_wanted = |owner: Owner| owner.terminal().map_or(sought.skips, |terminal| wanted.contains(terminal));
        let mut add = |owner, reserved: bool, end: Option<usize>| {
            if let Some(end) = end
                && !(reserved && is_reserved(dfa, cursor, end))
            {
                matches.push(Match { end, by: MatchedBy::Other(owner) });
            }
        };
        for program in dfa.programs.iter().filter(|program| is_wanted(program.owner)) {
            let attempt = program.attempt(dfa, cursor.text, at, |work, bytes| engine.spend_with(work, bytes))?;
            add(program.owner, program.reserved, attempt.end);
        }
        // Tokens of the user's own lexer can be parsed without the functions, so some may be missing.
        let functions = tables.functions.iter().zip(engine.settings.matchers).enumerate();
        for (index, (function, matcher)) in functions.filter(|(_, (function, _))| is_wanted(function.owner)) {
            let is_accepted = |terminal| sought.accepted.iter().any(|accepted| tables.plain(accepted) == terminal);
            match matcher.call(&cursor.text[at..]) {
                Ok(len) => add(function.owner, function.reserved, end_of_match(cursor, engine, index, len)?),
                Err(cause) if function.owner.terminal().is_none_or(is_accepted) => return Err(fault(cursor, cause)),
                Err(_) => {}
            }
        }
        matches.sort_by_key(|found| std::cmp::Reverse(found.end));
        Ok(matches)
    }

    fn choices(
        &self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        equals: &[Match<'_>],
        passed: &mut RefusedMatches,
    ) -> Choices {
        let tables = engine.tables;
        let mut literals = Vec::new();
        let mut patterns = Vec::new();
        let mut vetoed = Vec::new();
        let mut reserves = false;
        let mut glued = None;
        for &Match { end, by } in equals {
            match by {
                MatchedBy::Dfa(accept) => {
                    let literal = accept.literal.filter(|_| !(accept.keyword && word_at(self.dfa, cursor, end)));
                    glued = accept.literal.filter(|&keyword| {
                        literal.is_none() && {
                            let touching = engine.cache.touching(keyword);
                            engine.cache.lookahead(touching).precedes_tight
                        }
                    });
                    literals.extend(literal.into_iter().flat_map(|tie| tables.members(tie)));
                    patterns.extend(accept.patterns.into_iter().flat_map(|tie| tables.members(tie)));
                    vetoed.extend(tables.terminal_sets[accept.vetoed].iter());
                    reserves = accept.reserves;
                }
                MatchedBy::Other(Owner::Token(terminal)) => patterns.push(terminal),
                MatchedBy::Other(Owner::Skip(_)) => {}
            }
        }
        if !reserves && !literals.is_empty() {
            literals.extend(&patterns);
        }
        let is_restricted = |&terminal: &TerminalId| {
            [terminal]
                .into_iter()
                .chain(tables.terminals[terminal].tight)
                .any(|either| tables.is_restricted(either))
        };
        let tokens = [&mut literals, &mut patterns].map(|terminals| {
            terminals.retain(|terminal| !passed.patterns.contains(terminal));
            if terminals.is_empty() {
                return None;
            }
            terminals.extend(&passed.restricted);
            terminals.sort_unstable();
            terminals.dedup();
            passed.restricted = terminals.iter().copied().filter(is_restricted).collect();
            Some(engine.cache.tie(terminals))
        });
        passed.patterns.extend(patterns.into_iter().chain(vetoed));
        Choices {
            tokens,
            glued,
            skip: equals.iter().filter_map(|found| found.by.skip()).min(),
        }
    }

    /// The last place at which the scan is in each matching state. It stops once nothing `wanted` can match.
    ///
    /// `matches` has each state once, in the order of the text. While `matching`, its last is `state` and grows with
    /// the scan. `unrewarded` has the strides passed since the last match, which are dead ends if no other comes.
    fn dfa_matches(
        &mut self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        wanted: &Arc<BitSet<TerminalId>>,
        sought: &Sought,
    ) -> Result<Vec<Match<'g>>, Stop> {
        let dfa = self.dfa;
        let start = cursor.offset;
        let sets = &engine.tables.terminal_sets;
        let mut matches: Vec<(usize, DfaState)> = Vec::new();
        let mut looked = 0;
        let mut state = dfa.settle(sought.start, cursor.text, start, &mut looked);
        let mut end = start;
        let mut matching = false;
        let mut unrewarded = Vec::new();
        let dead_end = |offset, state| DeadEnd {
            offset,
            state,
            skips: sought.skips,
            wanted: wanted.clone(),
        };
        for character in cursor.text[start..].chars() {
            let next = dfa.settle(
                dfa.on_character(state, character),
                cursor.text,
                end + character.len_utf8(),
                &mut looked,
            );
            if looked > 0 {
                engine.spend(std::mem::take(&mut looked) as u64)?;
            }
            if next != state {
                let accept = dfa.accept(next);
                if !(sought.skips && accept.skip_reachable || sets[accept.reachable].intersects(wanted)) {
                    break;
                }
                state = next;
                let meets = |tie| engine.tables.members(tie).any(|terminal| wanted.contains(terminal));
                matching = accept.skip.is_some() || accept.literal.into_iter().chain(accept.patterns).any(meets);
                matching |= sets[accept.vetoed].intersects(wanted);
                if matching {
                    matches.retain(|&(_, earlier)| earlier != state);
                    matches.push((end, state));
                }
            }
            let stride = end / STRIDE;
            end += character.len_utf8();
            if matching && let Some(last) = matches.last_mut() {
                last.0 = end;
                unrewarded.clear();
            } else if end / STRIDE != stride {
                if self.dead_ends.0.contains(&dead_end(end, state)) {
                    break;
                }
                unrewarded.push((end, state));
            }
        }
        self.dead_ends
            .0
            .extend(unrewarded.into_iter().map(|(end, state)| dead_end(end, state)));
        engine.spend((end - start + looked) as u64)?;
        Ok(matches
            .into_iter()
            .map(|(end, state)| Match { end, by: MatchedBy::Dfa(dfa.accept(state)) })
            .collect())
    }
}

/// The stop for a function that failed at the cursor. Recovery goes on at the end of the line.
fn fault(cursor: &Cursor<'_>, cause: String) -> Stop {
    let line = cursor.rest().split(BREAKS).next().unwrap_or_default();
    Stop::faulty(
        cursor.offset..cursor.text.ceil_char_boundary(cursor.offset + line.len().max(1)),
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
            engine.spend(len as u64)?;
            Ok(Some(cursor.offset + len))
        }
        Some(_) => Err(Stop::BadMatch(index)),
    }
}
