//! Making up an ending that the conditions allow.
//!
//! The engine guesses the shortest ending from the bare rules. For `do x` in JavaScript that is `while (a)`, since the
//! semicolon after `x` can be empty. But it can only before a line break, so the engine refuses its own guess. The
//! search then tries each other token at that place, and guesses again from there.
//!
//! It is a weighted A*, with the length of the guess as the estimate. The weight makes it go on from the last refusal,
//! and not back to the first, so the ending is short but not always the shortest.

use super::table::{BREADTH, HORIZON, NEARBY};
use super::traits::{RankedTerminal, TerminalTraits};
use crate::common::chart::TokenSpan;
use crate::parsing::engine::{Engine, Gap, Spacing};
use crate::support::limits::Limit;
use crate::tables::{Fact, TerminalId};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Copy)]
pub(super) enum MadeUp {
    Token(TerminalId),
    /// Text between tokens that a condition requires.
    Skipped(TerminalId),
    /// The next token, or the end, comes whatever the predicates would say.
    Overruled,
}

/// The shortest ending by the bare rules. It is empty if it would take far more tokens than the input has.
pub(super) fn guess(engine: &mut Engine<'_>, traits: &TerminalTraits) -> Result<Vec<TerminalId>, Limit> {
    let most = HORIZON.saturating_add(engine.position().0.saturating_mul(BREADTH as u32));
    let ending = engine.shortest_ending(&traits.shortest, most)?;
    Ok(ending
        .into_iter()
        .flatten()
        .map(|terminal| engine.tables.plain(terminal))
        .collect())
}

/// Gives the engine a token with no text, with the facts of `gap`.
pub(super) fn push_made_up(
    engine: &mut Engine<'_>,
    traits: &TerminalTraits,
    gap: Gap,
    terminal: TerminalId,
) -> Result<bool, Limit> {
    let span = TokenSpan::new(engine.last_end()..engine.last_end());
    let has_twin = engine.tables.terminals[terminal].tight.is_some();
    let mut push = |spacing| engine.push_only_choice(Gap { spacing, ..gap }, terminal.alone(), span);
    // It lies at the end of the last token, so it touches that. But it need not, where `!~` forbids it.
    let is_taken = push(Spacing::Touching)? || has_twin && push(Spacing::Spaced)?;
    // Without its effect, the state would not fit the tokens after it. A refusal is only of the text that we chose.
    if is_taken && let Some(text) = traits.texts_for_effects.get(&terminal) {
        engine.take_effects(Some(text))?;
    }
    Ok(is_taken)
}

/// An ending that the engine takes, if one is found. The engine is left as it was.
pub(super) fn find(engine: &mut Engine<'_>, traits: &TerminalTraits) -> Result<Option<Vec<MadeUp>>, Limit> {
    if engine.tables.conditions.is_empty() {
        return Ok(Some(guess(engine, traits)?.into_iter().map(MadeUp::Token).collect()));
    }
    match search(engine, traits, false)? {
        // A predicate may wait for text that cannot be made up, such as the body of a here-document.
        None if engine.tables.conditions.has_predicates() => search(engine, traits, true),
        ending => Ok(ending),
    }
}

fn search(engine: &mut Engine<'_>, traits: &TerminalTraits, may_overrule: bool) -> Result<Option<Vec<MadeUp>>, Limit> {
    let start = engine.mark();
    let deadline = engine.work.saturating_add(engine.settings.limits.repair);
    let mut search = EndingSearch {
        engine,
        traits,
        may_overrule,
        queue: BinaryHeap::new(),
        seen: FxHashSet::default(),
    };
    let mut beginning = Vec::new();
    // An input with many constructs open may need another token for each.
    for _ in 0..NEARBY + start.position.0 as usize {
        let ending = search.try_from(beginning)?;
        search.engine.rewind(start);
        match search.queue.pop() {
            Some(Reverse((_, next))) if ending.is_none() && search.engine.work < deadline => beginning = next,
            _ => return Ok(ending),
        }
    }
    Ok(None)
}

struct EndingSearch<'a, 'g> {
    engine: &'a mut Engine<'g>,
    traits: &'a TerminalTraits,
    may_overrule: bool,
    /// The beginnings that are still to be tried, each with its estimate.
    queue: BinaryHeap<Reverse<(usize, Vec<RankedTerminal>)>>,
    seen: FxHashSet<Vec<RankedTerminal>>,
}

impl EndingSearch<'_, '_> {
    /// Tries `tokens` and the guess after them. If that is refused, it queues the ways to go on differently: at the
    /// refusal, at the token before it, and at the start of the guess.
    fn try_from(&mut self, mut tokens: Vec<RankedTerminal>) -> Result<Option<Vec<MadeUp>>, Limit> {
        let mut ending = Vec::new();
        for token in &tokens {
            self.take(token.terminal, &mut ending)?;
        }
        let given = tokens.len();
        let mut marks = vec![self.engine.mark()];
        for terminal in guess(self.engine, self.traits)?.into_iter().chain([TerminalId::END]) {
            if !self.take(terminal, &mut ending)? {
                break;
            } else if terminal == TerminalId::END {
                return Ok(Some(ending));
            }
            tokens.push(self.traits.ranked(terminal));
            marks.push(self.engine.mark());
        }
        let taken = marks.len() - 1;
        let mut cuts = vec![taken, taken.saturating_sub(1), 0];
        cuts.dedup();
        for cut in cuts {
            self.engine.rewind(marks[cut]);
            tokens.truncate(given + cut);
            self.queue_each_next(&tokens)?;
        }
        Ok(None)
    }

    fn queue_each_next(&mut self, tokens: &[RankedTerminal]) -> Result<(), Limit> {
        let mark = self.engine.mark();
        for terminal in self.engine.plausible_tokens(Gap::default())? {
            let longer = [tokens, &[self.traits.ranked(terminal)]].concat();
            self.engine.spend(longer.len() as u64)?;
            if self.seen.insert(longer.clone()) && self.take(terminal, &mut Vec::new())? {
                let estimate = longer.len() + 2 * guess(self.engine, self.traits)?.len();
                self.queue.push(Reverse((estimate, longer)));
                self.engine.rewind(mark);
            }
        }
        Ok(())
    }

    /// Gives the engine `terminal`, which may be the end, after skipped text if it needs any. Adds both to `ending`.
    fn take(&mut self, terminal: TerminalId, ending: &mut Vec<MadeUp>) -> Result<bool, Limit> {
        let engine = &mut *self.engine;
        let skips = engine
            .tables
            .skippable()
            .map(|skipped| (MadeUp::Skipped(skipped), Fact::Saw(skipped)));
        let helps = skips.chain(self.may_overrule.then_some((MadeUp::Overruled, Fact::Overruled)));
        for help in [None].into_iter().chain(helps.map(Some)) {
            let gap = help.map_or(Gap::default(), |(_, fact)| engine.with_fact(Gap::default(), fact));
            let is_taken = match terminal {
                TerminalId::END => engine.can_end(gap)?,
                _ => push_made_up(engine, self.traits, gap, terminal)?,
            };
            if is_taken {
                ending.extend(help.map(|(made_up, _)| made_up));
                ending.extend((terminal != TerminalId::END).then_some(MadeUp::Token(terminal)));
                return Ok(true);
            }
        }
        Ok(false)
    }
}
