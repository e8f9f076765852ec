//! The lexer of an ANTLR grammar, which goes by its modes and not by what the parser wants.

use super::threads::{Automaton, EffectId, ModeChange, ModeId, Threads, Yield};
use super::{Dfa, DfaState, Outcome, Owner};
use crate::ids::IdVec;
use crate::intern::Interner;

/// How many matches in a row may be empty. Such matches change the mode, and might do so in a circle.
const MOST_EMPTY_MATCHES: u8 = 32;
/// How many steps the threads may take over one character.
const MOST_STEPS: usize = 1 << 22;

crate::ids! {
    struct FrameId;
}

#[derive(Debug, PartialEq)]
pub struct Modal {
    pub automaton: Automaton,
    /// The automaton's steps, worked out ahead. Its outcomes are [`EffectId`]s, and [`Outcome::BRANCH`] where it gives out.
    pub dfa: Dfa,
    pub starts: IdVec<ModeId, DfaState>,
    /// By state number: what matches if the text ends there, thanks to an `EOF`.
    pub at_end: Vec<Option<EffectId>>,
}

/// Every stack of modes so far, so that a cursor can go back. A frame has its mode and the frame below.
#[derive(Default)]
pub struct Frames(Interner<FrameId, (ModeId, Option<FrameId>)>);

/// The lexer's state between two pieces of text.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Modes {
    current: ModeId,
    below: Option<FrameId>,
    empty_matches: u8,
}

pub enum Lexed {
    /// It has no owner if the text ends after a `more`. ANTLR passes over that.
    Piece {
        owner: Option<Owner>,
        end: usize,
        after: Modes,
    },
    /// `ran_out` says that a rule might have matched, had the text not ended.
    Unmatched {
        ran_out: bool,
    },
    NothingToPop {
        end: usize,
    },
    /// The rules can be inside one another in too many ways.
    TooTangled,
}

/// The longest match of one rule, and where the search for it stopped.
struct Longest {
    found: Option<(usize, EffectId)>,
    reached: usize,
}

impl Modes {
    pub fn only(current: ModeId) -> Self {
        Self { current, ..Self::default() }
    }

    fn changed(self, change: ModeChange, Frames(frames): &mut Frames) -> Option<Self> {
        let (current, below) = match change {
            ModeChange::Set(mode) => (mode, self.below),
            ModeChange::Push(mode) => (mode, Some(frames.intern((self.current, self.below)))),
            ModeChange::Pop => frames[self.below?],
        };
        Some(Self { current, below, ..self })
    }
}

impl Modal {
    /// The token or skip at `at`. `spend` gets the steps since it was last called, and the bytes in use.
    #[inline]
    pub fn lex<E>(
        &self,
        text: &str,
        mut at: usize,
        mut modes: Modes,
        frames: &mut Frames,
        mut spend: impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<Lexed, E> {
        let (start, mut hidden) = (at, None);
        loop {
            let longest = match self.by_table(text, at, modes.current) {
                Some(longest) => Some(longest),
                None => self.by_threads(text, at, modes.current, &mut spend)?,
            };
            let Some(Longest { found, reached }) = longest else { return Ok(Lexed::TooTangled) };
            spend(1 + reached - found.map_or(at, |(end, _)| end), 0)?;
            let moves_on = |&(end, effect): &(usize, EffectId)| {
                let changes_mode = !self.automaton.effects[effect].changes.is_empty();
                end > at || (changes_mode || at == text.len()) && modes.empty_matches < MOST_EMPTY_MATCHES
            };
            let Some((end, effect)) = found.filter(moves_on) else {
                return Ok(if at == text.len() && at > start {
                    Lexed::Piece { owner: None, end: at, after: modes }
                } else {
                    Lexed::Unmatched { ran_out: reached == text.len() }
                });
            };
            let effect = &self.automaton.effects[effect];
            modes.empty_matches = if end == at { modes.empty_matches + 1 } else { 0 };
            for &change in &effect.changes {
                let Some(changed) = modes.changed(change, frames) else { return Ok(Lexed::NothingToPop { end }) };
                modes = changed;
            }
            let owner = match effect.yields {
                Yield::Token(terminal) => hidden.map_or(Owner::Token(terminal), Owner::Skip),
                Yield::Skip(skip) => Owner::Skip(skip),
                Yield::More(skip) => {
                    (at, hidden) = (end, skip.or(hidden));
                    continue;
                }
            };
            return Ok(Lexed::Piece { owner: Some(owner), end, after: modes });
        }
    }

    #[inline]
    fn by_table(&self, text: &str, mut at: usize, mode: ModeId) -> Option<Longest> {
        let (dfa, mut state, mut found) = (&self.dfa, self.starts[mode], None);
        loop {
            match dfa.outcome(state) {
                Outcome::NOTHING => {}
                Outcome::BRANCH => return None,
                Outcome(effect) => found = Some((at, EffectId(effect))),
            }
            let Some(&byte) = text.as_bytes().get(at) else {
                let at_end = self.at_end[dfa.number(state)].map(|effect| (at, effect));
                return Some(Longest { found: at_end.or(found), reached: at });
            };
            let (next, len) = match dfa.on_byte(state, byte) {
                DfaState::DECODE => {
                    text[at..].chars().next().map(|next| (dfa.on_character(state, next), next.len_utf8()))?
                }
                next => (next, 1),
            };
            if next == DfaState::DEAD {
                return Some(Longest { found, reached: at });
            }
            (state, at) = (next, at + len);
            at = dfa.end_of_loop(state, text.as_bytes(), at);
        }
    }

    #[cold]
    fn by_threads<E>(
        &self,
        text: &str,
        mut at: usize,
        mode: ModeId,
        spend: &mut impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<Option<Longest>, E> {
        let mut runner = Threads::new(&self.automaton, MOST_STEPS);
        let mut threads = runner.start(mode);
        let mut found = runner.winner(&threads).map(|effect| (at, effect));
        for character in text[at..].chars().map(Some).chain([None]) {
            threads = runner.step(&threads, character);
            let left = std::mem::replace(&mut runner.allowance, MOST_STEPS);
            spend(MOST_STEPS - left, runner.bytes())?;
            if left == 0 {
                return Ok(None);
            } else if threads.is_empty() {
                break;
            }
            at += character.map_or(0, char::len_utf8);
            found = runner.winner(&threads).map(|effect| (at, effect)).or(found);
        }
        Ok(Some(Longest { found, reached: at }))
    }
}
