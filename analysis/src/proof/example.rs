//! From a meeting to the start of a sentence that may show it. Only the real parser can tell whether it does.

use super::alphabet::{Alphabet, Mask};
use super::automaton::{LrAutomaton, LrStateId};
use super::race::{Meeting, Race, RaceMove};
use crate::budget::{Budget, Spent};
use crate::words::Word;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use tailwood_runtime::internal::tables::{ItemId, LookaheadId, RuleId, Shortest, Symbol, Tables, TerminalId};
use tailwood_runtime::internal::{Id, IdVec};

/// Longer sentences are of no use as an example.
pub(super) const LONGEST: u32 = 300;

pub(super) struct Example {
    /// The index of its entry.
    pub entry: usize,
    /// The tokens up to the meeting.
    pub words: Vec<Word>,
    /// Some of the tokens that may come next.
    pub next: Vec<Word>,
}

pub(super) struct Examples<'a> {
    tables: &'a Tables,
    automaton: &'a LrAutomaton,
    alphabet: &'a Alphabet<'a>,
    shortest: &'a Shortest,
    /// For each state, the one before it on the shortest path from the start of an entry.
    predecessors: IdVec<LrStateId, Option<LrStateId>>,
}

impl<'a> Examples<'a> {
    pub fn new(
        tables: &'a Tables,
        automaton: &'a LrAutomaton,
        alphabet: &'a Alphabet<'a>,
        shortest: &'a Shortest,
    ) -> Self {
        let mut found = IdVec::filled(None, automaton.states.len());
        let mut queue: BinaryHeap<_> = (0..tables.entries.len())
            .map(|entry| Reverse((0_u32, LrStateId::new(entry), None)))
            .collect();
        while let Some(Reverse((len, state, before))) = queue.pop() {
            if found[state].is_none() {
                found[state] = Some(before);
                let moves = automaton.states[state].moves.iter().filter(|&&(_, next)| found[next].is_none());
                let longer = |symbol| len.saturating_add(shortest.of_symbol(symbol).unwrap_or(LONGEST));
                queue.extend(moves.map(|&(symbol, next)| Reverse((longer(symbol), next, Some(state)))));
            }
        }
        Self {
            tables,
            automaton,
            alphabet,
            shortest,
            predecessors: found.iter().map(|before| before.flatten()).collect(),
        }
    }

    /// `None` if it would be too long.
    pub fn of(
        &self,
        race: &mut Race<'_>,
        conflict: LrStateId,
        meeting: &Meeting,
        budget: &Budget,
    ) -> Result<Option<Example>, Spent> {
        let mut steps: Vec<_> =
            std::iter::successors(race.reached[meeting.current].from, |&(from, _)| race.reached[from].from).collect();
        steps.reverse();
        let last_pops = (0..2).map(|side| RaceMove::Pop {
            side,
            states: meeting.pops[side],
            base: meeting.base,
        });
        let mut depths = [0, 0];
        let mut bases = BTreeMap::new();
        for step in steps.iter().map(|&(_, step)| step).chain(last_pops) {
            if let RaceMove::Pop { side, states, base } = step {
                depths[side] += states;
                bases.insert(depths[side], base);
            }
        }
        let stack = self.stack(race, conflict, &bases)?;
        let Some(mut words) = self.words_of(&stack) else { return Ok(None) };
        for &(from, step) in &steps {
            let RaceMove::Shift(symbols) = step else { continue };
            if words.len() > LONGEST as usize {
                return Ok(None);
            }
            let mask = &race.reached[from].mask;
            match symbols {
                [Symbol::Terminal(first), Symbol::Terminal(second)] => words.extend(self.tie(&[first, second])),
                [symbol, _] => words.extend(
                    self.starting(symbol, mask, budget)?
                        .into_iter()
                        .map(|terminal| Word::of(self.tables, terminal)),
                ),
            }
        }
        let next = race.reached[meeting.current]
            .mask
            .iter()
            .filter(|&class| self.alphabet.classes[class] != [TerminalId::END]);
        let next = next
            .filter_map(|class| self.tie(&self.alphabet.classes[class]))
            .take(4)
            .collect();
        Ok(Some(Example { entry: stack[stack.len() - 1].index(), words, next }))
    }

    /// The fewest tokens from the start of an entry to `state`. `None` if they are too many.
    pub fn path_to(&self, state: LrStateId) -> Option<Example> {
        let stack: Vec<LrStateId> = std::iter::successors(Some(state), |&state| self.predecessors[state]).collect();
        Some(Example {
            entry: stack[stack.len() - 1].index(),
            words: self.words_of(&stack)?,
            next: Vec::new(),
        })
    }

