//! Matching one token of an ANTLR lexer: by its table as far as that goes, and else by running its configurations.

use super::simulator::Simulator;
use crate::support::bits::BitSet;
use crate::support::intern::Interner;
use crate::tables::{DfaState, Effect, EffectId, Modal, ModeChange, ModeId, NfaStateId, Outcome, Owner, Yield};

/// How many matches in a row may be empty. Such matches change the mode, and might do so in a circle.
const MOST_EMPTY_MATCHES: u8 = 32;
/// How many steps the configurations may take over one character.
const MOST_STEPS: usize = 1 << 22;

crate::ids! {
    struct FrameId;
}

/// Every stack of modes so far, so that a cursor can go back. A frame has its mode and the frame below.
#[derive(Default)]
pub(crate) struct Frames(Interner<FrameId, (ModeId, Option<FrameId>)>);

/// The lexer's state between two pieces of text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Modes {
    current: ModeId,
    below: Option<FrameId>,
    empty_matches: u8,
}

pub(crate) enum ModalMatch {
    /// It has no owner if the text ends after a `more`. ANTLR passes over that.
    Piece {
        owner: Option<Owner>,
        end: usize,
        after: Modes,
    },
    Unmatched,
    NothingToPop {
        end: usize,
    },
    /// The rules can be inside one another in too many ways.
    TooTangled,
}

/// A token or skip that has begun.
pub(crate) struct Underway {
    /// Where the text ends, or where no rule can read on.
    pub reached: usize,
    pub owners: Vec<Owner>,
    /// Whether the text up to there is a match as it stands.
    pub is_whole: bool,
}

/// The longest match of one rule, and where the search for it stopped.
struct Longest {
    found: Option<(usize, EffectId)>,
    reached: usize,
}

impl Modes {
    pub fn current(self) -> ModeId {
        self.current
    }

    /// These modes after some text that no rule matched.
    pub fn after_text(self) -> Self {
        Self { empty_matches: 0, ..self }
    }

