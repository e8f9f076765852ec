//! Arithmetic by pest, with its Pratt parser for precedence.

use pest::Parser as _;
use pest::iterators::Pairs;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::LazyLock;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
WHITESPACE = _{ " " }
line = _{ SOI ~ expr ~ EOI }
expr = { neg* ~ atom ~ ((sum | product) ~ neg* ~ atom)* }
atom = _{ number | name | "(" ~ expr ~ ")" }
number = @{ ASCII_DIGIT+ }
name = @{ ASCII_ALPHA_LOWER+ }
neg = { "-" }
sum = { "+" | "-" }
product = { "*" | "/" }
"#]
struct Pest;

pub enum Expr<'s> {
    Atom(&'s str),
    Neg(Box<Expr<'s>>),
    Binary(Box<Expr<'s>>, &'s str, Box<Expr<'s>>),
}

static PRATT: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::infix(Rule::sum, Assoc::Left))
        .op(Op::infix(Rule::product, Assoc::Left))
        .op(Op::prefix(Rule::neg))
});

pub fn by_pest(text: &str) -> Expr<'_> {
    fn tree(pairs: Pairs<'_, Rule>) -> Expr<'_> {
        PRATT
            .map_primary(|atom| {
                if atom.as_rule() == Rule::expr {
                    tree(atom.into_inner())
                } else {
                    Expr::Atom(atom.as_str())
                }
            })
            .map_prefix(|_, operand| Expr::Neg(Box::new(operand)))
            .map_infix(|left, operator, right| Expr::Binary(Box::new(left), operator.as_str(), Box::new(right)))
            .parse(pairs)
    }
    tree(
        Pest::parse(Rule::line, text)
            .expect("the text is arithmetic")
            .next()
            .expect("a line has an expression")
            .into_inner(),
    )
}
