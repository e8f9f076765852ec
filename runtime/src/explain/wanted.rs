//! "expected …": the terminals that could have come, in few words.

use super::describe;
use crate::bits::BitSet;
use crate::engine::Engine;
use crate::limits::Limit;
use crate::tables::{ItemId, Symbol, Tables, TerminalId};

/// A message names no more than this many things. [`Error::expected`](crate::Error::expected) has them all.
const MOST_NAMED: usize = 40;
/// More operators than this are "an operator".
const MOST_OPERATORS: usize = 6;

pub(super) fn wanted(engine: &mut Engine<'_>, expected: &[TerminalId]) -> Result<String, Limit> {
    let (tables, described) = (engine.tables, described_rules(engine, expected)?);
    let (end, mut others): (Vec<TerminalId>, _) = expected.iter().partition(|&&terminal| terminal == TerminalId::END);
    others.retain(|&terminal| !described.iter().any(|(_, starters)| starters.contains(terminal)));
    let operators = operators(tables);
    let are_many = others.iter().filter(|&&terminal| operators.contains(terminal)).count() > MOST_OPERATORS;
    others.retain(|&terminal| !(are_many && operators.contains(terminal)));

    let rules = described.iter().map(|&(description, _)| description).chain(are_many.then_some("an operator"));
    let mut names: Vec<&str> = Vec::new();
    for name in rules.chain(others.into_iter().chain(end).map(|terminal| describe(tables, terminal))) {
        if names.len() > MOST_NAMED || !names.contains(&name) {
            names.push(name);
        }
    }
    Ok(format!("expected {}", either(&names)))
}

/// The literals that stand between two operands of a left-recursive rule, or look as if they did.
pub(crate) fn operators(tables: &Tables) -> BitSet<TerminalId> {
    let definition = |symbol: Symbol| symbol.as_rule().map(|rule| tables.rules[rule].definition);
    let mut infixes = BitSet::new(tables.terminals.len());
    for production in tables.productions.iter().filter(|production| !tables.is_helper(production.alternative)) {
        let (item, own) = (&tables.items[production.item], tables.rules[production.rule].definition);
        let mut rest = tables.symbols(item.tail).map(definition);
        if definition(item.head) == Some(own)
            && let (Some(between), Some(Some(_))) = (rest.next(), rest.last())
            && between.is_none_or(|between| tables.definitions[between].helper)
        {
            infixes.union_with(tables.first(item.tail));
        }
    }
    let is_operator = |terminal: TerminalId| match tables.terminals[terminal].literal.as_deref() {
        None | Some("," | ";" | ":" | "=") => false,
        Some(text) if text.contains(['(', ')', '[', ']', '{', '}', '"', '\'']) => false,
        Some(text) => infixes.contains(terminal) || text.bytes().all(|byte| byte.is_ascii_punctuation()),
    };
    BitSet::of(tables.terminals.len(), tables.terminals.ids().filter(|&terminal| is_operator(terminal)))
}

/// The descriptions of the outermost described rules that could start here, each with the terminals that start it.
pub(crate) fn described_rules<'g>(
    engine: &mut Engine<'g>,
    expected: &[TerminalId],
) -> Result<Vec<(&'g str, BitSet<TerminalId>)>, Limit> {
    let tables = engine.tables;
    let kernel = engine.probe(tables.any_lookahead())?;
    let mut rest: Vec<ItemId> = kernel.map(|kernel| engine.cache.kernel_items(kernel).to_vec()).unwrap_or_default();
    let (mut seen, mut described) = (BitSet::new(tables.items.len()), Vec::new());
    while let Some(item) = rest.pop() {
        let is_new = item != ItemId::EMPTY && seen.insert(item);
        let Some(rule) = tables.items[item].head.as_rule().filter(|_| is_new) else { continue };
        let rule = &tables.rules[rule];
        let starts = rule.productions.iter().map(|production| tables.productions[production].item);
        match &tables.definitions[rule.definition].description {
            Some(description) => {
                let starters = starts.flat_map(|item| tables.first(item).iter()).map(|terminal| tables.plain(terminal));
                described.push((description.as_str(), BitSet::of(tables.terminals.len(), starters)));
            }
            None => rest.extend(starts),
        }
        rest.extend(rule.nullable.then_some(tables.items[item].tail));
    }
    described.retain(|(_, starters)| expected.iter().any(|&terminal| starters.contains(terminal)));
    described.sort_by_key(|&(description, _)| description);
    Ok(described)
}

/// "a, b or c".
fn either(names: &[&str]) -> String {
    match names {
        [] => "nothing that the grammar allows".to_owned(),
        [only] => (*only).to_owned(),
        _ if names.len() > MOST_NAMED => {
            format!("{} or {} more", names[..MOST_NAMED].join(", "), names.len() - MOST_NAMED)
        }
        [rest @ .., last] => format!("{} or {last}", rest.join(", ")),
    }
}
