//! What stands at the cursor, whatever the grammar wants there.

use super::Contextual;
use super::matches::{Match, MatchedBy, Skips, Sought, end_of_match, start_state, word_at};
use crate::common::cache::FunctionSet;
use crate::parsing::engine::{Engine, Gap};
use crate::parsing::lexer::automata::{FAST_PATH_BYTES, LongestMatch};
use crate::parsing::lexer::cursor::Cursor;
use crate::parsing::lexer::source::{Begun, Found, Stop};
use crate::support::bits::BitSet;
use crate::support::limits::Limit;
use crate::tables::{Accept, Owner, SkipId, TerminalSetId, When};
use std::cmp::Reverse;

pub(super) struct SkipMatch {
    pub end: usize,
    pub skip: SkipId,
    pub when: When,
}

impl<'g> Contextual<'g> {
    /// The matches of all terminals, and of the `skips` if they are wanted, the longest first. Of the tokens that
    /// functions match, it has only those of `functions`.
    fn matches_of_all(
        &mut self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        skips: bool,
        functions: FunctionSet,
    ) -> Result<Vec<Match<'g>>, Stop> {
        let mut wanted = self.all_terminals(engine);
        let terminals = &engine.tables.terminals;
        let sets = &mut engine.cache.wanted;
        let mut called = functions.peekable();
        let functions = engine.tables.functions.iter().enumerate();
        let uncalled = functions.filter(|(index, _)| called.next_if_eq(index).is_none());
        let mut left_out = uncalled.filter_map(|(_, function)| function.owner.terminal()).peekable();
        if left_out.peek().is_some() {
            wanted = sets.intern(sets.terminals(wanted).without(&BitSet::of(terminals.len(), left_out)));
        }
        let skips = if skips { Skips::All } else { Skips::None };
        self.matches(
            cursor,
            engine,
            &Sought {
                start: self.dfa.start,
                wanted,
                skips,
                accepted: None,
            },
        )
    }

    /// Whether some terminal matches from the cursor to `end`, or beyond.
    pub(super) fn token_reaches(
        &mut self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        end: usize,
    ) -> Result<bool, Stop> {
        if self
            .after_first_character(cursor)
            .is_some_and(|accept| accept.reachable == TerminalSetId::EMPTY)
        {
            return function_reaches(cursor, engine, end);
        }
        let is_token = |found: &MatchedBy<'_>| match found {
            MatchedBy::Dfa(accept) => accept.literal.or(accept.patterns).is_some(),
            MatchedBy::Other(owner) => owner.terminal().is_some(),
        };
        let functions = FunctionSet::of(engine.tables.functions.len(), |_| true);
        Ok(self
            .matches_of_all(cursor, engine, false, functions)?
            .iter()
            .any(|found| found.end >= end && is_token(&found.by)))
    }

    /// What can still match after the character at the cursor, if the automaton alone can tell. It knows nothing of
    /// functions.
    #[inline(always)]
    fn after_first_character(&self, cursor: &Cursor<'_>) -> Option<&'g Accept> {
        let dfa = self.dfa;
        let first = cursor.rest().chars().next()?;
        if !dfa.programs.is_empty() || dfa.branch(dfa.start).is_some() {
            return None;
        }
        let mut second = dfa.on_character(dfa.start, first);
        if dfa.branch(second).is_some() {
            let after = cursor.offset + first.len_utf8();
            second = dfa.settle_quickly(second, cursor.text, after, after + FAST_PATH_BYTES)?;
        }
        Some(dfa.accept(second))
    }

    /// The longest match of all terminals, unless a skip is longer.
    pub(super) fn longest_token(
        &mut self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
    ) -> Result<Option<Found>, Stop> {
        let tables = engine.tables;
        let skips = engine.may_skip(cursor.gap)?;
        // A scan function for another context may take far more than what a reader sees as one token.
        let functions = engine.functions_to_call();
        let mut matches = self.matches_of_all(cursor, engine, skips, functions)?.into_iter();
        let is_token =
            |found: &MatchedBy<'_>| !matches!(found, MatchedBy::Dfa(accept) if self.is_free_text(cursor, accept));
        Ok(match matches.find(|found| is_token(&found.by)) {
            Some(Match { end, by: MatchedBy::Other(Owner::Token(terminal)) }) => {
                Some(Found::token(terminal, cursor.offset..end))
            }
            Some(Match { end, by: MatchedBy::Dfa(accept) }) => {
                let literal = accept.literal.filter(|_| !(accept.keyword && word_at(self.dfa, cursor, end)));
                literal.or(accept.patterns).map(|token| Found {
                    span: cursor.offset..end,
                    terminals: tables.members(token).collect(),
                    vetoed: tables.terminal_sets[accept.vetoed].iter().collect(),
                })
            }
            Some(Match { by: MatchedBy::Other(Owner::Skip(_)), .. }) | None => None,
        })
    }

    /// Whether `accept` is of a pattern like a template's text, which takes any run of words from the cursor on.
    /// Where it is not wanted, its longest match is far more than what a reader takes for one token.
    fn is_free_text(&self, cursor: &Cursor<'_>, accept: &Accept) -> bool {
        let dfa = self.dfa;
        if accept.literal.is_some() || accept.patterns.is_none() {
            return false;
        }
        let words: String = cursor.rest().chars().take(1).chain("a a".chars()).collect();
        let after = dfa.run(dfa.start, &words, 0).find(|&(end, _)| end == words.len());
        after.is_some_and(|(_, state)| dfa.accept(state).patterns == accept.patterns)
    }

    /// The longest skip at the cursor, and where it ends.
    #[inline(always)]
    pub(super) fn longest_skip(
        &mut self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
    ) -> Result<Option<SkipMatch>, Stop> {
        let dfa = self.dfa;
        if cursor.is_at_end() {
            return Ok(None);
        }
        // Mostly the first character shows that no skip starts here, or that no token does.
        // The functions of skips come after those of tokens.
        let has_function = engine.tables.functions.last().is_some_and(|last| last.owner.skip().is_some());
        if !has_function && let Some(accept) = self.after_first_character(cursor) {
            if !accept.skip_reachable {
                return Ok(None);
            }
            if accept.reachable == TerminalSetId::EMPTY {
                // Only a skip can match, so no token can lead it astray, and it may read on to the end.
                let LongestMatch { outcome, end } =
                    dfa.longest_match_before(usize::MAX, dfa.start, cursor.text, cursor.offset);
                engine.spend(((end - cursor.offset) / FAST_PATH_BYTES) as u64)?;
                if let Some(skip) = outcome.skip() {
                    return Ok(Some(SkipMatch { end, skip, when: When::ALWAYS }));
                }
            }
        }
        self.longest_skip_with_care(cursor, engine)
    }

    #[inline(never)]
    fn longest_skip_with_care(
        &mut self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
    ) -> Result<Option<SkipMatch>, Stop> {
        let wanted = engine.cache.outlook(None, false).plausible;
        let sought = Sought {
            start: self.dfa.start,
            wanted,
            skips: Skips::All,
            accepted: None,
        };
        let matches = self.matches(cursor, engine, &sought)?;
        let skips = matches.into_iter().filter_map(|found| {
            Some(SkipMatch {
                end: found.end,
                skip: found.by.skip()?,
                when: found.by.when(engine.tables)?,
            })
        });
        Ok(skips.min_by_key(|found| (Reverse(found.end), found.skip)))
    }

    /// How far the automaton, the recursive patterns and the functions can read `text[start..]`.
    pub(super) fn read_on(
        &self,
        engine: &mut Engine<'_>,
        text: &str,
        start: usize,
        gap: Gap,
    ) -> Result<Option<Begun>, Limit> {
        let dfa = self.dfa;
        let tables = engine.tables;
        let last = dfa.run(start_state(dfa, engine, gap), text, start).last();
        engine.spend(last.map_or(1, |(end, _)| end - start) as u64)?;
        let by_automaton = last.map(|(reached, state)| {
            let accept = dfa.accept(state);
            let terminals = tables.terminal_sets[accept.reachable].iter().collect();
            Begun {
                reached,
                terminals,
                may_be_skip: accept.skip_reachable,
                is_whole: accept.matches(),
            }
        });

        // Of the others it is known only whether they reach the end of the text.
        let mut owners = Vec::new();
        let mut is_unfinished = false;
        for program in &dfa.programs {
            let attempt = program.attempt(dfa, text, start, |work, bytes| engine.spend_with(work, bytes))?;
            let ran_out = attempt.ran_out && attempt.end.is_none();
            if ran_out || attempt.end == Some(text.len()) {
                owners.push(program.owner);
                is_unfinished |= ran_out;
            }
        }
        // A scan function is not asked, since `text` may be made up, and would not fit the tokens before.
        for (function, matcher) in tables.functions.iter().zip(engine.settings.matchers) {
            let len = matcher.call(&text[start..]).ok().flatten().unwrap_or(0).min(text.len());
            engine.spend(len as u64)?;
            if start + len == text.len() {
                owners.push(function.owner);
            }
        }
        if owners.is_empty() {
            return Ok(by_automaton);
        }
        let mut begun = Begun::of(&owners, text.len(), !is_unfinished);
        if let Some(other) = by_automaton.filter(|other| other.reached == text.len()) {
            begun.terminals.extend(other.terminals);
            begun.may_be_skip |= other.may_be_skip;
        }
        Ok(Some(begun))
    }
}

/// Whether the function of some token matches from the cursor to `end`, or beyond.
#[inline(always)]
fn function_reaches(cursor: &Cursor<'_>, engine: &mut Engine<'_>, end: usize) -> Result<bool, Stop> {
    for (index, &matcher) in engine.settings.matchers.iter().enumerate() {
        if engine.tables.functions[index].owner.terminal().is_some() {
            let len = engine.call(matcher, cursor.text, cursor.offset).unwrap_or(None);
            if end_of_match(cursor, engine, index, len)? >= Some(end) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
