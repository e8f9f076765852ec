//! An alphabet of the terminals, which settles ties between repairs.
//!
//! It must not change when tokens or rules are renamed or reordered, so neither names nor indices can define it.
//! Literals come first, by their text. Patterns follow, by the texts that they match. Terminals that only Rust code
//! matches are told apart by where the rules use them, through colour refinement (Weisfeiler and Leman, 1968). In
//! `List = OPEN WORD* CLOSE`, only `OPEN` starts a production of three symbols. Terminals that match the same texts,
//! and that the rules near them use alike, keep the order of their declarations.

use crate::parsing::lexer::sample_texts;
use crate::support::ids::{Id, IdVec};
use crate::tables::{ProductionId, RuleId, Symbol, Tables, TerminalId};

crate::ids! {
    /// A terminal's place in the alphabet.
    pub(super) struct Rank;
}

/// Each round of refinement looks one production further from a terminal.
const ROUNDS: usize = 8;

/// Two things of one sort have the same colour as long as nothing has told them apart.
type Colour = u32;

pub(super) fn ranks(tables: &Tables) -> IdVec<TerminalId, Rank> {
    let samples = sample_texts(tables);
    let by_text = tables.terminals.ids().map(|terminal| {
        let plain = tables.plain(terminal);
        let literal = &tables.terminals[plain].literal;
        let texts: Vec<(usize, &String)> = samples[plain].iter().map(|text| (text.len(), text)).collect();
        (
            literal.is_none(),
            literal,
            texts.is_empty(),
            texts,
            tables.terminals[plain].role,
            tables.is_tight(terminal),
        )
    });
    let mut terminals: IdVec<TerminalId, Colour> = colours(by_text.collect());
    let mut rules: IdVec<RuleId, Colour> = IdVec::filled(0, tables.rules.len());
    for _ in 0..ROUNDS {
        if are_told_apart(tables, &terminals) {
            break;
        }
        refine(tables, &mut terminals, &mut rules);
    }
    let places: IdVec<TerminalId, Colour> = colours(terminals.enumerate().map(|(id, &colour)| (colour, id)).collect());
    places.iter().map(|&place| Rank(place)).collect()
}

/// Numbers `keys` in their order, and equal ones alike.
fn colours<I: Id, K: Ord>(keys: Vec<K>) -> IdVec<I, Colour> {
    let mut sorted: Vec<&K> = keys.iter().collect();
    sorted.sort_unstable();
    keys.iter()
        .map(|key| sorted.partition_point(|&other| other < key) as Colour)
        .collect()
}

/// Whether each terminal that a rule has is alone in its colour.
fn are_told_apart(tables: &Tables, colours: &IdVec<TerminalId, Colour>) -> bool {
    let mut is_taken = vec![false; colours.len()];
    let mut used = tables
        .terminals
        .enumerate()
        .filter(|(_, terminal)| terminal.items.iter().len() > 0);
    used.all(|(terminal, _)| !std::mem::replace(&mut is_taken[colours[terminal] as usize], true))
}

/// Colours each production by its symbols, and then each symbol also by its places in productions.
fn refine(tables: &Tables, terminals: &mut IdVec<TerminalId, Colour>, rules: &mut IdVec<RuleId, Colour>) {
    let sides = |production: ProductionId| {
        let production = &tables.productions[production];
        [Symbol::Rule(production.rule)]
            .into_iter()
            .chain(tables.symbols(production.item))
    };
    let colour = |symbol| match symbol {
        Symbol::Terminal(terminal) => (false, terminals[terminal]),
        Symbol::Rule(rule) => (true, rules[rule]),
    };
    let shapes = tables
        .productions
        .ids()
        .map(|production| sides(production).map(colour).collect::<Vec<_>>());
    let productions: IdVec<ProductionId, Colour> = colours(shapes.collect());

    let mut of_terminals: IdVec<TerminalId, _> = terminals.iter().map(|&old| (old, Vec::new())).collect();
    let mut of_rules: IdVec<RuleId, _> = rules.iter().map(|&old| (old, Vec::new())).collect();
    for (production, &colour) in productions.enumerate() {
        for (position, symbol) in sides(production).enumerate() {
            let (_, places) = match symbol {
                Symbol::Terminal(terminal) => &mut of_terminals[terminal],
                Symbol::Rule(rule) => &mut of_rules[rule],
            };
            places.push((colour, position));
        }
    }
    for (_, places) in of_terminals.iter_mut().chain(of_rules.iter_mut()) {
        places.sort_unstable();
    }
    *terminals = colours(of_terminals.iter().collect());
    *rules = colours(of_rules.iter().collect());
}
