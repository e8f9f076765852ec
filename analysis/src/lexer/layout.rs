//! The traps of `#![indentation]` and `#![blocks]`: tokens that stand where the lexer never gives them.

use super::traps::Trap;
use tailwood_runtime::internal::BitSet;
use tailwood_runtime::internal::tables::{AlternativeId, ItemId, Layout, RuleId, Symbol, Tables, TerminalId};

pub(super) fn of_indentation(tables: &Tables, layout: &Layout) -> Vec<Trap> {
    let uses = Uses::find(tables, layout.line, |terminal| tables.terminals[terminal].brackets());
    uses.enclosed.iter().map(Trap::NewlineInBrackets).collect()
}

pub(super) fn of_blocks(tables: &Tables, layout: &Layout) -> Vec<Trap> {
    let mut traps = opens_without_token(tables, layout);
    let is_used = |terminal: TerminalId| tables.terminals[terminal].items.iter().len() > 0;
    if is_used(layout.open) && !is_used(layout.close) {
        traps.push(Trap::NeverClosed(layout.open));
    }
    let uses = Uses::find(tables, layout.line, |terminal| tables.terminals[terminal].role.blocks());
    let bare_entries = tables
        .entries
        .iter()
        .map(|entry| entry.rule)
        .filter(|&rule| uses.bare.contains(rule));
    traps.extend(bare_entries.map(|rule| Trap::NextOutsideBlocks(tables.rules[rule].definition)));
    traps
}

/// Where a terminal stands, among others that open and close something.
struct Uses {
    /// The rules that have it outside all that they open themselves.
    bare: BitSet<RuleId>,
    /// The alternatives that have it inside.
    enclosed: BitSet<AlternativeId>,
}

impl Uses {
    /// `opened` says how many more things are open after a terminal.
    fn find(tables: &Tables, sought: TerminalId, opened: impl Fn(TerminalId) -> i32) -> Self {
        let mut bare = BitSet::new(tables.rules.len());
        let mut enclosed = BitSet::new(tables.alternatives.len());
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for production in tables.productions.iter().rev() {
                let mut depth = 0;
                for symbol in tables.symbols(production.item) {
                    match symbol {
                        Symbol::Terminal(terminal) if terminal != sought => depth += opened(terminal),
                        Symbol::Rule(rule) if !bare.contains(rule) => {}
                        _ if depth > 0 => _ = enclosed.insert(production.alternative),
                        _ => has_grown |= bare.insert(production.rule),
                    }
                }
            }
        }
        Self { bare, enclosed }
    }
}

/// An `OPEN` comes only right before a token of the text.
fn opens_without_token(tables: &Tables, layout: &Layout) -> Vec<Trap> {
    let is_trap = |item: ItemId| {
        let next = &tables.terminal_sets[tables.items[item].tail_first];
        tables.items[item].head == Symbol::Terminal(layout.open)
            && (next.contains(layout.open) || next.contains(layout.line))
    };
    let suffixes =
        |whole| std::iter::successors(Some(whole), |&item| (item != ItemId::EMPTY).then(|| tables.items[item].tail));
    let trapped = tables
        .productions
        .iter()
        .filter(|production| suffixes(production.item).any(is_trap));
    let alternatives = BitSet::of(tables.alternatives.len(), trapped.map(|production| production.alternative));
    alternatives.iter().map(Trap::OpenWithoutToken).collect()
}
