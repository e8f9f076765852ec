//! Tailwood's own source: the longest match among the skips and the terminals that the grammar accepts here.
//!
//! Which terminals those are is known only after the backward pass, which needs the token. So the lexer first offers
//! the longest match overall, which is nearly always right. Only if that is refused does it ask what may come
//! (`exact`). In `List<List<T>>` it offers `>>`, is refused, and then finds `>`.
//!
//! Once that has cost a parse too much, its first offer is `guided`: the longest match of what can follow the last token.

mod exact;
mod guided;
mod matches;
mod unguided;

use super::automata::{FAST_PATH_BYTES, LongestMatch};
use super::cursor::Cursor;
use super::source::{Begun, Found, Longest, PassedSkip, Read, Stop, TokenSource};
use crate::common::cache::{StateId, WantedId};
use crate::common::chart::TokenSpan;
use crate::common::error::excerpt::quoted_briefly;
use crate::parsing::engine::{Engine, Gap, Spacing};
use crate::support::bits::BitSet;
use crate::support::ids::{Id, IdVec};
use crate::support::limits::Limit;
use crate::tables::{Dfa, DfaState, Matcher, Outcome, Owner, Tables, TerminalId};
use matches::{DeadEnds, Match, end_of_match, start_state, word_at};
use unguided::SkipMatch;

/// A state in which the guided fast path read this many bytes in vain does without it from then on.
const WASTED: usize = 16;

/// What the slow path costs, in bytes that the fast path could read in that time.
const SLOW_PATH_COST: usize = 64;
/// The fast path is guided once its waste is this many bytes more than the text so far has. A guide costs a little for
/// each token, and a text may start with a few of its rare ones.
const TOLERATED_WASTE: usize = 512;

/// It has no state of its own. Its fields only spare it work.
pub(super) struct Contextual<'g> {
    dfa: &'g Dfa,
    dead_ends: DeadEnds,
    /// These three are not kept in the cache, so that the work of a parse does not depend on those before it.
    waste: usize,
    is_guided: bool,
    /// For each state, a bit for each first byte (modulo 64) after which even the guided scan went far astray.
    misleading: IdVec<StateId, u64>,
    /// Made on first use.
    all_terminals: Option<WantedId>,
    /// Working space.
    matches: Vec<Match<'g>>,
    refused_patterns: Vec<TerminalId>,
}