    /// These modes after the commands of `effect`, unless those pop more than there is.
    #[inline]
    pub fn after(self, effect: &Effect, frames: &mut Frames) -> Option<Self> {
        effect
            .changes
            .iter()
            .try_fold(self, |modes, &change| modes.changed(change, frames))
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
    pub(crate) fn lex<E>(
        &self,
        text: &str,
        mut at: usize,
        mut modes: Modes,
        frames: &mut Frames,
        mut spend: impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<ModalMatch, E> {
        let start = at;
        let mut hidden = None;
        loop {
            let longest = self.longest(text, at, modes.current, &mut spend)?;
            let Some(Longest { found, reached }) = longest else {
                return Ok(ModalMatch::TooTangled);
            };
            spend(1 + reached - found.map_or(at, |(end, _)| end), 0)?;
            let moves_on = |&(end, effect): &(usize, EffectId)| {
                let changes_mode = !self.automaton.effects[effect].changes.is_empty();
                end > at || (changes_mode || at == text.len()) && modes.empty_matches < MOST_EMPTY_MATCHES
            };
            let Some((end, effect)) = found.filter(moves_on) else {
                return Ok(if at == text.len() && at > start {
                    ModalMatch::Piece { owner: None, end: at, after: modes }
                } else {
                    ModalMatch::Unmatched
                });
            };
            let effect = &self.automaton.effects[effect];
            modes.empty_matches = if end == at { modes.empty_matches + 1 } else { 0 };
            let Some(changed) = modes.after(effect, frames) else {
                return Ok(ModalMatch::NothingToPop { end });
            };
            modes = changed;
            let owner = match effect.yields {
                Yield::Token(terminal) => hidden.map_or(Owner::Token(terminal), Owner::Skip),
                Yield::Skip(skip) => Owner::Skip(skip),
                Yield::More(skip) => {
                    at = end;
                    hidden = skip.or(hidden);
                    continue;
                }
            };
            return Ok(ModalMatch::Piece { owner: Some(owner), end, after: modes });
        }
    }

    /// How far the token or skip that starts at `at` can read, and what it could then still become.
    pub(crate) fn read_on<E>(
        &self,
        text: &str,
        mut at: usize,
        mut modes: Modes,
        frames: &mut Frames,
        mut spend: impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<Option<Underway>, E> {
        let start = at;
        let mut hidden = None;
        // A match that ends in `more` is only a part of the token, so the last part is the one to look into.
        let last = loop {
            let Some(longest) = self.longest(text, at, modes.current, &mut spend)? else {
                return Ok(None);
            };
            spend(1 + longest.reached - at, 0)?;
            let Some((end, effect)) = longest.found.filter(|&(end, _)| end > at) else {
                break longest;
            };
            let effect = &self.automaton.effects[effect];
            match (effect.yields, modes.after(effect, frames)) {
                (Yield::More(skip), Some(after)) if longest.reached < text.len() || end == text.len() => {
                    at = end;
                    modes = after;
                    hidden = skip.or(hidden);
                }
                _ => break longest,
            }
        };
        if last.reached == start {
            return Ok(None);
        }
        let is_whole = last.found.is_some_and(|(end, effect)| {
            end == last.reached && !matches!(self.automaton.effects[effect].yields, Yield::More(_))
        });
        let mut simulator = Simulator::new(&self.automaton, MOST_STEPS);
        let mut configurations = simulator.start(modes.current);
        for character in text[at..last.reached].chars() {
            configurations = simulator.step(&configurations, Some(character));
            let left = std::mem::replace(&mut simulator.steps_left, MOST_STEPS);
            spend(MOST_STEPS - left, simulator.bytes())?;
        }
        let owners = self.owners(
            configurations.iter().map(|configuration| (configuration.rule, modes)).collect(),
            frames,
        );
        let owners = owners.into_iter().map(|owner| hidden.map_or(owner, Owner::Skip)).collect();
        Ok(Some(Underway { reached: last.reached, owners, is_whole }))
    }

    /// What the rules in `rest` can end up as. After a `more`, that is what any rule of the next mode can.
    fn owners(&self, mut rest: Vec<(NfaStateId, Modes)>, frames: &mut Frames) -> Vec<Owner> {
        let mut seen = BitSet::new(self.automaton.states.len());
        let mut owners = Vec::new();
        while let Some((rule, modes)) = rest.pop() {
            if !seen.insert(rule) {
                continue;
            }
            for effect in self.automaton.effects_of(rule) {
                match effect.yields {
                    Yield::Token(terminal) => owners.push(Owner::Token(terminal)),
                    Yield::Skip(skip) | Yield::More(Some(skip)) => owners.push(Owner::Skip(skip)),
                    Yield::More(None) => {
                        let Some(after) = modes.after(effect, frames) else { continue };
                        rest.extend(self.automaton.modes[after.current].iter().map(|&next| (next, after)));
                    }
                }
            }
        }
        owners
    }

    /// `None` if the rules can match the text in too many ways.
    #[inline(always)]
    fn longest<E>(
        &self,
        text: &str,
        at: usize,
        mode: ModeId,
        spend: &mut impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<Option<Longest>, E> {
        match self.by_table(text, at, mode) {
            Some(longest) => Ok(Some(longest)),
            None => self.by_simulation(text, at, mode, spend),
        }
    }

    #[inline(always)]
    fn by_table(&self, text: &str, mut at: usize, mode: ModeId) -> Option<Longest> {
        let dfa = &self.dfa;
        let mut state = self.starts[mode];
        let mut found = None;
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
                DfaState::DECODE => text[at..]
                    .chars()
                    .next()
                    .map(|next| (dfa.on_character(state, next), next.len_utf8()))?,
                next => (next, 1),
            };
            if next == DfaState::DEAD {
                return Some(Longest { found, reached: at });
            }
            state = next;
            at += len;
            at = dfa.end_of_loop(state, text.as_bytes(), at);
        }
    }

    #[cold]
    fn by_simulation<E>(
        &self,
        text: &str,
        mut at: usize,
        mode: ModeId,
        spend: &mut impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<Option<Longest>, E> {
        let mut simulator = Simulator::new(&self.automaton, MOST_STEPS);
        let mut configurations = simulator.start(mode);
        let mut found = simulator.winner(&configurations).map(|effect| (at, effect));
        for character in text[at..].chars().map(Some).chain([None]) {
            configurations = simulator.step(&configurations, character);
            let left = std::mem::replace(&mut simulator.steps_left, MOST_STEPS);
            spend(MOST_STEPS - left, simulator.bytes())?;
            if left == 0 {
                return Ok(None);
            } else if configurations.is_empty() {
                break;
            }
            at += character.map_or(0, char::len_utf8);
            found = simulator.winner(&configurations).map(|effect| (at, effect)).or(found);
        }
        Ok(Some(Longest { found, reached: at }))
    }
}
