//! A proof that no text has two trees.
//!
//! Whether a grammar is ambiguous is undecidable, so there are three answers: proved, ambiguous, and not decided.
//!
//! Think of each tree as the run of a shift-reduce parser. Two trees of one text are runs that agree up to some point,
//! and then act differently. That point is a conflict of the grammar's LR(1) automaton, so a grammar with none is
//! proved at once. For each conflict, `race` asks whether the two runs could ever come together again. If they could,
//! `example` makes a sentence, and the real parser says whether that is ambiguous.
//!
//! So "proved" rests on an analysis that misses nothing, and "ambiguous" on two real trees. A meeting that no sentence
//! bears out is a *doubt*, and leaves the grammar not decided.

mod alphabet;
mod automaton;
mod conflicts;
mod example;
mod fallbacks;
mod race;

use crate::budget::{Budget, Spent};
use crate::lexer::Suspect;
use crate::trial::{Ambiguity, Trial};
use crate::words::Word;
use alphabet::Alphabet;
use automaton::{LrAutomaton, LrState};
use conflicts::{Conflict, LrAction};
use example::{Example, Examples, LONGEST};
use race::{Meeting, Race, RaceOutcome};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use tailwood_runtime::Parser;
use tailwood_runtime::internal::tables::{AlternativeId, Shortest, Symbol, Tables, TerminalId};
use tailwood_runtime::internal::{BitSet, for_each_entry, tables_of};

/// How many meetings of one conflict, and how many conflicts of two alternatives, are tried for an example.
const MOST_MEETINGS: usize = 6;
const MOST_CONFLICTS: usize = 4;
/// How many pairs a race may make after its first meeting.
const MORE_PAIRS: usize = 1000;
/// How many pairs a race may make at first, and how many times more each time that it starts again.
const FIRST_PAIRS: usize = 200;
const GROWTH: usize = 8;

/// What stands between a grammar and its proof. With nothing in it, the grammar is proved.
#[derive(Debug, Default)]
pub struct Obstacles {
    /// One for each two alternatives that conflict.
    pub doubts: Vec<Doubt>,
    /// Whether the steps ran out, so that there may be more.
    pub is_cut_short: bool,
}

/// A conflict that later input may not settle.
#[derive(Debug)]
pub struct Doubt {
    /// `None` is the end of the input.
    pub alternatives: [Option<AlternativeId>; 2],
    /// What is in doubt.
    pub choice: Choice,
    /// A sentence up to the conflict, if there is a short one.
    pub prefix: Option<String>,
    /// The terminals of a token before which the conflict arises.
    pub next: Vec<TerminalId>,
    /// A sentence with two trees, if one was found.
    pub ambiguity: Option<Ambiguity>,
    /// The index of the entry that derives that sentence.
    pub entry: usize,
}

/// What the parser cannot decide at a conflict.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choice {
    /// Whether the first alternative ends, or the second goes on.
    EndOrGoOn,
    /// Which of the two ends.
    WhichEnds,
    /// Which terminal the token is.
    WhichTerminal,
}

/// Looks for what keeps any entry of the parser's grammar from a proof, in at most about `steps` steps.
/// `#![ordered]` plays no part.
pub fn obstacles<R>(parser: &Parser<'_, R>, steps: u64) -> Obstacles {
    let mut obstacles = Obstacles::default();
    let budget = Budget::new(steps);
    obstacles.is_cut_short = find(parser, &budget, &mut obstacles.doubts).is_err();
    obstacles
}

/// Each set of terminals that can come at one place, as far as the items of one state have them.
pub(crate) fn shifted_together(tables: &Tables, budget: &Budget) -> Result<Vec<BitSet<TerminalId>>, Spent> {
    let automaton = LrAutomaton::new(tables, &Alphabet::new(tables, budget)?, budget)?;
    let terminal = |&(symbol, _): &(Symbol, _)| {
        if let Symbol::Terminal(id) = symbol {
            Some(tables.plain(id))
        } else {
            None
        }
    };
    Ok(automaton
        .states
        .iter()
        .map(|state| BitSet::of(tables.terminals.len(), state.moves.iter().filter_map(terminal)))
        .collect())
}

/// Those of the `suspects` whose terminal can come at a place where their pair of terminals can come too.
pub(crate) fn rivals_of_pairs(
    tables: &Tables,
    mut suspects: Vec<Suspect>,
    budget: &Budget,
) -> Result<Vec<Suspect>, Spent> {
    let alphabet = Alphabet::new(tables, budget)?;
    let automaton = LrAutomaton::new(tables, &alphabet, budget)?;
    budget.spend(suspects.len() * automaton.states.len())?;
    let can_come = |state: &LrState, terminal| {
        let classes = alphabet.first(Symbol::Terminal(terminal));
        state.shifts.intersects(classes) || state.reductions.iter().any(|one| one.lookahead.intersects(classes))
    };
    suspects.retain(|&Suspect { long, pair: [first, second] }| {
        automaton.states.iter().any(|state| {
            let after_first = state.moves.iter().find(|&&(symbol, _)| symbol == Symbol::Terminal(first));
            after_first.is_some_and(|&(_, next)| can_come(state, long) && can_come(&automaton.states[next], second))
        })
    });
    Ok(suspects)
}

