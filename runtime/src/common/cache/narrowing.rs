//! What the conditions leave of the grammar at one place.
//!
//! Most conditions only keep a production from completing, which changes nothing else. Two sorts change what is
//! predicted. With `End = "else" | !"else";`, what is nullable depends on the next token. And an item with a condition
//! at its start is *barred* where that fails. A [`Narrowing`] has both for one place.
//!
//! It depends only on which of those conditions are broken, so most lookaheads share one with others.

use crate::support::bits::BitSet;
use crate::support::journal::Journal;
use crate::tables::{ConditionId, ItemId, LookaheadId, ProductionId, RuleId, Symbol, Tables, TerminalId};
use std::sync::Arc;

/// The default leaves all that the tables say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Narrowing(Option<Arc<Narrowed>>);

#[derive(Debug)]
struct Narrowed {
    /// The first lookahead that had it, which serves as its number.
    first_lookahead: LookaheadId,
    barred: BitSet<ItemId>,
    empty_productions: BitSet<ProductionId>,
    empty_rules: BitSet<RuleId>,
    empty_items: BitSet<ItemId>,
}

/// All narrowings that a cache has made.
pub(super) struct Narrowings {
    /// The conditions of items and of nullable productions.
    decisive: BitSet<ConditionId>,
    known: Journal<Vec<ConditionId>, Narrowing>,
    pub bytes: usize,
}

impl Narrowings {
    pub fn new(tables: &Tables) -> Self {
        let mut decisive = BitSet::default();
        if !tables.conditions.is_empty() {
            let nullable = tables.productions.iter().filter(|one| tables.items[one.item].nullable);
            let of_items = tables.conditions.of_items.iter().map(|&(_, condition)| condition);
            decisive = BitSet::of(tables.conditions.all.len(), nullable.map(|one| one.condition).chain(of_items));
        }
        Self { decisive, known: Journal::default(), bytes: 0 }
    }

    /// That of `lookahead`, before which the `broken` conditions fail.
    pub fn of(&mut self, tables: &Tables, lookahead: LookaheadId, broken: &BitSet<ConditionId>) -> Narrowing {
        let key: Vec<ConditionId> = broken.iter().filter(|&one| self.decisive.contains(one)).collect();
        if key.is_empty() {
            return Narrowing::default();
        }
        let narrowing = self.known.get_or_insert_with(key, || {
            self.bytes += (2 * tables.items.len() + tables.productions.len() + tables.rules.len()) / 8 + 256;
            Narrowing(Some(Arc::new(Narrowed::new(tables, lookahead, broken))))
        });
        narrowing.clone()
    }
}

impl Narrowed {
    /// Finds what is empty from the bottom up. An item is empty once both its head and its tail are, and whichever of
    /// the two is found later adds it.
    fn new(tables: &Tables, first_lookahead: LookaheadId, broken: &BitSet<ConditionId>) -> Self {
        let barred = tables
            .conditions
            .of_items
            .iter()
            .filter(|&&(_, condition)| broken.contains(condition));
        let mut found = Self {
            first_lookahead,
            barred: BitSet::of(tables.items.len(), barred.map(|&(item, _)| item)),
            empty_productions: BitSet::new(tables.productions.len()),
            empty_rules: BitSet::new(tables.rules.len()),
            empty_items: BitSet::new(tables.items.len()),
        };
        let mut rest = vec![ItemId::EMPTY];
        while let Some(item) = rest.pop() {
            if found.barred.contains(item) || !found.empty_items.insert(item) {
                continue;
            }
            rest.extend(found.after_empty_heads(tables, item));
            for &id in tables.whole.of(item) {
                let production = &tables.productions[id];
                if broken.contains(production.condition) {
                    continue;
                }
                found.empty_productions.insert(id);
                if found.empty_rules.insert(production.rule) {
                    let headed = tables.rules[production.rule].items.iter();
                    rest.extend(headed.filter(|&longer| found.empty_items.contains(tables.items[longer].tail)));
                }
            }
        }
        found
    }

    /// The items that have `tail` after a head that is empty here.
    fn after_empty_heads(&self, tables: &Tables, tail: ItemId) -> impl Iterator<Item = ItemId> {
        tables.after_nullable.of(tail).iter().copied().filter(|&longer| {
            let head = tables.items[longer].head.as_rule();
            head.is_some_and(|head| self.empty_rules.contains(head))
        })
    }
}

impl Narrowing {
    /// A lookahead that has this narrowing, and the same one for all that do. `None` if it leaves everything.
    pub fn representative(&self) -> Option<LookaheadId> {
        self.0.as_ref().map(|narrowed| narrowed.first_lookahead)
    }

    #[inline(always)]
    pub fn barred(&self) -> Option<&BitSet<ItemId>> {
        self.0.as_ref().map(|narrowed| &narrowed.barred)
    }

    #[inline(always)]
    pub fn bars(&self, item: ItemId) -> bool {
        self.barred().is_some_and(|barred| barred.contains(item))
    }

    #[inline]
    pub fn is_empty_symbol(&self, tables: &Tables, symbol: Symbol) -> bool {
        let Symbol::Rule(rule) = symbol else { return false };
        tables.rules[rule].nullable && self.0.as_ref().is_none_or(|narrowed| narrowed.empty_rules.contains(rule))
    }

    #[inline(always)]
    pub fn is_empty_item(&self, tables: &Tables, item: ItemId) -> bool {
        tables.items[item].nullable && self.0.as_ref().is_none_or(|narrowed| narrowed.empty_items.contains(item))
    }

    /// The productions by which `rule` is empty here.
    pub fn empty_productions(&self, tables: &Tables, rule: RuleId) -> impl Iterator<Item = ProductionId> {
        tables.rules[rule].productions.iter().filter(move |&production| match &self.0 {
            Some(narrowed) => narrowed.empty_productions.contains(production),
            None => tables.items[tables.productions[production].item].nullable,
        })
    }

    /// The items that can start here with one of `terminals`, or `None` if their FIRST sets tell.
    pub(super) fn starting_with(
        &self,
        tables: &Tables,
        terminals: impl Iterator<Item = TerminalId>,
    ) -> Option<BitSet<ItemId>> {
        let narrowed = self.0.as_ref()?;
        let mut items = BitSet::new(tables.items.len());
        let mut rules = BitSet::new(tables.rules.len());
        let mut rest: Vec<ItemId> = terminals.flat_map(|terminal| tables.terminals[terminal].items.iter()).collect();
        while let Some(item) = rest.pop() {
            if narrowed.barred.contains(item) || !items.insert(item) {
                continue;
            }
            rest.extend(narrowed.after_empty_heads(tables, item));
            for &production in tables.whole.of(item) {
                let rule = tables.productions[production].rule;
                if rules.insert(rule) {
                    rest.extend(tables.rules[rule].items.iter());
                }
            }
        }
        Some(items)
    }
}
