//! The steps of an ANTLR lexer, worked out ahead into a DFA as far as that is worth it.
//!
//! This is the subset construction on the runtime's own [`Simulator`], so the table cannot disagree with it. A state is
//! a list of configurations. A rule that calls itself, as a nested comment does, has endlessly many of those. Such a
//! list, or a table that grows too large, leads to one state that tells the lexer to run the simulator for this token.
//!
//! Where a step comes to a predicate, it leads to a state that only asks that, and branches to the step for each
//! answer. So a predicate at the start of one rule does not keep all other tokens out of the table.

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

#[derive(Clone, PartialEq, Eq, Hash)]
enum TableState {
    Settled(Rc<[Configuration]>),
    /// The configurations have just read a character, and need the answer of one more predicate to go on.
    Asking {
        moved: Rc<[Configuration]>,
        answers: Answers,
        predicate: HookId,
    },
    GivenUp,
}

type Answers = Vec<(HookId, bool)>;

struct TableStates<'a> {
    simulator: Simulator<'a>,
    all: Interner<TableStateId, TableState>,
    most: usize,
    predicates: Interner<AssertionId, HookId>,
}

impl TableStates<'_> {
    /// The state that the configurations come to that have just `moved`, if the predicates give these `answers`.
    fn after(&mut self, moved: &[Configuration], answers: Answers) -> TableStateId {
        let mut unanswered = None;
        let configurations = self.simulator.advance(moved.iter().copied(), false, &mut |predicate| {
            let answer = answers
                .iter()
                .find(|&&(asked, _)| asked == predicate)
                .map(|&(_, answer)| answer);
            unanswered = unanswered.or(answer.is_none().then_some(predicate));
            answer
        });
        let is_full = self.simulator.steps_left == 0 || self.all.values().len() >= self.most;
        self.all.intern(match unanswered {
            _ if is_full => TableState::GivenUp,
            Some(predicate) => TableState::Asking { moved: moved.into(), answers, predicate },
            None if configurations.iter().any(|&one| self.simulator.has_recursed(one)) => TableState::GivenUp,
            None => TableState::Settled(configurations.into()),
        })
    }

    fn branch(&mut self, state: &TableState, row_of: impl Fn(TableStateId) -> DfaState) -> Option<Branch> {
        let TableState::Asking { moved, answers, predicate } = state else {
            return None;
        };
        let [then, otherwise] =
            [true, false].map(|answer| row_of(self.after(moved, [&answers[..], &[(*predicate, answer)]].concat())));
        Some(Branch {
            assertion: self.predicates.intern(*predicate),
            then,
            otherwise,
        })
    }
}

pub(super) fn build(automaton: &Automaton) -> Result<Modal, TooLarge> {
    let classes = Classes::new(&automaton.sets.iter().map(|set| set.ranges().to_vec()).collect::<Vec<_>>())?;
    let most = automaton.states.len() + MOST_EXTRA_STATES;
    let mut states = TableStates {
        simulator: Simulator::new(automaton, MOST_STEPS),
        all: Interner::default(),
        most,
        predicates: Interner::default(),
    };
    states.all.intern(TableState::Settled(Rc::from([])));
    states.all.intern(TableState::GivenUp);
    let width = u32::from(Dfa::FIRST_CLASS_COLUMN) + classes.count as u32;
    let row_of = |state: TableStateId| DfaState(state.0 * width);
    let start = |rules: &Vec<NfaStateId>| {
        let firsts: Vec<Configuration> = rules.iter().copied().map(Configuration::first).collect();
        row_of(states.after(&firsts, Answers::new()))
    };
    let starts: IdVec<ModeId, DfaState> = automaton.modes.iter().map(start).collect();

    let mut rows = Vec::new();
    let mut accepts = Vec::new();
    let mut at_end = Vec::new();
    let mut targets: Vec<Vec<Configuration>> = vec![Vec::new(); classes.count];
    let mut known: FxHashMap<Vec<Configuration>, TableStateId> = FxHashMap::from_iter([(Vec::new(), DEAD)]);
    while let Some(state) = states.all.values().get(accepts.len()).cloned() {
        let configurations = if let TableState::Settled(all) = &state {
            &all[..]
        } else {
            &[]
        };
        let winner = states.simulator.winner(configurations);
        let mut asks_at_end = false;
        let ended = states.simulator.step(configurations, None, &mut |_| {
            asks_at_end = true;
            None
        });
        let is_known = matches!(state, TableState::Settled(_)) && !asks_at_end && states.simulator.steps_left > 0
            || accepts.is_empty();
        let outcome = if is_known {
            winner.map_or(Outcome::NOTHING, |effect| Outcome(effect.0))
        } else {
            Outcome::BRANCH
        };
        rows.extend([outcome.0, accepts.len() as u32, DfaState::DECODE.0]);
        let branch = states.branch(&state, row_of);
        accepts.push(Accept {
            branch,
            ..accept(winner.map(|effect| automaton.effects[effect].yields))
        });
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
                last = known
                    .get(target)
                    .copied()
                    .unwrap_or_else(|| *known.entry(target.clone()).or_insert(states.after(target, Answers::new())));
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
    Ok(Modal {
        automaton: automaton.clone(),
        dfa,
        predicates: states.predicates.into_values(),
        starts,
        at_end,
    })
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
        Some(Yield::More(_) | Yield::End(_)) | None => Accept::default(),
    }
}

/// `text`, or else the same in lower case, if the lexer can make that `terminal`. An earlier rule may take either.
pub(super) fn spelling(modal: &Modal, terminal: TerminalId, text: &str) -> Option<String> {
    let dfa = &modal.dfa;
    let is_lexed = |text: &String| {
        let starts = modal.starts.iter().flat_map(|&start| dfa.outcomes(start)).collect();
        let step = |states: Vec<DfaState>, character| {
            let mut next: Vec<_> = states
                .iter()
                .flat_map(|&state| dfa.outcomes(dfa.on_character(state, character)))
                .collect();
            next.sort_unstable();
            next.dedup();
            next
        };
        text.chars()
            .fold(starts, step)
            .iter()
            .any(|&state| dfa.accept(state).patterns == Some(terminal.alone()))
    };
    [text.to_owned(), text.to_lowercase()].into_iter().find(is_lexed)
}
