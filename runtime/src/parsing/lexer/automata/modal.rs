//! Matching one token of an ANTLR lexer: by its table as far as that goes, and else by running its configurations.

use super::simulator::Simulator;
use crate::common::modes::{Frames, Modes};
use crate::support::bits::BitSet;
use crate::support::limits::Limit;
use crate::tables::{DfaState, EffectId, HookId, Modal, ModeId, NfaStateId, Outcome, Owner, Yield};
use std::ops::Range;

/// How many steps the configurations may take over one character.
const MOST_STEPS: usize = 1 << 22;

/// What the lexer needs of the parse that it works for.
pub(crate) trait Host {
    /// Gets the steps since it was last called, and the bytes in use.
    fn spend(&mut self, steps: usize, bytes: usize) -> Result<(), Limit>;

    /// The answer of `predicate` at the offset `at`. With none, it is taken to go either way.
    fn ask(&mut self, predicate: HookId, at: usize) -> Option<bool>;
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
pub(crate) struct Longest {
    pub found: Option<(usize, EffectId)>,
    pub reached: usize,
}

impl Modal {
    /// The token or skip at `at`.
    #[inline]
    pub(crate) fn lex(
        &self,
        text: &str,
        mut at: usize,
        mut modes: Modes,
        frames: &mut Frames,
        host: &mut impl Host,
    ) -> Result<ModalMatch, Limit> {
        let start = at;
        let mut hidden = None;
        loop {
            let longest = self.longest(text, at, modes.current(), host)?;
            let Some(Longest { found, reached }) = longest else {
                return Ok(ModalMatch::TooTangled);
            };
            host.spend(1 + reached - found.map_or(at, |(end, _)| end), 0)?;
            let moves_on = |&(end, effect): &(usize, EffectId)| {
                let changes_mode = !self.automaton.effects[effect].changes.is_empty();
                end > at || (changes_mode || at == text.len()) && modes.allow_empty_match()
            };
            let Some((end, effect)) = found.filter(moves_on) else {
                return Ok(if at == text.len() && at > start {
                    ModalMatch::Piece { owner: None, end: at, after: modes }
                } else {
                    ModalMatch::Unmatched
                });
            };
            let effect = &self.automaton.effects[effect];
            let Some(changed) = modes.after_match(end == at).after(effect, frames) else {
                return Ok(ModalMatch::NothingToPop { end });
            };
            modes = changed;
            let owner = match effect.yields {
                Yield::Token(terminal) => hidden.map_or(Owner::Token(terminal), Owner::Skip),
                Yield::Skip(skip) => Owner::Skip(skip),
                Yield::End(skip) => {
                    let owner = Some(Owner::Skip(skip));
                    return Ok(ModalMatch::Piece { owner, end: text.len(), after: modes });
                }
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
    pub(crate) fn read_on(
        &self,
        text: &str,
        mut at: usize,
        mut modes: Modes,
        frames: &mut Frames,
        host: &mut impl Host,
    ) -> Result<Option<Underway>, Limit> {
        let start = at;
        let mut hidden = None;
        // A match that ends in `more` is only a part of the token, so the last part is the one to look into.
        let last = loop {
            let Some(longest) = self.longest(text, at, modes.current(), host)? else {
                return Ok(None);
            };
            host.spend(1 + longest.reached - at, 0)?;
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
        let mut configurations = simulator.start(modes.current(), &mut |_| None);
        for character in text[at..last.reached].chars() {
            configurations = simulator.step(&configurations, Some(character), &mut |_| None);
            pay_for_steps(&mut simulator, host)?;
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
                    Yield::Skip(skip) | Yield::End(skip) | Yield::More(Some(skip)) => owners.push(Owner::Skip(skip)),
                    Yield::More(None) => {
                        let Some(after) = modes.after(effect, frames) else { continue };
                        rest.extend(self.automaton.modes[after.current()].iter().map(|&next| (next, after)));
                    }
                }
            }
        }
        owners
    }

    /// `None` if the rules can match the text in too many ways.
    #[inline(always)]
    pub(crate) fn longest(
        &self,
        text: &str,
        at: usize,
        mode: ModeId,
        host: &mut impl Host,
    ) -> Result<Option<Longest>, Limit> {
        match self.by_table(text, at, mode, host) {
            Some(longest) => Ok(Some(longest)),
            None => self.by_simulation(text, at, mode, host),
        }
    }

    #[inline(always)]
    fn by_table(&self, text: &str, mut at: usize, mode: ModeId, host: &mut impl Host) -> Option<Longest> {
        let dfa = &self.dfa;
        let mut state = self.starts[mode];
        let mut found = None;
        loop {
            match dfa.outcome(state) {
                Outcome::NOTHING => {}
                Outcome::BRANCH => {
                    let branch = dfa.accept(state).branch?;
                    let holds = host.ask(self.predicates[branch.assertion], at)?;
                    state = if holds { branch.then } else { branch.otherwise };
                    continue;
                }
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
            at = dfa.end_of_loop(&dfa.rows, state, text.as_bytes(), at);
        }
    }

    #[cold]
    fn by_simulation(
        &self,
        text: &str,
        mut at: usize,
        mode: ModeId,
        host: &mut impl Host,
    ) -> Result<Option<Longest>, Limit> {
        let mut simulator = Simulator::new(&self.automaton, MOST_STEPS);
        let mut configurations = simulator.start(mode, &mut |predicate| host.ask(predicate, at));
        let mut found = simulator.winner(&configurations).map(|effect| (at, effect));
        for character in text[at..].chars().map(Some).chain([None]) {
            let after = at + character.map_or(0, char::len_utf8);
            configurations = simulator.step(&configurations, character, &mut |predicate| host.ask(predicate, after));
            if !pay_for_steps(&mut simulator, host)? {
                return Ok(None);
            } else if configurations.is_empty() {
                break;
            }
            at = after;
            found = simulator.winner(&configurations).map(|effect| (at, effect)).or(found);
        }
        Ok(Some(Longest { found, reached: at }))
    }

    /// The actions on the way by which the rule of `effect` has matched `span`, each with its offset. The table does
    /// not know that way, so the one rule is run again.
    pub(crate) fn inner_actions(
        &self,
        text: &str,
        span: Range<usize>,
        effect: EffectId,
        host: &mut impl Host,
    ) -> Result<Vec<(HookId, usize)>, Limit> {
        let mut simulator = Simulator::new(&self.automaton, MOST_STEPS);
        simulator.tracing_at = Some(span.start);
        let rule = self.automaton.effects[effect].rule;
        let mut configurations = simulator.start_rules(&[rule], &mut |predicate| host.ask(predicate, span.start));
        let mut at = span.start;
        for character in text[span.clone()].chars() {
            at += character.len_utf8();
            simulator.tracing_at = Some(at);
            configurations = simulator.step(&configurations, Some(character), &mut |predicate| host.ask(predicate, at));
            pay_for_steps(&mut simulator, host)?;
        }
        // A match that takes the `EOF` is the longer one.
        if span.end == text.len() {
            let ended = simulator.step(&configurations, None, &mut |predicate| host.ask(predicate, at));
            if simulator.winner(&ended).is_some() {
                configurations = ended;
            }
        }
        Ok(simulator.actions_of_winner(&configurations))
    }
}

/// Pays for the steps over one character, and returns whether there were enough.
fn pay_for_steps(simulator: &mut Simulator<'_>, host: &mut impl Host) -> Result<bool, Limit> {
    let left = std::mem::replace(&mut simulator.steps_left, MOST_STEPS);
    host.spend(MOST_STEPS - left, simulator.bytes())?;
    Ok(left > 0)
}
