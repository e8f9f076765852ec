//! Lexing with knowledge of what may come: the three rules for tokens, spelt out.

use super::{Cursor, Found, Piece, Scanner, Stop};
use crate::bits::BitSet;
use crate::engine::{Engine, Gap, Spacing};
use crate::tables::{Accept, Dfa, DfaState, LookaheadId, Owner, TerminalId, TerminalSetId};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// How many bytes lie between two places where a scan notes its state.
const STRIDE: usize = 64;

/// Places from which a scan for some set of terminals is known to match nothing more.
///
/// Without these, `a` beside `a*b` would read a run of `a`s again for each of them (Reps, 1998).
#[derive(Default)]
pub(super) struct DeadEnds(FxHashSet<(usize, DfaState, bool, Arc<BitSet<TerminalId>>)>);

/// What a scan is for, apart from its terminals.
pub(super) struct Sought {
    pub start: DfaState,
    pub skips: bool,
    /// The terminals whose functions may fail the parse.
    pub accepted: Arc<BitSet<TerminalId>>,
}

/// What has matched better than the token in hand, and was refused.
#[derive(Default)]
struct Passed {
    /// These are out, since a pattern takes its longest match or none.
    patterns: Vec<TerminalId>,
    /// These still count for `!`. They join the lookahead, where they can only be refused again.
    restricted: Vec<TerminalId>,
}

#[derive(Clone, Copy)]
pub(super) enum Match<'g> {
    Dfa(&'g Accept),
    /// That of a function or a recursive pattern.
    Other(Owner),
}

/// What text of one length may be.
struct Choices {
    /// The best first: a literal, then the patterns that tie.
    tokens: [Option<LookaheadId>; 2],
    /// A keyword that runs on into a word.
    glued: Option<LookaheadId>,
    is_skip: bool,
}

