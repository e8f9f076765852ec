//! The shortest sentence of each rule, by Knuth's generalisation of Dijkstra's algorithm.

use super::{ItemId, ProductionId, RuleId, Symbol, Tables, TerminalId};
use crate::ids::IdVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// For each rule, how few tokens it can derive, and by which production.
#[derive(Debug)]
pub struct Shortest {
    rules: IdVec<RuleId, Option<(u32, ProductionId)>>,
    lengths: IdVec<TerminalId, Option<u32>>,
}

impl Shortest {
    /// Considers only the sentences that are made of `usable` terminals.
    pub fn new(tables: &Tables, usable: impl Fn(TerminalId) -> bool) -> Self {
        Self::weighted(tables, |terminal| usable(terminal).then_some(1))
    }

    /// Counts each terminal as `length` tokens, and leaves out those that have none.
    pub fn weighted(tables: &Tables, length: impl Fn(TerminalId) -> Option<u32>) -> Self {
        let mut found = Self {
            rules: IdVec::filled(None, tables.rules.len()),
            lengths: tables.terminals.ids().map(length).collect(),
        };
        let mut users: IdVec<RuleId, Vec<ProductionId>> = IdVec::filled(Vec::new(), tables.rules.len());
        let mut unknown: IdVec<ProductionId, u32> = IdVec::filled(0, tables.productions.len());
        let mut queue = BinaryHeap::new();
        for (id, production) in tables.productions.enumerate() {
            for symbol in tables.symbols(production.item) {
                if let Symbol::Rule(rule) = symbol {
                    users[rule].push(id);
                    unknown[id] += 1;
                }
            }
            queue.extend(found.of_item(tables, production.item).map(|len| Reverse((len, id))));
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
                    queue.extend(found.of_item(tables, tables.productions[user].item).map(|len| Reverse((len, user))));
                }
            }
        }
        found
    }

    pub fn of_symbol(&self, symbol: Symbol) -> Option<u32> {
        match symbol {
            Symbol::Terminal(TerminalId::END) => self.lengths[TerminalId::END].and(Some(0)),
            Symbol::Terminal(terminal) => self.lengths[terminal],
            Symbol::Rule(rule) => self.rules[rule].map(|(len, _)| len),
        }
    }

    pub fn of_item(&self, tables: &Tables, item: ItemId) -> Option<u32> {
        tables.symbols(item).try_fold(0_u32, |sum, symbol| Some(sum.saturating_add(self.of_symbol(symbol)?)))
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
                    if let Some((1.., production)) = self.rules[rule] {
                        rest.push(tables.productions[production].item);
                    }
                }
            }
            next = rest.pop().map(|item| {
                let item = &tables.items[item];
                rest.extend((item.tail != ItemId::EMPTY).then_some(item.tail));
                item.head
            });
        }
    }
}
