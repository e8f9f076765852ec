//! An interpreter for a small calculator language.
//!
//! `cargo run --example calc -- "let x = 2 ^ -3; print x, 1 + x;"`

use calc::{Expr, ExprKind, StmtKind};
use std::collections::HashMap;
use std::process::ExitCode;

tailwood::grammar! {
    pub mod calc;
    #![unambiguous]

    skip r"\s+";
    token NUMBER = r"[0-9]+";
    #[reserved] token NAME = r"[a-z_][a-z0-9_]*";

    pub Program = stmts:Stmt*;

    Stmt = "let" name:NAME "=" value:Expr ";"     => Let
         | "print" args:Expr+ % "," ";"           => Print;

    Expr = NUMBER                                 => Number
         | NAME                                   => Name
         | "(" Expr ")"                           => Paren
         > #[right] lhs:Expr "^" rhs:Expr         => Pow
         > "-" Expr                               => Neg
         > #[left] lhs:Expr "*" rhs:Expr          => Mul
         |         lhs:Expr "/" rhs:Expr          => Div
         > #[left] lhs:Expr "+" rhs:Expr          => Add
         |         lhs:Expr "-" rhs:Expr          => Sub;
}

type Fault = Box<dyn std::error::Error>;

/// A tree is as deep as its input, and this interpreter recurses.
const DEEPEST: usize = 1000;

fn evaluate(expr: &Expr<'_>, variables: &HashMap<&str, f64>, depth: usize) -> Result<f64, Fault> {
    if depth > DEEPEST {
        return Err(format!("the expression at bytes {:?} is nested too deeply", expr.span).into());
    }
    let value = |expr| evaluate(expr, variables, depth + 1);
    Ok(match expr.kind {
        ExprKind::Number(digits) => digits.text().parse()?,
        ExprKind::Name(name) => *variables.get(name.text()).ok_or_else(|| format!("{name:?} has no value"))?,
        ExprKind::Paren(inner) => value(inner)?,
        ExprKind::Neg(operand) => -value(operand)?,
        ExprKind::Pow { lhs, rhs } => value(lhs)?.powf(value(rhs)?),
        ExprKind::Mul { lhs, rhs } => value(lhs)? * value(rhs)?,
        ExprKind::Div { lhs, rhs } => value(lhs)? / value(rhs)?,
        ExprKind::Add { lhs, rhs } => value(lhs)? + value(rhs)?,
        ExprKind::Sub { lhs, rhs } => value(lhs)? - value(rhs)?,
    })
}

fn run(source: &str) -> Result<(), Fault> {
    let arena = calc::Arena::new();
    let program = calc::parse(source)?.ast(&arena)?;
    let mut variables = HashMap::new();
    for stmt in program.stmts {
        match stmt.kind {
            StmtKind::Let { name, value } => {
                variables.insert(name.text(), evaluate(value, &variables, 0)?);
            }
            StmtKind::Print { args } => {
                let values = args.iter().map(|arg| Ok(evaluate(arg, &variables, 0)?.to_string()));
                println!("{}", values.collect::<Result<Vec<_>, Fault>>()?.join(" "));
            }
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let source = std::env::args()
        .nth(1)
        .unwrap_or_else(|| "let x = 2 ^ -3; print x, 1 + x;".to_owned());
    run(&source).map_or_else(
        |fault| {
            eprintln!("{fault}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
