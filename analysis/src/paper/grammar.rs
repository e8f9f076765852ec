//! A grammar as the paper has it: G = (V_T, V_N, P, S), its suffix items, and the transformation τ₂.

use tailwood_runtime::internal::tables::{Entry, ItemId, ProductionId, RuleId, Symbol, Tables};
use tailwood_runtime::internal::{Id, IdVec, Interner};

#[derive(Clone, Debug)]
pub struct Cfg {
    pub productions: IdVec<ProductionId, (RuleId, Vec<Symbol>)>,
    /// For each nonterminal, its productions.
    pub of_rule: IdVec<RuleId, Vec<ProductionId>>,
    pub start: RuleId,
}

/// `I_V = { [β] | (A → α β) ∈ P }`.
#[derive(Debug)]
pub struct Suffixes {
    /// Head and tail. `[ε]` has neither, and is [`ItemId::EMPTY`].
    pub items: IdVec<ItemId, Option<(Symbol, ItemId)>>,
    /// For each production A → γ, the item `[γ]`.
    pub whole: IdVec<ProductionId, ItemId>,
}

impl Cfg {
    pub fn new(rule_count: usize, productions: Vec<(RuleId, Vec<Symbol>)>, start: RuleId) -> Self {
        let productions = IdVec::from(productions);
        let mut of_rule: IdVec<RuleId, Vec<ProductionId>> = IdVec::filled(Vec::new(), rule_count);
        for (id, (rule, _)) in productions.enumerate() {
            of_rule[*rule].push(id);
        }
        Self { productions, of_rule, start }
    }

    /// The plain BNF behind `tables`, with the productions that the engine drops.
    pub fn from_tables(tables: &Tables, entry: &Entry) -> Self {
        let kept = tables
            .productions
            .iter()
            .filter(|production| !production.is_mistake)
            .map(|production| (production.rule, tables.symbols(production.item).collect()));
        Self::new(
            tables.rules.len(),
            kept.chain(tables.unproductive.iter().cloned()).collect(),
            entry.rule,
        )
    }

    pub fn suffixes(&self) -> Suffixes {
        let mut items = Interner::default();
        items.intern(None);
        let mut prepend = |tail, &head| items.intern(Some((head, tail)));
        let whole = self
            .productions
            .iter()
            .map(|(_, right)| right.iter().rev().fold(ItemId::EMPTY, &mut prepend))
            .collect();
        Suffixes { items: items.into_values(), whole }
    }

    /// τ₂(G): the suffixes of two or more symbols become nonterminals, so that no right side is longer than 2.
    pub fn tau2(&self) -> Self {
        let Suffixes { items, whole } = self.suffixes();
        let as_rule = |item: ItemId| RuleId::new(self.of_rule.len() + item.index());
        // X [α] if |α| > 1, and else X α.
        let shortened = |item: ItemId| match items[item] {
            None => Vec::new(),
            Some((x, alpha)) => match items[alpha] {
                None => vec![x],
                Some((y, ItemId::EMPTY)) => vec![x, y],
                Some(_) => vec![x, Symbol::Rule(as_rule(alpha))],
            },
        };
        let originals = self
            .productions
            .enumerate()
            .map(|(id, (rule, _))| (*rule, shortened(whole[id])));
        let added = items
            .ids()
            .map(|item| (as_rule(item), shortened(item)))
            .filter(|(_, right)| right.len() == 2);
        Self::new(self.of_rule.len() + items.len(), originals.chain(added).collect(), self.start)
    }
}