impl Scanner<'_> {
    /// Offers each match to the engine, the longest first, until one is taken or is a skip. All that was refused so far
    /// is in `passed`.
    #[inline(never)]
    pub(super) fn exact(&mut self, engine: &mut Engine<'_>, dfa: &Dfa) -> Result<Piece, Stop> {
        let (tables, gap) = (engine.tables, self.cursor.gap);
        let mut wanted = engine.plausible()?;
        let sought = Sought { start: self.start(engine, dfa), skips: engine.may_skip(gap)?, accepted: wanted.clone() };
        if tables.restricted != TerminalSetId::EMPTY {
            Arc::make_mut(&mut wanted).union_with(&tables.terminal_sets[tables.restricted]);
        }
        if tables.has_tight() && gap.spacing != Spacing::Spaced {
            let plain: Vec<TerminalId> = wanted.iter().map(|terminal| tables.plain(terminal)).collect();
            Arc::make_mut(&mut wanted).extend(plain);
        }
        let matches = self.matches(engine, dfa, &wanted, &sought)?;
        let mut passed = Passed::default();
        for equals in matches.chunk_by(|a, b| a.0 == b.0) {
            let (end, choices) = (equals[0].0, self.choices(engine, dfa, equals, &mut passed));
            if let Some(keyword) = choices.glued
                && self.offer_glued(engine, keyword, end)?
            {
                return Ok(Piece::Token);
            }
            for token in choices.tokens.into_iter().flatten() {
                if self.offer(engine, token, end)? {
                    return Ok(Piece::Token);
                }
            }
            if choices.is_skip && sought.skips {
                let refused = (!passed.restricted.is_empty()).then(|| engine.cache.tie(&passed.restricted));
                let passed = refused.and_then(|refused| engine.after_gap(refused, gap)).or(gap.passed);
                (self.cursor.offset, self.cursor.gap) = (end, Gap { spacing: Spacing::Spaced, passed });
                return Ok(Piece::Skipped);
            }
        }
        Err(Stop::Stuck)
    }

    /// A keyword needs no end of the word where a tight token can follow it.
    fn offer_glued(&mut self, engine: &mut Engine<'_>, keyword: LookaheadId, end: usize) -> Result<bool, Stop> {
        let (mark, cursor) = (engine.mark(), self.cursor);
        if self.offer(engine, keyword, end)? {
            if engine.plausible()?.iter().any(|terminal| engine.tables.is_tight(terminal)) {
                self.cursor.gap.spacing = Spacing::Glued;
                return Ok(true);
            }
            engine.rewind(mark);
            self.cursor = cursor;
        }
        Ok(false)
    }

    /// Where the skip at the cursor ends, unless one of `rivals` matches as much.
    pub(super) fn winning_skip(
        &mut self,
        engine: &mut Engine<'_>,
        dfa: &Dfa,
        rivals: &Arc<BitSet<TerminalId>>,
    ) -> Result<Option<usize>, Stop> {
        let mut passed = Passed::default();
        let sought =
            Sought { start: dfa.start, skips: true, accepted: Arc::new(BitSet::new(engine.tables.terminals.len())) };
        for equals in self.matches(engine, dfa, rivals, &sought)?.chunk_by(|a, b| a.0 == b.0) {
            let Choices { tokens: choices, is_skip: skip, .. } = self.choices(engine, dfa, equals, &mut passed);
            let mut terminals =
                choices.into_iter().flatten().flat_map(|token| &engine.cache.lookahead(token).terminals);
            if terminals.any(|&terminal| rivals.contains(terminal)) {
                break;
            } else if skip {
                return Ok(Some(equals[0].0));
            }
        }
        Ok(None)
    }

    /// Where skips and `wanted` terminals end, the farthest first.
    pub(super) fn matches<'g>(
        &mut self,
        engine: &mut Engine<'_>,
        dfa: &'g Dfa,
        wanted: &Arc<BitSet<TerminalId>>,
        sought: &Sought,
    ) -> Result<Vec<(usize, Match<'g>)>, Stop> {
        let (mut matches, tables, at) =
            (self.dfa_matches(engine, dfa, wanted, sought)?, engine.tables, self.cursor.offset);
        let is_wanted = |owner: Owner| owner.terminal().map_or(sought.skips, |terminal| wanted.contains(terminal));
        let mut add = |owner, reserved: bool, end: Option<usize>| {
            let end = end.filter(|&end| !(reserved && self.is_reserved(dfa, end)));
            matches.extend(end.map(|end| (end, Match::Other(owner))));
        };
        for program in dfa.programs.iter().filter(|program| is_wanted(program.owner)) {
            let attempt = program.attempt(dfa, self.text, at, |work, bytes| engine.spend_with(work, bytes))?;
            add(program.owner, program.reserved, attempt.end);
        }
        for (index, function) in tables.functions.iter().enumerate().filter(|(_, function)| is_wanted(function.owner)) {
            let is_accepted = |terminal| sought.accepted.iter().any(|accepted| tables.plain(accepted) == terminal);
            match engine.settings.matchers[index].call(&self.text[at..]) {
                Ok(len) => add(function.owner, function.reserved, self.end_of_match(engine, index, len)?),
                Err(cause) if function.owner.terminal().is_none_or(is_accepted) => return Err(self.fault(cause)),
                Err(_) => {}
            }
        }
        matches.sort_by_key(|&(end, _)| std::cmp::Reverse(end));
        Ok(matches)
    }

    fn choices(
        &self,
        engine: &mut Engine<'_>,
        dfa: &Dfa,
        equals: &[(usize, Match<'_>)],
        passed: &mut Passed,
    ) -> Choices {
        let tables = engine.tables;
        let (mut literals, mut patterns, mut vetoed) = (Vec::new(), Vec::new(), Vec::new());
        let (mut is_skip, mut reserves, mut glued) = (false, false, None);
        for &(end, found) in equals {
            match found {
                Match::Dfa(accept) => {
                    let literal = accept.literal.filter(|_| !(accept.keyword && self.word_at(dfa, end)));
                    glued = accept.literal.filter(|&keyword| {
                        literal.is_none() && {
                            let touching = engine.cache.touching(keyword);
                            engine.cache.lookahead(touching).precedes_tight
                        }
                    });
                    literals.extend(literal.into_iter().flat_map(|tie| tables.members(tie)));
                    patterns.extend(accept.patterns.into_iter().flat_map(|tie| tables.members(tie)));
                    vetoed.extend(tables.terminal_sets[accept.vetoed].iter());
                    (is_skip, reserves) = (accept.skip.is_some(), accept.reserves);
                }
                Match::Other(Owner::Token(terminal)) => patterns.push(terminal),
                Match::Other(Owner::Skip(_)) => is_skip = true,
            }
        }
        if !reserves && !literals.is_empty() {
            literals.extend(&patterns);
        }
        let is_restricted = |&terminal: &TerminalId| {
            [terminal].into_iter().chain(tables.terminals[terminal].tight).any(|either| tables.is_restricted(either))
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
        Choices { tokens, glued, is_skip }
    }

    /// The last place at which the scan is in each matching state. It stops once nothing `wanted` can match.
    ///
    /// `matches` has each state once, in the order of the text. While `matching`, its last is `state` and grows with the
    /// scan. `unrewarded` has the strides passed since the last match, which are dead ends if no other comes.
    fn dfa_matches<'g>(
        &mut self,
        engine: &mut Engine<'_>,
        dfa: &'g Dfa,
        wanted: &Arc<BitSet<TerminalId>>,
        sought: &Sought,
    ) -> Result<Vec<(usize, Match<'g>)>, Stop> {
        let (start, sets) = (self.cursor.offset, &engine.tables.terminal_sets);
        let mut matches: Vec<(usize, DfaState)> = Vec::new();
        let mut looked = 0;
        let (mut state, mut end, mut matching) =
            (dfa.settle(sought.start, self.text, start, &mut looked), start, false);
        let mut unrewarded = Vec::new();
        for character in self.text[start..].chars() {
            let next =
                dfa.settle(dfa.on_character(state, character), self.text, end + character.len_utf8(), &mut looked);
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
            if let (true, Some(last)) = (matching, matches.last_mut()) {
                last.0 = end;
                unrewarded.clear();
            } else if end / STRIDE != stride {
                if self.dead_ends.0.contains(&(end, state, sought.skips, wanted.clone())) {
                    break;
                }
                unrewarded.push((end, state));
            }
        }
        self.dead_ends.0.extend(unrewarded.into_iter().map(|(end, state)| (end, state, sought.skips, wanted.clone())));
        engine.spend((end - start + looked) as u64)?;
        Ok(matches.into_iter().map(|(end, state)| (end, Match::Dfa(dfa.accept(state)))).collect())
    }

    /// The stop for a function that failed at the cursor. Recovery goes on at the end of the line.
    fn fault(&self, cause: String) -> Stop {
        let start = self.cursor.offset;
        let line = self.text[start..].split(['\n', '\r']).next().unwrap_or_default();
        let span = start..self.text.ceil_char_boundary(start + line.len().max(1));
        let after = Cursor { offset: span.end, ..self.cursor };
        Stop::Faulty(Box::new(Found { span, terminals: Vec::new(), vetoed: Vec::new(), after }), cause)
    }

    /// Whether the text from the cursor to `end` is a literal that reserved tokens must not match.
    fn is_reserved(&self, dfa: &Dfa, end: usize) -> bool {
        let mut states = dfa.run(dfa.tight_start, self.text, self.cursor.offset);
        states.find(|&(at, _)| at == end).is_some_and(|(_, state)| dfa.accept(state).reserves)
    }

    /// Where the function with this index says its match ends.
    #[inline(always)]
    pub(super) fn end_of_match(
        &self,
        engine: &mut Engine<'_>,
        index: usize,
        len: Option<usize>,
    ) -> Result<Option<usize>, Stop> {
        match len {
            None | Some(0) => Ok(None),
            Some(len) if self.text[self.cursor.offset..].is_char_boundary(len) => {
                engine.spend(len as u64)?;
                Ok(Some(self.cursor.offset + len))
            }
            Some(_) => Err(Stop::BadMatch(index)),
        }
    }
}
