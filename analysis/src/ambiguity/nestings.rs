//! The shortest sentences in which one production stands inside another.

use crate::generate::Deriver;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use tailwood_runtime::internal::tables::{ProductionId, RuleId, Symbol, Tables, TerminalId};
use tailwood_runtime::internal::{BitSet, IdVec};

/// Longer sentences are of no use as an example.
const LONGEST: u32 = 200;
/// The most nestings that are weighed, before the shortest are taken.
const MOST_CONSIDERED: usize = 2_000_000;

/// A symbol of a production, by its index.
type Slot = (ProductionId, usize);

/// For each rule, the fewest tokens around it in a sentence, and the slot in which it then stands.
type Contexts = IdVec<RuleId, Option<(u32, Option<Slot>)>>;

/// The shortest first, up to about `tokens` tokens in all.
pub(super) fn sentences(tables: &Tables, deriver: &Deriver<'_>, entry: RuleId, tokens: usize) -> Vec<Vec<TerminalId>> {
    let contexts = contexts(tables, deriver, entry);
    let mut inner: IdVec<RuleId, Option<Vec<ProductionId>>> = IdVec::filled(None, tables.rules.len());
    let mut nestings: Vec<(u32, Slot, ProductionId)> = Vec::new();
    for (outer, production) in tables.productions.enumerate() {
        let Some((around, _)) = contexts[production.rule].filter(|_| nestings.len() < MOST_CONSIDERED) else {
            continue;
        };
        for Inner { at, rule, beside } in slots(tables, deriver, outer) {
            for &nested in inner[rule].get_or_insert_with(|| behind_units(tables, rule)).iter() {
                let len = deriver.lengths[nested].map(|len| len.saturating_add(around).saturating_add(beside));
                nestings.extend(len.filter(|&len| len <= LONGEST).map(|len| (len, (outer, at), nested)));
            }
        }
    }
    nestings.sort_unstable();
    let mut seen = rustc_hash::FxHashSet::default();
    let mut total = 0;
    let sentences = nestings.into_iter().map(|(_, slot, nested)| {
        let expand = |symbols: &mut dyn Iterator<Item = Symbol>| {
            let mut terminals = Vec::new();
            for symbol in symbols {
                deriver.shortest.expand(tables, symbol, &mut terminals);
            }
            terminals
        };
        let symbols = |production: ProductionId| tables.symbols(tables.productions[production].item);
        let outwards = std::iter::successors(Some(slot), |&(outer, _)| contexts[tables.productions[outer].rule]?.1);
        outwards.fold(expand(&mut symbols(nested)), |middle, (outer, at)| {
            [
                expand(&mut symbols(outer).take(at)),
                middle,
                expand(&mut symbols(outer).skip(at + 1)),
            ]
            .concat()
        })
    });
    let within_budget = sentences.take_while(|sentence| {
        total += sentence.len() + 1;
        total < 8 * tokens
    });
    within_budget.filter(|sentence| seen.insert(sentence.clone())).collect()
}

/// A rule that stands in a production.
struct Inner {
    /// Its index among the symbols.
    at: usize,
    rule: RuleId,
    /// The fewest tokens that the other symbols have.
    beside: u32,
}

fn slots(tables: &Tables, deriver: &Deriver<'_>, production: ProductionId) -> impl Iterator<Item = Inner> {
    tables
        .symbols(tables.productions[production].item)
        .enumerate()
        .filter_map(move |(at, symbol)| {
            let Symbol::Rule(rule) = symbol else { return None };
            Some(Inner {
                at,
                rule,
                beside: deriver.lengths[production]? - deriver.shortest.of_symbol(symbol)?,
            })
        })
}

fn contexts(tables: &Tables, deriver: &Deriver<'_>, entry: RuleId) -> Contexts {
    let mut contexts = Contexts::filled(None, tables.rules.len());
    let mut queue = BinaryHeap::from([Reverse((0_u32, entry, None))]);
    while let Some(Reverse((around, rule, slot))) = queue.pop() {
        if contexts[rule].is_none() {
            contexts[rule] = Some((around, slot));
            for production in tables.valid_productions(rule) {
                let inner = slots(tables, deriver, production);
                queue.extend(inner.map(|Inner { at, rule: inner, beside }| {
                    Reverse((around.saturating_add(beside), inner, Some((production, at))))
                }));
            }
        }
    }
    contexts
}

/// The productions of `rule`, with each unit production replaced by those that it leads to.
fn behind_units(tables: &Tables, rule: RuleId) -> Vec<ProductionId> {
    let mut seen = BitSet::of(tables.rules.len(), [rule]);
    let mut rest = vec![rule];
    let mut found = Vec::new();
    while let Some(rule) = rest.pop() {
        for production in tables.valid_productions(rule) {
            let mut symbols = tables.symbols(tables.productions[production].item);
            match (symbols.next(), symbols.next()) {
                (Some(Symbol::Rule(unit)), None) => {
                    if seen.insert(unit) {
                        rest.push(unit);
                    }
                }
                _ => found.push(production),
            }
        }
    }
    found
}
