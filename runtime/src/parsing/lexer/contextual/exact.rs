//! The slow path of the contextual lexer, which knows what may come. It spells out the rules for tokens:
//!
//! 1. The longest match wins, among the skips and the terminals that the grammar accepts here.
//! 2. Of equally long ones a literal beats a pattern, and both beat a skip. Patterns tie, also with a soft literal.
//! 3. A keyword does not match before a word character.
//! 4. Only if that finds no token and no end does the lexer look again, with the fallbacks allowed.
//!
//! The set of wanted terminals may be too large, because it ignores the conditions on them. So matches are offered to
//! the engine from the longest down, and the engine has the last word.

use super::Contextual;
use super::matches::{Match, MatchedBy, Skips, Sought, start_state, word_at};
use crate::common::cache::WantedId;
use crate::parsing::engine::{Engine, Gap, Spacing};
use crate::parsing::lexer::cursor::{Cursor, End};
use crate::parsing::lexer::source::{Longest, Read, Stop};
use crate::tables::{Accept, DfaState, Fact, LookaheadId, Owner, SkipId, TerminalId, TerminalSetId, When};

/// What text of one length may be.
struct Choices {
    /// The best first: a literal, then the patterns that tie.
    tokens: [Option<LookaheadId>; 2],
    /// A keyword that runs on into a word.
    glued: Option<LookaheadId>,
}

/// What one look at the cursor has passed.
#[derive(Clone, Copy, PartialEq)]
enum Passed {
    Token,
    Skip {
        skip: SkipId,
        /// Whether a token that only a condition refused would have won over it.
        has_rival: bool,
    },
    Nothing,
}