impl TokenSource for Contextual<'_> {
    #[inline(always)]
    fn read(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        if cursor.is_at_end() {
            Ok(Read::End)
        } else {
            self.piece::<true, true>(cursor, engine, self.dfa)
        }
    }

    fn run(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<(), Stop> {
        let dfa = self.dfa;
        let tables = engine.tables;
        let has_tight = tables.has_tight();
        let mut watched = tables.terminal_sets[tables.conditions.watched].iter();
        // A condition such as `!~x` asks whether a token touches the last, wherever it stands.
        let minds_all_gaps = has_tight && watched.any(|terminal| tables.is_tight(terminal));
        while !cursor.is_at_end() {
            // Else that matters only where a tight token can come, or where the gap is already of note. The quick loop
            // passes a skip without noting it in the gap, which is harmless since no tight token can follow there.
            if has_tight && (minds_all_gaps || cursor.gap != Gap::default() || engine.may_want_tight(cursor.gap)) {
                self.advance(cursor, engine, None)?;
            } else {
                self.piece::<false, true>(cursor, engine, dfa)?;
            }
        }
        Ok(())
    }

    fn reads_ahead(&self) -> bool {
        true
    }

    fn read_longest(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Longest, Stop> {
        self.pass_longest(cursor, engine)
    }

    fn peek(&mut self, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Found, Stop> {
        let token = self.longest_token(cursor, engine)?;
        Ok(token.unwrap_or_else(|| Found::stray_word(cursor, |character| self.is_word(character))))
    }

    #[inline(always)]
    fn pass_skip(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<PassedSkip>, Stop> {
        let Some(SkipMatch { end, skip, when }) = self.longest_skip(cursor, engine)? else {
            return Ok(None);
        };
        cursor.skip_to(end);
        Ok(Some(PassedSkip { skip: Some(skip), when }))
    }

    #[inline]
    fn has_rival(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>, start: usize) -> Result<bool, Stop> {
        let end = std::mem::replace(&mut cursor.offset, start);
        let has_rival = self.token_reaches(cursor, engine, end);
        cursor.offset = end;
        has_rival
    }

    fn begun(&mut self, engine: &mut Engine<'_>, text: &str, start: usize, gap: Gap) -> Result<Option<Begun>, Limit> {
        self.read_on(engine, text, start, gap)
    }

    fn starting_with(&mut self, engine: &mut Engine<'_>, prefix: &str) -> Result<BitSet<TerminalId>, Limit> {
        let dfa = self.dfa;
        let tables = engine.tables;
        let last = dfa.run(dfa.tight_start, prefix, 0).find(|&(end, _)| end == prefix.len());
        let state = last.map_or(DfaState::DEAD, |(_, state)| state);
        let mut terminals = BitSet::new(tables.terminals.len());
        terminals.extend(tables.terminal_sets[dfa.accept(state).reachable].iter());
        // The automaton knows nothing of how these go on.
        terminals.extend(dfa.programs.iter().filter_map(|program| program.owner.terminal()));
        terminals.extend(tables.functions.iter().filter_map(|function| function.owner.terminal()));
        Ok(terminals)
    }

    fn is_word(&self, character: char) -> bool {
        self.dfa.word.contains(character)
    }

    fn notes(&self, cursor: &Cursor<'_>, tables: &Tables, expected: &[TerminalId]) -> Vec<String> {
        let is_word = |character| self.is_word(character);
        let runs_on = |literal: &&str| {
            let after = cursor.rest().strip_prefix(literal);
            literal.ends_with(is_word) && after.is_some_and(|after| after.starts_with(is_word))
        };
        let mut literals = expected
            .iter()
            .filter_map(|&terminal| tables.terminals[terminal].literal.as_deref());
        let note = |keyword| format!("{} does not match before a letter, digit or `_`", quoted_briefly(keyword));
        Vec::from_iter(literals.find(runs_on).map(note))
    }
}

impl<'g> Contextual<'g> {
    pub fn new(dfa: &'g Dfa) -> Self {
        Self {
            dfa,
            dead_ends: DeadEnds::default(),
            waste: 0,
            is_guided: false,
            misleading: IdVec::default(),
            all_terminals: None,
            matches: Vec::new(),
            refused_patterns: Vec::new(),
        }
    }

    fn all_terminals(&mut self, engine: &mut Engine<'_>) -> WantedId {
        let terminals = &engine.tables.terminals;
        let intern = || engine.cache.wanted.intern(BitSet::of(terminals.len(), terminals.ids()));
        *self.all_terminals.get_or_insert_with(intern)
    }

    /// Passes the longest match of all, if that is quickly found and the grammar accepts it. Else it is stuck, though a
    /// shorter match may do. The cursor must not be at the end.
    #[inline(always)]
    pub fn read_best(&mut self, cursor: &mut Cursor<'_>, engine: &mut Engine<'_>) -> Result<Read, Stop> {
        self.piece::<true, false>(cursor, engine, self.dfa)
    }

    /// Passes one token or skip. Without `MINDS_GAPS`, which is needed where a tight token can come, it may pass several.
    #[inline(always)]
    fn piece<const MINDS_GAPS: bool, const TAKES_CARE: bool>(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        dfa: &Dfa,
    ) -> Result<Read, Stop> {
        let start = cursor.offset;
        let first = if MINDS_GAPS {
            start_state(dfa, engine, cursor.gap)
        } else {
            dfa.start
        };
        let mut longest = if self.is_guided {
            let guided = if MINDS_GAPS {
                self.guided_match_apart::<TAKES_CARE>(cursor, engine, first)
            } else {
                self.guided_match::<TAKES_CARE>(cursor, engine, first)
            };
            let Some(longest) = guided else {
                return self.after_fast_path::<MINDS_GAPS, TAKES_CARE>(cursor, engine, start);
            };
            longest
        } else {
            dfa.longest_match(first, cursor.text, start)
        };
        if !engine.tables.functions.is_empty() {
            // A grammar with hooks is read piece by piece, so the loop that minds no gaps needs no code for them.
            longest = if MINDS_GAPS && engine.script.is_some() {
                let matchers = engine.settings.matchers;
                let functions = engine.functions_to_call().map(|index| (index, &matchers[index]));
                let call = |engine: &mut Engine<'_>, matcher| engine.call(matcher, cursor.text, start);
                against_functions(cursor, engine, longest, functions, call)?
            } else {
                let rest = &cursor.text[start..];
                let all = engine.settings.matchers.iter().enumerate();
                against_functions(cursor, engine, longest, all, |_, matcher| matcher.call(rest))?
            };
        }
        let LongestMatch { outcome, end: reached } = longest;
        if let Some(skip) = outcome.skip()
            && (!MINDS_GAPS || engine.may_skip(cursor.gap)?)
        {
            cursor.offset = reached;
            if MINDS_GAPS {
                cursor.gap.spacing = Spacing::Spaced;
            }
            engine.spend(1)?;
            return Ok(Read::Skip(Some(skip)));
        }
        if let Some(token) = outcome
            .plain()
            .or_else(|| outcome.keyword().filter(|_| !word_at(dfa, cursor, reached)))
        {
            let is_taken = if MINDS_GAPS {
                cursor.offer_after(cursor.gap, engine, token, reached)?
            } else {
                engine.push(token, TokenSpan::new(start..reached))?
            };
            if is_taken {
                cursor.offset = reached;
                return Ok(Read::Token);
            }
        }
        // Where nothing starts, the slow path would find nothing either. `#![blocks]` often tries such a place.
        if MINDS_GAPS && outcome == Outcome::NOTHING && reached == start {
            return Err(Stop::Stuck);
        }
        self.after_fast_path::<MINDS_GAPS, TAKES_CARE>(cursor, engine, reached)
    }

    /// [`guided_match`](Self::guided_match) for the loops that are compiled into many other sources.
    #[inline(never)]
    fn guided_match_apart<const TAKES_CARE: bool>(
        &self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        first: DfaState,
    ) -> Option<LongestMatch> {
        self.guided_match::<TAKES_CARE>(cursor, engine, first)
    }

    /// The longest match of what can follow the last token, unless that is known to mislead here. Without `TAKES_CARE`
    /// it must be the longest of all.
    #[inline(always)]
    fn guided_match<const TAKES_CARE: bool>(
        &self,
        cursor: &Cursor<'_>,
        engine: &mut Engine<'_>,
        first: DfaState,
    ) -> Option<LongestMatch> {
        let Cursor { text, offset, .. } = *cursor;
        if self
            .misleading
            .get(engine.state.index())
            .is_some_and(|bytes| bytes & first_byte_bit(cursor) != 0)
        {
            return None;
        }
        let (longest, in_vain) = guided::longest_match(self.dfa, &mut engine.cache, engine.state, first, text, offset);
        if in_vain >= WASTED {
            // The next step of the engine looks at the limits.
            engine.note_matching(in_vain, |_| None);
            engine.work += in_vain as u64;
        }
        if TAKES_CARE {
            return Some(longest);
        }
        Some(self.dfa.longest_match_before(longest.end + 1, first, text, offset)).filter(|all| all.end == longest.end)
    }

    #[inline(always)]
    fn after_fast_path<const MINDS_GAPS: bool, const TAKES_CARE: bool>(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        reached: usize,
    ) -> Result<Read, Stop> {
        if TAKES_CARE {
            self.slow_path(cursor, engine, reached, MINDS_GAPS)
        } else {
            Err(Stop::Stuck)
        }
    }

    #[cold]
    fn slow_path(
        &mut self,
        cursor: &mut Cursor<'_>,
        engine: &mut Engine<'_>,
        reached: usize,
        minds_gaps: bool,
    ) -> Result<Read, Stop> {
        let state = engine.state;
        let bit = first_byte_bit(cursor);
        // Where no guided scan has run, nothing is `reached`. So `skip_refused` never sees the row of an earlier one.
        let was_guided = self.is_guided && reached > cursor.offset;
        let read = match was_guided.then(|| self.skip_refused(cursor, engine, reached)).flatten() {
            Some(skip) => engine.spend(1).map(|()| skip)?,
            None => self.exact(cursor, engine)?,
        };
        let in_vain = reached.saturating_sub(cursor.offset);
        if !self.is_guided {
            self.waste += SLOW_PATH_COST + in_vain;
            self.is_guided = self.waste > TOLERATED_WASTE + cursor.offset;
        } else if in_vain >= WASTED && state != StateId::NONE {
            let len = self.misleading.len().max(state.index() + 1);
            self.misleading.resize(len, 0);
            self.misleading[state] |= bit;
        }
        // The loop that minds no gaps would lose these facts, so the token that they are about is taken here.
        if !minds_gaps && cursor.gap.has_facts() {
            return Ok(if self.advance(cursor, engine, None)? {
                Read::Token
            } else {
                Read::End
            });
        }
        Ok(read)
    }
}

/// The longest match overall, given that of the DFA. A tie, and a function's complaint, are left to the slow path.
#[inline(always)]
fn against_functions<'m>(
    cursor: &Cursor<'_>,
    engine: &mut Engine<'_>,
    of_dfa: LongestMatch,
    functions: impl Iterator<Item = (usize, &'m Matcher)>,
    call: impl Fn(&mut Engine<'_>, Matcher) -> Result<Option<usize>, String>,
) -> Result<LongestMatch, Stop> {
    let LongestMatch { mut outcome, end: mut reached } = of_dfa;
    let start = cursor.offset;
    let was_cut_short = reached - start >= FAST_PATH_BYTES || outcome == Outcome::BRANCH;
    for (index, &matcher) in functions {
        let Ok(len) = call(engine, matcher) else {
            return Ok(LongestMatch { outcome: Outcome::BRANCH, end: start });
        };
        if let Some(end) = end_of_match(cursor, engine, index, len)?.filter(|&end| end >= reached) {
            outcome = match engine.tables.functions[index].owner {
                _ if end == reached || was_cut_short => Outcome::NOTHING,
                Owner::Token(terminal) => Outcome(terminal.0),
                Owner::Skip(skip) => Outcome::of_skip(skip, engine.tables.skips[skip].when),
            };
            reached = end;
        }
    }
    Ok(LongestMatch { outcome, end: reached })
}

fn first_byte_bit(cursor: &Cursor<'_>) -> u64 {
    1 << (cursor.text.as_bytes()[cursor.offset] % 64)
}
