//! Making up text that an automaton matches.
//!
//! A search backwards from the accepting states gives each state its distance from a match. A walk then takes only
//! characters after which that distance still fits into what it may write. For `r"0x[0-9a-f]+"` the start is 3 away, so
//! the shortest text is `0xa`, and a random one has a few more digits. Readable characters are preferred at each step.

use crate::random::Random;
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::{Accept, Dfa, DfaState, EffectId, Outcome, Tables, TerminalId};

/// How many characters a random token may have beyond the fewest that it needs.
const LONGEST_DETOUR: usize = 5;
const FAR: u32 = u32::MAX;

/// Walks the lexer's automaton towards a match.
pub(super) struct Walker<'g> {
    dfa: &'g Dfa,
    /// For each column, its most readable characters.
    alphabets: Vec<(u16, Vec<char>)>,
    /// By state number.
    predecessors: Vec<Vec<usize>>,
    distances: FxHashMap<Goal, Vec<u32>>,
}

/// What the text is to be.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    /// All of these at once, or a skip if there are none.
    Terminals(Vec<TerminalId>),
    /// A match of an ANTLR lexer that has this effect.
    Effect(EffectId),
}

/// Lower is more readable.
fn readability(character: char) -> u8 {
    match character {
        _ if character.is_ascii_graphic() => 0,
        ' ' => 1,
        _ if character.is_alphanumeric() => 2,
        '\n' | '\r' => 4,
        _ => 3,
    }
}

impl<'g> Walker<'g> {
    pub fn new(dfa: &'g Dfa) -> Self {
        let columns = dfa.columns();
        let mut alphabets: Vec<(u16, Vec<char>)> = columns.clone().map(|column| (column, Vec::new())).collect();
        for (at, &(first, column)) in dfa.runs.iter().enumerate() {
            let end = dfa.runs.get(at + 1).map_or(char::MAX as u32 + 1, |next| next.0);
            alphabets[usize::from(column - columns.start)]
                .1
                .extend((first..end).filter_map(char::from_u32).take(128));
        }
        for (_, alphabet) in &mut alphabets {
            let best = alphabet.iter().copied().map(readability).min();
            alphabet.retain(|&character| Some(readability(character)) == best);
            alphabet.sort_by_key(|character| (!character.is_lowercase(), !character.is_alphanumeric()));
        }
        alphabets.retain(|(_, alphabet)| !alphabet.is_empty());
        let mut predecessors = vec![Vec::new(); dfa.accepts.len()];
        for number in 1..dfa.accepts.len() {
            let state = DfaState(number as u32 * dfa.width);
            for (column, _) in alphabets.iter().filter(|_| dfa.branch(state).is_none()) {
                for next in dfa.outcomes(dfa.on_column(state, *column)) {
                    predecessors[dfa.number(next)].push(number);
                }
            }
        }
        Self {
            dfa,
            alphabets,
            predecessors,
            distances: FxHashMap::default(),
        }
    }

    /// For each state, whether `goal` has matched there.
    fn goal_states(&self, tables: &Tables, goal: &Goal) -> Vec<bool> {
        let dfa = self.dfa;
        let terminals = match goal {
            Goal::Terminals(terminals) => &terminals[..],
            Goal::Effect(effect) => {
                let states = [DfaState::DEAD].into_iter().chain(dfa.states());
                return states.map(|state| dfa.outcome(state) == Outcome(effect.0)).collect();
            }
        };
        let has_all = |tie: Option<_>| {
            tie.is_some_and(|tie| terminals.iter().all(|&wanted| tables.members(tie).any(|found| found == wanted)))
        };
        let wins = |accept: &Accept| match terminals {
            [] => accept.skip.is_some() && accept.literal.or(accept.patterns).is_none(),
            _ => has_all(accept.literal.or(accept.patterns)),
        };
        // A pattern that only ever matches literals still comes through where they are not expected.
        let matches = |accept: &Accept| {
            if terminals.is_empty() {
                accept.skip.is_some()
            } else {
                has_all(accept.patterns)
            }
        };
        let is_goal: &dyn Fn(&Accept) -> bool = if self.dfa.accepts.iter().any(wins) {
            &wins
        } else {
            &matches
        };
        dfa.accepts.iter().map(is_goal).collect()
    }

    /// For each state, the fewest characters to `goal`.
    fn measure(&self, tables: &Tables, goal: &Goal) -> Vec<u32> {
        let goals = self.goal_states(tables, goal).into_iter();
        let mut distances: Vec<u32> = goals.map(|is_goal| if is_goal { 0 } else { FAR }).collect();
        let mut reached: std::collections::VecDeque<usize> =
            (0..distances.len()).filter(|&state| distances[state] == 0).collect();
        while let Some(state) = reached.pop_front() {
            for &before in &self.predecessors[state] {
                if distances[before] == FAR {
                    distances[before] = distances[state] + 1;
                    reached.push_back(before);
                }
            }
        }
        distances
    }

    /// Text that leads to `goal` from the first of `starts` from which any does: the shortest, unless there is a source
    /// of randomness.
    pub fn walk(
        &mut self,
        tables: &Tables,
        goal: &Goal,
        starts: &[DfaState],
        mut random: Option<&mut Random>,
    ) -> Option<String> {
        if !self.distances.contains_key(goal) {
            self.distances.insert(goal.clone(), self.measure(tables, goal));
        }
        let dfa = self.dfa;
        let distances = &self.distances[goal];
        let nearest = |state| {
            dfa.outcomes(state)
                .into_iter()
                .min_by_key(|&state| distances[dfa.number(state)])
                .unwrap_or(DfaState::DEAD)
        };
        let distance = |state| distances[dfa.number(nearest(state))];
        let first = starts.iter().copied().find(|&start| distance(start) != FAR)?;
        let mut state = nearest(first);
        let mut text = String::new();
        let mut below = |bound: usize| random.as_mut().map_or(0, |random| random.below(bound));
        let mut allowance = distance(state) + below(LONGEST_DETOUR + 1) as u32;
        loop {
            let mut steps: Vec<_> = self
                .alphabets
                .iter()
                .filter(|(column, _)| distance(dfa.on_column(state, *column)) < allowance)
                .collect();
            let best = steps.iter().map(|(_, alphabet)| readability(alphabet[0])).min();
            if best.is_none_or(|best| distance(state) == 0 && best > 1) {
                return Some(text);
            }
            steps.retain(|(_, alphabet)| Some(readability(alphabet[0])) == best);
            steps.sort_by_key(|(_, alphabet)| !alphabet[0].is_lowercase());
            let (column, alphabet) = steps[below(steps.len())];
            text.push(alphabet[below(alphabet.len())]);
            state = nearest(dfa.on_column(state, *column));
            allowance -= 1;
        }
    }
}
