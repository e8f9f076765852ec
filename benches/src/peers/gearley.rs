//! gearley, on the same productions as Tailwood, with its lookahead hint and its forest.

use gearley::forest::Bocage;
use gearley::grammar::InternalGrammar;
use gearley::recognizer::Recognizer;
use tailwood::__private::tables::Symbol;
use tailwood::__private::{entry_of, tables_of, terminal_id};
use tailwood::{Grammar, Terminal};

pub struct Gearley(InternalGrammar);

impl Gearley {
    pub fn new(grammar: &Grammar) -> Self {
        let tables = tables_of(&grammar.parser());
        let entry = entry_of(&grammar.parser());
        let mut theirs = cfg::earley::Grammar::new();
        let terminals: Vec<cfg::Symbol> = tables.terminals.iter().map(|_| theirs.sym()).collect();
        let rules: Vec<cfg::Symbol> = tables.rules.iter().map(|_| theirs.sym()).collect();
        for production in tables.productions.iter() {
            let symbols = tables.symbols(production.item).map(|symbol| match symbol {
                Symbol::Terminal(terminal) => terminals[terminal.0 as usize],
                Symbol::Rule(rule) => rules[rule.0 as usize],
            });
            theirs.rule(rules[production.rule.0 as usize]).rhs(symbols.collect::<Vec<_>>());
        }
        theirs.set_start(rules[entry.rule.0 as usize]);
        Self(InternalGrammar::from_grammar(&theirs))
    }

    /// Builds the forest, and returns whether there is a parse in it.
    pub fn parse(&self, tokens: &[Terminal]) -> bool {
        let symbol = |&terminal: &Terminal| cfg::Symbol::from(terminal_id(terminal).0);
        let mut recognizer = Recognizer::new(&self.0, Bocage::new(&self.0));
        for (at, token) in tokens.iter().enumerate() {
            recognizer.begin_earleme();
            recognizer.lookahead_hint(tokens.get(at + 1).map(symbol));
            recognizer.scan(symbol(token), at as u32);
            if !recognizer.end_earleme() {
                return false;
            }
        }
        std::hint::black_box(&recognizer.forest);
        recognizer.is_finished()
    }
}