impl Contextual<'_> {
    #[inline(never)]
    pub(super) fn exact(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        let Cursor { offset, gap, .. } = *cursor;
        match self.look(cursor, engine, gap)? {
            Passed::Token => Ok(Read::Token),
            Passed::Nothing if self.look_again(cursor, engine)? => Ok(Read::Token),
            Passed::Nothing => Err(Stop::Stuck),
            Passed::Skip { skip, has_rival } => {
                let is_in_doubt = has_rival
                    && engine.tables.conditions.has_fallbacks
                    && !engine.facts(gap).contains(&Fact::NeedsNoFallback);
                if is_in_doubt && self.take_rival(cursor, engine, offset, gap)? {
                    return Ok(Read::Token);
                }
                Ok(Read::Skip(Some(skip)))
            }
        }
    }

    /// What [`exact`](Self::exact) would do after the guided scan has reached `end` and its token was refused, if that
    /// is plain: a skip matches the same text, so nothing shorter matters. Where a line break can be a token, most are
    /// of this sort.
    pub(super) fn skip_refused(&self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, end: usize) -> Option<Read> {
        let tables = engine.tables;
        let guided = &engine.cache.guided;
        if guided.last == DfaState::DEAD || !tables.functions.is_empty() || !self.dfa.programs.is_empty() {
            return None;
        }
        let accept = self.dfa.accept(guided.origin(guided.last).state);
        let skip = accept
            .skip
            .filter(|_| accept.skip_when == When::ALWAYS && accept.branch.is_none())?;
        let token = accept.literal.xor(accept.patterns).filter(|_| !accept.keyword)?;
        let is_in_rules = |terminal: TerminalId| {
            let terminal = &tables.terminals[terminal];
            terminal.items.iter().next().is_some() || terminal.tight.is_some()
        };
        let may_be_rival = tables.conditions.has_fallbacks && tables.members(token).any(is_in_rules);
        if may_be_rival || engine.may_want_tight(cursor.gap) {
            return None;
        }
        cursor.gap = engine.after_refusal(cursor.gap, token);
        cursor.skip_to(end);
        Some(Read::Skip(Some(skip)))
    }

    /// The first three rules, for a grammar that accepts everything.
    pub(super) fn pass_longest(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Longest, Stop> {
        let wanted = self.all_terminals(engine);
        let sought = Sought {
            start: self.dfa.start,
            wanted,
            skips: Skips::All,
            accepted: Some(wanted),
        };
        let matches = self.matches(cursor, engine, &sought)?;
        self.refused_patterns.clear();
        let longest = matches.chunk_by(|a, b| a.end == b.end).find_map(|equals| {
            let [literal, patterns] = self.choices(cursor, engine, equals).tokens;
            let skip = equals.iter().find_map(|found| found.by.skip()).map(|_| Longest::Skip);
            Some((equals[0].end, literal.or(patterns).map(Longest::Token).or(skip)?))
        });
        self.matches = matches;
        let (end, longest) = longest.ok_or(Stop::Stuck)?;
        cursor.offset = end;
        Ok(longest)
    }

    /// Takes a token at the cursor with the fallbacks allowed, or else changes nothing.
    fn look_again(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Stop> {
        let Cursor { offset, gap, .. } = *cursor;
        let Some(with_fallbacks) = engine.second_look(gap) else { return Ok(false) };
        let is_taken = self.look(cursor, engine, with_fallbacks)? == Passed::Token;
        if !is_taken {
            cursor.offset = offset;
            cursor.gap = gap;
        }
        Ok(is_taken)
    }

    /// The second look starts where the first did, and may take as a token what the first has skipped. No source moves
    /// backwards, so that has to be settled at the skip, by reading ahead.
    ///
    /// The cursor has just passed a skip, from `start` and after `gap`. It stays there unless a token is taken.
    fn take_rival(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        start: usize,
        gap: Gap,
    ) -> Result<bool, Stop> {
        let Cursor { offset: end, gap: after, .. } = *cursor;
        let mark = engine.mark();
        let take = |this: &mut Self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>| {
            cursor.offset = start;
            cursor.gap = gap;
            this.look_again(cursor, engine)
        };
        let could_take = take(self, cursor, engine)?;
        engine.rewind(mark);
        cursor.offset = end;
        cursor.gap = after;
        if could_take {
            let needs_fallback = !self.reads_on(cursor, engine)?;
            engine.rewind(mark);
            if needs_fallback {
                return take(self, cursor, engine);
            }
            cursor.offset = end;
            // This keeps a run of such skips from being read ahead for each of them.
            cursor.gap = engine.with_fact(after, Fact::NeedsNoFallback);
        }
        Ok(false)
    }

    /// Passes skips, and returns whether a token or the end then comes without a fallback.
    fn reads_on(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<bool, Stop> {
        while !cursor.is_at_end() {
            match self.look(cursor, engine, cursor.gap) {
                Ok(Passed::Skip { .. }) => {}
                Err(stop) if stop.is_fatal() => return Err(stop),
                passed => return Ok(matches!(passed, Ok(Passed::Token))),
            }
        }
        Ok(cursor.end != End::Closed || engine.accepts_after(cursor.gap, TerminalId::END)?)
    }

    fn look(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, gap: Gap) -> Result<Passed, Stop> {
        let outlook = engine.outlook(gap)?;
        let sought = Sought {
            start: start_state(self.dfa, engine, gap),
            wanted: outlook.wanted,
            skips: if engine.may_skip_with(gap, outlook) {
                Skips::Allowed(gap)
            } else {
                Skips::None
            },
            accepted: Some(outlook.plausible),
        };
        let matches = self.matches(cursor, engine, &sought)?;
        self.refused_patterns.clear();
        let passed = self.offer(cursor, engine, gap, &matches, sought.skips, outlook.plausible);
        self.matches = matches;
        passed
    }

    /// Offers each match to the engine, the longest first, until one is taken or is a skip. `gap` gathers those that
    /// were refused, since conditions still see them.
    fn offer(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        mut gap: Gap,
        matches: &[Match<'_>],
        skips: Skips,
        plausible: WantedId,
    ) -> Result<Passed, Stop> {
        let tables = engine.tables;
        // A keyword that is glued to what follows is only part of a word, so a match of the whole is not seen before
        // it.
        let before_glued = gap;
        let mut has_rival = false;
        let mut chosen = None;
        for equals in matches.chunk_by(|a, b| a.end == b.end) {
            let end = equals[0].end;
            let choices = self.choices(cursor, engine, equals);
            if let Some(keyword) = choices.glued
                && Self::offer_glued(cursor, engine, before_glued, keyword, end)?
            {
                return Ok(Passed::Token);
            }
            for token in choices.tokens.into_iter().flatten() {
                let plausible = engine.cache.wanted.terminals(plausible);
                let is_plausible = engine.cache.lookaheads[token].terminals.iter().any(|&plain| {
                    plausible.contains(plain)
                        || tables.terminals[plain].tight.is_some_and(|twin| plausible.contains(twin))
                });
                // With no more facts than the outlook had, what is not plausible is sure to be refused.
                if (is_plausible || gap != before_glued) && cursor.offer_after(gap, engine, token, end)? {
                    return Ok(Passed::Token);
                }
                has_rival |= is_plausible;
                gap = engine.after_refusal(gap, token);
            }
            if let Some(skip) = equals.iter().filter_map(|found| found.by.skip()).min()
                && let Some(when) = equals.iter().filter_map(|found| found.by.when(tables)).reduce(When::or)
                && skips.include(engine, when)?
            {
                let after = engine.with_skip(gap, when);
                // No flag is on at the end, so a `#[when(!F)]` would else count wherever the input could end.
                let is_last_resort = engine.allows_only_end(after, when)?;
                if !is_last_resort || chosen.is_none() {
                    chosen = Some((end, after, Passed::Skip { skip, has_rival }));
                }
                if !is_last_resort {
                    break;
                }
            }
        }
        let Some((end, after, skip)) = chosen else { return Ok(Passed::Nothing) };
        cursor.offset = end;
        cursor.gap = after;
        Ok(skip)
    }

    /// A keyword needs no end of the word where a tight token can follow it.
    fn offer_glued(
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        after: Gap,
        keyword: LookaheadId,
        end: usize,
    ) -> Result<bool, Stop> {
        let mark = engine.mark();
        let Cursor { offset, gap, .. } = *cursor;
        if cursor.offer_after(after, engine, keyword, end)? {
            if engine
                .plausible(cursor.gap)?
                .iter()
                .any(|terminal| engine.tables.is_tight(terminal))
            {
                cursor.gap.spacing = Spacing::Glued;
                return Ok(true);
            }
            engine.rewind(mark);
            cursor.offset = offset;
            cursor.gap = gap;
        }
        Ok(false)
    }

    /// The literal that `accept` has up to `end`, and else the same if it is a keyword that may be glued to what follows.
    fn literal_or_glued(
        &self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        accept: &Accept,
        end: usize,
    ) -> (Option<LookaheadId>, Option<LookaheadId>) {
        let Some(keyword) = accept.literal.filter(|_| accept.keyword && word_at(self.dfa, cursor, end)) else {
            return (accept.literal, None);
        };
        let touching = engine.cache.lookaheads.touching(engine.tables, keyword);
        (None, engine.cache.lookaheads[touching].precedes_tight.then_some(keyword))
    }

    /// A pattern takes its longest match or none, so the `refused_patterns` are out. It adds those of `equals`.
    #[inline]
    fn choices(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>, equals: &[Match<'_>]) -> Choices {
        let tables = engine.tables;
        // Mostly only the automaton has matched, and its tables have the ties ready.
        let &[Match { end, by: MatchedBy::Dfa(accept) }] = equals else {
            return self.tied_choices(cursor, engine, equals);
        };
        let lookaheads = &engine.cache.lookaheads;
        let is_refused = |token: &LookaheadId| {
            lookaheads[*token]
                .terminals
                .iter()
                .any(|one| self.refused_patterns.contains(one))
        };
        if !self.refused_patterns.is_empty() && accept.literal.iter().chain(&accept.patterns).any(is_refused) {
            return self.tied_choices(cursor, engine, equals);
        }
        if let Some(patterns) = accept.patterns {
            self.refused_patterns.extend(&lookaheads[patterns].terminals);
        }
        if accept.vetoed != TerminalSetId::EMPTY {
            self.refused_patterns.extend(tables.terminal_sets[accept.vetoed].iter());
        }
        let (literal, glued) = self.literal_or_glued(cursor, engine, accept, end);
        Choices { tokens: [literal, accept.patterns], glued }
    }

    #[cold]
    fn tied_choices(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>, equals: &[Match<'_>]) -> Choices {
        let tables = engine.tables;
        let mut literals = Vec::new();
        let mut patterns = Vec::new();
        let mut vetoed = Vec::new();
        let mut reserves = false;
        let mut glued = None;
        for &Match { end, by } in equals {
            match by {
                MatchedBy::Dfa(accept) => {
                    let literal;
                    (literal, glued) = self.literal_or_glued(cursor, engine, accept, end);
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
        let tokens = [&mut literals, &mut patterns].map(|terminals| {
            terminals.retain(|terminal| !self.refused_patterns.contains(terminal));
            terminals.sort_unstable();
            terminals.dedup();
            (!terminals.is_empty()).then(|| engine.cache.lookaheads.tie(tables, terminals))
        });
        self.refused_patterns.extend(patterns.into_iter().chain(vetoed));
        Choices { tokens, glued }
    }
}