    fn words_of(&self, stack: &[LrStateId]) -> Option<Vec<Word>> {
        let symbols = || stack.iter().rev().filter_map(|&state| self.automaton.states[state].symbol);
        let len = symbols().try_fold(0, |sum, symbol| self.shortest.of_symbol(symbol)?.checked_add(sum))?;
        (len <= LONGEST).then(|| {
            self.expanded(symbols())
                .into_iter()
                .map(|terminal| Word::of(self.tables, terminal))
                .collect()
        })
    }

    /// The states from `top` down to the start of an entry, with as many of `bases` at their depths as one stack can
    /// have.
    fn stack(
        &self,
        race: &mut Race<'_>,
        top: LrStateId,
        bases: &BTreeMap<u32, LrStateId>,
    ) -> Result<Vec<LrStateId>, Spent> {
        let mut stack = vec![top];
        for (&depth, &base) in bases.range(..LONGEST) {
            while let Some(above) = (depth as usize).checked_sub(stack.len()) {
                let reachable = race.at_distance(base, above as i32)?;
                let mut before = self.automaton.states[stack[stack.len() - 1]].before.iter();
                let Some(&state) = before.find(|state| reachable.binary_search(state).is_ok()) else {
                    break;
                };
                stack.push(state);
            }
        }
        stack.extend(std::iter::successors(self.predecessors[stack[stack.len() - 1]], |&state| {
            self.predecessors[state]
        }));
        Ok(stack)
    }

    fn expanded(&self, symbols: impl Iterator<Item = Symbol>) -> Vec<TerminalId> {
        let mut terminals = Vec::new();
        for symbol in symbols {
            self.shortest.expand(self.tables, symbol, &mut terminals);
        }
        terminals
    }

    /// A token that is all of `terminals`, if the lexer's automaton has one.
    pub fn tie(&self, terminals: &[TerminalId]) -> Option<Word> {
        let tables = self.tables;
        let touches = terminals.iter().any(|&terminal| self.tables.is_tight(terminal));
        let plain = || terminals.iter().map(|&terminal| tables.plain(terminal));
        let first = tables.plain(terminals[0]);
        if plain().all(|terminal| terminal == first) {
            return Some(Word::new(first.alone(), touches));
        }
        let tie = tables
            .ties
            .iter()
            .position(|tie| plain().all(|terminal| tie.contains(&terminal)))?;
        Some(Word::new(LookaheadId::new(tables.any_lookahead().index() + 1 + tie), touches))
    }

    /// The shortest sentence of `symbol` whose first token is in `mask`, by Dijkstra's algorithm over left corners.
    fn starting(&self, symbol: Symbol, mask: &Mask, budget: &Budget) -> Result<Vec<TerminalId>, Spent> {
        // For each rule that was reached, what comes after it, and the rule that it is a corner of.
        let mut corners = BTreeMap::<RuleId, (ItemId, Option<RuleId>)>::new();
        let mut queue = BinaryHeap::from([Reverse((0, symbol, ItemId::EMPTY, None))]);
        while let Some(Reverse((len, corner, rest, outer))) = queue.pop() {
            budget.spend(1)?;
            let Symbol::Rule(rule) = corner else {
                let rests = std::iter::successors(Some((rest, outer)), |&(_, outer)| Some(corners[&outer?]));
                return Ok(self.expanded(
                    [corner]
                        .into_iter()
                        .chain(rests.flat_map(|(rest, _)| self.tables.symbols(rest))),
                ));
            };
            if corners.contains_key(&rule) {
                continue;
            }
            corners.insert(rule, (rest, outer));
            for production in self.tables.valid_productions(rule) {
                let mut item = self.tables.productions[production].item;
                while item != ItemId::EMPTY {
                    let head = self.tables.items[item].head;
                    let tail = self.tables.items[item].tail;
                    let longer = self.shortest.of_item(self.tables, tail).map(|more| more.saturating_add(len));
                    let longer = longer.filter(|&len| len < LONGEST && self.alphabet.first(head).intersects(mask));
                    queue.extend(longer.map(|len| Reverse((len, head, tail, Some(rule)))));
                    item = if self.alphabet.empty(head).intersects(mask) {
                        tail
                    } else {
                        ItemId::EMPTY
                    };
                }
            }
        }
        Ok(Vec::new())
    }
}
