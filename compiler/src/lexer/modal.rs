//! The steps of an ANTLR lexer, worked out ahead into a DFA as far as that is worth it.
//!
//! This is the subset construction on the runtime's own [`Simulator`], so the table cannot disagree with it. A state is
//! a list of configurations. A rule that calls itself, as a nested comment does, has endlessly many of those. Such a
//! list, or a table that grows too large, leads to one state that tells the lexer to run the simulator for this token.

use super::classes::{Classes, Columns};
use super::nfa::RangesId;
use crate::pattern;
use crate::sets::TooLarge;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::*;
use tailwood_runtime::internal::{IdVec, Interner};

/// How many states the table may have beyond one for each NFA state, so that many keywords do not count as an
/// explosion.
const MOST_EXTRA_STATES: usize = 5_000;
const MOST_STEPS: usize = 3_000_000;

ids! {
    struct TableStateId;
}

const DEAD: TableStateId = TableStateId(0);
const GIVEN_UP: TableStateId = TableStateId(1);

struct TableStates<'a> {
    simulator: Simulator<'a>,
    /// `None` is [`GIVEN_UP`].
    all: Interner<TableStateId, Option<Rc<[Configuration]>>>,
    most: usize,
}

impl TableStates<'_> {
    fn of(&mut self, configurations: Vec<Configuration>) -> TableStateId {
        let is_full = self.simulator.steps_left == 0 || self.all.values().len() >= self.most;
        if is_full
            || configurations
                .iter()
                .any(|&configuration| self.simulator.has_recursed(configuration))
        {
            return GIVEN_UP;
        }
        self.all.intern(Some(configurations.into()))
    }
}

pub(super) fn build(automaton: &Automaton) -> Result<Modal, TooLarge> {
    let classes = Classes::new(&automaton.sets.iter().map(|set| set.ranges().to_vec()).collect::<Vec<_>>())?;
    let most = automaton.states.len() + MOST_EXTRA_STATES;
    let mut states = TableStates {
        simulator: Simulator::new(automaton, MOST_STEPS),
        all: Interner::default(),
        most,
    };
    states.all.intern(Some(Rc::from([])));
    states.all.intern(None);
    let width = u32::from(Dfa::FIRST_CLASS_COLUMN) + classes.count as u32;
    let row_of = |state: TableStateId| DfaState(state.0 * width);
    let start = |mode| {
        let configurations = states.simulator.start(mode);
        row_of(states.of(configurations))
    };
    let starts: IdVec<ModeId, DfaState> = automaton.modes.ids().map(start).collect();

    let mut rows = Vec::new();
    let mut accepts = Vec::new();
    let mut at_end = Vec::new();
    let mut targets: Vec<Vec<Configuration>> = vec![Vec::new(); classes.count];
    let mut known: FxHashMap<Vec<Configuration>, TableStateId> = FxHashMap::from_iter([(Vec::new(), DEAD)]);
    while let Some(state) = states.all.values().get(accepts.len()).cloned() {
        let configurations = state.as_deref().unwrap_or_default();
        let winner = states.simulator.winner(configurations);
        let ended = states.simulator.step(configurations, None);
        let is_known = state.is_some() && states.simulator.steps_left > 0 || accepts.is_empty();
        let outcome = if is_known {
            winner.map_or(Outcome::NOTHING, |effect| Outcome(effect.0))
        } else {
            Outcome::BRANCH
        };
        rows.extend([outcome.0, accepts.len() as u32, DfaState::DECODE.0]);
        accepts.push(accept(winner.map(|effect| automaton.effects[effect].yields)));
        at_end.push(states.simulator.winner(&ended));
        for &configuration in configurations.iter().filter(|_| is_known) {
            if let NfaState::Read(set, next) = automaton.states[configuration.state] {
                for &class in &classes.within[RangesId(set.0)] {
                    targets[class].push(configuration.at(next));
                }
            }
        }
        let mut last = DEAD;
        for (class, target) in targets.iter().enumerate() {
            // Most classes lead where their neighbour does.
            if class == 0 || *target != targets[class - 1] {
                last = known.get(target).copied().unwrap_or_else(|| {
                    let configurations = states.simulator.advance(target.iter().copied(), false);
                    *known.entry(target.clone()).or_insert(states.of(configurations))
                });
            }
            rows.push(row_of(last).0);
        }
        for target in &mut targets {
            target.clear();
        }
    }
    let Columns { runs, byte_columns } = classes.columns();
    let start = starts[ModeId(0)];
    let word = CharSet::new(pattern::word_characters());
    let dfa = Dfa {
        byte_columns,
        runs,
        rows,
        width,
        accepts,
        start,
        tight_start: start,
        assertions: IdVec::default(),
        word,
        unicode_word: CharSet::default(),
        programs: Vec::new(),
    };
    Ok(Modal { automaton: automaton.clone(), dfa, starts, at_end })
}

/// What the tools that make up text need to know of a state.
fn accept(yields: Option<Yield>) -> Accept {
    match yields {
        Some(Yield::Token(terminal)) => Accept {
            patterns: Some(terminal.alone()),
            ..Accept::default()
        },
        Some(Yield::Skip(skip)) => Accept {
            skip: Some(skip),
            skip_reachable: true,
            ..Accept::default()
        },
        Some(Yield::More(_)) | None => Accept::default(),
    }
}