fn find<R>(parser: &Parser<'_, R>, budget: &Budget, doubts: &mut Vec<Doubt>) -> Result<(), Spent> {
    let tables = tables_of(parser);
    let alphabet = Alphabet::new(tables, budget)?;
    let automaton = LrAutomaton::new(tables, &alphabet, budget)?;
    let shortest = Shortest::new(tables, |_| true);
    let mut prover = Prover {
        tables,
        alphabet: &alphabet,
        shortest: &shortest,
        budget,
        race: Race::new(tables, &automaton, &alphabet, &shortest, budget),
        examples: Examples::new(tables, &automaton, &alphabet, &shortest),
        trials: for_each_entry(&parser.clone().ordered(false))
            .into_iter()
            .map(|parser| (parser, None))
            .collect(),
    };
    let mut conflicts = Vec::new();
    let mut groups = FxHashMap::<_, Group>::default();
    let mut queue = BinaryHeap::new();
    let alternatives =
        |conflict: &Conflict| conflict.productions.map(|id| id.map(|id| tables.productions[id].alternative));
    for state in automaton.states.ids() {
        for conflict in conflicts::in_state(&automaton, &alphabet, state, budget)? {
            let group = groups.entry(alternatives(&conflict)).or_default();
            group.conflicts += 1;
            queue.push(Reverse((group.conflicts * FIRST_PAIRS, conflicts.len(), FIRST_PAIRS)));
            conflicts.push(conflict);
        }
    }
    // Short races, and the first of each group, come first. So a few hard conflicts do not take the steps of all.
    while let Some(Reverse((rank, index, most))) = queue.pop() {
        let conflict = &mut conflicts[index];
        let group = groups.entry(alternatives(conflict)).or_default();
        if group.tried == MOST_CONFLICTS || group.doubt.is_some_and(|at| doubts[at].ambiguity.is_some()) {
            continue;
        } else if most == FIRST_PAIRS {
            conflict.mask = conflicts::in_one_stack(tables, &automaton, &alphabet, conflict, budget)?;
        }
        prover.race.start(conflict)?;
        match prover.race.run(most)? {
            RaceOutcome::Settled => {}
            RaceOutcome::Unfinished => queue.push(Reverse((rank.saturating_mul(GROWTH), index, most * GROWTH))),
            RaceOutcome::Met(meeting) => {
                let doubt = prover.doubt(conflict, alternatives(conflict), meeting);
                group.tried += 1;
                let at = *group.doubt.get_or_insert(doubts.len());
                match doubts.get_mut(at) {
                    Some(earlier) if doubt.ambiguity.is_some() => *earlier = doubt,
                    Some(_) => {}
                    None => doubts.push(doubt),
                }
            }
        }
    }
    Ok(())
}

/// The conflicts of two alternatives.
#[derive(Default)]
struct Group {
    conflicts: usize,
    /// How many of them have led to a meeting, and the index of their doubt.
    tried: usize,
    doubt: Option<usize>,
}

struct Prover<'a, 'g> {
    tables: &'a Tables,
    alphabet: &'a Alphabet<'a>,
    shortest: &'a Shortest,
    budget: &'a Budget,
    race: Race<'a>,
    examples: Examples<'a>,
    /// For each entry, made on first use.
    trials: Vec<(Parser<'g>, Option<Trial<'g>>)>,
}

impl<'g> Prover<'_, 'g> {
    fn doubt(&mut self, conflict: &Conflict, alternatives: [Option<AlternativeId>; 2], first: Meeting) -> Doubt {
        let class = conflict.mask.iter().next().expect("a race needs a token to start");
        let choice = match conflict.actions {
            [LrAction::Shift, _] => Choice::WhichTerminal,
            [_, LrAction::Shift] => Choice::EndOrGoOn,
            _ => Choice::WhichEnds,
        };
        let mut doubt = Doubt {
            alternatives,
            choice,
            prefix: None,
            next: self.alphabet.classes[class].clone(),
            ambiguity: None,
            entry: 0,
        };
        // The doubt stands even if the steps run out before it has an example.
        _ = self.illustrate(&mut doubt, conflict, first);
        doubt
    }

    fn illustrate(&mut self, doubt: &mut Doubt, conflict: &Conflict, mut meeting: Meeting) -> Result<(), Spent> {
        let most = self.race.reached.len() + MORE_PAIRS;
        doubt.prefix = self
            .examples
            .path_to(conflict.state)
            .map(|path| self.trial(path.entry).spell(&path.words).text);
        for _ in 0..MOST_MEETINGS {
            if let Some(example) = self.examples.of(&mut self.race, conflict.state, &meeting, self.budget)? {
                doubt.ambiguity = self.try_endings(&example)?;
                doubt.entry = example.entry;
            }
            if doubt.ambiguity.is_some() {
                break;
            }
            let RaceOutcome::Met(next) = self.race.run(most)? else { break };
            meeting = next;
        }
        Ok(())
    }

    fn trial(&mut self, entry: usize) -> &mut Trial<'g> {
        let (parser, trial) = &mut self.trials[entry];
        trial.get_or_insert_with(|| Trial::new(parser))
    }

    /// Ends the example in the shortest way, at once or after a token that the meeting allows.
    fn try_endings(&mut self, example: &Example) -> Result<Option<Ambiguity>, Spent> {
        let tables = self.tables;
        let shortest = self.shortest;
        let budget = self.budget;
        let trial = self.trial(example.entry);
        for next in [None].into_iter().chain(example.next.iter().copied().map(Some)) {
            let mut words = example.words.iter().copied().chain(next).collect::<Vec<Word>>();
            let work = trial.explorer.work();
            let mut found = None;
            if trial.push(&mut words)
                && let Some(ending) = trial.explorer.ending(shortest, LONGEST)
            {
                let mut ending: Vec<Word> = ending.into_iter().map(|terminal| Word::of(tables, terminal)).collect();
                if trial.push(&mut ending) {
                    words.extend(ending);
                    found = trial.examine(&words);
                }
            }
            trial.explorer.truncate(0);
            if found.is_some() {
                return Ok(found);
            }
            budget.spend(usize::try_from(trial.explorer.work().saturating_sub(work)).unwrap_or(usize::MAX))?;
        }
        Ok(None)
    }
}
