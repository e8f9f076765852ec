//! The model of an ANTLR lexer, whose tokens may be made of several matches.
//!
//! With `QUOTE: '"' -> more, pushMode(S);` and, in `S`, `TEXT: ~'"' -> more;` and `STRING: '"' -> popMode;`, the rule
//! `STRING` matches only the end of its token. So that is spelt from its end: the last match, any `more` that stays in
//! its mode, and a `more` that enters the mode, until it comes to a mode in which a token can start.

use super::traps::{self, Contexts, Trap};
use super::walker::Goal;
use super::{AutomatonSpeller, LexerModel};
use crate::random::Random;
use std::collections::VecDeque;
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::{EffectId, HookKind, Modal, ModeChange, ModeId, Tables, TerminalId, Yield};

/// The most matches in a row that stay in one mode.
const MOST_REPEATS: usize = 3;

pub(super) struct ModalModel<'g> {
    speller: AutomatonSpeller<'g>,
    modal: &'g Modal,
    modes: IdVec<ModeId, Mode>,
}

#[derive(Clone, Default)]
struct Mode {
    /// Whether the lexer can be in it between two tokens.
    starts_tokens: bool,
    /// The last step of a shortest way into it by `more`, from a mode that starts tokens.
    entrance: Option<(ModeId, EffectId)>,
    /// Each `more` that leaves the lexer in it.
    repeats: Vec<EffectId>,
}

impl<'g> ModalModel<'g> {
    pub fn new(tables: &'g Tables, modal: &'g Modal) -> Self {
        let automaton = &modal.automaton;
        let mut modes = IdVec::filled(Mode::default(), automaton.modes.len());
        let mut exits = IdVec::filled(Vec::new(), automaton.modes.len());
        modes[ModeId(0)].starts_tokens = true;
        for (id, effect) in automaton.effects.enumerate() {
            let Some(own) = automaton
                .modes
                .ids()
                .find(|&mode| automaton.modes[mode].binary_search(&effect.rule).is_ok())
            else {
                continue;
            };
            match (effect.yields, effect.changes.last()) {
                (Yield::More(None), None) => modes[own].repeats.push(id),
                (Yield::More(None), Some(&(ModeChange::Set(next) | ModeChange::Push(next)))) => {
                    exits[own].push((next, id))
                }
                (Yield::More(_), _) | (_, None | Some(ModeChange::Pop)) => {}
                (_, Some(&(ModeChange::Set(next) | ModeChange::Push(next)))) => modes[next].starts_tokens = true,
            }
        }
        let mut rest: VecDeque<ModeId> = modes.ids().filter(|&mode| modes[mode].starts_tokens).collect();
        while let Some(mode) = rest.pop_front() {
            for &(next, effect) in &exits[mode] {
                if modes[next].entrance.is_none() {
                    modes[next].entrance = Some((mode, effect));
                    rest.push_back(next);
                }
            }
        }
        Self {
            speller: AutomatonSpeller::new(tables, &modal.dfa),
            modal,
            modes,
        }
    }

    fn walk(&mut self, mode: ModeId, goal: &Goal, random: Option<&mut Random>) -> Option<String> {
        self.speller.walk_from(&[self.modal.starts[mode]], goal, random)
    }

    /// `end`, which was matched in `mode`, with the matches that lead to it.
    fn with_start(&mut self, mut mode: ModeId, end: String, mut random: Option<&mut Random>) -> Option<String> {
        let mut parts = vec![end];
        // A mode that can be entered in both ways is tried in both.
        let mut goes_back = !self.modes[mode].starts_tokens
            || self.modes[mode].entrance.is_some() && random.as_mut().is_some_and(|random| random.below(2) == 0);
        while let Some((before, entrance)) = self.modes[mode].entrance.filter(|_| goes_back) {
            if let Some(random) = &mut random {
                for _ in 0..random.below(MOST_REPEATS + 1) {
                    let repeat = random.pick(&self.modes[mode].repeats);
                    parts.extend(repeat.and_then(|effect| self.walk(mode, &Goal::Effect(effect), Some(random))));
                }
            }
            parts.push(self.walk(before, &Goal::Effect(entrance), random.as_deref_mut())?);
            mode = before;
            goes_back = !self.modes[mode].starts_tokens;
        }
        Some(parts.into_iter().rev().collect())
    }
}

impl LexerModel for ModalModel<'_> {
    fn spell(&mut self, terminals: &[TerminalId], mut random: Option<&mut Random>) -> Option<String> {
        if let (&[_], Some(literal)) = (terminals, &self.speller.tables.terminals[terminals[0]].literal) {
            return Some(literal.clone());
        }
        let goal = Goal::Terminals(terminals.to_vec());
        self.modes.ids().collect::<Vec<_>>().into_iter().find_map(|mode| {
            let end = self.walk(mode, &goal, random.as_deref_mut())?;
            self.with_start(mode, end, random.as_deref_mut())
        })
    }

    fn gap(&mut self) -> String {
        let dfa = &self.modal.dfa;
        let after_space = dfa
            .outcomes(dfa.start)
            .into_iter()
            .flat_map(|start| dfa.outcomes(dfa.on_byte(start, b' ')));
        if after_space.into_iter().any(|state| dfa.accept(state).skip.is_some()) {
            " ".to_owned()
        } else {
            self.speller.walk(&[], None).unwrap_or_default()
        }
    }

    /// An action can make any token, so then none is known to be out of reach.
    fn traps(&self, _: &dyn Contexts) -> Vec<Trap> {
        let tables = self.speller.tables;
        let has_actions = tables.hooks.iter().any(|hook| hook.kind == HookKind::Action);
        if has_actions {
            Vec::new()
        } else {
            traps::of_modal(tables, self.modal)
        }
    }
}
