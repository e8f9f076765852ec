//! The shortest sentence of each rule. Recovery makes up tokens from it, and the analyses make examples.
//!
//! This is Knuth's generalisation of Dijkstra's algorithm ("A Generalization of Dijkstra's Algorithm", 1977). A
//! production enters the queue when the lengths of all its rules are known. For `E = E "+" E | "(" E ")" | "n";` only
//! the last is ready at first. It leaves the queue with length 1, and settles `E`. The other two then enter with length
//! 3, and come too late.
//!
//! No production is shorter than a rule in it, so the first to leave the queue for a rule is its shortest.

use super::{ItemId, ProductionId, RuleId, Symbol, Tables, TerminalId};
use crate::support::ids::IdVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// For each rule, how few tokens it can derive, and by which production.
#[derive(Debug)]
pub struct Shortest {
    rules: IdVec<RuleId, Option<(Measure, ProductionId)>>,
    terminals: IdVec<TerminalId, Option<Measure>>,
}

/// The size of a sentence: its length, and then its terminals read as the digits of a number.
///
/// So of equally long sentences the least is the first in alphabetical order. The digits of a long sentence wrap round,
/// but they still depend on nothing but its terminals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Measure {
    pub tokens: u32,
    digits: u64,
    /// The base to the power of `tokens`.
    scale: u64,
}

impl Measure {
    pub const EMPTY: Self = Self { tokens: 0, digits: 0, scale: 1 };

    /// That of this sentence followed by `next`.
    pub fn then(self, next: Self) -> Self {
        Self {
            tokens: self.tokens.saturating_add(next.tokens),
            digits: self.digits.wrapping_mul(next.scale).wrapping_add(next.digits),
            scale: self.scale.wrapping_mul(next.scale),
        }
    }
}

impl Shortest {
    /// Considers only the sentences that are made of `usable` terminals. Of equally short ones, earlier productions
    /// win.
    pub fn new(tables: &Tables, usable: impl Fn(TerminalId) -> bool) -> Self {
        Self::alphabetical(tables, |terminal| usable(terminal).then_some(0))
    }

    /// Of equally short sentences, takes the first in the alphabet that `place` gives. Terminals with none are left
    /// out.
    pub fn alphabetical(tables: &Tables, place: impl Fn(TerminalId) -> Option<u32>) -> Self {
        // An odd base never makes an early digit vanish.
        let base = tables.terminals.len() as u64 | 1;
        let measure = |terminal| match terminal {
            TerminalId::END => place(terminal).map(|_| Measure::EMPTY),
            _ => place(terminal).map(|place| Measure { tokens: 1, digits: u64::from(place), scale: base }),
        };
        let mut found = Self {
            rules: IdVec::filled(None, tables.rules.len()),
            terminals: tables.terminals.ids().map(measure).collect(),
        };
        let mut users: IdVec<RuleId, Vec<ProductionId>> = IdVec::filled(Vec::new(), tables.rules.len());
        let mut unknown: IdVec<ProductionId, u32> = IdVec::filled(0, tables.productions.len());
        let mut queue = BinaryHeap::new();
        for (id, production) in tables.productions.enumerate().filter(|(_, one)| !one.is_mistake) {
            for symbol in tables.symbols(production.item) {
                if let Symbol::Rule(rule) = symbol {
                    users[rule].push(id);
                    unknown[id] += 1;
                }
            }
            queue.extend(found.measure(tables, production.item).map(|len| Reverse((len, id))));
        }
        while let Some(Reverse((len, production))) = queue.pop() {
            let rule = tables.productions[production].rule;
            if found.rules[rule].is_some() {
                continue;
            }
            found.rules[rule] = Some((len, production));
            for &user in &users[rule] {
                unknown[user] -= 1;
                if unknown[user] == 0 {
                    queue.extend(
                        found
                            .measure(tables, tables.productions[user].item)
                            .map(|len| Reverse((len, user))),
                    );
                }
            }
        }
        found
    }

    pub fn of_symbol(&self, symbol: Symbol) -> Option<u32> {
        self.measure_symbol(symbol).map(|measure| measure.tokens)
    }

    pub fn of_item(&self, tables: &Tables, item: ItemId) -> Option<u32> {
        self.measure(tables, item).map(|measure| measure.tokens)
    }

    fn measure_symbol(&self, symbol: Symbol) -> Option<Measure> {
        match symbol {
            Symbol::Terminal(terminal) => self.terminals[terminal],
            Symbol::Rule(rule) => self.rules[rule].map(|(measure, _)| measure),
        }
    }

    pub fn measure(&self, tables: &Tables, item: ItemId) -> Option<Measure> {
        tables
            .symbols(item)
            .try_fold(Measure::EMPTY, |so_far, symbol| Some(so_far.then(self.measure_symbol(symbol)?)))
    }

    /// Appends the shortest sentence of `symbol`.
    pub fn expand(&self, tables: &Tables, symbol: Symbol, out: &mut Vec<TerminalId>) {
        let mut rest = Vec::new();
        let mut next = Some(symbol);
        while let Some(symbol) = next {
            match symbol {
                Symbol::Terminal(TerminalId::END) => {}
                Symbol::Terminal(terminal) => out.push(terminal),
                Symbol::Rule(rule) => {
                    if let Some((Measure { tokens: 1.., .. }, production)) = self.rules[rule] {
                        rest.push(tables.productions[production].item);
                    }
                }
            }
            next = rest.pop().map(|item| {
                let item = &tables.items[item];
                if item.tail != ItemId::EMPTY {
                    rest.push(item.tail);
                }
                item.head
            });
        }
    }
}
