//! Where a parse may have used a fallback.
//!
//! The lexer allows the fallbacks at a place only if no reading can take the next token without them. So of two trees
//! of one text, either both have a fallback at that place or neither has. That is what makes `a ⏎ (b)` one call in
//! JavaScript, and never two statements. `race` follows it, and needs to know what the parts that it does not look into
//! may hold.

use super::automaton::{LrAutomaton, LrStateId};
use tailwood_runtime::internal::tables::{ProductionId, RuleId, Symbol, Tables, Test};
use tailwood_runtime::internal::{BitSet, IdVec};

pub(super) struct Fallbacks<'a> {
    tables: &'a Tables,
    /// The rules that may have a fallback before their first token, and after their last.
    at_start: BitSet<RuleId>,
    at_end: BitSet<RuleId>,
    /// The states whose stacks may have one since the last token.
    since_last_token: BitSet<LrStateId>,
}

impl<'a> Fallbacks<'a> {
    pub fn new(tables: &'a Tables, automaton: &LrAutomaton) -> Self {
        let mut fallbacks = Self {
            tables,
            at_start: BitSet::default(),
            at_end: BitSet::default(),
            since_last_token: BitSet::default(),
        };
        if tables.conditions.has_fallbacks {
            fallbacks.at_start = fallbacks.at_edge(|_| {});
            fallbacks.at_end = fallbacks.at_edge(<[Symbol]>::reverse);
            fallbacks.since_last_token = fallbacks.states(automaton);
        }
        fallbacks
    }

    pub fn is_fallback(&self, production: ProductionId) -> bool {
        self.tables.conditions.all[self.tables.productions[production].condition].contains(&Test::FallsBack)
    }

    pub fn may_start(&self, symbol: Symbol) -> bool {
        symbol.as_rule().is_some_and(|rule| self.at_start.has(rule))
    }

    pub fn may_end(&self, symbol: Symbol) -> bool {
        symbol.as_rule().is_some_and(|rule| self.at_end.has(rule))
    }

    pub fn may_precede(&self, state: LrStateId) -> bool {
        self.since_last_token.has(state)
    }

    fn is_nullable(&self, symbol: Symbol) -> bool {
        symbol.as_rule().is_some_and(|rule| self.tables.rules[rule].nullable)
    }

    /// The rules that may have one at the edge which `turn` brings to the front of a right side.
    fn at_edge(&self, turn: fn(&mut [Symbol])) -> BitSet<RuleId> {
        let tables = self.tables;
        let mut users: IdVec<RuleId, Vec<RuleId>> = IdVec::filled(Vec::new(), tables.rules.len());
        let mut rest = Vec::new();
        for (id, production) in tables.productions.enumerate() {
            rest.extend(self.is_fallback(id).then_some(production.rule));
            let mut symbols: Vec<Symbol> = tables.symbols(production.item).collect();
            turn(&mut symbols);
            let reach = 1 + symbols.iter().take_while(|&&symbol| self.is_nullable(symbol)).count();
            for corner in symbols.into_iter().take(reach).filter_map(Symbol::as_rule) {
                users[corner].push(production.rule);
            }
        }
        let mut found = BitSet::new(tables.rules.len());
        while let Some(rule) = rest.pop() {
            if found.insert(rule) {
                rest.extend(&users[rule]);
            }
        }
        found
    }

    fn states(&self, automaton: &LrAutomaton) -> BitSet<LrStateId> {
        let states = &automaton.states;
        let ends_in_one = |&state: &LrStateId| states[state].symbol.is_some_and(|symbol| self.may_end(symbol));
        let mut rest: Vec<LrStateId> = states.ids().filter(ends_in_one).collect();
        let mut found = BitSet::new(states.len());
        while let Some(state) = rest.pop() {
            if found.insert(state) {
                let over_empty = states[state].moves.iter().filter(|&&(symbol, _)| self.is_nullable(symbol));
                rest.extend(over_empty.map(|&(_, next)| next));
            }
        }
        found
    }
}
