//! Lexing with knowledge of what may come: the three rules for tokens, spelt out.

use super::{Piece, Scanner, Stop};
use crate::bits::BitSet;
use crate::chart::TokenSpan;
use crate::engine::Engine;
use crate::tables::{Accept, Dfa, DfaState, LookaheadId, TerminalId, TerminalSetId};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// How many bytes lie between two places where a scan notes its state.
const STRIDE: usize = 64;

/// Places from which a scan for some set of terminals is known to match nothing more.
///
/// Without these, `a` beside `a*b` would read a run of `a`s again for each of them (Reps, 1998).
#[derive(Default)]
pub(super) struct DeadEnds(FxHashSet<(usize, DfaState, Arc<BitSet<TerminalId>>)>);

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
    /// A function's token, or `None` for its skip.
    Function(Option<TerminalId>),
}

impl Scanner<'_> {
    #[inline(never)]
    pub(super) fn exact(&mut self, engine: &mut Engine<'_>, dfa: &Dfa) -> Result<Piece, Stop> {
        let mut wanted = engine.plausible()?;
        if engine.tables.restricted != TerminalSetId::EMPTY {
            Arc::make_mut(&mut wanted).union_with(&engine.tables.terminal_sets[engine.tables.restricted]);
        }
        let matches = self.matches(engine, dfa, &wanted)?;
        let mut passed = Passed::default();
        for equals in matches.chunk_by(|a, b| a.0 == b.0) {
            let end = equals[0].0;
            let (choices, skip) = self.choices(engine, equals, &mut passed);
            for token in choices.into_iter().flatten() {
                if engine.push(token, TokenSpan::new(self.cursor.offset..end))? {
                    self.cursor.offset = end;
                    return Ok(Piece::Token);
                }
            }
            if skip {
                self.cursor.offset = end;
                return Ok(Piece::Skipped);
            }
        }
        Err(Stop::Stuck)
    }

    /// Where the skip at the cursor ends, unless one of `rivals` matches as much.
    pub(super) fn winning_skip(
        &mut self,
        engine: &mut Engine<'_>,
        dfa: &Dfa,
        rivals: &Arc<BitSet<TerminalId>>,
    ) -> Result<Option<usize>, Stop> {
        let mut passed = Passed::default();
        for equals in self.matches(engine, dfa, rivals)?.chunk_by(|a, b| a.0 == b.0) {
            let (choices, skip) = self.choices(engine, equals, &mut passed);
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
    ) -> Result<Vec<(usize, Match<'g>)>, Stop> {
        let mut matches = self.dfa_matches(engine, dfa, wanted)?;
        for (index, function) in engine.tables.functions.iter().enumerate() {
            if function.terminal.is_none_or(|terminal| wanted.contains(terminal)) {
                let len = engine.settings.matchers[index](&self.text[self.cursor.offset..]);
                let end = self
                    .end_of_match(engine, index, len)?
                    .filter(|&end| !(function.reserved && self.is_reserved(dfa, end)));
                matches.extend(end.map(|end| (end, Match::Function(function.terminal))));
            }
        }
        matches.sort_by_key(|&(end, _)| std::cmp::Reverse(end));
        Ok(matches)
    }

    /// What text of one length may be, best first: a literal, then the patterns that tie. Also whether it is a skip.
    fn choices(
        &self,
        engine: &mut Engine<'_>,
        equals: &[(usize, Match<'_>)],
        passed: &mut Passed,
    ) -> ([Option<LookaheadId>; 2], bool) {
        let tables = engine.tables;
        let (mut literals, mut patterns, mut vetoed) = (Vec::new(), Vec::new(), Vec::new());
        let (mut skip, mut reserves) = (false, false);
        for &(end, found) in equals {
            match found {
                Match::Dfa(accept) => {
                    let literal = accept.literal.filter(|_| !(accept.keyword && self.word_at(end)));
                    literals.extend(literal.into_iter().flat_map(|tie| tables.members(tie)));
                    patterns.extend(accept.patterns.into_iter().flat_map(|tie| tables.members(tie)));
                    vetoed.extend(tables.terminal_sets[accept.vetoed].iter());
                    (skip, reserves) = (accept.skip, accept.reserves);
                }
                Match::Function(Some(terminal)) => patterns.push(terminal),
                Match::Function(None) => skip = true,
            }
        }
        if !reserves && !literals.is_empty() {
            literals.extend(&patterns);
        }
        let choices = [&mut literals, &mut patterns].map(|terminals| {
            terminals.retain(|terminal| !passed.patterns.contains(terminal));
            if terminals.is_empty() {
                return None;
            }
            terminals.extend(&passed.restricted);
            terminals.sort_unstable();
            terminals.dedup();
            passed.restricted = terminals.iter().copied().filter(|&terminal| tables.is_restricted(terminal)).collect();
            Some(engine.cache.tie(terminals))
        });
        passed.patterns.extend(patterns.into_iter().chain(vetoed));
        (choices, skip)
    }

    /// The last place at which the scan is in each matching state. It stops once nothing `wanted` can match.
    fn dfa_matches<'g>(
        &mut self,
        engine: &mut Engine<'_>,
        dfa: &'g Dfa,
        wanted: &Arc<BitSet<TerminalId>>,
    ) -> Result<Vec<(usize, Match<'g>)>, Stop> {
        let (start, sets) = (self.cursor.offset, &engine.tables.terminal_sets);
        let mut matches: Vec<(usize, DfaState)> = Vec::new();
        let (mut state, mut end, mut matching) = (dfa.start(), start, false);
        let mut unrewarded = Vec::new();
        for character in self.text[start..].chars() {
            let next = dfa.on_character(state, character);
            if next != state {
                let accept = dfa.accept(next);
                if !accept.skip_reachable && !sets[accept.reachable].intersects(wanted) {
                    break;
                }
                state = next;
                let meets = |tie| engine.tables.members(tie).any(|terminal| wanted.contains(terminal));
                matching = accept.skip || accept.literal.into_iter().chain(accept.patterns).any(meets);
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
                if self.dead_ends.0.contains(&(end, state, wanted.clone())) {
                    break;
                }
                unrewarded.push((end, state));
            }
        }
        self.dead_ends.0.extend(unrewarded.into_iter().map(|(end, state)| (end, state, wanted.clone())));
        engine.spend((end - start) as u64)?;
        Ok(matches.into_iter().map(|(end, state)| (end, Match::Dfa(dfa.accept(state)))).collect())
    }

    /// Whether the text from the cursor to `end` is a literal that reserved tokens must not match.
    fn is_reserved(&self, dfa: &Dfa, end: usize) -> bool {
        let characters = self.text[self.cursor.offset..end].chars();
        dfa.accept(characters.fold(dfa.start(), |state, character| dfa.on_character(state, character))).reserves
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
