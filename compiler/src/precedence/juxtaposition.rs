//! Application beside a sign: `f - x` could be `f` applied to `-x`. Precedence climbing reads the infix operator.

use crate::bnf::{Bnf, Production};
use crate::lowered::Lowered;
use tailwood_runtime::internal::tables::{RuleId, Symbol, TerminalId};

/// The tokens that `rule` has both as `op E` and as `E op E`.
pub(super) fn two_faced_operators(lowered: &Lowered, bnf: &Bnf, rule: RuleId) -> Vec<TerminalId> {
    let operand = Symbol::Rule(rule);
    let mut prefix = Vec::new();
    let mut infix = Vec::new();
    for production in valid_productions(lowered, bnf, rule) {
        match production
            .symbols
            .iter()
            .map(|&symbol| lowered.without_level(symbol))
            .collect::<Vec<_>>()[..]
        {
            [operator, right] if right == operand && operator != operand => {
                prefix.extend(single_tokens(lowered, bnf, operator))
            }
            [left, operator, right] if [left, right] == [operand; 2] && operator != operand => {
                infix.extend(single_tokens(lowered, bnf, operator));
            }
            _ => {}
        }
    }
    prefix.retain(|operator| infix.contains(operator));
    prefix
}

fn valid_productions<'b>(lowered: &Lowered, bnf: &'b Bnf, rule: RuleId) -> impl Iterator<Item = &'b Production> {
    let all = bnf.rules[rule].productions.iter();
    all.filter(|production| lowered.alternatives[production.alternative].error.is_none())
}

/// The tokens that `symbol` can be, all by themselves.
fn single_tokens(lowered: &Lowered, bnf: &Bnf, symbol: Symbol) -> Vec<TerminalId> {
    let mut tokens = Vec::new();
    let mut visit = |symbol: Symbol, next: &mut Vec<RuleId>| match symbol {
        Symbol::Terminal(terminal) => tokens.push(terminal),
        Symbol::Rule(rule) => next.push(rule),
    };
    let mut first = Vec::new();
    visit(symbol, &mut first);
    bnf.spread(first, |rule, next| {
        let units = valid_productions(lowered, bnf, rule).filter(|production| production.symbols.len() == 1);
        for production in units {
            visit(production.symbols[0], next);
        }
    });
    tokens
}
