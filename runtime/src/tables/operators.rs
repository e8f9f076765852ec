//! Which terminals a reader would call operators. Messages sum them up, and recovery is slow to make one up.

use super::{Symbol, Tables, TerminalId};
use crate::support::bits::BitSet;

/// The literals that stand between two operands of a left-recursive rule, or look as if they did.
pub(super) fn find(tables: &Tables) -> BitSet<TerminalId> {
    let definition = |symbol: Symbol| symbol.as_rule().map(|rule| tables.rules[rule].definition);
    let mut infixes = BitSet::new(tables.terminals.len());
    for production in tables.written_productions() {
        let item = &tables.items[production.item];
        let own = tables.rules[production.rule].definition;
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
    BitSet::of(
        tables.terminals.len(),
        tables.terminals.ids().filter(|&terminal| is_operator(terminal)),
    )
}
